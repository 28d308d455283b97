"""Tiles that hold about equally many sites: a k-d tree of a sample of their centres."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore._halo import OUTWARDS
from vorocore.protocol import Floats


class _Cut(NamedTuple):
    axis: int
    at: float
    below: "_Cut | int"
    above: "_Cut | int"


class Layout:
    """The `tiles` are boxes that fill the `frame`. The rest of the plane is one more tile, `far`."""

    def __init__(self, sample: Floats, count: int) -> None:
        # A stray site far away must not stretch the frame, whose size sets the slack of the halos.
        low, high = np.quantile(sample, [0.01, 0.99], axis=0)
        sample = sample.clip(low - 4 * (high - low).max(), high + 4 * (high - low).max())
        extent = np.concatenate([sample.min(axis=0), sample.max(axis=0)])
        margin = max((extent[2:] - extent[:2]).max() / 4, 2.0**-30 * np.abs(extent).max()) or 1.0
        self.frame: Floats = extent + margin * OUTWARDS
        tiles: list[Floats] = []
        self._root = self._divided(sample, count, self.frame, tiles)
        self.tiles, self.far = np.array(tiles), len(tiles)

    def _divided(self, sample: Floats, count: int, box: Floats, tiles: list[Floats]) -> _Cut | int:
        axis = int(np.ptp(sample, axis=0).argmax())
        values = np.sort(sample[:, axis])
        steps = np.flatnonzero(np.diff(values)) + 1
        if count == 1 or len(steps) == 0:
            tiles.append(box)
            return len(tiles) - 1
        step = steps[np.abs(steps - len(values) * (count // 2) / count).argmin()]
        at = max(values[step - 1] / 2 + values[step] / 2, np.nextafter(values[step - 1], np.inf))
        share = min(max(round(count * step / len(values)), 1), count - 1)
        is_below, lower, upper = sample[:, axis] < at, box.copy(), box.copy()
        lower[axis + 2] = upper[axis] = at
        below = self._divided(sample[is_below], share, lower, tiles)
        return _Cut(axis, float(at), below, self._divided(sample[~is_below], count - share, upper, tiles))

    def owners(self, centres: Floats) -> NDArray[np.int32]:
        """The tile that answers for each site. That is never `far`."""
        result = np.empty(len(centres), dtype=np.int32)
        waiting = [(self._root, np.arange(len(centres)))]
        while waiting:
            node, rows = waiting.pop()
            if isinstance(node, int):
                result[rows] = node
            elif len(rows):
                is_below = centres[rows, node.axis] < node.at
                waiting += [(node.below, rows[is_below]), (node.above, rows[~is_below])]
        return result
