"""Writing a diagram's cells as tables, map layers and pictures."""

import csv
import io
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from vorocore.cells.clip import ClipLike
from vorocore.diagram import Diagram
from vorocore.errors import InputError
from vorocore.io.reading import Table


class Report:
    """What the files say about a diagram, each part worked out once."""

    def __init__(self, diagram: Diagram, table: Table, clip: ClipLike, tolerance: float | None) -> None:
        self.diagram, self.table, self.clip, self.tolerance = diagram, table, clip, tolerance

    @cached_property
    def cells(self) -> NDArray[np.object_]:
        return self.diagram.cells(self.clip, self.tolerance)

    @cached_property
    def measures(self) -> dict[str, list[Any]]:
        count = len(self.diagram)
        return {
            "id": list(range(count)),
            "area": self.diagram.areas(self.clip).tolist(),
            "perimeter": shapely.length(self.cells).tolist(),
            "neighbors": np.bincount(self.diagram.neighbor_pairs().reshape(-1), minlength=count).tolist(),
            "hidden": np.isin(np.arange(count), self.diagram.hidden()).astype(int).tolist(),
        }


def _write_csv(report: Report, file: IO[bytes]) -> None:
    with io.TextIOWrapper(file, encoding="utf-8", newline="") as text:
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*report.measures, *map(_inert, report.table.header)])
        for *measures, fields in zip(*report.measures.values(), report.table.fields, strict=True):
            writer.writerow([*measures, *map(_inert, fields)])


def _inert(text: str) -> str:
    """Keep a spreadsheet from running users' text as a formula."""
    try:
        float(text)
    except ValueError:
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return text


def _write_geojson(report: Report, file: IO[bytes]) -> None:
    file.write(b'{"type": "FeatureCollection", "features": [')
    shapes = np.where(shapely.is_empty(report.cells), "null", shapely.to_geojson(report.cells))
    for index, (shape, *measures) in enumerate(zip(shapes, *report.measures.values(), strict=True)):
        properties = json.dumps(dict(zip(report.measures, measures, strict=True)))
        feature = f'{{"type": "Feature", "id": {index}, "properties": {properties}, "geometry": {shape}}}'
        file.write((",\n" if index else "\n").encode() + feature.encode())
    file.write(b"\n]}\n")


def _write_picture(form: str, report: Report, file: IO[bytes]) -> None:
    from vorocore.plot import save_picture

    save_picture(report.diagram, file, form, report.clip, report.tolerance)


_WRITERS: dict[str, Callable[[Report, IO[bytes]], None]] = {
    ".csv": _write_csv,
    ".geojson": _write_geojson,
    ".svg": partial(_write_picture, "svg"),
    ".png": partial(_write_picture, "png"),
}


def check_output(path: Path, source: Path) -> None:
    """Refuse before the work what would fail after it."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: the extension must be one of {', '.join(_WRITERS)}")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"cannot write {path}: {'it is a' if path.is_dir() else 'there is no such'} folder")
    if path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"cannot write {path}: it is the input")


def write(report: Report, path: Path) -> None:
    with replacing(path) as file:
        _WRITERS[path.suffix.lower()](report, file)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    path = path.resolve()
    draft = path.with_name(f".vorocore-{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
