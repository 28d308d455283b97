"""A site table, a kind and its construction, kept in step. It speaks in slots; `Diagram` in ids."""

import inspect
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vorocore._dual_graph import DualGraph, centres
from vorocore._numbers import Rows, as_rows
from vorocore._site_table import SiteTable
from vorocore.engine._ordering import spatial_order
from vorocore.errors import ApproximationWarning, InputError, InvalidDiagramError, enumerated
from vorocore.protocol import INFINITE, Borders, Floats, Ids, Kind, Progress

if TYPE_CHECKING:
    from vorocore.cells.clip import ClipLike, Region
    from vorocore.cells.scene import Scene


class Recipe(NamedTuple):
    site_class: type[Kind]
    options: dict[str, Any]
    use_filter: bool

    @classmethod
    def of(cls, kind: str | type[Kind], options: dict[str, Any], use_filter: bool) -> "Recipe":
        from vorocore import plugins

        site_class = plugins.checked(kind) if isinstance(kind, type) else plugins.installed().site_type(kind)
        known = list(inspect.signature(site_class).parameters.values())[1:]
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known):
            names = [parameter.name for parameter in known]
            if unknown := [name for name in options if name not in names]:
                offer = f"its options are {', '.join(names)}" if names else "it has none"
                raise InputError(f"kind {site_class.kind!r} has no option {unknown[0]!r}: {offer}")
        return cls(site_class, options, use_filter)


class Model:
    def __init__(self, recipe: Recipe, *, warns: bool = True) -> None:
        self.table = SiteTable(len(recipe.site_class.columns))
        self.site_type = recipe.site_class(self.table, **recipe.options)
        self.site_type.use_filter = recipe.use_filter
        self.construction = self.site_type.construction(partial(DualGraph, use_filter=recipe.use_filter))
        self._warns = warns
        self.present = bytearray()  # for each slot
        self._borders: Borders | None = None

    @classmethod
    def of_sites_alone(cls, recipe: Recipe, sites: Any) -> "Model":
        """The kind knows the sites, with row numbers as slots, and no diagram is built on them."""
        model = cls(recipe)
        rows = as_rows(sites, model.site_type.columns)
        ids = np.arange(len(rows.values), dtype=np.int32)
        model.table.append(rows, ids, ids)
        model.site_type.added(0, len(ids))
        return model

    def build(self, rows: Rows, ids: Ids, progress: Progress | None) -> None:
        try:
            self.table.append(rows, ids, spatial_order(centres(self.site_type, rows.values), True))
            self.site_type.added(0, len(ids))
            self.construction.build(np.arange(len(ids), dtype=np.int32), progress)
        except InputError as error:
            raise self.in_ids(error) from None
        self.present = bytearray(b"\1") * len(ids)
        self._warn_beyond(0)

    def insert(self, row: Rows, site_id: int) -> None:
        """If this fails, `withdraw` undoes what it did."""
        self._borders = None
        slot, doubtful = self.table.count, len(self.construction.approximate())
        self.present[slot:] = b"\1"
        self.table.append_one(row, site_id)
        self.site_type.added(slot, slot + 1)
        self.construction.insert(slot)
        self._warn_beyond(doubtful)

    def _warn_beyond(self, known: int) -> None:
        if self._warns and len(slots := self.construction.approximate()) > known:
            sites = enumerated("site", tuple(sorted(self.table.ids[list(slots)].tolist())))
            message = f"the neighbours of {sites} are resolved only to a tolerance; approximate() lists them"
            warnings.warn(message, ApproximationWarning, stacklevel=4)

    def withdraw(self, slot: int) -> None:
        self.present[slot:] = b"\0"
        if slot < self.table.count:
            self.construction.remove(slot)
            self.site_type.removed(slot)

    def remove(self, slot: int) -> None:
        """If this fails, `restore` undoes what it did."""
        self._borders = None
        self.construction.remove(slot)
        self.present[slot] = False
        self.site_type.removed(slot)

    def restore(self, slot: int) -> None:
        self.present[slot] = True
        self.construction.insert(slot)

    def in_ids(self, error: InputError) -> InputError:
        """A plugin's error, with the user's rows in place of slots."""
        return type(error)(error.reason, self.table.ids[list(error.rows)].tolist())

    def slots(self) -> Ids:
        """Those of the sites that are present."""
        return np.flatnonzero(np.frombuffer(bytes(self.present), dtype=np.bool_)).astype(np.int32)

    def live(self) -> Ids:
        """The same in the order of their ids."""
        slots = self.slots()
        return slots[np.argsort(self.table.ids[slots])]

    def outlines(self, bounds: Any = None) -> tuple[Floats, Floats]:
        """Those of the visible sites, and those of the hidden ones: at least all within `bounds`."""
        hidden = self.construction.hidden()
        return self.site_type.outlines(np.setdiff1d(self.slots(), hidden)), self.site_type.outlines(hidden)

    def nearest(self, points: Rows) -> Ids:
        return self.construction.nearest(points.values, {row: (x, y) for row, (x, y) in points.exact.items()})

    def nearest_with_distances(self, points: Rows) -> tuple[Ids, Floats]:
        slots = self.nearest(points)
        return slots, self.site_type.distances(slots, points.values)

    def region(self, clip: "ClipLike") -> "Region":
        from vorocore.cells.clip import as_region, default_region

        return default_region(self.site_type.bounds(self.slots())) if clip is None else as_region(clip)

    def scene(self, clip: "ClipLike", owners: Ids, count: int) -> "Scene":
        """`owners` says which of `count` cells each slot counts towards."""
        from vorocore.cells.scene import Scene

        nearest = (lambda points: self.nearest(Rows(points, {}))) if 1 in self.present else None
        return Scene(self.borders(), owners, count, self.region(clip), nearest)

    def lengths(self, clip: "ClipLike", owners: Ids, count: int, merged: bool) -> tuple[Ids, Floats, Floats]:
        """The slots beside each edge, its length, and the perimeters. `merged` if `owners` are labels."""
        from vorocore.cells.lengths import measure

        lengths = measure(self.scene(clip, owners, count))
        return self.borders().sides, lengths.edges, lengths.perimeters

    def borders(self) -> Borders:
        if self._borders is None:
            self._borders = self.construction.borders()
        return self._borders

    def validate(self) -> None:
        for message, slots in self.construction.faults():
            names = ["∞" if slot == INFINITE else str(self.table.ids[slot]) for slot in slots]
            raise InvalidDiagramError(message.format(*names))
