"""The predicates of rings in rational arithmetic: the specification, and the last resort of the filter."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import isqrt, mpq, sign

Rational: TypeAlias = Any
Place: TypeAlias = tuple[Rational, Rational]

# A label is four times a site plus one of these, or NOTHING: infinity outside, the centre inside.
HYPERBOLA, ELLIPSE, AXIS = 0, 1, 2
NOTHING = -1


def surd_sign(a: Rational, b: Rational, d: Rational) -> int:
    """The sign of a + b √d."""
    first, second = int(sign(a)), int(sign(b * d))
    return first or second if first * second >= 0 else first * int(sign(a * a - b * b * d))


def double_surd_sign(a: Place, b: Place, d: Rational, e: Rational) -> int:
    """The sign of (a0 + a1 √d) + (b0 + b1 √d) √e."""
    first, second = surd_sign(*a, d), surd_sign(*b, d) if e else 0
    if first * second >= 0:
        return first or second
    plain = a[0] ** 2 + a[1] ** 2 * d - (b[0] ** 2 + b[1] ** 2 * d) * e
    return first * surd_sign(plain, 2 * (a[0] * a[1] - b[0] * b[1] * e), d)


def surd_value(a: Rational, b: Rational, d: Rational, bits: int) -> Rational:
    """a + b √d, with a relative error below 2^-bits."""
    root = mpq(isqrt(d.numerator * d.denominator << 2 * bits + 2), d.denominator << bits + 1)
    return a + b * root if a * b >= 0 else (a * a - b * b * d) / (a - b * root)


class Direction(NamedTuple):
    """The unit vector (x0 + x1 √d, y0 + y1 √d)."""

    x: Place
    y: Place
    d: Rational

    def is_lower(self) -> bool:
        """Whether its angle is in [π, 2π)."""
        return (surd_sign(*self.y, self.d) or surd_sign(*self.x, self.d)) < 0

    def order(self, other: "Direction") -> int:
        """The sign of its angle less the other's, both in [0, 2π)."""
        if halves := self.is_lower() - other.is_lower():
            return halves
        (x0, x1), (y0, y1) = self.x, self.y
        plain, surd = ((x * y0 - y * x0, x * y1 - y * x1) for x, y in zip(other.x, other.y, strict=True))
        return double_surd_sign(plain, surd, self.d, other.d)

    def along(self, x: Rational, y: Rational, constant: Rational) -> tuple[Rational, Rational, Rational]:
        """u · (x, y) + constant, as the arguments of `surd_sign`."""
        return self.x[0] * x + self.y[0] * y + constant, self.x[1] * x + self.y[1] * y, self.d


