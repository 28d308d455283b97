"""Cells as valid polygons that tile the clip region.

Both cells of an edge use the same chords, so the cells tile as soon as each is valid. One may not be,
where chords cross in a cell thinner than the tolerance or rounding has turned a tiny edge over. Such a
cell is first drawn better, and if that does not help it is untangled.
"""

import numpy as np
from numpy.typing import NDArray

from vorocore.cells._compiled import components, deviations
from vorocore.cells.assembly import Assembly
from vorocore.cells.conics import Chords, Conics, Indices, Mask
from vorocore.cells.rim import INSIDE, NEAR
from vorocore.cells.scene import Scene, View
from vorocore.cells.tangles import untangle
from vorocore.protocol import Floats

_REFINEMENTS = 4
_SPARE_POINTS = 200_000


def cell_polygons(scene: Scene, tolerance: float | None) -> NDArray[np.object_]:
    view = View(scene)
    drawing, assembly = _Drawing(view, tolerance), Assembly(scene.cell_count)
    if scene.nearest is None:
        return assembly.polygons
    everything = np.ones(scene.cell_count, dtype=np.bool_)
    assembly.rebuild(drawing.outlines(everything), everything)
    if assembly.faulty.any() and (changed := drawing.weld(assembly.faulty)).any():
        assembly.rebuild(drawing.outlines(changed), changed)
    limits = drawing.limits.copy()
    for _ in range(_REFINEMENTS):
        wanting = assembly.faulty | assembly.collapsed
        if not (wanting.any() and (changed := drawing.refine(wanting)).any()):
            break
        assembly.rebuild(drawing.outlines(changed), changed)
    # A cell that is still faulty is thinner than any drawing, and more points would only cross more often.
    if assembly.faulty.any() and (changed := drawing.coarsen(assembly.faulty, limits)).any():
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

    def _arcs_of(self, cells: Mask) -> tuple[Indices, Conics, Floats]:
        """The arcs round these cells: their indices, themselves, and how far rounding may have moved them."""
        chosen = np.flatnonzero(self._bounding(cells)[self.conics.edge])
        arcs = self.conics.take(chosen)
        return chosen, arcs, np.spacing(np.maximum(np.abs(arcs.start), np.abs(arcs.end)))

    def _cells_of(self, arcs: Indices) -> Mask:
        """Those whose outlines may change with these arcs."""
        edges = self.conics.edge[arcs]
        if self._near[edges].any():  # the rim's stretches may be cut elsewhere now
            edges = np.append(edges, np.flatnonzero(self._near))
        cells = np.zeros(self.view.scene.cell_count, dtype=np.bool_)
        cells[self.view.cells[edges]] = True
        return cells

    def refine(self, cells: Mask) -> Mask:
        """Draw these cells finer, and return the cells affected."""
        chosen, arcs, noise = self._arcs_of(cells)
        bends = deviations(arcs)
        limits = np.minimum(self.limits[chosen], bends)
        coarse = np.flatnonzero(limits > 256 * noise)
        if 4 * np.sqrt(bends[coarse] / limits[coarse]).sum() > _SPARE_POINTS + 16 * len(self.limits):
            coarse = coarse[:0]
        self.limits[chosen[coarse]] = limits[coarse] / 16
        return self._cells_of(chosen[coarse])

    def coarsen(self, cells: Mask, limits: Floats) -> Mask:
        """Return these cells to earlier limits, and return the cells affected."""
        chosen = np.flatnonzero(self._bounding(cells)[self.conics.edge] & (self.limits != limits))
        self.limits[chosen] = limits[chosen]
        return self._cells_of(chosen)

    def weld(self, cells: Mask) -> Mask:
        """Contract these cells' arcs of rounding size, and return the cells affected."""
        self.conics = conics = Conics._make(map(np.array, self.conics))  # they may be the plugin's own arrays
        chosen, arcs, noise = self._arcs_of(cells)
        lengths = np.abs(arcs.end - arcs.start)
        short = chosen[(lengths > 0) & (lengths + deviations(arcs) <= 8 * noise)]
        places, links = np.unique(np.c_[conics.start[short], conics.end[short]], return_inverse=True)
        targets = places[components(len(places), links.reshape(-1, 2))]
        moving = (targets != places) & (np.abs(targets - places) <= self.view.slack)
        places, targets = places[moving], targets[moving]
        moved = np.zeros(len(conics.edge), dtype=np.bool_)
        for points in (conics.start, conics.end) if len(places) else ():
            index = np.searchsorted(places, points).clip(max=len(places) - 1)
            found = places[index] == points
            points[found] = targets[index[found]]
            moved |= found
        conics.bulge[short[conics.start[short] == conics.end[short]]] = 0
        return self._cells_of(np.flatnonzero(moved))
