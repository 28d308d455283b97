"""Turning what users pass into rows of exact numbers."""

import math
import numbers
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError

LARGEST = 1e150  # so that squared distances and areas are doubles
MOST_DIGITS = 2000
MOST_ROWS = 100_000_000  # so that edges have 32-bit indices
_LONGEST = 10**MOST_DIGITS


class Rows(NamedTuple):
    """Rows of doubles, and the true numbers of those rows that doubles do not hold."""

    values: NDArray[np.float64]
    exact: dict[int, tuple[Fraction, ...]]


def as_rows(data: Any, columns: Sequence[str]) -> Rows:
    """Check an array-like of numbers. The result may share memory with it."""
    if isinstance(data, Iterator):
        data = list(data)
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(data.mask, np.array(None), data.data) if np.ma.is_masked(data) else data.data
    try:
        array = np.asarray(data)
    except ValueError:  # rows of several lengths
        return _row_by_row(data, columns)
    if array.ndim == 0 or (array.ndim == 1 and array.size > 1 and array.dtype.kind != "O"):
        raise InputError(f"expected rows of {_described(columns)}, and got {reprlib.repr(data)}")
    if len(array) == 0:
        return Rows(np.empty((0, len(columns))), {})
    if len(array) > MOST_ROWS:
        raise InputError(f"there are {len(array):,} rows, and the limit is {MOST_ROWS:,}")
    if array.dtype.kind not in "biuf" or array.dtype.itemsize > 8 or array.shape[1:] != (len(columns),):
        return _row_by_row(_as_objects(data), columns)
    values = np.ascontiguousarray(array, dtype=np.float64)
    if max(-values.min(), values.max()) < 2**53:  # false for NaN
        return Rows(values, {})
    if not (good := np.abs(values) <= LARGEST).all():
        rows, places = np.nonzero(~good)
        raise InputError(_out_of_range(columns[places[0]], values[rows[0], places[0]]), rows[:1])
    if isinstance(data, np.ndarray) and array.dtype.kind == "f":
        return Rows(values, {})
    return _row_by_row(_as_objects(data), columns)  # large integers may have been rounded


def as_row(data: Any, columns: Sequence[str]) -> Rows:
    """The same for one row, and quick for plain floats and small integers."""
    row = data.tolist() if type(data) is np.ndarray and data.dtype.kind == "f" else data
    is_plain = type(row) in (list, tuple) and len(row) == len(columns)
    if is_plain and all(isinstance(value, int | float) and -(2**53) < value < 2**53 for value in row):
        return Rows(np.array([row], dtype=np.float64), {})
    return as_rows([data], columns)


def _as_objects(data: Any) -> Any:
    if hasattr(data, "itertuples"):  # a data frame would first make all its columns one type
        return data.itertuples(index=False)
    return data if isinstance(data, Sequence) else np.asarray(data)


def _described(columns: Sequence[str]) -> str:
    return f"{len(columns)} numbers ({', '.join(columns)})"


def _out_of_range(column: str, value: float) -> str:
    if math.isfinite(value):
        return f"{column} is larger in magnitude than the limit, {LARGEST:g}"
    return f"{column} is {'NaN' if math.isnan(value) else 'infinite'}"


def _row_by_row(data: Any, columns: Sequence[str]) -> Rows:
    values, exact = [], {}
    for index, row in enumerate(data):
        if isinstance(row, str | bytes | set | Mapping) or _length(row) != len(columns):
            raise InputError(f"expected {_described(columns)}, and got {reprlib.repr(row)}", [index])
        try:
            true = tuple(_exact_number(value, column) for value, column in zip(row, columns, strict=True))
        except InputError as error:
            raise InputError(error.reason, [index]) from None
        values.append(tuple(map(float, true)))
        if values[-1] != true:
            exact[index] = true
    return Rows(np.array(values, dtype=np.float64).reshape(-1, len(columns)), exact)


def _length(row: Any) -> int | None:
    try:
        return len(row)
    except TypeError:
        return None


def _exact_number(value: Any, column: str) -> Fraction:
    too_long = f"{column} has more than {MOST_DIGITS} digits"
    if isinstance(value, Decimal) and value.is_finite() and value:
        if value.adjusted() > MOST_DIGITS:
            raise InputError(_out_of_range(column, LARGEST))
        if -int(value.as_tuple().exponent) > 2 * MOST_DIGITS:  # before it is expanded
            raise InputError(too_long)
    if isinstance(value, numbers.Integral | np.bool_) and not isinstance(value, np.timedelta64):
        number = Fraction(int(value))
    elif hasattr(value, "as_integer_ratio"):
        try:
            number = Fraction(*map(int, value.as_integer_ratio()))
        except (ValueError, OverflowError) as error:
            raise InputError(
                _out_of_range(column, np.nan if isinstance(error, ValueError) else np.inf)
            ) from None
    else:
        raise InputError(f"{column} is {reprlib.repr(value)}, which is not a real number")
    if abs(number) > int(LARGEST):
        raise InputError(_out_of_range(column, LARGEST))
    if number.denominator > _LONGEST:
        raise InputError(too_long)
    return number
