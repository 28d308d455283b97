"""The edges and vertices of rings. Nothing here decides the topology."""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

from vorocore.protocol import Arcs, Floats, Ids, Sites, Window
from vorocore_circles._coordinates import trace_edges
from vorocore_circles._rings._conic import Conic
from vorocore_circles._rings._ellipses import Ellipses
from vorocore_circles._rings._engine import Engine
from vorocore_circles._rings._exact import NOTHING, Exact, Rational
from vorocore_circles._rings._stretches import Stretches

_ACCURACY = 1e-11  # the largest error bound of a vertex, as a share of the size of its smallest ring

Indices = NDArray[np.intp]


class _Places(NamedTuple):
    """Vertices as a point nearby plus an offset, which keeps their digits far from the origin."""

    base: Floats
    offset: Floats
    distance: Floats
    """NaN at infinity."""
    error: Floats
    piece: Indices
    """One that starts there."""
    of_piece: Indices


class RingBorders:
    """The protocol's `Borders`. An edge runs anticlockwise round the lower of its two sites."""

    def __init__(self, sites: Sites, exact: Exact, engine: Engine) -> None:
        self._sites, self._exact, self._engine = sites, exact, engine
        self._pieces = Stretches(engine.stretches())

    @cached_property
    def sides(self) -> Ids:
        site, side, label = self._pieces.rows[self._pieces.edges, :3].T
        return np.column_stack([np.where(side, label >> 2, site), np.where(side, site, label >> 2)])

    @cached_property
    def _places(self) -> _Places:
        pieces = self._pieces
        is_lowest = pieces.vertex == np.arange(len(pieces.rows))
        piece, vertex = np.flatnonzero(is_lowest), (np.cumsum(is_lowest) - 1)[pieces.vertex]
        wanted = np.ones(len(piece), dtype=np.bool_)
        wanted[vertex[(pieces.first == NOTHING) | (pieces.second == NOTHING)]] = False
        places = np.tile([np.nan] * 5 + [np.inf] * 2, (len(piece), 1))
        for finely in False, True:
            self._engine.place(pieces.rows, np.where(wanted[vertex], vertex, -1), finely, places)
            wanted &= ~((places[:, 5] <= _ACCURACY * places[:, 6]) & (places[:, 6] < np.inf))
        for index in np.flatnonzero(wanted):
            places[index, :6] = _split(self._exact_start(piece[index], 128))
        return _Places(places[:, :2], places[:, 2:4], places[:, 4], places[:, 5], piece, vertex)

    def _exact_start(self, piece: int, bits: int) -> tuple[Rational, ...] | None:
        site, _, label, first, second = self._pieces.rows[piece, :5].tolist()
        return self._exact.vertex(site, first, second, label, bits)

    @cached_property
    def _vertices(self) -> tuple[Floats, Indices]:
        places = self._places
        finite = np.flatnonzero(~np.isnan(places.distance))
        rows = np.column_stack([places.base + places.offset, places.distance])[finite]
        order = np.lexsort(rows.T[::-1])
        return rows[order], places.piece[finite[order]]

    def vertices(self) -> Floats:
        return self._vertices[0]

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        vertex = self._exact_start(self._vertices[1][index], bits)
        assert vertex is not None
        x, y, distance = (Fraction(int(value.numerator), int(value.denominator)) for value in vertex)
        return x, y, distance

    def arcs(self, window: Window) -> Arcs:
        pieces, points = self._pieces, self._points(window)
        starts = points[self._places.of_piece[pieces.edges]]
        ends = points[self._places.of_piece[pieces.following[pieces.edges]]]
        parts = []
        for trace, is_elliptic in (self._hyperbolic_arcs, False), (self._elliptic_arcs, True):
            chosen = np.flatnonzero(pieces.is_elliptic[pieces.edges] == is_elliptic)
            for part in trace(pieces.edges[chosen], starts[chosen], ends[chosen], window):
                parts.append(part._replace(edge=chosen[part.edge]))
        order = np.argsort(np.concatenate([part.edge for part in parts]), kind="stable")
        arcs = Arcs._make(np.concatenate(columns).take(order, axis=0) for columns in zip(*parts, strict=True))
        for vertices, tips, steps in (
            (starts, arcs.start, np.diff(arcs.edge, prepend=-1)),
            (ends, arcs.end, np.diff(arcs.edge, append=-1)),
        ):
            inside = np.maximum(*np.abs(vertices - window.centre).T) <= window.half_side
            chosen = np.flatnonzero((steps != 0) & inside[arcs.edge])
            tips[chosen] = vertices[arcs.edge[chosen]]
        return arcs

    def _points(self, window: Window) -> Floats:
        """The vertices from the window's origin, worked out again where it is too small for their errors."""
        places = self._places
        points = (places.base - window.origin) + places.offset
        away = np.abs(points - window.centre).max(axis=1) - 2 * window.half_side
        for index in np.flatnonzero((places.error > window.tolerance) & (away < places.error)):
            size = max(*np.abs(places.base[index]), *np.abs(places.offset[index]), window.half_side)
            bits = 110 + math.frexp(size)[1] - math.frexp(window.half_side)[1]
            if (vertex := self._exact_start(places.piece[index], bits)) is not None:
                points[index] = vertex[0] - mpq(window.origin[0]), vertex[1] - mpq(window.origin[1])
        return points

    def _precise_arcs(self, piece: int, window: Window) -> list[list[float]]:
        pieces = self._pieces
        conic = Conic(self._exact, int(pieces.site[piece]), int(pieces.label[piece]), window)
        ends = [
            None
            if pieces.is_closed[end] or NOTHING in pieces.rows[end, 3:5]
            else self._exact_start(end, conic.bits)
            for end in (piece, pieces.following[piece])
        ]
        halves = bool(pieces.quarter[piece] & 1), bool(pieces.next_quarter[piece] & 1)
        return conic.arcs(ends[0], ends[1], halves, bool(pieces.laps[piece]))

    def _hyperbolic_arcs(self, chosen: Indices, starts: Floats, ends: Floats, window: Window) -> list[Arcs]:
        """These are the bisectors of the kind "circles"."""
        pairs, sites = self._pieces.pairs(chosen), self._sites

        def precisely(index: int) -> list[list[float]]:
            return self._precise_arcs(chosen[index], window)

        rounded = sites.rounded.view(np.uint8)
        return [Arcs(*trace_edges(sites.values, rounded, pairs, starts, ends, window, precisely))]

    def _elliptic_arcs(self, chosen: Indices, starts: Floats, ends: Floats, window: Window) -> list[Arcs]:
        pieces, pairs = self._pieces, self._pieces.pairs(chosen)
        ellipses = Ellipses(self._sites.values[pairs.T], self._engine.ellipse_powers(pairs), window.origin)
        first = ellipses.parameters(starts, pieces.quarter[chosen] & 1 == 1)
        last = (
            ellipses.parameters(ends, pieces.next_quarter[chosen] & 1 == 1) + 2 * np.pi * pieces.laps[chosen]
        )
        shows = ellipses.may_show(window)
        is_rough = self._sites.rounded[pairs].any(axis=1) | ~(ellipses.errors() <= window.tolerance)
        parts = [ellipses.arcs(np.flatnonzero(shows & ~is_rough), first, last)]
        rough = np.flatnonzero(shows & is_rough)
        traced = [[index, *arc] for index in rough for arc in self._precise_arcs(chosen[index], window)]
        rows = np.array(traced, dtype=np.float64).reshape(-1, 8)
        return [
            *parts,
            Arcs(rows[:, 0].astype(np.intp), rows[:, 1:3], rows[:, 3:5], rows[:, 5:7], rows[:, 7]),
        ]


def _split(vertex: tuple[Rational, ...] | None) -> list[float]:
    """The base, offset, distance and error of a vertex that is known to 128 bits."""
    if vertex is None:
        return [np.nan] * 6
    x, y, distance = (float(mpfr(value, 53)) for value in vertex)
    if math.isinf(x) or math.isinf(y):
        return [x, y, 0, 0, distance, 0]
    error = 1e-30 * max(abs(x), abs(y), distance) + 1e-300
    return [x, y, float(vertex[0] - mpq(x)), float(vertex[1] - mpq(y)), distance, error]
