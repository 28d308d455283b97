import csv
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np
import pytest
import shapely

from vorocore import Diagram
from vorocore.errors import ApproximationWarning, InputError, UnsupportedError
from vorocore_ellipses._benchmarks.workloads import WORKLOADS

NUCLEI = Path(__file__).parents[4] / "shared/data/ellipses/cellprofiler_human_Nuclei.csv"
TIE = [(7, 0, 2, 1, 0), (0, 6, 3, 1, 0), (-8, 0, 3, 2, 0), (0, -7, 4, 2, 0)]
CROSS = [(0, 0, 3, 1, 0), (0, 0, 1, 3, 0)]
quietly = pytest.mark.filterwarnings("ignore::vorocore.errors.ApproximationWarning")


def workload(name, count, seed=0):
    return WORKLOADS[f"ellipses-{name}"].sites(count, seed)


def distances(rows, points):
    """The largest distance from any tangent line, found on ever finer grids of normals."""
    x, y, a, b, angle = np.asarray(rows, dtype=float).T[:, None, :, None]
    local = (points[:, 0, None, None] - x + 1j * (points[:, 1, None, None] - y)) * np.exp(-1j * angle)
    best, step = np.full(local.shape, np.pi / 4), np.pi / 4
    for _ in range(9):
        turns = np.clip(best + step * np.linspace(-1, 1, 13), 0, np.pi / 2)
        cos, sin = np.cos(turns), np.sin(turns)
        values = np.abs(local.real) * cos + np.abs(local.imag) * sin - np.hypot(a * cos, b * sin)
        best, step = np.take_along_axis(turns, values.argmax(axis=2)[..., None], 2), step / 6
    return values.max(axis=2)


def assert_cells_are_right(diagram, rows, box, tolerance):
    cells = diagram.cells(box, tolerance)
    assert shapely.is_valid(cells).all()
    assert shapely.union_all(cells).area == pytest.approx(shapely.box(*box).area, rel=1e-9)
    assert diagram.areas(box).sum() == pytest.approx(shapely.box(*box).area, rel=1e-9)
    points, owners = shapely.get_coordinates(cells, return_index=True)
    points, owners = points[:: len(points) // 300 + 1], owners[:: len(points) // 300 + 1]
    table = distances(rows, points)
    assert (table[np.arange(len(points)), owners] - table.min(axis=1)).max() < 2 * tolerance
    probes = np.random.default_rng(0).uniform(box[:2], box[2:], (100, 2))
    nearest, distance = diagram.nearest(probes, return_distance=True)
    table = distances(rows, probes)
    assert distance == pytest.approx(table.min(axis=1), abs=1e-9)
    assert table[np.arange(100), nearest] == pytest.approx(distance, abs=1e-9)


@pytest.mark.parametrize("name", ["apart", "needles", "touching"])
def test_workloads_agree_with_brute_force(name):
    rows = workload(name, 36)
    diagram = Diagram("ellipses", rows, strict=True)
    diagram.validate()
    assert_cells_are_right(diagram, rows, (-2, -2, 7, 7), 1e-5)
    assert len(diagram.approximate()) == 0


def test_a_grid_has_four_cells_at_each_vertex_and_needs_no_python():
    diagram = Diagram("ellipses", workload("grid", 100))
    assert len(diagram.neighbor_pairs()) == 180
    assert len(diagram.vertices()) == 81
    assert diagram.areas((-5, -5, 95, 95)) == pytest.approx(np.full(100, 100), rel=1e-9)
    assert all(exact == 0 for _, exact in diagram._model.construction.counts().values())


def test_a_tie_is_one_vertex_to_any_precision():
    diagram = Diagram("ellipses", TIE)
    assert diagram.neighbor_pairs().tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]
    x, y, distance = diagram.vertex(0, 500)
    assert max(abs(x), abs(y), abs(distance - 5)) < Fraction(1, 2**497)


@pytest.mark.parametrize("offset", [Fraction(1, 10**17), Fraction(1, 10**200)], ids=["1e-17", "1e-200"])
def test_an_offset_that_doubles_lose_decides_the_diagonal(offset):
    for y, diagonal in (-7 + offset, [1, 3]), (-7 - offset, [0, 2]):
        pairs = Diagram("ellipses", [*TIE[:3], (0, y, 4, 2, 0)]).neighbor_pairs().tolist()
        assert pairs == sorted([[0, 1], [0, 3], [1, 2], [2, 3], diagonal])


def test_circles_give_the_graph_of_the_circles_plugin():
    pytest.importorskip("vorocore_circles")
    rng = np.random.default_rng(0)
    circles = np.column_stack([rng.integers(0, 52, (300, 2)), rng.integers(0, 4, 300)])
    ours = Diagram("ellipses", np.column_stack([circles, circles[:, 2], rng.uniform(0, 7, 300)]))
    theirs = Diagram("circles", circles)
    assert ours.neighbor_pairs().tolist() == theirs.neighbor_pairs().tolist()
    assert ours.triangles().tolist() == theirs.triangles().tolist()
    assert ours.hidden().tolist() == theirs.hidden().tolist()
    assert ours.areas() == pytest.approx(theirs.areas(), rel=1e-8)


