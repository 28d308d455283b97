"""Known diagrams, and the kinds of input that break other libraries."""

import pickle
import sys
from decimal import Decimal
from fractions import Fraction
from math import isqrt
from pathlib import Path

import numpy as np
import pytest
import shapely

from vorocore import Diagram, InputError
from vorocore_kgon import to_segments

L1 = {"k": 4, "orientation": "vertex"}
L_INFINITY = {"k": 4, "orientation": "edge"}
METRICS = [L1, L_INFINITY, {"k": 8}, {"k": 10, "orientation": "edge"}]
RECTANGLE = [(0, 0, 6, 0), (6, 0, 6, 2), (6, 2, 0, 2), (0, 2, 0, 0)]
SHARED = Path(__file__).resolve().parents[4] / "shared"


def points(*places):
    return [(*place, *place) for place in places]


def ring(*corners):
    return [(*corners[i - 1], *corners[i]) for i in range(len(corners))]


def assert_edges(diagram, box, expected):
    lines, sides = diagram.edges(box)
    assert sides.tolist() == [list(pair) for pair in expected]
    for line, corners in zip(lines, expected.values(), strict=True):
        assert line.normalize().equals_exact(shapely.LineString(corners).normalize(), 1e-12)


def distances(rows, places, k=8, orientation="vertex"):
    """By the definition: the least gauge of the k-gon over each segment, found by ternary search."""
    turns = (2 * np.arange(k) + (orientation == "vertex")) * np.pi / k
    normals = np.array([np.cos(turns), np.sin(turns)]) / np.cos(turns[0])
    first, second = ((places[:, None] - rows[:, i : i + 2]) @ normals for i in (0, 2))
    low, high = np.zeros((*first.shape[:2], 1)), np.ones((*first.shape[:2], 1))
    for _ in range(45):
        shares = low + (high - low) * np.array([0.49, 0.51])[:, None, None, None]
        near, far = (first + shares * (second - first)).max(axis=-1, keepdims=True)
        low, high = np.where(near > far, shares[0], low), np.where(near > far, high, shares[1])
    return (first + low * (second - first)).max(axis=-1)


def assert_right(rows, options):
    diagram, rows = Diagram("kgon", rows, **options), np.array(rows, dtype=float)
    corners = rows.reshape(-1, 2)
    size = np.ptp(corners, axis=0).max()
    box = shapely.box(*corners.min(axis=0) - size, *corners.max(axis=0) + size)
    cells, noise = diagram.cells(box), 1e-9 * size + 1e-14 * np.abs(corners).max()
    assert shapely.is_valid(cells).all()
    assert shapely.area(cells).sum() == pytest.approx(box.area) == shapely.union_all(cells).area
    places, owners = shapely.get_coordinates(cells, return_index=True)
    table = distances(rows, places, **options)
    assert (table[np.arange(len(places)), owners] <= table.min(axis=1) + noise).all()
    found = diagram.nearest(places, return_distance=True)[1]
    assert np.abs(found - table.min(axis=1)).max() <= noise
    return diagram


@pytest.mark.parametrize("options", [L1, L_INFINITY])
def test_rectangle(options):
    diagram = Diagram("kgon", RECTANGLE, **options)
    assert diagram.vertices().tolist() == [[1, 1, 1], [5, 1, 1]]
    expected = {
        (0, 1): [(5, 1), (6, 0), (8, -2)],
        (0, 2): [(1, 1), (5, 1)],
        (0, 3): [(1, 1), (0, 0), (-2, -2)],
        (1, 2): [(5, 1), (6, 2), (8, 4)],
        (2, 3): [(1, 1), (0, 2), (-2, 4)],
    }
    assert_edges(diagram, (-2, -3, 8, 5), expected)


def test_t_junction():
    diagram = Diagram("kgon", [(0, 0, 4, 0), (2, 0, 2, 3)], **L_INFINITY)
    assert len(diagram.vertices()) == 0
    assert_edges(diagram, (-9, -9, 9, 5), {(0, 1): [(-3, 5), (2, 0), (7, 5)]})


