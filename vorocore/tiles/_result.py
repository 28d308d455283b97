"""The results of a tiled run."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from vorocore.errors import InputError, UnsupportedError
from vorocore.protocol import Floats
from vorocore.tiles._mail import Integers, groups


class TiledDiagram:
    """Methods of `Diagram`, for the run's clip region. Each loads whole columns of `dataset`."""

    def __init__(self, kind: str, dataset: Any, size: int, hidden_count: int, pair_count: int) -> None:
        self.kind, self._size = kind, size
        self.dataset = dataset
        """A `pyarrow.dataset.Dataset` with a row for each site, in input order."""
        self.hidden_count, self.pair_count = hidden_count, pair_count

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"<TiledDiagram of kind {self.kind!r} with {len(self)} sites>"

    def _column(self, name: str) -> NDArray[Any]:
        return np.array(self.dataset.to_table([name])[name].to_numpy())

    def _flat(self, name: str, form: type) -> NDArray[Any]:
        chunks = self.dataset.to_table([name])[name].chunks
        return np.concatenate([np.empty(0, form), *(chunk.flatten().to_numpy() for chunk in chunks)])

    def _labels(self, labels: ArrayLike) -> Integers:
        array = np.asarray(labels)
        if array.shape != (len(self),) or (array.size and array.dtype.kind not in "iu"):
            raise InputError(f"labels must be {len(self)} integers, one for each id")
        if (wrong := (array < 0) | (array >= 2**31)).any():
            raise InputError(f"a label must be from 0 to {2**31 - 1:,}", np.flatnonzero(wrong))
        return array.astype(np.int64)

    def _sides(self, labels: ArrayLike | None) -> tuple[Integers, Integers]:
        """The two cells of each entry of the lists of neighbours."""
        site, other = (
            np.arange(len(self)).repeat(self._column("neighbors")),
            self._flat("neighbor_ids", np.int64),
        )
        if labels is None:
            return site, other
        owners = self._labels(labels)
        return owners[site], owners[other]

    def hidden(self) -> Integers:
        return np.flatnonzero(self._column("hidden")).astype(np.int64)

    def approximate(self) -> Integers:
        return np.flatnonzero(self._column("approximate")).astype(np.int64)

    def areas(self, *, labels: ArrayLike | None = None) -> Floats:
        areas = self._column("area")
        return areas if labels is None else np.bincount(self._labels(labels), areas).astype(np.float64)

    def perimeters(self, *, labels: ArrayLike | None = None) -> Floats:
        if labels is None:
            return self._column("perimeter")
        (cell, other), whole = (
            self._sides(labels),
            np.bincount(self._labels(labels), self._column("perimeter")),
        )
        inner = np.bincount(cell, self._flat("shared_lengths", np.float64) * (cell == other), len(whole))
        return np.array(np.maximum(whole - inner, 0), dtype=np.float64)

    def neighbor_pairs(self, *, labels: ArrayLike | None = None) -> Integers:
        cell, other = self._sides(labels)
        pairs = np.column_stack([cell[cell < other], other[cell < other]])
        return pairs if labels is None else np.unique(pairs, axis=0)

    def shared_lengths(self, *, labels: ArrayLike | None = None) -> Floats:
        cell, other = self._sides(labels)
        lengths: Floats = self._flat("shared_lengths", np.float64)[cell < other]
        if labels is None:
            return lengths
        pair = np.unique((cell << 32 | other)[cell < other], return_inverse=True)[1]
        return np.bincount(pair, lengths).astype(np.float64)

    def cells(self, *, labels: ArrayLike | None = None) -> NDArray[np.object_]:
        if "geometry" not in self.dataset.schema.names:
            raise UnsupportedError("this run did not draw cells: pass cells=True")
        cells: NDArray[np.object_] = shapely.from_wkb(self._column("geometry"))
        if labels is None:
            return cells
        owners = self._labels(labels)
        merged = np.full(owners.max(initial=-1) + 1, shapely.Polygon(), dtype=object)
        for label, rows in groups(owners):
            if len(parts := cells[rows][~shapely.is_empty(cells[rows])]):
                merged[label] = shapely.orient_polygons(shapely.union_all(parts))
        return merged
