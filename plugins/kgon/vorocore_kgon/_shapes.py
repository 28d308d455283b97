"""Shapely geometries as sites, and the medial axis of a polygon."""

import reprlib
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vorocore import Diagram, InputError
from vorocore.protocol import Floats
from vorocore_kgon._incidence import area, float_turns
from vorocore_kgon._splitting import Segments, split_segments

if TYPE_CHECKING:
    from shapely import Geometry, MultiLineString, MultiPolygon, Polygon

_LARGEST = 1e150
_Indices = NDArray[np.intp]


def to_segments(shapes: "Geometry | Iterable[Geometry | None]", *, split: bool = False) -> Segments:
    """The points, lines and outlines of shapely geometries, each labelled with its shape's position.

    `split` cuts them where they cross or partly overlap, as `split_segments` does.
    """
    import shapely

    parts, labels = _flattened(_as_geometries(shapes))
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, polygon = shapely.get_rings(parts[is_polygon], return_index=True)
    source = np.concatenate([np.flatnonzero(~is_polygon), np.flatnonzero(is_polygon)[polygon]])
    order = np.argsort(source, kind="stable")
    rows, chain = _links(np.concatenate([parts[~is_polygon], rings])[order])
    labels = labels[source[order]][chain]
    if not (good := (np.abs(rows) <= _LARGEST).all(axis=1)).all():
        raise InputError(f"coordinates must be finite, and at most {_LARGEST:g} in magnitude", labels[~good])
    return split_segments(rows, labels) if split else Segments(rows, labels.astype(np.int64))


def _as_geometries(shapes: Any) -> NDArray[np.object_]:
    import shapely

    items = list(shapes) if isinstance(shapes, Iterable) and not isinstance(shapes, str) else [shapes]
    for row, item in enumerate(items):
        if item is not None and not isinstance(item, shapely.Geometry):
            raise InputError(f"expected a shapely geometry, and got {reprlib.repr(item)}", [row])
    return np.array(items, dtype=object)


def _flattened(parts: NDArray[np.object_]) -> tuple[NDArray[np.object_], _Indices]:
    """The members of collections, however deeply nested, and where each came from."""
    import shapely

    labels = np.arange(len(parts))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, source = shapely.get_parts(parts, return_index=True)
        labels = labels[source]
    return parts, labels


def _links(chains: NDArray[np.object_]) -> tuple[Floats, _Indices]:
    """The segments of lines and rings, and the chain of each. A chain without length gives a point."""
    import shapely

    points, chain = shapely.get_coordinates(chains, return_index=True)
    is_new = (np.diff(chain, prepend=-1) != 0) | (points != np.roll(points, 1, axis=0)).any(axis=1)
    points, chain = points[is_new], chain[is_new]
    goes_on = np.diff(chain, append=-1) == 0
    starts = np.flatnonzero(goes_on | (np.diff(chain, prepend=-1) != 0))
    return np.hstack([points[starts], points[starts + goes_on[starts]]]), chain[starts]


def medial_axis(
    polygon: "Polygon | MultiPolygon", *, k: int = 8, orientation: str = "vertex"
) -> "MultiLineString":
    """Centres of the k-gons inside a polygon that touch two edges, less the branches to reflex corners."""
    import shapely

    if not isinstance(polygon, shapely.Polygon | shapely.MultiPolygon):
        raise InputError(f"expected a shapely Polygon or MultiPolygon, and got {reprlib.repr(polygon)}")
    if not polygon.is_valid:
        raise InputError(f"the polygon is not valid: {shapely.is_valid_reason(polygon)}")
    solid = shapely.orient_polygons(shapely.force_2d(polygon))  # a copy, with its inside to the left
    rows, ring = _links(shapely.get_rings(shapely.get_parts(solid)))
    lines, sites = Diagram("kgon", rows, k=k, orientation=orientation).edges()

    index = np.arange(len(rows))
    following = np.where(np.diff(ring, append=-1) == 0, index + 1, np.searchsorted(ring, ring))
    partner = np.where(_are_convex(rows, rows[following, 2:]), -1, following)
    lines = lines[~(partner[sites] == sites[:, ::-1]).any(axis=1)]

    # Edges bend or end wherever they meet the boundary, so each link lies on one side of it.
    links = _links(lines)[0].reshape(-1, 2, 2)
    shapely.prepare(solid)
    inner = links[shapely.contains_xy(solid, links.mean(axis=1))]
    merged = shapely.line_merge(shapely.multilinestrings(np.asarray(shapely.linestrings(inner))))
    return shapely.MultiLineString(list(shapely.get_parts(merged)))


def _are_convex(rows: Floats, onwards: Floats) -> NDArray[np.bool_]:
    turns = float_turns(rows[:, :2], rows[:, 2:], onwards, np.zeros(len(rows), dtype=np.bool_))
    for row in np.flatnonzero(np.isnan(turns)):
        corners = np.append(rows[row], onwards[row]).reshape(3, 2).tolist()
        turns[row] = area(*((Fraction(x), Fraction(y)) for x, y in corners)) > 0
    return turns > 0
