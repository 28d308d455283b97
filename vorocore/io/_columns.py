"""The input's own columns, on their way to the output."""

import json
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from vorocore._numbers import MOST_DIGITS
from vorocore.io._decimals import EXACT_INTEGERS, is_missing, plain
from vorocore.io._table import Table

_CODE = re.compile(r"[+-]?0\d|\+\d+$|.*/")  # such as 007, +4930123 and 3/4: digits that are names
_INTEGER = re.compile(r"-?\d+")
_SIMPLE = re.compile(r"(?:-?(?:0|[1-9]\d{0,14}+)(?:\.\d++)?+\n)*+", re.ASCII)


class Column:
    def __init__(self, cells: Sequence[Any], mark: str, is_typed: bool) -> None:
        self._cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
        self._mark, self._is_typed = mark, is_typed

    @cached_property
    def _spellings(self) -> Sequence[str] | None:
        """For a column of text that is all numbers: those with a decimal point, and "" where missing."""
        if self._is_typed or not all(isinstance(cell, str) for cell in self._cells):
            return None
        joined = "\n".join(self._cells) + "\n"
        if self._mark == "." and joined.count("\n") == len(self._cells) and _SIMPLE.fullmatch(joined):
            return self._cells
        spellings = []
        for cell in self._cells:
            spelling = "" if is_missing(cell) else plain(cell, self._mark)
            if spelling is None or _CODE.match(spelling) or len(spelling) > MOST_DIGITS:
                return None
            spellings.append(spelling)
        return spellings if any(spellings) else None

    @cached_property
    def texts(self) -> list[str]:
        """As the input has them, but for decimal commas and blanks round a cell."""
        if self._mark == "," and self._spellings is not None:
            return [
                spelling or cell.strip() for spelling, cell in zip(self._spellings, self._cells, strict=True)
            ]
        return [cell.strip(" ") if isinstance(cell, str) else _text(cell) for cell in self._cells]

    @cached_property
    def values(self) -> list[Any]:
        """What JSON can hold."""
        if self._spellings is not None:
            if all(not text or _INTEGER.fullmatch(text) for text in self._spellings):
                integers = [int(text) if text else None for text in self._spellings]
                if all(abs(integer or 0) < EXACT_INTEGERS for integer in integers):
                    return integers
            else:
                return [_value(float(text)) if text else None for text in self._spellings]
        if self._is_typed:
            return list(map(_value, self._cells))
        return [cell.strip(" ") or None if isinstance(cell, str) else _value(cell) for cell in self._cells]


def _value(cell: Any) -> Any:
    if isinstance(cell, Decimal | Fraction | float | np.floating):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, np.generic):
        return _value(cell.item())
    if isinstance(cell, dict):
        return {str(name): _value(member) for name, member in cell.items()}
    if isinstance(cell, list | tuple):
        return list(map(_value, cell))
    return cell if cell is None or isinstance(cell, str | int) else str(cell)


def _text(cell: Any) -> str:
    if isinstance(cell, dict | list | tuple):
        return json.dumps(_value(cell), ensure_ascii=False)
    if isinstance(cell, Fraction):
        return repr(float(cell)) if cell.denominator > 1 else str(cell)
    return "" if is_missing(cell) else str(cell)


def own_columns(table: Table, mark: str) -> dict[str, Column]:
    columns, is_typed = table.body().columns, table.noun in ("feature", "row")
    return {name: Column(cells, mark, is_typed) for name, cells in zip(table.names(), columns, strict=True)}
