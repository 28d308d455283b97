"""The edges and vertices of rings. Nothing here decides the topology."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from vorocore.protocol import INFINITE, Arcs, Floats, Ids, Sites, Window
from vorocore_circles._rings._ellipses import Ellipses
from vorocore_circles._rings._engine import Engine
from vorocore_circles._rings._exact import ELLIPSE, NOTHING, Exact, Rational, surd_value
from vorocore_circles._rings._stretches import Stretches
from vorocore_circles._site_type import Circles

_ACCURACY = 1e-11  # the largest error bound of a vertex, as a share of its distance from the centres
_FAR = 1e300  # stands in for a vertex beyond the range of doubles while edges are traced

Indices = NDArray[np.intp]


class _Places(NamedTuple):
    """Vertices as a point nearby plus an offset, which keeps their digits far from the origin."""

    base: Floats
    offset: Floats
    distance: Floats
    """NaN at infinity."""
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
            places[index, :5] = _split(self._exact_start(piece[index], 128))
        return _Places(places[:, :2], places[:, 2:4], places[:, 4], piece, vertex)

    def _exact_start(self, piece: int, bits: int) -> tuple[Rational, ...] | None:
        site, _, label, first, second = self._pieces.rows[piece, :5].tolist()
        return self._exact.vertex(site, first, second, label, bits)

    @cached_property
    def _vertices(self) -> tuple[Floats, Indices]:
        places = self._places
        finite = np.flatnonzero(~np.isnan(places.distance))
        rows = np.column_stack([places.base + places.offset, places.distance])[finite]
        rows[np.isinf(rows[:, 2:]) & (np.abs(rows) >= _FAR)] *= np.inf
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
        pieces, places = self._pieces, self._places
        points = (places.base - window.origin) + places.offset
        starts = points[places.of_piece[pieces.edges]]
        ends = points[places.of_piece[pieces.following[pieces.edges]]]
        parts = []
        for trace, is_elliptic in (self._hyperbolic_arcs, False), (self._elliptic_arcs, True):
            chosen = np.flatnonzero(pieces.is_elliptic[pieces.edges] == is_elliptic)
            part = trace(pieces.edges[chosen], starts[chosen], ends[chosen], window)
            parts.append(part._replace(edge=chosen[part.edge]))
        order = np.argsort(np.concatenate([part.edge for part in parts]), kind="stable")
        arcs = Arcs._make(np.concatenate(columns)[order] for columns in zip(*parts, strict=True))
        for vertices, tips, steps in (
            (starts, arcs.start, np.diff(arcs.edge, prepend=-1)),
            (ends, arcs.end, np.diff(arcs.edge, append=-1)),
        ):
            inside = np.abs(vertices - window.centre).max(axis=1) <= window.half_side
            chosen = np.flatnonzero((steps != 0) & inside[arcs.edge])
            tips[chosen] = vertices[arcs.edge[chosen]]
        return arcs

    def _hyperbolic_arcs(self, pieces: Indices, starts: Floats, ends: Floats, window: Window) -> Arcs:
        """These are the bisectors of the kind "circles", which needs no third sites for finite ends."""
        discs = Circles(self._sites)
        discs.added(0, len(self._sites.values))
        edges = np.full((len(pieces), 4), INFINITE, dtype=np.int32)
        edges[:, 0], edges[:, 1] = self._pieces.site[pieces], self._pieces.other[pieces]
        return discs.arcs(edges, starts, ends, window)

    def _elliptic_arcs(self, chosen: Indices, starts: Floats, ends: Floats, window: Window) -> Arcs:
        pieces = self._pieces
        ellipses = self._ellipses(np.column_stack([pieces.site[chosen], pieces.other[chosen]]), window.origin)
        quarter, next_quarter = pieces.quarter[chosen], pieces.next_quarter[chosen]
        # The rank of a piece's start, from the axis, is its bit 1 and then its row.
        laps = np.where(
            quarter >> 1 == next_quarter >> 1, pieces.following[chosen] <= chosen, next_quarter < quarter
        )
        first = ellipses.parameters(starts, quarter & 1 == 1)
        return ellipses.arcs(first, ellipses.parameters(ends, next_quarter & 1 == 1) + 2 * np.pi * laps)

    def _ellipses(self, pairs: Ids, origin: tuple[float, float]) -> Ellipses:
        """Their foci are the two centres, and their major axis is the sum of the radii."""
        a, b = self._sites.values[pairs.T]
        apart, middle = b[:, :2] - a[:, :2], ((a[:, :2] - origin) + (b[:, :2] - origin)) / 2
        minor = np.sqrt(-self._engine.ellipse_powers(pairs)) / 2
        for index in np.flatnonzero(np.isnan(minor) | self._sites.rounded[pairs].any(axis=1)):
            one, two = pairs[index].tolist()
            (p, x, y, _), (xa, ya, _) = self._exact.row(one, 4 * two + ELLIPSE), self._exact.ring(one)
            minor[index] = surd_value(0, mpq(1, 2), -p, 60)
            middle[index] = xa + x / 2 - mpq(origin[0]), ya + y / 2 - mpq(origin[1])
            apart[index] = x / (size := max(abs(x), abs(y)) or 1), y / size
        apart[~apart.any(axis=1)] = 1, 0
        apart /= np.abs(apart).max(axis=1, keepdims=True)
        axis = apart[:, 0] + 1j * apart[:, 1]
        return Ellipses(middle[:, 0] + 1j * middle[:, 1], axis / abs(axis), (a[:, 2] + b[:, 2]) / 2, minor)


def _split(vertex: tuple[Rational, ...] | None) -> list[float]:
    """The base, offset and distance of an exact vertex."""
    if vertex is None:
        return [np.nan] * 5
    x, y, distance = vertex
    if (size := max(abs(x), abs(y))) >= _FAR:
        return [float(x / size) * _FAR, float(y / size) * _FAR, 0, 0, np.inf]
    return [float(x), float(y), float(x - mpq(float(x))), float(y - mpq(float(y))), float(distance)]
