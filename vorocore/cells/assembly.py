"""From the cells' chords to shapely geometries, with a verdict on each."""

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells._compiled import link_loops
from vorocore.cells.conics import Chords, Mask, as_rows
from vorocore.cells.rim import OPEN_CELL
from vorocore.errors import PluginError
from vorocore.protocol import Ids

Geometries = NDArray[np.object_]

_EMPTY = shapely.Polygon()
_DOUBTFUL, _COLLAPSED = 2, 3  # as in _loops.pxi


class Assembly:
    """A cell that is not faulty is a valid geometry whose outline is exactly its chords."""

    def __init__(self, count: int) -> None:
        self.polygons: Geometries = np.full(count, _EMPTY, dtype=object)
        self.faulty = np.zeros(count, dtype=np.bool_)
        self.collapsed = np.zeros(count, dtype=np.bool_)
        """Those whose chords enclose nothing."""

    def rebuild(self, chords: Chords, cells: Mask) -> None:
        """Replace these cells by what the chords, which are theirs, enclose."""
        count = len(self.polygons)
        linked = link_loops(chords.start, chords.end, np.ascontiguousarray(chords.cells), count)
        if linked is None:
            raise PluginError(OPEN_CELL)
        points, offsets, owners, is_shell, states = linked
        self.polygons[cells], self.faulty[cells] = _EMPTY, False
        self.collapsed[cells] = states[cells] == _COLLAPSED
        if len(owners) == 0:
            return
        loops = shapely.from_ragged_array(
            shapely.GeometryType.POLYGON, as_rows(points), (offsets, np.arange(len(offsets)))
        )
        self.polygons[owners] = loops
        is_alone = np.bincount(owners, minlength=count)[owners] == 1
        self.faulty[owners[is_alone & ~is_shell]] = True
        with np.errstate(all="ignore"):  # GEOS may overflow in working out where a ring is faulty
            if not is_alone.all():
                self._nest(loops[~is_alone], owners[~is_alone], is_shell[~is_alone])
            doubtful = np.flatnonzero((states == _DOUBTFUL) & ~self.faulty)
            self.faulty[doubtful] = ~shapely.is_valid(self.polygons[doubtful])

    def _nest(self, loops: Geometries, owners: Ids, is_shell: Mask) -> None:
        """Give each hole to the smallest shell of its cell that covers it."""
        self.faulty[owners[~shapely.is_valid(loops)]] = True
        sound = ~self.faulty[owners]
        loops, owners, is_shell = loops[sound], owners[sound], is_shell[sound]
        shells, holes = np.flatnonzero(is_shell), np.flatnonzero(~is_shell)
        parent = np.where(is_shell, np.arange(len(loops)), -1)
        if len(holes):
            shell, hole = shapely.STRtree(loops[holes]).query(loops[shells])
            shell, hole = shells[shell], holes[hole]
            fits = owners[shell] == owners[hole]
            # With one shell there is no choice, and the check of validity will tell.
            open_ = fits & (np.bincount(owners[shells], minlength=len(self.faulty))[owners[shell]] > 1)
            shapely.prepare(loops[shell[open_]])
            fits[open_] = shapely.covers(loops[shell[open_]], loops[hole[open_]])
            order = np.argsort(-shapely.area(loops[shell[fits]]))
            parent[hole[fits][order]] = shell[fits][order]
        self.faulty[owners[parent < 0]] = True
        order = np.lexsort((~is_shell, parent))
        order = order[~self.faulty[owners[order]]]
        if len(order) == 0:
            return
        rings = shapely.get_exterior_ring(loops[order])
        parts = np.asarray(shapely.polygons(rings, indices=np.cumsum(is_shell[order]) - 1))
        cells, first, index, counts = np.unique(
            owners[order[is_shell[order]]], return_index=True, return_inverse=True, return_counts=True
        )
        self.polygons[cells] = np.where(
            counts == 1, parts[first], np.asarray(shapely.multipolygons(parts, indices=index))
        )
