"""The exact predicates on their own, with no guess from the compiled code."""

import math
import random
from fractions import Fraction

import pytest
from flint import fmpq

from vorocore_ellipses._exact.balls import precision
from vorocore_ellipses._exact.ellipse import Ellipse, rotation
from vorocore_ellipses._exact.predicates import Predicates
from vorocore_ellipses._exact.resultants import vertex_polynomial
from vorocore_ellipses._exact.ties import side_of_bisector
from vorocore_ellipses._relation import Relation

TINY = [Fraction(1, 10**17), Fraction(1, 10**200)]
IN, OUT = "internal", "external"
HALF_PI = Fraction("1.5707963267948966192313216916397514420985846996875529")


def ellipse(x, y, a, b, angle=0):
    return Ellipse.of([Fraction(number) for number in (x, y, a, b, angle)])


ROUND_ORIGIN = ellipse(7, 0, 2, 1), ellipse(0, 6, 3, 1), ellipse(-8, 0, 3, 2)  # at distance 5


def side(sites, q):
    predicates = Predicates()
    return predicates.vertex_side(predicates.vertex(*sites), q), predicates.resultant_tests


def test_the_resultant_has_degree_184_and_the_foot_for_a_root():
    sites = ellipse(1, 2, 3, 1, 0.3), ellipse(9, 1, 2, 1.5, 1), ellipse(4, 9, 2, 0.75, 2)
    assert vertex_polynomial(*sites).degree() == 184
    # The origin's foot on the first is the end of its major axis, at t = 0 once that frame is turned.
    assert vertex_polynomial(*ROUND_ORIGIN, -1)(0) == 0
    assert vertex_polynomial(*ROUND_ORIGIN, -1)(1) != 0


def test_a_tie_is_proved_by_resultants():
    assert side(ROUND_ORIGIN, ellipse(0, -7, 4, 2)) == (0, 1)


def test_a_circle_that_touches_the_far_side_is_no_tie():
    twin = ellipse(0, -3, 4, 2)
    a, b, c = ROUND_ORIGIN
    assert vertex_polynomial(a, b, c, -1).gcd(vertex_polynomial(a, b, twin, -1))(0) == 0
    assert side(ROUND_ORIGIN, twin)[0] == -1


@pytest.mark.parametrize("offset", TINY, ids=["1e-17", "1e-200"])
@pytest.mark.parametrize("sign", [1, -1])
class TestTinyOffsets:
    def test_in_circle(self, offset, sign):
        assert side(ROUND_ORIGIN, ellipse(0, -7 - sign * offset, 4, 2))[0] == sign

    def test_bitangent(self, offset, sign):
        a, b = ellipse(0, -1, 2, 1), ellipse(10, -3, 1, 3)
        for x in 5, 20:
            assert Predicates().in_half_plane(a, b, ellipse(x, -2 + sign * offset, 3, 2)) == (sign > 0)

    def test_side_of_bisector(self, offset, sign):
        x = fmpq(sign * offset.numerator, offset.denominator)
        assert side_of_bisector(*ROUND_ORIGIN[:2], x, fmpq(0)) == -sign

    def test_touching_from_inside(self, offset, sign):
        relation = Predicates().relation(ellipse(0, 0, 4, 3), ellipse(3 + sign * offset, 0, 1, 0.5))
        assert relation == (Relation.PROPER if sign > 0 else Relation.CONTAINS)


def test_a_tie_on_a_bisector_is_zero():
    assert side_of_bisector(*ROUND_ORIGIN[:2], fmpq(0), fmpq(0)) == 0


def test_a_site_on_a_bitangent_destroys_its_end_only_from_between():
    a, b = ellipse(0, -1, 2, 1), ellipse(10, -3, 1, 3)
    answers = [Predicates().in_half_plane(a, b, ellipse(x, -2, 3, 2)) for x in (-9, 5, 20)]
    assert answers == [False, True, False]


def holding_unit_disc(x, y, radius):
    """The circle that holds the unit disc and touches it at (x, y)."""
    return ellipse((1 - radius) * Fraction(x), (1 - radius) * Fraction(y), radius, radius)


class TestMedialAxis:
    """The unit disc touches (0, 0, 3, 1) at the top and the bottom, so the origin is on its medial axis."""

    flat = ellipse(0, 0, 3, 1)
    circles = holding_unit_disc("-3/5", "4/5", 2), holding_unit_disc("-4/5", "-3/5", 3)

    def test_a_vertex_on_it_is_enclosed(self):
        vertex = Predicates().vertex(self.flat, *self.circles)
        (x, y), distance = vertex.enclosure(256)
        with precision(512):
            assert max(abs(value).upper() for value in (x, y, distance + 1)) < 1e-70

    def test_ties_there_are_proved(self):
        sites = self.flat, *self.circles
        assert side(sites, ellipse(-2, 0, 3, 4))[0] == 0
        assert side(sites, ellipse(-2 - TINY[0], 0, 3, 4))[0] == 1

    def test_a_tie_can_be_proved_from_the_site_whose_axis_it_is_on(self):
        def holding(cos, sin):  # the unit disc, which it touches at (cos, sin) with the end of its major axis
            return Ellipse(-4 * cos, -4 * sin, fmpq(5), fmpq(4), cos, sin)

        # With no circle among them, the proof compares feet on the one that has the shortest numbers.
        sites = self.flat, holding(fmpq(-3, 5), fmpq(4, 5)), holding(fmpq(-1), fmpq(0))
        assert side(sites, holding(fmpq(-4, 5), fmpq(-3, 5))) == (0, 1)

    @pytest.mark.parametrize("shift", [0, *TINY, -TINY[0]], ids=["tie", "1e-17", "1e-200", "-1e-17"])
    def test_two_covers_that_just_meet_hide_the_site(self, shift):
        a, b = ellipse(4 + shift, 0, 5, 4), ellipse(-3, 0, 4, 3)
        predicates = Predicates()
        exists = [predicates.vertex(self.flat, *pair) is not None for pair in ((a, b), (b, a))]
        assert exists == [shift > 0] * 2


