"""Several images or frames in one table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io._decimals import is_missing
from vorocore.io._formats import Convention
from vorocore.io._headers import heading
from vorocore.io._matching import need_column
from vorocore.io._table import Table

_FRAMES = {
    stem + ending
    for stem in ("image", "img", "frame", "slice", "timestep", "timepoint", "file", "fov", "well")
    for ending in ("", "number", "no", "nr", "id", "index", "name")
}

_Naming = Callable[[str], str] | None


def frame_columns(table: Table, convention: Convention | None, group_by: Sequence[str]) -> dict[int, _Naming]:
    """The columns that tell images apart, the user's first, and those that count within an image."""
    own = {heading(name).whole: naming for name, naming in convention.frames.items()} if convention else {}
    keys = [heading(name).whole for name in table.names()]
    chosen = [need_column(table, name, "--group-by") for name in group_by]
    known = [place for place, key in enumerate(keys) if key in _FRAMES or key in own]
    return {place: own.get(keys[place]) for place in (*chosen, *known, *_counters(table, convention))}


def _counters(table: Table, convention: Convention | None) -> list[int]:
    keys = {heading(name).whole for name in convention.counters} if convention else set()
    return [place for place, name in enumerate(table.names()) if heading(name).whole in keys]


def _key(cell: Any, naming: _Naming) -> str:
    text = "" if is_missing(cell) else str(cell).strip()
    whole, _, decimals = text.replace(",", ".").partition(".")
    text = whole if whole.isdigit() and decimals == "0" else text
    return naming(text) if naming else text


def _coded(cells: Sequence[Any], naming: _Naming) -> tuple[NDArray[np.intp], list[str]]:
    """A number for each row, and the values that the numbers stand for, in order of appearance."""
    cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
    try:
        spellings = dict.fromkeys(cells)
    except TypeError:  # lists and objects in GeoJSON
        cells = list(map(str, cells))
        spellings = dict.fromkeys(cells)
    values: dict[str, int] = {}
    codes = {cell: values.setdefault(_key(cell, naming), len(values)) for cell in spellings}
    return np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells)), list(values)


def groups(
    table: Table,
    convention: Convention | None,
    known: Mapping[int, Sequence[Any]],
    count: int,
    group_by: Sequence[str],
    may_mix: bool,
) -> dict[str, NDArray[np.intp]]:
    """The rows of each group. `known` are columns that have been read already."""
    namings, names = frame_columns(table, convention, group_by), table.names()

    def coded(column: int) -> tuple[NDArray[np.intp], list[str]]:
        return _coded(known[column] if column in known else table.body().columns[column], namings[column])

    chosen = list(dict.fromkeys(need_column(table, name, "--group-by") for name in group_by))
    group, keys = np.zeros(count, dtype=np.intp), [""]
    for position, (codes, values) in enumerate(map(coded, chosen)):
        pairs, group = np.unique(group * len(values) + codes, return_inverse=True)
        keys = [
            keys[pair // len(values)] + ", " * bool(position) + values[pair % len(values)] for pair in pairs
        ]
    counters = _counters(table, convention)
    for column in [] if may_mix else [column for column in namings if column not in chosen]:
        codes, values = coded(column)
        filled = codes != (values.index("") if "" in values else -1)
        pairs = np.unique(group[filled] * len(values) + codes[filled])
        ending = "for a diagram each, or --mix for one diagram of all rows" + table.frame_advice
        if column in counters and len(pairs) < filled.sum():
            raise InputError(
                f"values of {names[column]} repeat, so the rows seem to come from several images: "
                f"give --group-by with the column that tells them apart {ending}"
            )
        if column not in counters and len(pairs) > len(np.unique(group[filled])):
            raise InputError(
                f"{names[column]} has {len(set(values) - {''}):,} values, so there are several images "
                f"or frames: give --group-by {names[column]} {ending}"
            )
    if not chosen:
        return {"": np.arange(count)}
    rows = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    if len(set(keys)) < len(keys):
        raise InputError("--group-by: the values run together when they are joined by commas")
    return dict(zip(keys, rows, strict=False))
