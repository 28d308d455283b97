"""Cutting chords at the boundary of the clip region, and closing the cells along it.

A tour follows a probe across the region, goes on to each ring of the boundary, and then round the rings.
Counting the chords that it crosses tells which cell has each stretch. The crossings are decided exactly,
and the counts need no order of them, so the cells' outlines close whatever rounding has done.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vorocore.cells._compiled import Index
from vorocore.cells.conics import NO_CELL, Chords, Conics, Indices, Mask, Points, ranges, split
from vorocore.errors import PluginError
from vorocore.protocol import Ids

OUTSIDE, INSIDE, NEAR = range(3)
OPEN_CELL = "the plugin's arcs leave a cell open: an edge ends short of its vertex"

# In units of the region's size. Its legs have unlike directions, so that none follows a thin cell far.
_PROBE = np.array(
    [0.4731 + 0.2113j, -0.1379 + 0.4423j, -0.0917 - 0.4561j, 0.3271 - 0.0433j, -0.4859 - 0.2767j]
)
_LEGS = len(_PROBE) - 1
_INSET = 2.0**-47  # some tens of units in the last place


class Cut(NamedTuple):
    pieces: Conics
    """What is inside, in order. Arcs whose chords were cut have become straight."""
    rim: Chords
    """The region's boundary, with the cell that has each stretch."""


