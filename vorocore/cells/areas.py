"""The areas of the true cells: that of the chords' polygon, plus the slivers between chords and arcs."""

import numpy as np
import shapely

from vorocore.cells.chords import Chords
from vorocore.cells.clip import Clip, segments
from vorocore.cells.conics import Points, as_rows
from vorocore.cells.scene import Scene, View
from vorocore.protocol import Floats


def cell_areas(scene: Scene) -> Floats:
    count = scene.cell_count
    if scene.nearest is None:
        return np.zeros(count)
    view = View(scene, recentre=True)
    conics = view.measuring()
    chords = view.chords(conics)[0]
    chords = chords.joined(view.square.closing(chords, view.corner_cell(chords)))
    areas = _polygon_areas(chords, count, view.clip)

    middles = (conics.start + conics.end) / 2 + conics.bulge * conics.weight / (1 + conics.weight) / 2
    rows = as_rows(middles)
    slivers = conics.slivers() * view.clip.contains(np.hstack([rows, rows]))
    left, right = view.cells.take(conics.edge, axis=0).T
    areas += np.bincount(left, slivers, count) - np.bincount(right, slivers, count)
    return np.maximum(areas, 0) * view.unit * view.unit


def _polygon_areas(chords: Chords, count: int, clip: Clip) -> Floats:
    start, _, cell = chords.directed()
    boxes = np.tile(np.array([np.inf, np.inf, -np.inf, -np.inf])[:, None], count)
    for column, values in enumerate([start.real, start.imag] * 2):
        (np.minimum if column < 2 else np.maximum).at(boxes[column], cell, values)
    drawn = boxes[0] <= boxes[2]
    inside, crossing = drawn.copy(), drawn.copy()
    inside[drawn] = clip.contains(boxes.T[drawn])
    crossing &= ~inside
    crossing[crossing] = clip.meets(boxes.T[crossing])
    areas: Floats = chords.signed_areas(count) * inside
    return areas + _overlaps(chords.only(crossing), boxes[1], clip)


def _overlaps(chords: Chords, floors: Floats, clip: Clip) -> Floats:
    """The areas that the cells share with the clip. `floors` are the cells' least y.

    A closed curve is the signed sum of the trapezoids under its segments, so the overlap of two is a
    sum over pairs of segments. This decides nothing, and is right for tangled chords too.
    """
    sides = clip.sides()
    start, end, cell = chords.directed()
    # A side wholly below a cell adds as much for the cell's upper chords as it takes for its lower.
    columns = shapely.box(start.real, floors[cell], end.real, clip.bounds[3])
    chord, side = shapely.STRtree(segments(sides[:, 0], sides[:, 1])).query(columns)
    base = 1j * np.maximum(floors[cell[chord]], clip.bounds[1])
    terms = _under_both(start[chord] - base, end[chord] - base, sides[side, 0] - base, sides[side, 1] - base)
    areas = np.bincount(cell[chord], terms, len(floors))
    return np.where(np.abs(areas) > 1e-15 * np.bincount(cell[chord], np.abs(terms), len(floors)), areas, 0.0)


def _under_both(a: Points, b: Points, c: Points, d: Points) -> Floats:
    """The integral of the lower of two segments over their common x, negated if they run opposite ways."""
    left = np.maximum(np.minimum(a.real, b.real), np.minimum(c.real, d.real))
    right = np.minimum(np.maximum(a.real, b.real), np.maximum(c.real, d.real))
    result = np.zeros(len(a))
    wide = left < right
    a, b, c, d, x = a[wide], b[wide], c[wide], d[wide], np.stack([left[wide], right[wide]])
    first, second = (
        p.imag + (q.imag - p.imag) * ((x - p.real) / (q.real - p.real)) for p, q in ((a, b), (c, d))
    )
    gap, lower = first - second, np.minimum(first, second)
    # Where they cross, the lower one rises above the line between its two ends, to a peak.
    crossing = np.sign(gap[0]) * np.sign(gap[1]) < 0
    share = np.divide(gap[0], gap[0] - gap[1], out=np.zeros(len(a)), where=crossing)
    peak = np.where(crossing, first[0] + share * (first[1] - first[0]), lower[0])
    height = share * (lower[0] + peak) / 2 + (1 - share) * (peak + lower[1]) / 2
    result[wide] = height * (x[1] - x[0]) * np.sign(b.real - a.real) * np.sign(d.real - c.real)
    return result
