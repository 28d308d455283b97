"""A diagram's edges as seen through one clip region."""

import math
import numbers
import reprlib
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells._compiled import cells_beside, deviations, refined, working_points
from vorocore.cells.clip import Region
from vorocore.cells.conics import Chords, Conics, Indices, Mask, Points, as_rows
from vorocore.cells.rim import INSIDE, NEAR, OUTSIDE, Rim, inset
from vorocore.engine._ordering import spatial_order
from vorocore.errors import InputError, PluginError
from vorocore.protocol import Arcs, Borders, Floats, Ids, Window

MOST_POINTS = 30_000_000
_DEFAULT_SHARE_OF_CLIP = 1e-4
_DEFAULT_SHARE_OF_EDGE = 1e-3
_LARGEST_SHARE_OF_EDGE = 1 / 32  # however coarse the tolerance, so that small cells keep their shape
_FINEST_SHARE_OF_CLIP = 1e-12
_FINEST_ULPS = 16
_MEASURING_SHARE = 1e-10


class Scene(NamedTuple):
    borders: Borders
    owners: Ids
    """For each site, the cell that it counts towards."""
    cell_count: int
    region: Region
    nearest: Callable[[Floats], Ids] | None
    """None if there are no sites."""

    def by_site(self) -> "Scene":
        """The same with a cell for each site."""
        return self._replace(owners=np.arange(len(self.owners), dtype=np.int32), cell_count=len(self.owners))

    def summed(self, values: Floats) -> Floats:
        """From a value for each site to one for each cell."""
        # A refused site counts towards a cell that does not exist yet.
        return np.bincount(self.owners, values, self.cell_count)[: self.cell_count].astype(np.float64)

    def centre(self) -> complex:
        """An origin near the region, which can be subtracted from it exactly (Sterbenz)."""
        low, high = np.reshape(self.region.bounds, (2, 2))
        middle = (low + high) / 2
        return complex(*np.where(high - low < np.abs(middle), middle, 0.0))


class Measured(NamedTuple):
    """The true edges within the region, and the stretches of its boundary."""

    parts: list[tuple[Conics, Mask]]
    """Arcs, and which of them count."""
    rim: Chords