def test_three_points_without_a_vertex():
    diagram = Diagram("kgon", points((0, 0), (4, 4), (3, 1)), **L_INFINITY)
    assert len(diagram.vertices()) == 0
    expected = {
        (0, 2): [(6, -5), (1.5, -0.5), (1.5, 1.5), (-5, 8)],
        (1, 2): [(-4, 9), (2.5, 2.5), (4.5, 2.5), (9, -2)],
    }
    assert_edges(diagram, (-5, -5, 9, 9), expected)


def test_cells_meet_across_a_spike():
    diagram = Diagram("kgon", [(0, 0, 2, 0), (0, 0, 2, 2), (0, 0, 0, 2)], **L1)
    assert diagram.neighbor_pairs().tolist() == [[0, 1], [0, 2], [1, 2]]
    assert diagram.neighbors(0).tolist() == [1, 2]
    assert diagram.vertices().tolist() == [[0, 0, 0]]
    assert diagram.vertex(0) == (0, 0, 0)
    assert diagram.cells((-5, -5, 5, 5))[1].bounds == (0, 0, 5, 5)
    assert diagram.shared_lengths((-5, -5, 5, 5))[1] == pytest.approx(5 * 2**0.5)


@pytest.mark.parametrize("options", METRICS)
def test_points_on_segments(options):
    rows = [(0, 0, 2, 0), (2, 0, 4, 0), *points((1, 0), (2, 0), (4, 0)), (2, 0, 0, 0)]
    diagram = assert_right(rows, options)
    assert diagram.hidden().tolist() == [2, 5]
    assert diagram.neighbor_pairs().tolist() == [[0, 1], [1, 4]]  # the joint's cell has no area
    assert len(diagram.edges().lines) == 2
    assert len(diagram.neighbors(3)) == len(diagram.vertices()) == 0
    diagram.remove(0)
    assert diagram.hidden().tolist() == [2]
    diagram.remove(5)
    assert diagram.neighbor_pairs().tolist() == [[1, 3], [1, 4], [2, 3]]


def test_a_cell_can_be_pinched():
    diagram = assert_right([(-2, 0, 2, 0), (0, 0, 0, 2), (0, 0, 0, -2)], L_INFINITY)
    assert diagram.neighbor_pairs().tolist() == [[0, 1], [0, 2]]
    assert diagram.vertices().tolist() == [[0, 0, 0]]
    assert diagram.areas((-1, -1, 1, 1)) == pytest.approx([2, 1, 1])


def regular(count):
    return ring(*np.exp(2j * np.pi * np.arange(count) / count)[:, None].view(float).tolist())


BRANCHES = np.array([(0, 0, 3, 1), (3, 1, 5, 4), (3, 1, 7, 0), (7, 0, 9, 2), (7, 0, 8, -3), (1, 4, 1, 4)])
HARD = {
    "map coordinates": BRANCHES * 1.1 + [5e5, 5.4e6] * 2,
    "a cluster of longitudes": BRANCHES * 1e-4 + [13.4, 52.5] * 2,
    "a branching polyline": BRANCHES * 0.37 + 1.6e6,
    "four on one ball": points((1, 0), (0, 1), (-1, 0), (0, -1)),
    "four nearly so": points((1, 0), (0, 1), (-1, 0), (1e-16, -1 + 1e-16)),
    "a thin triangle": points((0, 0), (1, 1e-13), (2, 0)),
    "two almost at one place": points((0, 0), (1, 1), (1 + 2e-16, 1), (0, 2)),
    "three from one endpoint": [(0, 0, 3, 1), (0, 0, -1, 2), (0, 0, 1, -4)],
    "collinear edges": ring((0, 0), (2, 1), (4, 2), (6, 3), (1, 5)),
    "a regular polygon": regular(12),
    "an integer quadrilateral": ring((0, 0), (7, 2), (9, 9), (2, 7)),
    "zero lengths": [(0, 0, 0, 0), (0, 0, 1, 0), (1, 0, 1, 0), (1, 0, 1, 1), (1, 0, 1, 0)],
    "decimals": [[Decimal(int(value)) / 10 for value in row] for row in BRANCHES],
    "huge": BRANCHES * 1e140,
    "tiny": BRANCHES * 1e-140,
}


