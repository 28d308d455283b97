"""Where the vertices and edges of circles lie. Nothing here decides the graph."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpq

from vorocore.protocol import INFINITE, Arcs, Floats, Ids, Sites, SiteType, Window
from vorocore_circles import _exact
from vorocore_circles._coordinates import find_vertices, trace_edges
from vorocore_circles._hyperbolas import precise_arcs


class _ExactCircles(dict[int, Any]):
    """Circles by id, converted when first asked for. INFINITE gives None."""

    def __init__(self, exact: Callable[[int], tuple[Fraction, ...]]) -> None:
        super().__init__({INFINITE: None})
        self._exact = exact

    def __missing__(self, site: int) -> _exact.Circle:
        x, y, r = map(mpq, self._exact(site))
        self[site] = circle = x, y, r
        return circle


def _residual(true: Fraction, rounded: float) -> float:
    (a, b), (c, d) = true.as_integer_ratio(), rounded.as_integer_ratio()
    return (a * d - c * b) / (b * d)


class CircleGeometry(SiteType):
    columns = ("x", "y", "r")

    def __init__(self, sites: Sites) -> None:
        super().__init__(sites)
        self._circles = _ExactCircles(sites.exact)
        self._known_residuals = np.empty((0, 3))

    def removed(self, site: int) -> None:
        self._circles.pop(site, None)

    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        return _exact.vertex(self._circles[a], self._circles[b], self._circles[c], bits + 2)

    def _residuals(self) -> Floats | None:
        """What rounding took from each site's numbers."""
        values, known = self.sites.values, len(self._known_residuals)
        if not self.sites.rounded.any():
            return None
        if known < len(values):
            rows = np.concatenate([self._known_residuals, np.zeros((len(values) - known, 3))])
            sites = known + np.flatnonzero(self.sites.rounded[known:])
            pairs = zip(sites.tolist(), values[sites].tolist(), strict=True)
            rows[sites] = np.reshape(
                [list(map(_residual, self.sites.exact(site), row)) for site, row in pairs], (-1, 3)
            )
            self._known_residuals = rows
        return self._known_residuals

    def vertices(self, triples: Ids, origin: tuple[float, float]) -> Floats:
        rounded = self.sites.rounded.view(np.uint8)
        result = find_vertices(
            self.sites.values, rounded, np.ascontiguousarray(triples), origin, self._residuals()
        )
        unsure = np.flatnonzero(np.isnan(result[:, 0]))
        result[unsure] = super().vertices(triples[unsure], origin)
        return result

    def arcs(self, edges: Ids, starts: Floats, ends: Floats, window: Window) -> Arcs:
        def precisely(index: int) -> list[list[float]]:
            a, b, c, d = (self._circles[site] for site in edges[index].tolist())
            return precise_arcs(a, b, c, d, window)

        rounded = self.sites.rounded.view(np.uint8)
        starts, ends = np.ascontiguousarray(starts), np.ascontiguousarray(ends)
        return Arcs(
            *trace_edges(
                self.sites.values, rounded, edges, starts, ends, window, precisely, self._residuals()
            )
        )

    def distances(self, sites: Ids, points: Floats) -> Floats:
        x, y, r = self.sites.values[sites].T
        result: Floats = np.hypot(points[:, 0] - x, points[:, 1] - y) - r
        return result

    def bounds(self, sites: Ids) -> Floats:
        x, y, r = self.sites.values.take(sites, axis=0).T
        reach = np.maximum(r, 0)
        return np.stack([x - reach, y - reach, x + reach, y + reach]).T

    def outlines(self, sites: Ids) -> Floats:
        rows = self.sites.values[sites]
        return self.balls(np.column_stack([rows[:, :2], np.maximum(rows[:, 2], 0)]))
