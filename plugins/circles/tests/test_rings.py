"""The kind "rings" as users see it: closed forms, special positions, changes and bad input."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import shapely
from hypothesis import strategies as st

from vorocore import Diagram
from vorocore.errors import InputError, UnsupportedError
from vorocore.testing import Conformance
from vorocore_circles._rings._exact import Exact


class TestConformance(Conformance):
    kind = "rings"
    examples = 40
    sites = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 4)), max_size=8)


def packing(count, seed=0):
    """Row 0 is a container, and the others lie apart inside it."""
    rng, reach = np.random.default_rng(seed), math.ceil(math.sqrt(count / 3)) + 1
    grid = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    grid = grid[np.argsort(np.hypot(*grid.T), kind="stable")[:count]]
    rows = np.column_stack([grid + rng.uniform(-0.1, 0.1, grid.shape), rng.uniform(0.1, 0.4, count)])
    return np.vstack([[0, 0, np.hypot(*grid.T).max() + 0.6], rows])


def test_two_vertices_inside_two_crossing_rings():
    diagram = Diagram("rings", [(-1, 0, 4), (1, 0, 4), (0, 0, 1)])
    root = math.sqrt(15)
    expected = [(0, -root, 0), (0, -12 / 5, 7 / 5), (0, 12 / 5, 7 / 5), (0, root, 0)]
    vertices = diagram.vertices()
    assert vertices[np.argsort(vertices[:, 1])] == pytest.approx(np.array(expected), abs=1e-14)
    x, y, distance = diagram.vertex(int(np.argmax(vertices[:, 2] * vertices[:, 1])), 300)
    assert max(abs(x), abs(y - Fraction(12, 5)), abs(distance - Fraction(7, 5))) < Fraction(1, 2**297)


def test_three_crossing_rings_have_eight_vertices():
    rings = np.array([(0, 0, 10), (12, 0, 10), (6, 8, 1)])
    vertices = Diagram("rings", rings).vertices()
    apart = vertices[vertices[:, 2] > 0]
    assert (len(apart), len(vertices)) == (8, 8 + 6)  # and six points where two cross
    gaps = np.linalg.norm(apart[:, None, :2] - rings[:, :2], axis=2) - rings[:, 2]
    assert np.abs(gaps) == pytest.approx(np.repeat(apart[:, 2:], 3, axis=1))
    assert len({tuple(signs) for signs in gaps > 0}) == 8


@pytest.mark.parametrize("inner", [(3, 0, 2), (0, 0, 4), (1, -2, 0), (0, 0, 0)])
def test_nested_rings_share_a_closed_edge(inner):
    diagram, box = Diagram("rings", [(0, 0, 10), inner]), (-20, -20, 20, 20)
    (line,), (sides,) = diagram.edges(box)
    assert line.is_ring
    assert sides.tolist() == ([1, 0] if shapely.is_ccw(line) else [0, 1])
    assert len(diagram.vertices()) == 0
    major = (10 + inner[2]) / 2
    area = math.pi * major * math.sqrt(major**2 - (inner[0] ** 2 + inner[1] ** 2) / 4)
    assert diagram.areas(box) == pytest.approx([1600 - area, area], rel=1e-12)
    assert shapely.get_num_interior_rings(diagram.cells(box)).tolist() == [1, 0]


def test_concentric_rings_have_annuli():
    radii = np.random.default_rng(0).permutation(np.arange(1, 41))
    areas = Diagram("rings", [(7, 7, r) for r in radii]).areas((-50, -50, 50, 50))
    between = (radii > 1) & (radii < 40)
    assert areas[between] == pytest.approx(2 * np.pi * radii[between], rel=1e-11)


def test_crossing_rings_have_cells_in_two_parts():
    cells = Diagram("rings", [(0, 0, 5), (6, 0, 5)]).cells()
    assert shapely.get_num_geometries(cells).tolist() == [2, 2]


@pytest.mark.parametrize("other", [(8, 0, 3), (3, 0, 2), (-2, 0, 7)])
def test_a_point_of_contact_is_a_vertex(other):
    assert Diagram("rings", [(0, 0, 5), other]).vertices().tolist() == [[5, 0, 0]]


def test_a_ring_that_slips_between_two_that_touch():
    diagram = Diagram("rings", [(0, 2, 1), (2, 2, 1), (0, 0, 1)])
    diagram.insert((1, 1, 1))
    diagram.validate()
    assert diagram.neighbors(3).tolist() == [0, 1, 2]


def test_repeats_and_points_on_a_ring_wait_their_turn():
    diagram = Diagram("rings", [(3, 4, 0), (0, 0, 5), (3, 4, 0), (0, 0, 5), (0, -5, 0), (1, 1, 0)])
    assert diagram.hidden().tolist() == [0, 2, 3, 4]
    for removed, hidden in (1, [0, 2, 4]), (3, [2]), (0, []):
        diagram.remove(removed)
        assert diagram.hidden().tolist() == hidden
        diagram.validate()
    assert diagram.insert((3, 0, 4)) == 6
    assert diagram.hidden().tolist() == [2]


@pytest.mark.parametrize("jitter", [0, 0.1])
def test_disjoint_rings_are_circles(jitter):
    rng, grid = np.random.default_rng(1), np.mgrid[:15, :15].reshape(2, -1).T
    rows = np.column_stack([grid + rng.uniform(-jitter, jitter, grid.shape), rng.integers(0, 4, 225) / 8])
    rings, circles = Diagram("rings", rows), Diagram("circles", rows)
    assert np.array_equal(rings.neighbor_pairs(), circles.neighbor_pairs())
    assert len(rings.vertices()) == len(circles.vertices())
    assert rings.areas() == pytest.approx(circles.areas(), rel=1e-9)


def test_a_container_comes_and_goes():
    rows = packing(200)
    diagram, whole = Diagram("rings", rows), Diagram("rings", rows)
    assert 35 < len(diagram.neighbors(0)) < 80
    diagram.remove(0)
    assert np.array_equal(diagram.neighbor_pairs(), Diagram("circles", rows[1:]).neighbor_pairs() + 1)
    container = diagram.insert(rows[0])
    assert np.array_equal(diagram.neighbors(container), whole.neighbors(0))
    for site in whole.neighbors(0)[::2]:
        diagram.remove(site)
        diagram.insert(rows[site] + (0, 0, 0.7))
    diagram.validate()


def test_numbers_that_doubles_cannot_tell_apart():
    tiny = Fraction(1, 10**40)
    # Apart, touching and crossing; then nested about one centre.
    counts = [len(Diagram("rings", [(0, 0, 1), (2 + gap, 0, 1)]).vertices()) for gap in (tiny, 0, -tiny)]
    assert counts == [0, 1, 2]
    diagram = Diagram("rings", [(0, 0, 1), (0, 0, 1 + 2 * tiny), (0, 0, 1 + tiny)])
    assert diagram.neighbor_pairs().tolist() == [[0, 2], [1, 2]]
    assert diagram.nearest([(1 + k * tiny / 3, 0) for k in (1, 2, 4, 5)]).tolist() == [0, 2, 2, 1]


def test_a_tiny_window_on_a_crossing():
    size = 1e-12
    diagram = Diagram("rings", [(-3, -4, 5), (4, -3, 5)])
    # The rings cross at right angles in the origin, so a quarter turn exchanges their cells.
    assert diagram.areas((-size, -size, size, size)) / size**2 == pytest.approx([2, 2], rel=1e-9)


def test_nearest_with_distances():
    diagram = Diagram("rings", [(0, 0, 10), (1, 0, 2)])
    sites, distances = diagram.nearest([(1, 0), (-8, 0), (30, 0)], return_distance=True)
    assert (sites.tolist(), distances.tolist()) == ([1, 0, 0], [2, 2, 20])


@pytest.mark.parametrize("radius", [-1, Fraction(-1, 10**400)])
def test_a_negative_radius_is_refused(radius):
    with pytest.raises(InputError, match="row 1: r is negative"):
        Diagram("rings", [(0, 0, -0.0), (1, 1, radius)])
    diagram = Diagram("rings", [(0, 0, 1)])
    with pytest.raises(InputError, match="row 1: r is negative"):
        diagram.insert((1, 1, radius))
    assert diagram.insert((1, 1, 1)) == 1
    diagram.validate()


@pytest.mark.parametrize("call", ["triangles", "hull"])
def test_calls_without_meaning_say_so(call):
    with pytest.raises(UnsupportedError):
        getattr(Diagram("rings", [(0, 0, 1), (1, 0, 1), (0, 1, 1)]), call)()


def test_no_rings_and_one():
    assert len(Diagram("rings").vertices()) == len(Diagram("rings").areas((0, 0, 1, 1))) == 0
    assert Diagram("rings", [(0, 0, 1)]).areas((0, 0, 2, 2)).tolist() == [4]


def test_pickle_and_progress():
    reports = []
    diagram = Diagram("rings", packing(3000), progress=lambda *report: reports.append(report))
    assert len(reports) > 1
    assert reports[-1] == (3001, 3001)
    assert np.array_equal(pickle.loads(pickle.dumps(diagram)).vertices(), diagram.vertices())


@pytest.mark.parametrize("delay", [0, 3, 10])
@pytest.mark.parametrize("change", [lambda d: d.insert((1, 1, 2)), lambda d: d.remove(0)])
def test_an_interrupted_change_leaves_no_trace(monkeypatch, change, delay):
    diagram = Diagram("rings", [(0, 0, 2), (0, 0, 2), (3, 0, 2), (0, 3, 2), (2, 2, 1)], filter=False)
    before, roots, calls = diagram.vertices(), Exact.roots, iter(range(10**9))

    def interrupted(*arguments):
        if next(calls) == delay:
            raise KeyboardInterrupt
        return roots(*arguments)

    monkeypatch.setattr(Exact, "roots", interrupted)
    with pytest.raises(KeyboardInterrupt):
        change(diagram)
    assert np.array_equal(diagram.vertices(), before)
    assert diagram.hidden().tolist() == [1]
    diagram.validate()
