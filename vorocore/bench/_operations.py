"""The operations that are measured. They run in a process of their own; see `_worker`."""

import ctypes
import gc
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vorocore.diagram import Diagram
from vorocore.errors import UnsupportedError
from vorocore.protocol import Floats, Kind

QUERIES_A_SITE = 10
_MOST_CALLS = 5000
_RUNS, _RUNS_IF_BRIEF, _BRIEF = 3, 10, 0.15
_PATIENCE = 1.0  # seconds, after which an operation is neither repeated nor given more items
_GROWTH_PATIENCE = 5.5
_WARM_UP_SITES = 30


class Cost(NamedTuple):
    """CPU seconds or bytes, and the number of sites, calls or points that they were spent on."""

    total: float
    items: int

    @property
    def each(self) -> float:
        return self.total / max(self.items, 1)


def query_points(centres: Floats) -> Floats:
    shape = (QUERIES_A_SITE * len(centres), 2)
    return np.random.default_rng(1).uniform(centres.min(axis=0), centres.max(axis=0), shape)


def fastest(run: Callable[[], Cost], *earlier: Cost) -> Cost:
    """The best of a few runs. One rule serves us and the peers."""
    costs, start = list(earlier), time.process_time()
    while len(costs) < _RUNS_IF_BRIEF:
        spent = max(sum(cost.total for cost in costs), time.process_time() - start)
        if costs and spent > (_PATIENCE if len(costs) < _RUNS else _BRIEF):
            break
        costs.append(run())
    return min(costs, key=lambda cost: cost.each)


def _timed(call: Callable[[], object], items: int) -> Cost:
    start = time.process_time()
    _kept = call()  # freeing it is no part of the work
    return Cost(time.process_time() - start, items)


