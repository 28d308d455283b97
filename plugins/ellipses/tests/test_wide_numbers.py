"""What doubles leave open is settled in compiled code, and as the exact predicates would."""

import math
from fractions import Fraction

import numpy as np
import pytest

from vorocore import Diagram
from vorocore.testing import audit_filter


def calls_to_python(diagram):
    return sum(in_python for _, in_python in diagram._model.construction.counts().values())


def rows(centres, a, b, angles):
    return np.column_stack(np.broadcast_arrays(centres.real, centres.imag, a, b, angles))


def side_by_side(rng, count):
    return rows((rng.random(count) + 1j * np.arange(count)) * np.exp(1.1j), 1e6, 0.3, 1.1)


def unequal(rng, count):
    centres = (1e5 * rng.random(count) + 1j * np.arange(count)) * np.exp(2.5j)
    return rows(centres, 0.3, rng.uniform(5e5, 1e6, count), 2.5 - math.pi / 2 + 1e-8 * rng.random(count))


def fan(rng, count):
    angles = (np.arange(count) + rng.uniform(0, 0.3, count)) * 2 * math.pi / count
    return rows(5000 * np.exp(1j * angles), 4000, 0.3, angles)


def along_a_giant(rng, count):
    centres = np.arange(count) + 1j * (1e7 + rng.uniform(-0.05, 1, count))
    return np.vstack([[0, 0, 2e7, 1e7, 0], rows(centres, 0.4, 0.2, rng.uniform(0, 3, count))])


FAMILIES = side_by_side, unequal, fan, along_a_giant


@pytest.mark.parametrize("family", FAMILIES)
def test_needles_and_giants_need_no_python(family):
    diagram = Diagram("ellipses", family(np.random.default_rng(0), 300))
    for site in range(300):
        diagram.remove(site)
    assert calls_to_python(diagram) == 0


@pytest.mark.parametrize("family", FAMILIES)
def test_their_answers_are_the_exact_ones(family):
    assert audit_filter("ellipses", family(np.random.default_rng(1), 12))["in_circle"] > 0


@pytest.mark.parametrize("axes", [(3, 1), (1, 3)])
@pytest.mark.parametrize(
    "angle", [0, 1e-20, 0.3, -2, math.pi / 4, 3 * math.pi / 4, -5 * math.pi / 4, math.pi / 2, 1e6]
)
def test_points_on_a_bisector_but_for_rounding(angle, axes):
    sites = [(0.1, 0.2, *axes, angle), (7.3, 1.9, 2, 0.5, 1.2)]
    diagram, reference = Diagram("ellipses", sites), Diagram("ellipses", sites, filter=False)
    points = []
    for y in np.linspace(-3, 3, 8):
        low, high = -5.0, 12.0
        while low < (x := (low + high) / 2) < high:
            low, high = (low, x) if diagram.nearest([(x, y)])[0] else (x, high)
        points += [(low, y), (high, y)]
    assert reference.nearest(points).tolist() == [0, 1] * 8
    assert calls_to_python(diagram) == 0


def test_rounded_sites_are_not_taken_for_their_doubles():
    rng = np.random.default_rng(0)
    nudges = rng.integers(-1000, 1000, 12).tolist()
    sites = [
        (Fraction(x) + Fraction(nudge, 3 * 10**15), y, Fraction(a) + Fraction(nudge, 5 * 10**15), b, angle)
        for (x, y, a, b, angle), nudge in zip(fan(rng, 12).tolist(), nudges, strict=True)
    ]
    pairs = Diagram("ellipses", sites).neighbor_pairs().tolist()
    assert pairs == Diagram("ellipses", sites, filter=False).neighbor_pairs().tolist()
    assert pairs != Diagram("ellipses", np.array(sites, dtype=float)).neighbor_pairs().tolist()
