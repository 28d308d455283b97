"""CSV, TSV and blank-separated text."""

import csv
import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import numpy as np

from vorocore._numbers import MOST_DIGITS
from vorocore.errors import InputError, enumerated
from vorocore.io import _grid
from vorocore.io._decimals import EXACT_INTEGERS, is_number, shows_decimal_point
from vorocore.io._grid import Row, Start
from vorocore.io._headers import Vocabulary
from vorocore.io._source import Source
from vorocore.io._table import SAMPLE_ROWS, Cells, Table, transposed
from vorocore.protocol import Floats

OPTIONS = ("delimiter", "skip_lines")
_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "blank": " "}
_COMMENT_MARKS = ("#", "//", "%", "```")
# Cells that begin like a comment: spreadsheets' errors, colours, and the heading of a count or a share.
_NO_COMMENT = re.compile(r"#(N/A|[A-Z/0]+[!?]|[0-9a-fA-F]{6}(?=[,;\t|]))|%[A-Za-z]\w*[,;\t|]|[#%][,;|]")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(#(?:\s.*|$))|(\S+)')
_BLOCK = 1 << 15
_SAMPLE_CELLS = 20_000
_LONGEST_FIELD = 2**31 - 1  # a polygon in WKT is one field


@contextmanager
def _many_small_objects() -> Iterator[None]:
    """Rows hold no cycles, and looking for some would double the time."""
    was_enabled, limit = gc.isenabled(), csv.field_size_limit(_LONGEST_FIELD)
    gc.disable()
    try:
        yield
    finally:
        csv.field_size_limit(limit)
        if was_enabled:
            gc.enable()


def _lines(text: str, offset: int) -> Iterator[str]:
    while offset < len(text):
        end = text.find("\n", offset) + 1 or len(text)
        yield text[offset:end]
        offset = end


def _blocks(text: str, offset: int) -> Iterator[list[str]]:
    """Lines without their ends, as many at a time as fit the processor's cache."""
    while offset < len(text):
        end = text.find("\n", offset + _BLOCK) + 1 or len(text)
        yield text[offset:end].removesuffix("\n").split("\n")
        offset = end


def _offset(text: str, line: int) -> int:
    """Where a line begins."""
    return sum(map(len, islice(_lines(text, 0), line - 1)))


def _is_comment(line: str) -> bool:
    line = line.lstrip(" \t")
    return line.startswith(_COMMENT_MARKS) and not _NO_COMMENT.match(line)


def _words(line: str) -> list[str]:
    if '"' in line or "#" in line:
        found = _WORD.findall(line.rstrip("\n"))
        words = [word or quoted.replace('""', '"') for quoted, comment, word in found if not comment]
    else:
        words = line.split() if line.isascii() else re.findall(r"[^ \t\n\u3000]+", line)
    if "(" in line or "[" in line:  # a unit belongs to the name before it
        for index in range(len(words) - 1, 0, -1):
            if words[index][:1] + words[index][-1:] in ("()", "[]") and words[index - 1][:1].isalpha():
                words[index - 1 : index + 1] = [f"{words[index - 1]} {words[index]}"]
    return words


def _rows(lines: Iterator[str], first: int, delimiter: str, comments: list[Row]) -> Iterator[Row]:
    """The rows that are not blank. `first` is the number of the first line."""
    numbered = enumerate(lines, first)
    for place, line in numbered:
        if _is_comment(line):
            comments.append(Row(place, _split(line.lstrip("#/% \t"), delimiter)))
            continue
        if '"' in line and delimiter != " ":
            cells = _quoted(line, numbered, place, delimiter)
        else:
            cells = _words(line) if delimiter == " " else line.rstrip("\n").split(delimiter)
        if cells and (cells[0].strip() or "".join(cells).strip()):
            yield Row(place, cells)


def _split(line: str, delimiter: str) -> list[str]:
    return _words(line) if delimiter == " " else [cell.strip(' "\n') for cell in line.split(delimiter)]


def _quoted(line: str, numbered: Iterator[tuple[int, str]], place: int, delimiter: str) -> list[str]:
    """One row, which takes further lines while a quote is open."""
    taken = [line]

    def lines() -> Iterator[str]:
        yield line
        for _, following in numbered:
            taken.append(following)
            yield following
        raise InputError(f"line {place}: a quote is opened and never closed")

    cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
    if len(taken) > 1:  # two stray quotes would swallow the rows between them
        try:
            next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise InputError(f"line {place}: a quote is opened and not closed within its field") from None
    return cells


class TextTable(Table):
    """Splits only the first rows until more is needed."""

    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self._text, self._notes, self._is_whole = source.text, source.notes, False
        self._path = source._unchanged_path
        with _many_small_objects():
            delimiter, rows, start = _layout(source, vocabulary)
        _grid.check_titles(rows, start, "line", source.notes)
        data = rows[start.first :]
        self._first_line = data[0].place if data else self._text.count("\n") + 2
        self._fields = len(data[0].cells) if data else 0
        self._full_header = start.header
        width = _grid.table_width(start.header, data)
        sample = Cells(transposed([row.cells for row in data], width), [row.place for row in data])
        super().__init__(start.header and start.header[:width], sample, delimiter=delimiter)

    def body(self) -> Cells:
        if not self._is_whole:
            comments: list[Row] = []
            with _many_small_objects():
                lines = _lines(self._text, _offset(self._text, self._first_line))
                rows = list(_rows(lines, self._first_line, self.delimiter, comments))
                width = self.width
                if self._full_header is not None:
                    width = _grid.table_width(self._full_header, rows)
                    self.header = self._full_header[:width]
                self.cells = _grid.as_cells(rows, width, "line", self._notes, self.delimiter)
            if lost := [n for n, cells in comments if len(cells) == width and sum(map(is_number, cells)) > 1]:
                self._notes.append(
                    f"warning: took {enumerated('line', tuple(lost))} for comments, not for rows"
                )
            self._is_whole = True
        return self.cells

    def quick(self, numeric: Sequence[int], others: Sequence[int]) -> tuple[list[Floats], list[Any]] | None:
        if self._is_whole or self._fields != self.width or not self._fields or not self._is_plain(numeric):
            return None
        types = ["f8" if c in numeric else "O" if c in others else "U1" for c in range(self.width)]
        path, blocks = self._path(), _blocks(self._text, _offset(self._text, self._first_line))
        try:
            array = np.loadtxt(
                path or chain.from_iterable(blocks),
                skiprows=self._first_line - 1 if path else 0,
                encoding="utf-8",
                dtype=[(str(column), form) for column, form in enumerate(types)],
                delimiter=None if self.delimiter == " " else self.delimiter,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        except (ValueError, OSError):
            return None
        if path != self._path():
            return None
        columns = [array[str(column)] for column in numeric]
        if not all(max(-column.min(), column.max()) < EXACT_INTEGERS for column in columns):  # NaN too
            return None
        if '"' in self._text and len(array) != self._text.rstrip().count("\n") + 2 - self._first_line:
            return None  # a quote may have swallowed rows
        return columns, [array[str(column)] for column in others]

    def _is_plain(self, numeric: Sequence[int]) -> bool:
        """Whether NumPy, if it can read the rows at all, finds the same ones as `body`."""
        text, offset = self._text, _offset(self._text, self._first_line)
        for mark in _COMMENT_MARKS:
            if text.find(mark[0], offset) >= 0 and re.compile(rf"\n[ \t]*{mark}").search(text, offset):
                return False
        last = text[-_SAMPLE_CELLS:].rstrip().rpartition("\n")[2]
        if _grid.is_statistic(_split(last, self.delimiter)):
            return False
        # A number beyond the limit would fill one of these stretches.
        step, ends = MOST_DIGITS // 2, re.compile(r"\D")
        stretches = [at for at in range(offset, len(text) - step, step) if text.find("\n", at, at + step) < 0]
        if not all(ends.search(text, at, at + step) for at in stretches):
            return False
        if self.delimiter == ";":
            cells = [cell for column in numeric for cell in self.sample(column)]
            return shows_decimal_point(cells)
        return True


def _layout(source: Source, vocabulary: Vocabulary) -> tuple[str, list[Row], Start]:
    """The delimiter under which the first rows look most like a table."""
    text, first = source.text, skipped_lines(source) + 1
    offset = _offset(text, first)
    delimiters = list(_DELIMITERS.values())
    if hint := re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE).match(text, offset):
        delimiters, offset, first = [hint[1]], hint.end(), first + 1
    if (chosen := source.options.get("delimiter")) is not None:
        delimiters = [{**_DELIMITERS, "space": " ", "\\t": "\t"}.get(chosen, chosen)]
    if len(delimiters[0]) != 1 or delimiters[0] in '"\n\r':
        raise InputError(f"--delimiter is one character, or one of {', '.join(_DELIMITERS)}")
    layouts, failure = [], InputError("the file has no rows")
    head = text[offset : offset + 100 * _SAMPLE_CELLS]
    for delimiter in [
        mark for mark in delimiters if mark in head or (mark == " " and "\t" in head)
    ] or delimiters[:1]:
        comments: list[Row] = []
        try:
            rows = _sample(_rows(_lines(text, offset), first, delimiter, comments))
            if rows:
                start = _grid.find_start(rows, vocabulary)
                layouts.append((delimiter, rows, _with_commented_header(start, rows, comments, vocabulary)))
        except InputError as error:
            if delimiter in text[offset : offset + _SAMPLE_CELLS] and failure.reason.startswith("the file"):
                failure = error
    best = max(layouts, key=lambda layout: layout[2][:2], default=None)
    if best is None or (best[2].score < 2 and not failure.reason.startswith("the file")):
        raise failure
    return best


def skipped_lines(source: Source) -> int:
    count = source.options.get("skip_lines", 0)
    if not isinstance(count, int) or not 0 <= count < 2**31:
        raise InputError(f"--skip-lines takes a number of lines, not {count!r}")
    return count


def _sample(rows: Iterator[Row]) -> list[Row]:
    sample, cells = [], 0
    for row in islice(rows, SAMPLE_ROWS):
        sample.append(row)
        cells += len(row.cells)
        if cells > _SAMPLE_CELLS and len(sample) >= 10:
            break
    return sample


def _with_commented_header(start: Start, rows: list[Row], comments: list[Row], names: Vocabulary) -> Start:
    """NumPy and gnuplot put the header in a comment, not always with the delimiter of the rows."""
    if start.header is not None:
        return start
    width = _grid.table_width(None, rows[start.first :])
    for place, cells in reversed(comments):
        if place > rows[start.first].place:
            continue
        line = " ".join(cells)
        listed = re.sub(r"(?i)^\s*(columns|fields|format)\s*:", "", line)
        for header in cells, *(_split(listed, delimiter) for delimiter in _DELIMITERS.values()):
            if len(header) == width and (score := names.score(header)) >= 2 and ":" not in header[0]:
                return start._replace(score=score, header=header)
    return start
