"""Well-known text. Shapely's reader would round the decimals that --exact must keep."""

import re
import reprlib
from typing import Any

from vorocore.errors import InputError
from vorocore.io._formats import FileFormat
from vorocore.io._geojson import MOST_NESTING, as_shape, too_deep
from vorocore.io._source import Source
from vorocore.io._table import Cells, Shape, Table

_FORMS = "POINT|LINESTRING|LINEARRING|POLYGON|MULTIPOINT|MULTILINESTRING|MULTIPOLYGON|GEOMETRYCOLLECTION"
START = re.compile(rf"\s*(?:SRID=\d+;\s*)?({_FORMS})\s*(?:ZM|Z|M)?\s*(?=\(|EMPTY)", re.IGNORECASE)
_TOKEN = re.compile(r"\s*([(),]|[^(),]*)")
_EMPTY = re.compile(r"\s*EMPTY", re.IGNORECASE)
_BETWEEN = re.compile(r"(?:[\s;,]+|#.*|```\w*)*+")


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.offset = text, 0

    def geometry(self, depth: int = 0) -> dict[str, Any]:
        """In the form of GeoJSON, with numbers as text."""
        if not (start := START.match(self.text, self.offset)):
            raise self._expected("a point, a line or a polygon in WKT")
        self.offset, form = start.end(), start[1].lower().replace("linearring", "linestring")
        if form == "geometrycollection":
            return {"type": form, "geometries": self._list(depth, of_geometries=True)}
        members = self._list(depth)
        if form == "point" and len(members) > 1:
            raise InputError("a POINT has one position, with a blank between x and y")
        if form.endswith("point"):  # in a MULTIPOINT, brackets round each point are optional
            members = [item[0] if len(item) == 1 and isinstance(item[0], list) else item for item in members]
        return {"type": form, "coordinates": members[0] if form == "point" and members else members}

    def _list(self, depth: int, of_geometries: bool = False) -> list[Any]:
        if depth > MOST_NESTING:
            raise too_deep()
        if empty := _EMPTY.match(self.text, self.offset):
            self.offset = empty.end()
            return []
        self._token()
        members: list[Any] = []
        while True:
            before = self.offset
            if of_geometries:
                members.append(self.geometry(depth + 1))
            elif (token := self._token()) == "(" or token.upper() == "EMPTY":
                self.offset = before
                members.append(self._list(depth + 1))
            elif 2 <= len(position := token.split()) <= 4:
                members.append(position)
            else:
                self.offset = before
                raise self._expected("a position")
            before = self.offset
            if (token := self._token()) == ")":
                return members
            if token != ",":
                self.offset = before
                raise self._expected("a comma or a closing bracket")

    def _token(self) -> str:
        match = _TOKEN.match(self.text, self.offset)
        assert match is not None
        self.offset = match.end()
        return match[1].rstrip()

    def _expected(self, what: str) -> InputError:
        rest = self.text[self.offset : self.offset + 40].strip()
        return InputError(f"expected {what}, and found {reprlib.repr(rest) if rest else 'the end'}")

    def is_at_end(self) -> bool:
        gap = _BETWEEN.match(self.text, self.offset)
        self.offset = gap.end() if gap else self.offset
        return self.offset == len(self.text)


def wkt_shape(text: str, exact: bool) -> Shape | None:
    parser = _Parser(text)
    shape = as_shape(parser.geometry(), exact)
    if not parser.is_at_end():
        raise InputError("there is more text after the geometry")
    return shape


def _read(source: Source) -> Table:
    parser, shapes, places = _Parser(source.text), [], []
    line, counted = 1, 0
    while not parser.is_at_end():
        line, counted = line + parser.text.count("\n", counted, parser.offset), parser.offset
        try:
            shapes.append(as_shape(parser.geometry(), source.exact))
        except InputError as error:
            raise InputError(f"line {line}: {error.reason}") from None
        places.append(line)
    return Table([], Cells([], places), shapes=shapes)


def _recognises(source: Source) -> bool:
    parser = _Parser(source.head)
    return not parser.is_at_end() and bool(START.match(parser.text, parser.offset))


WKT = FileFormat("WKT", _recognises, _read)
