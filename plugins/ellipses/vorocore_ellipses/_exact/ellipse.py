"""An ellipse in rational numbers, and the rule that turns its angle into a rational rotation."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx, fmpq

from vorocore_ellipses._exact.balls import Vector, length, middle, precision, rational, rising


@lru_cache(maxsize=1024)
def rotation(angle: float) -> tuple[fmpq, fmpq]:
    """The cosine and sine that stand for an angle.

    The angle is split into the nearest multiple of π/2 and a rest. If the angle is the double nearest to
    that multiple, the rest counts as zero. Otherwise tan(rest / 2) is rounded to the nearest double.
    """
    for bits in rising(128):  # π and the tangent are irrational, so no rounding is a tie
        with precision(bits):
            quarters = (2 * arb(angle) / arb.pi() + 0.5).floor().unique_fmpz()
            if quarters is None:
                continue
            upright = quarters * arb.pi() / 2
            nearest = _nearest_double(upright)
            tangent = 0.0 if nearest == angle else _nearest_double(((angle - upright) / 2).tan())
            if nearest is not None and tangent is not None:
                break
    assert quarters is not None
    assert tangent is not None
    w = rational(Fraction(tangent))
    cos, sin = (1 - w * w) / (1 + w * w), 2 * w / (1 + w * w)
    for _ in range(int(quarters) % 4):
        cos, sin = -sin, cos
    return cos, sin


def _nearest_double(value: arb) -> float | None:
    if not value.is_finite():
        return None
    low, high = float(middle(value.lower())), float(middle(value.upper()))
    return low if low == high else None


class Balls(NamedTuple):
    """An ellipse's numbers at the working precision."""

    x: arb
    y: arb
    a: arb
    b: arb
    cos: arb
    sin: arb
    ratio: arb
    reach: arb

    def turned_in(self, x: arb, y: arb) -> Vector:
        return self.cos * x + self.sin * y, self.cos * y - self.sin * x

    def turned_out(self, x: arb, y: arb) -> Vector:
        return self.cos * x - self.sin * y, self.cos * y + self.sin * x

    def local(self, point: Vector) -> Vector:
        return self.turned_in(point[0] - self.x, point[1] - self.y)

    def support(self, u: Vector) -> arb:
        """H(u), the largest product of u with a point of the ellipse."""
        along, across = self.turned_in(*u)
        return self.x * u[0] + self.y * u[1] + length(self.a * along, self.b * across)

    def cosine(self, u: Vector) -> arb:
        """The cosine of the eccentric angle at which the normal is u."""
        along, across = self.turned_in(*u)
        return along / length(along, self.ratio * across)

    def rough_cosine(self, u: Vector) -> arb:
        """An exact number from -1 to 1 that is close to it."""
        return max(arb(-1), min(self.cosine(u).mid(), arb(1)))

    def disc(self, cosine: arb) -> tuple[Vector, arb]:
        """The largest disc inside that touches at this eccentric cosine. Its centre is on the medial axis."""
        along, flat = self.reach * cosine, self.ratio * cosine
        radius = self.b * ((1 - cosine) * (1 + cosine) + flat * flat).sqrt()
        return (self.x + self.cos * along, self.y + self.sin * along), radius


class Ellipse:
    """Semi-axes a ≥ b, with the major one along (cos, sin). Circles and points are upright."""

    def __init__(self, x: fmpq, y: fmpq, a: fmpq, b: fmpq, cos: fmpq, sin: fmpq) -> None:
        if a < b:
            a, b, cos, sin = b, a, -sin, cos
        self.is_round = a == b
        if self.is_round:
            cos, sin = fmpq(1), fmpq(0)
        self.x, self.y, self.a, self.b, self.cos, self.sin = x, y, a, b, cos, sin
        self.ratio = fmpq(1) if self.is_round else b / a
        self.reach = (a - b) * (1 + self.ratio)  # half the length of the medial axis
        excess = a * a - b * b
        self.matrix = b * b + excess * cos * cos, excess * cos * sin, b * b + excess * sin * sin
        # Ties are broken as if each ellipse grew, those of higher rank far more. With the minor axis first,
        # a cell without area stays empty: one of its hiders holds its central disc, and so outranks it.
        self.rank = b, a, x, y, *self.matrix
        self.height = max(int(number.height_bits()) for number in (x, y, a, b, cos, sin))
        self.id = -1  # in its diagram, if it has one
        self._balls: dict[int, Balls] = {}

    @classmethod
    def of(cls, row: Sequence[Fraction]) -> "Ellipse":
        x, y, a, b = map(rational, row[:4])
        return cls(x, y, a, b, *rotation(0.0 if a == b else float(row[4])))

    def balls(self) -> Balls:
        if ctx.prec not in self._balls:
            numbers = self.x, self.y, self.a, self.b, self.cos, self.sin, self.ratio, self.reach
            self._balls[ctx.prec] = Balls._make(map(arb, numbers))
        return self._balls[ctx.prec]

    def local(self, x: fmpq, y: fmpq) -> tuple[fmpq, fmpq]:
        x, y = x - self.x, y - self.y
        return self.cos * x + self.sin * y, self.cos * y - self.sin * x

    def side(self, x: fmpq, y: fmpq) -> int:
        """The sign of a point's distance."""
        along, across = self.local(x, y)
        excess = (self.ratio * along) ** 2 + across**2 - self.b**2
        return int(excess > 0) - int(excess < 0)
