"""One edge between two rings, traced with as many bits as it takes.

This serves needles, windows that are tiny or far away, and sites that doubles do not hold.
"""

from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from vorocore.protocol import Window
from vorocore_circles._rings._exact import ELLIPSE, Exact, Rational

_Number: TypeAlias = Any
_Vertex: TypeAlias = tuple[Rational, ...] | None

_LONGEST_SPAN = 1.6  # of the parameter in one arc; it keeps the weights near 1
_SPARE_BITS = 100


class Conic:
    """The points middle + axis · (major cos t + i minor sin t), or the same with cosh and sinh."""

    def __init__(self, exact: Exact, a: int, label: int, window: Window) -> None:
        (xa, ya, _), (self._power, self._x, self._y, self._w) = exact.ring(a), exact.row(a, label)
        self._middle = xa + self._x / 2, ya + self._y / 2
        self._is_elliptic, self._window = bool(label & ELLIPSE), window
        numbers = *exact.ring(a), *exact.ring(label >> 2), *window.origin, *window.centre, window.half_side
        smallest = min(abs(self._power), mpq(window.half_side) ** 2)
        self.bits = _SPARE_BITS + int(mpq(max(map(abs, numbers))) ** 2 / smallest).bit_length()
        """What the ends must be known to."""

    def arcs(self, start: _Vertex, end: _Vertex, halves: tuple[bool, bool], laps: bool) -> list[list[float]]:
        """Start, end, bulge and weight of the arcs near the window. An open end is None.

        For an ellipse, `halves` says which ends have t from π on, and `laps` whether t passes 2π.
        """
        with gmpy2.context(precision=self.bits):
            apart, window = mpc(self._x, self._y), self._window
            self._axis = apart / abs(apart) if self._x or self._y else mpc(1)
            self._major, self._minor = mpfr(-self._w / 2), gmpy2.sqrt(abs(self._power)) / 2
            self._base = mpc(*self._middle) - mpc(*window.origin)
            if self._is_elliptic:
                first, last = self._angle(start, halves[0]), self._angle(end, halves[1])
                last += 2 * gmpy2.const_pi() * laps
            else:  # a point is at least |apart| sinh t / 2 from the middle
                reach = abs(self._base - mpc(*window.centre)) + 4 * window.half_side
                limit = gmpy2.asinh(2 * reach / abs(apart))
                first = -limit if start is None else min(max(self._parameter(start), -limit), limit)
                last = limit if end is None else min(max(self._parameter(end), -limit), limit)
            return self._near_window(first, max(first, last))

    def _local(self, vertex: tuple[Rational, ...]) -> _Number:
        return mpc(vertex[0] - self._middle[0], vertex[1] - self._middle[1]) / self._axis

    def _parameter(self, vertex: tuple[Rational, ...]) -> _Number:
        return gmpy2.asinh(self._local(vertex).imag / self._minor)

    def _angle(self, vertex: _Vertex, in_second_half: bool) -> _Number:
        if vertex is None:
            return mpfr(0)
        local = self._local(vertex)
        angle = gmpy2.atan2(abs(local.imag) / self._minor, local.real / self._major)
        return 2 * gmpy2.const_pi() - angle if in_second_half else angle

    def _functions(self, t: _Number) -> Any:
        if self._is_elliptic:
            return gmpy2.sin_cos(t % (2 * gmpy2.const_pi()))  # a closed edge ends exactly at its start
        return gmpy2.sinh_cosh(t)

    def _offset(self, t: _Number) -> _Number:
        odd, even = self._functions(t)
        return self._axis * mpc(self._major * even, self._minor * odd)

    def _near_window(self, first: _Number, last: _Number) -> list[list[float]]:
        """Halve the stretch, and drop what cannot show, until no arc is much larger than the window."""
        centre, reach = mpc(*self._window.centre), self._window.half_side
        pending, arcs = [(first, self._offset(first), last, self._offset(last))], []
        while pending:
            low, start, high, end = pending.pop()
            half, t = (high - low) / 2, (high + low) / 2
            shoulder = self._offset(t)
            if 2 * half <= _LONGEST_SPAN:
                # The chord's middle is the shoulder times the weight, and the control point over it.
                weight = self._functions(half)[1]
                bulge, chord = shoulder * (1 / weight - weight), self._base + (start + end) / 2
                size = abs(end - start) / 2 + abs(bulge)
                if abs(chord - centre) > size + 2 * reach:
                    continue
                if size <= 4 * reach:
                    points = self._base + start, self._base + end, bulge
                    numbers = [float(part) for point in points for part in (point.real, point.imag)]
                    arcs.append([*numbers, float(weight)])
                    continue
            pending += [(t, shoulder, high, end), (low, start, t, shoulder)]
        return arcs
