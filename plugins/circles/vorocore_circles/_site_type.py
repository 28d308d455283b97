"""The kind "circles": answers the protocol from the exact predicates and the filter."""

import numpy as np
from gmpy2 import mpq

from vorocore import InputError
from vorocore.protocol import INFINITE, EdgeConflict, Point, Sites
from vorocore_circles import _classic, _eigen, _exact
from vorocore_circles._filter import Filter
from vorocore_circles._geometry import CircleGeometry

# The test of a vertex, and of an edge's middle. Anton, Mioc and Gold give none for edges.
_FAMILIES = {
    "nd": (_exact.vertex_side, _exact.middle_differs),
    "classic": (_classic.vertex_side, _classic.middle_differs),
    "eigen": (_eigen.vertex_side, _classic.middle_differs),
}


class Circles(CircleGeometry):
    """Circles under the signed distance |p − centre| − r: the Apollonius diagram."""

    kind = "circles"

    def __init__(self, sites: Sites, predicates: str = "nd") -> None:
        if not isinstance(predicates, str) or predicates not in _FAMILIES:
            raise InputError(f"predicates must be one of {', '.join(_FAMILIES)}, not {predicates!r}")
        super().__init__(sites)
        self._filter, self._family = Filter(), predicates
        self._vertex_side, self._middle_differs = _FAMILIES[predicates]

    def added(self, start: int, stop: int) -> None:
        self._filter.store(
            start, self.sites.values[start:stop], self.sites.rounded[start:stop].view(np.uint8)
        )

    def filter(self) -> object | None:
        # It is made of Millman's formulas, and would leave another family nothing to decide.
        return self._filter.capsule() if self._family == "nd" else None

    def stage_counts(self) -> dict[str, dict[str, int]]:
        return self._filter.stage_counts() if self.use_filter and self._family == "nd" else {}

    def side_of_bisector(self, a: int, b: int, point: Point) -> int:
        return _exact.side_of_bisector(self._circles[a], self._circles[b], mpq(point[0]), mpq(point[1]))

    def hides(self, a: int, q: int) -> bool:
        outer, inner = self._circles[a], self._circles[q]
        return a < q if outer == inner else _exact.contains(outer, inner)

    def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
        circles = self._circles
        for site in (a, b, c):
            if _exact.power(circles[site], circles[q]) <= 0:
                return self.hides(q, site)
        four = circles[a], circles[b], circles[c], circles[q]
        side = self._vertex_side(*four)
        return side < 0 if side else _exact.wins_tie(*four)

    def existence(self, a: int, b: int, c: int) -> bool:
        return _exact.existence(self._circles[a], self._circles[b], self._circles[c])

    def edge_conflict_type(
        self, a: int, b: int, c: int, d: int, q: int, start: bool, end: bool
    ) -> EdgeConflict:
        circles = self._circles
        # With neither end destroyed, a circle that is nested with q hides it.
        nested = any(
            _exact.power(circles[site], circles[q]) <= 0 for site in ((a, b) if end else (a, b, c, d))
        )
        if start != end or nested:
            return EdgeConflict.of(start, end)
        differs = self._middle_differs(circles[a], circles[b], circles[c], circles[d], circles[q], end)
        return EdgeConflict.of(start, end, differs)

    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        if INFINITE in (c, d) or c == d:
            return False
        # d touches the circle of the vertex (a, b, c), and does so between a and b.
        four = self._circles[a], self._circles[b], self._circles[c], self._circles[d]
        return bool(_exact.casey(*four)[0] < 0 and self._vertex_side(*four) == 0)
