"""Where the vertices and edges lie. Nothing here decides the graph."""

import numbers
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vorocore import InputError
from vorocore.protocol import INFINITE, Arcs, Floats, Ids, Sites, SiteType, Window
from vorocore_kgon._bisectors import Bisectors
from vorocore_kgon._fields import Number
from vorocore_kgon._filter import Filter
from vorocore_kgon._incidence import shared_end
from vorocore_kgon._metric import LARGEST_K, Metric, dot, metric_of, minus, times
from vorocore_kgon._pieces import Piece, Site, heading, limit

NOWHERE = -1
_CACHED_SITES = 1024


class Legs(NamedTuple):
    """The straight parts of some edges, in order. Each column has an entry for each."""

    edge: Ids
    left: Ids
    """The slot of the piece on the left."""
    right: Ids
    third_site: Ids
    """With `third_slot`, the piece that fixes where the leg starts; INFINITE if it comes from afar."""
    third_slot: Ids
    goes_on: Ids
    """1 if it lies on the line of the leg before it."""
    start_contact: Ids
    """If it starts where its two sites touch, that endpoint, as 2 site + end; otherwise NOWHERE."""
    end_contact: Ids


class KGonGeometry(SiteType):
    columns = ("x1", "y1", "x2", "y2")
    metric: Metric
    site: Callable[[int], Site]
    bisectors: Bisectors
    compiled: Filter

    def __init__(self, sites: Sites, k: int = 8, orientation: str = "vertex") -> None:
        super().__init__(sites)
        if not isinstance(k, numbers.Integral) or k % 2 or not 4 <= k <= LARGEST_K:
            raise InputError(f"k must be an even integer from 4 to {LARGEST_K}, not {k!r}")
        if not isinstance(orientation, str) or orientation not in ("vertex", "edge"):
            raise InputError(f'orientation must be "vertex" or "edge", not {orientation!r}')
        self.metric = metric = metric_of(int(k), orientation)
        self.site = lru_cache(_CACHED_SITES)(lambda index: Site(metric, index, sites.exact(index)))
        self.bisectors = Bisectors()
        self.compiled = Filter(metric.tables)
        self._traced: tuple[Ids, Legs] | None = None

    def added(self, start: int, stop: int) -> None:
        self.compiled.store(start, self.sites.values[start:stop])
        for site in (start + np.flatnonzero(self.sites.rounded[start:stop])).tolist():
            self.compiled.store_exactly(site, self.sites.exact(site))

    def finite(self, site: int) -> Site | None:
        return None if site == INFINITE else self.site(site)

    def centres(self, rows: Floats) -> Floats:
        return (rows[:, :2] + rows[:, 2:]) / 2

    def legs(self, edges: Ids) -> Legs:
        """An edge of zero length has none."""
        if self._traced is None or self._traced[0] is not edges:
            rows, doubtful = np.empty((0, len(Legs._fields)), dtype=np.int32), list(range(len(edges)))
            if self.use_filter:
                rows, doubtful = self.compiled.legs(np.ascontiguousarray(edges))
            if more := [row for edge in doubtful for row in self._exact_legs(edge, *edges[edge].tolist())]:
                rows = np.vstack([rows, np.array(more, dtype=np.int32)])
                rows = rows[np.argsort(rows[:, 0], kind="stable")]
            self._traced = edges, Legs(*rows.T.copy())
        return self._traced[1]

    def _exact_legs(self, index: int, a: int, b: int, c: int, d: int) -> list[tuple[int, ...]]:
        end = shared_end(self.site(a).ends, self.site(b).ends)
        contact = NOWHERE if end is None else 2 * (a, b)[end // 2] + end % 2
        legs = list(self.bisectors.legs(self.site(a), self.site(b), self.finite(c), self.finite(d)))
        return [
            (
                *(index, leg.left.slot, leg.right.slot),
                *((leg.before.site.index, leg.before.slot) if leg.before else (INFINITE, 0)),
                i > 0 and leg.is_parallel(legs[i - 1]),
                contact if contact != NOWHERE and leg.starts_on_sites() else NOWHERE,
                contact if contact != NOWHERE and leg.ends_on_sites() else NOWHERE,
            )
            for i, leg in enumerate(legs)
        ]

    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        place = limit(*self.bisectors.known_vertex(self.site(a), self.site(b), self.site(c)))
        x, y, distance = (self.metric.field.approximate(value, bits) for value in place)
        return x, y, distance

    def vertices(self, triples: Ids, origin: tuple[float, float]) -> Floats:
        """The distance is zero only for a vertex that lies on its sites."""
        result = np.full((len(triples), 3), np.nan)
        if self.use_filter:
            result, contacts = self.compiled.vertices(np.ascontiguousarray(triples), *origin)
            on_sites = contacts != NOWHERE
            result[on_sites, :2], result[on_sites, 2] = self.contacts(contacts[on_sites], origin), 0
        for row in np.flatnonzero(np.isnan(result[:, 0])):
            x, y, distance = limit(*self.bisectors.known_vertex(*map(self.site, triples[row].tolist())))
            rounded = max(self._rounded(distance), 5e-324) if distance else 0.0
            result[row] = *self._counted_from(origin, x, y), rounded
        return result

    def _rounded(self, number: Number) -> float:
        return float(self.metric.field.approximate(number, 64))

    def _counted_from(self, origin: tuple[float, float], x: Number, y: Number) -> tuple[float, float]:
        x0, y0 = (self.metric.field.number(Fraction(value)) for value in origin)
        return self._rounded(x - x0), self._rounded(y - y0)

    def contacts(self, contacts: Ids, origin: tuple[float, float]) -> Floats:
        """(n, 2) the endpoints with these numbers, 2 site + end."""
        result: Floats = self.sites.values.reshape(-1, 2)[contacts] - origin
        for row in np.flatnonzero(self.sites.rounded[contacts // 2]):
            x, y = self.exact_contact(int(contacts[row]))
            result[row] = float(x - Fraction(origin[0])), float(y - Fraction(origin[1]))
        return result

    def exact_contact(self, contact: int) -> tuple[Fraction, Fraction]:
        row = self.sites.exact(contact // 2)
        return row[2 * (contact % 2)], row[2 * (contact % 2) + 1]

    def _start_pieces(self, edges: Ids, legs: Legs, chosen: Ids) -> Ids:
        """(n, 6) the site and slot of the three pieces that meet where each chosen leg starts."""
        a, b = edges[legs.edge[chosen], :2].T
        slots = legs.left[chosen], legs.right[chosen], legs.third_slot[chosen]
        return np.column_stack([a, slots[0], b, slots[1], legs.third_site[chosen], slots[2]])

    def _pieces(self, row: Ids) -> list[Piece]:
        return [self.site(site).piece(slot) for site, slot in row.reshape(3, 2).tolist()]

    def _bends(self, pieces: Ids, origin: tuple[float, float]) -> Floats:
        result = (
            self.compiled.bends(pieces, *origin) if self.use_filter else np.full((len(pieces), 2), np.nan)
        )
        for row in np.flatnonzero(np.isnan(result[:, 0])):
            result[row] = self._counted_from(origin, *limit(*self._pieces(pieces[row]))[:2])
        return result

    def arcs(self, edges: Ids, starts: Floats, ends: Floats, window: Window) -> Arcs:
        """One for each leg. Rays end beyond the window."""
        legs = self.legs(edges)
        is_first = np.diff(legs.edge, prepend=-1) != 0
        is_last = np.roll(is_first, -1)
        start = starts[legs.edge]
        bends = np.flatnonzero(~is_first & (legs.start_contact == NOWHERE)).astype(np.int32)
        start[bends] = self._bends(self._start_pieces(edges, legs, bends), window.origin)
        touching = legs.start_contact != NOWHERE
        start[touching] = self.contacts(legs.start_contact[touching], window.origin)
        end = np.where(is_last[:, None], ends[legs.edge], np.roll(start, -1, axis=0))
        for loose, fixed, slots in (start, end, legs.right), (end, start, legs.left):
            rays = np.flatnonzero(np.isnan(loose[:, 0]))
            reach = 2 * np.abs(fixed[rays] - window.centre).max(axis=1, keepdims=True) + 2 * window.half_side
            directions = self.metric.directions[(slots[rays] + 1) // 2 % (2 * self.metric.k)]
            loose[rays] = fixed[rays] + reach * directions
        return Arcs.straight(legs.edge.astype(np.intp), start, end)

    def foot(self, edges: Ids, leg: int, window: Window) -> tuple[float, float]:
        """The point of a leg's line that is nearest to the window's centre, however far its ends are."""
        legs, number = self.legs(edges), self.metric.field.number
        comes_from_afar = int(legs.third_site[leg] == INFINITE)
        own, known = self._start_pieces(edges, legs, np.array([leg, leg + comes_from_afar]))
        normal = heading(self.site(own[0]).piece(int(own[1])), self.site(own[2]).piece(int(own[3])))[0]
        x, y = (number(Fraction(a) + Fraction(b)) for a, b in zip(window.origin, window.centre, strict=True))
        offset = dot(minus((x, y), limit(*self._pieces(known))[:2]), normal) / dot(normal, normal)
        return self._counted_from(window.origin, *minus((x, y), times(normal, offset)))

    def distances(self, sites: Ids, points: Floats) -> Floats:
        rows = self.sites.values[sites]
        first, second = points - rows[:, :2], points - rows[:, 2:]
        result: Floats = np.zeros(len(rows))
        for normal in self.metric.unit_normals:
            np.maximum(result, np.minimum(first @ normal, second @ normal), out=result)
        across = (rows[:, 2:] - rows[:, :2])[:, ::-1] * [1, -1]
        across /= np.maximum(np.abs(across).max(axis=1, keepdims=True), 5e-324)
        width = np.full(len(rows), 1e-300)
        for corner in self.metric.unit_corners:
            np.maximum(width, across @ corner, out=width)
        np.maximum(result, np.abs((first * across).sum(axis=1)) / width, out=result)
        return result

    def bounds(self, sites: Ids) -> Floats:
        ends = self.outlines(sites)
        return np.hstack([ends.min(axis=1), ends.max(axis=1)])

    def outlines(self, sites: Ids) -> Floats:
        return self.sites.values[sites].reshape(-1, 2, 2)

    def balls(self, vertices: Floats) -> Floats:
        ring = np.vstack([self.metric.unit_corners, self.metric.unit_corners[:1]])
        result: Floats = vertices[:, None, :2] + vertices[:, None, 2:] * ring
        return result
