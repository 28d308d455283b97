"""The `Construction` of rings: the engine, with the hidden sites and a way back from interruptions."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Borders, Construction, Floats, Ids, Point, Progress, Sites
from vorocore_circles._rings._engine import Engine
from vorocore_circles._rings._exact import Exact
from vorocore_circles._rings._hidden import Hidden

_FEW_PIECES = 24  # in a cell with more, a change searches for the pieces that it affects
_BATCH = 2048  # sites or points between two chances to report progress and to be interrupted


class RingCells(Construction):
    def __init__(self, sites: Sites, use_filter: bool) -> None:
        self._sites, self._use_filter = sites, use_filter
        self._exact = Exact(sites.exact)
        self._present = bytearray()
        self._rebuild(None)

    def _rebuild(self, progress: Progress | None) -> None:
        self._is_sound = False
        self._engine = Engine(self._exact, self._use_filter, _FEW_PIECES)
        self._hidden = Hidden(self._sites)
        sites = self._present_sites()
        for start in range(0, len(sites), _BATCH):
            self._place(sites[start : start + _BATCH])
            if progress is not None:
                progress(min(start + _BATCH, len(sites)), len(sites))
        self._is_sound = True

    def _present_sites(self) -> Ids:
        return np.flatnonzero(np.frombuffer(bytes(self._present), dtype=np.bool_)).astype(np.int32)

    def _sound_engine(self) -> Engine:
        """An interrupted change leaves the cells half done, and the next call builds them again."""
        if not self._is_sound:
            self._rebuild(None)
        return self._engine

    def _place(self, sites: Ids) -> None:
        self._engine.register(self._sites.values, self._sites.rounded.view(np.uint8))
        for site, hider in self._engine.insert(sites):
            self._hidden.add(site, hider)

    def build(self, sites: Ids, progress: Progress | None) -> None:
        present = np.zeros(len(self._sites.values), dtype=np.bool_)
        present[sites] = True
        self._present = bytearray(present)
        self._rebuild(progress)

    def _is_present(self, site: int) -> bool:
        self._present.extend(bytes(max(site + 1 - len(self._present), 0)))
        return bool(self._present[site])

    def insert(self, site: int) -> None:
        if self._is_present(site):
            return
        # A site that comes back may have to take its cell from an equal one, so it calls for a rebuild.
        is_sound, self._is_sound = self._is_sound and site == len(self._present) - 1, False
        self._present[site] = True
        if is_sound:
            self._place(np.array([site], dtype=np.int32))
            self._is_sound = True

    def remove(self, site: int) -> None:
        if not self._is_present(site):
            return
        is_sound, self._is_sound = self._is_sound, False
        self._present[site] = False
        if not is_sound:
            return
        if not self._engine.is_visible(site):
            self._hidden.discard(site)
        else:
            self._engine.remove(site)
            if released := self._hidden.release(site):
                self._place(np.array(released, dtype=np.int32))
        self._exact.forget(site)
        self._is_sound = True

    def hidden(self) -> Ids:
        self._sound_engine()
        return np.fromiter(self._hidden, dtype=np.int32)

    def neighbors(self, site: int) -> Sequence[int]:
        return self._sound_engine().neighbors(site)

    def nearest(self, points: Floats, exact: Mapping[int, Point]) -> Ids:
        engine, points, exact = self._sound_engine(), np.ascontiguousarray(points), dict(exact)
        order, result = _in_strips(points), np.empty(len(points), dtype=np.int32)
        for start in range(0, len(order), _BATCH):
            engine.nearest(points, order[start : start + _BATCH], exact, result)
        return result

    def borders(self) -> Borders:
        from vorocore_circles._rings._borders import RingBorders

        return RingBorders(self._sites, self._exact, self._sound_engine())

    def faults(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        from vorocore_circles._rings._validation import faults

        hidden = self.hidden().tolist()
        return faults(self._sites, self._engine, self._present_sites().tolist(), hidden)

    def counts(self) -> Mapping[str, tuple[int, int]]:
        return self._engine.counts()


def _in_strips(points: Floats) -> NDArray[np.intp]:
    """An order that runs to and fro along strips, so that each walk starts near its goal."""
    if len(points) < 16:
        return np.arange(len(points))
    strips = min(int(len(points) ** 0.5 / 2), 256)
    x, y = ((column - column.min()) / (np.ptp(column) or 1) for column in points.T)
    strip = np.minimum(y * strips, strips - 1).astype(np.uint16)
    along = (x * 65535).astype(np.uint16)
    return np.lexsort((np.where(strip & 1, ~along, along), strip))
