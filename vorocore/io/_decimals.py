"""Numbers as people spell them."""

import math
import numbers
import re
import reprlib
import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore._numbers import LARGEST, MOST_DIGITS
from vorocore.errors import InputError
from vorocore.io._table import Table
from vorocore.protocol import Floats

EXACT_INTEGERS = 2**53


def _spelling(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{separators}])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ", '’"), ",": _spelling(",", ". '’")}
_RATIO = re.compile(r"[+-]?\d+/0*[1-9]\d*", re.ASCII)
_NOT_PLAIN = re.compile(r"[^0-9eE+\-. ]")
_ALIKE = str.maketrans("23456789", "11111111")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "<na>"}


class LimitError(InputError):
    """A number that is too long or too large, which is no reason to skip its row."""


def _tidied(text: str) -> str:
    if not text.isascii():
        # Not NFKC as a whole, which would read 10² as 102.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
        text = text.replace("−", "-").replace("\ufeff", "")
    return text.partition(" #")[0].strip()


def plain(text: str, mark: str) -> str | None:
    """The number as Python spells it, given the decimal mark; None if it is none."""
    text = _tidied(text)
    if not (match := _SPELLINGS[mark].fullmatch(text)):
        return text if _RATIO.fullmatch(text) else None
    return (text.replace(match["group"], "") if match["group"] else text).replace(",", ".")


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return plain(cell, ".") is not None or plain(cell, ",") is not None
    return isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool) and cell == cell


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in _MISSING
    return cell is None or (isinstance(cell, float | np.floating) and math.isnan(cell))


def is_numeric(cells: Sequence[Any]) -> bool:
    """Whether most of what a column holds is numbers."""
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def number(text: str, exact: bool) -> float | Fraction:
    """From a `plain` spelling. Integers and ratios are always exact."""
    if len(text) > MOST_DIGITS:
        raise LimitError(f"has more than the limit of {MOST_DIGITS} digits")
    value = Fraction(text) if "/" in text else float(text)
    if not -LARGEST <= value <= LARGEST:
        raise LimitError(f"is larger in magnitude than the limit, {LARGEST:g}")
    if isinstance(value, Fraction):
        return float(value) if float(value) == value else value
    if exact and abs(int(text.lower().partition("e")[2] or 0)) > MOST_DIGITS:
        raise LimitError(f"has more than the limit of {MOST_DIGITS} digits")
    if exact or (abs(value) >= EXACT_INTEGERS and text.lstrip("+-").isdigit()):
        return Fraction(text)
    return value


def read_number(text: str, exact: bool = False) -> float | Fraction:
    """A decimal or a ratio in a file that a program wrote."""
    if "," in text or (spelling := plain(text, ".")) is None:
        raise InputError(f"{reprlib.repr(text)} is not a number")
    try:
        return number(spelling, exact)
    except LimitError as error:
        raise InputError(f"{reprlib.repr(text)} {error.reason}") from None


def as_array(values: Sequence[Any]) -> NDArray[Any]:
    """Doubles if they hold all the numbers, and else objects."""
    doubles = np.array(values, dtype=np.float64)
    if np.array_equal(objects := np.array(values, dtype=object), doubles.astype(object)):
        return doubles
    return objects


def column_numbers(table: Table, column: int, mark: str, exact: bool) -> tuple[NDArray[Any], dict[int, str]]:
    """A column's numbers, with zero in the rows that have none, and what is wrong with those."""
    cells, name = table.body().columns[column], table.names()[column]
    if (doubles := _plain_doubles(cells, mark, exact)) is not None:
        return doubles, {}
    values, faults = [], {}
    for row, cell in enumerate(cells.tolist() if isinstance(cells, np.ndarray) else cells):
        try:
            value = _cell_number(cell, mark, exact)
        except LimitError as error:
            raise InputError(f"{table.where([row])}: {name} {error.reason}") from None
        if value is None:
            is_blank = cell is None or (isinstance(cell, str) and not cell.strip())
            faults[row] = f"{name} is empty" if is_blank else f"{name} is {reprlib.repr(cell)}, not a number"
        values.append(value or 0.0)
    return as_array(values), faults


