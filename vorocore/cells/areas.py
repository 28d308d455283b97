"""The areas of the true cells: that of the chords' polygon, plus the slivers between chords and arcs."""

import numpy as np

from vorocore.cells._compiled import add_areas
from vorocore.cells.conics import Conics, Mask, Points
from vorocore.cells.scene import Scene, View
from vorocore.protocol import Floats

_LARGEST_REMOTENESS = 3e5  # a cell's distance from the origin over its size; rounding grows with it
_MOST_ORIGINS = 16
_MOST_STRAYS = 2  # a tiny cell among large ones gains little, since its sites are far from it


def cell_areas(scene: Scene) -> Floats:
    if scene.nearest is None:
        return np.zeros(scene.cell_count)
    areas, is_remote, hubs = _measured(scene, scene.centre())
    # Small cells far from the origin are measured again from one of their own, cluster by cluster.
    remote, strays = np.flatnonzero(is_remote), 0
    for _ in range(_MOST_ORIGINS):
        if len(remote) == 0 or strays == _MOST_STRAYS:
            break
        origin = complex(np.sort(hubs[remote])[len(remote) // 2])
        again, is_remote, _ = _measured(scene, origin)
        settled = ~is_remote[remote] | (hubs[remote] == origin)
        areas[remote[settled]] = again[remote[settled]]
        remote = remote[~settled]
        strays += int(settled.sum() < 4)
    return scene.summed(np.maximum(areas, 0))


def _measured(scene: Scene, origin: complex) -> tuple[Floats, Mask, Points]:
    """For each site: its cell's area, whether another origin would serve it better, and a point of it."""
    view = View(scene.by_site(), origin)
    parts, rim = view.measured()
    fans = np.tile([0, np.nan, np.nan, 0], (len(scene.owners), 1))
    for conics, chosen in parts:
        add_areas(conics, chosen, view.cells, fans)
    stretches = Conics.straight(np.arange(len(rim.start)), rim.start, rim.end)
    add_areas(stretches, np.ones(len(rim.start), dtype=np.bool_), rim.cells, fans)
    areas, x, y, reach = fans.T
    is_remote = np.abs(x) + np.abs(y) > _LARGEST_REMOTENESS * reach
    is_remote[rim.cells[rim.cells >= 0]] = False  # a corner of a large cell, most likely
    return areas * view.unit * view.unit, is_remote, origin + (x + 1j * y) * view.unit
