"""Clip regions in files."""

from pathlib import Path

import shapely

from vorocore.cells.clip import Region, as_region
from vorocore.errors import InputError
from vorocore.io._abutting import filled
from vorocore.io._geojson import GEOJSON
from vorocore.io._headers import Vocabulary
from vorocore.io._sites import Request, with_shapes
from vorocore.io._source import Source
from vorocore.io._text import TextTable
from vorocore.io._wkt import WKT


def read_region(path: Path) -> Region:
    """All polygons of a file of GeoJSON or WKT, together."""
    try:
        source = Source.open(path, {})
        form = next((form for form in (GEOJSON, WKT) if form.recognises(source)), None)
        table = form.read(source) if form else with_shapes(TextTable(source, Vocabulary([])), Request())
        shapes = [filled(shape) for shape in table.shapes or [] if shape]
        if not len(polygons := shapely.get_parts(shapes)):
            raise InputError("there is no polygon in GeoJSON or WKT")
        return as_region(
            shapely.union_all(list(map(as_region, polygons))) if len(polygons) > 1 else polygons[0]
        )
    except InputError as error:
        raise InputError(f"--clip {path}: {error}") from None
