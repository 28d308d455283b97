"""The topology of a torus or a cylinder, from the sites in the box and a halo of copies."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from vorocore._dual_graph import DualGraph
from vorocore._halo import NOWHERE, OUTWARDS, around, common, is_empty, near_any, reach, within
from vorocore._model import Recipe
from vorocore._numbers import Rows
from vorocore._site_table import SiteTable, _grown
from vorocore.errors import InputError, UnsupportedError
from vorocore.periodic.borders import PeriodicBorders
from vorocore.periodic.box import Box, Copies
from vorocore.periodic.plane import Plane
from vorocore.protocol import INFINITE, Construction, Floats, Ids, Kind, Point, Progress

# In mean distances between sites. Both only affect speed: the first halo is enough for random sites.
_CORE_MARGIN, _FIRST_HALO = 2.0, 4.0


class Periodic(Construction):
    """The sites of the table lie in the box.

    The plane of copies is proved right in two steps: in the *core*, a rectangle a little larger than the
    box, and then wherever the unshifted cells stick out of it. A change leaves that to the next query.
    """

    def __init__(self, recipe: Recipe, table: SiteTable, kind: Kind, box: Box) -> None:
        self._recipe, self._table, self._kind, self._box = recipe, table, kind, box
        self._present: set[int] = set()
        self._plane: Plane | None = None
        self._core_holds = self._all_holds = False
        self._spacing, self._core, self._frame = 0.0, box.bounds, box.bounds
        self._boxes = np.empty((0, 4))  # by slot: the reach of the unshifted cell within the frame
        self._beyond = np.empty(0, dtype=np.bool_)
        self._limits = np.empty((0, 4))  # by slot: what the cell cannot leave, whatever the other sites
        self._guessed_for = 0

    # Proving

    def plane(self) -> Plane:
        """One in which the unshifted sites have their true cells."""
        return self._plane if self._plane is not None and self._all_holds else self._prove(None)

    def _slots(self) -> Ids:
        return np.sort(np.fromiter(self._present, dtype=np.int32, count=len(self._present)))

    def _prove(self, progress: Progress | None) -> Plane:
        self._core_holds = self._all_holds = False
        box, slots = self._box, self._slots()
        bounds = np.tile(NOWHERE, (self._table.count, 1))
        bounds[slots] = self._kind.bounds(slots)
        self._lay_out(around(bounds), len(slots))
        # A site's own copies take all that lies more than half a period beyond its bounds.
        self._limits = np.where(
            box.is_periodic, bounds + np.tile(box.periods, 2) * OUTWARDS, np.inf * OUTWARDS
        )

        if self._plane is None or len(self._plane.copies) > 4 * len(self._plane.model.slots()):
            guess = (
                self._core + np.tile(np.minimum(_FIRST_HALO * self._spacing, box.periods / 2), 2) * OUTWARDS
            )
            self._rebuild(slots, self._guessed(bounds, guess), progress)
            self._guessed_for = len(slots)
        self._measure()
        if self._widen(slots, self._reaching(self._core)):
            self._measure()
        self._widen(slots, self._reaching_protrusions())
        self._core_holds = self._all_holds = True
        assert self._plane is not None
        return self._plane

    def _lay_out(self, extent: Floats, count: int) -> None:
        box = self._box
        extent = extent if count else np.where(box.is_periodic, box.bounds, 0.0)
        periods = np.where(box.periods > 0, box.periods, box.periods.max())
        sides = np.where(box.periods > 0, box.periods, extent[2:] - extent[:2])
        self._spacing = max(np.sqrt(sides).prod() / np.sqrt(max(count, 1)), sides.max() / max(count, 1))
        margin = np.minimum(_CORE_MARGIN * self._spacing, periods / 4)
        self._core = box.bounds + np.tile(margin, 2) * OUTWARDS
        self._frame = around(np.array([extent, np.where(box.is_periodic, box.bounds, extent)]))
        self._frame += np.tile(1.5 * periods, 2) * OUTWARDS

    def _guessed(self, bounds: Floats, region: Floats) -> Copies:
        """The copies that come near a region. Of a site that spans many periods, only a few."""
        with np.errstate(invalid="ignore"):
            middles = np.tile((bounds[:, :2] + bounds[:, 2:]) / 2, 2)
        spans = np.where(self._box.is_periodic, np.tile(self._box.periods, 2), np.inf) * OUTWARDS
        return self._box.copies_meeting(common(bounds, np.nan_to_num(middles) + spans), region)

    def _rebuild(self, slots: Ids, copies: Copies, progress: Progress | None) -> None:
        homes = np.column_stack([slots, np.zeros((len(slots), 2), dtype=np.int64)])
        copies = np.vstack([homes, _distinct_shifted(copies)])
        self._plane = Plane(self._recipe, self._table, self._box, copies, progress)

    def _widen(self, slots: Ids, needed: Copies) -> bool:
        assert self._plane is not None
        halo = self._plane.halo()
        wider = _distinct_shifted(np.vstack([halo, needed]))
        if len(wider) > len(halo):
            self._rebuild(slots, wider, None)
        return len(wider) > len(halo)

    def _measure(self) -> None:
        plane, limits = self._plane, self._limits
        assert plane is not None
        tolerance = min(self._spacing, self._box.periods[self._box.axes].min()) / 16
        found = reach(plane.model, self._frame, tolerance)
        places = np.flatnonzero(plane.is_home)
        slots = plane.origins[places]
        self._boxes, self._beyond = np.tile(NOWHERE, (len(limits), 1)), np.zeros(len(limits), dtype=np.bool_)
        self._boxes[slots] = common(found.boxes[places], limits[slots])
        self._beyond[slots] = found.beyond[places] & (len(self._box.axes) == 1)

    def _parts(self) -> tuple[Ids, Floats]:
        """Boxes that together hold all the unshifted cells, and the slot of each."""
        slots = [np.flatnonzero(~is_empty(self._boxes))]
        parts = [self._boxes[slots[0]]]
        far = np.flatnonzero(self._beyond)
        for side in np.flatnonzero(~self._box.is_periodic):
            outside = self._limits[far]
            outside[:, (side + 2) % 4] = self._frame[side]
            slots.append(far)
            parts.append(outside)
        return np.concatenate(slots).astype(np.int32), np.vstack(parts)

    def _reaching(self, region: Floats) -> Copies:
        slots, parts = self._parts()
        copies = self._box.copies_meeting(parts, region)
        copies[:, 0] = slots[copies[:, 0]]
        return copies

    def _reaching_protrusions(self) -> Copies:
        slots, parts = self._parts()
        protrusions = parts[~within(parts, self._core)]
        copies = self._box.copies_meeting(parts, around(protrusions) if len(protrusions) else self._core)
        copies = copies[(copies[:, 1] | copies[:, 2]) != 0]
        shifted = parts[copies[:, 0]] + self._box.offsets(copies[:, 1:])
        copies = copies.take(near_any(shifted, protrusions, self._frame), axis=0)
        return np.column_stack([slots[copies[:, 0]], copies[:, 1:]])

    def covering(self, region: Floats) -> Plane:
        """A plane that is right within a box."""
        plane = self.plane()
        if not self._present or within(region, self._core):
            return plane
        return Plane(self._recipe, self._table, self._box, np.unique(self._reaching(region), axis=0))

    def extent(self) -> Floats:
        """A box that holds the unshifted cells along the periodic axes."""
        self.plane()
        return around(np.vstack([self._parts()[1], self._core]))

    # Changes

    def build(self, sites: Ids, progress: Progress | None) -> None:
        self._present.update(sites.tolist())
        self._prove(progress)

    def insert(self, site: int) -> None:
        if site in self._present:
            return
        plane, core_held = self._plane, self._core_holds
        self._plane, self._core_holds, self._all_holds = None, False, False  # until this has succeeded
        self._present.add(site)
        bounds = self._kind.bounds(np.array([site], dtype=np.int32))
        if (
            plane is None
            or site != self._table.count - 1
            or not within(bounds[0], self._core)
            or self._is_outgrown()
        ):
            self._prove(None)  # at once, since the kind may refuse a copy
            return
        copies = self._box.copies_meeting(bounds, self._core)
        copies[:, 0] = site
        try:
            for copy in copies:
                plane.add(copy)
        except InputError:
            plane.drop(site)
            self._present.discard(site)
            self._plane, self._core_holds = plane, core_held
            raise
        holds = core_held and self._keep_core(plane, site, copies)
        self._plane, self._core_holds = plane, holds

    def _is_outgrown(self) -> bool:
        """Whether so many sites have come that the core's margin is needlessly wide."""
        return len(self._present) > 4 * self._guessed_for + 16

    def _keep_core(self, plane: Plane, site: int, placed: Copies) -> bool:
        """Prove the core again after an insertion, in constant time, if that is possible."""
        if len(self._box.axes) == 1 or not isinstance(plane.model.construction, DualGraph):
            return False
        self._boxes = _grown(self._boxes, site + 1)
        engine, home = plane.model.construction.engine, int(plane.homes[site])
        if not engine.is_visible(home):
            self._boxes[site] = NOWHERE
            return True
        # The new cell is a disc whose outline lies in the old cells of the sites round it.
        ring = engine.view().edges_of(home)[:, 1]
        others = plane.copies[ring]
        if len(ring) == 0 or INFINITE in ring or site in others[:, 0]:
            return False
        boxes = self._boxes[others[:, 0]] + self._box.offsets(others[:, 1:])
        if is_empty(boxes).any() or not within(boxes, self._core).all():
            return False
        self._boxes[site] = around(boxes)
        have = placed[:, 1:].tolist()
        for _, *shift in self._box.copies_meeting(self._boxes[site : site + 1], self._core).tolist():
            if shift not in have:
                plane.add(np.array([site, *shift]))
        return True

    def remove(self, site: int) -> None:
        if site not in self._present:
            return
        plane = self._plane
        self._plane, self._core_holds, self._all_holds = None, False, False
        self._present.discard(site)
        if plane is not None:
            plane.drop(site)
        self._plane = plane

    # Queries

    def hidden(self) -> Ids:
        plane = self.plane()
        return plane.at_home(plane.model.construction.hidden())

    def nearest_places(self, points: Rows) -> tuple[Plane, Rows, Ids]:
        """The points wrapped into the box, and the copy that is nearest to each."""
        plane = self._plane if self._plane is not None and self._core_holds else self.plane()
        points = self._box.wrapped(points, ("x", "y"))
        return plane, points, plane.model.nearest(points)

    def nearest(self, points: Floats, exact: Mapping[int, Point]) -> Ids:
        plane, _, places = self.nearest_places(Rows(points, dict(exact)))
        return plane.origins[places].astype(np.int32)

    def borders(self) -> PeriodicBorders:
        return PeriodicBorders(self.plane(), self._box, self._core)

    def neighbors(self, site: int) -> Sequence[int]:
        plane = self._plane
        if plane is None or not (self._core_holds and within(self._boxes[site], self._core)):
            plane = self.plane()
        others = plane.origins[list(plane.model.construction.neighbors(int(plane.homes[site])))]
        return [other for other in others.tolist() if other != site]

    def triangles(self) -> Ids:
        plane = self.plane()
        triangles = plane.model.construction.triangles()
        return plane.origins[triangles[plane.leads_at_home(triangles)]].astype(np.int32)

    def hull(self) -> Ids:
        if len(self._box.axes) == 1:
            raise UnsupportedError("a diagram that is periodic along one axis has two open ends, and no hull")
        return np.empty(0, dtype=np.int32)

    def approximate(self) -> Sequence[int]:
        plane = self._plane or self.plane()
        places = plane.model.construction.approximate()
        return plane.at_home(np.array(places, dtype=np.int32)).tolist() if len(places) else ()

    def faults(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        plane = self.plane()
        for message, places in plane.model.construction.faults():
            yield (
                message,
                tuple(INFINITE if place == INFINITE else int(plane.origins[place]) for place in places),
            )
        # Each edge of an unshifted cell must be seen from the unshifted cell on its other side too.
        sides = plane.model.borders().sides
        sides = np.vstack([sides, sides[:, ::-1]])
        here, there = plane.copies[sides[plane.is_home[sides[:, 0]]].T]
        seen = {tuple(row) for row in np.column_stack([here[:, 0], there]).tolist()}
        for a, b, x, y in seen:
            if (b, a, -x, -y) not in seen:
                yield "{} has the neighbour {} across the periodic boundary, but not the other way", (a, b)

    def counts(self) -> Mapping[str, tuple[int, int]]:
        return self.plane().model.construction.counts()


def _distinct_shifted(copies: Copies) -> Copies:
    return np.unique(copies[(copies[:, 1] | copies[:, 2]) != 0], axis=0)
