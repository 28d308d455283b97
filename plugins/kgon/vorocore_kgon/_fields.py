"""Exact arithmetic in Q(θ), θ = 2 cos(2π/n): the field of a regular polygon's coordinates."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import lru_cache
from math import isqrt
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpq

Number: TypeAlias = Any
"""An element of one field. It has + − * / with others of that field, and is false when zero."""


class Field(ABC):
    degree: int
    theta: Number

    @abstractmethod
    def number(self, value: Fraction | int) -> Number: ...

    @abstractmethod
    def sign(self, number: Number) -> int: ...

    @abstractmethod
    def approximate(self, number: Number, bits: int) -> Fraction:
        """The number, with a relative error of at most 2**-bits."""

    @abstractmethod
    def powers(self, number: Number) -> list[int]:
        """The coefficients of 1, θ, θ², … in an element of Z[θ]."""


def field_of(n: int) -> Field:
    """For a multiple n of 4, so that the field holds the sines as well."""
    if n == 4:
        return _Rationals()
    return _QuadraticField(n // 4) if n <= 12 else _CosineField(n)


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


class _Rationals(Field):
    degree = 1
    theta = mpq(0)

    def number(self, value: Fraction | int) -> Number:
        return mpq(value)

    def sign(self, number: Number) -> int:
        return 1 if number > 0 else -1 if number else 0

    def approximate(self, number: Number, bits: int) -> Fraction:
        return _fraction(number)

    def powers(self, number: Number) -> list[int]:
        return [int(number)]


class _Quadratic:
    """a + b√s"""

    __slots__ = ("a", "b", "s")

    def __init__(self, a: Any, b: Any, s: int) -> None:
        self.a, self.b, self.s = a, b, s

    def __add__(self, other: "_Quadratic") -> "_Quadratic":
        return _Quadratic(self.a + other.a, self.b + other.b, self.s)

    def __sub__(self, other: "_Quadratic") -> "_Quadratic":
        return _Quadratic(self.a - other.a, self.b - other.b, self.s)

    def __neg__(self) -> "_Quadratic":
        return _Quadratic(-self.a, -self.b, self.s)

    def __mul__(self, other: "_Quadratic") -> "_Quadratic":
        a, b, s = self.a, self.b, self.s
        return _Quadratic(a * other.a + b * other.b * s, a * other.b + b * other.a, s)

    def __truediv__(self, other: "_Quadratic") -> "_Quadratic":
        norm = other.norm()
        return self * _Quadratic(other.a / norm, -other.b / norm, self.s)

    def __bool__(self) -> bool:
        return bool(self.a or self.b)

    def norm(self) -> Any:
        return self.a * self.a - self.b * self.b * self.s


class _QuadraticField(Field):
    degree = 2

    def __init__(self, radicand: int) -> None:
        self._radicand = radicand
        self.theta = _Quadratic(mpq(0), mpq(1), radicand)

    def number(self, value: Fraction | int) -> Number:
        return _Quadratic(mpq(value), mpq(0), self._radicand)

    def sign(self, number: Number) -> int:
        larger = number.a if number.norm() > 0 else number.b
        return 1 if larger > 0 else -1 if larger else 0

    def approximate(self, number: Number, bits: int) -> Fraction:
        root = mpq(isqrt(self._radicand << 2 * bits + 2), 2 << bits)
        if number.a * number.b >= 0:
            return _fraction(number.a + number.b * root)
        return _fraction(number.norm() / (number.a - number.b * root))  # in which nothing cancels

    def powers(self, number: Number) -> list[int]:
        return [int(number.a), int(number.b)]


class _Residue:
    """A polynomial in θ with rational coefficients, modulo θ's minimal polynomial."""

    __slots__ = ("modulus", "polynomial")

    def __init__(self, polynomial: Any, modulus: Any) -> None:
        self.polynomial, self.modulus = polynomial, modulus

    def __add__(self, other: "_Residue") -> "_Residue":
        return _Residue(self.polynomial + other.polynomial, self.modulus)

    def __sub__(self, other: "_Residue") -> "_Residue":
        return _Residue(self.polynomial - other.polynomial, self.modulus)

    def __neg__(self) -> "_Residue":
        return _Residue(-self.polynomial, self.modulus)

    def __mul__(self, other: "_Residue") -> "_Residue":
        return _Residue(self.polynomial * other.polynomial % self.modulus, self.modulus)

    def __truediv__(self, other: "_Residue") -> "_Residue":
        _, inverse, _ = other.polynomial.xgcd(self.modulus)
        return self * _Residue(inverse, self.modulus)

    def __bool__(self) -> bool:
        return bool(self.polynomial)


class _CosineField(Field):
    def __init__(self, n: int) -> None:
        import flint

        self._flint: Any = flint
        self._n = n
        self._modulus = self._flint.fmpq_poly(self._flint.fmpz_poly.cos_minpoly(n))
        self.degree = self._modulus.degree()
        self.theta = _Residue(self._flint.fmpq_poly([0, 1]), self._modulus)

    def number(self, value: Fraction | int) -> Number:
        top, bottom = int(value.numerator), int(value.denominator)
        return _Residue(self._flint.fmpq_poly([top], bottom), self._modulus)

    def sign(self, number: Number) -> int:
        return (1 if self._enclosed(number, 1) > 0 else -1) if number else 0

    def approximate(self, number: Number, bits: int) -> Fraction:
        if not number:
            return Fraction(0)
        value = self._enclosed(number, bits + 1)
        return Fraction(int(value.p), int(value.q) * int(number.polynomial.denom()))

    def _enclosed(self, number: Number, bits: int) -> Any:
        """The numerator of a number that is not zero, within 2**-bits of the result's magnitude."""
        numerator = number.polynomial.numer()
        # On [0, 2] its slope is at most height × Σ j 2^(j−1) < height × degree × 2^degree.
        slope_bits = numerator.height_bits() + self.degree.bit_length() + self.degree
        precision = 128
        while True:
            value = numerator(self._flint.fmpq(_scaled_theta(self._n, precision), 1 << precision))
            if abs(value) * (1 << precision) > 1 << slope_bits + bits:
                return value
            precision *= 2

    def powers(self, number: Number) -> list[int]:
        coefficients = [int(value) for value in number.polynomial.numer().coeffs()]
        return coefficients + [0] * (self.degree - len(coefficients))


@lru_cache(maxsize=64)
def _scaled_theta(n: int, bits: int) -> int:
    """θ 2**bits, to within 1. MPFR rounds each of the three operations correctly."""
    with gmpy2.context(precision=bits + 16):
        return int(gmpy2.rint(gmpy2.mul_2exp(gmpy2.cos(gmpy2.const_pi() / (n // 2)), bits + 1)))
