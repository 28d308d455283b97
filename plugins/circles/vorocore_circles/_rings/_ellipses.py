"""The bisectors of rings whose discs overlap, as conic arcs."""

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Arcs, Floats, Window

_LONGEST_SPAN = 1.6  # of the parameter in one arc: a closed edge has four


class Ellipses:
    """Curves middle + axis · (major cos t + i minor sin t), with complex numbers for points."""

    def __init__(self, rings: Floats, powers: Floats, origin: tuple[float, float]) -> None:
        """The foci are the centres of the (2, m, 3) rings, and the major axis is the sum of their radii."""
        (a, b), (ra, rb) = rings[..., :2], rings[..., 2]
        middle, apart = ((a - origin) + (b - origin)) / 2, b - a
        apart[~apart.any(axis=1)] = 1, 0
        apart /= np.abs(apart).max(axis=1, keepdims=True)
        axis = apart[:, 0] + 1j * apart[:, 1]
        self.middle, self.axis = middle[:, 0] + 1j * middle[:, 1], axis / np.abs(axis)
        self.major, self.minor = (ra + rb) / 2, np.sqrt(-powers) / 2
        self._size = np.abs(a).max(axis=1) + self.major

    def errors(self) -> Floats:
        """About how far rounding moves each curve; NaN if its power is."""
        errors: Floats = 2e-15 * (np.abs(self.middle) + self.major) + 1e-14 * self.minor
        return errors

    def may_show(self, window: Window) -> NDArray[np.bool_]:
        reach = 1.01 * (self.major + 1.5 * window.half_side) + 1e-15 * self._size
        return np.asarray(np.abs(self.middle - complex(*window.centre)) <= reach)

    def parameters(self, points: Floats, in_second_half: NDArray[np.bool_]) -> Floats:
        """t from 0 to 2π for a point on each curve. Rounding cannot tell the halves of a needle apart."""
        with np.errstate(all="ignore"):
            offset = (points[:, 0] + 1j * points[:, 1] - self.middle) * self.axis.conj()
            cosine = np.clip(offset.real / self.major, -1, 1)
            # An error ε in the point becomes ε / (major sin t) in t by the cosine, and ε / (minor cos t)
            # by the sine.
            sine = np.sqrt(1 - cosine * cosine)
            across = np.minimum(np.abs(offset.imag) / self.minor, 1)
            sine = np.where(self.minor * np.abs(cosine) > self.major * sine, across, sine)
        t = np.nan_to_num(np.arctan2(sine, cosine))
        return np.asarray(np.where(in_second_half, 2 * np.pi - t, t))

    def arcs(self, chosen: NDArray[np.intp], first: Floats, last: Floats) -> Arcs:
        """The chosen curves, each between its two parameters."""
        spans = np.maximum(last - first, 0)[chosen]
        counts = (spans // _LONGEST_SPAN + 1).astype(np.intp)
        edge = np.repeat(chosen, counts)
        done = np.arange(len(edge)) - np.searchsorted(edge, edge)
        half = np.repeat(spans / counts / 2, counts)

        def offsets(halves: NDArray[np.intp]) -> NDArray[np.complex128]:
            t = (first[edge] + halves * half) % (2 * np.pi)
            offset = self.major[edge] * np.cos(t) + 1j * self.minor[edge] * np.sin(t)
            return np.asarray(offset * self.axis[edge])

        # An affine image of a circular arc: its control point is at 1 / cos δ, and its chord at cos δ.
        start, end = (self.middle[edge] + offsets(2 * done + step) for step in (0, 2))
        bulge = offsets(2 * done + 1) * np.sin(half) * np.tan(half)
        return Arcs(edge, _rows(start), _rows(end), _rows(bulge), np.cos(half))


def _rows(points: NDArray[np.complex128]) -> Floats:
    return points.view(np.float64).reshape(-1, 2)
