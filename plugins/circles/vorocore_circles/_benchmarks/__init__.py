"""What `vorocore bench` measures of circles."""

from vorocore_circles._benchmarks.workloads import WORKLOADS


def benchmarks() -> list[object]:
    return [*WORKLOADS.values()]
