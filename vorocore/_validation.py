"""Checking a whole diagram with the exact predicates alone."""

from collections import Counter
from collections.abc import Iterator

from vorocore.engine._engine import Engine
from vorocore.protocol import INFINITE, EdgeConflict, SiteType, Triple

Fault = tuple[str, tuple[int, ...]]


def faults(site_type: SiteType, engine: Engine, spare: Engine) -> Iterator[Fault]:
    """`spare` is empty and has no filter. Each check relies on those before it, so stop at a fault."""
    checker = _Checker(site_type, engine, spare)
    for check in (checker.shape_faults, checker.vertex_faults, checker.edge_faults, checker.hiding_faults):
        yield from check()


def _infinite_last(a: int, b: int, c: int) -> Triple:
    return (b, c, a) if a == INFINITE else (c, a, b) if b == INFINITE else (a, b, c)


def _rotations(a: int, b: int, c: int) -> tuple[Triple, Triple, Triple]:
    return (a, b, c), (b, c, a), (c, a, b)


class _Checker:
    def __init__(self, site_type: SiteType, engine: Engine, spare: Engine) -> None:
        self.site_type, self.engine, self.spare = site_type, engine, spare
        self.visible: list[int] = self.engine.visible().tolist()
        self.faces: list[Triple] = [(a, b, c) for a, b, c in self.engine.faces().tolist() if a >= INFINITE]
        graph = self.engine.view()
        self.edges = [edge for site in (INFINITE, *self.visible) for edge in graph.edges_of(site).tolist()]
        self.across = {(a, b, c): d for a, b, c, d in self.edges}

    def shape_faults(self) -> Iterator[Fault]:
        if len(self.faces) != max(2 * len(self.visible) - 2, 0):
            yield f"{len(self.visible)} visible sites have {len(self.faces)} faces", ()
        corners = Counter(corner for face in self.faces for corner in _rotations(*face))
        corners.subtract((a, b, c) for a, b, c, _ in self.edges)
        for corner, surplus in corners.items():
            if surplus or len(set(corner)) < 3:
                yield "the face ({}, {}, {}) is not in the ring round its first site", corner
        if len(self.across) != len(self.edges):
            yield "a face occurs twice", ()
        for a, b, c, d in self.edges:
            if self.across.get((b, a, d)) != c:
                yield "the two sides of an edge between {} and {} do not match", (a, b)

    def vertex_faults(self) -> Iterator[Fault]:
        for face in self.faces:
            if not self.site_type.existence(*_infinite_last(*face)):
                yield "the vertex ({}, {}, {}) does not exist", face
            for q in self._beyond(*face) - {*face}:
                if self.site_type.in_circle(*_infinite_last(*face), q):
                    yield "site {} destroys the vertex ({}, {}, {})", (q, *face)

    def _beyond(self, a: int, b: int, c: int) -> set[int]:
        """The finite sites at the far ends of a vertex's three edges."""
        return {self.across[corner] for corner in _rotations(a, b, c)} - {INFINITE}

    def edge_faults(self) -> Iterator[Fault]:
        for a, b, c, d in self.edges:
            if a < b:
                continue
            if b != INFINITE and (self.site_type.hides(a, b) or self.site_type.hides(b, a)):
                yield "one of the neighbours {} and {} hides the other", (a, b)
            for q in (self._beyond(a, b, c) | self._beyond(a, d, b)) - {a, b, c, d}:
                start = self.site_type.in_circle(*_infinite_last(a, d, b), q)
                end = self.site_type.in_circle(*_infinite_last(a, b, c), q)
                if self.site_type.edge_conflict_type(a, b, c, d, q, start, end) != EdgeConflict.NONE:
                    yield "site {} destroys part of an edge between {} and {}", (q, a, b)

    def hiding_faults(self) -> Iterator[Fault]:
        for site in self.engine.hidden().tolist():
            hiders = self.engine.hiders(site)
            if not hiders or not all(map(self.engine.is_live, hiders)) or not self._hide(hiders, site):
                yield "site {} is hidden, but not by the sites that are on record for it", (site,)

    def _hide(self, hiders: list[int], site: int) -> bool:
        if len(hiders) == 1:
            return self.site_type.hides(hiders[0], site)
        for other in (*hiders, site):
            self.spare.insert(other)
        is_hidden = not self.spare.is_visible(site)
        for other in (site, *hiders):
            self.spare.remove(other)
        return is_hidden
