"""How two ellipses lie to each other, and their outer common tangents.

Both are read off the gap H₂(u) − H₁(u) between their support functions. Where it is positive, the second
ellipse takes the far end of the first one's normal u. A proper pair has one such arc of directions.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import cast

from flint import acb, arb, fmpq, fmpq_poly

from vorocore_ellipses._exact.balls import (
    Vector,
    have_one_root,
    length,
    middle,
    precision,
    rational,
    rising,
    sign,
    strict_sign,
)
from vorocore_ellipses._exact.ellipse import Ellipse
from vorocore_ellipses._exact.resultants import bitangent_polynomial, bitangent_terms
from vorocore_ellipses._relation import Relation

Direction = tuple[fmpq, fmpq]


def gap(first: Ellipse, second: Ellipse, u: Vector) -> arb:
    return second.balls().support(u) - first.balls().support(u)


def unit(direction: Direction | Vector) -> Vector:
    x, y = arb(direction[0]), arb(direction[1])
    size = length(x, y)
    return x / size, y / size


def _between(low: arb, high: arb) -> fmpq:
    return rational(middle(low) + middle(low.rad()) + middle(high) - middle(high.rad())) / 2


class Pair:
    def __init__(self, first: Ellipse, second: Ellipse) -> None:
        self.first, self.second = first, second
        self._normals: dict[int, list[Vector]] = {}
        if first.rank == second.rank:
            self.relation = Relation.EQUAL
            return
        # Directions are ±(t, 1) sheared, so that the one which this leaves out is no root.
        t = fmpq_poly([0, 1])
        for self._shear in range(5):
            self._quartic = bitangent_polynomial(first, second, t, 1 + self._shear * t)
            if self._quartic.degree() == 4:
                break
        roots = self._outer_roots(64)
        # One direction between each two roots and the next, in clockwise order.
        between = [_between(low, high) for (low, _), (high, _) in pairwise(roots)]
        half = [(fmpq(-1), fmpq(-self._shear)), *((t, 1 + self._shear * t) for t in between)]
        self._samples = half + [(-x, -y) for x, y in half]
        self._signs = [self._gap_sign(sample) for sample in self._samples]
        if len(set(self._signs)) == 1:
            self.relation = Relation.INSIDE if self._signs[0] > 0 else Relation.CONTAINS
        elif first.a == 0 or second.a == 0 or sum(times for _, times in roots) == 2:
            self.relation = Relation.PROPER
        else:
            self.relation = Relation.CROSSES

    def _gap_sign(self, direction: Direction) -> int:
        return strict_sign(lambda _: gap(self.first, self.second, (arb(direction[0]), arb(direction[1]))))

    def _outer_roots(self, bits: int) -> list[tuple[arb, int]]:
        """The ascending slopes at which the gap vanishes for u or −u, each with its multiplicity."""
        while True:
            with precision(2 * bits):
                found = cast(list[tuple[acb, int]], self._quartic.complex_roots())  # the stubs omit `times`
                roots = [(z.real, times) for z, times in found if z.imag == 0]
                roots.sort(key=lambda root: root[0].mid())
                sides = [self._outer_sign(t) for t, _ in roots]
                if all(sides) and all(low.upper() < high.lower() for (low, _), (high, _) in pairwise(roots)):
                    return [root for root, side in zip(roots, sides, strict=True) if side > 0]
            bits *= 2

    def _outer_sign(self, t: arb) -> int:
        if self.first.a == 0 or self.second.a == 0:  # a point's inner and outer tangents are the same
            return 1
        a, b, offset = bitangent_terms(self.first, self.second, t, 1 + self._shear * t)
        return sign(a + b - offset)

    def direction(self, gap_sign: int) -> Direction:
        """One in which the gap has this sign."""
        return self._samples[self._signs.index(gap_sign)]

    def normal(self, end: bool, bits: int) -> Vector:
        """The unit normal at which the arc of positive gaps ends, going anticlockwise, or starts."""
        if bits not in self._normals:
            with precision(2 * bits):
                half = [unit((t, 1 + self._shear * t)) for t, _ in self._outer_roots(bits)]
                normals = half + [(-x, -y) for x, y in half]  # each follows the sample of its index
            changes = list(pairwise([*self._signs, self._signs[0]]))
            self._normals[bits] = [normals[changes.index(change)] for change in ((1, -1), (-1, 1))]
        return self._normals[bits][end]


class Bitangent:
    """The far end of the bisector of a proper pair, to the left of a → b. A site's arc of b ends there."""

    def __init__(self, pair: Pair, a: Ellipse) -> None:
        self._pair, self._forwards = pair, pair.first is a
        self.a, self.b = a, pair.second if self._forwards else pair.first

    def normal(self, bits: int) -> Vector:
        return self._pair.normal(self._forwards, bits)

    def is_destroyed_by(self, q: Ellipse, tangents: Callable[[], Iterable["Bitangent"]]) -> bool:
        """The paper's DistanceFromBitangent. `tangents` gives the two of a and q.

        An ellipse that touches the line is nearer at the far end if it touches between a and b.
        """
        for bits in rising():
            with precision(2 * bits):
                u = self.normal(bits)
                if side := sign(gap(self.a, q, u)):
                    return side > 0
                if any(self._is_same(other, bits) for other in tangents()):
                    a, b, between = (_touching_place(site, u) for site in (self.a, self.b, q))
                    if side := sign((between - a) * (b - between)):
                        return side > 0
        raise AssertionError

    def _is_same(self, other: "Bitangent", bits: int) -> bool:
        x, y = (mine.union(its) for mine, its in zip(self.normal(bits), other.normal(bits), strict=True))
        t, one = fmpq_poly([0, 1]), fmpq_poly([1])
        if not (abs(y) > 0.5 or abs(x) > 0.5):
            return False
        slope, chart = (x / y, (t, one)) if abs(y) > 0.5 else (y / x, (one, t))
        return have_one_root((bitangent_polynomial(line.a, line.b, *chart) for line in (self, other)), slope)


def _touching_place(site: Ellipse, u: Vector) -> arb:
    """How far along the tangent with the normal u the site touches it."""
    (x, y), _ = site.balls().disc(site.balls().cosine(u))
    return y * u[0] - x * u[1]
