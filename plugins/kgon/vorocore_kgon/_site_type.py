"""The kind "kgon": answers the protocol from the exact predicates and the filter."""

from collections.abc import Mapping, Sequence

import numpy as np

from vorocore import InputError
from vorocore.protocol import INFINITE, Borders, EdgeConflict, Graph, Ids, Point
from vorocore_kgon._borders import ClearedBorders, Spikes
from vorocore_kgon._geometry import KGonGeometry
from vorocore_kgon._incidence import do_cross, do_overlap, is_inside
from vorocore_kgon._pieces import compare, nearest_piece

_REMEDY = "split them first, with vorocore_kgon.split_segments or --split"


class KGon(KGonGeometry):
    """Points and segments under the distance of a regular k-gon, such as L1 or L-infinity."""

    kind = "kgon"

    def filter(self) -> object:
        return self.compiled.capsule()

    def stage_counts(self) -> Mapping[str, Mapping[str, int]]:
        """For each predicate, how many calls needed compiled integers, and how many Python."""
        return self.compiled.stage_counts() if self.use_filter else {}

    def side_of_bisector(self, a: int, b: int, point: Point) -> int:
        place = self.metric.field.number(point[0]), self.metric.field.number(point[1])
        return compare(nearest_piece(self.site(a), place), nearest_piece(self.site(b), place), place)

    def _refuse_crossing(self, others: Sequence[int], q: int) -> None:
        """Finds every crossing without a search of its own.

        Cut q where it first meets others. Each part is a valid site, whose cell would take from that
        of a segment it ends on. So the search for q's conflicts reaches that segment, and until then
        it has asked only about valid sets of sites.
        """
        ends = self.site(q).ends
        for other in others:
            if other == INFINITE:
                continue
            if do_cross(self.site(other).ends, ends):
                raise InputError(f"the segments cross; {_REMEDY}", [other, q])
            if do_overlap(self.site(other).ends, ends):
                raise InputError(f"the segments overlap in part; {_REMEDY}", [other, q])

    def hides(self, a: int, q: int) -> bool:
        self._refuse_crossing([a], q)
        outer, inner = self.site(a), self.site(q)
        if sorted(outer.ends) == sorted(inner.ends):
            return a < q
        return inner.is_point and is_inside(inner.ends[0], outer.ends)

    def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
        destroyed = self.bisectors.destroys(self.site(a), self.site(b), self.finite(c), self.site(q))
        if destroyed:
            self._refuse_crossing([a, b, c], q)
        return destroyed

    def existence(self, a: int, b: int, c: int) -> bool:
        if c == INFINITE:
            return bool(self.bisectors.pairs(self.site(a), self.site(b)))
        return self.bisectors.vertex(self.site(a), self.site(b), self.site(c)) is not None

    def edge_conflict_type(
        self, a: int, b: int, c: int, d: int, q: int, start: bool, end: bool
    ) -> EdgeConflict:
        if start != end:
            return EdgeConflict.of(start, end)
        self._refuse_crossing([a, b], q)
        site, finite = self.site, self.finite
        if b == INFINITE:
            differs = self.bisectors.is_on_arc(site(a), site(c), site(d), site(q))
        else:
            differs = self.bisectors.is_on_edge(site(a), site(b), finite(c), finite(d), site(q))
        return EdgeConflict.of(start, end, differs)

    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        return not any(self.bisectors.legs(self.site(a), self.site(b), self.finite(c), self.finite(d)))

    def borders(self, plain: Borders, edges: Ids, graph: Graph) -> Borders:
        return ClearedBorders(self, plain, edges)

    def neighbors(self, site: int, graph: Graph) -> Sequence[int]:
        edges = graph.edges_of(site)
        edges = edges[edges[:, 1] != INFINITE]
        reached = {site}
        while True:  # a spike may lie along any edge that leaves a shared point, and another beside it
            spikes = Spikes(self, edges, self.legs(edges))
            beyond = spikes.beside(site) - reached
            if not beyond:
                left, right = spikes.sides[spikes.kept].T
                return [*right[left == site].tolist(), *left[right == site].tolist()]
            for other in beyond:
                more = graph.edges_of(other)
                edges = np.vstack([edges, more[~np.isin(more[:, 1], [INFINITE, *reached])]])
                reached.add(other)
