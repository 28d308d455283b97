"""Rings against brute force, the filter against rational arithmetic, and the checker against faults."""

import runpy
from itertools import combinations, product
from pathlib import Path

import gmpy2
import numpy as np
import pytest
from campaign import campaign
from gmpy2 import mpfr

from vorocore import Diagram
from vorocore.errors import InvalidDiagramError
from vorocore_circles._rings import _construction

NEAR_TIES = runpy.run_path(Path(__file__).with_name("near_ties_of_rings.py"))
tied_rings, nearly_tied_rings = NEAR_TIES["tied_rings"], NEAR_TIES["nearly_tied_rings"]


def equidistant_points(trio):
    """Solve |v − centre| = r ± ρ for all signs: two linear equations and a quadratic in (x, y, ρ)."""
    for signs in product([1, -1], repeat=3):
        lifted = [
            np.array([x, y, -sign * r], dtype=object) for (x, y, r), sign in zip(trio, signs, strict=True)
        ]
        metric = np.array([1, 1, -1], dtype=object)
        b, c = lifted[1] - lifted[0], lifted[2] - lifted[0]
        along = np.cross(b * metric, c * metric)
        if not along.any():
            continue
        base = np.cross((b @ (b * metric) * c - c @ (c * metric) * b) * metric, along)
        scale = 2 * along @ along
        square, linear, constant = (
            u @ (v * metric) for u, v in [(along, along), (along, base), (base, base)]
        )
        if square and linear**2 >= square * constant:
            steps = [
                (-linear + sign * gmpy2.sqrt(linear**2 - square * constant)) / square for sign in (1, -1)
            ]
        else:
            steps = [mpfr(-constant) / (2 * linear)] if linear and not square else []
        yield from (lifted[0][:2] + (base + step * along)[:2] / scale for step in steps)


def meeting_points(a, b):
    x, y = b[0] - a[0], b[1] - a[1]
    square = x * x + y * y
    along = square + a[2] ** 2 - b[2] ** 2
    if square and a[2] and b[2] and (rest := 4 * square * a[2] ** 2 - along**2) >= 0:
        for across in gmpy2.sqrt(rest), -gmpy2.sqrt(rest):
            yield (
                a[0] + (along * x - across * y) / (2 * square),
                a[1] + (along * y + across * x) / (2 * square),
            )


def brute_force_vertices(rows):
    """Points where circles meet, and points with three nearest points on the rings. In 300 bits."""
    rings = sorted({tuple(row) for row in rows.tolist()})
    found = {(x, y, 0) for pair in combinations(rings, 2) for x, y in meeting_points(*pair)}
    for x, y in (point for trio in combinations(rings, 3) for point in equidistant_points(trio)):
        reaches = [gmpy2.hypot(x - cx, y - cy) for cx, cy, _ in rings]
        least = min(abs(reach - ring[2]) for reach, ring in zip(reaches, rings, strict=True))
        feet = {
            (round(cx + (x - cx) * r / reach, 12), round(cy + (y - cy) * r / reach, 12))
            if reach > 1e-40
            else None
            for reach, (cx, cy, r) in zip(reaches, rings, strict=True)
            if abs(reach - r) < least + 1e-40
        }
        if None not in feet and len(rounded(feet)) >= 3:  # a ring's centre is inside its cell
            found.add((x, y, least))
    return rounded(found)


def rounded(rows):
    return sorted({tuple(round(float(value) + 1e-9, 6) for value in row) for row in rows})


@pytest.mark.parametrize("seed", range(40))
def test_vertices_against_brute_force(seed):
    rows = tied_rings(np.random.default_rng(seed), 6)
    vertices = Diagram("rings", rows).vertices()
    with gmpy2.context(precision=300):
        expected = brute_force_vertices(rows)
    assert rounded(vertices) == expected
    assert len(vertices) == len(expected)


def test_the_filter_never_contradicts_on_near_ties():
    checked = campaign("rings", 60_000)
    assert len(checked) == 5
    assert min(checked.values()) > 200


def all_pieces(diagram):
    return diagram._model.construction._engine.stretches()


@pytest.mark.parametrize("seed", range(40))
def test_the_filter_changes_nothing(seed):
    rows = nearly_tied_rings(np.random.default_rng(seed), 7)
    quick, exact = Diagram("rings", rows), Diagram("rings", rows, filter=False)
    assert np.array_equal(all_pieces(quick), all_pieces(exact))
    assert quick.vertices().sum(axis=0) == pytest.approx(
        exact.vertices().sum(axis=0), 1e-9, 1e-9 * rows.max()
    )


@pytest.mark.parametrize("seed", range(60))
def test_changes_that_search_for_their_pieces(monkeypatch, seed):
    """Small cells take the path of a container's."""
    monkeypatch.setattr(_construction, "_FEW_PIECES", 0)
    rng = np.random.default_rng(seed)
    rows = (tied_rings if seed % 3 else nearly_tied_rings)(rng, 12)
    diagram = Diagram("rings")
    for row in rows:
        diagram.insert(row)
    assert np.array_equal(diagram.neighbor_pairs(), Diagram("rings", rows).neighbor_pairs())
    for site in rng.permutation(12)[:5]:
        diagram.remove(site)
    diagram.validate()


@pytest.mark.parametrize("moved", [(0, 0, 5.000001), (1e-9, 0, 5), (0, 0, 1), (6, 0, 5)])
def test_validate_notices_a_ring_that_moved(moved):
    diagram = Diagram("rings", [(0, 0, 5), (6, 0, 5), (3, 4, 0), (0, 8, 3), (0, 0, 5)])
    diagram.validate()
    table = diagram._model.table
    table.values[table.slot(0)] = moved
    with pytest.raises(InvalidDiagramError):
        diagram.validate()
