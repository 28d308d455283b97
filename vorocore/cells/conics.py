"""Conic arcs and straight chords in bulk."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats, Ids

Points: TypeAlias = NDArray[np.complex128]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

NO_CELL = -1


def as_points(rows: Floats) -> Points:
    return np.ascontiguousarray(rows, dtype=np.float64).view(np.complex128).reshape(-1)


def as_rows(points: Points) -> Floats:
    return np.ascontiguousarray(points).view(np.float64).reshape(-1, 2)


def ranges(first: Indices, counts: Indices) -> Indices:
    """The runs of `counts` consecutive numbers from `first`, one after another."""
    result: Indices = np.arange(counts.sum()) + (first - np.cumsum(counts) + counts).repeat(counts)
    return result


class Conics(NamedTuple):
    """The protocol's `Arcs`, with complex numbers for points."""

    edge: Indices
    start: Points
    end: Points
    bulge: Points
    weight: Floats

    @classmethod
    def straight(cls, edge: Indices, start: Points, end: Points) -> "Conics":
        return cls(edge, start, end, np.zeros_like(start), np.ones(len(start)))

    def take(self, chosen: NDArray[Any]) -> "Conics":
        return Conics(*(column[chosen] for column in self))


class Chords(NamedTuple):
    """Segments with a cell on either side. Those of each cell form closed loops, though perhaps tangled."""

    start: Points
    end: Points
    cells: Ids
    """(k, 2) those on the left and on the right, or NO_CELL."""

    @classmethod
    def one_sided(cls, start: Points, end: Points, cell: Ids, times: Indices) -> "Chords":
        """Each segment so many times with its cell on the left; if negative, on the right."""
        chosen = np.arange(len(times)).repeat(np.abs(times))
        cells = np.full((len(chosen), 2), NO_CELL, dtype=np.int32)
        cells[np.arange(len(chosen)), (times[chosen] < 0).astype(np.intp)] = cell[chosen]
        return cls(start[chosen], end[chosen], cells)

    def take(self, chosen: Indices) -> "Chords":
        return Chords(self.start[chosen], self.end[chosen], self.cells.take(chosen, axis=0))

    def joined(self, *others: "Chords") -> "Chords":
        return Chords._make(map(np.concatenate, zip(self, *others, strict=True)))

    def only(self, wanted: Mask) -> "Chords":
        """The same chords as far as the wanted cells are concerned."""
        kept = np.append(wanted, False)[self.cells]
        chosen = np.flatnonzero(kept[:, 0] | kept[:, 1])
        return Chords(
            self.start[chosen], self.end[chosen], np.where(kept[chosen], self.cells[chosen], NO_CELL)
        )


def split(
    start: Points, end: Points, which: Indices, points: Points
) -> tuple[Indices, Points, Points, Indices]:
    """Cut segments at points that lie on them, up to rounding.

    Returns the pieces in order, as their segments, starts and ends, and the piece that starts at each point.
    """
    step = (end - start)[which]
    x, y = points.real * np.sign(step.real), points.imag * np.sign(step.imag)
    is_flat = np.abs(step.real) >= np.abs(step.imag)
    order = np.lexsort((np.where(is_flat, y, x), np.where(is_flat, x, y), which))
    piece = np.empty(len(which), dtype=np.intp)
    piece[order] = which[order] + np.arange(1, len(which) + 1)
    segment = np.arange(len(start)).repeat(np.bincount(which, minlength=len(start)) + 1)
    starts, ends = start[segment], end[segment]
    starts[piece] = ends[piece - 1] = points
    return segment, starts, ends, piece
