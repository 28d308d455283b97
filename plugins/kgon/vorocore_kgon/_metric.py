"""The regular k-gon, and the gradients of the distance that it defines.

The distance from the origin is max nᵢ·x / scale over the k normals. Corner i lies between normals
i − 1 and i. The scale is chosen so that all their coordinates are algebraic integers.

The tie rule bulges the k-gon by an infinitesimal δ, which cuts the corners off the polygon of the
normals. The gradients lie anticlockwise on that polygon, in 4k *slots*:

    4i      between nᵢ₋₁ and nᵢ      the side of a segment that the k-gon meets with corner i
    4i + 1  nᵢ + δ(nᵢ₋₁ − nᵢ)        an endpoint, met by the first half of face i
    4i + 2  midway between those     the side of a segment that is parallel to face i
    4i + 3  nᵢ + δ(nᵢ₊₁ − nᵢ)        an endpoint, met by the second half of face i

An even slot and its two neighbours lie on one line. Far away in the direction normal to that line,
only those three matter, so even slots also name the directions of unbounded edges.
"""

import math
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats
from vorocore_kgon._fields import Number, field_of

LARGEST_K = 64  # the compiled filter keeps a slot in one byte

Vector: TypeAlias = tuple[Number, Number]


def dot(u: Vector, v: Vector) -> Number:
    return u[0] * v[0] + u[1] * v[1]


def cross(u: Vector, v: Vector) -> Number:
    return u[0] * v[1] - u[1] * v[0]


def plus(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1]


def minus(u: Vector, v: Vector) -> Vector:
    return u[0] - v[0], u[1] - v[1]


def times(u: Vector, factor: Number) -> Vector:
    return u[0] * factor, u[1] * factor


class Tables(NamedTuple):
    """The k-gon for the compiled filter. Integers are coefficients of 1, C₁, C₂, …; Cⱼ = 2 cos(2πj/n)."""

    normals: NDArray[np.int64]
    """(k, 2, degree)"""
    corners: NDArray[np.int64]
    """(k, 2, degree)"""
    height: NDArray[np.int64]
    """(degree,) a normal times one of its corners."""
    cosines: NDArray[np.int64]
    """(2 degree, degree) Cⱼ itself, for reducing products."""
    basis: Floats
    """(degree,)"""
    gradients: Floats
    """(degree, 4k, 6) in each embedding of the field, the true one first: a slot's gradient, its
    coefficient of δ, and the stretch of a segment whose side has that slot, midway if there is a choice."""


class Metric:
    def __init__(self, k: int, orientation: str) -> None:
        self.k, self.slots = k, 4 * k
        self._n = math.lcm(k, 4)
        self._on_vertex = orientation == "vertex"
        self.field = field_of(self._n)
        self.sign, self.zero = self.field.sign, self.field.number(0)
        self._cosines = [self.field.number(2), self.field.theta]
        while len(self._cosines) < self._n:
            self._cosines.append(self._cosines[-1] * self.field.theta - self._cosines[-2])
        self.normals, self.corners = self._polygon(1)
        self.height = dot(self.normals[0], self.corners[0])
        self.scale = self.normals[0][0]
        self.gradients = self._gradients(self.normals)

    def _polygon(self, embedding: int) -> tuple[list[Vector], list[Vector]]:
        """Normals and corners, with Cⱼ replaced by its conjugate, C of j times `embedding`."""
        n, k = self._n, self.k
        turns = [i * n // k for i in range(k)]
        ring = [
            (self._cosines[j * embedding % n], self._cosines[(j - n // 4) * embedding % n]) for j in turns
        ]
        if self._on_vertex:
            return [plus(ring[i], ring[(i + 1) % k]) for i in range(k)], ring
        return ring, [plus(ring[i - 1], ring[i]) for i in range(k)]

    def _gradients(self, normals: list[Vector]) -> list[tuple[Vector, Vector]]:
        """For each slot, the coefficients of 1 and δ. Slot 4i gets the middle of its range."""
        half = self.field.number(1) / self.field.number(2)
        result = []
        for i, normal in enumerate(normals):
            back, forth = minus(normals[i - 1], normal), minus(normals[(i + 1) % self.k], normal)
            result.append((plus(normal, times(back, half)), (self.zero, self.zero)))
            result += [(normal, back), (normal, times(plus(back, forth), half)), (normal, forth)]
        return result

    def to_floats(self, vectors: list[Vector]) -> Floats:
        """Each coordinate is off by at most 1.001 × 2**-53 of itself."""
        return np.array([[float(self.field.approximate(value, 64)) for value in pair] for pair in vectors])

    @cached_property
    def unit_normals(self) -> Floats:
        """(k, 2) those of the distance as users measure it."""
        return self.to_floats([(x / self.scale, y / self.scale) for x, y in self.normals])

    @cached_property
    def unit_corners(self) -> Floats:
        """(k, 2) those of the k-gon of radius 1."""
        return self.to_floats([times(corner, self.scale / self.height) for corner in self.corners])

    def direction(self, slot: int) -> Vector:
        """That of the unbounded edges which an even slot names."""
        return (self.normals if slot % 4 else self.corners)[slot // 4]

    @cached_property
    def directions(self) -> Floats:
        """(2k, 2) for each even slot, as unit vectors."""
        vectors = self.to_floats([self.direction(slot) for slot in range(0, self.slots, 2)])
        result: Floats = vectors / np.hypot(*vectors.T)[:, None]
        return result

    @cached_property
    def tables(self) -> Tables:
        degree, n = self.field.degree, self._n
        basis = [self.field.number(1), *self._cosines[1:degree]]
        in_powers = [self.field.powers(number) for number in basis]

        def integers(number: Number) -> list[int]:
            rest, result = self.field.powers(number), [0] * degree
            for j in reversed(range(degree)):  # Cⱼ is monic, of degree j in θ
                result[j] = rest[j]
                rest = [value - result[j] * part for value, part in zip(rest, in_powers[j], strict=True)]
            return result

        embeddings = [j for j in range(1, n // 2) if math.gcd(j, n) == 1]
        return Tables(
            np.array([[integers(x), integers(y)] for x, y in self.normals], dtype=np.int64),
            np.array([[integers(x), integers(y)] for x, y in self.corners], dtype=np.int64),
            np.array(integers(self.height), dtype=np.int64),
            np.array([integers(number) for number in self._cosines[: 2 * degree]], dtype=np.int64),
            np.array([float(self.field.approximate(number, 64)) for number in basis]),
            np.array([self._embedded(embedding) for embedding in embeddings]),
        )

    def _embedded(self, embedding: int) -> Floats:
        normals, corners = self._polygon(embedding)
        half = self.field.number(1) / self.field.number(2)
        vectors = []
        for slot, gradient in enumerate(self._gradients(normals)[: 2 * self.k]):
            ahead = (slot + self.k) % self.slots  # a quarter of a turn from the side
            ends = corners[ahead // 4], corners[(ahead + 3) // 4 % self.k]
            vectors += [*gradient, times(plus(*ends), half)]
        rows = self.to_floats(vectors).reshape(-1, 6)
        return np.vstack([rows, 0.0 - rows])


@cache
def metric_of(k: int, orientation: str) -> Metric:
    return Metric(k, orientation)
