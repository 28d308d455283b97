"""Refused and interrupted calls leave the diagram as it was."""

import itertools
import signal
from decimal import Decimal

import numpy as np
import pytest

from vorocore import Diagram, InputError, VorocoreError
from vorocore_circles._site_type import Circles
from vorocore_power import Power

SITES = [(0, 0, 1), (4, 0, 1), (4, 4, 2), (0, 4, 1), (4, 4, 0)]
BAD_ROWS = [
    ((np.nan, 0, 1), "x is NaN"),
    ((0, -np.inf, 1), "y is infinite"),
    ((0, 0, Decimal("NaN")), "r is NaN"),
    ((0, 0, 1e200), "r is larger"),
    ((10**400, 0, 0), "x is larger"),
    ((Decimal("1e-999999999"), 0, 0), "digits"),
    ((0, 0), "expected 3 numbers"),
    ((0, 0, 1, 2), "expected 3 numbers"),
    ((0, "1", 2), "not a real number"),
    ((0, None, 2), "not a real number"),
    ((0, 1j, 2), "not a real number"),
    ("abc", "expected 3 numbers"),
    (5, "expected 3 numbers"),
]


def state(diagram):
    return len(diagram), diagram.triangles().tolist(), diagram.hidden().tolist(), diagram.hull().tolist()


@pytest.mark.parametrize(("row", "cause"), BAD_ROWS)
def test_a_bad_row_is_named(row, cause):
    with pytest.raises(InputError, match=f"^row 2: .*{cause}") as caught:
        Diagram("circles", [*SITES[:2], row, *SITES[2:]])
    assert isinstance(caught.value, ValueError)
    assert isinstance(caught.value, VorocoreError)
    diagram = Diagram("circles", SITES)
    before = state(diagram)
    with pytest.raises(InputError, match=f"^row 5: .*{cause}"):
        diagram.insert(row)
    assert state(diagram) == before
    assert diagram.insert((9, 9, 0)) == 5


@pytest.mark.parametrize("sites", [np.zeros((4, 2)), np.zeros(3), np.zeros((2, 3, 1)), 7, None, "0 0 1"])
def test_a_wrong_shape_is_refused(sites):
    with pytest.raises(InputError, match=r"expected|not a real number"):
        Diagram("circles", sites)


@pytest.mark.parametrize("site", [-1, 5, 2**70, 1, 1.0, "0", None, True, [0]])
def test_an_unknown_id_is_refused(site):
    diagram = Diagram("circles", SITES)
    diagram.remove(1)
    before = state(diagram)
    for call in diagram.remove, diagram.neighbors:
        with pytest.raises(InputError, match="id"):
            call(site)
    assert state(diagram) == before


def test_bad_queries_and_options_are_refused():
    with pytest.raises(InputError, match="row 1: y is NaN"):
        Diagram("circles", SITES).nearest([(0, 0), (0, np.nan)])
    with pytest.raises(InputError, match="no option 'k'"):
        Diagram("circles", SITES, k=4)


def interruptible(base, fuse):
    """A kind whose predicates raise KeyboardInterrupt when the fuse runs out."""

    def counting(name):
        def predicate(self, *args):
            fuse[0] -= 1
            if fuse[0] == 0:
                raise KeyboardInterrupt
            return getattr(base, name)(self, *args)

        return predicate

    names = "side_of_bisector", "hides", "in_circle", "edge_conflict_type"
    return type("Interruptible", (base,), {name: counting(name) for name in names})


@pytest.mark.parametrize("base", [Circles, Power])
@pytest.mark.parametrize("call", ["insert", "remove"])
def test_an_interruption_at_any_predicate_changes_nothing(base, call):
    fuse, large = [0], (5, 5, 4)
    sites = np.random.default_rng(3).integers(0, [11, 11, 2], (14, 3)).tolist() + [large] * (call == "remove")
    diagram = Diagram(interruptible(base, fuse), sites, filter=False)
    before = state(diagram)
    for length in itertools.count(1, 2):
        fuse[0] = length
        try:
            diagram.insert(large) if call == "insert" else diagram.remove(14)
            break
        except KeyboardInterrupt:
            assert state(diagram) == before
    fuse[0] = 0
    assert length > 20
    assert state(diagram) == state(Diagram(base, [*sites, large] if call == "insert" else sites[:14]))
    diagram.validate()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_a_signal_stops_a_compiled_build():
    def interrupt(*_):
        raise KeyboardInterrupt

    class Armed(Circles):
        def added(self, start, stop):
            super().added(start, stop)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)

    done, previous = {}, signal.signal(signal.SIGVTALRM, interrupt)
    sites = np.random.default_rng(0).uniform(0, [1, 1, 0], (400_000, 3))
    try:
        with pytest.raises(KeyboardInterrupt):
            Diagram(Armed, sites, progress=done.__setitem__)  # which runs no Python code
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert max(done, default=0) < len(sites)
