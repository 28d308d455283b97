"""The kind "rings"."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from vorocore.errors import InputError
from vorocore.protocol import Construction, Floats, Ids, Kind, SiteType
from vorocore_circles._rings._construction import RingCells
from vorocore_circles._site_type import Circles


class Rings(Kind):
    """Circles as curves, under the distance | |p − centre| − r |. They may cross and nest."""

    kind = "rings"
    columns = ("x", "y", "r")

    @cached_property
    def _discs(self) -> Circles:
        return Circles(self.sites)

    def construction(self, dual_graph: Callable[[SiteType], Construction]) -> Construction:
        return RingCells(self.sites, self.use_filter)

    def centres(self, rows: Floats) -> Floats:
        """The point of each ring that its insertion starts from, so that concentric rings sort too."""
        return rows[:, :2] + rows[:, 2:] * (0.79928, 0.60096)

    def added(self, start: int, stop: int) -> None:
        # The sign bit is also that of a negative radius too small for doubles.
        suspects = start + np.flatnonzero(np.signbit(self.sites.values[start:stop, 2]))
        if wrong := [site for site in suspects.tolist() if self.sites.exact(site)[2] < 0]:
            raise InputError('r is negative, which only the kind "circles" allows', wrong)

    def distances(self, sites: Ids, points: Floats) -> Floats:
        return np.abs(self._discs.distances(sites, points))

    def bounds(self, sites: Ids) -> Floats:
        return self._discs.bounds(sites)

    def outlines(self, sites: Ids) -> Floats:
        return self._discs.outlines(sites)
