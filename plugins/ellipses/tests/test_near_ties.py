import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

from vorocore.testing import audit_filter


@pytest.mark.filterwarnings("ignore::vorocore.errors.ApproximationWarning")
def test_the_filter_agrees_with_the_exact_predicates_near_ties():
    near_ties = runpy.run_path(str(Path(__file__).with_name("near_ties.py")))
    cases = near_ties["cases"](np.random.default_rng(0))
    for kind, sites, options in itertools.islice(cases, len(near_ties["FAMILIES"])):
        assert audit_filter(kind, sites, **options)["in_circle"] > 0