def _plain_doubles(cells: Sequence[Any], mark: str, exact: bool) -> NDArray[Any] | None:
    try:
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf" and cells.itemsize <= 8:
            doubles = cells.astype(np.float64)
        elif (
            exact
            or (joined := " ".join(cells)).count("," if mark == "." else ".")
            or _NOT_PLAIN.search(joined.replace(",", "."))
            or max(map(len, cells), default=0) > MOST_DIGITS
        ):
            return None
        else:
            doubles = np.array([float(cell.replace(",", ".")) for cell in cells])
    except (TypeError, ValueError):
        return None
    return doubles if (np.abs(doubles) < EXACT_INTEGERS).all() else None


def _cell_number(cell: Any, mark: str, exact: bool) -> float | Fraction | None:
    if isinstance(cell, str):
        return None if (spelling := plain(cell, mark)) is None else number(spelling, exact)
    if isinstance(cell, Decimal):
        return number(str(cell), True) if cell.is_finite() else None
    if not is_number(cell) or cell in (math.inf, -math.inf):
        return None
    value = cell if isinstance(cell, float) else Fraction(*np.asarray(cell).item().as_integer_ratio())
    if not -LARGEST <= value <= LARGEST:
        raise LimitError(f"is larger in magnitude than the limit, {LARGEST:g}")
    return value


class _Evidence:
    """The first cell, as (row, text), that shows each way of writing numbers."""

    def __init__(self, columns: Sequence[Sequence[Any]]) -> None:
        self.only: dict[str, tuple[int, str]] = {}  # a number under this decimal mark alone
        self.either: dict[str, tuple[int, str]] = {}  # like 1.234, by the mark that it has
        self.is_grouped = False
        self.beside_integers = False  # whether a column has 1.234 and the like beside many longer integers
        for cells in columns:
            if not (isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"):
                self._take(cells)

    def _take(self, cells: Sequence[Any]) -> None:
        texts = [cell if isinstance(cell, str) else "" for cell in cells]
        # Only the pattern of digits matters, and a column has few patterns.
        patterns = "\0".join(texts).translate(_ALIKE).split("\0")
        if len(patterns) != len(texts):
            patterns = [text.translate(_ALIKE) for text in texts]
        integers, largest = Counter[float](), 0.0
        for pattern, count in Counter(patterns).items():
            point, comma = plain(pattern, "."), plain(pattern, ",")
            if point == comma:
                integers[abs(float(point)) if point and "/" not in point else 0] += count
                continue
            found, mark = self.only, "." if point else ","
            if point and comma:
                found, mark = self.either, "." if "." in pattern else ","
                largest = max(largest, abs(float(point)))
            else:
                self.is_grouped |= ("," if point else ".") in pattern
            if mark not in found:
                found[mark] = (row := patterns.index(pattern)), texts[row]
        larger = sum(count for integer, count in integers.items() if integer > 4 * largest > 0)
        self.beside_integers |= 20 * larger > len(cells)


def shows_decimal_point(cells: Sequence[str]) -> bool:
    return "." in _Evidence([cells]).only


def decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """The mark that these columns are written with, or an error if that is in doubt."""
    body = table.body().columns
    seen = _Evidence([body[column] for column in columns])
    if len(seen.only) == 2:
        (first, point), (second, comma) = seen.only["."], seen.only[","]
        raise InputError(
            f"{table.where([first])} has {point!r} and {table.where([second])} has {comma!r}: "
            "decimal points and commas are mixed; make them alike, or choose with --decimal"
        )
    marks = set(seen.only)
    if not marks:
        wider = _Evidence(body if seen.either else [table.sample(c) for c in range(table.width)])
        marks = set(wider.only) if len(wider.only) == 1 else set()
        seen.is_grouped = wider.is_grouped
    if marks:
        mark = marks.pop()
        doubt = seen.either.get("," if mark == "." else ".")
        if doubt is None or seen.is_grouped or (mark == "." and table.delimiter == ","):
            return mark
    elif "," in seen.either:
        doubt = seen.either[","]
        if table.delimiter == ";" and "." not in seen.either:
            return ","
    elif table.delimiter == ";" and seen.beside_integers:
        doubt = seen.either["."]
    else:
        return "."
    row, text = doubt
    raise InputError(
        f"{table.where([row])}: {text!r} may have decimals or thousands; "
        "name the decimal mark with --decimal point or --decimal comma"
    )


def times(values: Floats, factor: Fraction) -> Floats:
    """Dividing by 1000 rounds once, and multiplying by 0.001 twice."""
    is_quotient = factor.numerator == 1 and factor.denominator < EXACT_INTEGERS
    return values / float(factor.denominator) if is_quotient else values * float(factor)
