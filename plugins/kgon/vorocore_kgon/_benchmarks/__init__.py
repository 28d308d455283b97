"""What `vorocore bench` measures of segments."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vorocore.bench import Peer, Target, Trial
from vorocore_kgon._benchmarks.workloads import L_INFINITY, WORKLOADS, WORST_CASES


def _cgal(trial: Trial) -> ArrayLike | None:
    pairs = trial.run_cpp(
        Path(__file__).with_name("cgal_linf.cpp"), rows=trial.sites, libraries=("gmp", "mpfr")
    )
    # CGAL makes a shared end a site of its own, and its cell is then no one segment's.
    ends = trial.sites.reshape(-1, 2) @ np.array([1, 1j])
    return pairs if len(np.unique(ends)) == len(ends) else None


def _cgal_for_its_time(trial: Trial) -> None:
    _cgal(trial)


def benchmarks() -> list[object]:
    cgal = Peer("CGAL, L-infinity", "kgon", _cgal, options=L_INFINITY)
    other_metric = Peer(cgal.name, "kgon", _cgal_for_its_time)
    names = "segments-any", "segments-rectangles"
    return [
        *WORKLOADS.values(),
        *WORST_CASES,
        cgal,
        *(Target(WORKLOADS[name], 100_000, cgal, 3) for name in names),
        *(Target(WORKLOADS[f"{name}-k8"], 100_000, other_metric) for name in names),
    ]
