"""Halving and measuring conic arcs in bulk."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats

Points: TypeAlias = NDArray[np.complex128]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

_DEEPEST = 100  # each halving quarters the deviation, so rounding has taken over long before


def as_points(rows: Floats) -> Points:
    return np.ascontiguousarray(rows, dtype=np.float64).view(np.complex128).reshape(-1)


def as_rows(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real


class Conics(NamedTuple):
    """The protocol's `Arcs`, with complex numbers for points."""

    edge: Indices
    start: Points
    end: Points
    bulge: Points
    weight: Floats

    def take(self, chosen: NDArray[Any]) -> "Conics":
        return Conics(*(column[chosen] for column in self))

    def controls(self) -> Points:
        return (self.start + self.end) / 2 + self.bulge

    def boxes(self) -> Floats:
        """(k, 4) bounds of the control triangles, which contain the arcs."""
        corners = np.stack([self.start, self.end, self.controls()])
        x, y = corners.real, corners.imag
        return np.stack([x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0)]).T

    def deviations(self) -> Floats:
        """A bound on each arc's distance from its chord: its share of the control point's."""
        half = (self.end - self.start) / 2
        length = np.abs(half)
        turned = self.bulge * np.divide(half.conj(), length, out=np.ones_like(half), where=length > 1e-300)
        beyond = np.maximum(np.abs(turned.real) - length, 0)
        result: Floats = (np.abs(turned.imag) + beyond) * self.weight / (1 + self.weight)
        return result

    def slivers(self) -> Floats:
        """The area between chord and arc; positive where the arc is right of the chord."""
        # It is a share of the control triangle: w (w − θ / sinh θ) / (w² − 1), where w = cosh θ.
        # θ is imaginary for an ellipse, and near a parabola the series in w − 1 takes over.
        e = self.weight - 1
        share = (4 / 3 - e * (2 / 15 - e * (2 / 35 - e * (8 / 315 - e * 8 / 693)))) / (2 + e)
        far = np.abs(e) > 0.005
        w = self.weight[far]
        angle = np.where(w > 1, np.arccosh(np.maximum(w, 1)), np.arccos(np.minimum(w, 1)))
        share[far] = (w - angle / np.sqrt(np.abs(w * w - 1))) / (w * w - 1)
        result: Floats = cross(self.bulge, self.end - self.start) / 2 * self.weight * share
        return result

    def lengths(self) -> Floats:
        """By Gauss and Legendre's rule, on halves wherever an arc is far from uniform."""
        half = (self.end - self.start) / 2
        lengths = np.zeros(len(half))
        for s, share in zip(*np.polynomial.legendre.leggauss(8), strict=True):
            # The curve is middle + (2s half + w (1 − s²) bulge) / (1 + s² + w (1 − s²)), for s in ±1.
            below = 1 + s * s + self.weight * (1 - s * s)
            above = half * (2 - 2 * s * s + 2 * self.weight * (1 + s * s)) - 4 * s * self.weight * self.bulge
            lengths += share * np.abs(above) / (below * below)
        uneven = (np.abs(self.bulge) > np.abs(half) / 4) | (np.abs(self.weight - 1) > 0.2)
        uneven &= np.abs(self.bulge) > 1e-14 * np.abs(self.start) + 1e-100
        if uneven.any():
            lengths[uneven] = self.take(uneven).halves().lengths().reshape(-1, 2).sum(axis=1)
        return np.where(self.bulge == 0, 2 * np.abs(half), lengths)

    def halves(self) -> "Conics":
        """De Casteljau's split at the middle: two arcs for each, in order."""
        pull = self.weight / (1 + self.weight)
        shoulder = (self.start + self.end) / 2 + pull * self.bulge
        lean, rise = (pull - 0.5) * (self.end - self.start) / 2, pull * self.bulge / 2
        return Conics(
            self.edge.repeat(2),
            _interleaved(self.start, shoulder),
            _interleaved(shoulder, self.end),
            _interleaved(rise + lean, rise - lean),
            np.sqrt((1 + self.weight) / 2).repeat(2),
        )

    def refined(self, limits: Floats, matter: Callable[["Conics"], Mask]) -> "Conics":
        """Halve the arcs that matter until each deviates by no more than its limit."""
        return self._refined(limits, matter, _DEEPEST)[0]

    def _refined(
        self, limits: Floats, matter: Callable[["Conics"], Mask], depth: int
    ) -> tuple["Conics", Indices]:
        counts = np.ones(len(limits), dtype=np.intp)
        coarse = self.deviations() > limits
        coarse[coarse] = matter(self.take(coarse))
        if depth == 0 or not coarse.any():
            return self, counts
        finer, pieces = self.take(coarse).halves()._refined(limits[coarse].repeat(2), matter, depth - 1)
        counts[coarse] = pieces[::2] + pieces[1::2]
        result = Conics._make(column.repeat(counts) for column in self)
        replaced = coarse.repeat(counts)
        for column, values in zip(result[1:], finer[1:], strict=True):
            column[replaced] = values
        return result, counts


def _interleaved(even: Points, odd: Points) -> Points:
    return np.stack([even, odd], axis=1).reshape(-1)
