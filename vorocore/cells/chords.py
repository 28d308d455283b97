"""Straight pieces of edges, cut to a square and closed along its sides.

Closing counts windings and needs no order of the pieces, so rounding cannot make a cell flip from
nothing to everything, and a cell may have holes and several parts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore.cells.conics import Indices, Mask, Points, as_points, as_rows, cross
from vorocore.errors import PluginError
from vorocore.protocol import Floats, Ids

NO_CELL = -1


class Chords(NamedTuple):
    start: Points
    end: Points
    cells: Ids
    """(k, 2) those on the left and on the right, or NO_CELL."""

    def take(self, chosen: NDArray[Any]) -> "Chords":
        return Chords(self.start[chosen], self.end[chosen], self.cells[chosen])

    def joined(self, other: "Chords") -> "Chords":
        return Chords._make(np.concatenate([self[i], other[i]]) for i in range(len(self)))

    def only(self, wanted: Mask) -> "Chords":
        """The same chords as far as the wanted cells are concerned."""
        kept = np.append(wanted, False)[self.cells]
        return self._replace(cells=np.where(kept, self.cells, NO_CELL)).take(kept[:, 0] | kept[:, 1])

    def directed(self) -> tuple[Points, Points, Ids]:
        """Each chord once for each of its cells, with that cell on its left."""
        left, right = self.cells[:, 0] >= 0, self.cells[:, 1] >= 0
        return (
            np.concatenate([self.start[left], self.end[right]]),
            np.concatenate([self.end[left], self.start[right]]),
            np.concatenate([self.cells[left, 0], self.cells[right, 1]]),
        )

    def signed_areas(self, count: int) -> Floats:
        start, end, cell = self.directed()
        base = np.zeros(count, dtype=np.complex128)
        base[cell] = start  # a point of the cell itself, so that little cancels
        return np.bincount(cell, cross(start - base[cell], end - start), count).astype(np.float64) / 2


class Square:
    def __init__(self, centre: complex, half_side: float) -> None:
        self.centre, self.half_side = centre, half_side
        low, high = centre - half_side * (1 + 1j), centre + half_side * (1 + 1j)
        self.bounds = np.array([low.real, low.imag, high.real, high.imag])
        self._corners = np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low])

    def _holds(self, points: Points) -> Mask:
        xmin, ymin, xmax, ymax = self.bounds
        result: Mask = (
            (points.real > xmin) & (points.real < xmax) & (points.imag > ymin) & (points.imag < ymax)
        )
        return result

    def cut(self, start: Points, end: Points) -> tuple[Indices, Points, Points]:
        """Which segments pass through the square, and their parts in it (Liang and Barsky)."""
        starts_inside, ends_inside = self._holds(start), self._holds(end)
        kept = starts_inside | ends_inside
        loose = np.flatnonzero(~(starts_inside & ends_inside))
        entry, hit = self._entry(start[loose], end[loose])
        exit_, _ = self._entry(end[loose], start[loose])
        start, end = start.copy(), end.copy()
        start[loose] = np.where(starts_inside[loose], start[loose], entry)
        end[loose] = np.where(ends_inside[loose], end[loose], exit_)
        kept[loose] |= hit
        chosen = np.flatnonzero(kept & (start != end))
        return chosen, start[chosen], end[chosen]

    def _entry(self, start: Points, end: Points) -> tuple[Points, Mask]:
        """Where each line comes in, exactly on a side, and whether the segment passes through."""
        # Measured from the nearer end, which loses less to rounding.
        from_end = (np.abs(end - self.centre) < np.abs(start - self.centre))[:, None]
        base, step = np.where(from_end, as_rows(end), as_rows(start)), as_rows(end - start)
        low, high = self.bounds[:2], self.bounds[2:]
        near, far = np.where(step > 0, low, high), np.where(step > 0, high, low)
        with np.errstate(all="ignore"):
            unbounded = np.where((low < base) & (base < high), -np.inf, np.inf)
            enters = np.where(step == 0, unbounded, (near - base) / step)
            leaves = np.where(step == 0, -unbounded, (far - base) / step)
            rows, axis = np.arange(len(base)), enters.argmax(axis=1)
            t = enters[rows, axis]
            points = np.clip(np.nan_to_num(base + t[:, None] * step), low, high)
        points[rows, axis] = near[rows, axis]
        first = -from_end[:, 0].astype(np.float64)
        return as_points(points), np.maximum(t, first) < np.minimum(leaves.min(axis=1), first + 1)

    def closing(self, chords: Chords, corner_cell: int) -> Chords:
        """The stretches of the sides that close each cell, given the one in the lower left corner."""
        start, end, cell = chords.take(~(self._holds(chords.start) & self._holds(chords.end))).directed()
        entering, leaving = ~self._holds(start), ~self._holds(end)
        involved = np.unique(np.append(cell, [corner_cell] if corner_cell >= 0 else cell[:0])).astype(
            np.int32
        )
        loose = np.concatenate([start[entering], end[leaving]])
        points = np.concatenate([np.tile(self._corners, len(involved)), loose])
        cell = np.concatenate([involved.repeat(5), cell[entering], cell[leaving]])
        turns = np.outer(involved == corner_cell, [1, 0, 0, 0, -1]).reshape(-1)
        turns = np.concatenate([turns, np.full(entering.sum(), -1), np.full(leaving.sum(), 1)])
        side, along = self._positions(points)
        side[4 : 5 * len(involved) : 5] = 4
        order = np.lexsort((along, side, cell))
        points, cell, windings = points[order], cell[order], np.cumsum(turns[order])
        if windings[np.flatnonzero(np.diff(cell, append=NO_CELL))].any():
            raise PluginError("the plugin's arcs leave a cell open: an edge ends short of its vertex")
        windings = windings[:-1] * (points[:-1] != points[1:])
        stretch = np.arange(len(windings)).repeat(np.abs(windings))
        cells = np.full((len(stretch), 2), NO_CELL, dtype=np.int32)
        cells[np.arange(len(stretch)), (windings[stretch] < 0).astype(np.intp)] = cell[stretch]
        return Chords(points[stretch], points[stretch + 1], cells)

    def _positions(self, points: Points) -> tuple[Indices, Floats]:
        """Keys that sort points on the sides anticlockwise from the lower left corner."""
        xmin, ymin, xmax, ymax = self.bounds
        x, y = points.real, points.imag
        side = np.select(
            [(y == ymin) & (x < xmax), (x == xmax) & (y < ymax), (y == ymax) & (x > xmin)], [0, 1, 2], 3
        )
        return side, np.choose(side, [x, y, -x, -y])
