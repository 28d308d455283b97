"""A vertex to any precision: subdivision finds it, Newton's method refines it, and a proof accepts it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from flint import arb, ctx

from vorocore_ellipses._exact.balls import FIRST_BITS, Vector, length, power_of_two, precision, turn
from vorocore_ellipses._exact.distance import cover, gradients, measure
from vorocore_ellipses._exact.ellipse import Balls, Ellipse

_AMPLE_BITS = 4096

Search = Callable[[], Iterator[Vector]]


class Enclosure(NamedTuple):
    point: Vector
    distance: arb

    def meets(self, other: "Enclosure") -> bool:
        return self.point[0].overlaps(other.point[0]) and self.point[1].overlaps(other.point[1])


class Vertex:
    """The anticlockwise vertex of three sites. The guesses of `search` tend to it as precision rises."""

    def __init__(self, sites: Sequence[Ellipse], guess: Vector | None, search: Search) -> None:
        self.sites, self._guess, self._search = sites, guess, search
        self._enclosures: dict[int, Enclosure] = {}

    def is_near_guess(self) -> bool:
        """Whether the first guess already leads to a proof that the vertex exists."""
        return self._guess is not None and self._enclose([self._guess], FIRST_BITS, 2 * FIRST_BITS)

    def enclosure(self, bits: int) -> Enclosure:
        """Its radii are below 2**-bits of the distance from the vertex to the farthest centre."""
        working = 2 * bits
        while bits not in self._enclosures:
            self._enclose(self._guesses(), bits, working)
            working *= 2
        return self._enclosures[bits]

    def _enclose(self, guesses: Iterable[Vector], bits: int, working: int) -> bool:
        with precision(working):
            sites = [site.balls() for site in self.sites]
            for guess in guesses:
                if found := enclosure_near(sites, guess):
                    x, y = found.point
                    self._guess = x.mid(), y.mid()
                    size = max(length(x - site.x, y - site.y).mid() for site in sites)
                    if found.distance.rad() + x.rad() < size * power_of_two(-bits):
                        self._enclosures[bits] = found
                    return True
        return False

    def _guesses(self) -> Iterator[Vector]:
        if self._guess is not None:
            yield self._guess
        yield from self._search()


def enclosure_near(sites: Sequence[Balls], guess: Vector) -> Enclosure | None:
    """An anticlockwise vertex of any three ellipses, if Newton's method leads from the guess to one."""
    return _certified(sites, _polished(sites, guess))


def _polished(sites: Sequence[Balls], point: Vector) -> Vector:
    last = None
    for _ in range(4 + ctx.prec.bit_length()):
        (d0, u0), (d1, u1), (d2, u2) = (measure(site, point) for site in sites)
        first, second, area = d0 - d1, d0 - d2, turn(u0, u1, u2)
        if not area > 0 or (first.contains(0) and second.contains(0)):
            break
        dx = (first.mid() * (u2[1] - u0[1]) - second.mid() * (u1[1] - u0[1])) / area
        dy = (second.mid() * (u1[0] - u0[0]) - first.mid() * (u2[0] - u0[0])) / area
        step = (abs(dx) + abs(dy)).mid()
        if last is not None and not step < 2 * last:
            break
        point, last = ((point[0] + dx).mid(), (point[1] + dy).mid()), step
    return point


def _certified(sites: Sequence[Balls], point: Vector) -> Enclosure | None:
    """An enclosure of the vertex, if it provably lies close to the point.

    Within a disc about the point, each distance changes by g·δ for some g in the convex hull of its
    gradients there. If every triangle of such g is anticlockwise, with a doubled area above A, then the two
    differences of distances change by a vector longer than A |δ| / 4 in the maximum norm, and wind once
    round zero. So they vanish within 4 e / A, where e bounds them at the point. This holds on a medial axis
    too, since the chords between each site's two gradients there cut off separate arcs of the unit circle.
    """
    (d0, u0), (d1, u1), (d2, u2) = (measure(site, point) for site in sites)
    error = abs(d0 - d1).upper().max(abs(d0 - d2).upper())
    area = turn(u0, u1, u2)
    for _ in range(2):  # the second time with the other gradients that came to light
        if not area > 0 or not error.is_finite():
            return None
        radius = (16 * error / area).upper()
        disc = arb(point[0], radius), arb(point[1], radius)
        areas = [turn(*corners) for corners in product(*(gradients(site, disc) for site in sites))]
        if not all(area > 0 for area in areas):
            return None
        area = min(area.lower() for area in areas)
        if 4 * error <= radius * area:
            return Enclosure(disc, d0 + arb(0, radius))
    return None


