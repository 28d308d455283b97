from fractions import Fraction

import shapely
from hypothesis import strategies as st

from vorocore.testing import Conformance


def without_crossings(rows):
    kept, lines = [], []
    for row in rows:
        line = shapely.LineString([row[:2], row[2:]]) if row[:2] != row[2:] else shapely.Point(row[:2])
        interiors_meet = [other for other in lines if line.length and line.relate_pattern(other, "T********")]
        if all(line.equals(other) for other in interiors_meet if other.length):
            kept.append(row)
            lines.append(line)
    return kept


def segments(side, size):
    point = st.tuples(st.integers(0, side), st.integers(0, side))
    row = st.one_of(point.map(lambda p: p + p), *[st.tuples(point, point).map(lambda e: e[0] + e[1])] * 3)
    return st.lists(row, min_size=3, max_size=size).map(without_crossings)


class TestLInfinity(Conformance):
    kind = "kgon"
    options = {"k": 4, "orientation": "edge"}
    sites = segments(3, 8)
    examples = 15


class TestL1InThirds(TestLInfinity):
    options = {"k": 4, "orientation": "vertex"}
    sites = segments(4, 7).map(lambda rows: [[Fraction(value, 3) for value in row] for row in rows])
    examples = 10


class TestOctagon(TestLInfinity):
    options = {"k": 8, "orientation": "vertex"}
    sites = segments(2, 6)
    examples = 6


class TestDecagon(TestOctagon):
    options = {"k": 10, "orientation": "edge"}
    sites = segments(2, 5)
    examples = 4
