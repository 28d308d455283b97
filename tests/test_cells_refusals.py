"""Bad clips, tolerances, arcs and sides."""

import re
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from cell_checks import assert_tiling

from vorocore import Diagram, InputError
from vorocore.errors import PluginError
from vorocore_circles._site_type import Circles

CIRCLES = [(0, 0, 1), (4, 0, 0), (1, 4, 0.5), (5, 5, 0)]


@pytest.mark.parametrize(
    ("clip", "message"),
    [
        ((0, 0, 1), "4 numbers"),
        ("0,0,1,1", "neither a shapely polygon nor a box"),
        ((0, 0, np.nan, 1), "xmax is NaN"),
        ((-np.inf, 0, 1, 1), "xmin is infinite"),
        ((0, 0, 1e151, 1), "limit, 1e\\+150"),
        ((0, 0, 1e-151, 1e-151), "at least 1e-150"),
        ((1, 0, 0, 1), "is empty"),
        ((0, 0, 0, 1), "is empty"),
        (shapely.Point(0, 0), "must be a polygon"),
        (shapely.Polygon(), "must be a polygon"),
        (shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), "Self-intersection"),
        (shapely.Polygon([(0, 0), (np.inf, 0), (0, 1)]), "finite coordinates"),
    ],
)
def test_bad_clips(clip, message):
    diagram = Diagram("circles", CIRCLES)
    for call in (diagram.cells, diagram.edges, diagram.areas, diagram.perimeters, diagram.shared_lengths):
        with pytest.raises(InputError, match=message):
            call(clip)


@pytest.mark.parametrize("tolerance", [0, -1, np.nan, np.inf, "0.1", True, 1j, [1], 10**400, Decimal("sNaN")])
def test_bad_tolerances(tolerance):
    with pytest.raises(InputError, match="positive, finite number"):
        Diagram("circles", CIRCLES).cells(tolerance=tolerance)


@pytest.mark.parametrize("tolerance", [Fraction(1, 100), Decimal("0.01"), np.float32(0.01), 1e300])
def test_good_tolerances(tolerance):
    assert_tiling(Diagram("circles", CIRCLES).cells((-1, -1, 6, 6), tolerance), (-1, -1, 6, 6))


@pytest.mark.parametrize("clip", [(0, 0, 1, 1), (5e6, 5e6, 5e6 + 1, 5e6 + 1)])
def test_the_stated_limit_of_the_tolerance_is_accepted(clip):
    diagram = Diagram("circles", [(0, 1, 0), (1, 0, 0)])
    with pytest.raises(InputError, match="finer than doubles allow") as caught:
        diagram.cells(clip, 1e-300)
    limit = float(re.split("is ", str(caught.value))[-1])
    assert shapely.area(diagram.cells(clip, limit)).tolist() == [0.5, 0.5]


def test_too_many_points_are_refused():
    diagram = Diagram("circles", np.random.default_rng(0).uniform(0, (100, 100, 1), (2000, 3)))
    with pytest.raises(InputError, match="more than 30,000,000 points"):
        diagram.cells(tolerance=1e-9)


def test_a_clip_with_heights_repeats_and_empty_parts():
    ring = [(0, 0, 7), (0, 5, 7), (0, 5, 7), (5, 5, 7), (5, 0, 7)]
    clip = shapely.from_wkt(f"MULTIPOLYGON Z (EMPTY, {shapely.Polygon(ring).wkt.removeprefix('POLYGON Z ')})")
    diagram = Diagram("circles", CIRCLES)
    assert diagram.areas(clip) == pytest.approx(diagram.areas((0, 0, 5, 5)), rel=1e-13)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda arcs: arcs._make(column[arcs.edge != 0] for column in arcs), "leave a cell open"),
        (lambda arcs: arcs._replace(edge=arcs.edge + 1), "does not exist"),
        (lambda arcs: arcs._replace(end=arcs.end[1:]), "unlike lengths"),
        (lambda arcs: arcs._replace(weight=-arcs.weight), "weights"),
        (lambda arcs: arcs._replace(bulge=arcs.bulge * np.nan), "not finite"),
    ],
)
def test_bad_arcs_are_reported(spoil, message):
    class Spoilt(Circles):
        def arcs(self, *args):
            return spoil(super().arcs(*args))

    with pytest.raises(PluginError, match=message):
        Diagram(Spoilt, CIRCLES).cells((-50, -50, 50, 50))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [(lambda sides: sides[:, :1], "two sides"), (lambda sides: sides + 1, "no site")],
)
def test_bad_sides_are_reported(spoil, message):
    class Spoilt(Circles):
        def borders(self, plain, edges, graph):
            return SimpleNamespace(sides=spoil(plain.sides), arcs=plain.arcs, vertices=plain.vertices)

    with pytest.raises(PluginError, match=message):
        Diagram(Spoilt, CIRCLES).cells((-50, -50, 50, 50))
