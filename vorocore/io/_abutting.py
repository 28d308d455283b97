"""Polygons that share sides, as parcels and districts do.

A shared side is one site, so the diagram gives both banks of it to one polygon. Here each gets its own
inside back. That is an overlay of the cells in doubles, and the neighbours are read from the result.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.io._table import Shape
from vorocore.protocol import Floats

_Geometries = NDArray[np.object_]
_GRID_BITS = (
    44  # below the largest coordinate: coarser than the cells' rounding, so that overlays leave no slivers
)


class Shares(NamedTuple):
    cells: _Geometries
    pairs: NDArray[np.int64]
    lengths: Floats


def filled(shape: Shape) -> shapely.Geometry:
    """The area of a shape's polygons."""
    parts = [
        [np.array(ring, dtype=np.float64) for ring in rings if len(ring) > 3] for rings in shape.polygons
    ]
    polygons = [shapely.Polygon(rings[0], rings[1:]) for rings in parts if rings]
    return shapely.MultiPolygon(polygons)


def abutting(shapes: Sequence[Shape | None]) -> _Geometries | None:
    """By row, the polygons that share part of their outline with another. None if there are no such."""
    rows = np.array([row for row, shape in enumerate(shapes) if shape and shape.polygons], dtype=np.intp)
    if len(rows) < 2:
        return None
    areas = np.array([filled(shapes[row] or Shape()) for row in rows], dtype=object)
    rims = shapely.boundary(areas)
    first, second = shapely.STRtree(rims).query(rims, "intersects")
    first, second = first[first < second], second[first < second]
    shared = shapely.relate_pattern(rims[first], rims[second], "1********")
    if not shared.any():
        return None
    chosen = np.union1d(first[shared], second[shared])
    polygons = np.full(len(shapes), None, dtype=object)
    polygons[rows[chosen]] = shapely.make_valid(areas[chosen], method="structure", keep_collapsed=False)
    return polygons


def reassigned(cells: _Geometries, polygons: _Geometries) -> Shares | None:
    if shapely.is_empty(cells).all():
        return None
    lines = shapely.boundary(np.concatenate([cells, polygons[~shapely.is_missing(polygons)]]))
    grid = math.ldexp(1, math.frexp(np.abs(shapely.total_bounds(lines)).max())[1] - _GRID_BITS)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=grid)]))
    tree = shapely.STRtree(shapely.point_on_surface(faces))
    owners = np.full(len(faces), -1)
    row, face = tree.query(cells, "intersects")
    owners[face] = row
    # Of several polygons round a face, the smallest has it; of equal ones, the first.
    row, face = tree.query(polygons, "intersects")
    order = np.lexsort((row, shapely.area(polygons)[row]))
    claimed, first = np.unique(face[order], return_index=True)
    contested = (owners[claimed] >= 0) & ~shapely.is_missing(polygons)[owners[claimed]]
    owners[claimed[contested]] = row[order][first][contested]

    result = np.full(len(cells), shapely.Polygon(), dtype=object)
    order = np.argsort(owners, kind="stable")
    rows, starts = np.unique(owners[order], return_index=True)
    for owner, parts in zip(rows.tolist(), np.split(faces[order], starts[1:]), strict=True):
        if owner >= 0:
            result[owner] = shapely.coverage_union_all(parts)
    return Shares(result, *_borders(result, 8 * grid))


def _borders(cells: _Geometries, shortest: float) -> tuple[NDArray[np.int64], Floats]:
    """The pairs of cells that have the same sides, and the lengths of those."""
    parts, owner = shapely.get_parts(cells, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = np.flatnonzero(np.diff(ring) == 0)
    corners = points[:, 0] + 1j * points[:, 1]
    start, end = np.sort([corners[joined], corners[joined + 1]], axis=0)
    order = np.lexsort((end.imag, end.real, start.imag, start.real))
    start, end, owners = start[order], end[order], owner[part[ring[joined]]][order].astype(np.int64)
    twin = np.flatnonzero((np.diff(start) == 0) & (np.diff(end) == 0) & (np.diff(owners) != 0))
    pairs, index = np.unique(np.sort([owners[twin], owners[twin + 1]], axis=0).T, axis=0, return_inverse=True)
    lengths = np.bincount(index.reshape(-1), np.abs(end - start)[twin], len(pairs)).astype(np.float64)
    return pairs[lengths > shortest], lengths[lengths > shortest]
