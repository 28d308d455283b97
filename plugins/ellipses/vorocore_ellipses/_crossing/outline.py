"""The outline of one cell, as pieces between normals of its site."""

import math
from collections.abc import Iterable

from vorocore.protocol import Floats
from vorocore_ellipses._kernel import Kernel

# The columns of a piece, as in _compiled/envelope.pxi. Ends count from the site's centre; NaN is infinity.
NEIGHBOR = 0
ANGLES = slice(1, 3)
START = slice(3, 6)
END = slice(6, 9)
PROBE = 9
"""The angle of the neighbour's normal through a point of the piece."""
FOLLOWING = 10


class Outline:
    def __init__(self, kernel: Kernel, site: int) -> None:
        self._kernel, self.site = kernel, site
        self.overlapping = [other for other, _ in kernel.overlapping(site)]
        self._probes: list[float] = []
        self._watched = set(self.overlapping)
        self.stand_in = kernel.lookalikes(site)[0]
        self.pieces = self._sweep()

    def _sweep(self) -> Floats:
        pieces = self._kernel.cell(self.site, list(self._watched), self._probes)
        return pieces if self.stand_in == self.site else pieces[:0]

    def neighbors(self) -> set[int]:
        return set(map(int, self.pieces[:, NEIGHBOR].tolist()))

    def look_along(self, probes: Iterable[float]) -> None:
        self._probes.extend(probes)
        self._watched |= self.neighbors()
        self.pieces = self._sweep()

    def has(self, neighbor: int, angle: float) -> bool:
        """Whether the normal at this angle ends on a piece with the neighbour."""
        rows = self.pieces[:, :3].tolist()
        return any(row[0] == neighbor and (angle - row[1]) % math.tau <= row[2] - row[1] for row in rows)
