import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from vorocore import Diagram, InputError
from vorocore.testing import Conformance
from vorocore_power import Power


class TestPower(Conformance):
    kind = Power
    sites = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(0, 3)), max_size=8)


class TestPowerInLine(Conformance):
    kind = Power
    sites = st.lists(st.tuples(st.integers(0, 8), st.just(1), st.integers(0, 4)), max_size=6)
    examples = 30


def lower_hull(sites):
    x, y, r = sites.T
    hull = ConvexHull(np.column_stack([x, y, x * x + y * y - r * r]))
    faces = np.sort(hull.simplices[hull.equations[:, 2] < 0], axis=1)
    return np.unique(faces[:, [[0, 1], [0, 2], [1, 2]]].reshape(-1, 2), axis=0)


@pytest.mark.parametrize("largest", [1, 4])
def test_neighbours_are_those_of_the_lifted_hull(largest):
    sites = np.random.default_rng(largest).uniform(0, [15, 15, largest], (200, 3))
    diagram, pairs = Diagram(Power, sites), lower_hull(sites)
    assert diagram.neighbor_pairs().tolist() == pairs.tolist()
    assert diagram.hidden().tolist() == np.setdiff1d(range(200), pairs).tolist() != []
    for site in range(199, 149, -1):
        diagram.remove(site)
    assert diagram.neighbor_pairs().tolist() == lower_hull(sites[:150]).tolist()
    diagram.validate()


def test_a_negative_radius_is_refused_by_row():
    with pytest.raises(InputError, match="row 1: r is negative"):
        Diagram(Power, [(0, 0, 1), (5, 5, -1), (9, 0, 1)])
