"""Sites from a Parquet data set, and a folder of results that appears whole or not at all."""

import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from vorocore._numbers import Rows, as_rows
from vorocore.errors import InputError
from vorocore.tiles._mail import Batch

_MARK = "_vorocore"  # readers skip names that begin with an underscore


class Piece(NamedTuple):
    """Consecutive row groups of one file."""

    file: Path
    groups: range
    names: list[str]
    first_id: int
    size: int


@contextmanager
def _reading(file: Path) -> Iterator[Any]:
    try:
        with pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False) as reader:
            yield reader
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{file} cannot be read as Parquet: {' '.join(str(error).split())}") from None


def pieces(path: Path, names: Sequence[str], size: int) -> list[Piece]:
    """The data set in pieces of about so many rows. This reads only the files' footers."""
    if not path.exists():
        raise InputError(f"{path} does not exist")
    found, first_id = [], 0
    for file in _files(path):
        with _reading(file) as reader:
            actual = _matched(file, reader.schema_arrow, names)
            counts = [reader.metadata.row_group(i).num_rows for i in range(reader.num_row_groups)]
        start = rows = 0
        for stop, count in enumerate(counts, 1):
            rows += count
            if rows >= size or (rows and stop == len(counts)):
                found.append(Piece(file.resolve(), range(start, stop), actual, first_id, rows))
                start, first_id, rows = stop, first_id + rows, 0
    return found


def _files(path: Path) -> list[Path]:
    """In the order of their names, with part-2 before part-10."""
    if not path.is_dir():
        return [path]
    files = [
        file
        for file in path.rglob("*")
        if file.is_file()
        and not any(part[0] in "._" for part in file.relative_to(path).parts)
        and file.suffix.lower() in (".parquet", ".parq", ".pq", "")
    ]
    if not files:
        raise InputError(f"{path} holds no Parquet files")
    return sorted(files, key=lambda file: re.sub("[0-9]+", lambda digits: digits[0].zfill(40), str(file)))


def _matched(file: Path, schema: Any, names: Sequence[str]) -> list[str]:
    actual = []
    for name in names:
        same = [other for other in schema.names if other == name]
        same = same or [other for other in schema.names if other.lower() == name.lower()]
        if len(same) != 1:
            amount = "several columns" if same else "no column"
            raise InputError(f"{file} has {amount} {name!r}: its columns are {', '.join(schema.names)}")
        form = schema.field(same[0]).type
        if not (pa.types.is_floating(form) or pa.types.is_integer(form) or pa.types.is_decimal(form)):
            raise InputError(f"{file}: the column {same[0]!r} holds {form}, not numbers")
        actual.append(same[0])
    return actual


def batches(piece: Piece, size: int) -> Iterator[Batch]:
    start, end = piece.first_id, piece.first_id + piece.size
    with _reading(piece.file) as reader:
        for batch in reader.iter_batches(size, piece.groups, list(set(piece.names)), use_threads=False):
            try:
                rows = _rows([batch.column(name) for name in piece.names], piece.names)
            except InputError as error:
                raise InputError(error.reason, [start + row for row in error.rows]) from None
            yield Batch(np.arange(start, start + len(batch)), rows)
            start += len(batch)
    if start != end:
        raise InputError(f"{piece.file} is damaged: it does not have the rows that its footer lists")


def _rows(columns: list[Any], names: list[str]) -> Rows:
    for name, column in zip(names, columns, strict=True):
        if column.null_count:
            raise InputError(f"{name} is missing", [column.is_null().index(True).as_py()])
    arrays = [column.to_numpy(zero_copy_only=False) for column in columns]
    if all(a.dtype.kind == "f" or (a.dtype.kind in "iu" and (np.abs(a * 1.0) < 2**53).all()) for a in arrays):
        return as_rows(np.column_stack([array.astype(np.float64) for array in arrays]), names)
    return as_rows(list(zip(*(array.tolist() for array in arrays), strict=True)), names)


def write_part(folder: Path, number: int, table: Any) -> None:
    """A task may run twice, even at the same time."""
    draft = folder / f".{uuid.uuid4().hex}"
    pq.write_table(table, draft, use_dictionary=["neighbors"])
    draft.replace(folder / f"part-{number:06}.parquet")


def check_output(output: Path, source: Path | None) -> None:
    if source is not None and (
        output.is_relative_to(source.resolve()) or source.resolve().is_relative_to(output)
    ):
        raise InputError(f"the output {output} overlaps the input {source}")
    if not output.parent.is_dir():
        raise InputError(f"{output} lies in a folder that does not exist")
    if output.exists():
        names = [entry.name for entry in output.iterdir()] if output.is_dir() else [""]
        if names and not (
            _MARK in names and all(re.fullmatch(rf"{_MARK}|part-\d+\.parquet", n) for n in names)
        ):
            raise InputError(f"{output} exists and is not an earlier result, so it will not be replaced")


@contextmanager
def replacing_folder(output: Path) -> Iterator[Path]:
    draft, old = (output.with_name(f".vorocore-{uuid.uuid4().hex}") for _ in range(2))
    draft.mkdir()
    try:
        yield draft
        for leftover in draft.glob(".*"):  # of a worker that died while writing
            leftover.unlink(missing_ok=True)
        (draft / _MARK).touch()
        check_output(output, None)
        if output.exists():
            output.rename(old)
        draft.rename(output)
    finally:
        if old.exists() and not output.exists():
            old.rename(output)
        for folder in draft, old:
            shutil.rmtree(folder, ignore_errors=True)
