"""Each predicate on its own: its symmetries, and its agreement with the kind's `distances`.

The checks go from the simplest predicate to the hardest, and each trusts those before it. That is what
lets a failure name one.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

from vorocore.errors import InvalidDiagramError, PluginError
from vorocore.protocol import INFINITE, Floats, SiteType, Triple
from vorocore.testing._case import Case, named


def check_predicates(case: Case) -> None:
    if isinstance(case.site_type, SiteType):
        _Axioms(case, case.site_type).check()


class _Axioms:
    def __init__(self, case: Case, predicates: SiteType) -> None:
        self.case, self.predicates = case, predicates
        self.table = case.distances(case.probes)
        self.margin = case.margin(self.table)

    def check(self) -> None:
        sites = self.check_hides()
        self.check_side_of_bisector(sites)
        vertices = {triple: self.check_vertex(triple) for triple in self.existing(sites)}
        faces = [triple for triple, vertex in vertices.items() if self.survives(triple, vertex, sites)]
        faces += [face for face in self.far_ends(sites) if self.survives(face, None, sites)]
        self.check_sphere(faces, sites)
        self.check_graph(faces)

    def check_hides(self) -> list[int]:
        """Returns the sites that no single other one hides."""
        hides, hidden = self.predicates.hides, set()
        for a, q in permutations(self.case.ids, 2):
            if hides(a, q):
                hidden.add(q)
                if hides(q, a):
                    raise self.case.fail("hides", f"sites {a} and {q} hide each other")
                if (self.table[:, q] < self.table[:, a] - self.margin).any():
                    raise self.case.fail("hides", f"{a} is said to hide {q}, which is nearer to some points")
            elif a < q and self.predicates.sites.exact(a) == self.predicates.sites.exact(q):
                raise self.case.fail("hides", f"site {a} must hide its duplicate {q}")
        return [site for site in self.case.ids if site not in hidden]

    def check_side_of_bisector(self, sites: list[int]) -> None:
        points = [(Fraction(x), Fraction(y)) for x, y in self.case.probes.tolist()]
        for index, (a, b) in enumerate(combinations(sites, 2)):
            for row in range(index % 4, len(points), 4):  # each pair takes its share of the points
                side, gap = self.predicates.side_of_bisector(a, b, points[row]), self.table[row, [a, b]]
                said = f"the answer for {named(a, b)} at {tuple(self.case.probes[row].tolist())} is {side}"
                if abs(gap[0] - gap[1]) > self.margin and side != np.sign(gap[0] - gap[1]):
                    raise self.case.fail("side_of_bisector", f"{said}, but the distances are {gap.tolist()}")
                if self.predicates.side_of_bisector(b, a, points[row]) != -side:
                    raise self.case.fail(
                        "side_of_bisector", f"{said}, but not the opposite for {named(b, a)}"
                    )

    def existing(self, sites: list[int]) -> Iterator[Triple]:
        for a, first, second in combinations(sites, 3):
            for b, c in (first, second), (second, first):
                answers = {bool(self.predicates.existence(*triple)) for triple in _rotations((a, b, c))}
                if len(answers) > 1:
                    raise self.case.fail("existence", f"the answer for {named(a, b, c)} changes on rotation")
                if answers.pop():
                    yield a, b, c

    def far_ends(self, sites: list[int]) -> Iterator[Triple]:
        for a, b in permutations(sites, 2):
            if not self.predicates.existence(a, b, INFINITE):
                raise self.case.fail(
                    "existence hides", f"neither of {named(a, b)} hides, yet they never meet"
                )
            yield a, b, INFINITE

    def check_vertex(self, triple: Triple) -> Floats | None:
        """Returns the distances from the vertex, unless it is too far away for doubles to judge."""
        case, blamed, said = self.case, "existence precise_vertex", f"the vertex {named(*triple)} exists"
        try:
            exact = self.predicates.precise_vertex(*triple, 64)[:2]
        except (ArithmeticError, ValueError) as error:
            raise case.fail(blamed, f"{said}, but cannot be computed: {error!r}") from error
        if (
            max(abs(value - Fraction(low)) for value, low in zip(exact, case.box, strict=False))
            > 1e3 * case.size
        ):
            return None
        turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        ring = np.vstack([[0, 0], 1e-4 * case.size * np.column_stack([np.cos(turns), np.sin(turns)])])
        table = case.distances(np.array(exact, dtype=np.float64) + ring)
        own, margin = table[:, triple], case.margin(table)
        if np.ptp(own[0]) > margin:
            raise case.fail(blamed, f"{said}, but its distances from them are {own[0].tolist()}")
        winners = own[np.diff(np.sort(own, axis=1), axis=1)[:, 0] > margin].argmin(axis=1)
        order = winners[winners != np.roll(winners, 1)]
        if len(order) == 3 and (order[1] - order[0]) % 3 == 2:
            raise case.fail(blamed, f"{said}, but their cells lie clockwise round it")
        distances: Floats = table[0]
        return distances

    def survives(self, triple: Triple, distances: Floats | None, sites: list[int]) -> bool:
        is_empty = True
        for q in set(self.case.ids) - {*triple}:
            destroys = bool(self.predicates.in_circle(*triple, q))
            said = f"the answer for {named(*triple, q)} is {destroys}"
            if distances is not None:
                gap = distances[q] - distances[triple[0]]
                if abs(gap) > self.case.margin(distances) and destroys != (gap < 0):
                    raise self.case.fail(
                        "in_circle", f"{said}, but {q} is {'nearer' if gap < 0 else 'farther'}"
                    )
            if INFINITE not in triple and self.predicates.in_circle(*_rotations(triple)[1], q) != destroys:
                raise self.case.fail("in_circle", f"{said}, but changes when the vertex is rotated")
            is_empty &= not (destroys and q in sites)
        return is_empty

    def check_sphere(self, faces: list[Triple], sites: list[int]) -> None:
        """The vertices that nothing destroys must fit together as a triangulated sphere."""
        edges = Counter((a, b) for face in faces for a, b, _ in _rotations(face))
        nodes = {site for face in faces for site in face}
        is_closed = all(edges[b, a] == count for (a, b), count in edges.items())
        if len(sites) > 1 and not (is_closed and len(faces) == 2 * len(nodes) - 4):
            listing = ", ".join(named(*face) for face in faces) or "none"
            raise self.case.fail(
                "in_circle existence hides",
                f"the vertices that no site destroys do not form a diagram, as when ties are not all broken "
                f"by one perturbation: {listing}",
            )

    def check_graph(self, faces: list[Triple]) -> None:
        """The vertices are right, so if the core does not find them, it was misled about an edge."""
        expected = sorted(list(face) for face in faces if INFINITE not in face)
        own_edges = type(self.predicates).edge_conflict_type is not SiteType.edge_conflict_type
        blamed = "edge_conflict_type" if own_edges else "precedes"
        try:
            diagram = self.case.diagram((), filter=False)
            for row in self.case.rows:
                diagram.insert(row)
            diagram.validate()
        except (PluginError, InvalidDiagramError) as error:
            raise self.case.fail(blamed, f"the vertices are consistent, but {error}") from error
        hidden = sorted(set(self.case.ids) - {site for face in faces for site in face})
        if faces and diagram.hidden().tolist() != hidden:
            raise self.case.fail(
                blamed, f"{diagram.hidden().tolist()} are hidden, but by brute force {hidden}"
            )
        if (found := diagram.triangles().tolist()) != expected:
            raise self.case.fail(blamed, f"the triangles are {found}, but by brute force {expected}")


def _rotations(triple: Triple) -> tuple[Triple, Triple, Triple]:
    a, b, c = triple
    return (a, b, c), (b, c, a), (c, a, b)
