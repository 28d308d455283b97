"""What `vorocore bench` measures of ellipses."""

from vorocore.bench import Experiment, Target
from vorocore_ellipses._benchmarks.experiments import approximations, bit_sizes
from vorocore_ellipses._benchmarks.peers import sampled_points
from vorocore_ellipses._benchmarks.workloads import FEW_CROSSING, WORKLOADS, WORST_CASES


def benchmarks() -> list[object]:
    scipy, apart = sampled_points(16), WORKLOADS["ellipses-apart"]
    return [
        *WORKLOADS.values(),
        *WORST_CASES,
        scipy,
        Target(apart, 100_000, scipy, 5),
        Target(WORKLOADS["ellipses-touching"], 100_000, scipy, 2),
        Target(WORKLOADS["ellipses-needles"], 100_000, scipy, 2),
        Target(WORKLOADS["ellipses-grid"], 900, 10 / 900),  # ten seconds in all
        Target(FEW_CROSSING, 10_000, apart, 0.5),
        Experiment("ellipse-approximations", "ellipses", approximations),
        Experiment("ellipse-bits", "ellipses", bit_sizes),
    ]
