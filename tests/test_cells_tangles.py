"""Untangling, on meshes whose inner corners are thrown about."""

import numpy as np
import pytest
import shapely
from cell_checks import assert_tiling

from vorocore.cells import tangles
from vorocore.cells.assembly import Assembly
from vorocore.cells.conics import Chords

THROWS = {
    "anywhere": lambda rng, shape: rng.uniform(0, 4, shape),
    "onto a grid": lambda rng, shape: rng.integers(0, 5, shape),
    "into a few ulps": lambda rng, shape: 1 + rng.integers(-4, 5, shape) * 2.0**-52,
    "almost onto a grid": lambda rng, shape: rng.integers(0, 5, shape) + 1e-16 * rng.normal(size=shape),
    "onto a line": lambda rng, shape: np.multiply.outer([1, 0.3], rng.uniform(0, 4, shape[1:])),
    "across the rim at all scales": lambda rng, shape: (
        rng.normal(size=shape) * 10.0 ** rng.integers(-30, 0, shape)
    ),
}


def mesh(corners):
    size = len(corners) - 1
    cell = np.pad(np.arange(size * size).reshape(size, size), 1, constant_values=-1)
    across = Chords(corners[:-1], corners[1:], np.stack([cell[1:-1, 1:], cell[1:-1, :-1]], axis=-1))
    up = Chords(corners[:, :-1], corners[:, 1:], np.stack([cell[:-1, 1:-1], cell[1:, 1:-1]], axis=-1))
    first, second = (
        Chords(a.ravel(), b.ravel(), c.reshape(-1, 2).astype(np.int32)) for a, b, c in (across, up)
    )
    return first.joined(second)


def square_corners(size):
    return np.arange(size + 1)[:, None] + 1j * np.arange(size + 1)


def untangled(corners):
    chords, assembly = mesh(corners), Assembly((len(corners) - 1) ** 2)
    assembly.rebuild(chords, np.ones_like(assembly.faulty))
    assert assembly.faulty.any()
    tangles.untangle(chords, assembly)
    return assembly.polygons


@pytest.mark.parametrize("local_attempts", [tangles._LOCAL_ATTEMPTS, 0])
@pytest.mark.parametrize("throw", THROWS)
def test_any_tangle_becomes_a_tiling(throw, local_attempts, monkeypatch):
    monkeypatch.setattr(tangles, "_LOCAL_ATTEMPTS", local_attempts)
    for seed in range(4):
        corners, (x, y) = square_corners(4), THROWS[throw](np.random.default_rng(seed), (2, 3, 3))
        corners[1:-1, 1:-1] = x + 1j * y
        assert_tiling(untangled(corners), (0, 0, 4, 4))


def test_cells_away_from_a_tangle_stay_as_they_are():
    corners = square_corners(8)
    corners[2, 2] = 3.5 + 2.25j
    cells = untangled(corners)
    assert_tiling(cells, (0, 0, 8, 8))
    assert shapely.area(cells[40:]).tolist() == [1] * 24
    assert shapely.get_num_coordinates(cells[40:]).tolist() == [5] * 24
