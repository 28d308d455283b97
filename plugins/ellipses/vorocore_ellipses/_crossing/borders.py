"""The graph's borders, with those between two cut cells replaced by pieces of their outlines."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import INFINITE, Arcs, Borders, Floats, Ids, Window
from vorocore_ellipses._crossing.outline import ANGLES, END, FOLLOWING, NEIGHBOR, PROBE, START, Outline
from vorocore_ellipses._crossing.stitching import stitch
from vorocore_ellipses._geometry import EllipseGeometry
from vorocore_ellipses._kernel import Kernel

_MOST_ROUNDS = 4
_SAME_VERTEX = 1e-9  # as a share of its distance and its sites' size


class PatchedBorders:
    """The protocol's `Borders`."""

    def __init__(
        self, geometry: EllipseGeometry, plain: Borders, aside: set[int], cut: Iterable[int]
    ) -> None:
        self._geometry, self._plain, self._aside = geometry, plain, aside
        outlines = {site: Outline(geometry.kernel, site) for site in sorted(cut)}
        values = geometry.sites.values
        self._is_cut = np.zeros(len(values), dtype=np.bool_)
        self._is_cut[list(outlines)] = True
        _reconcile(geometry.kernel, outlines)
        self._owners = np.array(list(outlines), np.int32).repeat([len(o.pieces) for o in outlines.values()])
        self._pieces = np.vstack([outline.pieces for outline in outlines.values()])
        # Both cells see an edge. The larger site's view counts, which depends on no order of insertion.
        x, y, a, b, angle = values.T
        rank = np.argsort(np.lexsort((angle, y, x, np.maximum(a, b), np.minimum(a, b))))
        others = self._pieces[:, NEIGHBOR].astype(np.int32)
        self._chosen = self._is_cut[others] & (rank[self._owners] > rank[others])
        self._kept = ~(self._is_cut[plain.sides[:, 0]] & self._is_cut[plain.sides[:, 1]])
        self._pairs = np.column_stack([self._owners, others])[self._chosen]
        stand_ins = np.arange(len(values), dtype=np.int32)
        stand_ins[list(outlines)] = [outline.stand_in for outline in outlines.values()]
        self.sides: Ids = np.vstack([stand_ins[plain.sides[self._kept]], self._pairs])
        self.empty: list[int] = np.setdiff1d(list(outlines), self.sides).tolist()

    def arcs(self, window: Window) -> Arcs:
        plain, pieces = self._plain.arcs(window), self._pieces[self._chosen]
        plain = Arcs._make(column[self._kept[plain.edge]] for column in plain)
        plain = plain._replace(edge=(np.cumsum(self._kept) - 1)[plain.edge])
        ends = np.hstack([pieces[:, START][:, :2], pieces[:, END][:, :2]])
        traced = self._geometry.trace(
            self._pairs, np.ascontiguousarray(pieces[:, ANGLES]), ends, window, may_cross=True
        )
        traced = traced._replace(edge=traced.edge + int(self._kept.sum()))
        arcs = Arcs._make(np.concatenate(columns) for columns in zip(plain, traced, strict=True))
        stitch(arcs, self.sides, self._is_cut, window)
        return arcs

    @cached_property
    def _vertices(self) -> tuple[Floats, NDArray[np.intp], Ids]:
        """The rows; each one's number among the graph's and then the corners; and the corners' sites."""
        plain, values = self._plain.vertices(), self._geometry.sites.values
        triples = np.column_stack([self._owners, self._pieces[:, [NEIGHBOR, FOLLOWING]]]).astype(np.int32)
        corners = self._pieces[:, END].copy()
        corners[:, :2] += values[self._owners, :2]
        is_new = np.isin(self._owners, list(self._aside)) & ~np.isnan(corners[:, 0])
        is_new &= (triples[:, 2] != triples[:, 1]) & (triples[:, 2] != INFINITE)
        corners, triples = corners[is_new], triples[is_new]
        size = values[list(self._aside), 2:4].max()
        rows = np.vstack([plain, corners])
        margins = _SAME_VERTEX * (size + np.abs(rows[:, 2])) + 1e-15 * np.abs(rows[:, :2]).max(axis=1)
        survives = np.ones(len(rows), dtype=np.bool_)
        survives[: len(plain)] = ~(self._nearest_aside(plain[:, :2]) < plain[:, 2] - margins[: len(plain)])
        numbers = _distinct(rows, margins, np.flatnonzero(survives), len(plain))
        numbers = numbers[np.lexsort(rows[numbers].T[::-1])]
        return rows[numbers], numbers, triples

    def _nearest_aside(self, points: Floats) -> Floats:
        """The distance to the nearest site set aside."""
        points = np.where(np.isfinite(points), points, np.nan)
        nearest = np.full(len(points), min(self._aside), dtype=np.int32)
        entrants = np.zeros(len(self._is_cut), dtype=np.uint8)
        entrants[list(self._aside)] = True
        self._geometry.kernel.challenge_nearest(points, nearest, entrants)
        return self._geometry.distances(nearest, points)

    def vertices(self) -> Floats:
        return self._vertices[0]

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        rows, numbers, triples = self._vertices
        corner = int(numbers[index]) - len(self._plain.vertices())
        if corner < 0:
            return self._plain.precise_vertex(int(numbers[index]), bits)
        x, y, _ = rows[index].tolist()
        return self._geometry.exact.vertex_near(tuple(triples[corner].tolist()), x, y, bits)


def _reconcile(kernel: Kernel, outlines: dict[int, Outline]) -> None:
    """Wherever one cell sees an edge that the other has missed, let that one look again."""
    fresh = list(outlines.values())
    enclosed = {
        site
        for outline in fresh
        for other in outline.neighbors()
        if other > outline.site and other in outlines
        for site in kernel.enclosed(outline.site, other)
    }
    fresh += [Outline(kernel, site) for site in enclosed - outlines.keys()]
    for _ in range(_MOST_ROUNDS):
        missed = defaultdict(list)
        for outline in fresh:
            for other, probe in outline.pieces[:, [NEIGHBOR, PROBE]].tolist():
                if other in outlines and not outlines[other].has(outline.site, probe):
                    missed[other].append(probe)
        for site, probes in missed.items():
            outlines[site].look_along(probes)
        fresh = [outlines[site] for site in missed]


def _distinct(rows: Floats, margins: Floats, numbers: NDArray[np.intp], exact: int) -> NDArray[np.intp]:
    """Leave out the corners that repeat another vertex. The first `exact` rows are all distinct."""
    with np.errstate(invalid="ignore"):
        keys = 0.6 * rows[numbers, 0] + 0.37 * rows[numbers, 1]  # a slant that no lattice has
    order = np.argsort(keys)
    numbers, keys = numbers[order], keys[order]
    repeats = np.zeros(len(rows), dtype=np.bool_)
    for step in range(1, len(numbers)):
        first, second = numbers[:-step], numbers[step:]
        with np.errstate(invalid="ignore"):
            margin = np.minimum(margins[first], margins[second])
            if not (keys[step:] - keys[:-step] <= margin).any():
                break
            same = np.abs(rows[first, :2] - rows[second, :2]).max(axis=1) <= margin
        repeats[np.maximum(first, second)[same]] = True
    repeats[:exact] = False
    return numbers[~repeats[numbers]]
