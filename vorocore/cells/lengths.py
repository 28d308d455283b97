"""The lengths of the true edges within a clip region, and each cell's share of the region's boundary."""

from typing import NamedTuple

import numpy as np
import shapely

from vorocore.cells.clip import segments
from vorocore.cells.conics import Indices, Points, cross
from vorocore.cells.scene import Scene, View
from vorocore.protocol import Floats


class Lengths(NamedTuple):
    edges: Floats
    """For each row of the borders' `sides`; zero between two sites of one cell."""
    perimeters: Floats


def measure(scene: Scene) -> Lengths:
    count, edge_count = scene.cell_count, len(scene.borders.sides)
    if scene.nearest is None:
        return Lengths(np.zeros(edge_count), np.zeros(count))
    view = View(scene, recentre=True)
    conics = view.measuring()
    crossing = view.crosses_rim(conics)
    inner = conics.take(
        ~crossing & shapely.contains_xy(view.clip.region, conics.start.real, conics.start.imag)
    )
    edges = np.zeros(edge_count) + np.bincount(inner.edge, inner.lengths(), edge_count)

    chords, edge = view.chords(conics.take(crossing))
    first, last = view.clip.sides().T
    chord, side = shapely.STRtree(segments(first, last)).query(segments(chords.start, chords.end))
    on_chord, on_side = _meetings(chords.start[chord], chords.end[chord], first[side], last[side])

    # An edge that runs along the boundary is part of it, and is not counted twice.
    piece, lengths, beside = _pieces(chords.start, chords.end, chord, on_chord, view.rounding)
    inside = shapely.contains_xy(view.clip.region, beside.real, beside.imag).all(axis=0)
    edges += np.bincount(edge[piece], lengths * inside, edge_count)

    _, lengths, beside = _pieces(first, last, side, on_side, view.rounding)
    perimeters = np.bincount(view.owners_at(beside[0]), lengths, count).astype(np.float64)
    perimeters += np.bincount(view.cells.reshape(-1), edges.repeat(2), count)
    return Lengths(edges * view.unit, perimeters * view.unit)


def _meetings(a: Points, b: Points, c: Points, d: Points) -> tuple[Floats, Floats]:
    """How far from a to b, and from c to d, the two lines meet. A needless cut does no harm."""
    with np.errstate(all="ignore"):
        shares = np.stack([cross(c - a, d - c), cross(c - a, b - a)]) / cross(b - a, d - c)
    first, second = np.nan_to_num(shares).clip(0, 1)
    return first, second


def _pieces(
    start: Points, end: Points, which: Indices, shares: Floats, step: float
) -> tuple[Indices, Floats, Points]:
    """Cut segments. For each piece: its segment, its length, and points just left and right of it."""
    whole = np.arange(len(start))
    which = np.concatenate([whole, whole, which])
    shares = np.concatenate([np.zeros(len(whole)), np.ones(len(whole)), shares])
    order = np.lexsort((shares, which))
    which, shares = which[order], shares[order]
    kept = np.flatnonzero(np.diff(shares) > 0)
    which, low, high = which[kept], shares[kept], shares[kept + 1]
    along = (end - start)[which]
    middles, left = start[which] + along * (low + high) / 2, 1j * step * np.exp(1j * np.angle(along))
    return which, np.abs(along) * (high - low), np.stack([middles + left, middles - left])
