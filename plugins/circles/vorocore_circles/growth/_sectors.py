"""Grains in polar coordinates round their nuclei, where a grain at any time has a closed form.

A rival at distance d, with a head start of w, stops a grain at the distance ρ given by
1 / ρ = 2 (d cos ψ + w) / (d² − w²), where ψ is the angle from the rival's direction. So a finished grain is
an upper envelope of sinusoids. A wall is a mirror image with no head start. This only measures: which
grains are rivals comes from the exact diagram.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats

Indices = NDArray[np.intp]

_THINNEST = 1e-30  # of d² − w², as a share of d², where rounding has left nothing of it


class Rivals(NamedTuple):
    grain: Indices
    x: Floats
    y: Floats
    head_start: Floats

    @classmethod
    def at(cls, grain: Indices, offsets: Floats, head_start: Floats) -> "Rivals":
        return cls(grain, offsets[:, 0], offsets[:, 1], head_start)

    def take(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "Rivals":
        return Rivals._make(column[chosen] for column in self)

    @classmethod
    def joined(cls, parts: list["Rivals"]) -> "Rivals":
        return cls._make(np.concatenate(column) for column in zip(*parts, strict=True))

    def first_contact(self) -> Floats:
        """The grain's radius when it would meet the rival."""
        result: Floats = (np.hypot(self.x, self.y) - self.head_start) / 2
        return result


class Sectors:
    """The angles over which each rival bounds its grain. Lengths are such that no grain reaches beyond 2."""

    def __init__(self, rivals: Rivals, count: int) -> None:
        rivals = rivals.take(np.argsort(rivals.grain, kind="stable"))
        d = np.hypot(rivals.x, rivals.y)
        w = np.clip(rivals.head_start, -d, d)
        p = np.maximum((d - w) * (d + w), _THINNEST * d * d)
        rival, start, stop = _envelopes(rivals.grain, 2 * rivals.x / p, 2 * rivals.y / p, 2 * w / p)
        self._count, self._grain = count, rivals.grain[rival]
        self._d, self._w, self._p = d[rival], w[rival], p[rival]
        middle = (start + stop) / 2 - np.arctan2(rivals.y, rivals.x)[rival]
        middle = (middle + math.pi) % math.tau - math.pi
        self._angles = middle + np.outer([-0.5, 0.5], stop - start)

    def _distances(self, angles: Floats, limit: Floats | float) -> Floats:
        result: Floats = self._p / np.maximum(2 * (self._d * np.cos(angles) + self._w), self._p / limit)
        return result

    def farthest(self) -> Floats:
        """The radius at which each grain is finished."""
        # At a corner, the flatter of the two sinusoids is the better conditioned; slivers have neither.
        ends = self._distances(self._angles, 2.0)
        slopes = np.abs(self._d * np.sin(self._angles) / self._p) * ends
        ends[(slopes > 1e7) | (self._angles[1] - self._angles[0] < 1e-12)] = 0
        result = np.zeros(self._count)
        np.maximum.at(result, self._grain, ends.max(axis=0))
        return result

    def areas(self, radii: Floats) -> Floats:
        """The area of each grain within a radius of its nucleus."""
        radius = np.clip(radii, 1e-150, 2.0)[self._grain]
        touching = np.arccos(np.clip((self._p / (2 * radius) - self._w) / self._d, -1, 1))
        stopped = np.clip(self._angles, -touching, touching)
        free = (self._angles[1] - self._angles[0]) - (stopped[1] - stopped[0])
        # Kepler's equation: up to the height y, the sector at a hyperbola's focus has this area.
        y, minor = self._distances(stopped, radius) * np.sin(stopped), np.sqrt(self._p) / 2
        swept = (self._d * y - self._w * minor * np.arcsinh(y / minor)) / 4
        areas = np.bincount(self._grain, swept[1] - swept[0] + radius * radius * free / 2, self._count)
        return np.where(radii > 0, np.maximum(areas, 0), 0.0)


def _envelopes(grain: Indices, a: Floats, b: Floats, c: Floats) -> tuple[Indices, Floats, Floats]:
    """Which of a grain's a cos θ + b sin θ + c is the largest from which θ to which, for all grains."""
    rows, pieces = np.arange(len(grain)), [(grain[:0], a[:0], a[:0])]
    if len(rows) == 0:
        return pieces[0]
    group = np.cumsum(np.diff(grain, prepend=grain[0]) != 0)
    current = _least(-(a + c), group)
    angle = np.zeros(len(current))
    while len(rows):
        mine, now = current[group], angle[group]
        da, db, dc = a[rows] - a[mine], b[rows] - b[mine], c[rows] - c[mine]
        size = np.hypot(da, db)
        # The other is larger within `half` of `peak`. If it is so already and rising, it takes over at once.
        half = np.arccos(np.clip(np.divide(-dc, size, out=np.ones_like(dc), where=size > 0), -1, 1))
        to_peak = (np.arctan2(db, da) - now) % math.tau
        cos, sin = np.cos(now), np.sin(now)
        rising = b[rows] * cos - a[rows] * sin > b[mine] * cos - a[mine] * sin
        to_peak = np.where(rising == (to_peak < math.pi), to_peak, _nearest_turn(to_peak, rising))
        wait = np.where(half > 0, np.maximum(to_peak - half, 0), np.inf)
        wait[(now + wait == now) & ~rising] = 1e-15  # so that every step turns, or finds a steeper rival
        following = _least(wait, group)
        stop = np.minimum(angle + wait[following], math.tau)
        pieces.append((current, angle, stop))
        going = stop < math.tau
        current, angle = rows[following][going], stop[going]
        rows, group = rows[going[group]], (np.cumsum(going) - 1)[group[going[group]]]
    rival, start, stop = (np.concatenate(column) for column in zip(*pieces, strict=True))
    return rival[stop > start], start[stop > start], stop[stop > start]


def _nearest_turn(to_peak: Floats, rising: NDArray[np.bool_]) -> Floats:
    """Where rounding makes angle and slope disagree, the peak is here or opposite; the slope decides."""
    return np.where(np.cos(to_peak) < 0, math.pi, np.where(rising, 0.0, math.tau))


def _least(values: Floats, group: Indices) -> Indices:
    """The place of the least value in each run of `group`, which counts up from 0."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    places = np.flatnonzero(values == np.minimum.reduceat(values, starts)[group])
    return places[np.flatnonzero(np.diff(group[places], prepend=-1))]
