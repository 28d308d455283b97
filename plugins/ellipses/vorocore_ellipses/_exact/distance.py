"""The signed distance from a point to an ellipse, and its gradient.

The foot of a point (X, Y) of the first quadrant is (a C, b S), where C and S are the cosine and sine of its
eccentric angle. With k = b / a and the reach f of the medial axis, the normal there is along (k C, S).
"""

from typing import NamedTuple

from flint import arb, ctx

from vorocore_ellipses._exact.balls import Vector, length, power_of_two, root, sign
from vorocore_ellipses._exact.ellipse import Balls


class Measure(NamedTuple):
    distance: arb
    """An enclosure."""
    normal: Vector
    """About the gradient."""


def _rough_foot(site: Balls, x: arb, y: arb) -> Vector:
    """C = X / (s + f) and S = k Y / s, for the s that makes them a unit vector. Nothing relies on it."""
    x, y, reach = x.mid(), (site.ratio * y).mid(), site.reach.mid()
    if not y > (x + reach) * power_of_two(-ctx.prec):
        cosine = (x / reach).mid() if x < reach else arb(1)
        return cosine, root(1 - cosine * cosine).mid()
    s, small = max(y, (length(x, y) - reach).mid()), power_of_two(8 - ctx.prec)
    for _ in range(ctx.prec):  # 1 / |(C, S)| is concave in s, so Newton's steps rise to the root
        cosine, sine = x / (s + reach), y / s
        first, second = cosine * cosine, sine * sine
        excess = (first + second).sqrt() - 1
        if not excess > small:
            break
        s = (s + excess * (first + second) / (first / (s + reach) + second / s)).mid()
    return min(cosine.mid(), arb(1)), sine.mid()


def measure(site: Balls, point: Vector) -> Measure:
    """Any tangent line bounds the distance from below, and any disc inside bounds it from above."""
    along, across = site.local(point)
    x, y = abs(along), abs(across)
    cosine, sine = _rough_foot(site, x, y)
    flat = site.ratio * cosine
    size = length(flat, sine)
    lower = (x * flat + y * sine - site.b * length(cosine, sine)) / size
    upper = length(x - site.reach * cosine, y) - site.b * root((1 - cosine) * (1 + cosine) + flat * flat)
    normal = site.turned_out(-flat if along.mid() < 0 else flat, -sine if across.mid() < 0 else sine)
    return Measure(lower.union(upper), ((normal[0] / size).mid(), (normal[1] / size).mid()))


class Foot(NamedTuple):
    """The feet of a ball of points, reflected into the first quadrant, as t = tan(eccentric angle / 2)."""

    low: arb
    high: arb
    along: int
    """The sign of X, or 0 if it is not known."""
    across: int


def foot(site: Balls, point: Vector) -> Foot:
    along, across = site.local(point)
    x, y = abs(along), abs(across)
    cosine, sine = _rough_foot(site, x, y)
    t = sine / (1 + cosine)

    def overshoot(t: arb) -> arb:  # has the sign of X / C − k Y / S − f, which rises through the foot
        cosine, sine = cosine_and_sine(t)
        return x * sine - site.ratio * y * cosine - site.reach * cosine * sine

    bits = ctx.prec
    while True:
        bits = bits * 3 // 4
        step = power_of_two(1 - bits)
        low, high = max((t - step).mid(), arb(0)), min((t + step).mid(), arb(1))
        if (low == 0 or overshoot(low) < 0) and (high == 1 or overshoot(high) > 0):
            return Foot(low, high, sign(along), sign(across))


def cosine_and_sine(t: arb) -> Vector:
    return (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)


def gradients(site: Balls, point: Vector) -> list[Vector]:
    """Enclosures of all gradients within a ball of points: two if it may meet the major axis."""
    low, high, along, across = foot(site, point)
    cosine, sine = cosine_and_sine(low.union(high))
    flat = site.ratio * cosine
    size = length(flat, sine)
    flat = along * flat if along else flat.union(-flat)
    return [site.turned_out(flat / size, side * sine / size) for side in ([across] if across else [1, -1])]


def cover(site: Balls, cosine: arb, other: Balls) -> arb:
    """Negative where the other ellipse covers this point of a site's medial axis, by holding its disc."""
    centre, radius = site.disc(cosine)
    return measure(other, centre).distance + radius
