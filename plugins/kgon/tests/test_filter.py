"""The compiled code against the exact code, and the borders of both against the cells."""

import importlib.util
from fractions import Fraction
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import shapely

from vorocore import Diagram
from vorocore.testing import audit_filter

specification = importlib.util.spec_from_file_location("near_ties", Path(__file__).with_name("near_ties.py"))
near_ties = importlib.util.module_from_spec(specification)
specification.loader.exec_module(near_ties)


def test_near_ties():
    for kind, rows, options in islice(near_ties.cases(np.random.default_rng(0)), 8):
        assert audit_filter(kind, rows[:7], **options)["hides"]


def test_scaling_keeps_the_graph():
    """Thirds are not doubles, so they take other stages of the filter."""
    for kind, rows, options in islice(near_ties.cases(np.random.default_rng(1)), 15):
        thirds = [[Fraction(value) / 3 for value in row] for row in rows]
        first, second = Diagram(kind, rows, **options), Diagram(kind, thirds, **options)
        assert first.triangles().tolist() == second.triangles().tolist()
        assert first.neighbor_pairs().tolist() == second.neighbor_pairs().tolist()


def grid(seed, count):
    return near_ties.without_crossings(near_ties.on_a_grid(np.random.default_rng(seed), count).tolist())


@pytest.mark.parametrize(("seed", "k"), list(enumerate([4, 4, 4, 4, 6, 8, 12])))
def test_edges_are_those_of_the_exact_code(seed, k):
    options = {"k": k, "orientation": ["vertex", "edge"][seed % 2]}
    rows = grid(seed, 16 if k == 4 else 8)
    fast, exact = (Diagram("kgon", rows, filter=flag, **options) for flag in (True, False))
    assert fast.edges().sites.tolist() == exact.edges().sites.tolist()
    assert (
        shapely.hausdorff_distance(*(shapely.multilinestrings(d.edges().lines) for d in (fast, exact)))
        < 1e-12
    )
    assert len(fast.vertices()) == len(exact.vertices())


@pytest.mark.parametrize("seed", range(40))
def test_edges_meet_only_at_their_ends(seed):
    """So no spike is left, and none was cut short."""
    options = {"k": [4, 4, 6, 8, 12][seed % 5], "orientation": ["vertex", "edge"][seed % 2]}
    rows, box = grid(seed, 10 + seed), (-300.1, -300.2, 300.3, 300.4)
    diagram = Diagram("kgon", rows, **options)
    lines, sides = diagram.edges(box)
    links = np.vstack([np.stack([c[:-1], c[1:]], axis=1) for c in map(shapely.get_coordinates, lines)])
    links = shapely.linestrings(links)
    middles = shapely.centroid(links)
    assert len(shapely.STRtree(links).query(middles, "dwithin", 1e-9)[0]) == len(links)
    assert np.unique(sides, axis=0).tolist() == diagram.neighbor_pairs().tolist()
    assert set(sides.reshape(-1)) == set(np.flatnonzero(diagram.areas(box) > 1e-9))
    assert (np.bincount(sides.reshape(-1)) > 0).tolist() == [
        len(diagram.neighbors(i)) > 0 for i in range(sides.max() + 1)
    ]

    ends = np.vstack([shapely.get_coordinates(shapely.get_point(lines, i)) for i in (0, -1)])
    places, degrees = np.unique(ends[np.abs(ends).max(axis=1) < 299], axis=0, return_counts=True)
    assert places.tolist() == diagram.vertices()[:, :2].tolist()
    assert (degrees >= 3).all()


@pytest.mark.parametrize("k", [4, 6, 8, 12])
@pytest.mark.parametrize("unit", [1, 2**26 + 1, 0.005])
def test_layouts_need_no_python(k, unit):
    rng = np.random.default_rng(k)
    start = np.stack(np.divmod(np.arange(100), 10), axis=1).repeat(3, axis=0) * 8
    steps = np.tile([(1, 0), (1, 1), (0, 1)], (100, 1)) * rng.integers(1, 5, (300, 1))
    model = Diagram("kgon", np.hstack([start, start + steps]) * unit, k=k)._model
    model.borders()
    assert all(asked and not by_python for asked, by_python in model.construction.counts().values())
