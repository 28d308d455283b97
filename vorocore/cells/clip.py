"""The region within which cells are wanted."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore._numbers import LARGEST, as_rows
from vorocore.cells.conics import Points, as_points
from vorocore.errors import InputError
from vorocore.protocol import Floats

Region: TypeAlias = shapely.Polygon | shapely.MultiPolygon
ClipLike: TypeAlias = Sequence[float] | NDArray[Any] | Region | None

_MARGIN = 0.05


def as_region(clip: Any) -> Region:
    if isinstance(clip, shapely.Geometry):
        if not isinstance(clip, shapely.Polygon | shapely.MultiPolygon) or clip.is_empty:
            raise InputError(f"clip must be a polygon that has area, not {clip!r}")
        if not (np.abs(shapely.get_coordinates(clip)) <= LARGEST).all():
            raise InputError(f"clip must have finite coordinates, at most {LARGEST:g} in magnitude")
        if not clip.is_valid:
            raise InputError(f"clip is not a valid polygon: {shapely.is_valid_reason(clip)}")
        flat: Region = shapely.force_2d(clip)
        return flat
    try:
        xmin, ymin, xmax, ymax = as_rows([clip], ("xmin", "ymin", "xmax", "ymax")).values[0]
    except InputError as error:
        raise InputError(f"clip is neither a shapely polygon nor a box: {error.reason}") from None
    if not (xmin < xmax and ymin < ymax):
        raise InputError(f"clip is (xmin, ymin, xmax, ymax), and ({xmin}, {ymin}, {xmax}, {ymax}) is empty")
    return shapely.box(float(xmin), float(ymin), float(xmax), float(ymax))


def default_region(bounds: Floats) -> Region:
    """A box a little larger than the sites."""
    if len(bounds) == 0:
        return shapely.box(-1, -1, 1, 1)
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    margin = max(_MARGIN * (high - low).max() or 1.0, 64 * np.spacing(np.abs([low, high]).max()))
    xmin, ymin, xmax, ymax = map(float, [*(low - margin), *(high + margin)])
    return shapely.box(xmin, ymin, xmax, ymax)


class Clip:
    """A region, with quick tests of (n, 4) bounding boxes against it."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.bounds = np.array(region.bounds)
        self._is_box = region.equals(region.envelope)
        self.rim = region.boundary
        shapely.prepare([region, self.rim])

    def sides(self) -> Points:
        """(s, 2) the ends of each piece of the boundary, which has the region on its left."""
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(self.region)))
        coordinates, ring = shapely.get_coordinates(rings, return_index=True)
        corners = as_points(coordinates)
        joined = np.flatnonzero((np.diff(ring) == 0) & (np.diff(corners) != 0))
        return np.stack([corners[joined], corners[joined + 1]], axis=1)

    def contains(self, boxes: Floats) -> NDArray[np.bool_]:
        """Which lie in the interior."""
        xmin, ymin, xmax, ymax = self.bounds
        inside: NDArray[np.bool_] = (boxes[:, 0] > xmin) & (boxes[:, 1] > ymin)
        inside &= (boxes[:, 2] < xmax) & (boxes[:, 3] < ymax)
        if not self._is_box:
            inside[inside] = shapely.contains_properly(self.region, _shapes(boxes[inside]))
        return inside

    def meets(self, boxes: Floats) -> NDArray[np.bool_]:
        near = overlap(boxes, self.bounds)
        if not self._is_box:
            near[near] = shapely.intersects(self.region, _shapes(boxes[near]))
        return near


def overlap(boxes: Floats, box: Floats) -> NDArray[np.bool_]:
    result: NDArray[np.bool_] = (boxes[:, 2] >= box[0]) & (boxes[:, 3] >= box[1])
    result &= (boxes[:, 0] <= box[2]) & (boxes[:, 1] <= box[3])
    return result


def segments(start: Points, end: Points) -> NDArray[np.object_]:
    coordinates = np.stack([start, end], axis=1).view(np.float64).reshape(-1, 2, 2)
    return np.asarray(shapely.linestrings(coordinates))


def _shapes(boxes: Floats) -> NDArray[np.object_]:
    return np.asarray(shapely.box(boxes[:, 0], boxes[:, 1], boxes[:, 2], boxes[:, 3]))
