"""Reading sites from CSV and blank-separated text."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vorocore.errors import InputError
from vorocore.protocol import Floats


class Table(NamedTuple):
    sites: Floats
    header: list[str]
    fields: list[list[str]]
    lines: list[int]
    """The line number of each row."""


def read_table(path: Path, columns: Sequence[str]) -> Table:
    """A header, if there is one, names the columns in any order and letter case."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text") from None
    numbered = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()[:1] not in ("", "#")]
    has_commas = bool(numbered) and "," in numbered[0][1]
    lines = [number for number, _ in numbered]
    fields = [next(csv.reader([line])) if has_commas else line.split() for _, line in numbered]
    header = list(columns)
    if fields and not any(map(_is_number, fields[0])):
        header, fields, lines = fields[0], fields[1:], lines[1:]
    names = [name.strip().lower() for name in header]
    if missing := [column for column in columns if names.count(column) != 1]:
        raise InputError(f"{path} needs one column named {missing[0]!r}, and has {', '.join(header)}")
    places = [names.index(column) for column in columns]
    for line, row in zip(lines, fields, strict=True):
        if len(row) != len(header):
            raise InputError(f"{path}, line {line}: expected {len(header)} fields, and found {len(row)}")
        for place in places:
            if not _is_number(row[place]):
                raise InputError(f"{path}, line {line}: {header[place]} is {row[place]!r}, not a number")
    sites = np.array([[float(row[place]) for place in places] for row in fields]).reshape(-1, len(columns))
    return Table(sites, header, fields, lines)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
