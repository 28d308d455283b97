"""GeoJSON, and geometries in its form."""

import json
import math
import re
import reprlib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from vorocore._numbers import LARGEST, MOST_DIGITS
from vorocore.errors import InputError
from vorocore.io._decimals import EXACT_INTEGERS, read_number
from vorocore.io._formats import FileFormat
from vorocore.io._source import Source
from vorocore.io._table import Cells, Chain, Shape, Table, check_width

MOST_NESTING = 64
_MOST_CELLS = 200_000_000
_BETWEEN = re.compile(r"(?:[\s\x1e]+|```\w*)*")  # GeoJSON sequences, and a fence round a pasted text


def as_shape(geometry: Any, exact: bool) -> Shape | None:
    """None for a geometry that is null or empty."""
    shape = _Parts(exact)
    shape.add(geometry, 0)
    return (
        Shape(shape.points, shape.lines, shape.polygons)
        if shape.points or shape.lines or shape.polygons
        else None
    )


class _Parts:
    def __init__(self, exact: bool) -> None:
        self._exact = exact
        self.points: list[tuple[Any, Any]] = []
        self.lines: list[Chain] = []
        self.polygons: list[list[Chain]] = []

    def add(self, geometry: Any, depth: int) -> None:
        if geometry is None:
            return
        if depth > MOST_NESTING:
            raise too_deep()
        form = _type(geometry)
        if form == "geometrycollection":
            for member in _listed(geometry.get("geometries")):
                self.add(member, depth + 1)
            return
        if form.removeprefix("multi") not in ("point", "linestring", "polygon"):
            found = f"the type {reprlib.repr(geometry.get('type'))}" if form else reprlib.repr(geometry)
            raise InputError(f"{found} is not a Feature, a point, a line or a polygon")
        coordinates = _listed(geometry.get("coordinates"))
        for part in coordinates if form.startswith("multi") else [coordinates]:
            if not _listed(part):
                continue
            if form.endswith("point"):
                self.points.append(self._point(part))
            elif form.endswith("linestring"):
                self.lines.append([self._point(point) for point in part])
            elif part[0]:
                self.polygons.append([self._ring(ring) for ring in part if ring])

    def _ring(self, ring: Any) -> Chain:
        points = [self._point(point) for point in _listed(ring)]
        if len(points) < 3:
            raise InputError(f"a polygon's ring needs three corners, and one is {reprlib.repr(ring)}")
        return points if points[0] == points[-1] else [*points, points[0]]

    def _point(self, point: Any) -> tuple[Any, Any]:
        if len(_listed(point)) < 2:
            raise InputError(f"the position {reprlib.repr(point)} lacks x or y")
        return self._number(point[0]), self._number(point[1])

    def _number(self, value: Any) -> Any:
        if isinstance(value, float) and abs(value) <= LARGEST:
            return value
        if type(value) is int and abs(value) < EXACT_INTEGERS:
            return float(value)
        if isinstance(value, float) and math.isfinite(value):
            value = repr(value)
        if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
            raise InputError(f"the coordinate {reprlib.repr(value)} is not a finite number")
        return read_number(str(value), self._exact)


def too_deep() -> InputError:
    return InputError(f"the nesting is deeper than the limit of {MOST_NESTING} levels")


def _type(value: Any) -> str:
    return str(value.get("type")).strip().lower() if isinstance(value, Mapping) else ""


def _listed(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        raise InputError(f"expected a list of coordinates or members, and found {reprlib.repr(value)}")
    return value


def _integer(text: str) -> int:
    if len(text) > MOST_DIGITS:
        raise InputError(f"a number has more than the limit of {MOST_DIGITS} digits")
    return int(text)


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for name, value in pairs:
            if value is not members[name] and value != members[name]:
                raise InputError(f"an object has two different members called {name!r}")
    return members


def _documents(source: Source) -> list[Any]:
    decoder = json.JSONDecoder(
        parse_float=Decimal if source.exact else None,
        parse_int=_integer,
        object_pairs_hook=_members,
        strict=False,
    )
    text, offset, documents = source.text, 0, []
    while (gap := _BETWEEN.match(text, offset)) and gap.end() < len(text):
        try:
            document, offset = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            advice = "; the cause may be a code page, which --encoding names" * bool(source.notes)
            place = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"{place}: this is not valid JSON: {error.msg}{advice}") from None
        except RecursionError:
            raise too_deep() from None
        except ArithmeticError:
            raise InputError(f"a number has more than the limit of {MOST_DIGITS} digits") from None
        documents += document if isinstance(document, list) else [document]
    return documents


def _check_nesting(value: Any, depth: int = 0) -> None:
    if isinstance(value, dict | list):
        if depth > MOST_NESTING:
            raise too_deep()
        for member in value.values() if isinstance(value, dict) else value:
            _check_nesting(member, depth + 1)


def _feature(item: Any, exact: bool) -> tuple[Shape | None, dict[str, Any]]:
    if _type(item) != "feature":
        if not isinstance(item, dict) or "type" not in item:
            raise InputError(f"{reprlib.repr(item)} is not GeoJSON: it has no member 'type'")
        return as_shape(item, exact), {}
    properties = item.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError(f"the properties are {reprlib.repr(properties)}, not an object")
    if "id" in item and properties.get("id", item) != item["id"]:
        properties = {"feature_id" if "id" in properties else "id": item["id"], **properties}
    _check_nesting(properties)
    return as_shape(item.get("geometry"), exact), properties


def _read(source: Source) -> Table:
    items, crs = [], None
    for document in _documents(source):
        if _type(document) == "featurecollection":
            if not isinstance(features := document.get("features"), list):
                raise InputError("the FeatureCollection has no list called 'features'")
            items += features
            _check_nesting(crs := document.get("crs", crs))
        else:
            items.append(document)
    shapes, records = [], []
    for index, item in enumerate(items):
        try:
            shape, properties = _feature(item, source.exact)
        except InputError as error:
            raise InputError(f"feature {index}: {error.reason}") from None
        shapes.append(shape)
        records.append(properties)
    names = list(dict.fromkeys(name for record in records for name in record))
    check_width(len(names))
    if len(names) * len(records) > _MOST_CELLS:
        raise InputError(f"features times property names are more than the limit, {_MOST_CELLS:,}")
    columns = [[record.get(name) for record in records] for name in names]
    return Table(names, Cells(columns, range(len(items))), "feature", shapes=shapes, crs=crs)


def _recognises(source: Source) -> bool:
    start = re.match(r'(```\w*)?[\s\x1e]*(\[\s*)?\{\s*["}]', source.head)
    return bool(start) or source.suffix in (".geojson", ".json", ".geojsonl")


GEOJSON = FileFormat("GeoJSON", _recognises, _read)
