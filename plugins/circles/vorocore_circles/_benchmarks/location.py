"""Table 1 of Karavelas and Yvinec, "Dynamic Additively Weighted Voronoi Diagrams in 2D"."""

import math
from collections.abc import Iterator

from vorocore.bench import Bench, Table
from vorocore_circles._benchmarks.workloads import WORKLOADS

_LONGEST_WALK = 100_000  # a million sites take minutes


def walk_against_hierarchy(bench: Bench) -> Iterator[Table]:
    rows: list[list[float]] = []
    for size in 1000, 10_000, 100_000, 1_000_000:
        for share in (100, 95, 80, 50) if size <= _LONGEST_WALK else (100, 50):
            workload, n = WORKLOADS[f"circles-{share}"], bench.scaled(size)
            operations = ["hidden", "build", "hierarchy", "walk"][: 4 if size <= _LONGEST_WALK else 3]
            hidden, bulk, hierarchy, walk = [*bench.measure(workload, n, *operations), math.nan][:4]
            visible = n * (1 - hidden)
            by_log = [1e6 * cost / math.log10(max(visible, 2)) for cost in (walk, hierarchy)]
            rows.append([n, 1 - hidden, n * walk, n * hierarchy, *by_log, walk / hierarchy, n * bulk])
    yield Table(
        "Walk against hierarchy",
        ["n", "h/n", "T1 s", "T2 s", "T1/(n log h) µs", "T2/(n log h) µs", "T1/T2", "Sorted s"],
        rows,
        "Sites are inserted in random order, and h of them stay visible. T1 walks from the last site, and "
        "T2 uses the hierarchy. Sorted is the ordinary build. Logarithms are to base 10.",
    )
