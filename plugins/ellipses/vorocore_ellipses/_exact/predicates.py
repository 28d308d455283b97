"""The predicates of Emiris, Tsigaridas and Tzoumas, for ellipses of which no two cross or are nested.

None is the site at infinity. The shadow of q on a bisector is the part of it that is nearer to q. Going
along the bisector with a on the left, it begins at the vertex (a, b, q) and ends at (a, q, b).
"""

from collections.abc import Callable, Iterator
from functools import lru_cache

from flint import arb, ctx

from vorocore_ellipses._exact.balls import Vector, precision, rising, sign, strict_sign, turn
from vorocore_ellipses._exact.distance import measure
from vorocore_ellipses._exact.ellipse import Ellipse
from vorocore_ellipses._exact.medial import uncovered_point
from vorocore_ellipses._exact.pairs import Bitangent, Direction, Pair, unit
from vorocore_ellipses._exact.ties import are_mirrored, are_one_vertex
from vorocore_ellipses._exact.vertex import Vertex, subdivision
from vorocore_ellipses._relation import Relation

Guess = Callable[[Ellipse, Ellipse, Ellipse], Vector | None]

_REMEMBERED = 4096
_CONVERSE = {Relation.CONTAINS: Relation.INSIDE, Relation.INSIDE: Relation.CONTAINS}


