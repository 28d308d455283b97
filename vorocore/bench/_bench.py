"""One run's measurements, each made once."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore._site_table import SiteTable
from vorocore.bench._operations import Cost, Subject, fastest, in_order
from vorocore.bench._peer import Peer, Trial
from vorocore.bench._worker import Failure, measure
from vorocore.bench._workload import Workload
from vorocore.plugins import installed

_FEWEST_SITES = 20


class Comparison(NamedTuple):
    """What became of a peer. Numbers that it did not give are NaN."""

    seconds: float = math.nan
    """For each site, call or point."""
    missed: float = math.nan
    """The pairs of neighbours that it lacks; for "nearest", the points that it gives another site."""
    invented: float = math.nan
    """The pairs that it has, and that are not neighbours."""
    total: float = math.nan
    """The number of true pairs, or of points."""
    excuse: str = ""
    """Why there is no time: "missing", "failed" or the time limit."""

    @property
    def wrong(self) -> float:
        """Missed and invented, in per cent of the total."""
        return 100 * (self.missed + self.invented) / max(self.total, 1)


class Bench:
    """What an experiment measures with. A figure that cannot be had is NaN, and the report says why."""

    def __init__(self, scale: float = 1, limit: float = 120, status: Callable[[str], object] = len) -> None:
        self._scale, self._limit, self._status = scale, limit, status
        self._results: dict[tuple[Workload, int], dict[str, Any]] = {}
        self._comparisons: dict[tuple[Peer, Workload, int], Comparison] = {}
        self._missing: dict[str, str] = {}
        self._remarks: list[str] = []
        self._failures: list[str] = []
        self._versions: set[str] = set()

    def scaled(self, n: int) -> int:
        """A number of sites or of repetitions, adjusted by `--scale`."""
        return max(round(n * self._scale), min(n, _FEWEST_SITES))

    def measure(self, workload: Workload, n: int, *operations: str) -> list[float]:
        """For each operation, the CPU seconds or bytes that one site, call or point costs."""
        results = self._run(workload, n, *operations)
        return [results[name].each if isinstance(results[name], Cost) else math.nan for name in operations]

    def _run(self, workload: Workload, n: int, *operations: str) -> dict[str, Any]:
        known = self._results.setdefault((workload, n), {})
        # These two come free with a build, and another table may want them.
        wanted = [*operations, "memory", "hidden"] if "build" in operations else operations
        if waiting := [name for name in in_order(wanted) if name not in known]:
            self._status(f"{workload.name}, {n:,} sites")
            try:
                sites = workload.sites(n)
                grows = any(name.endswith("growth") for name in waiting)
                tenth = workload.sites(n // 10) if grows else sites[:0]
                subject = Subject(workload.kind, dict(workload.options), sites, tenth)
                results = measure(subject, waiting, self._limit)
            except Exception as error:  # a stranger's generator
                results = dict.fromkeys(waiting, Failure.of(error))
            known |= results
            reasons = {name: item.reason for name, item in results.items() if isinstance(item, Failure)}
            for reason in dict.fromkeys(reasons.values()):
                first = next(name for name in waiting if reasons.get(name) == reason).replace(
                    "memory", "build"
                )
                self._failures.append(f"{workload.name}, {n:,} sites, {first}: {reason}")
        return known

    def compare(self, peer: Peer, workload: Workload, n: int) -> Comparison:
        """Run a peer on the same sites, and hold its answer against ours."""
        if (key := (peer, workload, n)) not in self._comparisons:
            self._comparisons[key] = self._compare(peer, workload, n)
        return self._comparisons[key]

    def _compare(self, peer: Peer, workload: Workload, n: int) -> Comparison:
        if peer.name in self._missing:
            return Comparison(excuse="missing")
        self._status(f"{peer.name} on {workload.name}, {n:,} sites")
        try:
            seconds, answer = self._try(peer, workload, n)
            if answer is None:
                return Comparison(seconds)
            name = _truth_for(peer)
            if isinstance(truth := self._run(workload, n, name)[name], Failure):
                return Comparison(seconds)
            return Comparison(seconds, *(_wrong_pairs if name == "pairs" else _wrong_ids)(answer, truth))
        except ImportError as error:
            self._missing[peer.name] = str(error)
            return Comparison(excuse="missing")
        except Exception as error:
            failure = Failure.of(error)
            self._remarks.append(f"{peer.name} on {workload.name}, {n:,} sites: {failure.reason}")
            return Comparison(excuse=failure.word)

    def _try(self, peer: Peer, workload: Workload, n: int) -> tuple[float, Any]:
        sites, site_class = workload.sites(n), installed().site_type(workload.kind)
        centres = site_class(SiteTable(len(site_class.columns)), **workload.options).centres(sites)
        answer = None

        def run() -> Cost:
            nonlocal answer
            trial, start = Trial(sites.copy(), centres, self._limit), time.process_time()
            answer = peer.run(trial)
            seconds = time.process_time() - start if trial.seconds is None else trial.seconds
            self._versions.add(trial.version)
            return Cost(seconds, len(trial.points) if peer.operation == "nearest" else trial.count)

        return fastest(run).each, answer

    def _against(self, peer: Peer, workload: Workload, n: int) -> tuple[float, Comparison]:
        """Our cost and the peer's. Our answer comes from the process that was timed."""
        self._run(workload, n, peer.operation, _truth_for(peer))
        return self.measure(workload, n, peer.operation)[0], self.compare(peer, workload, n)


def _truth_for(peer: Peer) -> str:
    return "nearest_ids" if peer.operation == "nearest" else "pairs"


def _keys(pairs: Any) -> NDArray[np.int64]:
    left, right = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    keys: NDArray[np.int64] = np.sort(
        (np.minimum(left, right) << 32 | np.maximum(left, right))[left != right]
    )
    return keys.compress(np.diff(keys, prepend=-1) != 0)


def _wrong_pairs(theirs: Any, ours: Any) -> tuple[int, int, int]:
    found, true = _keys(theirs), _keys(ours)
    shared = len(np.intersect1d(found, true, assume_unique=True))
    return len(true) - shared, len(found) - shared, len(true)


def _wrong_ids(theirs: Any, ours: Any) -> tuple[int, int, int]:
    return int((np.asarray(theirs).reshape(ours.shape) != ours).sum()), 0, len(ours)
