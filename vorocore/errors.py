"""The errors that vorocore raises."""

from collections.abc import Iterable

_ROWS_SHOWN = 5


class VorocoreError(Exception):
    """The base of all of vorocore's errors."""


class InputError(VorocoreError, ValueError):
    """Input that vorocore refuses. `rows` are the rows at fault, and `reason` is the cause."""

    def __init__(self, reason: str, rows: Iterable[int] = ()) -> None:
        self.reason = reason
        self.rows = tuple(sorted({int(row) for row in rows}))
        super().__init__(reason, self.rows)

    def __str__(self) -> str:
        return f"{enumerated('row', self.rows)}: {self.reason}" if self.rows else self.reason


class PluginError(VorocoreError):
    """A plugin is broken, or its predicates contradict each other."""


class InvalidDiagramError(VorocoreError):
    """`Diagram.validate` found a fault."""


class UnsupportedError(VorocoreError):
    """The call has no meaning for this diagram."""


class ApproximationWarning(UserWarning):
    """The neighbours of some sites are not proved. `Diagram.approximate` lists them."""


def enumerated(noun: str, numbers: tuple[int, ...]) -> str:
    """A phrase such as "row 3", "rows 3 and 8" or "rows 1, 2, 3, 4, 5 and 90 more"."""
    words = [str(number) for number in numbers[:_ROWS_SHOWN]]
    if len(numbers) > _ROWS_SHOWN:
        words.append(f"{len(numbers) - _ROWS_SHOWN} more")
    if len(words) == 1:
        return f"{noun} {words[0]}"
    return f"{noun}s {', '.join(words[:-1])} and {words[-1]}"
