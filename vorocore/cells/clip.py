"""The region within which cells are wanted."""

import reprlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore._numbers import LARGEST, as_rows
from vorocore.errors import InputError
from vorocore.protocol import Floats

Region: TypeAlias = shapely.Polygon | shapely.MultiPolygon
ClipLike: TypeAlias = Sequence[float] | NDArray[Any] | Region | None

SMALLEST = 1 / LARGEST  # so that areas are doubles
_MARGIN = 0.05


def as_region(clip: Any) -> Region:
    if isinstance(clip, shapely.Geometry):
        if not isinstance(clip, shapely.Polygon | shapely.MultiPolygon) or clip.is_empty:
            raise InputError(f"clip must be a polygon that has area, not {reprlib.repr(clip)}")
        if not (np.abs(shapely.get_coordinates(clip)) <= LARGEST).all():
            raise InputError(f"clip must have finite coordinates, at most {LARGEST:g} in magnitude")
        region: Region = _wide_enough(shapely.force_2d(clip), "clip is")
        with np.errstate(all="ignore"):
            if not region.is_valid:
                raise InputError(f"clip is not a valid polygon: {shapely.is_valid_reason(region)}")
        return region
    try:
        xmin, ymin, xmax, ymax = as_rows([clip], ("xmin", "ymin", "xmax", "ymax")).values[0]
    except InputError as error:
        raise InputError(f"clip is neither a shapely polygon nor a box: {error.reason}") from None
    if not (xmin < xmax and ymin < ymax):
        raise InputError(f"clip is (xmin, ymin, xmax, ymax), and ({xmin}, {ymin}, {xmax}, {ymax}) is empty")
    return _wide_enough(shapely.box(float(xmin), float(ymin), float(xmax), float(ymax)), "clip is")


def default_region(bounds: Floats) -> Region:
    """A box a little larger than the sites."""
    if len(bounds) == 0:
        return shapely.box(-1, -1, 1, 1)
    low = np.array([bounds[:, 0].min(), bounds[:, 1].min()])
    high = np.array([bounds[:, 2].max(), bounds[:, 3].max()])
    margin = max(_MARGIN * (high - low).max() or 1.0, 64 * np.spacing(np.abs([low, high]).max()))
    xmin, ymin, xmax, ymax = map(float, [*(low - margin), *(high + margin)])
    return _wide_enough(shapely.box(xmin, ymin, xmax, ymax), "the sites' box is")


def _wide_enough(region: Region, subject: str) -> Region:
    xmin, ymin, xmax, ymax = region.bounds
    if 0 < (size := max(xmax - xmin, ymax - ymin)) < SMALLEST:
        raise InputError(f"{subject} only {size:.1e} across, and cells need at least {SMALLEST:g}")
    return region
