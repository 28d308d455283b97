"""The kind "ellipses": answers the protocol from the exact predicates and the filter."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from vorocore.errors import InputError
from vorocore.protocol import INFINITE, Construction, EdgeConflict, Graph, Point, Sites, SiteType
from vorocore_ellipses._construction import EllipseDiagram
from vorocore_ellipses._geometry import EllipseGeometry

_MOST_HALVINGS = 50


class Ellipses(EllipseGeometry):
    """Ellipses under the signed Euclidean distance. `strict` refuses pairs that cross in four points."""

    kind = "ellipses"

    def __init__(self, sites: Sites, strict: bool = False) -> None:
        super().__init__(sites)
        if strict not in (True, False):
            raise InputError(f"strict must be True or False, not {strict!r}")
        self.strict = bool(strict)

    def construction(self, dual_graph: Callable[[SiteType], Construction]) -> Construction:
        return EllipseDiagram(self, dual_graph, self.strict)

    def filter(self) -> object:
        return self.kernel.capsule()

    def stage_counts(self) -> Mapping[str, Mapping[str, int]]:
        return self.exact.stages

    def side_of_bisector(self, a: int, b: int, point: Point) -> int:
        return self.exact.side_of_bisector(a, b, point)

    def hides(self, a: int, q: int) -> bool:
        return self.exact.hides(a, q)

    def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
        return self.exact.in_circle(a, b, c, q)

    def existence(self, a: int, b: int, c: int) -> bool:
        return self.exact.existence(a, b, c)

    def edge_conflict_type(
        self, a: int, b: int, c: int, d: int, q: int, start: bool, end: bool
    ) -> EdgeConflict:
        return EdgeConflict.of(start, end, start == end and self.exact.middle_differs(a, b, c, d, q, end))

    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        return self.exact.is_degenerate(a, b, c, d)

    def locate(self, q: int, near: int, graph: Graph) -> Sequence[int]:
        """Medial-axis location: halve q's axis towards a point that no site covers. The core checks it."""
        ends, coverers = [-1.0, 1.0], {}
        for _ in range(_MOST_HALVINGS):
            cosine = sum(ends) / 2
            near, is_covered = self._nearest_on_axis(q, cosine, near, graph)
            free = self.kernel.free_cosine(q, near)
            if not is_covered or math.isnan(free):
                return [near]
            side = int(free < cosine)  # each cover leaves one interval, which lies towards `free`
            ends[side], coverers[side] = cosine, near
            if not ends[0] < free < ends[1]:
                break
        return list(coverers.values())

    def _nearest_on_axis(self, q: int, cosine: float, near: int, graph: Graph) -> tuple[int, bool]:
        point = np.array([self.kernel.medial_point(q, cosine)])
        while True:
            others = graph.edges_of(near)[:, 1]
            sites = np.concatenate([[q, near], others[others != INFINITE]])
            distances = self.distances(sites, point.repeat(len(sites), axis=0))
            best = 1 + int(distances[1:].argmin())
            if not distances[best] < distances[1]:
                return near, bool(distances[1] < distances[0])
            near = int(sites[best])
