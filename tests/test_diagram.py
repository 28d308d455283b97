"""The public calls, on circles whose diagrams are known in closed form."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay

from vorocore import Diagram, InputError

SQUARE = [(0, 0, 1), (4, 0, 1), (4, 4, 1), (0, 4, 1)]


def scattered(count, largest=0.03, seed=0):
    return np.random.default_rng(seed).uniform(0, [1, 1, largest], (count, 3))


@pytest.mark.parametrize("sites", [(), [], np.empty((0, 3)), iter([])])
def test_no_sites(sites):
    diagram = Diagram("circles", sites)
    assert len(diagram) == 0
    assert diagram.neighbor_pairs().shape == (0, 2)
    assert diagram.triangles().shape == diagram.vertices().shape == (0, 3)
    assert diagram.hull().size == diagram.hidden().size == diagram.cells().size == diagram.areas().size == 0
    diagram.validate()
    with pytest.raises(InputError, match="no sites"):
        diagram.nearest([(0, 0)])


def test_growing_from_nothing_and_back():
    diagram = Diagram("circles")
    assert diagram.insert((0, 0, 1)) == 0
    assert diagram.hull().tolist() == [0]
    assert diagram.areas((0, 0, 2, 3)).tolist() == [6]
    assert diagram.insert((2, 0, 1)) == 1
    assert diagram.neighbor_pairs().tolist() == [[0, 1]]
    assert diagram.insert((0, 0, 9)) == 2
    assert diagram.hidden().tolist() == [0, 1]
    diagram.remove(2)
    assert diagram.areas((0, 0, 4, 1)) == pytest.approx([1, 3, 0])
    diagram.remove(0)
    diagram.remove(1)
    assert diagram.insert((0, 0, 1)) == 3
    assert diagram.nearest((5, 5)) == 3


def test_four_nearest_sites_make_one_vertex():
    diagram = Diagram("circles", SQUARE)
    assert diagram.vertices() == pytest.approx(np.array([[2, 2, 8**0.5 - 1]]))
    assert diagram.neighbor_pairs().tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]
    assert diagram.neighbors(0).tolist() == [1, 3]
    assert len(diagram.triangles()) == 2
    assert diagram.hull().tolist() == [0, 1, 2, 3]


def test_a_vertex_to_many_bits():
    x, y, distance = Diagram("circles", SQUARE).vertex(0, bits=1000)
    assert max(abs(x - 2), abs(y - 2), abs((distance + 1) ** 2 - 8)) < Fraction(1, 2**990)


def test_a_small_circle_between_two_has_degree_two():
    diagram = Diagram("circles", [(0, 0, 2), (10, 0, 2), (5, 0, 1)])
    assert diagram.triangles().tolist() == [[0, 1, 2], [0, 2, 1]]
    assert diagram.vertices() == pytest.approx(np.array([[5, -12, 11], [5, 12, 11]]))
    assert diagram.hull().tolist() == [0, 1]


def test_equal_circles_give_the_delaunay_triangulation():
    sites = scattered(500, 0)
    diagram = Diagram("circles", sites)
    expected = Delaunay(sites[:, :2]).simplices
    assert sorted(np.sort(diagram.triangles()).tolist()) == sorted(np.sort(expected).tolist())
    ring = ConvexHull(sites[:, :2]).vertices
    assert diagram.hull().tolist() == np.roll(ring, -ring.argmin()).tolist()


@pytest.mark.parametrize("count", [1, 20, 3000])
def test_nearest_agrees_with_brute_force(count):
    sites, points = scattered(3000), np.random.default_rng(1).uniform(-0.2, 1.2, (count, 2))
    table = np.hypot(*(points[:, None] - sites[:, :2]).T) - sites[:, 2:]
    ids, distances = Diagram("circles", sites).nearest(points, return_distance=True)
    assert ids.tolist() == table.argmin(axis=0).tolist()
    assert distances == pytest.approx(table.min(axis=0))


def test_numbers_are_taken_exactly():
    tiny = Fraction(1, 10**40)
    diagram = Diagram("circles", [(0, 0, 0), (Decimal("0.2"), 0, 0)])
    assert diagram.nearest([(Fraction(1, 10) + tiny, 7), (Fraction(1, 10) - tiny, 7)]).tolist() == [1, 0]
    assert Diagram("circles", [(2**60, 0, 0), (2**60 + 1, 0, 0)]).hidden().size == 0
    assert Diagram("circles", np.array([(2**60, 0, 0), (2**60 + 1, 0, 0)])).hidden().size == 0
    tangent = [("0.1", 0, "0.3"), ("0.2", 0, "0.2")]
    assert Diagram("circles", [list(map(Decimal, row)) for row in tangent]).hidden() == [1]
    assert Diagram("circles", [list(map(float, row)) for row in tangent]).hidden().size == 0


def test_the_lowest_of_equal_sites_has_the_cell():
    diagram = Diagram("circles", [(9, 9, 1)] + [(0.0, 0, 1), (-0.0, 0, 1)] * 100)
    for site in range(1, 200):
        assert diagram.neighbors(0).tolist() == [site]
        diagram.remove(site)


def test_changing_the_array_later_changes_nothing():
    sites = np.array(SQUARE, dtype=float)
    diagram = Diagram("circles", sites)
    sites[:] = 0
    assert diagram.areas((0, 0, 4, 4)) == pytest.approx([4] * 4)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda d: pickle.loads(pickle.dumps(d))])
def test_a_copy_keeps_ids_options_and_exact_numbers(duplicate):
    diagram = Diagram("circles", scattered(60, 0.2), predicates="classic")
    diagram.insert((Fraction(1, 3), 2, 0))
    diagram.remove(7)
    twin = duplicate(diagram)
    assert twin.triangles().tolist() == diagram.triangles().tolist()
    assert twin.hidden().tolist() == diagram.hidden().tolist()
    assert twin.insert((Fraction(1, 3), 2, 0)) == 61 == len(twin)
    assert 61 in twin.hidden()
    assert len(diagram) == 60


def test_labels_merge_cells():
    diagram, labels = Diagram("circles", SQUARE), [0, 0, 1, 1]
    assert diagram.neighbor_pairs(labels=labels).tolist() == [[0, 1]]
    assert diagram.areas((0, 0, 4, 4), labels=labels) == pytest.approx([8, 8])


def test_threads_can_share_a_diagram():
    sites, diagram = scattered(600), Diagram("circles")
    with ThreadPoolExecutor(4) as pool:
        ids = list(pool.map(lambda site: (diagram.insert(site), diagram.nearest(site[:2]))[0], sites))
    assert diagram.triangles().tolist() == Diagram("circles", sites[np.argsort(ids)]).triangles().tolist()


def test_progress_reaches_the_total():
    calls = []
    Diagram("circles", scattered(5000), progress=lambda *counts: calls.append(counts))
    assert len(calls) > 1
    assert calls == sorted(calls)
    assert calls[-1] == (5000, 5000)


def test_nearest_beside_a_cell_with_very_many_neighbours():
    turns = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    sites = np.vstack([(0, 0, 60), np.column_stack([100 * np.cos(turns), 100 * np.sin(turns), 0 * turns])])
    diagram, points = Diagram("circles", sites), np.random.default_rng(0).uniform(-90, 90, (3000, 2))
    for extra in (85, 0, 3), (0, 70, 9):
        table = np.hypot(*(points[:, None] - sites[:, :2]).T) - sites[:, 2:]
        before = diagram._model.construction.counts()["side_of_bisector"][0]
        assert diagram.nearest(points).tolist() == table.argmin(axis=0).tolist()
        assert diagram._model.construction.counts()["side_of_bisector"][0] - before < 400 * len(points)
        diagram.insert(extra)
        sites = np.vstack([sites, extra])