def _one_by_one(call: Callable[[Any], object], arguments: list[Any], patience: float = np.inf) -> Cost:
    start, done = time.process_time(), 0
    while done < len(arguments) and time.process_time() - start < patience:
        batch = arguments[done : done + 1 + done // 4]  # reading the clock costs as much as a call
        for argument in batch:
            call(argument)
        done += len(batch)
    return Cost(time.process_time() - start, done)


@dataclass
class Subject:
    """A set of sites. Each public method is an operation."""

    kind: str | type[Kind]
    options: Mapping[str, Any]
    sites: Floats
    tenth: Floats
    """The same workload at a tenth of the size, if a growth is wanted."""

    def _new(self, count: int | None = None) -> Diagram:
        diagram = Diagram(self.kind, self.sites[:count], **self.options)
        if len(diagram.approximate()):  # such a graph may be finished only when it is first used
            diagram.neighbor_pairs()
        return diagram

    @cached_property
    def _built(self) -> Diagram:
        """For operations that change nothing."""
        return self._new()

    @cached_property
    def _first_build(self) -> tuple[Cost, Cost]:
        """Its time, and what it adds to the resident memory at its peak."""
        self._new(_WARM_UP_SITES)  # these pay for lazy imports, those of the exact stages too
        Diagram(self.kind, self.sites[:4], **{**self.options, "filter": False})
        before = _resident_bytes(reset=True)
        cost = _timed(lambda: self._built, len(self.sites))
        return cost, Cost(max(_resident_bytes(reset=False) - before, 0), len(self.sites))

    def memory(self) -> Cost:
        return self._first_build[1]

    def build(self) -> Cost:
        return fastest(lambda: _timed(self._new, len(self.sites)), self._first_build[0])

    def _growth(self, run: Callable[["Subject"], Cost]) -> Cost:
        """How many times as long a run takes as that on `tenth`.

        A shared machine's speed drifts, so each large run lies between small ones of the same total size.
        """
        small, start = replace(self, sites=self.tenth), time.process_time()
        ratios: list[float] = []

        def five_small() -> float:
            return sum(run(small).total for _ in range(5))

        run(small)  # this pays for lazy imports
        before = five_small()
        while not ratios or (len(ratios) < _RUNS and time.process_time() - start < _GROWTH_PATIENCE):
            large, after = run(self).total, five_small()
            ratios.append(10 * large / max(before + after, 1e-9))
            before = after
        return Cost(float(np.median(ratios)), 1)

    def growth(self) -> Cost:
        return self._growth(lambda subject: _timed(subject._new, 1))

    def insert_growth(self) -> Cost:
        return self._growth(Subject._insert_all)

    def remove_growth(self) -> Cost:
        return self._growth(Subject._remove_all)

    def counts(self) -> dict[str, dict[str, int]]:
        """For each predicate, the calls that each stage decided. Ask before any other use of the build."""
        model = self._built._model
        named = model.site_type.stage_counts()
        result = {}
        for predicate, (asked, in_python) in model.construction.counts().items():
            later = dict(named.get(predicate, {"exact": in_python}))
            result[predicate] = {"filter": asked - sum(later.values()), **later}
        return result | {name: dict(stages) for name, stages in named.items() if name not in result}

    def hidden(self) -> Cost:
        return Cost(len(self._built.hidden()), len(self.sites))

    def pairs(self) -> Any:
        return self._built.neighbor_pairs().astype(np.int32)

    def nearest_ids(self) -> Any:
        return self._built.nearest(self._points).astype(np.int32)

    @cached_property
    def _points(self) -> Floats:
        return query_points(self._built._model.site_type.centres(self.sites))

    def nearest(self) -> Cost:
        diagram, points, count = self._built, self._points, 100

        def run() -> Cost:
            return _timed(lambda: diagram.nearest(points[:count]), min(count, len(points)))

        while count < len(points) and run().total < _PATIENCE / 4:
            count *= 10
        return fastest(run)

    @cached_property
    def _changes(self) -> tuple[Cost, Cost]:
        """Remove a random tenth of the visible sites, and put them back."""
        insertions = []

        def run() -> Cost:
            diagram = self._new()
            visible = np.setdiff1d(np.arange(len(self.sites)), diagram.hidden())
            chosen = np.random.default_rng(1).permutation(visible)[: len(visible) // 10 or 1][:_MOST_CALLS]
            removal = _one_by_one(diagram.remove, chosen.tolist(), _PATIENCE / 2)
            insertions.append(_one_by_one(diagram.insert, self.sites[chosen[: removal.items]].tolist()))
            return removal

        return fastest(run), min(insertions, key=lambda cost: cost.each)

    def remove(self) -> Cost:
        return self._changes[0]

    def insert(self) -> Cost:
        return self._changes[1]

    def _afresh(self, use: Callable[[Diagram], object]) -> Cost:
        """A diagram keeps its edges once they are traced, so each run needs a new one."""
        use(self._new(_WARM_UP_SITES))
        return fastest(lambda: _timed(partial(use, self._new()), len(self.sites)))

    def cells(self) -> Cost:
        return self._afresh(Diagram.cells)

    def areas(self) -> Cost:
        return self._afresh(Diagram.areas)

    def build_and_cells(self) -> Cost:
        self._new(_WARM_UP_SITES).cells()
        return fastest(lambda: _timed(lambda: self._new().cells(), len(self.sites)))

    def _insert_all(self) -> Cost:
        """From an empty diagram, in the order of the rows."""
        return _one_by_one(self._new(0).insert, self.sites.tolist())

    def _remove_all(self) -> Cost:
        return _one_by_one(self._new().remove, list(range(len(self.sites))))

    def insert_all(self) -> Cost:
        self._new(_WARM_UP_SITES)
        return fastest(self._insert_all)

    def remove_all(self) -> Cost:
        return fastest(self._remove_all)

    def _shuffled(self, by_hierarchy: bool) -> Cost:
        """Take the sites out of the core's spatial order, as Karavelas and Yvinec have them."""
        from vorocore._dual_graph import DualGraph

        model = self._built._model
        if not isinstance(model.construction, DualGraph):
            raise UnsupportedError("the kind does not use the core's dual graph")
        order = np.random.default_rng(1).permutation(len(self.sites)).astype(np.int32)
        site_type = model.construction.site_type

        def run() -> Cost:
            graph = DualGraph(site_type, True)
            graph.engine.only_walks = True
            graph.build(order[:0], None)
            if by_hierarchy:
                return _one_by_one(graph.engine.insert, order.tolist())
            return _timed(lambda: graph.build(order, None), len(order))

        return fastest(run)

    def walk(self) -> Cost:
        return self._shuffled(by_hierarchy=False)

    def hierarchy(self) -> Cost:
        return self._shuffled(by_hierarchy=True)


def in_order(operations: Iterable[str]) -> list[str]:
    """The order in which the operations do not disturb each other."""
    order = [name for name in vars(Subject) if not name.startswith("_")]
    if unknown := set(operations) - set(order):
        raise ValueError(f"there is no operation {min(unknown)!r}; choose from {', '.join(order)}")
    return [name for name in order if name in operations]


def _resident_bytes(reset: bool) -> int:
    """The process's peak. Linux can reset it to the present; elsewhere an earlier peak hides some."""
    if sys.platform != "linux":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if reset:
        gc.collect()
        with suppress(AttributeError):  # glibc only: freed pages that stay resident would be reused unseen
            ctypes.CDLL(None).malloc_trim(0)
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
