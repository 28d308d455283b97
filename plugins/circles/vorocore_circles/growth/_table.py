"""Tables of nuclei and of grains."""

import re
from pathlib import Path

import numpy as np

from vorocore import InputError
from vorocore_circles.growth._growth import Growth

_BIRTH_NAMES = "birth", "birth_time", "t", "time"


def read_nuclei(path: Path) -> tuple[list[list[float]], list[int]]:
    """The rows (x, y, birth time), and the line of each."""
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    rows, lines, places, width = [], [], [0, 1, 2], 0
    for number, line in enumerate(data.decode(encoding, errors="replace").splitlines(), 1):
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        words = _fields(line)
        if not width and "x" in (names := [word.lower().replace(" ", "_") for word in words]):
            birth = next((name for name in _BIRTH_NAMES if name in names), None)
            if birth is None or "y" not in names:
                raise InputError(
                    f"{path}, line {number}: the header needs x, y and one of {', '.join(_BIRTH_NAMES)}"
                )
            places, width = [names.index(name) for name in ("x", "y", birth)], len(names)
            continue
        width = width or 3
        try:
            if len(words) != width:
                raise ValueError
            rows.append([float(words[place]) for place in places])
        except ValueError:
            raise InputError(
                f"{path}, line {number}: expected {width} fields with x, y and the birth time, "
                f"and got {line[:60]!r}"
            ) from None
        lines.append(number)
    if not rows:
        raise InputError(f"{path} has no nuclei")
    return rows, lines


def _fields(line: str) -> list[str]:
    outside_quotes = re.sub('"[^"]*"', "", line)
    delimiter = next((mark for mark in ";\t," if mark in outside_quotes), None)
    pattern = r"\s+" if delimiter is None else delimiter
    words = re.split(
        pattern + '(?=(?:[^"]*"[^"]*")*[^"]*$)' * ('"' in line), line if delimiter else line.strip()
    )
    return [word.strip().strip('"') for word in words]


def grain_table(growth: Growth, time: float) -> bytes:
    """A row for each nucleus. `area` is at the time; `final_area` and `neighbors` are at the end."""
    hidden = np.isin(np.arange(len(growth)), growth.hidden()).astype(int)
    columns = (*growth.nuclei().T, hidden, growth.areas(time), growth.areas(), growth.neighbor_counts())
    lines = ["id,x,y,birth,hidden,area,final_area,neighbors"]
    rows = zip(range(len(growth)), *(column.tolist() for column in columns), strict=True)
    return "\n".join(lines + [",".join(map(repr, row)) for row in rows] + [""]).encode()
