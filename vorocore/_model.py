"""A site table, a site type and an engine, kept in step. It speaks in slots; `Diagram` in ids."""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from vorocore._numbers import Rows
from vorocore._site_table import SiteTable
from vorocore.engine._engine import Engine
from vorocore.engine._ordering import spatial_order
from vorocore.errors import InputError
from vorocore.protocol import Borders, Floats, Ids, SiteType

Progress: TypeAlias = Callable[[int, int], object]


class Model:
    def __init__(self, site_class: type[SiteType], options: dict[str, Any], use_filter: bool) -> None:
        known = list(inspect.signature(site_class).parameters.values())[1:]
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known):
            names = [parameter.name for parameter in known]
            if unknown := [name for name in options if name not in names]:
                offer = f"its options are {', '.join(names)}" if names else "it has none"
                raise InputError(f"kind {site_class.kind!r} has no option {unknown[0]!r}: {offer}")
        self.table = SiteTable(len(site_class.columns))
        self.site_type = site_class(self.table, **options)
        capsule = self.site_type.filter() if use_filter else None
        self.is_filtered = capsule is not None
        self.engine = Engine(self.site_type, capsule)
        self._borders: Borders | None = None

    def build(self, rows: Rows, ids: Ids, progress: Progress | None) -> None:
        try:
            centres = self.centres(rows.values)
            order = spatial_order(centres, True)
            self._register(rows, ids, order, centres.take(order, axis=0))
            self.engine.build(progress)
        except InputError as error:
            raise self.in_ids(error) from None

    def insert(self, row: Rows, site_id: int) -> None:
        """If this fails, `withdraw` undoes what it did."""
        self._borders = None
        slot, ids = self.table.count, np.array([site_id], dtype=np.int32)
        self._register(row, ids, np.zeros(1, dtype=np.int32), self.centres(row.values))
        self.engine.insert(slot)

    def withdraw(self, slot: int) -> None:
        if self.engine.is_live(slot):
            self.engine.remove(slot)
        if slot < self.table.count:
            self.site_type.removed(slot)

    def remove(self, slot: int) -> None:
        self._borders = None
        try:
            self.engine.remove(slot)
            self.site_type.removed(slot)
        except BaseException:
            self.engine.restore(slot)
            raise

    def centres(self, values: Floats) -> Floats:
        return np.ascontiguousarray(self.site_type.centres(values), dtype=np.float64)

    def _register(self, rows: Rows, ids: Ids, order: Ids, centres: Floats) -> None:
        start = self.table.count
        self.table.append(rows, ids, order)
        self.site_type.added(start, self.table.count)
        self.engine.register(start, centres)

    def in_ids(self, error: InputError) -> InputError:
        """A plugin's error, with the user's rows in place of slots."""
        return type(error)(error.reason, self.table.ids[list(error.rows)].tolist())

    def live(self) -> Ids:
        """The slots of the sites that are present, in the order of their ids."""
        slots = np.concatenate([self.engine.visible(), self.engine.hidden()])
        return slots[np.argsort(self.table.ids[slots])]

    def nearest(self, points: Rows) -> Ids:
        order = spatial_order(points.values, False)
        exact = {}
        if points.exact:
            place = np.argsort(order)
            exact = {int(place[row]): (x, y) for row, (x, y) in points.exact.items()}
        slots = np.empty(len(order), dtype=np.int32)
        slots[order] = self.engine.nearest(points.values.take(order, axis=0), exact)
        return slots

    def borders(self) -> Borders:
        from vorocore.cells.borders import GraphBorders

        if self._borders is None:
            plain = GraphBorders(self.site_type, self.engine.faces(), *self.engine.edges())
            self._borders = self.site_type.borders(plain, plain.edges, self.engine.view())
        return self._borders