@pytest.mark.parametrize("options", METRICS[1:3])
@pytest.mark.parametrize("name", HARD)
def test_hard_input(name, options):
    rows = HARD[name]
    diagram = assert_right(rows, options)
    diagram.validate()
    if name != "zero lengths":
        pairs = len(rows) - 1 - Diagram("kgon", rows[::-1], **options).neighbor_pairs()
        assert sorted(pairs[:, ::-1].tolist()) == diagram.neighbor_pairs().tolist()


@pytest.mark.parametrize("k", [6, 12, 14, 18, 30, 64])
@pytest.mark.parametrize("orientation", ["vertex", "edge"])
def test_other_polygons(k, orientation):
    assert_right([*RECTANGLE, (6, 2, 7, 5)], {"k": k, "orientation": orientation})


@pytest.mark.parametrize("use_filter", [True, False])
@pytest.mark.parametrize(("k", "radicand"), [(8, 2), (10, 5)])
def test_no_rounded_sine_decides(k, radicand, use_filter):
    """The origin is at distance 1 from (-1, 0), and a second site is within 1e-60 of that."""
    below = Fraction(isqrt(radicand * 10**120), 10**60)
    for root, winner in (below, 1), (below + Fraction(1, 10**60), 0):
        # The octagon reaches the line x + y = √2, and the decagon has its face at y = sin 72°.
        height = Fraction(isqrt(int((10 + 2 * root) * 10**160)), 4 * 10**80)
        other = (root, 0, 0, root) if k == 8 else (0, height, 0, height)
        diagram = Diagram("kgon", [(-1, 0, -1, 0), other], k=k, filter=use_filter)
        assert diagram.nearest((0, 0)) == winner


def test_precise_vertex():
    diagram = Diagram("kgon", ring((0, 0), (1, 0), (0, 1)), k=8)
    for value in diagram.vertex(0, bits=400):  # the incentre, 1 − √2 / 2, since corners touch all sides
        assert abs(2 * (1 - value) ** 2 - 1) < Fraction(1, 2**398)


def test_a_small_window_between_far_sites():
    far = 10**40
    diagram = Diagram("kgon", [(-far, -far, far, -far), (-far, far + 1, far, far + 1)], **L_INFINITY)
    assert diagram.areas((-2, -2, 2, 2)) == pytest.approx([10, 6])
    diagram = Diagram("kgon", [(-far, -far - 1, far, far - 1), (-far, 2 - far, far, far + 2)], k=8)
    assert diagram.areas((-2, -2, 2, 2)) == pytest.approx([16 - 3.5**2 / 2, 3.5**2 / 2])


def test_one_cell_for_each_shape():
    shapes = [shapely.box(0, 0, 2, 2), shapely.LineString([(4, 0), (4, 1), (4, 2)]), shapely.Point(8, 1)]
    rows, labels = to_segments(shapes)
    diagram = Diagram("kgon", rows, **L1)
    assert diagram.neighbor_pairs(labels=labels).tolist() == [[0, 1], [1, 2]]
    assert diagram.cells((0, 0, 9, 2), labels=labels)[0].equals(shapely.box(0, 0, 3, 2))
    assert diagram.areas((0, 0, 9, 2), labels=labels) == pytest.approx([6, 6.5, 5.5])


def test_pickle():
    diagram = Diagram("kgon", BRANCHES, k=6, orientation="edge")
    assert (pickle.loads(pickle.dumps(diagram)).vertices() == diagram.vertices()).all()


@pytest.mark.parametrize("options", [{"k": 5}, {"k": 2}, {"k": 66}, {"k": 8.0}, {"orientation": "side"}])
def test_bad_options(options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must be"):
        Diagram("kgon", RECTANGLE, **options)


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the referee")
@pytest.mark.parametrize("options", METRICS[1:3])
def test_referee(options, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, str(SHARED)])
    import referee

    words = [
        line.split()[1:] for line in (SHARED / "data/segments/cgal-bizarre.cin").read_text().splitlines()
    ]
    rows = [[float(Fraction(word)) for word in (line * 2)[:4]] for line in words if line]
    assert referee.Referee(Diagram, "kgon", rows, **options).faults() == []
