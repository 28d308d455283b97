import ctypes
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from campaign import campaign

from vorocore import Diagram
from vorocore.protocol import INFINITE, SiteType
from vorocore_circles._benchmarks.workloads import WORKLOADS
from vorocore_circles._site_type import Circles

DATA = Path(__file__).parents[4] / "shared" / "data" / "circles"


def test_the_filter_never_contradicts_on_near_ties():
    checked = campaign("circles", 150_000)
    assert len(checked) == 5
    assert min(checked.values()) > 1000


@pytest.mark.parametrize("name", WORKLOADS)
def test_workloads_are_valid_and_stay_in_compiled_code(name):
    diagram = Diagram("circles", WORKLOADS[name].sites(300))
    diagram.neighbor_pairs()
    assert [exact for _, exact in diagram._model.construction.counts().values()] == [0] * 5
    diagram.validate()


@pytest.mark.parametrize("name", ["circles-80", "circles-pixels", "circles-decimal-grid"])
@pytest.mark.parametrize("scale", [2.0**300, 2.0**-300])
def test_scale_changes_nothing(name, scale):
    sites = WORKLOADS[name].sites(300)
    plain, scaled = Diagram("circles", sites), Diagram("circles", sites * scale)
    assert scaled.triangles().tolist() == plain.triangles().tolist()
    assert scaled.neighbor_pairs().tolist() == plain.neighbor_pairs().tolist()
    assert scaled.areas() / scale**2 == pytest.approx(plain.areas(), rel=1e-9)


def test_one_weight_added_to_all_changes_nothing():
    sites = WORKLOADS["circles-pixels"].sites(300)
    lighter = Diagram("circles", sites - [0, 0, 1000])
    assert lighter.triangles().tolist() == Diagram("circles", sites).triangles().tolist()


def test_fractions_keep_the_ties_of_integers():
    sites = WORKLOADS["circles-pixels"].sites(300)
    tenths = Diagram("circles", [[Fraction(int(value), 10) for value in row] for row in sites])
    assert tenths.triangles().tolist() == Diagram("circles", sites).triangles().tolist()


def test_a_rational_vertex():
    assert Diagram("circles", [(0, 0, 2), (6, 0, 2), (3, 4, 0)]).vertices()[0].tolist() == [3, 2.25, 1.75]


def test_circles_on_one_tangent_make_no_triangle():
    diagram = Diagram("circles", [(0, 0, 1), (8, 0, 1), (4, 0, 1)])
    assert diagram.triangles().size == 0
    assert diagram.hull().tolist() == [0, 2, 1, 2]


@pytest.mark.parametrize("name", ["circles-50", "circles-pixels", "circles-giant"])
def test_many_changes_end_in_the_graph_of_one_build(name):
    sites, rng = WORKLOADS[name].sites(3000), np.random.default_rng(0)
    diagram = Diagram("circles", sites[:1500])
    doomed = [0, *rng.permutation(np.arange(1, 1500))[:1000].tolist()]
    for index, site in enumerate(sites[1500:]):
        diagram.insert(site)
        if index < len(doomed):
            diagram.remove(doomed[index])
    kept = np.setdiff1d(range(3000), doomed)
    fresh = Diagram("circles", sites[kept])
    assert diagram.triangles().tolist() == kept[fresh.triangles()].tolist()
    assert diagram.hidden().tolist() == kept[fresh.hidden()].tolist()


class ByOrder(Circles):
    """Leaves edges to the protocol's default. Its order is in doubles, so it is for random input only."""

    edge_conflict_type = SiteType.edge_conflict_type

    def precedes(self, a, b, first, second):
        return self.position(a, b, first) < self.position(a, b, second)

    def position(self, a, b, triple):
        rows = self.sites.values
        if b == INFINITE:
            dx, dy, dr = rows[triple[1]] - rows[triple[0]]
            return (np.arctan2(dy, dx) + np.arccos(-dr / np.hypot(dx, dy))) % (2 * np.pi)
        dx, dy, _ = rows[b] - rows[a]
        x, y, _ = self.precise_vertex(*triple, 64)
        return dx * y - dy * x


def test_the_default_edge_test_needs_only_an_order():
    for seed in range(40):
        sites = np.random.default_rng(seed).uniform(0, [10, 10, 3], (12, 3))
        by_order, plain = Diagram(ByOrder, sites, filter=False), Diagram("circles", sites)
        assert by_order.triangles().tolist() == plain.triangles().tolist()
        assert by_order.hull().tolist() == plain.hull().tolist()


@pytest.mark.skipif(not DATA.is_dir(), reason="CGAL's example files are not here")
def test_cgal_files_have_cgal_neighbours():
    answers = sorted(DATA.glob("*.pairs"))
    assert answers
    for path in answers:
        diagram = Diagram("circles", np.loadtxt(path.with_suffix(".cin")))
        assert diagram.neighbor_pairs().tolist() == np.loadtxt(path, dtype=int).tolist()


@pytest.mark.parametrize("shuffled", [False, True])
def test_peeling_a_deep_nest_asks_few_predicates(shuffled):
    rng = np.random.default_rng(0)
    sites = np.column_stack([rng.uniform(0, 0.5, (4000, 2)), np.arange(4000)])
    sites = rng.permutation(sites) if shuffled else sites
    diagram = Diagram("circles", sites)
    for site in np.argsort(-sites[:, 2]).tolist():
        assert diagram.nearest((0, 0)) == site
        diagram.remove(site)
    assert diagram._model.construction.counts()["hides"][0] < 60 * len(sites)


def test_the_filter_takes_numbers_that_doubles_do_not_hold():
    sites = [[Fraction(value) / 3 for value in row] for row in WORKLOADS["circles-80"].sites(300).tolist()]
    assert Diagram("circles", sites)._model.construction.counts()["in_circle"][1] == 0


def compiled_in_circle(site_type):
    """The FilterTable's third function, to ask it what the engine's order of questions would not."""
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = prototype(("PyCapsule_GetPointer", ctypes.pythonapi))(
        site_type.filter(), b"vorocore.FilterTable"
    )
    data, _, _, function = (ctypes.c_void_p * 4).from_address(address + 2 * ctypes.sizeof(ctypes.c_int))
    call = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, *[ctypes.c_int] * 4, ctypes.c_void_p)(function)
    return lambda *sites: call(data, *sites, None)


@pytest.mark.parametrize("seed", range(4))
def test_the_filter_lets_no_hidden_circle_destroy_a_vertex(seed):
    rng = np.random.default_rng(seed)
    large, small = rng.integers([0, 0, 14], [20, 20, 17], (25, 3)), rng.integers(0, [20, 20, 9], (60, 3))
    model = Diagram("circles", np.vstack([large, small]))._model
    in_circle, hidden = compiled_in_circle(model.site_type), model.construction.hidden().tolist()
    assert {in_circle(*vertex, q) for vertex in model.construction.triangles().tolist() for q in hidden} == {
        0
    }
