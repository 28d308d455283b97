import math

import pytest
from hypothesis import strategies as st

from vorocore.testing import Conformance

AXES = st.tuples(st.integers(1, 3), st.integers(1, 3)) | st.just((0, 0))


def rows(reach, angles, most=6):
    place = st.integers(-reach, reach)
    row = st.builds(
        lambda x, y, axes, angle: (x, y, *axes, angle), place, place, AXES, st.sampled_from(angles)
    )
    return st.lists(row, min_size=3, max_size=most)


class TestUpright(Conformance):
    kind = "ellipses"
    options = {"strict": True}
    examples = 15
    sites = rows(4, [0, math.pi / 2])


class TestRotated(TestUpright):
    sites = rows(4, [0, 0.5, -0.5, math.pi / 4, 2])


@pytest.mark.filterwarnings("ignore::vorocore.errors.ApproximationWarning")
class TestCrossing(Conformance):
    kind = "ellipses"
    examples = 15
    sites = rows(2, [0, math.pi / 2, 0.5], 7)
