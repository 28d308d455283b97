from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats, Ids, Window

class Kernel:
    def capsule(self) -> object: ...
    def set_scale(self, scale: float) -> None:
        """The power of two by which lengths are multiplied inside. It is fixed once there is a site."""

    def add(
        self,
        start: int,
        rows: Floats,
        rounded: NDArray[np.uint8],
        exact_turn: Callable[[float], tuple[float, float]],
    ) -> None: ...
    def expose_all(self, sites: Ids, trust_doubles: bool) -> Ids:
        """Start the index anew with sites that are proved to form proper pairs, and return the others."""

    def expose(self, site: int, exposed: bool) -> None: ...
    def relation(self, a: int, b: int) -> int:
        """A `Relation`, or a negative number if doubles do not prove one."""

    def overlapping(self, site: int) -> list[tuple[int, int]]:
        """The exposed sites that may overlap this one, each with its relation, up to one that holds it."""

    def enclosed(self, a: int, b: int) -> list[int]:
        """The exposed sites that may lie in the convex hull of two."""

    def lookalikes(self, site: int) -> tuple[int, list[int]]:
        """Of the exposed sites that equal this one but for rounding: the one that stands for all, and all."""

    def challenge_nearest(
        self, points: Floats, nearest: Ids, entrants: NDArray[np.uint8]
    ) -> list[tuple[int, int]]:
        """Put provably nearer entrants into `nearest`. Returns each (row, entrant) that is left in doubt."""

    def distances(self, sites: Ids, points: Floats) -> Floats: ...
    def major_axes(self, sites: Ids) -> Floats: ...
    def medial_point(self, site: int, cosine: float) -> tuple[float, float]: ...
    def free_cosine(self, site: int, other: int) -> float:
        """A point of the site's medial axis that the other does not cover, or NaN."""

    def vertices(self, triples: Ids, x0: float, y0: float, accuracy: float) -> Floats:
        """NaN where this relative accuracy is not proved."""

    def bitangent_angles(self, pairs: Ids) -> Floats:
        """Where the arc of normals that the second site takes from the first starts and ends, or NaN."""

    def normal_angles(self, sites: Ids, offsets: Floats) -> Floats: ...
    def trace(self, pairs: Ids, angles: Floats, ends: Floats, window: Window, may_cross: bool) -> Floats:
        """Rows (stretch, start, end, bulge, weight). `ends` count from the first site's centre."""

    def cell(self, site: int, others: list[int], probes: list[float]) -> Floats:
        """The pieces of a cell's outline. It looks closely at the other sites, and along the probes."""
