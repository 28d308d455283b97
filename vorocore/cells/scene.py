"""A diagram's edges as seen through one clip region."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells.chords import NO_CELL, Chords, Square
from vorocore.cells.clip import Clip, Region, overlap
from vorocore.cells.conics import Conics, Indices, Mask, Points, as_points, as_rows
from vorocore.errors import InputError
from vorocore.protocol import Borders, Floats, Ids, Window

MOST_POINTS = 50_000_000
_DEFAULT_SHARE_OF_CLIP = 1e-4
_DEFAULT_SHARE_OF_EDGE = 1e-3
_LARGEST_SHARE_OF_EDGE = 1 / 32  # however coarse the tolerance, so that small cells keep their shape
_FINEST_SHARE_OF_CLIP = 1e-13
_MEASURING_SHARE = 1e-10
# An arc across the clip's boundary is halved until its deviation has shrunk by this factor. The sliver
# that is then counted on one side only has shrunk by the factor to the power 3/2.
_CROSSING_SHARE = 1e-8


class Scene(NamedTuple):
    borders: Borders
    owners: Ids
    """For each site, the cell that it counts towards."""
    cell_count: int
    region: Region
    nearest: Callable[[Floats], Ids] | None
    """None if there are no sites."""


class View:
    """A scene in working coordinates: counted from an origin, and scaled if extreme.

    Both changes are exact for the clip region. The square is a little larger than it.
    """

    def __init__(self, scene: Scene, *, recentre: bool) -> None:
        self.scene = scene
        low, high = np.reshape(scene.region.bounds, (2, 2))
        centre = (low + high) / 2
        # Within a factor of two of the centre, subtracting it is exact (Sterbenz).
        self._origin = np.where(recentre & (high - low < np.abs(centre)), centre, 0.0)
        exponent = math.frexp((high - low).max())[1]
        self.unit = math.ldexp(1, max(exponent, -1000)) if abs(exponent) > 60 else 1.0
        self.clip = Clip(shapely.transform(scene.region, lambda rows: (rows - self._origin) / self.unit))
        self.size = float((high - low).max() / self.unit)
        middle = complex(*(centre - self._origin) / self.unit)
        self.square = Square(middle, 0.5317 * self.size + 16 * math.ulp(abs(middle)))
        self.rounding = 16 * math.ulp(np.abs([low, high]).max()) / self.unit
        self.cells = scene.owners[scene.borders.sides]

    def conics(self, tolerance: float, relative_tolerance: float) -> Conics:
        """The edges between different cells, as far as they can matter."""
        x0, y0 = self._origin.tolist()
        centre, reach = self.square.centre * self.unit, 1.1 * self.square.half_side * self.unit
        window = Window(
            (x0, y0), (centre.real, centre.imag), reach, tolerance * self.unit, relative_tolerance
        )
        arcs = self.scene.borders.arcs(window)
        start, end, bulge = (as_points(rows / self.unit) for rows in (arcs.start, arcs.end, arcs.bulge))
        conics = Conics(arcs.edge, start, end, bulge, arcs.weight)
        internal = self.cells[:, 0] == self.cells[:, 1]
        return conics.take(~internal[conics.edge]) if internal.any() else conics

    def drawing(self, tolerance: Any) -> tuple[Conics, Floats]:
        """The conics, and how far each may lie from the chords that stand for it."""
        if tolerance is None:
            limit, share = _DEFAULT_SHARE_OF_CLIP * self.size, _DEFAULT_SHARE_OF_EDGE
        elif isinstance(tolerance, numbers.Real | Decimal) and 0 < float(tolerance) < math.inf:
            limit, share = min(float(tolerance) / self.unit, self.size / 100), _LARGEST_SHARE_OF_EDGE
        else:
            raise InputError(f"tolerance must be a positive number, not {tolerance!r}")
        if limit < _FINEST_SHARE_OF_CLIP * self.size:
            finest = _FINEST_SHARE_OF_CLIP * self.size * self.unit
            raise InputError(
                f"tolerance {tolerance} is finer than doubles allow: the limit here is {finest:.1e}"
            )
        conics = self.conics(limit / 4, min(share / 4, 1e-3))
        lengths = np.bincount(conics.edge, np.abs(conics.end - conics.start))[conics.edge]
        limits = 0.75 * np.clip(share * lengths, _FINEST_SHARE_OF_CLIP * self.size, limit)
        points = np.sqrt(np.minimum(conics.deviations(), self.size) / limits)
        if points.sum() > MOST_POINTS and points[self.sees(conics)].sum() > MOST_POINTS:
            raise InputError(f"the tolerance calls for more than {MOST_POINTS:,} points: choose a larger one")
        return conics, limits

    def measuring(self) -> Conics:
        """The true edges, in arcs that are all but straight where they cross the clip's boundary."""
        conics = self.conics(_MEASURING_SHARE * self.size, _MEASURING_SHARE)
        conics = conics.refined(np.full(len(conics.edge), self.size / 100), self.sees)
        limits = np.maximum(_CROSSING_SHARE * conics.deviations(), 1e-18 * self.size)
        return conics.refined(limits, self.crosses_rim)

    def crosses_rim(self, conics: Conics) -> Mask:
        boxes = conics.boxes()
        near = ~self.clip.contains(boxes)
        near[near] = self.clip.meets(boxes[near])
        arcs = conics.take(near)
        corners = as_rows(np.stack([arcs.start, arcs.controls(), arcs.end, arcs.start], axis=1))
        near[near] = shapely.intersects(self.clip.rim, shapely.polygons(corners))
        return near

    def sees(self, conics: Conics) -> Mask:
        return overlap(conics.boxes(), self.square.bounds)

    def chords(self, conics: Conics) -> tuple[Chords, Indices]:
        """The conics' chords within the square, and the edge of each."""
        chosen, start, end = self.square.cut(conics.start, conics.end)
        edge = conics.edge[chosen]
        return Chords(start, end, self.cells.take(edge, axis=0)), edge

    def corner_cell(self, chords: Chords) -> int:
        """The cell that has the square's lower left corner, as these chords of all edges have it."""
        # Closed without the corner, that cell's area falls short by the whole square. That shows
        # clearly unless it covers most of the square, and then a poll finds it.
        areas = chords.joined(self.square.closing(chords, NO_CELL)).signed_areas(self.scene.cell_count)
        if areas.min() < -(self.square.half_side**2) / 4:
            return int(areas.argmin())
        steps = np.linspace(-0.9, 0.9, 7) * self.square.half_side
        poll = self.owners_at(self.square.centre + (steps + 1j * steps[:, None]).reshape(-1))
        cells, votes = np.unique(poll, return_counts=True)
        return int(cells[votes.argmax()])

    def owners_at(self, points: Points) -> Ids:
        assert self.scene.nearest is not None
        return self.scene.owners[self.scene.nearest(as_rows(points) * self.unit + self._origin)]

    def restored(self, geometries: NDArray[np.object_]) -> NDArray[np.object_]:
        """Back in the user's scale, for a view that was not recentred."""
        return geometries if self.unit == 1 else shapely.transform(geometries, lambda rows: rows * self.unit)
