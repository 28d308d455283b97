"""Tables of figures, and the declarations that lead to them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from vorocore.bench._bench import Bench
from vorocore.bench._peer import Peer
from vorocore.bench._workload import Workload


@dataclass(frozen=True)
class Table:
    """An int is shown in full, a float to three digits, and NaN as a dash."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | float]]
    note: str = ""

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"a row of the table {self.title!r} does not have {len(self.columns)} cells")


@dataclass(frozen=True, eq=False)
class Experiment:
    """Any other measurement. It runs under `--full`, or when it is named."""

    name: str
    kind: str
    run: Callable[[Bench], Iterable[Table]]


@dataclass(frozen=True, eq=False)
class Target:
    """A claim: at this size, `against` costs at least `ratio` times as much as our operation.

    `against` is a peer, another of our operations, the same operation on another workload, or a
    number of seconds or bytes for each site.
    """

    workload: Workload
    size: int
    against: Peer | str | Workload | float
    ratio: float = 1
    _: KW_ONLY
    operation: str = "build"
    """Ours. Against a peer it is the peer's."""
