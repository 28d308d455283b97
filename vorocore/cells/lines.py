"""Edges as LineStrings."""

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells.conics import as_rows
from vorocore.cells.scene import Scene, View


def edge_lines(scene: Scene, tolerance: float | None) -> tuple[NDArray[np.object_], NDArray[np.int64]]:
    """The pieces of the edges within the region, and the cells on their left and right, sorted."""
    view = View(scene, recentre=False)
    conics, limits = view.drawing(tolerance)
    chords, edge = view.chords(conics.refined(limits, view.sees))
    if len(edge) == 0:
        return np.empty(0, dtype=object), np.empty((0, 2), dtype=np.int64)
    first = np.flatnonzero((np.diff(edge, prepend=-1) != 0) | (chords.start != np.roll(chords.end, 1)))
    points = as_rows(np.insert(chords.end, first, chords.start[first]))
    offsets = np.append(first + np.arange(len(first)), len(points))
    lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, points, (offsets,))
    cells = chords.cells[first].astype(np.int64)
    backwards = cells[:, 0] > cells[:, 1]
    lines[backwards], cells[backwards] = shapely.reverse(lines[backwards]), cells[backwards, ::-1]

    inside = view.clip.contains(shapely.bounds(lines))
    cut = shapely.line_merge(shapely.intersection(lines[~inside], view.clip.region), directed=True)
    pieces, source = shapely.get_parts(cut, return_index=True)
    lines = np.concatenate([lines[inside], pieces])
    cells = np.concatenate([cells[inside], cells[~inside][source]])
    order = np.lexsort(cells.T[::-1])
    return view.restored(lines[order]), cells[order]
