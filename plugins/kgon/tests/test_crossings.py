"""Refusing and splitting segments that cross or overlap, against shapely on small integers."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import shapely

from vorocore import Diagram, InputError
from vorocore_kgon import split_segments


def clash(first, second):
    a, b = (shapely.LineString(np.reshape(row, (2, 2))) for row in (first, second))
    return bool(a.length and b.length and a.relate_pattern(b, "T********") and not a.equals(b))


def random_rows(rng, count, side):
    start = rng.integers(0, side, (count, 2))
    return np.hstack([start, start + rng.integers(-2, 3, (count, 2)) * rng.integers(0, 4, (count, 1))])


@pytest.mark.parametrize(
    ("options", "count"),
    [({"k": 4, "orientation": "edge"}, 300), ({"k": 6}, 200), ({"k": 4, "filter": False}, 40)],
)
def test_an_insertion_is_refused_just_when_it_clashes(options, count):
    rng = np.random.default_rng(count)
    for rows in np.split(random_rows(rng, count, 7), count // 20):
        diagram, kept = Diagram("kgon", **options), []
        for row in rows:
            if guilty := [site for site, other in enumerate(kept) if clash(other, row)]:
                with pytest.raises(InputError, match=r"cross|overlap") as refusal:
                    diagram.insert(row)
                assert refusal.value.rows in [(site, len(kept)) for site in guilty]
            else:
                diagram.insert(row)
                kept.append(row)
        fresh = Diagram("kgon", kept, **{**options, "filter": True})
        assert diagram.triangles().tolist() == fresh.triangles().tolist()


def test_one_crossing_among_many():
    corners = np.stack(np.divmod(np.arange(2500), 50), axis=1) * 4.0
    rows = np.hstack([corners, corners + np.array([2, 1])])
    with pytest.raises(InputError, match="rows 1275 and 2500: the segments cross"):
        Diagram("kgon", np.vstack([rows, [101, np.nextafter(100.5, 0), 101, 103]]))
    assert len(Diagram("kgon", np.vstack([rows, [101, 100.5, 101, 103]]))) == 2501


def test_removal_makes_room():
    diagram = Diagram("kgon", [(0, 0, 4, 0)])
    with pytest.raises(InputError, match="rows 0 and 1: the segments overlap in part"):
        diagram.insert((1, 0, 2, 0))
    diagram.remove(0)
    assert diagram.insert((1, 0, 2, 0)) == 1


def test_pieces_keep_order_direction_and_label():
    rows, labels = split_segments([(3, 1, 0, 0), (1, -1, 1, 4), (1, 3, 1, 7), (9, 9, 9, 9)], [7, 8, 8, 0])
    third = Fraction(1, 3)
    assert rows.tolist() == [
        *([3, 1, 1, third], [1, third, 0, 0]),
        *([1, -1, 1, third], [1, third, 1, 3], [1, 3, 1, 4]),
        *([1, 3, 1, 4], [1, 4, 1, 7]),
        [9, 9, 9, 9],
    ]
    assert labels.tolist() == [7, 7, 8, 8, 8, 8, 8, 0]


def test_doubles_stay_doubles():
    assert split_segments([(0, 0, 1, 1), (0, 1, 1, 0)]).rows.dtype == np.float64
    assert split_segments([]).rows.shape == (0, 4)
    with pytest.raises(InputError, match="labels must be 1 integers"):
        split_segments([(0, 0, 1, 1)], [1, 2])


@pytest.mark.parametrize("scale", [1, 0.1, Fraction(1, 7), 1e-300, 1e140])
def test_split_segments_are_accepted_and_cover_their_rows(scale):
    whole = random_rows(np.random.default_rng(1), 25, 6)
    rows = [[value * scale for value in row] for row in whole.tolist()]
    pieces, labels = split_segments(rows)
    for label, row in enumerate(rows):
        own = pieces[labels == label]
        assert [*own[0, :2], *own[-1, 2:]] == row
        assert (own[1:, :2] == own[:-1, 2:]).all()
    assert len(Diagram("kgon", pieces, k=4)) == len(split_segments(pieces).rows) == len(pieces)
    if scale == 1:
        cut = {site for i, j in combinations(range(25), 2) if clash(rows[i], rows[j]) for site in (i, j)}
        assert set(np.flatnonzero(np.bincount(labels) > 1)) <= cut


def test_split_among_long_diagonals():
    x = np.arange(1000)
    rows = np.vstack([np.column_stack([x, 0 * x, x + 5000, 0 * x + 5000]), [900, 2, 903, 2]])
    assert np.flatnonzero(np.bincount(split_segments(rows).labels) > 1).tolist() == [899, 900, 1000]
