"""Where the vertices and edges of circles lie. Nothing here decides the graph."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpq, sqrt

from vorocore.protocol import INFINITE, Arcs, Floats, Ids, Sites, SiteType, Window
from vorocore_circles import _exact
from vorocore_circles._filter import Filter
from vorocore_circles._hyperbolas import Hyperbolas

_OUTLINE_POINTS = 65


class _ExactCircles(dict[int, Any]):
    """Circles by id, converted when first asked for. INFINITE gives None."""

    def __init__(self, exact: Callable[[int], tuple[Fraction, ...]]) -> None:
        super().__init__({INFINITE: None})
        self._exact = exact

    def __missing__(self, site: int) -> _exact.Circle:
        x, y, r = map(mpq, self._exact(site))
        self[site] = circle = x, y, r
        return circle


class CircleGeometry(SiteType):
    columns = ("x", "y", "r")

    def __init__(self, sites: Sites) -> None:
        super().__init__(sites)
        self._circles = _ExactCircles(sites.exact)
        self._filter = Filter()

    def added(self, start: int, stop: int) -> None:
        self._filter.store(
            start, self.sites.values[start:stop], self.sites.rounded[start:stop].view(np.uint8)
        )

    def removed(self, site: int) -> None:
        self._circles.pop(site, None)

    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        return _exact.vertex(self._circles[a], self._circles[b], self._circles[c], bits + 2)

    def vertices(self, triples: Ids, origin: tuple[float, float]) -> Floats:
        result = self._filter.vertices(np.ascontiguousarray(triples), *origin)
        unsure = np.isnan(result[:, 0])
        result[unsure] = super().vertices(triples[unsure], origin)
        return result

    def arcs(self, edges: Ids, starts: Floats, ends: Floats, window: Window) -> Arcs:
        hyperbolas = self._hyperbolas(edges[:, :2], window.origin)
        first, last = hyperbolas.parameters(starts, -np.inf), hyperbolas.parameters(ends, np.inf)
        # A vertex beyond the range of doubles may lie towards either end of the bisector.
        for edge in np.flatnonzero(np.isinf(starts).any(axis=1)):
            a, b, _, d = edges[edge].tolist()
            first[edge] = np.inf if self._is_left(a, b, self.precise_vertex(a, d, b, 64)) else -np.inf
        for edge in np.flatnonzero(np.isinf(ends).any(axis=1)):
            a, b, c, _ = edges[edge].tolist()
            last[edge] = np.inf if self._is_left(a, b, self.precise_vertex(a, b, c, 64)) else -np.inf
        return hyperbolas.arcs(first, last, window)

    def _is_left(self, a: int, b: int, point: tuple[Fraction, ...]) -> bool:
        (xa, ya, _), (xb, yb, _) = self.sites.exact(a), self.sites.exact(b)
        return (xb - xa) * (point[1] - ya) > (yb - ya) * (point[0] - xa)

    def _hyperbolas(self, pairs: Ids, origin: tuple[float, float]) -> Hyperbolas:
        rows = self._filter.hyperbolas(np.ascontiguousarray(pairs), *origin)
        for index in np.flatnonzero(np.isnan(rows[:, 0])):
            a, b = (self._circles[site] for site in pairs[index].tolist())
            p, x, y, w = _exact.row(a, b)
            length = sqrt(x * x + y * y)
            middle = a[0] + x / 2 - mpq(origin[0]), a[1] + y / 2 - mpq(origin[1])
            rows[index] = [float(value) for value in (*middle, x / length, y / length, -w / 2, sqrt(p) / 2)]
        return Hyperbolas(rows)

    def distances(self, sites: Ids, points: Floats) -> Floats:
        x, y, r = self.sites.values[sites].T
        result: Floats = np.hypot(points[:, 0] - x, points[:, 1] - y) - r
        return result

    def bounds(self, sites: Ids) -> Floats:
        rows = self.sites.values[sites]
        reach = np.maximum(rows[:, 2:], 0)
        return np.hstack([rows[:, :2] - reach, rows[:, :2] + reach])

    def outlines(self, sites: Ids) -> Floats:
        rows = self.sites.values[sites][:, None, :]
        turns = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS)
        result: Floats = rows[..., :2] + np.maximum(rows[..., 2:], 0) * np.c_[np.cos(turns), np.sin(turns)]
        return result