def subdivision(sites: Sequence[Balls], start: Vector, end: Vector, uncovered: arb) -> Iterator[Vector]:
    """Guesses from halving an arc of the first site's normals.

    The second site takes the normal at `start` first, and the third the one at `end`. Neither covers the
    point `uncovered` of the first site's medial axis.
    """
    site, others = sites[0], sites[1:]
    low, high = (arb.atan2(y.mid(), x.mid()).mid() for x, y in (start, end))
    if high < low:
        high = (high + 2 * arb.pi()).mid()
    sin, cos = ((low + high) / 2).sin_cos()
    if far := _by_discs(sites, (cos, sin)):
        yield far
        thinness = turn(*(measure(each, far).normal for each in sites)).mid()
        if 0 < thinness < power_of_two(-ctx.prec // 4) and ctx.prec < _AMPLE_BITS:
            return  # it is too far away for this precision, and halving would not help
    for step in range(1, ctx.prec // 8 + 1):
        angle = ((low + high) / 2).mid()
        sin, cos = angle.sin_cos()
        cosine = site.rough_cosine((cos, sin))
        (x, y), radius = site.disc(cosine)
        steps = [_taken_at((x, y), radius, (cos, sin), other, step + 12) for other in others]
        if steps[0] == 0 and steps[1] == 0:
            second, (x, y) = _covers_more(site, others, cosine, uncovered)
        else:
            second = steps[0] < steps[1]
        low, high = (angle, high) if second else (low, angle)
        if step >= 8 and step.bit_count() == 1 and min(steps).is_finite():
            yield (x + min(steps) * cos).mid(), (y + min(steps) * sin).mid()


def _by_discs(sites: Sequence[Balls], u: Vector) -> Vector | None:
    """A quick guess at a distant vertex in the direction u: the vertex of the discs that face it."""
    normals, point = [u] * 3, None
    for _ in range(4):
        discs = [site.disc(site.rough_cosine(normal)) for site, normal in zip(sites, normals, strict=True)]
        ((ax, ay), ar), *others = discs
        (bx, by, bw), (cx, cy, cw) = ((x - ax, y - ay, radius - ar) for (x, y), radius in others)
        rows = (bx, by, bw), (cx, cy, cw), (cx - bx, cy - by, cw - bw)
        to_b, to_c, between = (x * x + y * y - w * w for x, y, w in rows)
        x, y, w = (to_b * c - to_c * b for b, c in zip(*rows[:2], strict=True))
        root = (to_b * to_c * between).sqrt()
        z = 2 * ((bx * cy - cx * by) * root - x * (bx * cw - cx * bw) - y * (by * cw - cy * bw))
        if not z > 0:
            break
        point = (ax + (y * root - x * w) / z).mid(), (ay - (x * root + y * w) / z).mid()
        normals = [measure(site, point).normal for site in sites]
    return point


def _taken_at(centre: Vector, radius: arb, u: Vector, other: Balls, bits: int) -> arb:
    """About how far along the normal u, from the medial axis, the other site becomes the nearer one."""
    if measure(other, centre).distance.mid() < -radius:
        return arb(0)
    best, normal = arb.pos_inf(), u
    for _ in range(ctx.prec):  # each disc inside the other gives an upper bound, and a better disc
        (x, y), other_radius = other.disc(other.rough_cosine(normal))
        x, y, excess = x - centre[0], y - centre[1], other_radius - radius
        gap = x * u[0] + y * u[1] + excess
        step = (x * x + y * y - excess * excess) / (2 * gap)
        if not (gap > 0 and step < best):
            break
        best, last = step.mid(), best
        if last < best * (1 + power_of_two(-bits)):
            break
        normal = measure(other, (centre[0] + best * u[0], centre[1] + best * u[1])).normal
    return best


def _covers_more(site: Balls, others: Sequence[Balls], covered: arb, uncovered: arb) -> tuple[bool, Vector]:
    """Whether the first cover reaches nearer to the uncovered point, and about where the other one ends."""
    for _ in range(ctx.prec):
        cosine = ((covered + uncovered) / 2).mid()
        first, second = (cover(site, cosine, other).mid() < 0 for other in others)
        if first != second:
            break
        covered, uncovered = (cosine, uncovered) if first else (covered, cosine)
    return first, site.disc(cosine)[0]
