"""The diagram of some of the sites, in one process."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray

from vorocore._dual_graph import DualGraph
from vorocore._halo import Mask, Reach, dual, near_any, reach
from vorocore._model import Model, Recipe
from vorocore._site_table import SiteTable
from vorocore.cells.areas import cell_areas
from vorocore.cells.borders import GraphBorders
from vorocore.cells.clip import Region
from vorocore.cells.polygons import cell_polygons
from vorocore.errors import InputError
from vorocore.protocol import Borders, Floats, Ids, SiteType
from vorocore.tiles._mail import Batch

_FIELDS = {
    "id": pa.int64(),
    "area": pa.float64(),
    "perimeter": pa.float64(),
    "neighbors": pa.int64(),
    "hidden": pa.bool_(),
    "approximate": pa.bool_(),
    "neighbor_ids": pa.list_(pa.int64()),
    "shared_lengths": pa.list_(pa.float64()),
}


def schema(columns: tuple[str, ...], with_cells: bool) -> Any:
    own = {name: pa.float64() for name in columns if name not in (*_FIELDS, "geometry")}
    return pa.schema(_FIELDS | own | ({"geometry": pa.binary()} if with_cells else {}))


class _RepeatableGraph(DualGraph):
    """Rounding depends on which site of a vertex or an edge comes first, and here that is the lowest id.

    So two tiles draw the edge between them in the same doubles.
    """

    def __init__(self, table: SiteTable, use_filter: bool, site_type: SiteType) -> None:
        super().__init__(site_type, use_filter)
        self._table = table

    def borders(self) -> Borders:
        faces, (edges, ends, degenerate), ids = self.engine.faces(), self.engine.edges(), self._table.ids
        first = ids.take(faces, mode="clip").argmin(axis=1)
        faces = np.take_along_axis(faces, (first[:, None] + np.arange(3)) % 3, axis=1)
        backwards = ids[edges[:, 0]] > ids[edges[:, 1]]
        edges[backwards], ends[backwards] = edges[backwards][:, [1, 0, 3, 2]], ends[backwards, ::-1]
        plain = GraphBorders(self.site_type, faces, edges, ends, degenerate)
        return self.site_type.borders(plain, plain.edges, self.engine.view())


class Patch:
    """It speaks in rows of its batch, whose ids ascend."""

    def __init__(self, recipe: Recipe, batch: Batch, frame: Floats, *, to_draw: bool = False) -> None:
        self._recipe, self.batch, self._frame = recipe, batch, frame
        self.model, self.size = Model(recipe, warns=False), len(batch.ids)
        if to_draw:
            graph = partial(_RepeatableGraph, self.model.table, recipe.use_filter)
            self.model.construction = self.model.site_type.construction(graph)
        try:
            self.model.build(batch.rows, np.arange(self.size, dtype=np.int32), None)
        except InputError as error:
            raise type(error)(error.reason, batch.ids[list(error.rows)].tolist()) from None
        self._rows = self.model.table.ids  # by slot
        self.hidden = self._marked(self.model.construction.hidden())

    def _marked(self, slots: Any) -> Mask:
        marks = np.zeros(self.size, dtype=np.bool_)
        marks[self._rows[np.asarray(slots, dtype=np.intp)]] = True
        return marks

    @cached_property
    def reach(self) -> Reach:
        centres = self.model.site_type.centres(self.batch.rows.values)
        spread = np.ptp(centres.clip(self._frame[:2], self._frame[2:]), axis=0).max()
        tolerance = max(spread / np.sqrt(self.size) / 16, 1e-6 * (self._frame[2:] - self._frame[:2]).max())
        found, slots = reach(self.model, self._frame, float(tolerance)), np.argsort(self._rows)
        return Reach(found.boxes[slots], found.beyond[slots])

    @cached_property
    def _degrees(self) -> NDArray[np.intp]:
        return np.bincount(self._rows[self.model.borders().sides].reshape(-1), minlength=self.size)

    def links(self, wanted: Mask) -> tuple[Ids, bool]:
        """Pairs of a wanted site and one beside it, and whether they are those of a triangulated dual."""
        parts, graph = [self.model.borders().sides], dual(self.model)
        if graph is not None:  # which also has the edges of no length, and those of cells of no width
            triangles, hull = graph
            triangles = triangles[wanted[self._rows][triangles].any(axis=1)]
            parts += [triangles[:, :2], triangles[:, 1:], triangles[:, ::2], np.c_[hull, np.roll(hull, 1)]]
        pairs = self._rows[np.vstack(parts)]
        return np.vstack([pairs[wanted[pairs[:, 0]]], pairs[wanted[pairs[:, 1]], ::-1]]), graph is not None

    def with_cover(self, wanted: NDArray[np.intp], chosen: NDArray[np.intp]) -> NDArray[np.intp]:
        """Enough sites to confine the wanted cells as here. `chosen` has them and their neighbours.

        A cell that can fall into pieces may have another piece among its neighbours alone. That shows in its
        edges, and then all the sites whose cells reach there are added.
        """
        fewer, places = (
            Patch(self._recipe, self.batch.take(chosen), self._frame),
            np.searchsorted(chosen, wanted),
        )
        loose = places[(fewer._degrees[places] != self._degrees[wanted]) | (self._degrees[wanted] == 0)]
        if len(loose) == 0:
            return chosen
        far = np.flatnonzero(self.reach.beyond & fewer.reach.beyond[loose].any())
        return np.unique(
            np.concatenate([chosen, far, near_any(self.reach.boxes, fewer.reach.boxes[loose], self._frame)])
        )

    def measured(self, wanted: Mask, void: Mask, region: Region, cells: bool, tolerance: float | None) -> Any:
        """A table of results for the wanted sites. Those that are `void` are known to be hidden."""
        model, size, rows = self.model, self.size, np.flatnonzero(wanted)
        shown = wanted & ~void
        sides, lengths, perimeters = model.lengths(region, self._rows, size, False)
        left, right = self._rows[sides].astype(np.int64).T
        keys = np.concatenate([(left * size + right)[shown[left]], (right * size + left)[shown[right]]])
        keys, pair = np.unique(keys, return_inverse=True)
        shared = np.bincount(pair, np.concatenate([lengths[shown[left]], lengths[shown[right]]]), len(keys))
        counts = np.bincount(keys // size, minlength=size)[rows]
        offsets = pa.array(np.append(0, np.cumsum(counts)), pa.int32())
        scene = model.scene(region, self._rows, size)
        columns = dict(zip(model.site_type.columns, self.batch.rows.values[rows].T, strict=True)) | {
            "id": self.batch.ids[rows],
            "area": (cell_areas(scene) * shown)[rows],
            "perimeter": (perimeters * shown)[rows],
            "neighbors": counts,
            "hidden": (self.hidden | void)[rows],
            "approximate": self._marked(model.construction.approximate())[rows],
            "neighbor_ids": pa.ListArray.from_arrays(offsets, self.batch.ids[keys % size]),
            "shared_lengths": pa.ListArray.from_arrays(offsets, shared.astype(np.float64)),
        }
        if cells:
            polygons = cell_polygons(scene, tolerance)
            polygons[void] = shapely.Polygon()
            columns["geometry"] = shapely.to_wkb(polygons[rows])
        return pa.table(columns, schema(model.site_type.columns, cells))
