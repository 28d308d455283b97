import os
import subprocess
import sys

import pytest

CHURN = """
import resource, numpy as np, vorocore
rng = np.random.default_rng(0)
rows = rng.uniform(0, [30, 30, 1.5], (62_000, 3)).round(1)
picks = rng.integers(2000, size=len(rows)).tolist()
diagram, live, peaks = vorocore.Diagram("circles", rows[:2000]), list(range(2000)), []
for index in range(2000, len(rows)):
    diagram.remove(live[picks[index]])
    live[picks[index]] = diagram.insert(rows[index])
    if index in (11_999, 61_999):
        peaks.append(int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize())
diagram.validate()
live = np.sort(live)
assert (diagram.triangles() == live[vorocore.Diagram("circles", rows[live]).triangles()]).all()
print((peaks[1] - peaks[0]) / 50_000)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the resident size from /proc")
def test_endless_changes_cost_only_the_ids_issued():
    options = os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=0"  # which would hold freed memory
    environment = {**os.environ, "ASAN_OPTIONS": options}
    run = subprocess.run([sys.executable, "-c", CHURN], env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    # An id keeps about 115 bytes, in arrays that grow by half. A leaked pair of faces would add 64.
    assert float(run.stdout) < 165
