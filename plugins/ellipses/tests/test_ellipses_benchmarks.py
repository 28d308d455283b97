"""The experiments' inputs are what their tables call them."""

import warnings

import numpy as np
import pytest

from vorocore import ApproximationWarning, Diagram
from vorocore.bench import Trial
from vorocore_ellipses._benchmarks.experiments import CASES, prepared
from vorocore_ellipses._benchmarks.peers import sampled_points
from vorocore_ellipses._benchmarks.workloads import FEW_CROSSING, WORKLOADS


@pytest.mark.parametrize("case", ["generic", "near tie", "tie"])
def test_only_the_ties_tie(case):
    assert (CASES["SideOfBisector"][1](prepared("SideOfBisector", case, 3)) == 0) == (case == "tie")
    assert prepared("InCircle", case, 3).is_degenerate(0, 2, 3, 1) == (case == "tie")
    sites = prepared("DistanceFromBitangent", case, 3).sites
    assert all(y == b for _, y, _, b, _ in map(sites.exact, range(3))) == (case == "tie")


def test_many_sampled_points_give_the_true_neighbours():
    pytest.importorskip("scipy")
    sites = WORKLOADS["ellipses-apart"].sites(20)
    pairs = np.unique(np.sort(sampled_points(200).run(Trial(sites, sites[:, :2], 60))), axis=0)
    assert pairs[pairs[:, 0] < pairs[:, 1]].tolist() == Diagram("ellipses", sites).neighbor_pairs().tolist()


def test_a_few_pairs_cross():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ApproximationWarning)
        assert 10 <= len(Diagram("ellipses", FEW_CROSSING.sites(400)).approximate()) < 100
