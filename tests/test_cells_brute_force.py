"""Cells of circles against integration in high precision, on the inputs that break other libraries."""

from fractions import Fraction

import numpy as np
import pytest
import shapely
from cell_checks import assert_tiling, region_of, true_areas
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from vorocore import Diagram

RNG = np.random.default_rng(0)
SCATTER = RNG.uniform((0, 0, 0), (6, 6, 1), (7, 3))
TURNS = np.arange(7) * 2 * np.pi / 7
SHAPES = {
    "box": shapely.box(-1, -1, 7, 7),
    "concave": shapely.Polygon([(0, 0), (6, 0.3), (1, 1), (6, 6), (0.5, 1.5), (0, 6)]),
    "holed": shapely.box(-1, -1, 7, 7) - shapely.box(2, 2, 4, 4) - shapely.box(5, 5, 5.001, 5.001),
    "parts": shapely.MultiPolygon(
        [shapely.box(0, 0, 3, 3), shapely.box(3, 3, 6, 6), shapely.box(9, 0, 10, 1)]
    ),
}
CASES = {
    "scattered": SCATTER,
    "negative radii": SCATTER - (0, 0, 5),
    "on one circle": [(1, 1, 0), (5, 1, 0), (5, 5, 0), (1, 5, 0)],
    "nearly on one circle": np.c_[3 + 2 * np.cos(TURNS), 3 + 2 * np.sin(TURNS), 0 * TURNS],
    "thin triangle": [(0, 3, 0), (3, 3 + 1e-12, 0), (6, 3, 0)],
    "almost at one place": [(3, 3, 0), (3 + 2**-50, 3 + 2**-51, 2**-52), (1, 2, 1)],
    "collinear": [(0, 0, 1), (2, 2, 0), (3, 3, 0.5), (6, 6, 1)],
    "nearly tangent": [(1, 3, 1), (3 + 1e-13, 3, 1), (2, 5, 0.5)],
    "nearly nested": [(1, 1, 2), (1.6, 1.8, 1 + 1e-7), (6, 5, 1)],
    "needle in a needle": [(0, 0, 3), (0.6, 0.8, 2 + 1e-6), (1.2, 1.6, 1 + 1.5e-6)],
    "fractions": [(Fraction(i, 3), Fraction(i * i % 7, 3), Fraction(i, 11)) for i in range(7)],
}


def check(circles, clip, tolerance=None, bits=300):
    """Areas are right to 1e-9, or to the rounding of their outlines if they are thinner than that."""
    diagram, region = Diagram("circles", circles), region_of(clip)
    size = np.ptp(np.reshape(region.bounds, (2, 2)), axis=0).max()
    true = true_areas(np.array(circles, dtype=object).tolist(), clip, bits)
    cells, perimeters = diagram.cells(clip, tolerance), diagram.perimeters(clip)
    assert_tiling(cells, clip)
    rounding = 1e-15 * size * (perimeters + size)
    assert (np.abs(diagram.areas(clip) - true) <= 1e-9 * true + rounding).all()
    drawing = max(tolerance or 1e-4 * size, 16 * np.spacing(np.abs(region.bounds).max()))
    assert (np.abs(shapely.area(cells) - true) <= drawing * perimeters + rounding).all()
    assert perimeters.sum() - 2 * diagram.shared_lengths(clip).sum() == pytest.approx(region.length, rel=1e-9)
    return diagram, true


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("case", CASES)
def test_cases(case, shape):
    check(CASES[case], SHAPES[shape])


@pytest.mark.parametrize("shape", SHAPES)
def test_lengths_are_those_of_finely_drawn_cells(shape):
    diagram, clip = Diagram("circles", SCATTER), SHAPES[shape]
    assert diagram.perimeters(clip) == pytest.approx(shapely.length(diagram.cells(clip, 1e-7)), abs=1e-5)
    assert diagram.shared_lengths(clip).sum() == pytest.approx(
        shapely.length(diagram.edges(clip, 1e-7).lines).sum(), abs=1e-5
    )


halves = st.integers(-2, 10).map(lambda number: number / 2)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(0, 2)), min_size=1, max_size=7),
    st.lists(st.tuples(halves, halves), min_size=3, max_size=7, unique=True),
    st.sampled_from([None, 100, 1e-4]),
)
def test_integer_grids(circles, corners, tolerance):
    clip = shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)
    assume(clip.area > 0)
    check(circles, clip, tolerance)


@pytest.mark.parametrize(("scale", "shift"), [(1, (5e5, 5.4e6)), (1e-3 / 6, (-122.4, 37.8))])
@pytest.mark.parametrize("clip", [(-1, -1, 7, 7), (-1e7, -1e7, 1e7, 1e7)])
def test_map_coordinates(scale, shift, clip):
    clip = tuple(np.multiply(clip, scale) + np.tile(shift, 2))
    diagram, true = check(SCATTER * scale + (*shift, 0), clip)
    assert diagram.areas(clip) == pytest.approx(true, rel=1e-9, abs=0)


