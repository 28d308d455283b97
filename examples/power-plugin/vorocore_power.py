"""The power (Laguerre) diagram, as a plugin for vorocore in plain Python.

The power of a point p with a circle is |p − centre|² − r². Lift each circle to the height
z = x² + y² − r², and the diagram is the dual of the lower convex hull. So every predicate asks on which
side of a lifted line or plane a lifted site lies, which fractions answer exactly.

To break ties, the site with the largest (x, y) among those that matter sinks a little. That site is a
corner of whatever is tied, so a site whose cell would have no area comes out hidden.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from vorocore import InputError
from vorocore.plugins import hookimpl
from vorocore.protocol import INFINITE, Arcs, EdgeConflict, Floats, Ids, Point, Sites, SiteType, Window


class Lifted(NamedTuple):
    x: Fraction
    y: Fraction
    z: Fraction

    def power(self, x: Fraction, y: Fraction) -> Fraction:
        return x * (x - 2 * self.x) + y * (y - 2 * self.y) + self.z


def turn(a: Lifted, b: Lifted, c: Lifted) -> Fraction:
    """Positive if the centres turn anticlockwise. Degree 2."""
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)


def along(a: Lifted, b: Lifted, c: Lifted) -> Fraction:
    """Positive if c lies to the same side of a as b does. Degree 2."""
    return (b.x - a.x) * (c.x - a.x) + (b.y - a.y) * (c.y - a.y)


def height(q: Lifted, corners: Sequence[Lifted]) -> tuple[Fraction, Fraction]:
    """How far q is above the line or plane of the corners, and how that changes in a tie. Degree 4.

    Both are scaled by a positive number. Three corners are anticlockwise; two are in line with q.
    """
    if len(corners) == 2:
        a, b = corners
        weights = [along(b, a, q), along(a, b, q)]
    else:
        a, b, c = corners
        weights = [turn(q, b, c), turn(a, q, c), turn(a, b, q)]
    terms = [(q, sum(weights, Fraction())), *((p, -w) for p, w in zip(corners, weights, strict=True) if w)]
    return sum((site.z * factor for site, factor in terms), Fraction()), -max(terms)[1]


class Power(SiteType):
    """Circles under the power |p − centre|² − r²: the Laguerre diagram, whose edges are straight."""

    kind = "power"
    columns = ("x", "y", "r")

    def __init__(self, sites: Sites) -> None:
        super().__init__(sites)
        self.lifted: dict[int, Lifted] = {}

    def added(self, start: int, stop: int) -> None:
        for site in range(start, stop):
            x, y, r = self.sites.exact(site)
            if r < 0:
                raise InputError("r is negative", [site])
            self.lifted[site] = Lifted(x, y, x * x + y * y - r * r)

    # Predicates

    def side_of_bisector(self, a: int, b: int, point: Point) -> int:
        gap = self.lifted[a].power(*point) - self.lifted[b].power(*point)
        return (gap > 0) - (gap < 0)

    def hides(self, a: int, q: int) -> bool:
        first, second = self.lifted[a], self.lifted[q]
        return first[:2] == second[:2] and (first.z, a) < (second.z, q)

    def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
        sites = [site for site in (a, b, c) if site != INFINITE]
        corners, new = [self.lifted[site] for site in sites], self.lifted[q]
        if new in corners:
            return q < sites[corners.index(new)]
        if c == INFINITE and (side := turn(corners[0], corners[1], new)):
            return side > 0
        return height(new, corners) < (Fraction(), Fraction())

    def existence(self, a: int, b: int, c: int) -> bool:
        if c == INFINITE:
            return self.lifted[a][:2] != self.lifted[b][:2]
        return turn(self.lifted[a], self.lifted[b], self.lifted[c]) > 0

    def edge_conflict_type(
        self, a: int, b: int, c: int, d: int, q: int, start: bool, end: bool
    ) -> EdgeConflict:
        # q wins a half-plane, so a straight edge fares as its ends do. Only when all the centres are in
        # line does the last cell open over half the horizon, and q can take just the middle of that.
        if b != INFINITE or c != d:
            return EdgeConflict.of(start, end)
        inwards = along(self.lifted[a], self.lifted[c], self.lifted[q])
        return EdgeConflict.of(start, end, inwards > 0 if end else inwards < 0)

    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        if INFINITE in (c, d):
            return False
        return height(self.lifted[d], [self.lifted[site] for site in (a, b, c)])[0] == 0

    # Geometry

    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        p, q, r = self.lifted[a], self.lifted[b], self.lifted[c]
        scale = 2 * turn(p, q, r)
        x = ((q.z - p.z) * (r.y - p.y) - (r.z - p.z) * (q.y - p.y)) / scale
        y = ((r.z - p.z) * (q.x - p.x) - (q.z - p.z) * (r.x - p.x)) / scale
        return x, y, p.power(x, y)

    def arcs(self, edges: Ids, starts: Floats, ends: Floats, window: Window) -> Arcs:
        traced = {index: self._trace(edge, window) for index, edge in enumerate(edges.tolist())}
        inside = [index for index, points in traced.items() if points]
        points = np.array([traced[index] for index in inside]).reshape(-1, 2, 2)
        return Arcs.straight(np.array(inside, dtype=np.intp), points[:, 0], points[:, 1])

    def _trace(self, edge: list[int], window: Window) -> list[tuple[float, float]]:
        """The ends of the part of an edge that is near the window, if there is one."""
        a, b, c, d = edge
        p, q = self.lifted[a], self.lifted[b]
        x0, y0 = map(Fraction, window.origin)
        x, y = x0 + Fraction(window.centre[0]), y0 + Fraction(window.centre[1])
        dx, dy = q.x - p.x, q.y - p.y
        square = dx * dx + dy * dy
        reach = Fraction(2 * window.half_side) / max(abs(dx), abs(dy))
        across = (q.power(x, y) - p.power(x, y)) / (2 * square)
        x, y = x + across * dx, y + across * dy  # the bisector is (x − t dy, y + t dx)

        def parameter(first: int, second: int, third: int, at_infinity: float) -> Fraction | float:
            if INFINITE in (first, second, third):
                return at_infinity
            vx, vy, _ = self.precise_vertex(first, second, third, 0)
            return ((vy - y) * dx - (vx - x) * dy) / square

        start, end = max(-reach, parameter(a, d, b, -math.inf)), min(reach, parameter(a, b, c, math.inf))
        if start > end or abs(across) > reach:
            return []
        return [(float(x - x0 - t * dy), float(y - y0 + t * dx)) for t in (start, end)]

    def distances(self, sites: Ids, points: Floats) -> Floats:
        x, y, r = self.sites.values[sites].T
        powers: Floats = (points[:, 0] - x) ** 2 + (points[:, 1] - y) ** 2 - r**2
        return powers

    def bounds(self, sites: Ids) -> Floats:
        rows = self.sites.values[sites]
        return np.hstack([rows[:, :2] - rows[:, 2:], rows[:, :2] + rows[:, 2:]])

    def outlines(self, sites: Ids) -> Floats:
        return super().balls(self.sites.values[sites])

    def balls(self, vertices: Floats) -> Floats:
        return super().balls(np.column_stack([vertices[:, :2], np.sqrt(np.abs(vertices[:, 2]))]))


@hookimpl
def vorocore_site_types() -> list[type[SiteType]]:
    return [Power]


@hookimpl
def vorocore_benchmarks() -> list[object]:
    from vorocore.bench import Workload

    return [Workload("power-random", "power", lambda n, rng: rng.uniform(0, [1, 1, n**-0.5], (n, 3)))]
