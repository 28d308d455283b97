"""Finding the table among rows of cells: below titles, with a row of units, above totals."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from vorocore.errors import InputError, enumerated
from vorocore.io._decimals import is_missing, is_number, is_numeric
from vorocore.io._headers import Vocabulary, heading, unit_of
from vorocore.io._table import SAMPLE_ROWS, Cells, check_width, transposed

_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "mean", "average", "median"}
_STATISTICS = _TOTALS | {"sd", "std", "stdev", "stddev", "min", "max", "count"}


class Row(NamedTuple):
    place: int
    cells: list[Any]


class Start(NamedTuple):
    """How a table begins. Greater is likelier."""

    score: int
    """The known names in the header."""
    fit: int
    """The rows that are as wide as the header or, without known names, the numbers in them."""
    header: list[str] | None
    titles: int
    """The rows above the header."""
    first: int
    """The first row of data."""


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _used(cells: Sequence[Any]) -> int:
    length = len(cells)
    while length and is_blank(cells[length - 1]):
        length -= 1
    return length


def _numbers(cells: Sequence[Any]) -> int:
    return sum(map(is_number, cells))


def find_start(rows: Sequence[Row], vocabulary: Vocabulary) -> Start:
    """`rows` are the first that are not blank."""
    best, score = 0, 0
    for index, (_, cells) in enumerate(rows):
        check_width(len(cells))
        if score >= 2 and _numbers(cells) >= 2 and len(cells) >= _used(rows[best].cells):
            break
        if (known := vocabulary.score(cells)) >= max(score, 2):
            best, score = index, known
    if not score:
        return _start_of_numbers(rows)
    header = ["" if cell is None else str(cell).strip() for cell in rows[best].cells]
    first = best + 1
    for index in range(first, min(first + 3, len(rows))):  # TrackMate has two rows of names before its units
        if _numbers(cells := rows[index].cells):
            break
        if units := _units(cells):
            header = [_with_unit(name, units.get(place, "")) for place, name in enumerate(header)]
            first = index + 1
            break
    below = [row.cells for row in rows[first:]]
    if _has_row_names(header, below):
        header = ["", *header]
    fit = sum(_used(cells) <= len(header) and len(cells) >= _used(header) for cells in below)
    return Start(score, fit, header, best, first)


def _units(cells: Sequence[Any]) -> dict[int, str]:
    texts = {place: cell.strip() for place, cell in enumerate(cells) if isinstance(cell, str)}
    units = {place: unit_of(text) for place, text in texts.items() if unit_of(text)}
    if len(texts) == len(cells) and not "".join(texts.values()).strip("-=: "):  # a rule, or no units
        return dict.fromkeys(texts, "")
    filled = [text for text in texts.values() if not is_missing(text)]
    if filled and all(text[0] + text[-1] in ("()", "[]") for text in filled):
        return {place: units.get(place, text[1:-1]) for place, text in texts.items()}
    return units


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if name and unit and not heading(name).unit else name


def _has_row_names(header: list[str], below: Sequence[Sequence[Any]]) -> bool:
    """R and pandas number the rows in a first column that has no heading."""
    if len(below) < 3 or any(len(cells) != len(header) + 1 or is_blank(cells[-1]) for cells in below):
        return False
    firsts = [cells[0] for cells in below]
    return any(firsts == [str(start + index) for index in range(len(below))] for start in (0, 1))


def _start_of_numbers(rows: Sequence[Row]) -> Start:
    widths = Counter(_used(cells) for _, cells in rows if _numbers(cells) >= 2)
    if not widths:
        return Start(0, 0, [str(cell or "").strip() for cell in rows[0].cells], 0, 1)
    width = widths.most_common(1)[0][0]
    fitting = [index for index, (_, cells) in enumerate(rows) if _used(cells) == width]
    fit = sum(_numbers(rows[index].cells) for index in fitting)
    first = next(index for index in fitting if _numbers(rows[index].cells) >= 2)
    # A damaged first row is no title.
    while first and all(is_number(cell) or is_missing(cell) for cell in rows[first - 1].cells[:1]):
        if not any(
            is_number(cell) or (not is_blank(cell) and is_missing(cell)) for cell in rows[first - 1].cells
        ):
            break
        first -= 1
    if first and _used(above := rows[first - 1].cells) == width and not _numbers(above):
        return Start(0, fit, [str(cell or "").strip() for cell in above], first - 1, first)
    return Start(0, fit, None, first, first)


def check_titles(rows: Sequence[Row], start: Start, noun: str, notes: list[str]) -> None:
    """Say what was passed over, and refuse if that looks like data."""
    if not (titles := rows[: start.titles]):
        return
    if start.header is not None and start.first < len(rows):
        pattern = list(map(is_number, rows[start.first].cells))
        for place, cells in titles:
            if sum(pattern) >= 2 and list(map(is_number, cells)) == pattern:
                raise InputError(
                    f"{noun} {place} looks like data, but the header is {noun} {rows[start.titles].place}: "
                    f"move it up, or pass over what is above with --skip-lines {rows[start.titles].place - 1}"
                )
    last = titles[-1].cells
    is_odd = start.header is None and len(last) == len(rows[start.first].cells) and _numbers(last)
    where = enumerated(noun, tuple(row.place for row in titles))
    notes.append(f"{'warning: ' if is_odd else ''}passed over {where} above the table")


def is_statistic(cells: Sequence[Any]) -> bool:
    return bool(_labels(cells) & _STATISTICS)


def _labels(cells: Sequence[Any]) -> set[str]:
    return {heading(cell).whole for cell in cells if isinstance(cell, str)}


def _without_totals(rows: list[Row], noun: str, notes: list[str]) -> list[Row]:
    """Spreadsheets and ImageJ put sums and means below the data, and those are no sites."""
    end = len(rows)
    while end and is_statistic(rows[end - 1].cells):
        end -= 1
    labels = set().union(*(_labels(row.cells) for row in rows[end:])) & _STATISTICS
    if (
        not labels & _TOTALS
        or not end
        or any(_labels(row.cells) & labels for row in rows[:SAMPLE_ROWS][:end])
    ):
        return rows
    notes.append(f"left out {enumerated(noun, tuple(row.place for row in rows[end:]))}: totals or means")
    return rows[:end]


def table_width(header: list[str] | None, rows: Sequence[Row]) -> int:
    """Without the empty columns at the end."""
    if header is None:
        return Counter(_used(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
    named = _used(header)
    if named == len(header):
        return named
    return max([named, *(min(_used(row.cells), len(header)) for row in rows)])


def as_cells(rows: list[Row], width: int, noun: str, notes: list[str], delimiter: str) -> Cells:
    rows = _without_totals(rows, noun, notes)
    faults = {}
    if odd := [index for index, row in enumerate(rows) if len(row.cells) != width]:
        whole = [row.cells for row in rows[: 10 * SAMPLE_ROWS] if len(row.cells) >= width][:SAMPLE_ROWS]
        numeric = [is_numeric(column) for column in transposed(whole, width)]
        for index in odd:
            place, cells = rows[index]
            mismatch = f"expected {width} fields, and found {len(cells)}"
            if len(cells) < width:
                # Remarks at the end of a row may be left off. Otherwise the fields may have shifted.
                last = len(cells) - 1
                if any(numeric[len(cells) :]) or (numeric[last] and not is_number(cells[last])):
                    faults[index] = mismatch
            elif _used(cells) <= width or " #" in f"{cells[width - 1]} {cells[width]}":
                continue
            elif delimiter == " " and whole and not numeric[-1] and not is_number(cells[width - 1]):
                cells[width - 1] = " ".join(cells[width - 1 :])
            else:
                advice = "decimal commas and text with commas need quotes, or another separator"
                raise InputError(
                    f"{noun} {place}: {mismatch}; {advice if delimiter == ',' else 'see --delimiter'}"
                )
    return Cells(transposed([row.cells for row in rows], width), [row.place for row in rows], faults)
