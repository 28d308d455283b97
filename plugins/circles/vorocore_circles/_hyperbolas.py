"""An edge between two circles, traced with as many bits as it takes.

This serves needle-thin cells, windows that are tiny or far away, and sites that doubles do not hold.
"""

from collections.abc import Iterator
from itertools import pairwise

import gmpy2
from gmpy2 import mpfr, mpq

from vorocore.protocol import Window
from vorocore_circles import _exact
from vorocore_circles._exact import Circle

_LONGEST_SPAN = 2  # of the parameter in one arc; it keeps the weights near 1
_LONGEST_STRAIGHT_SPAN = 20  # a line through far points loses its place near the sites, also in GEOS
_SPARE_BITS = 80


def precise_arcs(
    a: Circle, b: Circle, c: Circle | None, d: Circle | None, window: Window
) -> list[list[float]]:
    """Start, end, bulge and weight of each arc of the edge (a, b, c, d), as far as it is near the window."""
    power, dx, dy, _ = _exact.row(a, b)
    square = dx * dx + dy * dy
    largest = mpq(max(map(abs, (*a, *b, *window.origin, *window.centre, window.half_side))))
    smallest = min(power, mpq(window.half_side) ** 2)
    excess = int(largest * largest / smallest * square / power).bit_length()
    bits = _SPARE_BITS + excess
    with gmpy2.context(precision=bits):
        branch = _Branch(a, b, window.origin)
        first = -gmpy2.inf() if d is None else branch.parameter(_exact.vertex(a, d, b, bits))
        last = gmpy2.inf() if c is None else branch.parameter(_exact.vertex(a, b, c, bits))
        spans = branch.spans(first, max(first, last), window)
        return [[float(number) for number in arc] for span in spans for arc in branch.arcs(*span)]


class _Branch:
    """The points middle + axis · major · cosh t + normal · minor · sinh t.

    The axis is the unit vector from the first centre to the second, and the normal points to its left.
    `major` is half the first radius less the second: a branch bends round the smaller circle.
    """

    def __init__(self, a: Circle, b: Circle, origin: tuple[float, float]) -> None:
        self.power, self.dx, self.dy, w = _exact.row(a, b)
        self.length = gmpy2.sqrt(self.dx**2 + self.dy**2)
        self.minor, self.is_straight = gmpy2.sqrt(self.power) / 2, w == 0
        self.true_middle = a[0] + self.dx / 2, a[1] + self.dy / 2
        self.middle = [value - mpq(by) for value, by in zip(self.true_middle, origin, strict=True)]
        x, y = self.dx / self.length, self.dy / self.length
        self.factors = (-w / 2 * x, -self.minor * y), (-w / 2 * y, self.minor * x)  # of cosh and sinh

    def parameter(self, vertex: tuple[mpq, ...]) -> mpfr:
        x, y = mpq(vertex[0]) - self.true_middle[0], mpq(vertex[1]) - self.true_middle[1]
        return gmpy2.asinh((y * self.dx - x * self.dy) / self.length / self.minor)

    def offset(self, t: mpfr) -> list[mpfr]:
        sinh, cosh = gmpy2.sinh_cosh(t)
        return [even * cosh + odd * sinh for even, odd in self.factors]

    def point(self, t: mpfr) -> list[mpfr]:
        return [middle + offset for middle, offset in zip(self.middle, self.offset(t), strict=True)]

    def spans(self, first: mpfr, last: mpfr, window: Window) -> Iterator[tuple[mpfr, mpfr]]:
        """The stretches between two parameters that lie in a square twice as wide as the window."""
        reach = 2 * mpq(window.half_side)
        # Beyond this limit a point is farther from the middle than all of the square is.
        distance = sum(
            abs(middle - mpq(centre)) for middle, centre in zip(self.middle, window.centre, strict=True)
        )
        limit = gmpy2.asinh(2 * (distance + 2 * reach) / self.length)
        first, last = max(first, -limit), min(last, limit)
        if first > last:
            return
        stops = [t for t in self._meetings(window.centre, reach) if first < t < last]
        for low, high in pairwise([first, *sorted(stops), last]):
            x, y = self.point((low + high) / 2)
            if max(abs(x - window.centre[0]), abs(y - window.centre[1])) < reach:
                yield low, high

    def _meetings(self, centre: tuple[float, float], reach: mpq) -> Iterator[mpfr]:
        """Where the branch meets the lines of a square's sides: a quadratic in e^t for each."""
        for (even, odd), middle, level in zip(self.factors, self.middle, centre, strict=True):
            for target in (mpq(level) - middle - reach, mpq(level) - middle + reach):
                discriminant = target * target - (even + odd) * (even - odd)
                if discriminant > 0:
                    leading = target + gmpy2.sqrt(discriminant) * (1 if target > 0 else -1)
                    for above, below in (leading, even + odd), (even - odd, leading):
                        if above * below > 0:
                            yield gmpy2.log(above / below)

    def arcs(self, first: mpfr, last: mpfr) -> Iterator[list[mpfr]]:
        count = int((last - first) / (_LONGEST_STRAIGHT_SPAN if self.is_straight else _LONGEST_SPAN)) + 1
        half = (last - first) / (2 * count)
        # With h the offset at the middle parameter, the chord's middle is h cosh δ and the control
        # point is h / cosh δ.
        pull, weight = (
            (0, 1) if self.is_straight else (-gmpy2.sinh(half) * gmpy2.tanh(half), gmpy2.cosh(half))
        )
        points = [self.point(first + 2 * half * i) for i in range(count + 1)]
        for i, (start, end) in enumerate(pairwise(points)):
            yield [*start, *end, *(pull * value for value in self.offset(first + half * (2 * i + 1))), weight]
