"""Tables that are typed already: arrays, data frames, .npy and Parquet."""

import io
import math
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore._numbers import MOST_ROWS
from vorocore.errors import InputError
from vorocore.io._formats import FileFormat
from vorocore.io._source import Source
from vorocore.io._table import Cells, Table, check_width


def from_memory(data: Any) -> Table:
    """A data frame, a mapping from names to columns, or an array."""
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return _from_frame(data)
    if isinstance(data, Mapping):
        return _table([str(name) for name in data], [_column(values) for values in data.values()])
    try:
        array = np.asanyarray(data, dtype=None if isinstance(data, np.ndarray) else object)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if array.dtype.names and array.ndim == 1:
        return _table(list(array.dtype.names), [_column(array[name]) for name in array.dtype.names])
    if array.ndim != 2:
        raise InputError(f"expected a file, a data frame or rows of numbers, and got the shape {array.shape}")
    check_width(array.shape[1])
    return _table(None, [_column(column) for column in array.T])


def _column(values: Any) -> NDArray[Any]:
    if np.ma.is_masked(values):
        return np.where(values.mask, np.array(None), values.data)
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    if array.ndim != 1:
        raise InputError(f"a column must have one value a row, and one has the shape {array.shape}")
    if array.dtype.kind in "SMm":
        return np.char.decode(array, errors="replace") if array.dtype.kind == "S" else array.astype(str)
    return array


def _table(header: list[str] | None, columns: list[Any]) -> Table:
    check_width(len(columns))
    lengths = set(map(len, columns))
    if len(lengths) != 1:
        raise InputError("the columns differ in length" if lengths else "there are no columns")
    return Table(header, Cells(columns, range(lengths.pop())), "row")


def _from_frame(frame: Any) -> Table:
    has_names = list(frame.columns) != list(range(frame.shape[1]))
    if has_names and any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for place in range(frame.shape[1]):
        series = frame.iloc[:, place]
        is_plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf"
        columns.append(
            series.to_numpy() if is_plain else np.where(series.isna(), np.array(None), series.astype(object))
        )
    names = ["_".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    return _table(names if has_names else None, columns)


def _read_npy(source: Source) -> Table:
    stream, npy = io.BytesIO(source.data), np.lib.format
    try:
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        )
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            raise ValueError("it holds pickled objects, which could run code; save an array of numbers")
        if math.prod(shape) * max(dtype.itemsize, 1) > len(source.data) or max(shape, default=0) > MOST_ROWS:
            raise ValueError(f"it is too short for its shape, {shape}")
        array = np.load(io.BytesIO(source.data), allow_pickle=False)
    except Exception as error:  # the header is parsed as Python, which fails in many ways
        raise InputError(f"this .npy file cannot be read: {error}") from None
    return from_memory(array)


def read_parquet(source: bytes | Path, most_rows: int | None = None) -> Table:
    """A file's bytes, or the path of a file or of a folder of parts. `most_rows` asks for only the first."""
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError("reading Parquet needs pyarrow: pip install 'vorocore[tiles]'") from None
    try:
        if isinstance(source, bytes):
            files = [pq.ParquetFile(pa.BufferReader(source))]
        else:
            from vorocore.tiles._parquet import _files  # in the order that gives tiles their ids

            files = [pq.ParquetFile(path) for path in _files(source)[: 1 if most_rows else None]]
        if most_rows:
            batches = islice(files[0].iter_batches(most_rows, use_threads=False), 1)
            table = pa.Table.from_batches(batches, files[0].schema_arrow)
        elif sum(file.metadata.num_rows for file in files) > MOST_ROWS:
            raise InputError(f"there are more than the limit of {MOST_ROWS:,} rows; only tiles can take them")
        else:
            table = pa.concat_tables([file.read(use_threads=False) for file in files])
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"this cannot be read as Parquet: {' '.join(str(error).split())}") from None
    columns = [
        column.to_numpy()
        if not column.null_count and (pa.types.is_floating(column.type) or pa.types.is_integer(column.type))
        else column.to_pylist()
        for column in table.columns
    ]
    return _table(table.column_names, columns)


NPY = FileFormat("NumPy", lambda source: source.data.startswith(b"\x93NUMPY"), _read_npy)
PARQUET = FileFormat(
    "Parquet",
    lambda source: source.data[:4] == source.data[-4:] == b"PAR1",
    lambda source: read_parquet(source.data),
)
