"""The checks as a pytest class, driven by Hypothesis."""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any, ClassVar

from hypothesis import HealthCheck, Phase, given, reject, settings
from hypothesis.strategies import SearchStrategy

from vorocore.errors import InputError, InvalidDiagramError, PluginError
from vorocore.protocol import Kind
from vorocore.testing import _diagrams
from vorocore.testing._axioms import check_predicates
from vorocore.testing._case import Case, ConformanceError
from vorocore.testing._filter import audit_filter


class Conformance:
    """Derive a class whose name begins with "Test", and set `kind` and `sites`."""

    kind: ClassVar[str | type[Kind]]
    sites: ClassVar[SearchStrategy[Sequence[Any]]]
    """Lists of up to about eight rows, best on a small integer grid, where ties are the rule."""
    options: ClassVar[Mapping[str, Any]] = {}
    examples: ClassVar[int] = 100
    """How many lists each test tries. They are the same in every run."""

    def test_predicates(self) -> None:
        """Their axioms, and the graph against all vertices that no site destroys."""
        self._run(check_predicates)

    def test_nearest_sites(self) -> None:
        self._run(_diagrams.check_nearest)

    def test_order_of_insertion(self) -> None:
        self._run(lambda case: _diagrams.check_order(case, Random(repr(case.rows))))

    def test_removal(self) -> None:
        self._run(lambda case: _diagrams.check_removal(case, Random(repr(case.rows))))

    def test_tiling(self) -> None:
        self._run(_diagrams.check_tiling)

    def test_filter(self) -> None:
        self._run(lambda case: audit_filter(case.kind, case.rows, **case.options))

    def _run(self, check: Callable[[Case], object]) -> None:
        @settings(
            max_examples=self.examples,
            derandomize=True,
            database=None,
            deadline=None,
            report_multiple_bugs=False,
            phases=[Phase.generate, Phase.shrink],
            suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
        )
        @given(self.sites)
        def run(sites: Sequence[Any]) -> None:
            try:
                if len(sites):
                    _blaming(check, Case(self.kind, self.options, sites))
            except InputError as error:
                if not error.rows:
                    raise
                reject()  # sites that the kind refuses, such as two that cross

        run()


def _blaming(check: Callable[[Case], object], case: Case) -> None:
    """A wrong predicate shows in many ways, so let the axioms say which one it is."""
    try:
        check(case)
    except (ConformanceError, PluginError, InvalidDiagramError) as error:
        if check is not check_predicates:
            check_predicates(case)
        if isinstance(error, ConformanceError):
            raise
        raise case.fail("in_circle edge_conflict_type filter", str(error)) from error
