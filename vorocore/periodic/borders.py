"""Each edge and each vertex of a torus or a cylinder, once."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vorocore.periodic.box import Box
from vorocore.periodic.plane import Plane
from vorocore.protocol import Arcs, Floats, Ids, Window


class PeriodicBorders:
    """The protocol's `Borders`. An edge can have the same site on both sides, and can leave the box."""

    def __init__(self, plane: Plane, box: Box, core: Floats) -> None:
        self.plane, self._box, self._core = plane, box, core
        self._plain = plane.model.borders()
        self.chosen = plane.leads_at_home(self._plain.sides)
        """Which of the plane's edges these are."""
        self._sides = plane.origins[self._plain.sides[self.chosen]].astype(np.int32)

    @property
    def sides(self) -> Ids:
        return self._sides

    def arcs(self, window: Window) -> Arcs:
        arcs = self._plain.arcs(window)
        arcs = Arcs._make(column[self.chosen[arcs.edge]] for column in arcs)
        return arcs._replace(edge=(np.cumsum(self.chosen) - 1)[arcs.edge])

    @cached_property
    def _vertices(self) -> tuple[Floats, NDArray[np.intp], NDArray[np.int64]]:
        """The rows, their indices in the plane, and the shifts that took them into the box."""
        rows = self._plain.vertices()
        kept = np.ones(len(rows), dtype=np.bool_)
        shifts = np.zeros((len(rows), 2), dtype=np.int64)
        wrapped = rows.copy()
        for axis in self._box.axes:
            low, high, period = self._box.bounds[axis], self._box.bounds[axis + 2], self._box.periods[axis]
            # Vertices often lie on the box's side, where rounding would double or lose them. So one
            # period is cut out through the widest gap between those near it.
            values = rows[:, axis]
            near = np.sort(values[(self._core[axis] < values) & (values < low)])
            near = np.concatenate([[self._core[axis]], near, [low]])
            widest = np.diff(near).argmax()
            cut = (near[widest] + near[widest + 1]) / 2
            kept &= (cut < values) & (values < cut + period)
            shifts[:, axis] = (values < low) & (values + period < high)
            wrapped[:, axis] = np.maximum(values + period * shifts[:, axis], low)
        indices = np.flatnonzero(kept)
        indices = indices[np.lexsort(wrapped[indices].T[::-1])]
        return wrapped[indices], indices, shifts[indices]

    def vertices(self) -> Floats:
        return self._vertices[0]

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        _, indices, shifts = self._vertices
        x, y, distance = self._plain.precise_vertex(int(indices[index]), bits + 2)
        across, up = shifts[index].tolist()
        return x + across * self._box.exact_periods[0], y + up * self._box.exact_periods[1], distance
