"""CSV, TSV and blank-separated text."""

import csv
import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, NamedTuple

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


def _blocks(text: str) -> Iterator[list[str]]:
    """Lines without their ends, as many at a time as fit the processor's cache."""
    offset = 0
    while offset < len(text):
        end = text.find("\n", offset + _BLOCK) + 1 or len(text)
        yield text[offset:end].removesuffix("\n").split("\n")
        offset = end


def _offset(text: str, line: int) -> int:
    """Where a line begins."""
    return sum(map(len, islice(_lines(text, 0), line - 1)))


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


def _rows(
    lines: Iterator[str], first: int, delimiter: str, marks: tuple[str, ...], comments: list[Row]
) -> Iterator[Row]:
    """The rows that are not blank. `first` is the number of the first line."""
    numbered = enumerate(lines, first)
    for place, line in numbered:
        if (bare := line.lstrip(" \t")).startswith(marks) and not _NO_COMMENT.match(bare):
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
        self._source, self._is_whole, text = source, False, source._start()
        with _many_small_objects():
            layout = _layout(text, source, vocabulary, _COMMENT_MARKS)
            if layout.start.first == len(layout.rows):
                text = source.text
                layout = _layout(text, source, vocabulary, _COMMENT_MARKS)
            # If every row begins with a hash, it belongs to their names.
            if layout.start.first == len(layout.rows) and layout.commented_rows():
                layout = _layout(text, source, vocabulary, ())
        delimiter, rows, start, _, self._marks = layout
        _grid.check_titles(rows, start, "line", source.notes)
        data = rows[start.first :]
        self._first_line = data[0].place if data else text.count("\n") + 2
        self._warn_of([place for place in layout.commented_rows() if place < self._first_line])
        self._fields = len(data[0].cells) if data else 0
        self._full_header = start.header
        width = _grid.table_width(start.header, data)
        sample = Cells(transposed([row.cells for row in data], width), [row.place for row in data])
        super().__init__(start.header and start.header[:width], sample, delimiter=delimiter)

    def body(self) -> Cells:
        if not self._is_whole:
            comments: list[Row] = []
            text, notes = self._source.text, self._source.notes
            with _many_small_objects():
                lines = _lines(text, _offset(text, self._first_line))
                rows = list(_rows(lines, self._first_line, self.delimiter, self._marks, comments))
                width = self.width
                if self._full_header is not None:
                    width = _grid.table_width(self._full_header, rows)
                    self.header = self._full_header[:width]
                self.cells = _grid.as_cells(rows, width, "line", notes, self.delimiter)
            self._warn_of(_like_rows(comments, width))
            self._is_whole = True
        return self.cells

    def _warn_of(self, places: list[int]) -> None:
        if places:
            self._source.notes.append(
                f"warning: took {enumerated('line', tuple(places))} for comments, not for rows"
            )

    def quick(self, numeric: Sequence[int], others: Sequence[int]) -> tuple[list[Floats], list[Any]] | None:
        if self._is_whole or self._fields != self.width or not self._fields:
            return None
        if self.delimiter == ";" and not shows_decimal_point(
            [c for column in numeric for c in self.sample(column)]
        ):
            return None
        path = self._source._unchanged_path()
        data = self._source.data if path else self._source.text.encode("utf-8")
        if not self._is_plain(data):
            return None
        types = ["f8" if c in numeric else "O" if c in others else "U1" for c in range(self.width)]
        try:
            array = np.loadtxt(
                path or chain.from_iterable(_blocks(self._source.text)),
                dtype=[(str(column), form) for column, form in enumerate(types)],
                delimiter=None if self.delimiter == " " else self.delimiter,
                skiprows=self._first_line - 1,
                comments=None,
                quotechar='"',
                encoding="utf-8",
                ndmin=1,
            )
        except (ValueError, OSError):
            return None
        columns = [array[str(column)] for column in numeric]
        if not all(max(-column.min(), column.max()) < EXACT_INTEGERS for column in columns):  # NaN too
            return None
        if b'"' in data and len(array) != data.rstrip().count(b"\n") + 2 - self._first_line:
            return None  # a quote may have swallowed rows
        is_current = path == self._source._unchanged_path()
        return (columns, [array[str(column)] for column in others]) if is_current else None

    def _is_plain(self, data: bytes) -> bool:
        """Whether NumPy, if it can read the rows at all, finds the same ones as `body`."""
        above = islice(re.finditer(rb"\r\n?|\n", data), self._first_line - 1)
        offset = max((end.end() for end in above), default=0)
        for mark in map(str.encode, self._marks):
            if data.find(mark[:1], offset) >= 0 and re.compile(rb"[\r\n][ \t]*" + mark).search(data, offset):
                return False
        last = data[-_SAMPLE_CELLS:].rstrip().splitlines()[-1:]
        if not last or _grid.is_statistic(_split(last[0].decode(errors="replace"), self.delimiter)):
            return False
        # A number with too many digits would fill one of these stretches.
        step = MOST_DIGITS // 2
        stretches = np.frombuffer(data, np.uint8, len(data) // step * step).reshape(-1, step)
        for sieve in np.s_[:, :32], np.s_[:]:
            stretches = stretches[(stretches[sieve] - ord("0") < 10).all(axis=1)]
        return not len(stretches)


class _Layout(NamedTuple):
    delimiter: str
    rows: list[Row]
    start: Start
    comments: list[Row]
    marks: tuple[str, ...]
    """What begins a comment."""

    def commented_rows(self) -> list[int]:
        """The comments below the header that look like rows."""
        if self.start.header is None or not self.start.first:
            return []
        below = [row for row in self.comments if row.place > self.rows[self.start.titles].place]
        return _like_rows(below, len(self.start.header))


def _like_rows(comments: list[Row], width: int) -> list[int]:
    return [place for place, cells in comments if len(cells) == width and sum(map(is_number, cells)) > 1]


def _layout(text: str, source: Source, vocabulary: Vocabulary, marks: tuple[str, ...]) -> _Layout:
    """The delimiter under which the first rows look most like a table."""
    first = skipped_lines(source) + 1
    offset = _offset(text, first)
    delimiters = list(_DELIMITERS.values())
    if hint := re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE).match(text, offset):
        delimiters, offset, first = [hint[1]], hint.end(), first + 1
    if (chosen := source.options.get("delimiter")) is not None:
        delimiters = [{**_DELIMITERS, "space": " ", "\\t": "\t"}.get(chosen, chosen)]
    if len(delimiters[0]) != 1 or delimiters[0] in '"\n\r':
        raise InputError(f"--delimiter is one character, or one of {', '.join(_DELIMITERS)}")
    head = text[offset : offset + 100 * _SAMPLE_CELLS]
    present = [mark for mark in delimiters if mark in head or (mark == " " and "\t" in head)]
    layouts, failures = [], []
    for delimiter in present or delimiters:
        comments: list[Row] = []
        try:
            if rows := _sample(_rows(_lines(text, offset), first, delimiter, marks, comments)):
                start = _with_commented_header(_grid.find_start(rows, vocabulary), rows, comments, vocabulary)
                layouts.append(_Layout(delimiter, rows, start, comments, marks))
        except InputError as error:
            failures.append(error)
    best = max(layouts, key=lambda layout: (layout.start.score, layout.start.fit), default=None)
    if best is None or (failures and not (best.start.score and best.start.fit)):
        raise failures[0] if failures else InputError("the file has no rows")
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
