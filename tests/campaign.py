"""Check every plugin's filter against its exact predicates, on its own nearly degenerate input.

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

GENERATORS = {path.parts[-3]: path for path in Path(__file__).parents[1].glob("plugins/*/tests/near_ties.py")}


def campaign(plugin, calls, seed=0):
    checked = Counter()
    for kind, sites, options in runpy.run_path(GENERATORS[plugin])["cases"](np.random.default_rng(seed)):
        checked.update(audit_filter(kind, sites, **options))
        if checked.total() >= calls:
            break
    return checked


if __name__ == "__main__":
    warnings.simplefilter("ignore", ApproximationWarning)  # some nudged ellipses cross
    for plugin, calls in (word.split("=") for word in sys.argv[1:]):
        counts = campaign(plugin, int(calls))
        print(f"{plugin}: {counts.total():,} answers checked, none wrong: {dict(counts)}", flush=True)
