"""The bisectors of rings whose discs overlap, as conic arcs."""

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Arcs, Floats

_LONGEST_SPAN = 1.6  # of the parameter in one arc: a closed edge has four


class Ellipses:
    """Curves middle + axis · (major cos t + i minor sin t), with complex numbers for points."""

    def __init__(
        self, middle: NDArray[np.complex128], axis: NDArray[np.complex128], major: Floats, minor: Floats
    ) -> None:
        self.middle, self.axis, self.major, self.minor = middle, axis, major, minor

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
        return np.where(in_second_half, 2 * np.pi - t, t)

    def arcs(self, first: Floats, last: Floats) -> Arcs:
        """Each curve between two parameters."""
        spans = np.maximum(last - first, 0)
        counts = (spans // _LONGEST_SPAN + 1).astype(np.intp)
        edge = np.repeat(np.arange(len(counts)), counts)
        done = np.arange(len(edge)) - np.searchsorted(edge, edge)
        half = (spans / counts / 2)[edge]

        def offsets(halves: NDArray[np.intp]) -> NDArray[np.complex128]:
            t = (first[edge] + halves * half) % (2 * np.pi)
            offset: NDArray[np.complex128] = self.major[edge] * np.cos(t) + 1j * self.minor[edge] * np.sin(t)
            return offset * self.axis[edge]

        # An affine image of a circular arc: its control point is at 1 / cos δ, and its chord at cos δ.
        start, end = (self.middle[edge] + offsets(2 * done + step) for step in (0, 2))
        bulge = offsets(2 * done + 1) * np.sin(half) * np.tan(half)
        return Arcs(edge, _rows(start), _rows(end), _rows(bulge), np.cos(half))


def _rows(points: NDArray[np.complex128]) -> Floats:
    return points.view(np.float64).reshape(-1, 2)
