"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from vorocore.errors import InputError
from vorocore.io import _grid
from vorocore.io._grid import Row
from vorocore.io._headers import Vocabulary
from vorocore.io._source import MOST_EXPANSION, Source, unpacked_limit
from vorocore.io._table import SAMPLE_ROWS, Table
from vorocore.io._text import skipped_lines

OPTIONS = ("sheet", "skip_lines")
MOST_CELLS = 100_000_000
_LAST_ROW = 1 << 20  # Excel's own limit


def is_workbook(source: Source) -> bool:
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file: save it as .xlsx or .csv, with no password")
    return source.data.startswith(b"PK\3\4")


def read_workbook(source: Source, vocabulary: Vocabulary) -> Table:
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading .xlsx needs openpyxl: pip install 'vorocore[excel]'") from None
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > unpacked_limit(len(source.data)):
                raise InputError(
                    f"the workbook unpacks to more than the limit: 4 GiB, or {MOST_EXPANSION} times its size"
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and other things that are not read
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            sheet = _sheet(book, source, vocabulary)
            rows = list(_rows(sheet, source))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"this is not a readable .xlsx workbook: {error}") from None
    if not rows:
        raise InputError(f"the sheet {sheet.title!r} is empty")
    if len(book.worksheets) > 1:
        source.notes.append(f"read the sheet {sheet.title!r}")
    _trim(rows)
    start = _grid.find_start(rows[:SAMPLE_ROWS], vocabulary)
    _grid.check_titles(rows, start, "sheet row", source.notes)
    data = rows[start.first :]
    width = _grid.table_width(start.header, data) if start.header else len(rows[0].cells)
    cells = _grid.as_cells(data, width, "sheet row", source.notes, "")
    return Table(start.header and start.header[:width], cells, "sheet row")


def _sheet(book: Any, source: Source, vocabulary: Vocabulary) -> Any:
    """The one that was asked for, or the only one that has a table of sites."""
    titles = ", ".join(repr(sheet.title) for sheet in book.worksheets)
    if (wanted := source.options.get("sheet")) is not None:
        for sheet in book.worksheets:
            if sheet.title.casefold() == str(wanted).casefold():
                return sheet
        raise InputError(f"there is no sheet {wanted!r}, only {titles}")
    likelihoods = []
    for sheet in book.worksheets:
        rows = list(islice(_rows(sheet, source), SAMPLE_ROWS))
        score, fit, *_ = _grid.find_start(rows, vocabulary) if rows else (0, 0)
        likelihoods.append((score >= 2, fit > 0, sheet.sheet_state == "visible", bool(rows)))
    likeliest = max(likelihoods)
    if likelihoods.count(likeliest) > 1 and likeliest[-1]:
        raise InputError(f"choose one of the sheets {titles} with --sheet")
    return book.worksheets[likelihoods.index(likeliest)]


def _rows(sheet: Any, source: Source) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones, and rows would be lost
    skipped, count = skipped_lines(source), 0
    for place, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values)
        if count > MOST_CELLS or place > _LAST_ROW:
            raise InputError(
                f"the sheet is larger than the limit: {MOST_CELLS:,} cells in {_LAST_ROW:,} rows"
            )
        if place > skipped and not all(map(_grid.is_blank, values)):
            if source.exact:  # the shortest decimal is the one that was typed
                values = [Decimal(repr(value)) if isinstance(value, float) else value for value in values]
            yield Row(place, list(values))


def _trim(rows: list[Row]) -> None:
    """Make the rows equally long, without the empty columns on either side."""
    filled = {place for _, cells in rows for place, cell in enumerate(cells) if not _grid.is_blank(cell)}
    left, right = min(filled), max(filled) + 1
    if len(rows) * (right - left) > MOST_CELLS:
        raise InputError(f"the sheet is larger than the limit of {MOST_CELLS:,} cells")
    for _, cells in rows:
        cells[:] = (cells + [None] * (right - len(cells)))[left:right]
