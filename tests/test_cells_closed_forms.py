"""Cells, areas and lengths that are known in closed form."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import shapely
from cell_checks import assert_tiling
from scipy.integrate import quad

from vorocore import Diagram


def hyperbola_pair(major, minor):
    """Two circles whose edge is (major cosh t, minor sinh t); the second is inside it."""
    focus = math.hypot(major, minor)
    return [(-focus, 0, 2 * major), (focus, 0, 0)]


def grid(side):
    return [(x, y, 0.25) for x in range(side) for y in range(side)]


def test_no_sites():
    diagram = Diagram("circles")
    results = (
        diagram.cells(),
        diagram.areas(),
        diagram.perimeters(),
        diagram.shared_lengths(),
        *diagram.edges(),
    )
    assert [len(result) for result in results] == [0] * 6


def test_only_removed_sites():
    diagram = Diagram("circles", [(0, 0, 1), (3, 0, 1)])
    diagram.remove(0)
    diagram.remove(1)
    assert shapely.is_empty(diagram.cells()).tolist() == [True, True]
    assert diagram.areas().tolist() == diagram.perimeters().tolist() == [0, 0]


def test_one_site_has_all_of_any_clip():
    clip = shapely.MultiPolygon([shapely.box(0, 0, 5, 5) - shapely.box(1, 1, 2, 2), shapely.box(7, 0, 8, 1)])
    diagram = Diagram("circles", [(20, 20, 1)])
    assert diagram.cells(clip)[0].equals(clip)
    assert diagram.areas(clip).tolist() == [25]
    assert diagram.perimeters(clip) == pytest.approx([28], rel=1e-12)
    assert len(diagram.edges(clip).lines) == 0


@pytest.mark.parametrize(
    ("major", "minor"), [(3, 4), (5, 12), (12, 5), (1 / 1024, 1), (255, 32), (2**20 - 1, 2**11)]
)
def test_area_and_length_of_a_hyperbolic_segment(major, minor):
    diagram, t = Diagram("circles", hyperbola_pair(major, minor)), 2.5
    width, height = major * math.cosh(t), minor * math.sinh(t)
    clip = (0, -2 * height, width, 2 * height)
    assert diagram.areas(clip)[1] == pytest.approx(major * minor * (math.sinh(2 * t) / 2 - t), rel=1e-11)
    speed = lambda s: math.hypot(major * math.sinh(s), minor * math.cosh(s))  # noqa: E731
    length = 2 * quad(speed, 0, t, epsabs=0, epsrel=1e-13, points=[1e-3, 1e-2, 0.1])[0]
    assert diagram.shared_lengths(clip) == pytest.approx([length], rel=1e-9)
    assert diagram.perimeters(clip)[1] == pytest.approx(length + 2 * height, rel=1e-9)


@pytest.mark.parametrize("tolerance", [10, 0.1, 1e-3, 1e-6])
@pytest.mark.parametrize(
    ("major", "minor", "shift"), [(3, 4, 0), (12, 5, 5e6), (1 - 2**-20, 2**-9, 0), (1, 2**-12, 5e6)]
)
def test_the_tolerance_is_kept_both_ways(major, minor, shift, tolerance):
    circles = np.add(hyperbola_pair(major, minor), (shift, shift, 0))
    focus = (circles[1, 0] - circles[0, 0]) / 2
    minor = math.sqrt((focus - major) * (focus + major))
    diagram, clip = Diagram("circles", circles), np.add((-30, -300, 30, 300), shift)
    (line,) = diagram.edges(clip, tolerance).lines
    assert diagram.cells(clip, tolerance)[1].boundary.covers(line)
    drawn = shapely.get_coordinates(line) - shift
    t = np.linspace(-1, 1, 2001) * math.acosh(30 / major)
    true = shapely.points(major * np.cosh(t), minor * np.sinh(t))
    tree = shapely.STRtree(shapely.linestrings(np.stack([drawn[:-1], drawn[1:]], axis=1)))
    assert tree.query_nearest(true, return_distance=True)[1].max() <= tolerance
    # From each chord's middle, the step to the true point at the same x or the same y.
    x, y = ((drawn[:-1] + drawn[1:]) / 2).T
    sideways = np.abs(x - major * np.hypot(1, y / minor))
    upwards = np.abs(np.abs(y) - minor * np.sqrt(np.maximum((x / major) ** 2 - 1, 0)))
    assert np.minimum(sideways, upwards).max() <= tolerance


def test_collinear_sites_have_strips():
    diagram = Diagram("circles", [(x, 0, 0) for x in (0, 1, 3, 7)])
    expected = [shapely.box(a, -1, b, 1) for a, b in [(-1, 0.5), (0.5, 2), (2, 5), (5, 8)]]
    assert shapely.equals(diagram.cells((-1, -1, 8, 1)), expected).all()
    assert diagram.areas((-1, -1, 8, 1)).tolist() == [3, 3, 6, 6]


def test_a_clip_along_edges_leaves_no_slivers():
    diagram, clip = Diagram("circles", grid(4)), (0.5, 0.5, 2.5, 2.5)
    inner = np.isin(np.arange(16), [5, 6, 9, 10])
    assert shapely.get_num_coordinates(diagram.cells(clip)).tolist() == (5 * inner).tolist()
    assert diagram.areas(clip).tolist() == inner.tolist()
    assert diagram.perimeters(clip) == pytest.approx(4 * inner, abs=1e-12)
    assert diagram.edges(clip).sites.tolist() == [[5, 6], [5, 9], [6, 10], [9, 10]]
    assert diagram.shared_lengths(clip).sum() == pytest.approx(4, abs=1e-12)


def test_a_clip_through_vertices():
    diagram, clip = Diagram("circles", grid(3)), shapely.Polygon([(-0.5, -0.5), (2.5, -0.5), (2.5, 2.5)])
    expected = [0.5, 0, 0, 1, 0.5, 0, 1, 1, 0.5]
    assert shapely.area(diagram.cells(clip)).tolist() == diagram.areas(clip).tolist() == expected
    assert diagram.perimeters(clip)[[0, 1, 3]] == pytest.approx([2 + math.sqrt(2), 0, 4], abs=1e-12)


def test_an_edge_has_its_first_site_on_the_left():
    for circles in [(0, 0, 1), (4, 0, 0)], [(4, 0, 0), (0, 0, 1)]:
        (line,), sites = Diagram("circles", circles).edges()
        assert sites.tolist() == [[0, 1]]
        assert shapely.LinearRing([*line.coords[:: len(line.coords) - 1], circles[0][:2]]).is_ccw


def test_labels_make_holes_and_parts():
    diagram, clip = Diagram("circles", grid(5)), (-0.5, -0.5, 4.5, 4.5)
    rings = np.array([max(abs(x - 2), abs(y - 2)) for x, y, _ in grid(5)])
    labels = 2 * (rings % 2)
    cells = diagram.cells(clip, labels=labels)
    assert_tiling(cells, clip)
    assert [len(part.interiors) for part in sorted(cells[0].geoms, key=shapely.area)] == [0, 1]
    assert len(cells[2].interiors) == 1
    assert shapely.area(cells).tolist() == diagram.areas(clip, labels=labels).tolist() == [17, 0, 8]
    assert diagram.perimeters(clip, labels=labels) == pytest.approx([36, 0, 16])


def test_labels_whose_parts_meet_in_points():
    clip, labels = (-0.5, -0.5, 4.5, 4.5), np.arange(25) % 2
    cells = Diagram("circles", grid(5)).cells(clip, labels=labels)
    assert_tiling(cells, clip)
    assert shapely.get_num_geometries(cells).tolist() == [13, 12]


@pytest.mark.parametrize("tenth", [Fraction(1, 10), Decimal("0.1")])
def test_exact_numbers_keep_their_grid(tenth):
    diagram = Diagram("circles", [(5_000_000 + x * tenth, y * tenth, 0) for x, y, _ in grid(4)])
    assert diagram.areas()[[5, 6, 9, 10]] == pytest.approx([0.01] * 4, rel=1e-13)
    assert shapely.get_num_coordinates(diagram.cells()).tolist() == [5] * 16


def test_removed_and_hidden_sites_are_empty():
    diagram, clip = Diagram("circles", [(0, 0, 2), (1, 0, 1), (4, 0, 2), (8, 0, 2)]), (-2, 0, 10, 1)
    diagram.remove(2)
    assert diagram.areas(clip).tolist() == shapely.area(diagram.cells(clip)).tolist() == [6, 0, 0, 6]


@pytest.mark.parametrize("size", [10, 1e12, 1e100])
def test_a_huge_clip_with_its_corner_among_the_sites(size):
    diagram, clip = Diagram("circles", grid(4)), (0.5, 0.75, size, size)
    assert diagram.areas(clip)[[1, 5, 6]] == pytest.approx([0, 0.75, 1], abs=1e-12)
    assert diagram.perimeters(clip)[[1, 5, 6]] == pytest.approx([0, 3.5, 4], abs=1e-12)


@pytest.mark.parametrize("turn", [0.3, 1.0, 2.5])
def test_a_clip_along_rounded_edges_counts_them_once(turn):
    def turned(rows):
        return rows @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]

    diagram = Diagram("circles", np.c_[turned(np.array(grid(4))[:, :2] - 1.5), np.zeros(16)])
    clip = shapely.transform(shapely.box(-1, -1, 1, 1), turned)
    assert diagram.perimeters(clip) == pytest.approx(4 * np.isin(np.arange(16), [5, 6, 9, 10]), abs=1e-12)
    assert_tiling(diagram.cells(clip), clip)
