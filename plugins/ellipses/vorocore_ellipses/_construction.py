"""Sorts the sites into those that the exact dual graph can hold, and the rest.

A site that lies in one other is buried. All others are exposed. Two exposed sites that cross are both set
aside, and their cells are cut out of the graph's diagram afterwards. So the graph has only proper pairs.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction

import numpy as np

from vorocore.errors import InputError
from vorocore.protocol import Borders, Construction, Floats, Ids, Point, Progress, SiteType
from vorocore_ellipses._crossing.borders import PatchedBorders
from vorocore_ellipses._crossing.cuts import Cuts
from vorocore_ellipses._geometry import EllipseGeometry
from vorocore_ellipses._relation import CROSSING, Relation

_NOWHERE = -1


class _Layers:
    """Which sites are buried in which, and which cross. It keeps the kernel's index of exposed sites."""

    def __init__(self, geometry: EllipseGeometry, strict: bool) -> None:
        self._geometry, self._kernel, self._strict = geometry, geometry.kernel, strict
        self.container: dict[int, int] = {}
        self.partners: dict[int, set[int]] = {}
        self._contents: dict[int, set[int]] = {}
        self._last_buried = _NOWHERE

    def relation(self, a: int, b: int, rough: int | None = None) -> Relation:
        """Of equal sites, the first contains the other."""
        rough = self._kernel.relation(a, b) if rough is None else rough
        is_proved = rough >= 0 and self._geometry.use_filter
        relation = Relation(rough) if is_proved else self._geometry.exact.relation(a, b)
        if relation == Relation.EQUAL:
            return Relation.CONTAINS if a < b else Relation.INSIDE
        return relation

    def survey(self, site: int) -> dict[Relation, list[int]]:
        """The exposed sites that do not form a proper pair with this one, or just one that holds it."""
        # Duplicates and nests form a chain, so that removing one of them frees one and not all.
        if self._last_buried in self.container and self.relation(site, self._last_buried) == Relation.INSIDE:
            return {Relation.INSIDE: [self._last_buried]}
        found: dict[Relation, list[int]] = {}
        for other, rough in self._kernel.overlapping(site):
            relation = self.relation(site, other, rough)
            if relation == Relation.INSIDE:
                return {relation: [other]}
            found.setdefault(relation, []).append(other)
        if self._strict and Relation.CROSSES in found:
            raise InputError(CROSSING, (site, min(found[Relation.CROSSES])))
        return found

    def admit(self, site: int, found: Mapping[Relation, list[int]]) -> set[int]:
        """Returns the sites whose layer may have changed."""
        if Relation.INSIDE in found:
            self._bury(site, found[Relation.INSIDE][0])
            return set()
        changed = {site}
        for other in found.get(Relation.CONTAINS, ()):
            changed |= self._cover(other)
            self._bury(other, site)
        for other in found.get(Relation.CROSSES, ()):
            self.partners.setdefault(site, set()).add(other)
            self.partners.setdefault(other, set()).add(site)
            changed.add(other)
        self._kernel.expose(site, True)
        return changed

    def admit_all(self, sites: Ids) -> set[int]:
        # Large ones first, so that none is buried after it has crossed another. Duplicates come together.
        x, y, a, b, _ = self._geometry.sites.values[sites].T
        order = sites[np.lexsort((sites, y, x, -np.maximum(a, b), -np.minimum(a, b)))]
        changed = set()
        for site in order.tolist():
            changed |= self.admit(site, self.survey(site))
        return changed

    def dismiss(self, site: int) -> set[int]:
        contents = self._contents.pop(site, set())
        if site in self.container:
            container = self.container.pop(site)
            self._contents[container].remove(site)
            for other in contents:
                self._bury(other, container)
            return set()
        for other in contents:
            del self.container[other]
        changed = self._cover(site)
        return changed | self.admit_all(np.array(list(contents), dtype=np.int32)) if contents else changed

    def _bury(self, site: int, container: int) -> None:
        self.container[site], self._last_buried = container, site
        self._contents.setdefault(container, set()).add(site)

    def _cover(self, site: int) -> set[int]:
        self._kernel.expose(site, False)
        partners = self.partners.pop(site, set())
        for other in partners:
            self.partners[other].remove(site)
            if not self.partners[other]:
                del self.partners[other]
        return {site, *partners}


