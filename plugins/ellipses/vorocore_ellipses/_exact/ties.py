"""Proofs of equality. Each may fail, but succeeds on a true tie once the precision suffices."""

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from vorocore_ellipses._exact.balls import Vector, have_one_root, precision, rising, sign
from vorocore_ellipses._exact.distance import cosine_and_sine, cover, foot, measure
from vorocore_ellipses._exact.ellipse import Ellipse
from vorocore_ellipses._exact.resultants import (
    distance_polynomial,
    medial_polynomial,
    placed,
    vertex_polynomial,
)


def side_of_bisector(a: Ellipse, b: Ellipse, x: fmpq, y: fmpq) -> int:
    """The sign of the point's distance to a less that to b."""
    first, second = a.side(x, y), b.side(x, y)
    if first != second or first == 0:
        return int(first > second) - int(first < second)
    for bits in rising(128):
        with precision(bits):
            to_a, to_b = (measure(site.balls(), (arb(x), arb(y))).distance for site in (a, b))
            if side := sign(to_a - to_b):
                return side
            both = to_a.union(to_b)
            if have_one_root((distance_polynomial(site, x, y) for site in (a, b)), both * both):
                return 0
    raise AssertionError


def are_mirrored(a: Ellipse, b: Ellipse, c: Ellipse, q: Ellipse) -> bool:
    """Whether one reflection swaps a with b and c with q. All their vertices then lie on the mirror."""
    nx, ny = b.x - a.x, b.y - a.y
    square = nx * nx + ny * ny
    if square == 0 or (a.a, a.b, c.a, c.b) != (b.a, b.b, q.a, q.b):
        return False

    def reflected(x: fmpq, y: fmpq) -> tuple[fmpq, fmpq]:
        share = 2 * (x * nx + y * ny) / square
        return x - share * nx, y - share * ny

    for site, image in (a, b), (c, q):
        x, y = reflected(site.cos, site.sin)
        if not site.is_round and x * image.sin != y * image.cos:
            return False
    return reflected(c.x - a.x, c.y - a.y) == (q.x - b.x, q.y - b.y)


def are_one_vertex(a: Ellipse, b: Ellipse, c: Ellipse, q: Ellipse, region: Vector) -> bool:
    """Whether a vertex of a, b and c is one of a, b and q, given that both lie in the region.

    Each normal of a meets the bisector of a and b once at most, so it is enough that their feet are equal.
    """
    low, high, along, across = foot(a.balls(), region)
    facing = along or 1  # keeps the foot away from the point that t leaves out
    if not along:
        if not low > 0:
            return False
        high = (1 / low).upper()
    polynomials = [vertex_polynomial(a, b, other, facing) for other in (c, q)]
    if across:
        return have_one_root(polynomials, facing * across * low.union(high))
    if low == 0:
        return have_one_root(polynomials, high.union(-high))
    # On the medial axis the feet could be t and −t. If b's cover of the axis ends at that t too, both
    # vertices are that end.
    ends = [sign(cover(a.balls(), facing * cosine_and_sine(t)[0], b.balls())) for t in (low, high)]
    if ends[0] * ends[1] >= 0:
        return False
    medial = medial_polynomial(a, placed(b, a, facing), fmpq_poly([1, 0, -1]), fmpq_poly([1, 0, 1]))
    mirrored = [polynomial(fmpz_poly([0, -1])) for polynomial in polynomials]
    return have_one_root([*polynomials, *mirrored, medial], low.union(high))
