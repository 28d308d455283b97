"""The model of a periodic diagram: it wraps sites into the box, and draws from copies."""

from typing import TYPE_CHECKING, Any

import numpy as np

from vorocore._halo import OUTWARDS
from vorocore._model import Model, Recipe
from vorocore._numbers import Rows
from vorocore.periodic.box import Box, coordinate_columns
from vorocore.periodic.construction import Periodic
from vorocore.periodic.plane import Plane
from vorocore.protocol import Floats, Ids, Progress

if TYPE_CHECKING:
    from vorocore.cells.clip import ClipLike, Region
    from vorocore.cells.scene import Scene


class PeriodicModel(Model):
    def __init__(self, recipe: Recipe, box: Any) -> None:
        self.box = Box(box)
        coordinate_columns(tuple(recipe.site_class.columns))
        super().__init__(recipe)
        self.construction = self._periodic = Periodic(recipe, self.table, self.site_type, self.box)

    def build(self, rows: Rows, ids: Ids, progress: Progress | None) -> None:
        super().build(self.box.wrapped(rows, self.site_type.columns), ids, progress)

    def insert(self, row: Rows, site_id: int) -> None:
        super().insert(self.box.wrapped(row, self.site_type.columns), site_id)

    def nearest_with_distances(self, points: Rows) -> tuple[Ids, Floats]:
        plane, points, places = self._periodic.nearest_places(points)
        return plane.origins[places].astype(np.int32), plane.model.site_type.distances(places, points.values)

    def outlines(self, bounds: Any = None) -> tuple[Floats, Floats]:
        """Those of all copies that show within `bounds`, by default the box."""
        bounds = np.array(self.region(None).bounds if bounds is None else bounds, dtype=np.float64)
        hidden, result = self.construction.hidden(), []
        for slots in np.setdiff1d(self.slots(), hidden), hidden:
            copies = self.box.copies_meeting(self.site_type.bounds(slots), bounds)
            result.append(
                self.site_type.outlines(slots[copies[:, 0]]) + (copies[:, None, 1:] * self.box.periods)
            )
        return result[0], result[1]

    def region(self, clip: "ClipLike") -> "Region":
        from vorocore.cells.clip import as_region

        region = super().region(clip)
        if clip is not None:
            return region
        return as_region(np.where(self.box.is_periodic, self.box.bounds, region.bounds))

    def _view(self, clip: "ClipLike") -> tuple[Plane, "Region"]:
        region = self.region(clip)
        return self._periodic.covering(np.array(region.bounds)), region

    def scene(self, clip: "ClipLike", owners: Ids, count: int) -> "Scene":
        plane, region = self._view(clip)
        return plane.model.scene(region, owners[plane.origins], count)

    def lengths(self, clip: "ClipLike", owners: Ids, count: int, merged: bool) -> tuple[Ids, Floats, Floats]:
        """A rectangle that spans exactly one period has no boundary there: cells go on across it."""
        from vorocore.cells.clip import as_region

        plane, region = self._view(clip)
        bounds, closed = np.array(region.bounds), self.box.is_periodic
        if not (region.equals(region.envelope) and (bounds == self.box.bounds)[closed].all()):
            apart = owners[plane.origins] if merged else np.arange(len(plane.origins), dtype=np.int32)
            sides, edges, perimeters = plane.model.lengths(
                region, apart, count if merged else len(apart), True
            )
            if not merged:
                perimeters = np.bincount(owners[plane.origins], perimeters, count).astype(np.float64)
            return plane.origins[sides].astype(np.int32), edges, perimeters

        borders = self._periodic.borders()
        plane, extent = borders.plane, self._periodic.extent() + np.tile(self.box.periods, 2) * OUTWARDS / 64
        places = np.arange(len(plane.origins), dtype=np.int32)
        whole = as_region(np.where(closed, extent, bounds))
        _, edges, perimeters = plane.model.lengths(whole, places, len(places), False)
        homes, edges = plane.homes[self.slots()], edges[borders.chosen]
        perimeters = np.bincount(owners[self.slots()], perimeters[homes], count).astype(np.float64)
        if merged:
            left, right = owners[borders.sides].T
            inner = 2 * np.bincount(left, edges * (left == right), count)
            # A cell that has no outline left keeps only the rounding of this difference.
            perimeters = np.where(perimeters - inner > 1e-12 * inner, perimeters - inner, 0.0)
        return borders.sides, edges, perimeters