@pytest.mark.skipif(not NUCLEI.exists(), reason="needs the file of nuclei")
def test_real_nuclei_overlap_and_are_exact():
    names = "Center_X", "Center_Y", "MajorAxisLength", "MinorAxisLength", "Orientation"
    with NUCLEI.open() as file:
        rows = np.array([[float(row[f"AreaShape_{name}"]) for name in names] for row in csv.DictReader(file)])
    diagram = Diagram("ellipses", rows * [1, 1, 0.5, 0.5, -1] + [0, 0, 0, 0, math.pi / 2], strict=True)
    diagram.validate()
    assert len(diagram) == 289
    assert len(diagram.hidden()) == 0


@pytest.mark.parametrize("exponent", [-480, 200, 480])
def test_scale_changes_nothing(exponent):
    rows, unit = workload("touching", 25), 2.0**exponent
    plain, scaled = Diagram("ellipses", rows), Diagram("ellipses", rows * [unit, unit, unit, unit, 1])
    assert scaled.triangles().tolist() == plain.triangles().tolist()
    assert scaled.vertices() / unit == pytest.approx(plain.vertices(), rel=1e-9)
    box = np.array([-1, -1, 5, 5])
    assert scaled.perimeters(box * unit) / unit == pytest.approx(plain.perimeters(box), rel=1e-8)


@quietly
@pytest.mark.parametrize("name", ["touching", "heap"])
def test_map_coordinates_lose_nothing(name):
    shift = np.array([500_000, 5_400_000, 0, 0, 0])
    far = workload(name, 49) + shift
    box = np.array([-1, -1, 8, 8])
    areas = Diagram("ellipses", far).areas(box + np.tile(shift[:2], 2))
    assert areas == pytest.approx(Diagram("ellipses", far - shift).areas(box), abs=1e-9)


def test_an_edge_is_in_its_place_far_away():
    diagram = Diagram("ellipses", [(0, 1, 2, 1, 0), (4, 0, 1, 2, 0)])  # both touch the line y = 2
    assert diagram.areas((1, 1e9, 5, 1e9 + 1)) == pytest.approx([1, 3], abs=1e-4)


def test_two_sites_hide_a_third_until_one_goes():
    diagram = Diagram("ellipses", [(-1, 0, 3, 6, 0), (1, 0, 3, 6, 0), (0, 0, 3, 0.5, 0)])
    assert diagram.hidden().tolist() == [2]
    diagram.remove(0)
    assert diagram.neighbor_pairs().tolist() == [[1, 2]]
    assert diagram.insert((-1, 0, 3, 6, 0)) == 3
    assert diagram.hidden().tolist() == [2]
    diagram.validate()


def test_a_cell_is_found_where_the_centre_is_covered():
    rows = [(0, 0, 3, 6, 0), (-4, 0, 3, 6, 0), (-9, 0, 1, 1, 0), (4.5, 0, 3, 6, 0), (8.5, 0, 3, 6, 0)]
    diagram = Diagram("ellipses", rows, strict=True)
    diagram.insert((0.5, 0, 2.9, 1.2, 0))
    assert diagram.neighbors(5).tolist() == [0, 3]
    diagram.validate()


def test_equal_ellipses_in_other_words_are_duplicates():
    rows = [(1, 2, 1, 3, math.pi / 2), (1, 2, 3, 1, 0), (1, 2, 3, 1, -math.pi), (9, 0, 0, 0, 1)]
    diagram = Diagram("ellipses", rows, strict=True)
    assert diagram.hidden().tolist() == [1, 2]
    diagram.remove(0)
    assert diagram.neighbor_pairs().tolist() == [[1, 3]]


@pytest.mark.parametrize(
    ("axes", "cause"),
    [((-1, 2), "negative"), ((2, Fraction(-1, 10**400)), "negative"), ((0, 2), "zero"), ((2, 0), "zero")],
)
def test_a_bad_axis_is_refused_by_row(axes, cause):
    with pytest.raises(InputError, match=f"row 2: .*{cause}"):
        Diagram("ellipses", [*TIE[:2], (0, 0, *axes, 0), TIE[2]])
    diagram = Diagram("ellipses", TIE[:2])
    with pytest.raises(InputError, match=f"row 2: .*{cause}"):
        diagram.insert((0, 0, *axes, 0))
    assert diagram.insert(TIE[2]) == 2
    diagram.validate()


def test_threads_build_side_by_side_and_the_precision_is_put_back(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 77)

    def build(seed):
        return Diagram("ellipses", workload("touching", 12, seed), filter=False).triangles().tolist()

    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(build, range(3)))
    assert results == [
        Diagram("ellipses", workload("touching", 12, s)).triangles().tolist() for s in range(3)
    ]
    assert flint.ctx.prec == 77


