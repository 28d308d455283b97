"""Cells as valid polygons that tile the clip region.

Both cells of an edge use the same chords, so the cells tile as soon as each is valid. One may not be,
where chords cross in a cell thinner than the tolerance or rounding has turned a tiny edge over. Such a
cell is first drawn better, and if that does not help it is untangled.
"""

import numpy as np
from numpy.typing import NDArray

from vorocore.cells._compiled import components, deviations
from vorocore.cells.assembly import Assembly
from vorocore.cells.conics import Chords, Conics, Mask
from vorocore.cells.rim import INSIDE, NEAR
from vorocore.cells.scene import Scene, View
from vorocore.cells.tangles import untangle

_ATTEMPTS = 4


def cell_polygons(scene: Scene, tolerance: float | None) -> NDArray[np.object_]:
    view = View(scene)
    drawing, assembly = _Drawing(view, tolerance), Assembly(scene.cell_count)
    if scene.nearest is None:
        return assembly.polygons
    everything = np.ones(scene.cell_count, dtype=np.bool_)
    assembly.rebuild(drawing.outlines(everything), everything)
    for attempt in range(_ATTEMPTS):
        if not (wanting := assembly.faulty | assembly.collapsed).any():
            break
        if (changed := drawing.improve(wanting, attempt)).any():
            assembly.rebuild(drawing.outlines(changed), changed)
    if assembly.faulty.any():
        untangle(drawing.outlines(everything), assembly)
    return view.restored(assembly.polygons)


class _Drawing:
    """The conics, and how finely each is drawn."""

    def __init__(self, view: View, tolerance: float | None) -> None:
        self.view = view
        self.conics, self.limits = view.drawing(tolerance)
        self._near = np.zeros(len(view.cells), dtype=np.bool_)  # edges that have been NEAR the rim's tour

    def _bounding(self, cells: Mask) -> Mask:
        """Which edges bound these cells."""
        sides = cells.take(self.view.cells)
        return sides[:, 0] | sides[:, 1]

    def outlines(self, cells: Mask) -> Chords:
        conics, limits, is_all = self.conics, self.limits, cells.all()
        if not is_all:
            chosen = np.flatnonzero((self._bounding(cells) | self._near)[conics.edge])
            conics, limits = conics.take(chosen), limits[chosen]
        fine, places = self.view.flattened(conics, limits)
        near = fine.take(np.flatnonzero(places == NEAR))
        self._near[near.edge] = True
        pieces, rim = self.view.rim.cut(near, self.view.cells)
        inner = self._chords(fine)
        inner.cells[np.flatnonzero(places != INSIDE)] = -1
        chords = inner.joined(self._chords(pieces), rim)
        return chords if is_all else chords.only(cells)

    def _chords(self, conics: Conics) -> Chords:
        return Chords(conics.start, conics.end, self.view.cells.take(conics.edge, axis=0))

    def improve(self, cells: Mask, attempt: int) -> Mask:
        """Weld these cells' arcs of rounding size, or else draw them finer. Returns the cells affected."""
        conics, sides = self.conics, self.view.cells
        chosen = np.flatnonzero(self._bounding(cells)[conics.edge])
        arcs, limits = conics.take(chosen), self.limits[chosen]
        lengths, bends = np.abs(arcs.end - arcs.start), deviations(arcs)
        # A vertex is rounded to its coordinates, and to its distance from the sites.
        typical = min(np.quantile(lengths, 0.75), self.view.size) if len(chosen) else 0.0
        noise = np.spacing(np.abs(arcs.start) + typical)
        short = (lengths > 0) & (lengths + bends <= 4 ** (attempt + 1) * noise)
        touched = np.zeros(len(sides), dtype=np.bool_)
        touched[conics.edge[self._weld(chosen[short], self.view.slack / _ATTEMPTS)]] = True

        unwelded = cells.copy()
        unwelded[sides[touched]] = attempt > 0
        finer = np.maximum(np.minimum(limits, bends) / 16, 16 * noise)
        coarse = self._bounding(unwelded & cells)[arcs.edge] & (finer < np.minimum(limits, bends))
        if np.sqrt(bends[coarse] / finer[coarse]).sum() < 1e6 + 16 * len(self.limits):
            self.limits[chosen[coarse]] = finer[coarse]
            touched[arcs.edge[coarse]] = True
        if (touched & self._near).any():  # the rim's stretches may be cut elsewhere now
            touched |= self._near
        changed = np.zeros_like(cells)
        changed[sides[touched]] = True
        return changed

    def _weld(self, short: NDArray[np.intp], farthest: float) -> Mask:
        """Contract these arcs, moving no point by more than `farthest`. Returns the arcs that moved."""
        conics = self.conics
        moved = np.zeros(len(conics.edge), dtype=np.bool_)
        if len(short) == 0:
            return moved
        places, links = np.unique(
            np.stack([conics.start[short], conics.end[short]], axis=1), return_inverse=True
        )
        targets = places[components(len(places), links.reshape(-1, 2))]
        moving = (targets != places) & (np.abs(targets - places) <= farthest)
        places, targets = places[moving], targets[moving]
        for points in (conics.start, conics.end) if len(places) else ():
            index = np.searchsorted(places, points).clip(max=len(places) - 1)
            found = places[index] == points
            points[found] = targets[index[found]]
            moved |= found
        conics.bulge[short[conics.start[short] == conics.end[short]]] = 0
        return moved
