"""The inputs, as rows (x, y, r). Use them as `WORKLOADS["circles-95"].sites(n, seed)`."""

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from vorocore.bench import Workload, lattice
from vorocore.protocol import Floats

# For each percentage of visible sites, n (largest radius / side of the square)² that leaves so many.
_CROWDING = {100: 0.004, 95: 0.21, 80: 1.05, 50: 5.0}


def _uniform(visible: int, n: int, rng: Generator) -> Floats:
    """Karavelas and Yvinec's table 1."""
    largest = 2e6 * math.sqrt(_CROWDING[visible] / n)
    return np.column_stack([rng.uniform(-1e6, 1e6, (n, 2)), rng.uniform(0, largest, n)])


def _equal(n: int, rng: Generator) -> Floats:
    """The diagram is that of the centres, so libraries for points get it right."""
    return np.column_stack([rng.uniform(-1e6, 1e6, (n, 2)), np.full(n, 2e5 / math.sqrt(n))])


def _grid(n: int, rng: Generator) -> Floats:
    """Two radii in alternate columns: every vertex has four nearest sites."""
    xy = lattice(n)
    return np.column_stack([10 * xy, np.where(xy[:, 0] % 2, 3, 4)])


def _decimal_grid(n: int, rng: Generator) -> Floats:
    """Spacing 0.1, which no double holds: ties and near ties side by side."""
    return np.column_stack([0.1 * lattice(n), np.full(n, 0.03)])


def _clusters(n: int, rng: Generator) -> Floats:
    """Tight clusters at map coordinates, far from the origin."""
    centres = rng.uniform(0, 1e4, (max(n // 2000, 3), 2)) + np.array([500_000, 5_400_000])
    xy = centres[rng.integers(len(centres), size=n)] + rng.normal(0, 15, (n, 2))
    return np.column_stack([xy, rng.lognormal(-2, 0.6, n)])


def _giant(n: int, rng: Generator) -> Floats:
    """The first circle has all the others as neighbours."""
    turn = (np.arange(n - 1) + rng.uniform(0, 0.3, n - 1)) * 2 * math.pi / (n - 1)
    ring = np.column_stack([2 * n * np.cos(turn), 2 * n * np.sin(turn), rng.uniform(1, 1.001, n - 1)])
    return np.vstack([[0, 0, 1.9 * n], ring])


def _pixels(n: int, rng: Generator) -> Floats:
    """Small integers: duplicates, tangencies, nested circles and ties of every kind."""
    return np.column_stack([rng.integers(0, 3 * math.isqrt(n) + 1, (n, 2)), rng.integers(0, 4, n)])


def _in_container(n: int, rng: Generator) -> Floats:
    """A packing: disjoint circles, inside the first."""
    xy = lattice(2 * n) + rng.uniform(-0.1, 0.1, (2 * n, 2))
    xy -= xy.mean(axis=0)
    reach = np.hypot(*xy.T)
    inner = np.argsort(reach)[: n - 1]
    packed = np.column_stack([xy[inner], rng.uniform(0.2, 0.39, n - 1)])
    return np.vstack([[0, 0, reach[inner].max(initial=0) + 0.5], packed])


def _sorted(n: int, rng: Generator) -> Floats:
    rows = _uniform(95, n, rng)
    return rows[np.argsort(rows[:, 0])]


def _collinear(n: int, rng: Generator) -> Floats:
    return np.column_stack([3.0 * np.arange(n), 4.0 * np.arange(n), np.ones(n)])


def _nested(n: int, rng: Generator) -> Floats:
    """Each circle holds all the later ones."""
    return np.column_stack([rng.uniform(0, 0.5, (n, 2)), np.arange(n, 0, -1)])


def _duplicates(n: int, rng: Generator) -> Floats:
    """Copies of ten circles."""
    return _uniform(100, 10, rng)[rng.integers(10, size=n)]


_ordinary = partial(Workload, size=100_000)
_worst = partial(Workload, size=5000, worst_case=True)

WORKLOADS = {
    workload.name: workload
    for workload in (
        *(_ordinary(f"circles-{visible}", "circles", partial(_uniform, visible)) for visible in _CROWDING),
        _ordinary("circles-grid", "circles", _grid),
        _ordinary("circles-decimal-grid", "circles", _decimal_grid),
        _ordinary("circles-pixels", "circles", _pixels),
        _ordinary("circles-clusters", "circles", _clusters),
        _ordinary("circles-giant", "circles", _giant, size=10_000),
        _ordinary("circles-equal", "circles", _equal),
    )
}

WORST_CASES = [
    _worst("circles-sorted", "circles", _sorted),
    _worst("circles-collinear", "circles", _collinear),
    _worst("circles-hub", "circles", _giant),
    _worst("circles-nested", "circles", _nested),
    _worst("circles-duplicates", "circles", _duplicates),
]

_rings = partial(Workload, kind="rings", size=1000)

RINGS = [
    _rings("rings-50", make=partial(_uniform, 50)),
    _rings("rings-80", make=partial(_uniform, 80)),
    _rings("rings-pixels", make=_pixels),
    _rings("rings-container", make=_in_container),
    *(
        _rings(case.name.replace("circles", "rings"), make=case.make, size=1000, worst_case=True)
        for case in WORST_CASES
        if case.make is not _sorted
    ),
]
