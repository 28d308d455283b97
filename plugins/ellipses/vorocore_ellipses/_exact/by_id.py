"""The exact predicates for the sites of one diagram, which may be nested or cross."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations

import numpy as np
from flint import arb

from vorocore.errors import InputError, UnsupportedError
from vorocore.protocol import INFINITE, Point, Sites
from vorocore_ellipses._exact.balls import Vector, middle, power_of_two, precision, rational, rising
from vorocore_ellipses._exact.ellipse import Ellipse
from vorocore_ellipses._exact.predicates import Predicates
from vorocore_ellipses._exact.ties import side_of_bisector
from vorocore_ellipses._exact.vertex import Enclosure, enclosure_near
from vorocore_ellipses._kernel import Kernel
from vorocore_ellipses._relation import CROSSING, Relation

_REMEMBERED = 4096


class ExactEllipses:
    def __init__(self, sites: Sites, kernel: Kernel) -> None:
        self._ellipse = lru_cache(_REMEMBERED)(partial(_ellipse, sites))
        self._predicates = Predicates(partial(_guess, sites, kernel))
        self.stages: dict[str, Counter[str]] = {}

    def _or_infinite(self, site: int) -> Ellipse | None:
        return None if site == INFINITE else self._ellipse(site)

    @contextmanager
    def _counted(self, predicate: str) -> Iterator[None]:
        before = self._predicates.resultant_tests
        yield
        stage = "arb" if self._predicates.resultant_tests == before else "resultant"
        self.stages.setdefault(predicate, Counter())[stage] += 1

    def relation(self, a: int, b: int) -> Relation:
        return self._predicates.relation(self._ellipse(a), self._ellipse(b))

    def hides(self, a: int, q: int) -> bool:
        outer, inner = self._ellipse(a), self._ellipse(q)
        if outer.rank < inner.rank:
            return False
        relation = self._predicates.relation(outer, inner)
        return a < q if relation == Relation.EQUAL else relation == Relation.CONTAINS

    def _are_nested(self, a: int, b: int) -> bool:
        if INFINITE in (a, b):
            return False
        relation = self.relation(a, b)
        if relation == Relation.CROSSES:
            raise InputError(CROSSING, (a, b))
        return relation != Relation.PROPER

    def side_of_bisector(self, a: int, b: int, point: Point) -> int:
        return side_of_bisector(self._ellipse(a), self._ellipse(b), rational(point[0]), rational(point[1]))

    def existence(self, a: int, b: int, c: int) -> bool:
        if any(self._are_nested(*pair) for pair in combinations((a, b, c), 2)):
            return False
        return c == INFINITE or self._predicates.vertex(*map(self._ellipse, (a, b, c))) is not None

    def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
        with self._counted("in_circle"):
            for site in (a, b, c):
                if self._are_nested(site, q):
                    return self.hides(q, site)
            ellipse = self._ellipse
            return self._predicates.in_circle(ellipse(a), ellipse(b), self._or_infinite(c), ellipse(q))

    def middle_differs(self, a: int, b: int, c: int, d: int, q: int, ends: bool) -> bool:
        if self._are_nested(a, q) or self._are_nested(b, q):
            return False
        second, third, fourth = map(self._or_infinite, (b, c, d))
        return self._predicates.middle_differs(
            self._ellipse(a), second, third, fourth, self._ellipse(q), ends
        )

    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        with self._counted("is_degenerate"):
            if INFINITE in (c, d) or c == d:
                return False
            return self._predicates.is_degenerate(*map(self._ellipse, (a, b, c, d)))

    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        vertex = self._predicates.existing_vertex(*map(self._ellipse, (a, b, c)))
        return _rounded(vertex.enclosure(next(enough for enough in rising() if enough >= bits + 2)))

    def vertex_near(
        self, sites: tuple[int, ...], x: float, y: float, bits: int
    ) -> tuple[Fraction, Fraction, Fraction]:
        """The same for sites that may cross, given about where it is."""
        with precision(2 * bits + 256):
            found = enclosure_near([self._ellipse(site).balls() for site in sites], (arb(x), arb(y)))
            if found and found.distance.rad() < (abs(x) + abs(y) + abs(found.distance)) * power_of_two(
                -bits - 4
            ):
                return _rounded(found)
        raise UnsupportedError("this vertex, where ellipses cross, is known only to the precision of doubles")

    def bitangent_angle(self, a: int, b: int) -> float:
        x, y = self._predicates.bitangent(self._ellipse(a), self._ellipse(b)).normal(64)
        return math.atan2(float(y), float(x))


def _ellipse(sites: Sites, site: int) -> Ellipse:
    ellipse = Ellipse.of(sites.exact(site))
    ellipse.id = site
    return ellipse


def _guess(sites: Sites, kernel: Kernel, a: Ellipse, b: Ellipse, c: Ellipse) -> Vector | None:
    x0, y0 = sites.values[a.id, :2].tolist()
    x, y, _ = kernel.vertices(np.array([[a.id, b.id, c.id]], dtype=np.int32), x0, y0, math.inf)[0].tolist()
    if not math.isfinite(x + y):
        return None
    with precision(256):
        return (arb(x0) + x).mid(), (arb(y0) + y).mid()


def _rounded(enclosure: Enclosure) -> tuple[Fraction, Fraction, Fraction]:
    """The middles, but zero for what may be zero, so that symmetric input gives plain numbers."""
    x, y, distance = (
        Fraction(0) if ball.contains(0) else middle(ball) for ball in (*enclosure.point, enclosure.distance)
    )
    return x, y, distance