class TestStrict:
    def test_a_crossing_pair_is_named(self):
        with pytest.raises(InputError, match=r"rows 1 and 3: .*four points"):
            Diagram("ellipses", [(9, 9, 1, 1, 0), CROSS[0], (-9, 9, 1, 1, 0), CROSS[1]], strict=True)

    def test_a_refused_insertion_leaves_the_diagram_whole(self):
        diagram = Diagram("ellipses", [*TIE, CROSS[0]], strict=True)
        before = diagram.triangles().tolist()
        with pytest.raises(InputError, match="rows 4 and 5"):
            diagram.insert(CROSS[1])
        assert diagram.triangles().tolist() == before
        diagram.validate()

    def test_a_removal_that_would_expose_a_crossing_is_refused(self):
        diagram = Diagram("ellipses", [*CROSS, (0, 0, 4, 4, 0), (9, 0, 1, 2, 0)], strict=True)
        with pytest.raises(InputError, match="rows 0 and 1"):
            diagram.remove(2)
        assert diagram.neighbor_pairs().tolist() == [[2, 3]]
        diagram.remove(1)
        diagram.remove(2)
        assert diagram.neighbor_pairs().tolist() == [[0, 3]]

    def test_the_option_is_checked(self):
        with pytest.raises(InputError, match="strict"):
            Diagram("ellipses", TIE, strict="no")


class TestCrossing:
    def test_a_cross_warns_and_has_cells_in_two_parts(self):
        with pytest.warns(ApproximationWarning, match="sites 0 and 1"):
            assert Diagram("ellipses", CROSS).areas((-4, -4, 4, 4)) == pytest.approx([32, 32], rel=1e-9)
        with pytest.warns(ApproximationWarning):
            diagram = Diagram("ellipses", [CROSS[0], (0, 0, 1.25, 3, 0)])
        assert shapely.get_num_geometries(diagram.cells((-4, -4, 4, 4))).tolist() == [2, 1]
        with pytest.raises(UnsupportedError):
            diagram.triangles()
        diagram.remove(0)
        assert len(diagram.approximate()) == 0
        assert diagram.hull().tolist() == [1]

    @quietly
    def test_only_the_cells_that_a_pair_touches_are_approximate(self):
        rows = np.vstack([workload("apart", 36), [(2.5, 2.5, 0.2, 0.05, turn) for turn in (0.1, 1.5)]])
        diagram = Diagram("ellipses", rows)
        assert set(diagram.approximate()) == {36, 37, *diagram.neighbors(36), *diagram.neighbors(37)}
        assert len(diagram.approximate()) < 10
        diagram.validate()

    @quietly
    def test_a_heap_agrees_with_brute_force(self):
        rows = workload("heap", 49)
        diagram = Diagram("ellipses", rows)
        assert len(diagram.approximate()) > 10
        assert_cells_are_right(diagram, rows, (-2, -2, 9, 9), 1e-5)
        vertices = diagram.vertices()
        assert np.sort(distances(rows, vertices[:, :2]))[:, :3] - vertices[:, 2:] == pytest.approx(
            0, abs=1e-8
        )
        for index in range(0, len(vertices), 7):
            assert list(map(float, diagram.vertex(index))) == pytest.approx(vertices[index], abs=1e-8)
        assert (
            pickle.loads(pickle.dumps(diagram)).neighbor_pairs().tolist() == diagram.neighbor_pairs().tolist()
        )

    @quietly
    def test_ellipses_that_cross_and_touch_from_inside(self):
        rows = [(0, -1, 3, 4, 0), (0, -2, 3, 3, 0), (3, -1, 5, 4, 0), (0, 1, 3, 1, 0)]
        assert_cells_are_right(Diagram("ellipses", rows), rows, (-12, -12, 12, 12), 1e-4)

    @quietly
    @pytest.mark.parametrize("turn", [math.pi, 1e-13, 1e-9, 1e-6])
    def test_ellipses_that_are_all_but_equal(self, turn):
        rows = workload("touching", 9)
        rows = np.vstack([rows, rows[:2] + np.array([0, 0, 0, 0, turn])])
        assert_cells_are_right(Diagram("ellipses", rows), rows, (-2, -2, 4, 4), 1e-4)

    @quietly
    def test_an_interrupted_change_is_undone(self, monkeypatch):
        from vorocore_ellipses._crossing.cuts import Cuts

        diagram = Diagram("ellipses", [*TIE, CROSS[0]])
        before, renew = diagram.triangles().tolist(), Cuts.renew

        def interrupt(*_):
            monkeypatch.setattr(Cuts, "renew", renew)
            raise KeyboardInterrupt

        for change in (lambda: diagram.insert(CROSS[1])), (lambda: diagram.remove(0)):
            monkeypatch.setattr(Cuts, "renew", interrupt)
            with pytest.raises(KeyboardInterrupt):
                change()
            assert diagram.triangles().tolist() == before
