"""Tables of nuclei and of grains."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from vorocore import InputError
from vorocore.io import Dataset, read
from vorocore_circles.growth._growth import Growth

_BIRTH_NAMES = "birth", "birthtime", "t", "time"


def read_nuclei(path: Path) -> Any:
    """The rows (x, y, birth time). They are read as circles, with the birth time for a radius."""
    try:
        names = list(_circles(path, {"r": 0}).columns)
    except InputError as error:
        try:
            plain = _circles(path, {})
        except InputError:
            raise error from None
        if list(plain.columns) != ["column1", "column2", "column3"]:
            raise
        return plain.sites
    keys = [re.sub(r"[(\[].*|[^a-z]", "", name.lower()) for name in names]  # without a unit
    birth = next((names[keys.index(key)] for key in _BIRTH_NAMES if key in keys), None)
    if birth is None:
        raise InputError(
            f"{path} needs a column named birth, birth_time, t or time, and has {', '.join(names)}"
        )
    return _circles(path, {"r": birth}).sites


def _circles(path: Path, columns: dict[str, Any]) -> Dataset:
    """Warnings about radii, and advice on the flags of `vorocore build`, do not apply here."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            return read(path, "circles", columns=columns)
        except InputError as error:
            raise InputError(re.sub(r";[^;]*--.*", "", str(error))) from None


def grain_table(growth: Growth, time: float) -> bytes:
    """A row for each nucleus. `area` is at the time; `final_area` and `neighbors` are at the end."""
    hidden = np.isin(np.arange(len(growth)), growth.hidden()).astype(int)
    columns = (*growth.nuclei().T, hidden, growth.areas(time), growth.areas(), growth.neighbor_counts())
    lines = ["id,x,y,birth,hidden,area,final_area,neighbors"]
    rows = zip(range(len(growth)), *(column.tolist() for column in columns), strict=True)
    return "\n".join(lines + [",".join(map(repr, row)) for row in rows] + [""]).encode()
