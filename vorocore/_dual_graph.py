"""The core's own construction: the engine, behind the protocol."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from vorocore.engine._engine import Engine
from vorocore.engine._ordering import spatial_order
from vorocore.protocol import INFINITE, Borders, Construction, Floats, Ids, Kind, Point, Progress, SiteType


class DualGraph(Construction):
    def __init__(self, site_type: SiteType, use_filter: bool) -> None:
        self.site_type = site_type
        self.engine = Engine(site_type, site_type.filter() if use_filter else None)
        self._being_removed = INFINITE

    def _register(self) -> None:
        start = self.engine.registered()
        self.engine.register(start, centres(self.site_type, self.site_type.sites.values[start:]))

    def build(self, sites: Ids, progress: Progress | None) -> None:
        self._register()
        self.engine.build(np.ascontiguousarray(sites, dtype=np.int32), progress)

    def insert(self, site: int) -> None:
        if site == self._being_removed:  # that failed, and the predicates may fail again at once
            self.engine.restore(site)
        elif not self.engine.is_live(site):
            self._register()
            self.engine.insert(site)

    def remove(self, site: int) -> None:
        if self.engine.is_live(site):
            self._being_removed = site
            self.engine.remove(site)
            self._being_removed = INFINITE

    def hidden(self) -> Ids:
        return self.engine.hidden()

    def nearest(self, points: Floats, exact: Mapping[int, Point]) -> Ids:
        points = np.ascontiguousarray(points, dtype=np.float64)
        if len(points) == 1:
            return self.engine.nearest(points, dict(exact))
        order = spatial_order(points, False)
        place = np.argsort(order) if exact else order
        in_order = {int(place[row]): point for row, point in exact.items()}
        sites = np.empty(len(order), dtype=np.int32)
        sites[order] = self.engine.nearest(points.take(order, axis=0), in_order)
        return sites

    def borders(self) -> Borders:
        from vorocore.cells.borders import GraphBorders

        plain = GraphBorders(self.site_type, self.engine.faces(), *self.engine.edges())
        return self.site_type.borders(plain, plain.edges, self.engine.view())

    def neighbors(self, site: int) -> Sequence[int]:
        return self.site_type.neighbors(site, self.engine.view())

    def faults(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        from vorocore._validation import faults

        spare = DualGraph(self.site_type, False)
        spare._register()
        return faults(self.site_type, self.engine, spare.engine)

    def triangles(self) -> Ids:
        faces = self.engine.faces()
        return faces.compress(faces.min(axis=1, initial=0) >= 0, axis=0)

    def hull(self) -> Ids:
        ring = self.engine.view().edges_of(INFINITE)[::-1, 1]
        return ring if len(ring) else self.engine.visible()

    def counts(self) -> Mapping[str, tuple[int, int]]:
        return self.engine.counts()


def centres(kind: Kind, rows: Floats) -> Floats:
    return np.require(kind.centres(rows), np.float64, "A")
