"""Section 5.1 of Emiris, Tsigaridas and Tzoumas, "Exact Voronoi diagram of smooth convex pseudo-circles"."""

import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from vorocore import Diagram
from vorocore.bench import Bench, Table
from vorocore.protocol import INFINITE
from vorocore_ellipses._benchmarks.peers import polygons, sampled_points
from vorocore_ellipses._benchmarks.workloads import WORKLOADS
from vorocore_ellipses._site_type import Ellipses

_DIGITS = 3, 15, 60, 240, 480
_LONGEST_SECONDS = 1  # a case that takes longer is not tried with more bits
_APART = WORKLOADS["ellipses-apart"]

_Rows = list[tuple[Fraction, ...]]
_Nudge = Callable[[], Fraction]


def approximations(bench: Bench) -> Iterator[Table]:
    n = 50
    ours = bench.measure(_APART, n, "build")[0]
    rows: list[list[str | float]] = [["vorocore", 1e3 * n * ours, 1, 0, 0]]
    counts = [bench.scaled(count) for count in (4, 16, 120, 160, 320, 1250)]
    for peer in *map(sampled_points, dict.fromkeys(counts)), *map(polygons, (16, 20, 64)):
        theirs = bench.compare(peer, _APART, n)
        milliseconds = theirs.excuse or 1e3 * n * theirs.seconds
        rows.append([peer.name, milliseconds, theirs.seconds / ours, theirs.missed, theirs.invented])
    yield Table(
        "Ellipses against points and polygons",
        ["Method", "CPU ms", "Over ours", "Missed", "Invented"],
        rows,
        f"{n} sites of ellipses-apart. Missed and invented count pairs of neighbours.",
    )


def bit_sizes(bench: Bench) -> Iterator[Table]:
    digits = [bench.scaled(count) for count in _DIGITS]
    rows: list[list[str | float]] = []
    for predicate in CASES:
        for case in "generic", "near tie", "tie":
            _seconds(predicate, case, 2)  # pays for lazy imports
            times = [0.0]
            for count in digits:
                times.append(_seconds(predicate, case, count) if times[-1] < _LONGEST_SECONDS else math.nan)
            rows.append([predicate, case, *(1e3 * seconds for seconds in times[1:])])
    yield Table(
        "Ellipses: cost by bit size",
        ["Predicate", "Case", *(f"{count * math.log2(10):,.0f} bits, e = {count}" for count in digits)],
        rows,
        "CPU ms for one exact predicate, with no compiled filter, on centres and axes that are moved by "
        f"about 10^-e. A case that takes over {_LONGEST_SECONDS} s is not tried with more bits.",
    )
    yield _whole_tasks(bench)


def _whole_tasks(bench: Bench) -> Table:
    n = bench.scaled(200)
    unfiltered = replace(_APART, name="ellipses-apart, no filter", options={"filter": False})
    rows: list[list[str | float]] = [
        [f"Build {n} of {workload.name}", 1e3 * n * bench.measure(workload, n, "build")[0]]
        for workload in (_APART, unfiltered)
    ]
    for bits in 53, 6000, 50_000:
        diagram = Diagram("ellipses", _APART.sites(4))
        diagram.vertices()
        rows.append([f"One vertex to {bits:,} bits", 1e3 * _timed(partial(diagram.vertex, 0, bits))])
    return Table("Ellipses: builds and precise vertices", ["Task", "CPU ms"], rows)


def _round_a_circle(nudge: _Nudge) -> _Rows:
    """Four upright ellipses that touch the circle of radius 5 about the origin, whatever the nudges."""
    zero, (r, s, t, u) = Fraction(0), (nudge() for _ in range(4))
    return [
        (7 + r, zero, 2 + r, 1 + nudge()),
        (zero, 6 + s, 3 + nudge(), 1 + s),
        (-8 - t, zero, 3 + t, 2 + nudge()),
        (zero, -7 - u, 4 + nudge(), 2 + u),
    ]


def _on_a_line(nudge: _Nudge) -> _Rows:
    """Three that rest on the x axis."""
    shapes = (12, 3, 2 + nudge()), (0, 2, 1 + nudge()), (5, 1, 3 + nudge())
    return [(x + nudge(), b, a + nudge(), b) for x, a, b in shapes]


CASES: dict[str, tuple[Callable[[_Nudge], _Rows], Callable[[Ellipses], object]]] = {
    "SideOfBisector": (_round_a_circle, lambda kind: kind.side_of_bisector(0, 3, (Fraction(0), Fraction(0)))),
    "DistanceFromBitangent": (_on_a_line, lambda kind: kind.in_circle(0, 1, INFINITE, 2)),
    "InCircle": (_round_a_circle, lambda kind: kind.in_circle(0, 1, 2, 3)),
}


class _ExactSites:
    def __init__(self, rows: Sequence[tuple[Fraction, ...]]) -> None:
        self._rows = [(*row, Fraction(0)) for row in rows]
        self.values = np.array(self._rows, dtype=np.float64)
        self.rounded = np.ones(len(rows), dtype=np.bool_)

    def exact(self, site: int) -> tuple[Fraction, ...]:
        return self._rows[site]


def prepared(predicate: str, case: str, digits: int) -> Ellipses:
    """Sites for the predicate. The last is the one that ties, nearly ties, or is far from it."""
    rng, unit = random.Random(digits), Fraction(1, 10**digits)

    def nudge() -> Fraction:
        return rng.choice((-1, 1)) * rng.randint(1, 9) * unit

    rows = CASES[predicate][0](nudge)
    if case != "tie":
        rows = [tuple(value + nudge() for value in row) for row in rows]
    if case == "generic":
        x, y, *axes = rows[-1]
        rows[-1] = (x, y + Fraction(1, 2), *axes)
    kind = Ellipses(_ExactSites(rows))
    kind.added(0, len(rows))
    return kind


def _seconds(predicate: str, case: str, digits: int) -> float:
    """A single call, since the plugin remembers its results."""
    return _timed(partial(CASES[predicate][1], prepared(predicate, case, digits)))


def _timed(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start