def test_clusters_far_apart_keep_their_areas():
    cluster = np.array([(0, 0, 0.1), (1, 0.1, 0), (-0.4, 1, 0.2), (-0.5, -0.9, 0.1)])
    circles = np.vstack([cluster, cluster + np.array([1e10, 3e9, 0])])
    clip = (-1e10, -1e10, 2e10, 1e10)
    assert Diagram("circles", circles).areas(clip) == pytest.approx(true_areas(circles, clip), rel=1e-12)


@pytest.mark.parametrize("size", [1e6, 1e20, 1e150])
def test_huge_clips(size):
    clip = (-size, -size, size, size)
    diagram, true = check(SCATTER, clip, bits=1500)
    assert diagram.areas(clip) == pytest.approx(true, rel=1e-9)
    assert shapely.area(diagram.cells(clip)) == pytest.approx(true, rel=0.02)


@pytest.mark.parametrize("size", [1e-6, 1e-12, 1e-15])
def test_tiny_clips_round_a_vertex(size):
    x, y, _ = Diagram("circles", SCATTER).vertices()[3]
    true = check(SCATTER, (x - size, y - size, x + size, y + size))[1]
    assert (true > size**2 / 10).sum() == 3


@pytest.mark.parametrize("size", [1e-40, 1e-149])
def test_tiny_clips_round_the_origin(size):
    circles = [(3, 4, 1), (-12, 5, 9), (8, -15, 13)]
    assert check(circles, (-size, -size, size, size), bits=1500)[1].all()


@pytest.mark.parametrize("distance", [1e6, 1e12, 1e15])
def test_far_clips_across_an_edge(distance):
    x, y = 2 + 3 * distance / 4, distance  # on the asymptote
    assert check([(-3, 0, 6), (7, 0, 0)], (x - 2, y - 1, x + 1, y + 1))[1].all()


@pytest.mark.parametrize("gap", [Fraction(1, 10**10), Fraction(1, 10**24), Fraction(1, 10**200)])
def test_needles_keep_their_tips(gap):
    circles, clip = [(0, 0, 1), (1, 0, gap), (5, 0, 0)], (-1, -1, 6, 1)
    diagram = Diagram("circles", circles)
    assert diagram.areas(clip) == pytest.approx(true_areas(circles, clip, 2000), rel=1e-9, abs=0)
    assert diagram.perimeters(clip)[1] == pytest.approx(4, rel=1e-4)
    cells = diagram.cells(clip)
    assert_tiling(cells, clip)
    assert cells[1].bounds[::2] == pytest.approx((1, 3), abs=1e-3)


@pytest.mark.parametrize("scale", [2.0**300, 2.0**-300])
def test_scaling_changes_nothing(scale):
    clip = SHAPES["holed"]
    scaled_clip = shapely.transform(clip, lambda rows: rows * scale)
    plain, scaled = Diagram("circles", SCATTER), Diagram("circles", SCATTER * scale)
    assert scaled.areas(scaled_clip) / scale**2 == pytest.approx(plain.areas(clip), rel=1e-14)
    assert scaled.perimeters(scaled_clip) / scale == pytest.approx(plain.perimeters(clip), rel=1e-14)
    assert (scaled.vertices() == plain.vertices() * scale).all()
    for draw in (Diagram.cells, lambda *args: Diagram.edges(*args).lines):
        rows = shapely.get_coordinates(draw(scaled, scaled_clip))
        assert (rows == shapely.get_coordinates(draw(plain, clip)) * scale).all()


@pytest.mark.parametrize("case", CASES)
def test_vertices_are_near_the_precise_ones(case):
    diagram = Diagram("circles", CASES[case])
    for index, row in enumerate(diagram.vertices()):
        true = np.array(diagram.vertex(index), dtype=float)
        assert np.abs(row - true).max() <= 1e-12 * (np.abs(true).max() + 6)


def test_order_of_insertion_does_not_show():
    order = RNG.permutation(len(SCATTER))
    diagram = Diagram("circles")
    for circle in SCATTER[order]:
        diagram.insert(circle)
    expected = Diagram("circles", SCATTER).cells(SHAPES["box"])[order]
    assert shapely.equals_identical(diagram.cells(SHAPES["box"]), expected).all()


@pytest.mark.parametrize("shift", [0, 5])
def test_a_regular_polygon_of_points(shift):
    turns = np.arange(1000) * 2 * np.pi / 1000
    diagram = Diagram("circles", np.c_[np.cos(turns) + shift, np.sin(turns) + shift, 0 * turns])
    clip = np.add((-2, -2, 2, 2), shift)
    cells = diagram.cells(clip)
    assert_tiling(cells, clip)
    assert shapely.area(cells) == pytest.approx(diagram.areas(clip), rel=1e-9)


@pytest.mark.parametrize("size", [1e40, 1e120])
@pytest.mark.parametrize("largest_radius", [0, 0.05])
def test_a_huge_clip_leaves_the_small_cells_alone(size, largest_radius):
    diagram = Diagram("circles", np.random.default_rng(1).uniform(0, (1, 1, largest_radius), (60, 3)))
    cells = diagram.cells((-size, -size, size, size))
    assert_tiling(cells, (-size, -size, size, size))
    near = shapely.area(shapely.clip_by_rect(cells, 0, 0, 1, 1))
    assert near == pytest.approx(diagram.areas((0, 0, 1, 1)), rel=0.05)
