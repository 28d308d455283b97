"""The areas of the true cells: that of the chords' polygon, plus the slivers between chords and arcs."""

import numpy as np

from vorocore.cells._compiled import add_areas
from vorocore.cells.conics import Conics, Mask, Points, as_points
from vorocore.cells.scene import Scene, View
from vorocore.protocol import Floats

_LARGEST_REMOTENESS = 1e6  # a cell's distance from the origin over its width; rounding grows with it
_MOST_ORIGINS = 32


def cell_areas(scene: Scene) -> Floats:
    if scene.nearest is None:
        return np.zeros(scene.cell_count)
    origin = scene.centre()
    areas, hubs, on_rim = _measured(scene, origin)
    # Small cells far from the origin are measured again from one of their own, cluster by cluster.
    remote = np.flatnonzero(_is_remote(areas, hubs) & ~on_rim)
    places = origin + hubs[remote]
    for _ in range(_MOST_ORIGINS):
        if len(remote) == 0:
            break
        origin = complex(np.sort(places)[len(places) // 2])
        again, hubs, _ = _measured(scene, origin)
        settled = ~_is_remote(again[remote], hubs[remote]) | (places == origin)
        areas[remote[settled]] = again[remote[settled]]
        remote, places = remote[~settled], places[~settled]
    return scene.summed(np.maximum(areas, 0))


def _measured(scene: Scene, origin: complex) -> tuple[Floats, Points, Mask]:
    """For each site: its cell's area, a point of it or NaN, and whether it reaches the region's boundary."""
    view = View(scene.by_site(), origin)
    parts, rim = view.measured()
    fans = np.full((len(scene.owners), 3), np.nan)
    fans[:, 0] = 0
    for conics, chosen in parts:
        add_areas(conics, chosen, view.cells, fans)
    stretches = Conics.straight(np.arange(len(rim.start)), rim.start, rim.end)
    add_areas(stretches, np.ones(len(rim.start), dtype=np.bool_), rim.cells, fans)
    on_rim = np.zeros(len(fans), dtype=np.bool_)
    on_rim[rim.cells[rim.cells >= 0]] = True
    return fans[:, 0] * view.unit * view.unit, as_points(fans[:, 1:]) * view.unit, on_rim


def _is_remote(areas: Floats, hubs: Points) -> Mask:
    return np.abs(hubs.real) + np.abs(hubs.imag) > _LARGEST_REMOTENESS * np.sqrt(np.abs(areas))
