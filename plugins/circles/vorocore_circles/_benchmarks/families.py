"""Section 4.13 of Millman, "Degeneracy Proof Predicates for the Additively Weighted Voronoi Diagram"."""

import math
import timeit
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from time import process_time
from typing import Any

import numpy as np
from gmpy2 import mpq

from vorocore import Diagram
from vorocore.bench import Bench, Table
from vorocore.protocol import INFINITE, Floats
from vorocore_circles import _classic, _eigen, _exact
from vorocore_circles._benchmarks.intervals import Interval, UndecidedError
from vorocore_circles._benchmarks.workloads import WORKLOADS
from vorocore_circles._site_type import Circles

_PERTURBATIONS = 1e-16, 2e-15, 5e-14

_Call = tuple[Any, ...]  # a, b, c and q; c may be None


def _by_determinants(*circles: Any) -> int:
    """The family "nd" as Millman writes it: R / 4 from three determinants, and not from six powers."""
    b, c, q = (_exact.row(circles[0], circle) for circle in circles[1:])
    big_a, big_b, big_c = _exact.minors(b, c)
    pxw = q.p * (b.x * c.w - c.x * b.w) + big_a * q.w - big_c * q.x
    pyw = q.p * (b.y * c.w - c.y * b.w) + big_b * q.w - big_c * q.y
    pxy = q.p * (b.x * c.y - c.x * b.y) + big_a * q.y - big_b * q.x
    r = _exact.sign(pxw**2 + pyw**2 - pxy**2)
    if r < 0:
        return _exact.sign(pxy)
    s = _exact.sign(big_a * pxw + big_b * pyw)
    return -s if r > 0 or s * _exact.sign(pxy) < 0 else 0


_FAMILIES = {"nd": _exact.vertex_side, "classic": _classic.vertex_side, "eigen": _eigen.vertex_side}
VERTEX_TESTS: dict[str, Callable[..., int]] = {"nd, determinants": _by_determinants, **_FAMILIES}


def compare_families(bench: Bench) -> Iterator[Table]:
    yield _times(bench)
    yield _failures(bench)


def converted(call: _Call, number: Callable[[float], Any]) -> _Call:
    return tuple(circle and tuple(map(number, circle)) for circle in call)


def _in_unit_square(n: int) -> Floats:
    sites = WORKLOADS["circles-100"].sites(n) / 2e6
    sites[:, :2] += 0.5
    return sites


def _is_fair(call: _Call) -> bool:
    """Whether the vertex exists, and q is nested with none of its sites."""
    *vertex, q = converted(call, mpq)
    return _exact.existence(*vertex) and all(_exact.power(circle, q) > 0 for circle in vertex)


def _microseconds(test: Callable[..., int], calls: Sequence[_Call]) -> float:
    runs = timeit.repeat(lambda: [test(*call) for call in calls], timer=process_time, repeat=2, number=1)
    return 1e6 * min(runs) / len(calls)


def _times(bench: Bench) -> Table:
    groups = _in_unit_square(4 * bench.scaled(256)).reshape(-1, 4, 3)
    turns = [tuple(four) for turn in range(4) for four in np.roll(groups, turn, axis=1).tolist()]
    finite = list(filter(_is_fair, turns))
    infinite = list(filter(_is_fair, ((a, b, None, q) for a, b, _, q in turns)))
    cases = [
        [converted(call, number) for call in calls]
        for number in (mpq, Interval.of)
        for calls in (finite, infinite)
    ]
    rows: list[list[str | float]] = []
    for family, test in VERTEX_TESTS.items():
        options = {"predicates": family, "filter": False}
        workload = replace(WORKLOADS["circles-95"], name=f"circles-95, {family}", options=options)
        build = bench.measure(workload, bench.scaled(1000), "build")[0] if family in _FAMILIES else math.nan
        rows.append([family, *map(partial(_microseconds, test), cases), 1e6 * build])
    columns = [
        f"{kind}, {vertex}" for kind in ("Rationals", "Intervals") for vertex in ("finite", "infinite")
    ]
    return Table(
        "Predicate families: time",
        ["Family", *columns, "Build"],
        rows,
        "CPU µs in Python for one test of a finite or infinite vertex, on random circles. "
        "Build is for one site of circles-95, with no filter.",
    )


def vertex_tests(sites: Floats) -> list[_Call]:
    """The tests of vertices that a build makes, but for those that nesting settles."""
    calls = []

    class Recording(Circles):
        def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
            if not any(site != INFINITE and self.hides(q, site) for site in (a, b, c)):
                rows = self.sites.values
                calls.append(
                    tuple(None if site == INFINITE else rows[site].tolist() for site in (a, b, c, q))
                )
            return super().in_circle(a, b, c, q)

    Diagram(Recording, sites, filter=False)
    return calls


def _fails(test: Callable[..., int], call: _Call) -> bool:
    try:
        test(*call)
    except UndecidedError:
        return True
    return False


def _failures(bench: Bench) -> Table:
    # All the empty circles round one site touch it, so their own diagram is full of ties.
    tritangent = Diagram("circles", _in_unit_square(bench.scaled(500))).vertices()
    noise = np.random.default_rng(0).random(tritangent.shape)
    rows = []
    for largest in _PERTURBATIONS:
        calls = [converted(call, Interval.of) for call in vertex_tests(tritangent + largest * noise)]
        failures = [sum(_fails(test, call) for call in calls) for test in VERTEX_TESTS.values()]
        rows.append([largest, len(calls), *failures])
    return Table(
        "Predicate families: failures of an interval filter",
        ["Perturbation", "Vertex tests", *VERTEX_TESTS],
        rows,
        f"The sites are the {len(tritangent):,} empty circles at the vertices of a diagram in the unit "
        "square, with each number raised by up to the perturbation.",
    )
