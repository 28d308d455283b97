"""Cells as valid polygons that tile the clip region.

Both cells of an edge use the same chords, so the cells tile as soon as each is valid. One may not be,
where chords cross in a cell thinner than the tolerance or rounding has turned a tiny edge over.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells._linking import components, link_rings
from vorocore.cells.chords import Chords
from vorocore.cells.clip import segments
from vorocore.cells.conics import Conics, Mask, as_points
from vorocore.cells.scene import Scene, View

Geometries = NDArray[np.object_]

_ATTEMPTS = 3
_EMPTY = shapely.Polygon()


def cell_polygons(scene: Scene, tolerance: float | None) -> Geometries:
    view = View(scene, recentre=False)
    tiling = _Tiling(view, tolerance)
    if scene.nearest is not None:
        tiling.draw()
    return view.restored(_clipped(tiling.polygons, view))


class _Tiling:
    """The cells within the view's square."""

    def __init__(self, view: View, tolerance: float | None) -> None:
        self.view, self.count = view, view.scene.cell_count
        self.conics, self.limits = view.drawing(tolerance)
        self.polygons = np.full(self.count, _EMPTY, dtype=object)

    def draw(self) -> None:
        chords = self._chords(self.conics, self.limits)
        self.corner_cell = self.view.corner_cell(chords)
        faulty = self._assemble(chords.joined(self.view.square.closing(chords, self.corner_cell)))
        for attempt in range(_ATTEMPTS):
            if not faulty.any():
                return
            changed = self._improve(faulty, attempt)
            self.polygons[changed] = _EMPTY
            faulty = self._assemble(self._outlines(changed))
        if faulty.any():
            self._untangle(faulty)

    def _chords(self, conics: Conics, limits: NDArray[np.float64]) -> Chords:
        return self.view.chords(conics.refined(limits, self.view.sees))[0]

    def _bounding(self, cells: Mask) -> Mask:
        """Which conics bound these cells."""
        left, right = cells[self.view.cells.T]
        result: Mask = (left | right)[self.conics.edge]
        return result

    def _outlines(self, cells: Mask) -> Chords:
        chosen = self._bounding(cells)
        chords = self._chords(self.conics.take(chosen), self.limits[chosen]).only(cells)
        return chords.joined(self.view.square.closing(chords, self.corner_cell)).only(cells)

    def _assemble(self, chords: Chords) -> Mask:
        """Store the cells that these chords close validly, and return the others."""
        points, offsets, linked = link_rings(chords.start, chords.end, chords.cells, self.count)
        faulty = np.zeros(self.count + 1, dtype=np.bool_)
        faulty[chords.cells.reshape(-1)] = True
        faulty = faulty[:-1]
        if len(linked):
            rings = offsets, np.arange(len(offsets))
            self._store(
                linked, shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, rings), faulty
            )
        if faulty.any():  # these may just have holes or several parts
            chords = chords.only(faulty)
            start, end, cell = chords.directed()
            order = np.argsort(cell, kind="stable")
            cells, index = np.unique(cell[order], return_inverse=True)
            outlines = np.asarray(shapely.multilinestrings(segments(start, end)[order], indices=index))
            simple = shapely.is_simple(outlines)
            cells, polygons = cells[simple], shapely.orient_polygons(shapely.build_area(outlines[simple]))
            areas = chords.signed_areas(self.count)[cells]
            right = np.abs(shapely.area(polygons) - areas) < 1e-9 * areas
            self._store(cells[right], polygons[right], faulty)
        return faulty

    def _store(self, cells: NDArray[np.integer], polygons: Geometries, faulty: Mask) -> None:
        valid = shapely.is_valid(polygons)
        self.polygons[cells[valid]] = polygons[valid]
        faulty[cells[valid]] = False

    def _improve(self, faulty: Mask, attempt: int) -> Mask:
        """Draw the cells' edges finer and weld those of rounding size. Returns the cells affected."""
        conics, chosen = self.conics, self._bounding(faulty)
        noise = np.spacing(np.abs(conics.start) + min(self.view.size, self._typical_length(chosen)))
        finer = np.minimum(self.limits, conics.deviations()) / 16
        weldable = np.minimum(16 ** (attempt + 1) * noise, self.limits)
        short = chosen & (np.abs(conics.end - conics.start) <= weldable)
        self.limits = np.where(chosen, np.maximum(finer, np.minimum(self.limits, 64 * noise)), self.limits)
        if short.any():
            ends = np.stack([conics.start[short], conics.end[short]], axis=1)
            places, links = np.unique(ends, return_inverse=True)
            targets = places[components(len(places), links.reshape(-1, 2))]
            for points in (conics.start, conics.end):
                index = np.searchsorted(places, points).clip(max=len(places) - 1)
                moved = places[index] == points
                points[moved] = targets[index[moved]]
                chosen |= moved
            conics.bulge[short] = 0
        changed = faulty.copy()
        changed[self.view.cells[conics.edge[chosen]]] = True
        return changed

    def _typical_length(self, chosen: Mask) -> float:
        lengths = np.abs(self.conics.end[chosen] - self.conics.start[chosen])
        return float(np.quantile(lengths, 0.75)) if len(lengths) else 0.0

    def _untangle(self, faulty: Mask) -> None:
        """Split the chords of these cells and of those near them where they cross, and deal out the faces."""
        start, end, cell = self._outlines(faulty).directed()
        order = np.argsort(cell, kind="stable")
        index = np.unique(cell[order], return_inverse=True)[1]
        tree = shapely.STRtree(self.polygons)
        involved = faulty.copy()
        involved[tree.query(shapely.multilinestrings(segments(start, end)[order], indices=index))[1]] = True
        chords = self._outlines(involved)
        noded = shapely.union_all(segments(chords.start, chords.end))
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
        samples = shapely.point_on_surface(faces)
        owners = self.view.owners_at(as_points(shapely.get_coordinates(samples)))
        face, holder = tree.query(samples, predicate="within")
        owners[face] = holder
        settled = np.zeros(len(faces), dtype=np.bool_)
        settled[face] = ~involved[holder]  # a hole in the linework, which other cells fill
        self.polygons[involved] = _EMPTY
        order = np.flatnonzero(~settled)[np.argsort(owners[~settled], kind="stable")]
        cells, first = np.unique(owners[order], return_index=True)
        for owner, parts in zip(cells, np.split(faces[order], first[1:]), strict=False):
            self.polygons[owner] = shapely.orient_polygons(shapely.union_all([self.polygons[owner], *parts]))


def _clipped(polygons: Geometries, view: View) -> Geometries:
    boxes = shapely.bounds(polygons)
    doubtful = np.flatnonzero(~view.clip.contains(boxes))
    crossing = doubtful[view.clip.meets(boxes[doubtful])]
    pieces = shapely.intersection(polygons[crossing], view.clip.region)
    for index in np.flatnonzero(shapely.get_type_id(pieces) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = [part for part in shapely.get_parts(pieces[index]) if isinstance(part, shapely.Polygon)]
        pieces[index] = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
    solid = (shapely.get_dimensions(pieces) == 2) & ~shapely.is_empty(pieces)
    polygons[doubtful] = _EMPTY
    polygons[crossing[solid]] = shapely.orient_polygons(pieces[solid])
    return polygons
