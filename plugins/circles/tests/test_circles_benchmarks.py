"""The peers and the interval filter measure what they say."""

import operator
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import example, given, settings
from hypothesis import strategies as st

from vorocore import Diagram
from vorocore.bench import Trial, lattice
from vorocore_circles._benchmarks import peers
from vorocore_circles._benchmarks.families import VERTEX_TESTS, converted, vertex_tests
from vorocore_circles._benchmarks.intervals import Interval, UndecidedError
from vorocore_circles._benchmarks.workloads import WORKLOADS

ends = st.tuples(st.floats(-1e100, 1e100), st.floats(-1e100, 1e100)).map(sorted)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(ends, ends, st.sampled_from([operator.add, operator.sub, operator.mul]))
@example([0.1, 0.1], [0.3, 0.3], operator.mul)
def test_an_interval_is_the_tightest_in_doubles(first, second, operation):
    result = operation(Interval(*first), Interval(*second))
    true = [operation(Fraction(x), Fraction(y)) for x in first for y in second]
    low, high = float(result.low), float(result.high)
    assert low <= min(true) < float(np.nextafter(low, np.inf))
    assert high >= max(true) > float(np.nextafter(high, -np.inf))


def test_intervals_give_the_exact_sign_or_none():
    sites = Diagram("circles", WORKLOADS["circles-100"].sites(25)).vertices()
    calls = vertex_tests(sites)
    for test in VERTEX_TESTS.values():
        failures = 0
        for call in calls:
            try:
                assert test(*converted(call, Interval.of)) == VERTEX_TESTS["nd"](*converted(call, mpq))
            except UndecidedError:
                failures += 1
        assert 0 < failures < len(calls) / 2


@pytest.mark.parametrize("sites", [WORKLOADS["circles-equal"].sites(100), np.c_[lattice(100), np.zeros(100)]])
def test_libraries_for_points_are_right_about_equal_circles(sites):
    diagram, trial = Diagram("circles", sites), Trial(sites, sites[:, :2], 60)
    pairs = np.unique(np.sort(peers.SHAPELY.run(trial), axis=1), axis=0)
    assert pairs.tolist() == diagram.neighbor_pairs().tolist()
    pytest.importorskip("scipy")
    assert peers.KD_TREE.run(trial).tolist() == diagram.nearest(trial.points).tolist()