class Predicates:
    """`guess` may say about where a vertex lies. That saves time, and decides nothing."""

    def __init__(self, guess: Guess = lambda a, b, c: None) -> None:
        self._guess = guess
        self.resultant_tests = 0
        self._ordered_pair = lru_cache(_REMEMBERED)(Pair)
        self._ordered_vertex = lru_cache(_REMEMBERED)(self._find_vertex)
        self._bracket = lru_cache(_REMEMBERED)(self._find_bracket)
        self.in_half_plane = lru_cache(_REMEMBERED)(self._in_half_plane)
        self.vertex_side = lru_cache(_REMEMBERED)(self._vertex_side)

    def _pair(self, a: Ellipse, b: Ellipse) -> Pair:
        return self._ordered_pair(a, b) if a.rank <= b.rank else self._ordered_pair(b, a)

    def relation(self, a: Ellipse, b: Ellipse) -> Relation:
        if (a.x - b.x) ** 2 + (a.y - b.y) ** 2 > (a.a + b.a) ** 2:
            return Relation.PROPER
        pair = self._pair(a, b)
        return pair.relation if pair.first is a else _CONVERSE.get(pair.relation, pair.relation)

    def bitangent(self, a: Ellipse, b: Ellipse) -> Bitangent:
        return Bitangent(self._pair(a, b), a)

    def _beyond(self, a: Ellipse, b: Ellipse) -> Direction:
        """A direction in which a reaches farther than b."""
        pair = self._pair(a, b)
        return pair.direction(-1 if pair.first is a else 1)

    def _in_half_plane(self, a: Ellipse, b: Ellipse, q: Ellipse) -> bool:
        """Whether q destroys the vertex (a, b, infinity)."""
        return self.bitangent(a, b).is_destroyed_by(q, lambda: (self.bitangent(a, q), self.bitangent(q, a)))

    def vertex(self, a: Ellipse, b: Ellipse, c: Ellipse) -> Vertex | None:
        """The paper's Existence: the anticlockwise vertex of the three, if they have one."""
        return self._ordered_vertex(*min((a, b, c), (b, c, a), (c, a, b), key=lambda sites: sites[0].rank))

    def _find_vertex(self, *sites: Ellipse) -> Vertex | None:
        vertex = Vertex(sites, self._guess(*sites), lambda: self._search(*sites))
        return vertex if vertex.is_near_guess() or self._bracket(*sites) else None

    def _find_bracket(self, *sites: Ellipse) -> tuple[Ellipse, Ellipse, Ellipse, arb] | None:
        """If the vertex exists: its sites in the order that `subdivision` needs, and an uncovered point."""
        # Round a, the arc of normals that b takes must run into the arc that c takes.
        for a, b, c in (sites[i:] + sites[:i] for i in range(3)):
            if self.in_half_plane(a, b, c) and self.in_half_plane(c, a, b):
                uncovered = uncovered_point(a, (b, c), [self._beyond(a, b), self._beyond(a, c)])
                return None if uncovered is None else (a, b, c, uncovered)
        return None

    def _search(self, *sites: Ellipse) -> Iterator[Vector]:
        bracket = self._bracket(*sites)
        assert bracket is not None
        a, b, c, uncovered = bracket
        start, end = self.bitangent(c, a).normal(ctx.prec // 2), self.bitangent(a, b).normal(ctx.prec // 2)
        return subdivision([a.balls(), b.balls(), c.balls()], start, end, uncovered)

    def _vertex_side(self, vertex: Vertex, q: Ellipse) -> int:
        """The sign of the vertex's distance to q less that to its own sites."""
        a, b, c = vertex.sites
        rotations = (a, b, c), (b, c, a), (c, a, b)
        if any(are_mirrored(*sites, q) for sites in rotations):
            return 0
        # Resultants are dear, and dearer for long numbers: first look as closely as those can differ.
        patience = 0 if all(site.is_round for site in (a, b, c, q)) else max(s.height for s in (a, b, c, q))
        for bits in rising():
            enclosure = vertex.enclosure(bits)
            with precision(2 * bits):
                if side := sign(measure(q.balls(), enclosure.point).distance - enclosure.distance):
                    return side
                if bits >= 2 * patience and self._is_tie(vertex, q, bits):
                    return 0
        raise AssertionError

    def _is_tie(self, vertex: Vertex, q: Ellipse, bits: int) -> bool:
        # In a tie, q has this very vertex with some two of the sites, even if it hides the third with one.
        here = vertex.enclosure(bits)
        a, b, c = sorted(vertex.sites, key=lambda site: (not site.is_round, site.height))
        for first, second, third in (a, b, c), (a, c, b), (b, c, a):
            for other in self.vertex(first, second, q), self.vertex(first, q, second):
                if other is not None and (there := other.enclosure(bits)).meets(here):
                    region = here.point[0].union(there.point[0]), here.point[1].union(there.point[1])
                    self.resultant_tests += 1
                    return are_one_vertex(first, second, third, q, region)
        return False

    def _shadow_lies_before(self, a: Ellipse, b: Ellipse, q: Ellipse, vertex: Vertex) -> bool:
        """Whether q's shadow has the stretch of the bisector just before a vertex with which q ties."""
        begin, end = self.vertex(a, b, q), self.vertex(a, q, b)
        if begin is None or end is None:
            return self.in_half_plane(a, b, q) if begin is end else begin is None
        for bits in rising():
            here = vertex.enclosure(bits)
            at_begin, at_end = here.meets(begin.enclosure(bits)), here.meets(end.enclosure(bits))
            if at_begin != at_end:
                return at_end
        raise AssertionError

    def in_circle(self, a: Ellipse, b: Ellipse, c: Ellipse | None, q: Ellipse) -> bool:
        if c is None:
            return self.in_half_plane(a, b, q)
        vertex = self.existing_vertex(a, b, c)
        if side := self.vertex_side(vertex, q):
            return side < 0
        # The site of highest rank grows. One of the vertex's own pushes it back along the opposite edge.
        largest = max(a, b, c, q, key=lambda site: site.rank)
        if largest is q:
            return True
        first, second = (b, c) if largest is a else (c, a) if largest is b else (a, b)
        return self._shadow_lies_before(first, second, q, vertex)

    def existing_vertex(self, a: Ellipse, b: Ellipse, c: Ellipse) -> Vertex:
        vertex = self.vertex(a, b, c)
        if vertex is None:
            raise ValueError("these three ellipses have no anticlockwise vertex")
        return vertex

    def is_degenerate(self, a: Ellipse, b: Ellipse, c: Ellipse, d: Ellipse) -> bool:
        end = self.existing_vertex(a, b, c)
        return self.vertex_side(end, d) == 0 and self._shadow_lies_before(a, b, d, end)

    def middle_differs(
        self, a: Ellipse, b: Ellipse | None, c: Ellipse | None, d: Ellipse | None, q: Ellipse, ends: bool
    ) -> bool:
        """The paper's EdgeConflictType, for an edge whose two ends fare alike.

        The stretch that fares otherwise holds neither end, so any point inside it tells whether it lies on
        the edge. No tie can arise.
        """
        if b is None:
            assert c is not None
            assert d is not None
            return self._opening_holds(a, c, d, self._beyond(a, q) if ends else self._beyond(q, a))
        if self.in_half_plane(a, b, q) != ends or self.in_half_plane(b, a, q) != ends:
            return False
        begin, end = self.vertex(a, b, q), self.vertex(a, q, b)
        if begin is None or end is None:
            return False

        def lead(vertex: Vertex) -> int:
            # The chord between the two bitangents' normals parts a's gradients along the bisector from b's,
            # so the bisector advances steadily in the direction of that chord.
            def enclose(bits: int) -> arb:
                ahead, behind = self.bitangent(a, b).normal(bits), self.bitangent(b, a).normal(bits)
                p, first, last = (each.enclosure(bits).point for each in (vertex, begin, end))
                x, y = ((ahead[i] - behind[i]) * (2 * p[i] - first[i] - last[i]) for i in range(2))
                return x + y

            return strict_sign(enclose)

        return (d is None or lead(self.existing_vertex(a, d, b)) < 0) and (
            c is None or lead(self.existing_vertex(a, b, c)) > 0
        )

    def _opening_holds(self, a: Ellipse, c: Ellipse, d: Ellipse, u: Direction) -> bool:
        """Whether a's cell is unbounded in a direction that is no end of the opening from d to c."""
        outside = self._beyond(d, a)
        if outside[0] * u[1] == outside[1] * u[0] and outside[0] * u[0] + outside[1] * u[1] > 0:
            return False
        start, end = self.bitangent(a, d), self.bitangent(c, a)
        return (
            strict_sign(lambda bits: turn(unit(outside), start.normal(bits), unit(u))) > 0
            and strict_sign(lambda bits: turn(unit(outside), unit(u), end.normal(bits))) > 0
        )
