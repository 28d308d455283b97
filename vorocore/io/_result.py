"""A dataset's diagram, with a cell for each row of the input."""

import os
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells.clip import ClipLike, as_region
from vorocore.diagram import Diagram
from vorocore.errors import InputError
from vorocore.io._abutting import Shares, abutting, reassigned
from vorocore.io._dataset import Dataset
from vorocore.io._decimals import times
from vorocore.io._matching import need_column
from vorocore.protocol import Floats, Progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from vorocore.plot import Layers

MEASURES = ("id", "area", "perimeter", "neighbors", "hidden")
_Integers = NDArray[np.int64]


class Result:
    """What `Dataset.build` returns. Arrays have an entry for each row, NaN or empty for a skipped one."""

    def __init__(
        self,
        dataset: Dataset,
        clip: ClipLike,
        tolerance: float | None,
        progress: Progress | None,
        options: Mapping[str, Any],
    ) -> None:
        self.dataset, self._unit = dataset, float(dataset.unit)
        self._options = dict(options)
        periodic, box = self._options.pop("periodic", None), dataset._box
        if box is not None and "periodic" not in options and any(box.periodic):
            if box.refusal:
                raise InputError(box.refusal)
            periodic = [end if box.periodic[place % 2] else None for place, end in enumerate(box.bounds)]
        # A file's box is the default region, unless another box is periodic or all its sides are joined.
        is_own = box is not None and not box.refusal and options.get("periodic") is None
        if box is not None and is_own and clip is None and (periodic is None or None in periodic):
            clip = box.bounds
        if periodic is not None:
            in_units = (end and Fraction(str(end)) / dataset.unit for end in periodic)
            self._options["periodic"] = periodic if dataset.unit == 1 else tuple(in_units)
        self._clip = None if clip is None else _scaled(as_region(clip), 1 / dataset.unit)
        if tolerance is not None and not 0 < tolerance < np.inf:
            raise InputError(f"tolerance must be a positive number, not {tolerance!r}")
        self._tolerance = tolerance and tolerance / self._unit
        self._labels = None if np.array_equal(dataset.labels, np.arange(len(dataset))) else dataset.labels
        if periodic is not None and self._abutting is not None:
            raise InputError("polygons that share sides cannot be put into a periodic box")
        try:
            self._build(progress)
        except InputError as error:
            raise dataset._located(error) from None

    def _build(self, progress: Progress | None) -> None:
        self.diagram = Diagram(self.dataset.kind, self.dataset.sites, progress=progress, **self._options)

    def __repr__(self) -> str:
        return f"<Result of kind {self.dataset.kind!r} with {len(self.dataset)} rows>"

    def _ask(self, method: str, *arguments: Any) -> Any:
        """A method of the diagram that takes the clip region and labels."""
        return getattr(self.diagram, method)(self._clip, *arguments, labels=self._labels)

    def _ids(self, method: str, **keywords: Any) -> _Integers:
        result: _Integers = getattr(self.diagram, method)(**keywords)
        return result

    def _by_row(self, values: NDArray[Any], filler: Any) -> NDArray[Any]:
        result = np.full(len(self.dataset), filler, dtype=values.dtype)
        result[: len(values)] = values
        result[self._skipped] = filler
        return result

    @cached_property
    def _skipped(self) -> NDArray[np.bool_]:
        result: NDArray[np.bool_] = np.bincount(self.dataset.labels, minlength=len(self.dataset)) == 0
        return result

    @cached_property
    def _abutting(self) -> NDArray[np.object_] | None:
        """The polygons that share sides, which the diagram of their outlines cannot tell apart."""
        table = self.dataset._origin.table
        if table.shapes is None or table.is_merged:
            return None
        rows = zip(self.dataset.ids.tolist(), self._skipped, strict=True)
        return abutting([None if skipped else table.shapes[row] for row, skipped in rows])

    @cached_property
    def _shares(self) -> Shares | None:
        if self._abutting is None:
            return None
        return reassigned(
            self._by_row(self._ask("cells", self._tolerance), shapely.Polygon()), self._abutting
        )

    @cached_property
    def cells(self) -> NDArray[np.object_]:
        """Shapely polygons."""
        return self._cells(self._tolerance)

    def _cells(self, tolerance: float | None) -> NDArray[np.object_]:
        cells = (
            self._shares.cells
            if self._shares
            else self._by_row(self._ask("cells", tolerance), shapely.Polygon())
        )
        result: NDArray[np.object_] = _scaled(cells, self.dataset.unit)
        return result

    @cached_property
    def areas(self) -> Floats:
        areas = shapely.area(self._shares.cells) if self._shares else self._ask("areas")
        return times(self._by_row(areas, np.nan), self.dataset.unit**2)

    @cached_property
    def perimeters(self) -> Floats:
        lengths = shapely.length(self._shares.cells) if self._shares else self._ask("perimeters")
        return times(self._by_row(lengths, np.nan), self.dataset.unit)

    @cached_property
    def neighbor_pairs(self) -> _Integers:
        """Sorted (m, 2) rows whose cells share an edge, within the clip region or not."""
        if not self._shares:
            return self._ids("neighbor_pairs", labels=self._labels)
        return self._shares.pairs

    @cached_property
    def shared_lengths(self) -> Floats:
        """For each pair, the length of its edges within the clip region."""
        return times(self._shares.lengths if self._shares else self._ask("shared_lengths"), self.dataset.unit)

    @cached_property
    def hidden(self) -> _Integers:
        """The rows whose sites are all hidden."""
        shown = np.bincount(np.delete(self.dataset.labels, self._ids("hidden")), minlength=len(self.dataset))
        if self._shares:
            shown += ~shapely.is_empty(self._shares.cells)
        return np.flatnonzero((shown == 0) & ~self._skipped)

    def _measure(self, name: str) -> list[Any]:
        """One of MEASURES, with None for the rows that were skipped."""
        if name == "id":
            return list(self.dataset.ids.tolist())
        if name in ("area", "perimeter"):
            array: NDArray[Any] = self.areas if name == "area" else self.perimeters
        else:
            rows = self.neighbor_pairs.reshape(-1) if name == "neighbors" else self.hidden
            array = np.bincount(rows, minlength=len(self.dataset))
        values: list[Any] = array.tolist()
        for row in np.flatnonzero(self._skipped):
            values[row] = None
        return values

    def _properties(self) -> Iterator[dict[str, Any]]:
        names = [*MEASURES, *output_names(list(self.dataset.columns))]
        for row in zip(*map(self._measure, MEASURES), *self.dataset.columns.values(), strict=True):
            yield dict(zip(names, row, strict=True))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """For `GeoDataFrame.from_features`."""
        shapes = [
            None if cell.is_empty else cell.__geo_interface__ for cell in shapely.orient_polygons(self.cells)
        ]
        features = [
            {"type": "Feature", "id": properties["id"], "properties": properties, "geometry": shape}
            for properties, shape in zip(self._properties(), shapes, strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}

    def plot(self, ax: "Axes | None" = None, *, color: Any = "area", **style: Any) -> "Axes":
        """As `Diagram.plot`. `color` may also name one of the input's columns, or of the output's."""
        from vorocore.plot import checked_style, paint

        sites = self.dataset._origin.sites
        style.setdefault("y_down", sites.convention is not None and sites.convention.y_down)
        unit = sites.length_unit or self.dataset._origin.table.unit_name * (
            not self.dataset._origin.request.scales
        )
        if isinstance(color, str):
            name, color = self._coloured_by(color)
            suffix = {"area": f" ({unit}²)", "perimeter": f" ({unit})"}.get(name, "") if unit else ""
            style.setdefault("label", name + suffix)
        options = checked_style({**style, "color": color})
        return paint(self._layers()._replace(unit=self._unit, unit_name=unit), options, ax)

    def _coloured_by(self, name: str) -> tuple[str, list[Any]]:
        if name in MEASURES:
            return name, self._measure(name)
        name = own_column(self.dataset, name)
        column = self.dataset._origin.columns[name].values
        return output_names([name])[0], [column[row] for row in self.dataset.ids.tolist()]

    def _layers(self) -> "Layers":
        from vorocore.plot import layers_of, picture_tolerance

        coarse = picture_tolerance(self.diagram, self._clip)
        cells = self.cells if self._tolerance or not coarse else self._cells(coarse)
        return layers_of(self.diagram, cells, self._labels, self._shares.pairs if self._shares else None)

    def write(self, path: str | os.PathLike[str], **style: Any) -> None:
        """Write the form that the extension names. Keywords are those of `plot`, and `dpi`."""
        from vorocore.io.writing import write_one

        write_one(self, Path(path), False, style)

    def write_neighbors(self, path: str | os.PathLike[str]) -> None:
        """Write a table of the pairs and the lengths of their shared edges."""
        from vorocore.io.writing import write_one

        write_one(self, Path(path), True, {})


def own_column(dataset: Dataset, name: str) -> str:
    """The input's column that a name means, which may be its name in the output."""
    table = dataset._origin.table
    names = table.names()
    renamed = dict(zip(output_names(names), names, strict=True))
    return renamed[name] if name in renamed else names[need_column(table, name, "--color")]


def output_names(names: Sequence[str]) -> list[str]:
    """The input's columns keep their names, except where the output has taken them."""
    reserved = {*MEASURES, "geometry"}
    taken, result = reserved | set(names), []
    for name in names:
        if name in reserved:
            while name in taken:
                name = f"input_{name}"
            taken.add(name)
        result.append(name)
    return result


def _scaled(shapes: Any, factor: Fraction) -> Any:
    return shapes if factor == 1 else shapely.transform(shapes, lambda points: times(points, factor))
