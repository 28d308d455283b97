"""The lengths of the true edges within a clip region, and each cell's share of the region's boundary."""

from typing import NamedTuple

import numpy as np

from vorocore.cells._compiled import add_lengths
from vorocore.cells.scene import Scene, View
from vorocore.protocol import Floats


class Lengths(NamedTuple):
    edges: Floats
    """For each row of the borders' `sides`; zero between two sites of one cell."""
    perimeters: Floats


def measure(scene: Scene) -> Lengths:
    count, edges = scene.cell_count, np.zeros(len(scene.borders.sides))
    if scene.nearest is None:
        return Lengths(edges, np.zeros(count))
    view = View(scene, scene.centre())
    # An edge that runs along the region's boundary is part of it, and must not be counted twice.
    parts, rim = view.measured(open_region=True)
    for conics, chosen in parts:
        add_lengths(conics, chosen, edges)
    left, right = rim.cells.T
    stretches = np.abs(rim.end - rim.start) * np.sign(left - right)
    perimeters = np.bincount(np.maximum(left, right), stretches, count)
    perimeters = perimeters + np.bincount(view.cells.reshape(-1), edges.repeat(2), count)
    return Lengths(edges * view.unit, np.maximum(perimeters, 0.0) * view.unit)