class Exact:
    """Rows and roots are as seen from the ring a."""

    def __init__(self, numbers: Callable[[int], tuple[Fraction, ...]]) -> None:
        self._numbers = numbers
        self._rings: dict[int, tuple[Rational, ...]] = {}

    def ring(self, site: int) -> tuple[Rational, ...]:
        if site not in self._rings:
            self._rings[site] = tuple(map(mpq, self._numbers(site)))
        return self._rings[site]

    def forget(self, site: int) -> None:
        self._rings.pop(site, None)

    def row(self, a: int, label: int) -> tuple[Rational, Rational, Rational, Rational]:
        """An AXIS row is such that the root (NOTHING, label) points to the other centre, or along +x."""
        if label == NOTHING:
            return mpq(1), mpq(0), mpq(0), mpq(0)
        (xa, ya, ra), (x, y, r) = self.ring(a), self.ring(label >> 2)
        x, y = x - xa, y - ya
        if label & 3 == AXIS:
            return mpq(0), -y, x if x or y else mpq(1), mpq(0)
        w = (-r if label & 3 == ELLIPSE else r) - ra
        return x * x + y * y - w * w, x, y, w

    def power_sign(self, a: int, label: int) -> int:
        """Degree 2."""
        return int(sign(self.row(a, label)[0]))

    def is_larger(self, a: int, b: int) -> bool:
        return bool(self.ring(a)[2] > self.ring(b)[2])

    def are_equal(self, a: int, b: int) -> bool:
        return self.ring(a) == self.ring(b)

    def are_concentric(self, a: int, b: int) -> bool:
        return self.ring(a)[:2] == self.ring(b)[:2]

    def line(self, a: int, first: int, second: int) -> tuple[Rational, Rational, Rational]:
        """A, B and C, of degree 3."""
        (pb, xb, yb, wb), (pc, xc, yc, wc) = self.row(a, first), self.row(a, second)
        return pb * xc - pc * xb, pb * yc - pc * yb, pb * wc - pc * wb

    def direction(self, a: int, first: int, second: int) -> Direction:
        """The root. Its d, of degree 6, is negative if there is none."""
        x, y, c = self.line(a, first, second)
        norm = x * x + y * y
        if not norm:
            return Direction((x, x), (y, y), mpq(-1))
        return Direction((-x * c / norm, y / norm), (-y * c / norm, -x / norm), norm - c * c)

    def roots(self, a: int, first: int, second: int) -> tuple[int, int, list[tuple[float, float, bool]]]:
        """The signs of d and of C. If there are roots, then ux, uy and `is_lower` of both."""
        rise = self.direction(a, first, second)
        found = []
        if rise.d >= 0:
            for u in rise, self.direction(a, second, first):
                x, y = surd_value(*u.x, u.d, 60), surd_value(*u.y, u.d, 60)
                found.append((float(x), float(y), u.is_lower()))
        return int(sign(rise.d)), int(sign(self.line(a, first, second)[2])), found

    def order(self, a: int, first: int, second: int, third: int, fourth: int) -> int:
        """Of the roots (first, second) and (third, fourth)."""
        return self.direction(a, first, second).order(self.direction(a, third, fourth))

    def point_on(self, site: int, cosine: int, sine: int, norm: int) -> Place:
        x, y, r = self.ring(site)
        return x + r * cosine / norm, y + r * sine / norm

    def _gap(self, site: int, point: Place) -> tuple[int, Rational, Rational]:
        """1 outside the ring, 0 on it and -1 inside; the squared distance to its centre; its radius."""
        x, y, r = self.ring(site)
        square = (mpq(point[0]) - x) ** 2 + (mpq(point[1]) - y) ** 2
        return int(sign(square - r * r)), square, r

    def is_on(self, site: int, point: Place) -> bool:
        return self._gap(site, point)[0] == 0

    def is_nearer(self, b: int, a: int, point: Place) -> bool:
        """Whether b is nearer to the point than a.

        Of two at the same positive distance, the one that curves away less counts as nearer. Where
        rings touch, that is the one whose cell has the points round the tie.
        """
        (side_a, square_a, ra), (side_b, square_b, rb) = self._gap(a, point), self._gap(b, point)
        farther = double_surd_sign((side_b * rb - side_a * ra, side_a), (-side_b, 0), square_a, square_b)
        if farther or not side_a:
            return farther > 0
        return side_b < side_a if side_a != side_b else bool(side_b * rb > side_a * ra)

    def vertex(self, a: int, first: int, second: int, label: int, bits: int) -> tuple[Rational, ...] | None:
        """x, y and the distance of the point of a bisector in a root's direction. None at infinity."""
        u, (xa, ya, ra) = self.direction(a, first, second), self.ring(a)
        p, x, y, w = self.row(a, label)
        bits += 6  # three relative errors, on a length of at most 2√2 times the largest coordinate
        if first >> 2 == second >> 2:  # two rings meet
            t = ra
        elif height := surd_value(*u.along(x, y, w), bits):
            t = p / (2 * height)
        else:
            return None
        return xa + t * surd_value(*u.x, u.d, bits), ya + t * surd_value(*u.y, u.d, bits), abs(t - ra)
