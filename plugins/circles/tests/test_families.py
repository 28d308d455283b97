from itertools import combinations

import numpy as np
import pytest
from gmpy2 import mpq

from vorocore import Diagram, InputError
from vorocore_circles import _classic, _eigen, _exact
from vorocore_circles._benchmarks.workloads import WORKLOADS


@pytest.mark.parametrize("name", WORKLOADS)
def test_all_families_give_one_graph(name):
    sites = WORKLOADS[name].sites(150)
    graphs = [Diagram("circles", sites, predicates=family) for family in ("nd", "classic", "eigen")]
    for other in graphs[1:]:
        assert other.triangles().tolist() == graphs[0].triangles().tolist()
        assert other.neighbor_pairs().tolist() == graphs[0].neighbor_pairs().tolist()


def test_the_vertex_tests_agree_on_ties_lines_and_tangents():
    sides = []
    for index, rows in enumerate(np.random.default_rng(0).integers(0, [5, 5, 3], (6000, 4, 3)).tolist()):
        a, b, c, q = (tuple(map(mpq, row)) for row in rows)
        c = None if index % 8 == 0 else c
        if all(_exact.power(*pair) > 0 for pair in combinations((a, b, c, q), 2)) and _exact.existence(
            a, b, c
        ):
            sides.append(_exact.vertex_side(a, b, c, q))
            assert _classic.vertex_side(a, b, c, q) == _eigen.vertex_side(a, b, c, q) == sides[-1]
    assert min(map(sides.count, (-1, 0, 1))) > 10


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match="nd, classic, eigen"):
        Diagram("circles", predicates="fast")
