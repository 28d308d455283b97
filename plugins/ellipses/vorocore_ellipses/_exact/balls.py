"""Ball arithmetic at rising precision, and the proof that two algebraic numbers are equal."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache, reduce
from typing import TypeAlias

from flint import arb, arb_poly, ctx, fmpq, fmpz, fmpz_poly

Vector: TypeAlias = tuple[arb, arb]

FIRST_BITS = 64
_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """python-flint has one precision for the whole process, so threads take turns and put it back."""
    with _LOCK:
        before = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before


def rising(bits: int = FIRST_BITS) -> Iterator[int]:
    while True:
        yield bits
        bits *= 2


def sign(value: arb) -> int:
    """0 if the ball does not tell."""
    return 1 if value > 0 else -1 if value < 0 else 0


def strict_sign(enclose: Callable[[int], arb]) -> int:
    """The sign of a number that is known not to be zero, from enclosures to so many bits."""
    bits = FIRST_BITS
    while True:
        with precision(2 * bits):
            if result := sign(enclose(bits)):
                return result
        bits *= 2


def root(value: arb) -> arb:
    return value.nonnegative_part().sqrt()


def length(x: arb, y: arb) -> arb:
    return root(x * x + y * y)


def turn(p: Vector, q: Vector, r: Vector) -> arb:
    """Positive if the three points are in anticlockwise order."""
    return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])


def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def middle(value: arb) -> Fraction:
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def have_one_root(polynomials: Iterable[fmpz_poly], interval: arb) -> bool:
    """Whether all these polynomials together provably have at most one root in the interval.

    Numbers in it that are each a root of one of them are then equal. This is how every tie is proved.
    It succeeds for any interval that is small enough, since the roots of the product are made simple.
    """
    slope = _simple_slope(tuple(tuple(polynomial.coeffs()) for polynomial in polynomials))
    return bool(sign(arb_poly(slope)(interval)))


@lru_cache(maxsize=32)
def _simple_slope(polynomials: tuple[tuple[fmpz, ...], ...]) -> fmpz_poly:
    parts = (fmpz_poly(list(coefficients)) for coefficients in polynomials)
    simple = (part // part.gcd(part.derivative()) for part in parts)
    return reduce(lambda first, second: first * (second // first.gcd(second)), simple).derivative()
