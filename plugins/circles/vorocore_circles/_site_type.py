"""The kind "circles": answers the protocol from the exact predicates and the filter."""

from gmpy2 import mpq

from vorocore.protocol import INFINITE, EdgeConflict, Point
from vorocore_circles import _exact
from vorocore_circles._geometry import CircleGeometry


class Circles(CircleGeometry):
    """Circles under the signed distance |p − centre| − r: the Apollonius diagram."""

    kind = "circles"

    def filter(self) -> object:
        return self._filter.capsule()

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
        return _exact.in_circle(circles[a], circles[b], circles[c], circles[q])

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
        differs = _exact.middle_differs(circles[a], circles[b], circles[c], circles[d], circles[q], end)
        return EdgeConflict.of(start, end, differs)

    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        if INFINITE in (c, d) or c == d:
            return False
        return _exact.is_degenerate(self._circles[a], self._circles[b], self._circles[c], self._circles[d])
