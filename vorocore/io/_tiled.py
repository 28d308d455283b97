"""A `Result` that is computed tile by tile."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from vorocore._model import Model, Recipe
from vorocore.cells.clip import ClipLike
from vorocore.errors import InputError, UnsupportedError
from vorocore.io._dataset import Dataset
from vorocore.io._result import Result
from vorocore.protocol import Floats, Progress
from vorocore.tiles import tiled

if TYPE_CHECKING:
    from vorocore.plot import Layers


class TiledResult(Result):
    """`tiling` are keywords of `tiled`. `diagram` is then a `TiledDiagram`."""

    def __init__(
        self,
        dataset: Dataset,
        clip: ClipLike,
        tolerance: float | None,
        progress: Progress | None,
        options: Mapping[str, Any],
        tiling: Mapping[str, Any],
    ) -> None:
        self._tiling = dict(tiling)
        super().__init__(dataset, clip, tolerance, progress, options)

    def _build(self, progress: Progress | None) -> None:
        if "output" in self._tiling and (self._labels is not None or self.dataset.unit != 1):
            raise InputError(
                "a .parquet has a row for each site, so it cannot hold shapes or skipped rows: write a .csv"
            )
        if self._abutting is not None:
            self._tiling["cells"] = True
        settings = {"clip": self._clip, "tolerance": self._tolerance, **self._tiling, **self._options}
        self.diagram = tiled(self.dataset.kind, self.dataset.sites, progress=progress, **settings)  # type: ignore[assignment]

    def _ask(self, method: str, *arguments: Any) -> Any:
        return getattr(self.diagram, method)(labels=self._labels)

    def _layers(self) -> "Layers":
        from vorocore.plot import Layers, links_between

        options = {name: value for name, value in self._options.items() if name != "filter"}
        model = Model.of_sites_alone(Recipe.of(self.dataset.kind, options, True), self.dataset.sites)
        kind, ids, hidden = model.site_type, model.table.ids, self._ids("hidden").astype(np.int32)

        def balls() -> Floats:
            raise UnsupportedError("tiles keep no vertices, so there are no empty circles to draw")

        return Layers(
            self.cells,
            lambda _: (kind.outlines(np.delete(ids, hidden)), kind.outlines(hidden)),
            lambda: links_between(
                kind.bounds(ids), self.dataset.labels, len(self.dataset), self.neighbor_pairs
            ),
            balls,
        )
