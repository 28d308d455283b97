"""The sites of one diagram, and the two ways to number them."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore._numbers import Rows
from vorocore.engine._ordering import take_rows
from vorocore.protocol import Floats, Ids


class SiteTable:
    """The protocol's `Sites`.

    Users know a site by its id. The engine and the plugin know it by its slot, its place in the order
    of insertion, so that sites which are close in the plane are close in memory.
    """

    def __init__(self, width: int) -> None:
        self.count = 0
        self._values = np.empty((0, width))
        self._rounded = np.empty(0, dtype=np.bool_)
        self._exact: dict[int, tuple[Fraction, ...]] = {}
        self._ids = np.empty(0, dtype=np.int32)
        self._slots = np.empty(0, dtype=np.int32)

    @property
    def values(self) -> Floats:
        return self._values[: self.count]

    @property
    def rounded(self) -> NDArray[np.bool_]:
        return self._rounded[: self.count]

    @property
    def ids(self) -> Ids:
        """The id of each slot."""
        return self._ids[: self.count]

    def exact(self, site: int) -> tuple[Fraction, ...]:
        if self._rounded[site]:
            return self._exact[site]
        return tuple(map(Fraction, self._values[site].tolist()))

    def slot(self, site_id: int) -> int:
        """-1 for an id that has none."""
        return self._slots.item(site_id) if 0 <= site_id < len(self._slots) else -1

    def append(self, rows: Rows, ids: Ids, order: Ids) -> None:
        """Give the next slots to the rows, in this order. `ids` are ascending."""
        start, stop = self.count, self.count + len(ids)
        if stop == start:
            return
        self._reserve(stop, int(ids[-1]))
        take_rows(np.ascontiguousarray(rows.values), order, self._values[start:stop])
        self._ids[start:stop] = ids.take(order)
        self._slots[self._ids[start:stop]] = np.arange(start, stop, dtype=np.int32)
        self._rounded[start:stop] = False
        for row, numbers in rows.exact.items():
            slot = self.slot(ids[row])
            self._exact[slot] = numbers
            self._rounded[slot] = True
        self.count = stop

    def append_one(self, row: Rows, site_id: int) -> None:
        slot = self.count
        if slot >= len(self._ids) or site_id >= len(self._slots):
            self._reserve(slot + 1, site_id)
        self._values[slot], self._rounded[slot] = row.values[0], bool(row.exact)
        self._ids[slot], self._slots[site_id] = site_id, slot
        if row.exact:
            self._exact[slot] = row.exact[0]
        self.count = slot + 1

    def _reserve(self, count: int, last_id: int) -> None:
        self._values = _grown(self._values, count)
        self._rounded = _grown(self._rounded, count)
        self._ids = _grown(self._ids, count)
        self._slots = _grown(self._slots, last_id + 1)

    def rows(self, slots: Ids) -> Rows:
        rounded = np.flatnonzero(self._rounded[slots]).tolist()
        return Rows(self._values[slots], {row: self._exact[int(slots[row])] for row in rounded})


def _grown(array: NDArray[Any], length: int) -> NDArray[Any]:
    if length <= len(array):
        return array
    larger = np.empty((length + len(array) // 2, *array.shape[1:]), dtype=array.dtype)
    larger[: len(array)] = array
    if array.dtype.kind == "i":
        larger[len(array) :] = -1
    return larger
