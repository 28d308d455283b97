from fractions import Fraction

from hypothesis import strategies as st

from vorocore.testing import Conformance


def circles(side, radii, size=8):
    coordinate = st.integers(0, side)
    return st.lists(st.tuples(coordinate, coordinate, radii), min_size=1, max_size=size)


class TestCrowdedCircles(Conformance):
    kind = "circles"
    sites = circles(4, st.integers(-1, 2))


class TestScatteredCircles(Conformance):
    kind = "circles"
    sites = circles(12, st.integers(0, 5))


class TestCirclesInThirds(Conformance):
    kind = "circles"
    sites = circles(5, st.integers(0, 2)).map(lambda rows: [[Fraction(v, 3) for v in row] for row in rows])
    examples = 30


class TestClassicPredicates(TestCrowdedCircles):
    options = {"predicates": "classic"}
    examples = 40


class TestEigenPredicates(TestScatteredCircles):
    options = {"predicates": "eigen"}
    examples = 40
