import numpy as np
import pytest
import shapely

from vorocore import InputError
from vorocore_kgon import medial_axis, to_segments

L_INFINITY = {"k": 4, "orientation": "edge"}


def test_every_kind_of_geometry():
    shapes = shapely.from_wkt(
        [
            "GEOMETRYCOLLECTION (MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0))), POINT Z (5 5 1), POINT EMPTY)",
            None,
            "POLYGON EMPTY",
            "MULTILINESTRING ((2 0, 2 0, 3 0), (7 7, 7 7))",
        ]
    )
    rows, labels = to_segments(shapes)
    assert rows.tolist() == [
        [0, 0, 1, 0],
        [1, 0, 0, 1],
        [0, 1, 0, 0],
        [5, 5, 5, 5],
        [2, 0, 3, 0],
        [7, 7, 7, 7],
    ]
    assert labels.tolist() == [0, 0, 0, 0, 3, 3]
    assert len(to_segments(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)).rows) == 8
    assert to_segments([]).rows.shape == (0, 4)


def test_split():
    rows, labels = to_segments([shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)], split=True)
    assert np.bincount(labels).tolist() == [6, 6]
    assert shapely.length(shapely.linestrings(rows.reshape(-1, 2, 2))).sum() == 16


@pytest.mark.parametrize("shape", [(1, 2), "POINT (1 2)", shapely.Point(np.inf, 0)])
def test_bad_shapes(shape):
    with pytest.raises(InputError, match="row 1: "):
        to_segments([shapely.Point(0, 0), shape])


def test_medial_axis_of_a_rectangle():
    axis = medial_axis(shapely.Polygon([(0, 0), (3, 0), (6, 0), (6, 2), (0, 2)]), **L_INFINITY)
    assert axis.equals(shapely.from_wkt("MULTILINESTRING ((0 0, 1 1, 5 1, 6 0), (0 2, 1 1), (5 1, 6 2))"))
    assert len(axis.geoms) == 5


def test_medial_axis_goes_round_a_hole():
    axis = medial_axis(shapely.box(0, 0, 6, 6) - shapely.box(2, 2, 4, 4), **L_INFINITY)
    spokes = [[(0, 0), (1, 1)], [(6, 0), (5, 1)], [(6, 6), (5, 5)], [(0, 6), (1, 5)]]
    assert axis.equals(shapely.box(1, 1, 5, 5).boundary | shapely.MultiLineString(spokes))


@pytest.mark.parametrize("k", [4, 6, 8, 16])
def test_medial_axis_has_the_polygons_holes_and_convex_corners(k):
    shell = [(0, 0), (10, 0.3), (9.1, 7), (5, 4.2), (0.4, 8)]
    holes = [[(1, 1), (3, 1.2), (2, 3)], [(6, 1), (8, 2), (7, 3.3)]]
    polygon = shapely.Polygon(shell, holes)
    axis = medial_axis(polygon, k=k)
    assert polygon.covers(axis)
    assert len(shapely.polygonize(axis.geoms).geoms) == 2
    assert set(map(tuple, shapely.get_coordinates(axis & polygon.boundary))) == set(shell) - {(5, 4.2)}


def test_medial_axis_of_nothing_and_of_bad_input():
    assert medial_axis(shapely.Polygon()).is_empty
    with pytest.raises(InputError, match="Self-intersection"):
        medial_axis(shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]))
    with pytest.raises(InputError, match="expected a shapely Polygon"):
        medial_axis(shapely.Point(0, 0))
