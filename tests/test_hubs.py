"""Insertions into a cell with very many edges must not try them all."""

import numpy as np
import pytest

from vorocore import Diagram
from vorocore_kgon._benchmarks.workloads import WORST_CASES

SPINE = next(workload for workload in WORST_CASES if workload.name == "segments-spine")


def between_giants(count):
    rows = np.random.default_rng(0).uniform([-count, -1, 0], [count, 1, 0.3], (count, 3))
    rows[:2] = [0, count**2 + 3, count**2], [0, -(count**2) - 3, count**2]
    return "circles", rows, {}


def beside_a_spine(count):
    rows = SPINE.sites(count)
    return "kgon", np.vstack([rows[:1], np.random.default_rng(0).permutation(rows[1:])]), SPINE.options


def edge_tests(diagram):
    return diagram._model.construction.counts()["edge_conflict_type"][0]


@pytest.mark.parametrize("make", [between_giants, beside_a_spine])
def test_few_edges_are_tried_in_bulk_or_one_by_one(make):
    kind, rows, options = make(6000)
    at_once, one_by_one = Diagram(kind, rows, **options), Diagram(kind, **options)
    for row in rows.tolist():
        one_by_one.insert(row)
    assert max(edge_tests(at_once), edge_tests(one_by_one)) < 25 * len(rows)
    assert np.array_equal(at_once.triangles(), one_by_one.triangles())


@pytest.mark.parametrize("make", [between_giants, beside_a_spine])
def test_removed_hidden_and_equal_sites_do_not_mislead_the_search(make):
    kind, rows, options = make(300)
    rows = np.vstack([rows, rows[2:150]])
    diagram = Diagram(kind, **options)
    for row in rows.tolist():
        diagram.insert(row)
    for site in range(2, 300, 2):
        diagram.remove(site)
    for row in rows[2:300:2].tolist():
        diagram.insert(row)
    diagram.validate()
    assert len(diagram.hidden()) == len(Diagram(kind, rows, **options).hidden())


def test_removed_sites_do_not_pile_up_in_the_index():
    kind, rows, _ = between_giants(300)
    diagram = Diagram(kind)
    for row in rows.tolist():
        diagram.insert(row)
    for row in np.random.default_rng(1).uniform([-300, -1, 0], [300, 1, 0.3], (5000, 3)).tolist():
        diagram.remove(diagram.insert(row))
    assert 250 < diagram._model.construction.engine.indexed_centres() < 700
    assert np.array_equal(diagram.neighbor_pairs(), Diagram(kind, rows).neighbor_pairs())
