"""Plugins with a fault: the suite must name it, and the core must survive it."""

import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import strategies as st

from vorocore import Diagram, InvalidDiagramError, PluginError
from vorocore.protocol import INFINITE, EdgeConflict
from vorocore.testing import Conformance, ConformanceError, audit_filter
from vorocore_circles._site_type import Circles
from vorocore_power import Power


class IgnoresRadii(Circles):
    def side_of_bisector(self, a, b, point):
        first, second = (sum((self.sites.exact(s)[i] - point[i]) ** 2 for i in (0, 1)) for s in (a, b))
        return (first > second) - (first < second)


class TimidCircle(Circles):
    def in_circle(self, a, b, c, q):
        return super().in_circle(a, b, c, q) and (c == INFINITE or self.sites.exact(q)[2] > 0)


class NoMiddles(Circles):
    def edge_conflict_type(self, a, b, c, d, q, start, end):
        return EdgeConflict.of(start, end)


class BothWaysRound(Circles):
    def existence(self, a, b, c):
        return super().existence(a, b, c) or (c != INFINITE and super().existence(a, c, b))


class NeverHides(Power):
    def hides(self, a, q):
        return False


class NeverDegenerate(Power):
    def is_degenerate(self, a, b, c, d):
        return False


def suite(wrong, side=6, radius=2):
    class Suite(Conformance):
        kind = wrong
        sites = st.lists(st.tuples(*(st.integers(0, top) for top in (side, side, radius))), max_size=5)
        examples = 300

    return Suite()


@pytest.mark.parametrize(
    ("wrong", "predicate"),
    [
        (IgnoresRadii, "side_of_bisector"),
        (TimidCircle, "in_circle"),
        (NoMiddles, "edge_conflict_type"),
        (BothWaysRound, "existence"),
        (NeverHides, "hides"),
    ],
)
def test_the_suite_names_the_wrong_predicate(wrong, predicate):
    with pytest.raises(ConformanceError, match=f"^{predicate}") as caught:
        suite(wrong).test_predicates()
    assert 2 <= str(caught.value).count("\n    site ") <= 4


def test_the_suite_finds_edges_of_zero_length():
    with pytest.raises(ConformanceError, match=r"^is_degenerate"):
        suite(NeverDegenerate, side=1, radius=0).test_tiling()


def test_the_audit_finds_a_filter_that_disagrees():
    sites = np.random.default_rng(0).integers(0, [30, 30, 2], (50, 3))
    assert audit_filter(Circles, sites)["in_circle"] > 200
    with pytest.raises(ConformanceError, match=r"^in_circle: the filter says 1"):
        audit_filter(TimidCircle, sites)


def lying(base, predicate, rate, seed):
    chance = random.Random(seed)
    lies = {
        "side_of_bisector": lambda *_: chance.choice([-1, 1]),
        "edge_conflict_type": lambda *args: EdgeConflict.of(*args[-2:], chance.random() < 0.5),
    }
    lie = lies.get(predicate, lambda *_: chance.random() < 0.5)

    def answer(self, *args):
        with suppress(ArithmeticError):  # a wrong graph has vertices that do not exist
            if chance.random() > rate:
                return getattr(base, predicate)(self, *args)
        return lie(*args)

    return type("Liar", (base,), {"kind": "liar", predicate: answer})


@pytest.mark.parametrize("predicate", ["side_of_bisector", "hides", "in_circle", "edge_conflict_type"])
def test_lies_give_an_error_that_names_the_plugin(predicate):
    messages = []
    for seed in range(60):
        sites = np.random.default_rng(seed).integers(0, [20, 20, 3], (30, 3))
        diagram = Diagram(lying(Circles, predicate, [0.01, 0.2, 1][seed % 3], seed), filter=False)
        steps = [(diagram.insert, site) for site in sites] + [(diagram.nearest, sites[:, :2])]
        for step, argument in steps + [(diagram.remove, site) for site in range(0, 30, 2)]:
            try:
                step(argument)
                diagram.neighbor_pairs()
            except PluginError as error:
                messages.append(str(error))
            except ValueError as error:
                if "no site" not in str(error):  # its insertion failed
                    raise
        with suppress(PluginError, InvalidDiagramError):
            diagram.hull()
            diagram.validate()
    assert messages
    assert all("'liar'" in message for message in messages)


def test_a_missing_answer_or_an_exception_names_the_plugin():
    sites = [(0, 0, 1), (5, 0, 1), (0, 5, 1)]
    with pytest.raises(PluginError, match="in_circle of kind 'power' returned None"):
        Diagram(type("Mute", (Power,), {"in_circle": lambda *_: None}), sites)
    with pytest.raises(ZeroDivisionError, match="hides of the plugin for kind 'power'"):
        Diagram(type("Rash", (Power,), {"hides": lambda *_: 1 / 0}), sites)
