"""Plain interval arithmetic in doubles: the kind of filter that Millman counts the failures of."""

from typing import Any

import gmpy2

_DOWN = gmpy2.context(gmpy2.ieee(64), round=gmpy2.RoundDown)
_UP = gmpy2.context(gmpy2.ieee(64), round=gmpy2.RoundUp)


class UndecidedError(ArithmeticError):
    """A comparison holds for some numbers of an interval, and not for others."""


class Interval:
    """Other operands are small constants, which doubles hold exactly."""

    __slots__ = ("high", "low")

    def __init__(self, low: Any, high: Any) -> None:
        self.low, self.high = low, high

    @classmethod
    def of(cls, value: Any) -> "Interval":
        return value if isinstance(value, Interval) else cls(*[gmpy2.mpfr(value, 53)] * 2)

    def __neg__(self) -> "Interval":
        return Interval(_DOWN.minus(self.high), _UP.minus(self.low))

    def __add__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        return Interval(_DOWN.add(self.low, other.low), _UP.add(self.high, other.high))

    def __sub__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        return Interval(_DOWN.sub(self.low, other.high), _UP.sub(self.high, other.low))

    def __rsub__(self, other: Any) -> "Interval":
        return Interval.of(other) - self

    def __mul__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        a, b, c, d = self.low, self.high, other.low, other.high
        if a >= 0:
            return Interval(_DOWN.mul(a if c >= 0 else b, c), _UP.mul(b if d >= 0 else a, d))
        if b <= 0:
            return Interval(_DOWN.mul(a if d >= 0 else b, d), _UP.mul(b if c >= 0 else a, c))
        return Interval(min(_DOWN.mul(a, d), _DOWN.mul(b, c)), max(_UP.mul(a, c), _UP.mul(b, d)))

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> "Interval":
        if exponent != 2:
            raise ValueError("intervals can only be squared")
        square = self * self
        return Interval(max(square.low, 0), square.high)

    def _sign_against(self, other: Any) -> int:
        other = Interval.of(other)
        if self.low > other.high:
            return 1
        if self.high < other.low:
            return -1
        if self.low == self.high == other.low == other.high:
            return 0
        raise UndecidedError

    def __lt__(self, other: Any) -> bool:
        return self._sign_against(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._sign_against(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._sign_against(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._sign_against(other) >= 0

    def __eq__(self, other: object) -> bool:
        return self._sign_against(other) == 0

    def __bool__(self) -> bool:
        return self._sign_against(0) != 0
