"""The sites of one diagram, and the rows that they came from."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError, enumerated
from vorocore.io._columns import Column, own_columns
from vorocore.io._formats import Labelled
from vorocore.io._sites import Request, Sites
from vorocore.io._table import Box, Table
from vorocore.protocol import Progress

if TYPE_CHECKING:
    from vorocore.cells.clip import ClipLike
    from vorocore.io._result import Result


@dataclass
class Origin:
    """A whole input, which its groups share."""

    name: str
    path: str | None
    table: Table
    sites: Sites
    notes: list[str]
    split: Callable[[NDArray[Any], NDArray[Any]], Labelled] | None
    request: Request

    @cached_property
    def columns(self) -> dict[str, Column]:
        return own_columns(self.table, self.sites.mark)


class Dataset:
    """What `vorocore.read` found.

    `sites` are rows for `Diagram(kind, sites)`, counted in `unit`, which is 1 except for layouts and
    scaled shapes. `labels` gives the row of each site: a polygon has several sites, and a skipped row
    none. `ids` are the rows' numbers in the whole input. `notes` say how the input was understood.
    """

    def __init__(self, origin: Origin, ids: NDArray[np.intp]) -> None:
        found = origin.sites
        self._origin, self.ids, self.notes = origin, ids, origin.notes
        self.kind, self.unit, self.sites, self.labels = found.kind, found.unit, found.rows, found.labels
        if len(ids) < found.row_count:
            first, last = np.searchsorted(found.labels, ids), np.searchsorted(found.labels, ids + 1)
            self.labels = np.repeat(np.arange(len(ids)), last - first)
            shift = first - np.cumsum(last - first) + (last - first)
            self.sites = found.rows[np.arange(len(self.labels)) + shift[self.labels]]
        if origin.split is not None and origin.request.options.get("split"):
            try:
                self.sites, self.labels = origin.split(self.sites, self.labels)
            except InputError as error:
                raise self._located(error) from None

    def __len__(self) -> int:
        """The number of rows, skipped ones included."""
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Dataset of kind {self.kind!r} with {len(self)} rows and {len(self.sites)} sites>"

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """The input's own columns, with numbers as numbers and None where one is missing."""
        rows = self.ids.tolist()
        return {name: [column.values[row] for row in rows] for name, column in self._origin.columns.items()}

    def build(
        self,
        clip: "ClipLike" = None,
        tolerance: float | None = None,
        *,
        progress: Progress | None = None,
        **options: Any,
    ) -> "Result":
        """Build the diagram, with a cell for each row. Other keywords go to `Diagram`."""
        from vorocore.io._result import Result

        return Result(self, clip, tolerance, progress, options)

    @property
    def _box(self) -> Box | None:
        if not (boxes := self._origin.table.boxes) or not len(self):
            return None
        box = boxes[max(row for row in boxes if row <= self.ids[0])]
        scales = self._origin.request.scales
        if not scales:
            return box
        factors = [scales.get("", 1) * scales.get(axis, 1) for axis in "xy"]
        x, y = (sorted(Fraction(end) * by for end in box.bounds[axis::2]) for axis, by in enumerate(factors))
        return box._replace(bounds=(x[0], y[0], x[1], y[1]))

    def _located(self, error: InputError) -> InputError:
        """An error about sites, in terms of the input."""
        if not error.rows:
            return error
        origin, rows = self._origin, tuple(sorted(set(self.ids[self.labels[list(error.rows)]].tolist())))
        reason = error.reason
        if len(error.rows) > 1 and origin.split and not origin.request.options.get("split"):
            reason = f"{reason.partition(';')[0]}; --split cuts them there, and keeps a cell for each row"
        if not origin.name:
            return InputError(reason, rows)
        where = origin.table.where(rows)
        if origin.table.noun in ("line", "sheet row"):
            where += f" ({enumerated('row', rows)})"
        return InputError(f"{origin.name}, {where}: {reason}")