class EllipseDiagram(Construction):
    def __init__(
        self, geometry: EllipseGeometry, dual_graph: Callable[[SiteType], Construction], strict: bool
    ) -> None:
        self._geometry, self._new_graph, self._strict = geometry, dual_graph, strict
        self._present = bytearray()
        self._is_whole = False
        self._start(None)

    def _start(self, progress: Progress | None) -> None:
        """Build everything from the sites that are present."""
        geometry, sites = self._geometry, self._sites(self._present)
        self._layers = layers = _Layers(geometry, self._strict)
        layers.admit_all(geometry.kernel.expose_all(sites, geometry.use_filter))
        in_graph = np.array(self._present, dtype=np.uint8)
        in_graph[[*layers.container, *layers.partners]] = False
        self._in_graph = bytearray(in_graph)
        self._graph = self._new_graph(geometry)
        members = self._sites(self._in_graph)
        others = len(sites) - len(members)
        self._graph.build(members, progress and (lambda done, total: progress(done + others, total + others)))
        self._cuts = Cuts(geometry.kernel)
        self._cuts.renew(layers.partners)
        self._patched: PatchedBorders | None = None
        self._is_whole = True

    @staticmethod
    def _sites(marks: bytearray) -> Ids:
        return np.flatnonzero(np.array(marks, dtype=np.uint8)).astype(np.int32)

    def _mend(self) -> None:
        if not self._is_whole:
            self._start(None)

    @contextmanager
    def _changing(self, site: int, is_present: bool) -> Iterator[None]:
        """A change that is cut short leaves only `_present` to rely on, from which `_mend` starts again."""
        self._is_whole, self._patched = False, None
        self._present[site] = is_present
        yield
        self._is_whole = True

    def build(self, sites: Ids, progress: Progress | None) -> None:
        present = np.zeros(len(self._geometry.sites.values), dtype=np.uint8)
        present[sites] = True
        self._present = bytearray(present)
        self._start(progress)

    def insert(self, site: int) -> None:
        self._present.extend(bytes(max(site + 1 - len(self._present), 0)))
        if self._present[site] or not self._is_whole:
            self._present[site] = True
            return self._mend()
        self._in_graph.extend(bytes(len(self._present) - len(self._in_graph)))
        found = self._layers.survey(site)
        with self._changing(site, True):
            changed = self._layers.admit(site, found)
            self._follow(changed, self._cuts.disturbed_by(site) if changed else ())
        return None

    def remove(self, site: int) -> None:
        if site >= len(self._present) or not self._present[site]:
            return
        if not self._is_whole:
            self._present[site] = False
            return self._mend()
        with self._changing(site, False):
            disturbed = () if site in self._layers.container else self._cuts.disturbed_by(site)
            self._follow(self._layers.dismiss(site), disturbed)
        return None

    def _follow(self, changed: set[int], disturbed: Iterable[int]) -> None:
        """Bring the graph and the cuts in line with the layers."""
        buried, aside = self._layers.container, self._layers.partners
        wanted = {
            site for site in changed if self._present[site] and site not in buried and site not in aside
        }
        for site in sorted(changed - wanted):
            if self._in_graph[site]:
                self._graph.remove(site)
                self._in_graph[site] = False
        for site in sorted(wanted):
            if not self._in_graph[site]:
                self._graph.insert(site)
                self._in_graph[site] = True
        stale = changed | self._cuts.forget(changed, disturbed)
        self._cuts.renew(site for site in stale if site in aside)

    def _patch(self) -> PatchedBorders | None:
        self._mend()
        if self._layers.partners and self._patched is None:
            aside = set(self._layers.partners)
            self._patched = PatchedBorders(self._geometry, self._graph.borders(), aside, self._cuts.sites())
        return self._patched

    def borders(self) -> Borders:
        return self._patch() or self._graph.borders()

    def hidden(self) -> Ids:
        patch = self._patch()
        hidden = self._graph.hidden().tolist() + list(self._layers.container) + (patch.empty if patch else [])
        return np.unique(np.array(hidden, dtype=np.int32))

    def neighbors(self, site: int) -> Sequence[int]:
        self._mend()
        cut = self._cuts.sites()
        if site in cut:
            return super().neighbors(site)
        others = self._graph.neighbors(site) if self._in_graph[site] else ()
        return [self._geometry.kernel.lookalikes(other)[0] if other in cut else other for other in others]

    def approximate(self) -> Sequence[int]:
        self._mend()
        return list(self._cuts.sites())

    def nearest(self, points: Floats, exact: Mapping[int, Point]) -> Ids:
        self._mend()
        aside = list(self._layers.partners)
        if not aside:
            return self._graph.nearest(points, exact)
        has_graph = 1 in self._in_graph
        nearest = (
            self._graph.nearest(points, exact) if has_graph else np.full(len(points), aside[0], np.int32)
        )
        entrants = np.zeros(len(self._geometry.sites.values), dtype=np.uint8)
        entrants[aside] = True
        before, points = nearest.copy(), np.ascontiguousarray(points, dtype=np.float64)
        undecided = self._geometry.kernel.challenge_nearest(points, nearest, entrants)
        nearest[list(exact)] = before[list(exact)]
        for row, site in [*undecided, *((row, site) for row in exact for site in aside)]:
            point = exact.get(row) or (Fraction(points[row, 0]), Fraction(points[row, 1]))
            if site != nearest[row] and self._geometry.side_of_bisector(site, int(nearest[row]), point) < 0:
                nearest[row] = site
        for site in self._cuts.sites() & set(nearest.tolist()):
            if (stand_in := self._geometry.kernel.lookalikes(site)[0]) != site:
                nearest[nearest == site] = stand_in
        return nearest

    def faults(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        self._mend()
        exact, layers = self._geometry.exact, self._layers
        for site, container in layers.container.items():
            if not self._present[container] or not exact.hides(container, site):
                yield "site {} is hidden, but not by site {}, which is on record for it", (site, container)
        for site in self._sites(self._present).tolist():
            for other, _ in () if site in layers.container else self._geometry.kernel.overlapping(site):
                expected = Relation.CROSSES if other in layers.partners.get(site, ()) else Relation.PROPER
                if exact.relation(site, other) != expected:
                    yield "the record is wrong on whether {} and {} cross or are nested", (site, other)
        yield from self._graph.faults()

    def triangles(self) -> Ids:
        self._mend()
        return super().triangles() if self._layers.partners else self._graph.triangles()

    def hull(self) -> Ids:
        self._mend()
        return super().hull() if self._layers.partners else self._graph.hull()

    def counts(self) -> Mapping[str, tuple[int, int]]:
        return self._graph.counts()
