"""Millman's degeneracy-proof predicates, in exact rationals: the specification of the filter.

A circle is (x, y, r), and None is the site at infinity. Seen from a finite circle a, another is the row
(p, x, y, w): its power with a, and the differences of their numbers. Inversion about a turns the rows
into circles (x, y, w) / p, and the vertices of a's cell into their common tangents.
"""

from fractions import Fraction
from typing import NamedTuple, TypeAlias

from gmpy2 import isqrt, mpq

Circle: TypeAlias = tuple[mpq, mpq, mpq]


class Row(NamedTuple):
    p: mpq
    x: mpq
    y: mpq
    w: mpq


def sign(value: mpq) -> int:
    return int(value > 0) - int(value < 0)


def sign_with_root(factor: mpq, radicand: mpq, term: mpq) -> int:
    """The sign of factor √radicand + term."""
    first, second = sign(factor * radicand), sign(term)
    if first * second >= 0:
        return first or second
    return first * sign(factor * factor * radicand - term * term)


def power(a: Circle | None, b: Circle | None) -> mpq:
    """The squared length of the common outer tangents; not positive if nested. Degree 2."""
    if a is None or b is None:
        return mpq(1)
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 - (a[2] - b[2]) ** 2


def row(a: Circle, b: Circle | None) -> Row:
    if b is None:
        return Row(mpq(1), mpq(0), mpq(0), mpq(0))
    return Row(power(a, b), b[0] - a[0], b[1] - a[1], b[2] - a[2])


def contains(a: Circle | None, b: Circle | None) -> bool:
    """Whether b lies in a, touching it from inside or equal to it included."""
    return a is not None and b is not None and a[2] >= b[2] and power(a, b) <= 0


def side_of_bisector(a: Circle, b: Circle, x: mpq, y: mpq) -> int:
    """The sign of √A − √B − w, where A and B are the squared distances to the centres. Degree 4."""
    to_a, to_b, w = (x - a[0]) ** 2 + (y - a[1]) ** 2, (x - b[0]) ** 2 + (y - b[1]) ** 2, a[2] - b[2]
    if w < 0:
        return -side_of_bisector(b, a, x, y)
    return sign_with_root(-2 * w, to_b, to_a - to_b - w * w)


def minors(b: Row, c: Row) -> tuple[mpq, mpq, mpq]:
    return b.p * c.x - c.p * b.x, b.p * c.y - c.p * b.y, b.p * c.w - c.p * b.w


def orientation(b: Row, c: Row, q: Row) -> mpq:
    """O: how the centres of the three inverted circles turn. Degree 4."""
    big_a, big_b, _ = minors(b, c)
    return q.p * (b.x * c.y - c.x * b.y) + big_a * q.y - big_b * q.x


def radical_side(b: Row, c: Row, q: Row) -> mpq:
    """S: positive if q destroys both of the vertices of a, b and c, when they fare alike. Degree 7."""
    big_a, big_b, big_c = minors(b, c)
    pxw = q.p * (b.x * c.w - c.x * b.w) + big_a * q.w - big_c * q.x
    pyw = q.p * (b.y * c.w - c.y * b.w) + big_b * q.w - big_c * q.y
    return big_a * pxw + big_b * pyw


def casey(a: Circle, b: Circle | None, c: Circle | None, q: Circle) -> tuple[mpq, mpq]:
    """T and R, of degrees 4 and 8.

    R is negative if q destroys just one of the two vertices of a, b and c, and zero if it touches one
    (Casey's theorem). T is then negative exactly when q touches opposite c.
    """
    u, v, w = power(a, q) * power(b, c), power(b, q) * power(a, c), power(c, q) * power(a, b)
    t = u + v - w
    return t, t * t - 4 * u * v


def vertex_side(a: Circle, b: Circle, c: Circle | None, q: Circle) -> int:
    """-1 if q cuts the circle of vertex (a, b, c), 0 if it touches it. None of the four is nested.

    This is the sign of O √D − S, where S² − O² D has the sign of R.
    """
    rows = row(a, b), row(a, c), row(a, q)
    r = casey(a, b, c, q)[1]
    if r < 0:
        return sign(orientation(*rows))
    s = radical_side(*rows)
    return -sign(s) if r > 0 or sign(s) * sign(orientation(*rows)) < 0 else 0


def wins_tie(a: Circle, b: Circle, c: Circle | None, q: Circle) -> bool:
    """Whether q destroys a vertex that it touches, when the largest of the four grows a little.

    The site at infinity is the largest, and the others rank by (r, x, y). Growing q destroys the
    vertex, and so does growing the site that touches opposite q.
    """
    if c is None:
        return bool(casey(a, b, c, q)[0] < 0)
    largest = max(a, b, c, q, key=lambda circle: (circle[2], circle[0], circle[1]))
    if largest is q:
        return True
    first, second = (circle for circle in (a, b, c) if circle is not largest)
    return bool(casey(first, second, largest, q)[0] < 0)


def middle_differs(
    a: Circle, b: Circle | None, c: Circle | None, d: Circle | None, q: Circle, ends: bool
) -> bool:
    """Whether the middle of an edge fares otherwise than its ends. q is not nested with a or b."""
    s = -1 if ends else 1
    for end in (c, d):
        t, r = casey(a, b, end, q)
        if r < 0 or s * t >= 0:
            return False
    rb, rc, rd, rq = (row(a, circle) for circle in (b, c, d, q))
    turns = s * orientation(rb, rd, rq), s * orientation(rb, rq, rc), orientation(rb, rc, rd)
    return sum(turn >= 0 for turn in turns) >= 2


class _Tritangent(NamedTuple):
    """The vertex (a, b, c) is at (B √D − A C, −A √D − B C) / 2Z from a's centre, with Z = J √D − h."""

    big_a: mpq
    big_b: mpq
    big_c: mpq
    big_d: mpq
    j: mpq
    h: mpq

    @classmethod
    def of(cls, a: Circle, second: Circle, third: Circle) -> "_Tritangent":
        b, c = row(a, second), row(a, third)
        big_a, big_b, big_c = minors(b, c)
        h = big_a * (b.x * c.w - c.x * b.w) + big_b * (b.y * c.w - c.y * b.w)
        return cls(big_a, big_b, big_c, b.p * c.p * power(second, third), b.x * c.y - c.x * b.y, h)


def existence(a: Circle, b: Circle, c: Circle | None) -> bool:
    if min(power(a, b), power(a, c), power(b, c)) <= 0:
        return False
    if c is None:
        return True
    parts = _Tritangent.of(a, b, c)
    return sign_with_root(parts.j, parts.big_d, -parts.h) > 0


def vertex(a: Circle, b: Circle, c: Circle, bits: int) -> tuple[Fraction, Fraction, Fraction]:
    """The vertex and its distance, off by less than 2**-bits of its distance from a's centre."""
    big_a, big_b, big_c, big_d, j, h = _Tritangent.of(a, b, c)
    scale = big_d.denominator << (bits + 2)
    root = mpq(isqrt(big_d.numerator * big_d.denominator << 2 * (bits + 2)), scale)
    z = j * root - h if j * h <= 0 else (j * j * big_d - h * h) / (j * root + h)  # neither cancels
    x = a[0] + (big_b * root - big_a * big_c) / (2 * z)
    y = a[1] - (big_a * root + big_b * big_c) / (2 * z)
    distance = (big_a * big_a + big_b * big_b) / (2 * z) - a[2]
    return _fraction(x), _fraction(y), _fraction(distance)


def _fraction(value: mpq) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))
