"""The borders of a triangulated dual, with what the perturbation split merged again."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vorocore.cells._linking import components
from vorocore.protocol import Arcs, Floats, Ids, SiteType, Window


class GraphBorders:
    """The protocol's `Borders`. Faces that degenerate edges connect are one vertex."""

    def __init__(
        self, site_type: SiteType, faces: Ids, edges: Ids, ends: Ids, degenerate: NDArray[np.bool_]
    ) -> None:
        self._site_type, self._faces = site_type, faces
        self._merged = ends[degenerate]
        self.edges, self._ends = (
            (edges[~degenerate], ends[~degenerate]) if len(self._merged) else (edges, ends)
        )

    @property
    def sides(self) -> Ids:
        return self.edges[:, :2]

    def _places(self, origin: tuple[float, float]) -> tuple[Floats, NDArray[np.intp]]:
        """Each face's vertex, or NaN, and the face that stands for it."""
        finite = np.flatnonzero(self._faces.min(axis=1, initial=0) >= 0)
        places = np.full((len(self._faces), 3), np.nan)
        places[finite] = self._site_type.vertices(self._faces[finite], origin)
        groups = components(len(places), self._merged)
        if len(self._merged):
            # Rounding differs within a group. Choosing by value keeps the result canonical.
            members = np.unique(self._merged)
            members = members[np.lexsort(places[members].T[::-1])]
            roots, first = np.unique(groups[members], return_index=True)
            groups[members] = members[first][np.searchsorted(roots, groups[members])]
        return places[groups], groups

    @cached_property
    def _vertices(self) -> tuple[Floats, NDArray[np.intp]]:
        places, groups = self._places((0.0, 0.0))
        faces = np.flatnonzero((groups == np.arange(len(groups))) & ~np.isnan(places[:, 0]))
        faces = faces[np.lexsort(places[faces].T[::-1])]
        return places[faces], faces

    def vertices(self) -> Floats:
        return self._vertices[0]

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        a, b, c = self._faces[self._vertices[1][index]].tolist()
        return self._site_type.precise_vertex(a, b, c, bits)

    def arcs(self, window: Window) -> Arcs:
        places = np.ascontiguousarray(self._places(window.origin)[0][:, :2])
        starts, ends = places.take(self._ends[:, 0], axis=0), places.take(self._ends[:, 1], axis=0)
        arcs = self._site_type.arcs(self.edges, starts, ends, window)
        inside = np.abs(places - window.centre).max(axis=1) <= window.half_side
        first = np.flatnonzero(np.diff(arcs.edge, prepend=-1))
        last = np.flatnonzero(np.diff(arcs.edge, append=-1))
        for column, (chosen, points) in enumerate([(first, arcs.start), (last, arcs.end)]):
            faces = self._ends[arcs.edge[chosen], column]
            points[chosen[inside[faces]]] = places[faces[inside[faces]]]
        return arcs
