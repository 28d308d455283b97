"""Check every kind's filter against its exact predicates, on its own nearly degenerate input.

python tests/campaign.py circles=8000000 kgon=2000000 ellipses=100000
"""

import runpy
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from vorocore import ApproximationWarning
from vorocore.testing import audit_filter

PLUGINS = Path(__file__).parents[1] / "plugins"
GENERATORS = {path.parts[-3]: path for path in PLUGINS.glob("*/tests/near_ties.py")}
GENERATORS["rings"] = PLUGINS / "circles/tests/near_ties_of_rings.py"


def campaign(name, calls, seed=0):
    checked, generator = Counter(), runpy.run_path(GENERATORS[name])
    for kind, sites, options in generator["cases"](np.random.default_rng(seed)):
        checked.update(generator.get("audit", audit_filter)(kind, sites, **options))
        if checked.total() >= calls:
            break
    return checked


if __name__ == "__main__":
    warnings.simplefilter("ignore", ApproximationWarning)  # some nudged ellipses cross
    for name, calls in (word.split("=") for word in sys.argv[1:]):
        counts = campaign(name, int(calls))
        print(f"{name}: {counts.total():,} answers checked, none wrong: {dict(counts)}", flush=True)
