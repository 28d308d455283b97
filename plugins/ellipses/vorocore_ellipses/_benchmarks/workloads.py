"""The inputs, as rows (x, y, a, b, angle). Use them as `WORKLOADS["ellipses-apart"].sites(n, seed)`."""

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from vorocore.bench import Workload, lattice
from vorocore.protocol import Floats

_CROSSING_PAIRS = 5


def _jittered(longest: float, aspect: float, n: int, rng: Generator) -> Floats:
    """One in each unit square. Above a semi-axis of 0.5, neighbours overlap, as cell nuclei do."""
    a = rng.uniform(0.5 * longest, longest, n)
    xy = lattice(n) + np.maximum(0.495 - a, 0.05)[:, None] * rng.uniform(-1, 1, (n, 2))
    return rng.permutation(
        np.column_stack([xy, a, a / rng.uniform(1, aspect, n), rng.uniform(0, math.pi, n)])
    )


_apart = partial(_jittered, 0.44, 5)


def _grid(n: int, rng: Generator) -> Floats:
    """Equal upright ellipses: every vertex has four nearest sites."""
    return np.column_stack([10 * lattice(n), np.tile([4, 2, 0], (n, 1))])


def _heap(n: int, rng: Generator) -> Floats:
    """Thrown at random: some hidden, some crossing in four points."""
    a = rng.uniform(0.2, 1, n)
    xy = rng.uniform(0, math.sqrt(n), (n, 2))
    return np.column_stack([xy, a, a / rng.uniform(1, 4, n), rng.uniform(0, math.pi, n)])


def _few_crossing(n: int, rng: Generator) -> Floats:
    """The same as apart, but that a few rows are turned copies of the most slender ones."""
    rows = _apart(n, rng)
    order, count = np.argsort(rows[:, 3] / rows[:, 2]), min(_CROSSING_PAIRS, n // 2)
    rows[order[n - count :]] = rows[order[:count]] + np.array([0.004, 0.003, 0, 0, 1.3])
    return rows


def _collinear(n: int, rng: Generator) -> Floats:
    return np.column_stack([10.0 * np.arange(n), np.tile([0, 4, 2, 0], (n, 1))])


def _hub(n: int, rng: Generator) -> Floats:
    """The first ellipse has all the others as neighbours."""
    turn = (np.arange(n - 1) + rng.uniform(0, 0.3, n - 1)) * 2 * math.pi / (n - 1)
    ring = _apart(n - 1, rng)
    ring[:, 0], ring[:, 1] = 2 * n * np.cos(turn), 2 * n * np.sin(turn)
    return np.vstack([[0, 0, 1.9 * n, 1.8 * n, 0.3], ring])


def _diagonal(n: int, rng: Generator) -> Floats:
    """Long needles side by side, whose bounding boxes all overlap."""
    step, shift = np.arange(n), rng.uniform(0, 1, n)
    return np.column_stack([shift + step, shift - step, np.tile([4 * n, 0.3, math.pi / 4], (n, 1))])


def _nested(n: int, rng: Generator) -> Floats:
    """Each ellipse holds all the later ones."""
    size = np.arange(n, 0, -1)
    return np.column_stack([rng.uniform(0, 0.5, (n, 2)), 2 * size, size, np.full(n, 0.3)])


def _duplicates(n: int, rng: Generator) -> Floats:
    """Copies of ten ellipses."""
    return _apart(10, rng)[rng.integers(10, size=n)]


WORKLOADS = {
    workload.name: workload
    for workload in (
        Workload("ellipses-apart", "ellipses", _apart, size=10_000),
        Workload("ellipses-needles", "ellipses", partial(_jittered, 0.44, 50), size=10_000),
        Workload("ellipses-touching", "ellipses", partial(_jittered, 0.65, 2), size=10_000),
        Workload("ellipses-grid", "ellipses", _grid, size=900),
        Workload("ellipses-heap", "ellipses", _heap, size=1000),
    )
}

FEW_CROSSING = Workload("ellipses-few-crossing", "ellipses", _few_crossing, size=10_000)

_worst = partial(Workload, size=500, worst_case=True)

WORST_CASES = [
    _worst("ellipses-collinear", "ellipses", _collinear),
    _worst("ellipses-diagonal", "ellipses", _diagonal),
    _worst("ellipses-hub", "ellipses", _hub),
    _worst("ellipses-nested", "ellipses", _nested),
    _worst("ellipses-duplicates", "ellipses", _duplicates),
]
