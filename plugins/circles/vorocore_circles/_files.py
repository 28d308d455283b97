"""Tables of circles, CGAL's .cin and LAMMPS dumps."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io import Box, Convention, FileFormat, Source, Table, Values, read_number

_XY: dict[str, Sequence[str]] = {"x": (), "y": ()}
_RADII = ("radius", "r", "rad", "radii", "particle_radius")
_DIAMETERS = ("diameter", "d", "diam", "dia", "dbh", "particle_diameter")
_EQUIVALENT = ("equivalent_diameter_area", "equivalent_diameter")


def _halved(values: Values) -> list[NDArray[Any]]:
    return [values.numbers["x"], values.numbers["y"], values.numbers["diameter"] / 2]


def _points(values: Values) -> list[NDArray[Any]]:
    return [values.numbers["x"], values.numbers["y"], np.zeros(len(values.numbers["x"]))]


_CONVENTIONS = [
    Convention("native", "circles", {**_XY, "r": _RADII}),
    Convention("diameter", "circles", {**_XY, "diameter": _DIAMETERS}, _halved, "r is half of it"),
    Convention(
        "weight",
        "circles",
        {**_XY, "weight": ("weight", "w")},
        description="it is subtracted from the distance, as a radius is",
        rank=0,
        exclusive=True,
    ),
    Convention(
        "scikit-image",
        "circles",
        {"x": ("centroid-1",), "y": ("centroid-0",), "diameter": _EQUIVALENT},
        _halved,
        "circles of equal area",
        y_down=True,
        counters=("label",),
    ),
    Convention(
        "CellProfiler",
        "circles",
        {
            "x": ("*AreaShape_Center_X",),
            "y": ("*AreaShape_Center_Y",),
            "diameter": ("*AreaShape_EquivalentDiameter",),
        },
        _halved,
        "circles of equal area",
        y_down=True,
        counters=("ObjectNumber",),
    ),
    Convention("points", "circles", _XY, _points, "there is no radius, so all are 0", rank=-1),
]


def _is_cin(source: Source) -> bool:
    """Files of segments have the same extension, and begin their lines with a letter."""
    return source.suffix == ".cin" and not re.search(r"(?m)^[ \t]*[psPS][ \t]", source.head)


def _read_cin(source: Source) -> Table:
    lines = enumerate(source.text.split("\n"), 1)
    rows = {place: words for place, line in lines if (words := line.partition("#")[0].split())}
    return Table.from_rows(("x", "y", "r"), list(rows.values()), list(rows), kind="circles")


class _Item(NamedTuple):
    """A line that begins with ITEM:, and what follows it."""

    line: int
    title: list[str]
    body: str


class _Frame(NamedTuple):
    step: str
    items: dict[str, _Item]


def _items(text: str) -> Iterator[_Item]:
    before, *parts = text.split("ITEM:")
    line = before.count("\n") + 1
    for part in parts:
        title, _, body = part.partition("\n")
        yield _Item(line, title.split(), body)
        line += part.count("\n")


def _frames(text: str) -> list[_Frame]:
    frames, items = [], {}
    for item in _items(text):
        items[item.title[0] if item.title else ""] = item
        if item.title[:1] == ["ATOMS"]:
            if missing := [name for name in ("TIMESTEP", "NUMBER", "BOX") if name not in items]:
                raise InputError(f"line {item.line}: no ITEM: {missing[0]} comes before these atoms")
            frames.append(_Frame(items["TIMESTEP"].body.strip(), items))
            items = {}
    if items or not frames:  # the run was cut short
        frames.append(_Frame(items["TIMESTEP"].body.strip() if "TIMESTEP" in items else "", items))
    return frames


def _box(item: _Item, exact: bool) -> Box:
    flags = [word for word in item.title[2:] if re.fullmatch("[pfsm]{2}", word)] or ["ff", "ff"]
    try:
        rows = [[read_number(word, exact) for word in line.split()] for line in item.body.strip().split("\n")]
        if "abc" in item.title or len(flags) < 2 or len(rows) < 2 or min(map(len, rows)) < 2:
            raise InputError(
                "expected two flags and the two ends of each axis; general triclinic boxes are not read"
            )
        if not (rows[0][0] < rows[0][1] and rows[1][0] < rows[1][1]):
            raise InputError("the box is empty")
    except InputError as error:
        raise InputError(f"line {item.line}, BOX BOUNDS: {error}") from None
    refusal = ""
    if any(any(row[2:3]) for row in rows):
        refusal = f"the box at line {item.line} is tilted, so it cannot wrap; --periodic none ignores it"
    return Box(
        (rows[0][0], rows[1][0], rows[0][1], rows[1][1]), (flags[0] == "pp", flags[1] == "pp"), refusal
    )


def _atoms(frame: _Frame) -> dict[int, list[str]]:
    """The words of each atom, by line."""
    if "ATOMS" not in frame.items:
        line = max(item.line for item in frame.items.values())
        raise InputError(f"line {line}: the last frame has no ITEM: ATOMS; choose a whole one with --frame")
    item, count = frame.items["ATOMS"], frame.items["NUMBER"].body.strip()
    rows = {
        place: words
        for place, line in enumerate(item.body.split("\n"), item.line + 1)
        if (words := line.split())
    }
    if count != str(len(rows)):
        raise InputError(
            f"line {item.line}: the frame should have {count[:20]} atoms, and has {len(rows)}; see --frame"
        )
    return rows


def _positions(names: list[str], axis: str) -> tuple[str, bool]:
    """The column for a coordinate, and whether it counts in box lengths."""
    for suffix in ("", "u", "s", "su"):
        if axis + suffix in names:
            return axis + suffix, suffix.startswith("s")
    raise InputError(f"the atoms have none of the columns {axis}, {axis}u, {axis}s and {axis}su")


def _unscaled(word: str, low: Any, high: Any, exact: bool) -> Any:
    try:
        return low + read_number(word, exact) * (high - low)
    except InputError:
        return word  # its row is reported as incomplete


def _chosen(frames: list[_Frame], source: Source) -> list[_Frame]:
    if (wanted := source.options.get("frame")) is None:
        return frames
    whole = [frame for frame in frames if "ATOMS" in frame.items]
    chosen = {"first": whole[:1], "last": whole[-1:]}.get(str(wanted))
    if not (chosen := chosen or [frame for frame in frames if frame.step == str(wanted)][-1:]):
        raise InputError(
            f"--frame {wanted} is not first, last or a timestep from {frames[0].step} to {frames[-1].step}"
        )
    source.notes.append(f"timestep {chosen[0].step}, one of {len(frames):,}")
    return chosen


def _read_dump(source: Source) -> Table:
    frames = _chosen(_frames(source.text), source)
    rows: list[list[Any]] = []
    places: list[int] = []
    boxes, header, steps = {}, list[str](), set()
    for frame in frames:
        atoms, item = _atoms(frame), frame.items["ATOMS"]
        if frame.step in steps:
            raise InputError(
                f"line {item.line}: timestep {frame.step} comes twice; --frame takes the later one"
            )
        steps.add(frame.step)
        box = boxes[len(rows)] = _box(frame.items["BOX"], source.exact)
        names = item.title[1:]
        added = [(index, *_positions(names, axis)) for index, axis in enumerate("xy") if axis not in names]
        if box.refusal and any(is_scaled for *_, is_scaled in added):
            raise InputError(
                f"line {item.line}: scaled coordinates in a tilted box are not read; dump x and y"
            )
        own = ["timestep", *("xy"[index] for index, *_ in added), *names]
        if own != (header := header or own):
            raise InputError(
                f"line {item.line}: the columns differ from the first frame's; choose one with --frame"
            )
        for place, words in atoms.items():
            if len(words) != len(names):
                raise InputError(f"line {place}: expected {len(names)} fields, and found {len(words)}")
            row: list[Any] = [frame.step]
            for index, name, is_scaled in added:
                word = words[names.index(name)]
                row.append(
                    _unscaled(word, box.bounds[index], box.bounds[index + 2], source.exact)
                    if is_scaled
                    else word
                )
            rows.append(row + words)
        places += atoms
    advice = "; --frame STEP, first or last takes one"
    return Table.from_rows(
        header, rows, places, kind="circles", boxes=boxes, may_be_points=True, frame_advice=advice
    )


def file_formats() -> list[Convention | FileFormat]:
    return [
        *_CONVENTIONS,
        FileFormat("CGAL circles (.cin)", _is_cin, _read_cin),
        FileFormat("LAMMPS dump", lambda source: source.head.startswith("ITEM:"), _read_dump, ("frame",)),
    ]
