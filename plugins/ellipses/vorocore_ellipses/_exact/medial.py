"""Location on the medial axis: whether two ellipses together hide a third.

A site has a cell exactly if some point of its medial axis is covered by no other. Each proper partner
leaves one open interval uncovered. Points of the axis are named by their eccentric cosine.
"""

from flint import arb, fmpq_poly

from vorocore_ellipses._exact.balls import have_one_root, precision, rising, sign
from vorocore_ellipses._exact.distance import cover
from vorocore_ellipses._exact.ellipse import Ellipse
from vorocore_ellipses._exact.pairs import Direction, unit
from vorocore_ellipses._exact.resultants import medial_polynomial, placed


def uncovered_point(site: Ellipse, others: tuple[Ellipse, Ellipse], free: list[Direction]) -> arb | None:
    """A point that neither of the others covers, or None if they hide the site.

    `free` has, for each of them, a direction in which the site reaches farther.
    """
    if site.is_round:
        return arb(0)
    ends = [_start(site, other, direction) for other, direction in zip(others, free, strict=True)]
    for bits in rising():
        with precision(2 * bits):
            for _ in range(bits):
                # A share that changes with the precision gets past a point at which a cover ends exactly.
                point = (ends[0] + (ends[1] - ends[0]) * (bits + 1) / (2 * bits)).mid()
                sides = [sign(cover(site.balls(), point, other.balls())) for other in others]
                if 0 in sides:
                    break
                if sides[0] == sides[1]:
                    return point if sides[0] > 0 else None
                ends[sides.index(1)] = point
            if ends[0] == ends[1]:
                return ends[0]
            if _covers_meet(site, others, ends):
                return None
    raise AssertionError


def _start(site: Ellipse, other: Ellipse, free: Direction) -> arb:
    for bits in rising(128):
        with precision(bits):
            point = site.balls().rough_cosine(unit(free))
            if cover(site.balls(), point, other.balls()) > 0:
                return point
    raise AssertionError


def _covers_meet(site: Ellipse, others: tuple[Ellipse, Ellipse], ends: list[arb]) -> bool:
    """Whether both covers provably end in one point between the ends."""
    if not all(cover(site.balls(), ends[1 - i], others[i].balls()) < 0 for i in range(2)):
        return False
    cosine, one = fmpq_poly([0, 1]), fmpq_poly([1])
    polynomials = (medial_polynomial(site, placed(other, site), cosine, one) for other in others)
    return have_one_root(polynomials, ends[0].union(ends[1]))