class View:
    """A scene in working coordinates: counted from an origin, and scaled exactly if extreme."""

    def __init__(self, scene: Scene, origin: complex = 0) -> None:
        self.scene, self._origin = scene, origin
        low, high = np.reshape(scene.region.bounds, (2, 2))
        size = float((high - low).max())
        exponent = math.frexp(size)[1]
        self.unit = math.ldexp(1, exponent if exponent < -60 else 100 * (exponent > 200))
        self._ulp = math.ulp(np.abs([low, high]).max()) / self.unit
        self.size = size / self.unit
        self._reach = max(self.size, 1024 * self._ulp)  # so that a probe has room among the doubles
        self._centre = (complex(*(low + high) / 2) - origin) / self.unit
        self.slack = 0.0  # how far a drawn point may still be moved
        self.cells = cells_beside(*(np.asarray(ids, np.int32) for ids in (scene.owners, scene.borders.sides)))

        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(scene.region)))
        rings = rings[spatial_order(shapely.bounds(rings)[:, :2], False)]
        rows, ring = shapely.get_coordinates(rings, return_index=True)
        self._corners, self._ring = self._working(rows - (origin.real, origin.imag)), ring

    def _rim(self, corners: Points, ring: Indices) -> Rim:
        return Rim(corners, ring, self._centre, self._reach, self._owners_at)

    @cached_property
    def rim(self) -> Rim:
        return self._rim(self._corners, self._ring)

    def _working(self, rows: Floats) -> Points:
        points = working_points(np.asarray(rows, dtype=np.float64), 1 / self.unit)
        if points is None:
            raise PluginError("the plugin's arcs have coordinates that are not finite, or far too large")
        return points

    def _conics(self, tolerance: float, relative_tolerance: float) -> Conics:
        """The edges between different cells, as far as they can matter."""
        origin, centre = self._origin, self._centre * self.unit
        window = Window(
            (origin.real, origin.imag),
            (centre.real, centre.imag),
            0.5849 * self._reach * self.unit,
            tolerance * self.unit,
            relative_tolerance,
        )
        arcs = self.scene.borders.arcs(window)
        edge, weight = _checked(arcs, len(self.cells))
        conics = Conics(
            edge, self._working(arcs.start), self._working(arcs.end), self._working(arcs.bulge), weight
        )
        internal = self.cells[:, 0] == self.cells[:, 1]
        return conics.take(~internal[conics.edge]) if internal.any() else conics

    def drawing(self, tolerance: Any) -> tuple[Conics, Floats]:
        """The conics, and how far each may lie from the chords that stand for it."""
        finest = max(_FINEST_SHARE_OF_CLIP * self.size, _FINEST_ULPS * self._ulp)
        if tolerance is None:
            limit, share = _DEFAULT_SHARE_OF_CLIP * self.size, _DEFAULT_SHARE_OF_EDGE
        else:
            limit, share = _positive(tolerance) / self.unit, _LARGEST_SHARE_OF_EDGE
            if limit < finest:
                raise InputError(
                    f"tolerance {float(tolerance):g} is finer than doubles allow: "
                    f"the limit for this clip is {1.05 * finest * self.unit:.1e}"
                )
        limit = max(min(limit, self.size / 100), finest)
        self.slack = limit / 8
        conics = self._conics(limit / 4, min(share / 4, 1e-3))
        if not conics.bulge.any():
            return conics, np.full(len(conics.edge), limit / 2)
        shown = self.rim.index.places(conics.start, conics.end, conics.bulge) != OUTSIDE
        lengths, bends = np.abs(conics.end - conics.start), deviations(conics)
        # The cap by the arc's own size keeps the detail of an edge that also runs far out.
        lengths = np.minimum(np.bincount(conics.edge, lengths)[conics.edge], 16 * (lengths + bends))
        # A quarter of the tolerance is the plugin's, an eighth is slack, and an eighth is left for rounding.
        limits = 0.5 * np.minimum(share * lengths, limit)
        excess = np.divide(np.minimum(bends, self.size), limits, out=np.zeros_like(bends), where=limits > 0)
        if tolerance is not None and 1.5 * np.sqrt(excess[shown]).sum() > max(MOST_POINTS, 16 * len(excess)):
            raise InputError(f"the tolerance calls for more than {MOST_POINTS:,} points: choose a larger one")
        return conics, np.where(shown, limits, np.inf)

    def flattened(self, conics: Conics, limits: Floats) -> tuple[Conics, NDArray[np.uint8]]:
        """Arcs that their chords can stand for, and where those chords lie."""
        fine = refined(conics, limits, self.rim.index, False)
        return fine, self.rim.index.places(fine.start, fine.end)

    def measured(self, *, open_region: bool = False) -> Measured:
        """`open_region` leaves out the edges that run along the boundary, however they were rounded."""
        conics = self._conics(_MEASURING_SHARE * self.size, _MEASURING_SHARE)
        rim = (
            self._rim(*inset(self._corners, self._ring, min(_typical_length(conics), self.size)))
            if open_region
            else self.rim
        )
        index = rim.index
        places = index.places(conics.start, conics.end, conics.bulge)
        # Divide the arcs on the boundary until they are straight to the last place.
        near = conics.take(np.flatnonzero(places == NEAR))
        near = refined(near, 1e-17 * np.minimum(np.abs(near.end - near.start), self.size), index, True)
        pieces, stretches = rim.cut(near, self.cells)
        return Measured(
            [(conics, places == INSIDE), (pieces, np.ones(len(pieces.edge), np.bool_))], stretches
        )

    def _owners_at(self, points: Points) -> Ids:
        assert self.scene.nearest is not None
        return self.scene.owners[self.scene.nearest(as_rows(points * self.unit + self._origin))]

    def restored(self, geometries: NDArray[np.object_]) -> NDArray[np.object_]:
        """Back in the user's scale, for a view without an origin."""
        return geometries if self.unit == 1 else shapely.transform(geometries, lambda rows: rows * self.unit)


def _typical_length(conics: Conics) -> float:
    """The lower quartile of the edges' shortest arcs, which does not grow with the window."""
    if len(conics.edge) == 0:
        return 0
    firsts = np.flatnonzero(np.diff(conics.edge, prepend=-1))
    return float(np.quantile(np.minimum.reduceat(np.abs(conics.end - conics.start), firsts), 0.25))


def _positive(tolerance: Any) -> float:
    if isinstance(tolerance, numbers.Real | Decimal) and not isinstance(tolerance, bool):
        try:
            if 0 < float(tolerance) < math.inf:
                return float(tolerance)
        except (OverflowError, ValueError):
            pass
    raise InputError(f"tolerance must be a positive, finite number, not {reprlib.repr(tolerance)}")


def _checked(arcs: Arcs, edge_count: int) -> tuple[Indices, Floats]:
    """The edges and weights, once it is sure that compiled code can rely on the arcs."""
    edge, weight = np.ascontiguousarray(arcs.edge, np.intp), np.ascontiguousarray(arcs.weight, np.float64)
    count = len(edge)
    if [np.shape(column) for column in arcs] != [(count,), *[(count, 2)] * 3, (count,)]:
        raise PluginError("the plugin's arcs have columns of unlike lengths")
    if count and not (edge.min() >= 0 and edge.max() < edge_count):
        raise PluginError("the plugin's arcs name an edge that does not exist")
    if count and not (weight.min() > 0 and weight.max() < math.inf):
        raise PluginError("the plugin's arcs have weights that are not positive and finite")
    return edge, weight