class Rim:
    """`points` form closed rings with the region on their left, and `ring` numbers them."""

    def __init__(
        self, points: Points, ring: Indices, centre: complex, size: float, owners_at: Callable[[Points], Ids]
    ) -> None:
        joined = np.flatnonzero((np.diff(ring) == 0) & (np.diff(points) != 0))
        firsts = np.flatnonzero(np.diff(ring[joined], prepend=-1))
        self._probe = centre + size * _PROBE
        path = np.concatenate([self._probe, points[joined[firsts]]])
        self._first_side = len(path) - 1
        self._ring_starts = self._first_side + firsts
        self._start = np.concatenate([path[:-1], points[joined]])
        self._end = np.concatenate([path[1:], points[joined + 1]])
        self._owners_at = owners_at
        self.index = Index(self._start, self._end, self._first_side)

    def cut(self, conics: Conics, cells: Ids) -> Cut:
        """Cut the conics' chords, which must include all that are NEAR. `cells` are those of the edges."""
        chord, segment, points, signs = self.index.crossings(conics.start, conics.end)
        stretches = self._stretches(cells.take(conics.edge[chord], axis=0), segment, points, signs)
        return Cut(self._inside(conics, chord, segment, points, signs), stretches)

    def inside(self, conics: Conics) -> Conics:
        """The same without the boundary."""
        return self._inside(conics, *self.index.crossings(conics.start, conics.end))

    def runs_along(self, start: Points, end: Points) -> Mask:
        """Which segments have their ends and middles exactly on the boundary."""
        points = np.concatenate([start, (start + end) / 2, end])
        on_rim = np.isin(points, self._start[self._first_side :])
        point, segment = self.index.passing(points, np.zeros_like(points)).T
        on_rim[point[segment >= self._first_side]] = True
        return np.asarray(on_rim.reshape(3, -1).all(axis=0))

    def _inside(
        self, conics: Conics, chord: Indices, segment: Indices, points: Points, signs: Indices
    ) -> Conics:
        on_rim = segment >= self._first_side
        source, start, end, piece = split(conics.start, conics.end, chord[on_rim], points[on_rim])
        changes = np.zeros(len(source), dtype=np.intp)
        changes[piece] = signs[on_rim]
        windings = np.cumsum(changes)
        firsts = np.flatnonzero(np.diff(source, prepend=-1))
        windings += (self.index.windings(conics.start) - windings[firsts])[source]
        # Where rounding has swapped two crossings, a piece counts twice or backwards.
        start, end = np.where(windings < 0, [end, start], [start, end])
        kept = np.arange(len(source)).repeat(np.abs(windings) * (start != end))
        pieces = conics.take(source[kept])._replace(start=start[kept], end=end[kept])
        pieces.bulge[(np.bincount(source) > 1)[source[kept]]] = 0
        return pieces

    def _stretches(self, cells: Ids, segment: Indices, points: Points, signs: Indices) -> Chords:
        # A chord that goes to the tour's left is crossed from its own left to its right.
        cell, change = cells.reshape(-1), np.stack([-signs, signs], axis=1).reshape(-1)
        source, start, end, piece = split(self._start, self._end, segment, points)
        # Each ring sees the crossings of the path that leads to it, and then its own.
        ring_starts = np.searchsorted(source, np.append(self._ring_starts, len(self._start)))
        segment, piece = segment.repeat(2), piece.repeat(2)
        on_path = segment < self._first_side
        piece[on_path] = ring_starts[np.maximum(segment[on_path] - _LEGS, 0)]
        first, count = self._first_cells(cell, change, segment, points.repeat(2))
        cell, change = np.append(cell, first), np.append(change, count)
        piece = np.append(piece, np.full(len(first), ring_starts[0]))

        ring = np.searchsorted(ring_starts, piece[: len(on_path)][~on_path], side="right")
        keys = ring * (1 << 32) + cell[: len(on_path)][~on_path]
        if np.bincount(np.unique(keys, return_inverse=True)[1], change[: len(on_path)][~on_path]).any():
            raise PluginError(OPEN_CELL)

        order = np.lexsort((piece, cell))
        cell, piece, change = cell[order], piece[order], change[order]
        is_first = np.diff(cell, prepend=NO_CELL) != 0
        windings = np.cumsum(change)
        windings -= (windings - change)[is_first][np.cumsum(is_first) - 1]
        counts = (np.where(np.roll(is_first, -1), len(source), np.roll(piece, -1)) - piece) * (windings != 0)
        pieces = ranges(piece, counts)
        times = windings.repeat(counts) * (start[pieces] != end[pieces])
        return Chords.one_sided(start[pieces], end[pieces], cell.repeat(counts), times)

    def _first_cells(
        self, cell: Ids, change: Indices, segment: Indices, points: Points
    ) -> tuple[Ids, Indices]:
        """The cells that wind round the probe's start, and how often. Outside a tangle, that is one, once."""
        on_probe = segment < _LEGS
        cell, change, leg, points = cell[on_probe], change[on_probe], segment[on_probe], points[on_probe]
        along = (leg + np.abs(points - self._probe[leg]) / np.abs(np.diff(self._probe))[leg]) / _LEGS
        # A cell's share of the probe is its first winding plus the mean change since. That tells the
        # winding unless the share is nearly all, and then a poll finds the cell.
        cells, index = np.unique(cell, return_inverse=True)
        windings = np.ceil(-np.bincount(index, change * (1 - along)) - 1 / 8).astype(np.intp)
        if windings.sum() == 0:
            poll = self._probe[:-1] + np.diff(self._probe) * np.array([[0.1], [0.3], [0.5], [0.7], [0.9]])
            candidates, votes = np.unique(self._owners_at(poll.reshape(-1)), return_counts=True)
            cells, windings = np.append(cells, candidates[votes.argmax()]), np.append(windings, 1)
        if windings.sum() != 1:
            raise PluginError("the plugin's arcs enclose a cell backwards, or more than once")
        return cells[windings != 0], windings[windings != 0]


def inset(points: Points, ring: Indices, least: float) -> tuple[Points, Indices]:
    """Closed rings, moved to their left by the rounding of each coordinate plus `least`."""
    joined = np.flatnonzero((np.diff(ring) == 0) & (np.diff(points) != 0))
    ring, after, points = ring[joined], np.diff(points)[joined], points[joined]
    first, last = np.flatnonzero(np.diff(ring, prepend=-1)), np.flatnonzero(np.diff(ring, append=-1))
    before = np.roll(after, 1)
    before[first] = after[last]
    # Each corner is mitred in units of its own rounding, which differs between x and y.
    x, y = (_INSET * np.abs(values) + _INSET * least + 1e-130 for values in (points.real, points.imag))
    before, after = (1j * np.sign(step.real * y + 1j * step.imag * x) for step in (before, after))
    mitres = (before + after) / np.maximum(1 + (before * after.conj()).real, 1e-6)
    moved = points + mitres.real * x + 1j * mitres.imag * y
    return np.insert(moved, last + 1, moved[first]), np.insert(ring, last + 1, ring[first])