@pytest.mark.parametrize(
    ("rows", "anticlockwise", "clockwise"),
    [
        pytest.param([(0, 0, 2, 1, 0.2), (6, 0, 4, 1.5, 1.4), (12, 0, 2, 1, 2.8)], None, None, id="0"),
        pytest.param([(0, 0, 2, 1, 0.2), (8, 0, 2, 1, 1), (4, 7, 3, 1, 0)], OUT, None, id="1a"),
        pytest.param([(0, 0, 3, 2, 0.5), (3, 0, 3, 2, 2.6), (1.5, 3, 3, 2, 1.5)], IN, None, id="1b"),
        pytest.param([(-5, 0, 5, 2, 1.5), (5, 0, 5, 2, 1.7), (0, 0, 1, 0.5, 0.3)], OUT, OUT, id="2a"),
        pytest.param([(-2, 0, 6, 3, 1.5), (2, 0, 6, 3, 1.6), (0, 4.6, 1.2, 1, 1.5)], IN, OUT, id="2b"),
        pytest.param([(-2, 0, 6, 3, 1.5), (2, 0, 6, 3, 1.6), (0, 0, 1.8, 1.5, 0.3)], IN, IN, id="2c"),
        pytest.param([(-1, 0, 6, 3, 1.5), (1, 0, 6, 3, 1.6), (0, 0, 3, 0.5, 0.1)], None, None, id="2d"),
    ],
)
def test_the_cases_of_the_papers_figure_6(rows, anticlockwise, clockwise, request):
    from vorocore import Diagram

    a, b, c = (ellipse(*row) for row in rows)
    found = []
    for vertex in Predicates().vertex(a, b, c), Predicates().vertex(a, c, b):
        found.append(vertex and (IN if vertex.enclosure(64).distance < 0 else OUT))
    assert found == [anticlockwise, clockwise]
    diagram = Diagram("ellipses", rows, strict=True)
    diagram.validate()
    assert len(diagram.vertices()) == sum(map(bool, found))
    assert diagram.hidden().tolist() == ([2] if request.node.callspec.id == "2d" else [])


def test_relations_agree_with_counting_crossings():
    rng, seen = random.Random(0), set()
    turns = [2 * math.pi * step / 2000 for step in range(2000)]
    for _ in range(60):
        x, y, a, b, angle = (
            rng.uniform(-1, 1),
            rng.uniform(-1, 1),
            rng.uniform(0.2, 5),
            rng.uniform(0.2, 4),
            1.0,
        )
        outside = []
        for turn in turns:
            point = complex(x, y) + complex(a * math.cos(turn), b * math.sin(turn)) * complex(
                math.cos(1), math.sin(1)
            )
            outside.append((point.real / 2.5) ** 2 + (point.imag / 1.5) ** 2 > 1)
        crossings = sum(outside[i] != outside[i - 1] for i in range(len(turns)))
        nested = Relation.INSIDE if outside[0] else Relation.CONTAINS
        expected = {0: nested, 2: Relation.PROPER, 4: Relation.CROSSES}[crossings]
        assert Predicates().relation(ellipse(0, 0, 2.5, 1.5), ellipse(x, y, a, b, angle)) == expected
        seen.add(expected)
    assert len(seen) == 4


@pytest.mark.parametrize("quarters", [0, 1, 2, 3, 4, -1, -7, 11, 64, 65, 1001, 10**9])
def test_the_double_nearest_to_a_quarter_turn_is_upright_and_its_neighbour_is_not(quarters):
    from vorocore import Diagram

    angle = float(quarters * HALF_PI)
    assert rotation(angle) == [(1, 0), (0, 1), (-1, 0), (0, -1)][quarters % 4]
    beside = math.nextafter(angle, math.inf) if quarters else 1e-300
    assert 0 not in rotation(beside)
    upright = (0, 0, *((1, 2) if quarters % 2 else (2, 1)), 0)
    assert Diagram("ellipses", [(0, 0, 2, 1, angle), upright], strict=True).hidden().tolist() == [1]
    with pytest.raises(ValueError, match="four points"):
        Diagram("ellipses", [(0, 0, 2, 1, beside), upright], strict=True)


@pytest.mark.parametrize("angle", [0.3, -2.0, 5.5, 1e6, 1e-30])
def test_a_rotation_is_exact_and_within_an_ulp_of_its_angle(angle):
    cos, sin = rotation(angle)
    assert cos * cos + sin * sin == 1
    assert rotation(-angle) == (cos, -sin)
    assert [int(value.p) / int(value.q) for value in (cos, sin)] == pytest.approx(
        [math.cos(angle), math.sin(angle)], abs=3e-16
    )
