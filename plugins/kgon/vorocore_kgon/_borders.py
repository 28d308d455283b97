r"""The borders that users see: the edges without the spikes that the tie rule leaves.

Cells are star-shaped, so a part of zero width is a ray from a site. Where the k-gon touches two
sites at different points, the bulge prefers one by a margin. So a spike starts at a *hub*, a point
that several sites share. It runs in the direction of an unbounded edge, where all of those sites
are equally far, and the legs on its two sides end together. They are replaced by one:

     a | z | b         a | b
       |   |      =>     |
      / hub \           / \
"""

from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Arcs, Borders, Floats, Ids, Window
from vorocore_kgon._geometry import NOWHERE, KGonGeometry, Legs

_FAR = 4096  # times the window's size

Indices = NDArray[np.intp]


def _hubs(geometry: KGonGeometry, contacts: Ids) -> Ids:
    """One number for each point, where `contacts` has one for each endpoint of each site."""
    places = geometry.contacts(contacts, (0.0, 0.0)) + 0.0
    _, first, inverse = np.unique(places.view(np.complex128)[:, 0], return_index=True, return_inverse=True)
    hubs: Ids = contacts[first][inverse]
    doubtful = np.isin(inverse, inverse[geometry.sites.rounded[contacts // 2]])
    known: dict[tuple[Fraction, Fraction], int] = {}
    for row in np.flatnonzero(doubtful):
        hubs[row] = known.setdefault(geometry.exact_contact(int(contacts[row])), int(contacts[row]))
    return hubs


class Spikes:
    """For each leg: its hubs, whether it is kept, and the sites left and right of it after that."""

    def __init__(self, geometry: KGonGeometry, edges: Ids, legs: Legs) -> None:
        contact = np.maximum(legs.start_contact, legs.end_contact)
        self.leaves = legs.start_contact != NOWHERE
        self.hub = contact.copy()
        self.hub[contact != NOWHERE] = _hubs(geometry, contact[contact != NOWHERE])
        self.sides = edges[legs.edge, :2]
        self.kept = np.ones(len(contact), dtype=np.bool_)

        slots = geometry.metric.slots
        first, second = np.where(self.leaves, [legs.left, legs.right], [legs.right, legs.left])
        direction = (first + first % 2) % slots
        rays = np.flatnonzero((contact != NOWHERE) & ((second - direction) % slots <= 1))
        self._ray = np.unique(self.hub[rays].astype(np.int64) * slots + direction[rays], return_inverse=True)[
            1
        ]
        outwards = self.leaves[rays]
        self._ray_sides = np.where(outwards[:, None], self.sides[rays], self.sides[rays, ::-1])
        left, right = (self._ray << 32) + self._ray_sides.T
        self.kept[rays] = leftmost = ~np.isin(left, right)
        rightmost = ~np.isin(right, left)
        across = np.zeros(len(rays), dtype=np.int32)
        across[self._ray[rightmost]] = self._ray_sides[rightmost, 1]
        self.sides[rays[leftmost], outwards[leftmost].astype(np.intp)] = across[self._ray[leftmost]]

    def beside(self, site: int) -> set[int]:
        """The sites along the rays that this one lies along."""
        own = self._ray[(self._ray_sides == site).any(axis=1)]
        return set(self._ray_sides[np.isin(self._ray, own)].reshape(-1).tolist())


class ClearedBorders:
    """The protocol's `Borders`. A hub is a vertex if three or more edges are left there."""

    def __init__(self, geometry: KGonGeometry, plain: Borders, edges: Ids) -> None:
        self._geometry, self._plain, self._edges = geometry, plain, edges
        legs = geometry.legs(edges)
        spikes = Spikes(geometry, edges, legs)
        part = np.cumsum((np.diff(legs.edge, prepend=-1) != 0) | spikes.leaves)
        backwards = spikes.sides[:, 0] > spikes.sides[:, 1]

        # Edges were cut at hubs. Where just two parts meet, they are one edge again.
        at_hubs = np.flatnonzero(spikes.kept & (spikes.hub != NOWHERE))
        leaves = spikes.leaves[at_hubs] != backwards[at_hubs]
        at_hubs = at_hubs[np.lexsort((leaves, spikes.hub[at_hubs]))]
        hubs, first, degree = np.unique(spikes.hub[at_hubs], return_index=True, return_counts=True)
        self._corners = hubs[degree > 2]
        before, after = (part[at_hubs[first[degree == 2] + i]] for i in range(2))
        place = 2 * np.arange(len(part) + 1)
        place[after] = place[before] + 1

        kept = np.flatnonzero(spikes.kept)
        self._order = kept[np.lexsort((np.where(backwards[kept], -kept, kept), place[part[kept]]))]
        self._backwards = backwards[self._order]
        is_first = np.diff(place[part[self._order]] // 2, prepend=-1) != 0
        self._edge = np.cumsum(is_first) - 1
        self.sides = np.sort(spikes.sides[self._order[is_first]], axis=1)
        goes_on = np.append((legs.goes_on == 1) & ~spikes.leaves, False)
        self._goes_on = goes_on[self._order + self._backwards]

    @cached_property
    def _vertices(self) -> tuple[Floats, Indices]:
        """Each with its index among the plain vertices, followed by the corners."""
        plain, corners = self._plain.vertices(), self._geometry.contacts(self._corners, (0.0, 0.0))
        rows = np.vstack([plain, np.column_stack([corners, np.zeros(len(corners))])])
        chosen = np.flatnonzero((rows[:, 2] > 0) | (np.arange(len(rows)) >= len(plain)))
        chosen = chosen[np.lexsort(rows[chosen].T[::-1])]
        return rows[chosen], chosen

    def vertices(self) -> Floats:
        return self._vertices[0]

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        source, count = int(self._vertices[1][index]), len(self._plain.vertices())
        if source < count:
            return self._plain.precise_vertex(source, bits)
        return *self._geometry.exact_contact(int(self._corners[source - count])), Fraction(0)

    def arcs(self, window: Window) -> Arcs:
        plain = self._plain.arcs(window)
        start, end, edge = plain.start[self._order], plain.end[self._order], self._edge
        start[self._backwards], end[self._backwards] = end[self._backwards], start[self._backwards]
        is_far = np.abs([start - window.centre, end - window.centre]).max(axis=2) > _FAR * window.half_side
        is_first = ~self._goes_on | np.isin(edge, edge[is_far.any(axis=0)])
        passing = np.flatnonzero(is_far.all(axis=0))
        passing = passing[_may_pass(start[passing], end[passing], window)]
        feet = [self._geometry.foot(self._edges, int(leg), window) for leg in self._order[passing]]
        middles, places = np.reshape(feet, (-1, 2)), np.cumsum(is_first)[passing] - 1
        start, end, edge = start[is_first], end[np.roll(is_first, -1)], edge[is_first]
        return Arcs.straight(
            np.insert(edge, places, edge[places]),
            np.insert(start, places + 1, middles, axis=0),
            np.insert(end, places, middles, axis=0),
        )


def _may_pass(start: Floats, end: Floats, window: Window) -> NDArray[np.bool_]:
    """Which segments, whose ends are far from the window, could meet it were it not for rounding."""
    first, second = ((points - window.centre).view(np.complex128)[:, 0] for points in (start, end))
    result: NDArray[np.bool_] = np.abs(first / np.abs(first) + second / np.abs(second)) < 16 / _FAR
    return result
