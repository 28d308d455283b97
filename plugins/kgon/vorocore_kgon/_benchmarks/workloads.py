"""The inputs, as rows (x1, y1, x2, y2). Use them as `WORKLOADS["segments-any"].sites(n, seed)`."""

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from vorocore.bench import Workload, lattice
from vorocore.protocol import Floats

L_INFINITY = {"k": 4, "orientation": "edge"}
OCTAGON = {"k": 8, "orientation": "vertex"}


def _any(n: int, rng: Generator) -> Floats:
    return rng.permutation(np.tile(lattice(n), 2) + rng.uniform(0.01, 0.99, (n, 4)))


def _rectangles(n: int, rng: Generator) -> Floats:
    """Outlines of rectangles on a coarse integer grid, as in a chip's metal layer."""
    origin = 20 * lattice(max(n // 4, 1))
    x0, y0 = (origin + 2 * rng.integers(0, 4, origin.shape)).T
    x1, y1 = (origin + 2 * rng.integers(5, 10, origin.shape)).T
    corners = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]).transpose(2, 0, 1)
    return np.concatenate([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 4)


def _stars(n: int, rng: Generator) -> Floats:
    """Up to eight segments from one point, at multiples of 45 degrees."""
    rays = np.array([[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]])
    hubs = np.repeat(10 * lattice(math.ceil(n / 4)), 8, axis=0)
    tips = hubs + np.tile(rays, (len(hubs) // 8, 1)) * rng.integers(1, 5, (len(hubs), 1))
    return rng.permutation(np.column_stack([hubs, tips]))[:n]


def _chain(n: int, rng: Generator) -> Floats:
    """Sorted and collinear, end to end."""
    i = np.arange(float(n))
    return np.column_stack([2 * i, i, 2 * i + 2, i + 1])


def _parallel(n: int, rng: Generator) -> Floats:
    """Long diagonals, whose bounding boxes all overlap."""
    x, y = np.arange(float(n)), np.zeros(n)
    return np.column_stack([x, y, x + 10 * n, y + 10 * n])


def _hub(n: int, rng: Generator) -> Floats:
    """The first segment has all the others as neighbours."""
    x = 4.0 * np.arange(n - 1)
    teeth = np.column_stack([x, rng.uniform(1, 1.2, n - 1), x + 1, rng.uniform(1.3, 1.5, n - 1)])
    return np.vstack([[0, 0, 4 * n, 0], teeth])


def _spine(n: int, rng: Generator) -> Floats:
    """The same with the others on both sides of it, at random."""
    rows = _hub(n, rng)
    rows[:, 1::2] *= rng.choice([-1, 1], (n, 1))
    return rows


def _nested(n: int, rng: Generator) -> Floats:
    """Concentric squares."""
    square = np.array([[-1.0, -1, 1, -1], [1, -1, 1, 1], [1, 1, -1, 1], [-1, 1, -1, -1]])
    return np.vstack([side * square for side in range(max(n // 4, 1), 0, -1)])


def _duplicates(n: int, rng: Generator) -> Floats:
    """Copies of ten segments."""
    return _any(10, rng)[rng.integers(10, size=n)]


WORKLOADS = {
    name + suffix: Workload(name + suffix, "kgon", make, size=10_000, options=options)
    for suffix, options in (("", L_INFINITY), ("-k8", OCTAGON))
    for name, make in (
        ("segments-any", _any),
        ("segments-rectangles", _rectangles),
        ("segments-stars", _stars),
    )
}

_worst = partial(Workload, size=1000, options=L_INFINITY, worst_case=True)

WORST_CASES = [
    _worst("segments-collinear", "kgon", _chain),
    _worst("segments-parallel", "kgon", _parallel),
    _worst("segments-hub", "kgon", _hub),
    _worst("segments-spine", "kgon", _spine),
    _worst("segments-nested", "kgon", _nested),
    _worst("segments-duplicates", "kgon", _duplicates),
]
