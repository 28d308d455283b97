"""The borders of a triangulated dual, with what the perturbation split merged again."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vorocore.cells._compiled import components, finite_faces, least_rows, pin, places_of
from vorocore.cells.conics import Indices
from vorocore.protocol import Arcs, Floats, Ids, SiteType, Window

_VERTEX_ERROR = 1e-13  # to be expected of `SiteType.vertices`, as a share of the distance to the sites


class GraphBorders:
    """The protocol's `Borders`. Faces that degenerate edges connect are one vertex."""

    def __init__(
        self, site_type: SiteType, faces: Ids, edges: Ids, ends: Ids, degenerate: NDArray[np.bool_]
    ) -> None:
        self._site_type, self._faces = site_type, faces
        self.edges, self._ends, self._merged = edges, ends, ends[:0]
        if degenerate.any():
            self._merged = ends.compress(degenerate, axis=0)
            self.edges, self._ends = edges.compress(~degenerate, axis=0), ends.compress(~degenerate, axis=0)

    @property
    def sides(self) -> Ids:
        return self.edges[:, :2]

    def _places(self, origin: tuple[float, float]) -> tuple[Ids, Floats, Ids]:
        """The finite faces, their vertices, and the row of those that stands for each face, or -1."""
        triples, rows = finite_faces(self._faces)
        places = np.asarray(self._site_type.vertices(triples, origin), dtype=np.float64).reshape(
            len(triples), 3
        )
        if len(self._merged):
            # Rounding differs within a group. Choosing by value keeps the result canonical.
            rows = least_rows(places, rows, components(len(rows), self._merged))
        return triples, places, rows

    @cached_property
    def _vertices(self) -> tuple[Floats, Ids]:
        triples, places, rows = self._places((0.0, 0.0))
        chosen = _used(rows, len(places))
        chosen = chosen[np.lexsort(places[chosen].T[::-1])]
        return places[chosen], triples[chosen]

    def vertices(self) -> Floats:
        return self._vertices[0]

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        a, b, c = self._vertices[1][index].tolist()
        return self._site_type.precise_vertex(a, b, c, bits)

    def arcs(self, window: Window) -> Arcs:
        triples, places, rows = self._places(window.origin)
        self._sharpen(triples, places, rows, window)
        starts, ends = places_of(places, rows, self._ends[:, 0]), places_of(places, rows, self._ends[:, 1])
        arcs = self._site_type.arcs(self.edges, starts, ends, window)
        edge = np.ascontiguousarray(arcs.edge, dtype=np.intp)
        start, end = (np.require(points, np.float64, ["C", "W"]) for points in (arcs.start, arcs.end))
        if start.shape == end.shape == (len(edge), 2):  # or else the view reports it
            pin(edge, start, end, starts, ends, window)
        return arcs._replace(start=start, end=end)

    def _sharpen(self, triples: Ids, places: Floats, rows: Ids, window: Window) -> None:
        """Work out again the vertices in a window that is small for its distance from their sites."""
        centres = self._site_type.centres(self._site_type.sites.values)
        x, y = (window.origin[axis] + window.centre[axis] for axis in range(2))
        if len(places) == 0 or _VERTEX_ERROR * max(_reach(centres[:, 0], x), _reach(centres[:, 1], y)) < (
            window.tolerance
        ):
            return
        chosen = _used(rows, len(places))
        errors = _VERTEX_ERROR * np.abs(centres[triples[chosen]] - (x, y)).max(axis=(1, 2))
        offsets = np.abs(places[chosen, :2] - window.centre).max(axis=1)
        doubtful = (errors > window.tolerance) & (offsets < window.half_side + 100 * errors)
        for row, error in zip(chosen[doubtful].tolist(), errors[doubtful].tolist(), strict=True):
            bits = 110 + math.frexp(error + abs(x) + abs(y))[1] - math.frexp(window.half_side)[1]
            a, b, c = triples[row].tolist()
            vertex = self._site_type.precise_vertex(a, b, c, max(bits, 110))
            places[row, :2] = [float(vertex[axis] - Fraction(window.origin[axis])) for axis in range(2)]


def _used(rows: Ids, count: int) -> Indices:
    used = np.zeros(count + 1, dtype=np.bool_)
    used[rows] = True
    return np.flatnonzero(used[:-1])


def _reach(values: Floats, middle: float) -> float:
    return float(max(values.max() - middle, middle - values.min()))
