"""Whole diagrams: against brute force, in another order, after removals, and as a tiling."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np
import shapely

from vorocore.diagram import Diagram
from vorocore.errors import UnsupportedError
from vorocore.testing._case import Case

_TOPOLOGY = "in_circle edge_conflict_type hides"


def check_nearest(case: Case) -> None:
    diagram = case.diagram()
    table, owners = case.distances(case.probes), diagram.nearest(case.probes)
    excess = table[np.arange(len(table)), owners] - table.min(axis=1)
    if excess.max() > case.margin(table):
        point = tuple(case.probes[excess.argmax()].tolist())
        raise case.fail("side_of_bisector", f"site {owners[excess.argmax()]} is not the nearest to {point}")
    for x, y, distance in diagram.vertices().tolist():
        table = case.distances(np.array([[x, y]]))
        if abs(table.min() - distance) > case.margin(table):
            said = f"the vertex {(x, y)} has the distance {distance}"
            raise case.fail("vertices precise_vertex", f"{said}, but the nearest site is at {table.min()}")


def check_order(case: Case, random: Random) -> None:
    order = _keeping_ties(case, random.sample(case.ids, len(case.ids)))
    diagram = case.diagram(())
    for site in order:
        diagram.insert(case.rows[site])
    if difference := _difference(diagram, order, case.diagram(), case.ids):
        raise case.fail(_TOPOLOGY, f"inserting in the order {order} changes {difference}")


def _keeping_ties(case: Case, order: list[int]) -> list[int]:
    """Of equal sites the first has the cell, so sites that are everywhere equally far keep their order."""
    table = case.distances(case.probes)
    groups = (np.abs(table[:, :, None] - table[:, None, :]).max(axis=0) <= case.margin(table)).argmax(axis=0)
    members = {group: iter(np.flatnonzero(groups == group).tolist()) for group in groups}
    return [next(members[groups[site]]) for site in order]


def check_removal(case: Case, random: Random) -> None:
    diagram, kept, removed = case.diagram(), list(case.ids), []
    for site in random.sample(case.ids, len(case.ids)):
        diagram.remove(site)
        kept.remove(site)
        removed.append(site)
        if difference := _difference(diagram, case.ids, case.diagram(kept), kept):
            raise case.fail(_TOPOLOGY, f"removing {removed}, and not leaving them out, changes {difference}")


def _difference(first: Diagram, names: Sequence[int], second: Diagram, other_names: Sequence[int]) -> str:
    one, other = _topology(first, names), _topology(second, other_names)
    return next((f"the {key} from {other[key]} to {one[key]}" for key in one if one[key] != other[key]), "")


def _topology(diagram: Diagram, names: Sequence[int]) -> dict[str, list[Any]]:
    renamed = np.array(names, dtype=np.int64)
    result = {
        "hidden sites": sorted(renamed[diagram.hidden()].tolist()),
        "neighbours": sorted(map(sorted, renamed[diagram.neighbor_pairs()].tolist())),
    }
    with suppress(UnsupportedError):
        rows = renamed[diagram.triangles()].tolist()
        result["triangles"] = sorted(min(row[i:] + row[:i] for i in range(3)) for row in rows)
    return result


def check_tiling(case: Case) -> None:
    diagram, whole, tolerance = case.diagram(), case.size**2, 1e-4 * case.size
    cells, areas = diagram.cells(case.box, tolerance), diagram.areas(case.box)
    if not (valid := shapely.is_valid(cells)).all():
        raise case.fail("arcs", f"the cell of site {valid.argmin()} is not a valid polygon")
    totals = shapely.area(cells).sum(), shapely.union_all(cells).area, areas.sum()
    if max(abs(total / whole - 1) for total in totals) > 1e-8:
        raise case.fail("arcs is_degenerate", f"the cells do not tile {case.box}: their areas are {areas}")
    if (np.abs(areas - shapely.area(cells)) > tolerance * shapely.length(cells) + 1e-9 * whole).any():
        raise case.fail("arcs", "the drawn cells differ from the true ones by more than the tolerance")
    points, owners = shapely.get_coordinates(cells, return_index=True)
    table = case.distances(points)
    excess = table[np.arange(len(points)), owners] - table.min(axis=1)
    if excess.max() > 1e-3 * (np.abs(table).max() + case.size):
        point = tuple(points[excess.argmax()].tolist())
        raise case.fail(
            "arcs", f"the cell of {owners[excess.argmax()]} reaches {point}, nearer to another site"
        )
    _check_neighbors(case, diagram)


def _check_neighbors(case: Case, diagram: Diagram) -> None:
    pairs = diagram.neighbor_pairs()
    for site in case.ids:
        if diagram.neighbors(site).tolist() != sorted(pairs[pairs[:, ::-1] == site].tolist()):
            raise case.fail("neighbors borders", f"they disagree about site {site}")
    corners = np.vstack([diagram.vertices()[:, :2], np.reshape(case.box, (2, 2))])
    low, high = corners.min(axis=0) - case.size, corners.max(axis=0) + case.size
    if (high - low).max() < 1e3 * case.size:  # then every edge shows
        lengths = diagram.shared_lengths((*low, *high))
        if (lengths == 0).any():
            a, b = pairs[lengths.argmin()]
            raise case.fail("is_degenerate", f"sites {a} and {b} are neighbours, but meet only in a point")
