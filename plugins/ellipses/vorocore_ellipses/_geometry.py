"""Where ellipses, their vertices and their edges lie. Nothing here decides the graph."""

import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.protocol import Arcs, Floats, Ids, Sites, SiteType, Window
from vorocore_ellipses._kernel import Kernel

if TYPE_CHECKING:
    from vorocore_ellipses._exact.by_id import ExactEllipses

_OUTLINE_POINTS = 65
_VERTEX_ACCURACY = 1e-10  # the proved bound, which true errors stay far below
_PLAIN_EXPONENT = 30  # sizes beyond 2**±30 are scaled, to keep high powers of them in range


class EllipseGeometry(SiteType):
    columns = ("x", "y", "a", "b", "angle")

    def __init__(self, sites: Sites) -> None:
        super().__init__(sites)
        self.kernel = Kernel()

    @cached_property
    def exact(self) -> "ExactEllipses":
        from vorocore_ellipses._exact.by_id import ExactEllipses

        return ExactEllipses(self.sites, self.kernel)

    def added(self, start: int, stop: int) -> None:
        if start == stop:
            return
        rows, rounded = self.sites.values[start:stop], self.sites.rounded[start:stop]
        if not rows[:, 2:4].min() > 0:
            self._check_axes(start, rows, rounded)
        if start == 0:
            exponent = math.frexp(max(np.ptp(rows[:, :2], axis=0).max(), rows[:, 2:4].max()))[1]
            self.kernel.set_scale(
                math.ldexp(1, min(-exponent, 1000)) if abs(exponent) > _PLAIN_EXPONENT else 1
            )
        self.kernel.add(start, rows, rounded.view(np.uint8), _exact_turn)

    def _check_axes(self, start: int, rows: Floats, rounded: NDArray[np.bool_]) -> None:
        signs = np.sign(rows[:, 2:4])
        for row in np.flatnonzero(rounded & (signs == 0).any(axis=1)).tolist():
            signs[row] = [(axis > 0) - (axis < 0) for axis in self.sites.exact(start + row)[2:4]]
        if (wrong := (signs < 0).any(axis=1)).any():
            raise InputError("a semi-axis is negative", start + np.flatnonzero(wrong))
        if (wrong := signs[:, 0] != signs[:, 1]).any():
            reason = "one semi-axis is zero and the other is not; for a point, make both zero"
            raise InputError(reason, start + np.flatnonzero(wrong))

    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        return self.exact.precise_vertex(a, b, c, bits)

    def vertices(self, triples: Ids, origin: tuple[float, float]) -> Floats:
        result = self.kernel.vertices(np.ascontiguousarray(triples), *origin, _VERTEX_ACCURACY)
        unsure = np.isnan(result[:, 0])
        result[unsure] = super().vertices(triples[unsure], origin)
        return result

    def arcs(self, edges: Ids, starts: Floats, ends: Floats, window: Window) -> Arcs:
        pairs, places = edges[:, :2].copy(), np.stack([starts, ends], axis=1)
        for edge, end in np.argwhere(np.isinf(places).any(axis=2)).tolist():  # keep the direction
            a, b, c, d = edges[edge].tolist()
            x, y, _ = self.precise_vertex(*((a, b, c) if end else (a, d, b)), 64)
            places[edge, end] = [1e300 * float(value / max(abs(x), abs(y))) for value in (x, y)]
        # Trace along the normals of that site from which the other takes at most half a turn.
        limits = self._bitangent_angles(pairs)
        widths = (limits[:, 1] - limits[:, 0]) % (2 * np.pi)
        sizes = self.sites.values[:, 2:4][pairs].sum(axis=2)
        is_sliver = np.cos(widths / 2) ** 2 == 1  # they are all but nested
        flipped = np.where(is_sliver, sizes[:, 0] < sizes[:, 1], widths > np.pi)
        widths = np.minimum(widths, 2 * np.pi - widths)[:, None]
        for column in pairs, places, limits:
            column[flipped] = column[flipped, ::-1]
        places -= (self.sites.values[pairs[:, 0], :2] - window.origin)[:, None]
        normals = self.kernel.normal_angles(pairs[:, 0].repeat(2), places.reshape(-1, 2)).reshape(-1, 2)
        turns = (normals - limits[:, :1] + np.pi / 2) % (2 * np.pi) - np.pi / 2
        turns = np.where(np.isnan(places[:, :, 0]), widths * [0, 1], np.clip(turns, 0, widths))
        arcs = self.trace(pairs, limits[:, :1] + turns, places.reshape(-1, 4), window, may_cross=False)
        return _reversed_where(flipped, arcs)

    def trace(self, pairs: Ids, angles: Floats, ends: Floats, window: Window, may_cross: bool) -> Arcs:
        rows = self.kernel.trace(pairs, angles, ends, window, may_cross)
        start, end, bulge = (rows[:, column : column + 2].copy() for column in (1, 3, 5))
        return Arcs(rows[:, 0].astype(np.intp), start, end, bulge, rows[:, 7].copy())

    def _bitangent_angles(self, pairs: Ids) -> Floats:
        angles = self.kernel.bitangent_angles(pairs)
        for row in np.flatnonzero(np.isnan(angles).any(axis=1)):
            a, b = pairs[row].tolist()
            angles[row] = self.exact.bitangent_angle(b, a), self.exact.bitangent_angle(a, b)
        return angles

    def distances(self, sites: Ids, points: Floats) -> Floats:
        sites, points = np.ascontiguousarray(sites, np.int32), np.ascontiguousarray(points, np.float64)
        return self.kernel.distances(sites, points)

    def _major_axes(self, sites: Ids) -> Floats:
        return self.kernel.major_axes(np.ascontiguousarray(sites, np.int32))

    def bounds(self, sites: Ids) -> Floats:
        rows = self.sites.values[sites]
        a, b, (cos, sin) = rows[:, 2:4].max(axis=1), rows[:, 2:4].min(axis=1), self._major_axes(sites).T
        reach = np.column_stack([np.hypot(a * cos, b * sin), np.hypot(a * sin, b * cos)])
        return np.hstack([rows[:, :2] - reach, rows[:, :2] + reach])

    def outlines(self, sites: Ids) -> Floats:
        rows = self.sites.values[sites]
        major = self._major_axes(sites)[:, None]
        angles = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS)[:, None]
        axes = np.sort(rows[:, None, 2:4])
        along, across = axes[..., 1:] * np.cos(angles), axes[..., :1] * np.sin(angles)
        result: Floats = rows[:, None, :2] + along * major + across * major[..., ::-1] * [-1, 1]
        return result


def _exact_turn(angle: float) -> tuple[float, float]:
    from vorocore_ellipses._exact.ellipse import rotation

    cos, sin = rotation(angle)
    return int(cos.p) / int(cos.q), int(sin.p) / int(sin.q)


def _reversed_where(flipped: NDArray[np.bool_], arcs: Arcs) -> Arcs:
    order, backwards = np.arange(len(arcs.edge)), flipped[arcs.edge]
    counts = np.bincount(arcs.edge, minlength=len(flipped))
    order[backwards] = ((2 * np.cumsum(counts) - counts - 1)[arcs.edge] - order)[backwards]
    start, end = arcs.start[order], arcs.end[order]
    start[backwards], end[backwards] = end[backwards], start[backwards]
    return Arcs(arcs.edge, start, end, arcs.bulge[order], arcs.weight[order])
