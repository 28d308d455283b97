"""Edges as LineStrings."""

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells.conics import as_rows
from vorocore.cells.rim import INSIDE, NEAR
from vorocore.cells.scene import Scene, View


def edge_lines(scene: Scene, tolerance: float | None) -> tuple[NDArray[np.object_], NDArray[np.int64]]:
    """The pieces of the edges within the region, and the cells on their left and right, sorted."""
    view = View(scene)
    fine, places = view.flattened(*view.drawing(tolerance))
    near = np.flatnonzero(places == NEAR)
    pieces = view.rim.inside(fine.take(near)._replace(edge=near))
    pieces = pieces.take(~view.rim.runs_along(pieces.start, pieces.end))
    inner = np.flatnonzero((places == INSIDE) & (fine.start != fine.end))
    slots = np.searchsorted(inner, pieces.edge)
    edge = fine.edge[np.insert(inner, slots, pieces.edge)]
    start, end = (
        np.insert(fine.start[inner], slots, pieces.start),
        np.insert(fine.end[inner], slots, pieces.end),
    )
    if len(edge) == 0:
        return np.empty(0, dtype=object), np.empty((0, 2), dtype=np.int64)

    first = np.flatnonzero((np.diff(edge, prepend=-1) != 0) | (start != np.roll(end, 1)))
    points = np.insert(end, first, start[first])
    counts = np.diff(first, append=len(edge)) + 1
    first, cells = first + np.arange(len(first)), view.cells[edge[first]].astype(np.int64)
    backwards = cells[:, 0] > cells[:, 1]
    cells[backwards] = cells[backwards, ::-1]
    first[backwards] += counts[backwards] - 1
    order = np.lexsort((points[first], cells[:, 0] << 32 | cells[:, 1]))
    first, counts, step = first[order], counts[order], np.where(backwards[order], -1, 1)
    offsets = np.append(0, np.cumsum(counts))
    chosen = (first - step * offsets[:-1]).repeat(counts) + step.repeat(counts) * np.arange(offsets[-1])
    rows = as_rows(points[chosen]) * view.unit
    return shapely.from_ragged_array(shapely.GeometryType.LINESTRING, rows, (offsets,)), cells[order]
