"""The bisectors of pairs of circles, as conic arcs."""

import numpy as np

from vorocore.protocol import Arcs, Floats, Window

_LONGEST_SPAN = 2.0  # of the parameter in one arc; it keeps the weights near 1
_LARGEST_PARAMETER = 700.0  # cosh overflows soon after


class Hyperbolas:
    """Branches middle + axis · major · cosh t + normal · minor · sinh t.

    The axis is the unit vector from the first centre to the second, and the normal points to its left.
    `major` is half the first radius less the second: a branch bends round the smaller circle.
    """

    def __init__(self, rows: Floats) -> None:
        self.x, self.y, self.axis_x, self.axis_y, self.major, minor = np.ascontiguousarray(rows.T)
        self.minor = np.maximum(minor, np.finfo(float).tiny)

    def parameters(self, points: Floats, missing: float) -> Floats:
        """t for a point on each branch, and `missing` where there is no such point in doubles."""
        with np.errstate(all="ignore"):
            dx, dy = points[:, 0] - self.x, points[:, 1] - self.y
            along, across = dx * self.axis_x + dy * self.axis_y, dy * self.axis_x - dx * self.axis_y
            t = np.arcsinh(across / self.minor)
            # Far out on a narrow branch, rounding swamps the small distance from the axis.
            cosh = along / self.major
            steep = np.flatnonzero((np.abs(self.major) > self.minor) & (cosh > 2))
            t[steep] = np.copysign(np.arccosh(cosh[steep]), across[steep])
        return np.where(np.isnan(t), missing, t)

    def arcs(self, first: Floats, last: Floats, window: Window) -> Arcs:
        """Each branch between two parameters, less what is far beyond the window."""
        reach = np.hypot(self.x - window.centre[0], self.y - window.centre[1]) + 2 * window.half_side
        with np.errstate(over="ignore"):  # a point is at least focal distance · sinh t from the middle
            limit = np.minimum(np.arcsinh(reach / np.hypot(self.major, self.minor)), _LARGEST_PARAMETER)
        first, last = np.clip(first, -limit, limit), np.clip(last, -limit, limit)
        counts = np.where(self.major == 0, 1, np.abs(last - first) // _LONGEST_SPAN + 1).astype(np.intp)
        edge = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
        step, first = ((last - first) / counts)[edge], first[edge]
        low, high = first + place * step, first + (place + 1) * step
        middle = np.column_stack([self.x[edge], self.y[edge]])
        half = np.where(self.major[edge] == 0, 0, step / 2)
        # With h the point at the middle parameter, the chord's middle is h cosh δ and the control
        # point is h / cosh δ.
        bulge = self._offsets(edge, (low + high) / 2) * (-np.sinh(half) * np.tanh(half))[:, None]
        start, end = middle + self._offsets(edge, low), middle + self._offsets(edge, high)
        return Arcs(edge, start, end, bulge, np.cosh(half))

    def _offsets(self, edge: np.typing.NDArray[np.intp], t: Floats) -> Floats:
        along, across = self.major[edge] * np.cosh(t), self.minor[edge] * np.sinh(t)
        x, y = self.axis_x[edge], self.axis_y[edge]
        return np.column_stack([along * x - across * y, along * y + across * x])
