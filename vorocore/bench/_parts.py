"""The tables that every kind gets."""

import math
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from vorocore.bench._bench import Bench, Comparison
from vorocore.bench._experiment import Table, Target
from vorocore.bench._operations import Cost
from vorocore.bench._peer import Peer
from vorocore.bench._plan import Plan
from vorocore.bench._worker import environment, python
from vorocore.bench._workload import Workload

MICRO = 1e6
OVERVIEW_SITES = 10_000
_TIMES = ("build", "insert", "remove", "nearest", "cells", "areas")
_MOST_TIME_GROWTH, _MOST_MEMORY_GROWTH = 13, 11
_LEAST_BYTES = 2**20  # below this, pages and the allocator's slack outweigh the diagram
_IMPORT_SECONDS = 0.1
_IMPORT = """
import sys; sys.path[:] = sys.argv[1:]
import time, numpy
start = time.perf_counter()
import vorocore
print(time.perf_counter() - start)
"""

_Row = list[str | float]


@dataclass
class Parts:
    """Each public method is one of `PARTS`."""

    bench: Bench
    plan: Plan
    size: int | None

    def _ordinary(self) -> Iterator[tuple[Workload, int]]:
        for workload in self.plan.workloads:
            if not workload.worst_case:
                yield workload, self.size or self.bench.scaled(min(workload.size, OVERVIEW_SITES))

    def workloads(self) -> Iterator[Table]:
        rows: list[_Row] = []
        for workload, n in self._ordinary():
            self.bench._run(workload, n, "counts", "pairs", *_TIMES)
            hidden, memory, *times = self.bench.measure(workload, n, "hidden", "memory", *_TIMES)
            rows.append([workload.name, n, 100 * hidden, *(MICRO * cost for cost in times), memory])
        note = (
            "CPU µs for each site; for insert and remove, each call; for nearest, each point. "
            "Cells and areas do not include the build."
        )
        yield Table("Workloads", ["Workload", "Sites", "Hidden %", *_TIMES, "Peak bytes a site"], rows, note)

    def predicates(self) -> Iterator[Table]:
        by_kind: dict[str, list[tuple[str, int, dict[str, dict[str, int]]]]] = {}
        for workload, n in self._ordinary():
            if isinstance(counts := self.bench._run(workload, n, "counts")["counts"], dict):
                by_kind.setdefault(workload.kind, []).append((workload.name, n, counts))
        note = "The calls in one build. Brackets give those that a later stage than the filter decided."
        for kind, found in by_kind.items():
            asked = [name for *_, counts in found for name, stages in counts.items() if any(stages.values())]
            if names := [*dict.fromkeys(asked)]:
                rows: list[_Row] = [
                    [label, n, *(_calls(counts.get(name, {})) for name in names)]
                    for label, n, counts in found
                ]
                yield Table(f"Predicates of {kind}", ["Workload", "Sites", *names], rows, note)

    def peers(self) -> Iterator[Table]:
        rows: list[_Row] = []
        for workload, n in self._ordinary():
            for peer in (peer for peer in self.plan.peers if peer.suits(workload)):
                ours, theirs = self.bench._against(peer, workload, n)
                times = _times(ours, theirs.seconds, theirs.excuse)
                counts = _whole(theirs.missed), _whole(theirs.invented)
                rows.append(
                    [workload.name, n, _spoken(peer.operation), peer.name, *times, *counts, theirs.wrong]
                )
        columns = ["Workload", "Sites", "Operation", "Peer", "Ours µs", "Peer µs", "Ratio"]
        note = (
            "A ratio above 1 means that vorocore is faster. Missed and invented count pairs of neighbours; "
            "for nearest, missed counts the points that get another site."
        )
        yield Table("Peers", [*columns, "Missed", "Invented", "Wrong %"], rows, note)

    def targets(self) -> Iterator[Table]:
        columns = ["Workload", "Sites", "Operation", "Against", "Ours", "Theirs", "Ratio", "Target", "Holds"]
        note = "Costs are CPU µs, or bytes, for each site, call or point. The ratio is theirs over ours."
        yield Table("Targets", [*columns, "Peer wrong %"], [*map(self._target, self.plan.targets)], note)

    def _target(self, target: Target) -> _Row:
        bench, workload, against, operation = self.bench, target.workload, target.against, target.operation
        n = bench.scaled(target.size)
        if isinstance(against, Peer):
            operation, name = against.operation, against.name
            ours, theirs = bench._against(against, workload, n)
        else:
            ours = bench.measure(workload, n, operation)[0]
            if isinstance(against, Workload):
                name, theirs = against.name, Comparison(bench.measure(against, n, operation)[0])
            elif isinstance(against, str):
                name, theirs = f"our {against}", Comparison(bench.measure(workload, n, against)[0])
            else:
                name, theirs = "a limit", Comparison(float(against))
        costs = _times(ours, theirs.seconds, theirs.excuse, 1 if operation == "memory" else MICRO)
        holds = self._verdict(target.ratio - _ratio(theirs.seconds, ours))
        return [workload.name, n, _spoken(operation), name, *costs, target.ratio, holds, theirs.wrong]

    def _verdict(self, *excesses: float) -> str | float:
        """Claims are made for the declared sizes only."""
        if self.bench._scale != 1:
            return math.nan
        if any(excess > 0 for excess in excesses):
            return "NO"
        return math.nan if any(map(math.isnan, excesses)) else "yes"

    def growth(self) -> Iterator[Table]:
        rows: list[_Row] = []
        for workload, _ in self._ordinary():
            n = 10 * self.bench.scaled(workload.size)
            build, slower = self.bench.measure(workload, n, "build", "growth")
            small, memory = (self.bench.measure(workload, size, "memory")[0] for size in (n // 10, n))
            larger = 10 * _ratio(memory, small)
            before = self.bench._run(workload, n // 10)["memory"]
            excesses = [slower - _MOST_TIME_GROWTH, larger - _MOST_MEMORY_GROWTH]
            if isinstance(before, Cost) and before.total < _LEAST_BYTES:
                larger, excesses = math.nan, excesses[:1]
            rows.append([workload.name, n, MICRO * build, slower, memory, larger, self._verdict(*excesses)])
        columns = ["Workload", "Sites", "Build µs a site", "Time ×", "Bytes a site", "Memory ×", "Holds"]
        note = (
            f"Growth from a tenth of the sites. It should be at most {_MOST_TIME_GROWTH} for time and "
            f"{_MOST_MEMORY_GROWTH} for memory. Memory under 1 MiB is too little to compare."
        )
        yield Table("Growth", columns, rows, note)

    def worst_cases(self) -> Iterator[Table]:
        rows: list[_Row] = []
        for workload in (item for item in self.plan.workloads if item.worst_case):
            n = 10 * self.bench.scaled(workload.size)
            costs = self.bench.measure(workload, n, "build", "insert_all", "remove_all")
            growths = self.bench.measure(workload, n, "growth", "insert_growth", "remove_growth")
            cells = [
                cell for cost, grown in zip(costs, growths, strict=True) for cell in (MICRO * cost, grown)
            ]
            rows.append([workload.name, n, *cells, self._verdict(*(x - _MOST_TIME_GROWTH for x in growths))])
        columns = [f"{name} {unit}" for name in ("Build", "Insert", "Remove") for unit in ("µs", "×")]
        note = (
            "The cost of a site, and the growth of the total from a tenth of the sites: 10 is linear, 100 is "
            f"quadratic, and {_MOST_TIME_GROWTH} is the limit. Insert and remove take every site "
            "in turn, in the order of the rows."
        )
        yield Table("Worst cases", ["Workload", "Sites", *columns, "Holds"], rows, note)

    def import_(self) -> Iterator[Table]:
        command = python(_IMPORT, *sys.path)
        seconds = min(float(subprocess.check_output(command, env=environment())) for _ in range(5))
        row: _Row = [
            "import vorocore",
            seconds,
            _IMPORT_SECONDS,
            "yes" if seconds <= _IMPORT_SECONDS else "NO",
        ]
        note = "Wall time in a new process that has imported numpy, the best of five."
        yield Table("Import", ["Statement", "Seconds", "Limit", "Holds"], [row], note)


def _calls(stages: dict[str, int]) -> str | int:
    later = ", ".join(f"{stage} {count:,}" for stage, count in stages.items() if count and stage != "filter")
    return f"{sum(stages.values()):,} ({later})" if later else sum(stages.values())


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def _times(ours: float, theirs: float, excuse: str, unit: float = MICRO) -> _Row:
    return [unit * ours, excuse or unit * theirs, _ratio(theirs, ours)]


def _whole(count: float) -> float:
    return count if math.isnan(count) else int(count)


def _spoken(operation: str) -> str:
    return operation.replace("_", " ")
