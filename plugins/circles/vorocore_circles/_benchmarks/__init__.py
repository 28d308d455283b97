"""What `vorocore bench` measures of circles."""

from collections.abc import Iterator

from vorocore.bench import Experiment, Target
from vorocore_circles._benchmarks import peers
from vorocore_circles._benchmarks.families import compare_families
from vorocore_circles._benchmarks.location import walk_against_hierarchy
from vorocore_circles._benchmarks.workloads import RINGS, WORKLOADS, WORST_CASES


def benchmarks() -> list[object]:
    return [
        *WORKLOADS.values(),
        *WORST_CASES,
        *RINGS,
        *peers.PEERS,
        *_targets(),
        Experiment("karavelas-yvinec", "circles", walk_against_hierarchy),
        Experiment("millman", "circles", compare_families),
    ]


def _targets() -> Iterator[Target]:
    for name in "100", "95", "80", "50":
        yield Target(WORKLOADS[f"circles-{name}"], 1_000_000, peers.CGAL_SORTED, 7)
    for name in "grid", "decimal-grid", "pixels", "clusters", "giant":
        yield Target(WORKLOADS[f"circles-{name}"], 100_000, peers.CGAL_SORTED, 3)
    usual = WORKLOADS["circles-95"]
    yield Target(usual, 100_000, peers.CGAL_REMOVAL, 2)
    yield Target(WORKLOADS["circles-equal"], 100_000, peers.SHAPELY)
    yield Target(usual, 100_000, "build", 0.5, operation="areas")
    yield Target(usual, 100_000, peers.KD_TREE)
    for name in "100", "95":
        yield Target(WORKLOADS[f"circles-{name}"], 1_000_000, 250, operation="memory")
