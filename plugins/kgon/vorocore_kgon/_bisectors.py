"""Bisectors as lists of pairs of pieces, and the vertices on them. All of it is exact."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from vorocore_kgon._metric import cross
from vorocore_kgon._pieces import (
    Piece,
    Site,
    beside,
    coincide,
    far,
    heading,
    limit,
    rivals,
    side,
    turn,
)

Pair: TypeAlias = tuple[Piece, Piece]
Vertex: TypeAlias = tuple[Piece, Piece, Piece]

_CACHED = 1024


class Leg(NamedTuple):
    """A straight part of an edge that has positive length without the perturbation."""

    left: Piece
    right: Piece
    before: Piece | None
    """The third piece at its start, or None at infinity."""
    after: Piece | None

    def starts_on_sites(self) -> bool:
        return self.before is not None and not limit(self.left, self.right, self.before)[2]

    def ends_on_sites(self) -> bool:
        return self.after is not None and not limit(self.left, self.right, self.after)[2]

    def is_parallel(self, other: "Leg") -> bool:
        return not cross(heading(self.left, self.right)[0], heading(other.left, other.right)[0])


def ray_direction(f: Piece, g: Piece) -> int:
    """The even slot of the ray f = g, where f's gradient comes before g's."""
    return (f.slot + f.slot % 2) % f.site.metric.slots


def far_pieces(site: Site, direction: int) -> list[Piece]:
    return site.pieces(range(direction - 1, direction + 2))


def first_pair(a: Site, b: Site) -> Pair | None:
    """The ray at which, anticlockwise at infinity, a's cell gives way to b's. None if one hides the other."""
    for direction in range(0, a.metric.slots, 2):
        of_a, of_b = far_pieces(a, direction), far_pieces(b, direction)
        for f in of_a[1:]:
            for g in of_b[:-1]:
                others = (z for z in of_a + of_b if z is not f and z is not g)
                if _comes_before(g, f) and all(far(g, f, z) <= 0 for z in others):
                    return f, g
    return None


def _comes_before(g: Piece, f: Piece) -> bool:
    """For gradients on one line, of which g's is not the last of its site and f's not the first."""
    return g.slot != f.slot or g.site.metric.sign(cross(g.gradient[0], f.gradient[0])) > 0


class Bisectors:
    """Keeps recent results, since neighbouring predicates need the same ones."""

    def __init__(self) -> None:
        self.pairs = lru_cache(_CACHED)(self._pairs)
        self.vertex = lru_cache(_CACHED)(self._vertex)

    def _pairs(self, a: Site, b: Site) -> list[Pair]:
        """The bisector that has a on its left. Along it a's piece turns anticlockwise, and b's clockwise."""
        if a.index > b.index:
            return [(f, g) for g, f in reversed(self.pairs(b, a))]
        if (pair := first_pair(a, b)) is None:
            return []
        result = [pair]
        while True:
            f, g = result[-1]
            next_f, next_g = beside(f, 1), beside(g, -1)
            moves_f, moves_g = turn(g, f, next_f)[0] > 0, turn(g, f, next_g)[0] > 0
            if moves_f and moves_g:
                lead = side(g, f, next_f, next_g)
                moves_f, moves_g = lead <= 0, lead >= 0
            if not moves_f and not moves_g:
                return result
            result.append((next_f if moves_f else f, next_g if moves_g else g))

    def _vertex(self, a: Site, b: Site, c: Site) -> Vertex | None:
        """The pieces that meet in the anticlockwise vertex, if there is one."""
        on_bc = {(g.slot, h.slot) for g, h in self.pairs(b, c)}
        on_ac: dict[int, list[Piece]] = {}
        for f, h in self.pairs(a, c):
            on_ac.setdefault(f.slot, []).append(h)
        for f, g in self.pairs(a, b):
            for h in on_ac.get(f.slot, ()):
                is_candidate = (g.slot, h.slot) in on_bc and turn(f, g, h)[0] > 0
                if is_candidate and all(side(f, g, h, z) <= 0 for own in (f, g, h) for z in rivals(own)):
                    return f, g, h
        return None

    def known_vertex(self, a: Site, b: Site, c: Site) -> Vertex:
        vertex = self.vertex(a, b, c)
        assert vertex is not None, "the core asks only about vertices that exist"
        return vertex

    def _position(self, f: Piece, g: Piece) -> int:
        return [(i.slot, j.slot) for i, j in self.pairs(f.site, g.site)].index((f.slot, g.slot))

    def destroys(self, a: Site, b: Site, c: Site | None, q: Site) -> bool:
        if c is None:
            f, g = self.pairs(a, b)[-1]
            return all(far(f, g, z) < 0 for z in far_pieces(q, ray_direction(f, g)))
        vertex = self.known_vertex(a, b, c)
        return all(side(*vertex, z) < 0 for z in q.pieces(range(q.metric.slots)))

    def is_on_edge(self, a: Site, b: Site, c: Site | None, d: Site | None, q: Site) -> bool:
        """Whether the vertex (a, b, q) exists, and lies between (a, d, b) and (a, b, c)."""
        if (new := self.vertex(a, b, q)) is None:
            return False

        def precedes(vertex: Vertex, f: Piece, g: Piece) -> bool:
            lead = self._position(f, g) - self._position(new[0], new[1])
            return lead > 0 if lead else side(*vertex, new[2]) < 0

        if d is not None and precedes(start := self.known_vertex(a, d, b), start[0], start[2]):
            return False
        return c is None or precedes(end := self.known_vertex(a, b, c), end[0], end[1])

    def is_on_arc(self, a: Site, c: Site, d: Site, q: Site) -> bool:
        """Whether a gives way to q at infinity, anticlockwise between its rays with d and with c."""
        if not self.pairs(a, q):
            return False
        start, end, new = self.pairs(a, d)[-1], self.pairs(a, c)[0][::-1], self.pairs(a, q)[0][::-1]

        def place(ray: Pair) -> tuple[int, int]:
            direction, own = ray_direction(*ray), ray[0] if ray[0].site == a else ray[1]
            return direction, (own.slot - direction + 1) % a.metric.slots

        def precedes(leaving: Pair, ray: Pair) -> bool:
            return place(leaving) < place(ray) if place(leaving) != place(ray) else far(*ray, leaving[0]) < 0

        after_start, before_end = not precedes(new, start), precedes(new, end)
        return (after_start or before_end) if precedes(end, start) else (after_start and before_end)

    def legs(self, a: Site, b: Site, c: Site | None, d: Site | None) -> Iterator[Leg]:
        """Those of the edge from the vertex (a, d, b) to the vertex (a, b, c)."""
        pairs = self.pairs(a, b)
        first, last, before, final = 0, len(pairs) - 1, None, None
        if d is not None:
            f, before, g = self.known_vertex(a, d, b)
            first = self._position(f, g)
        if c is not None:
            f, g, final = self.known_vertex(a, b, c)
            last = self._position(f, g)
        for index in range(first, last + 1):
            f, g = pairs[index]
            moved = int(index < last and pairs[index + 1][0] is f)
            after = pairs[index + 1][moved] if index < last else final
            if before is None or after is None or not coincide(f, g, before, after):
                yield Leg(f, g, before, after)
            before = pairs[index][moved]
