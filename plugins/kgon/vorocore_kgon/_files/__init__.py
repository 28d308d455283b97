"""Tables of segments, CGAL's .cin, lines and polygons, and GDSII."""

import re
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io import Convention, FileFormat, Shape, ShapeKind, Source, Table, Values
from vorocore_kgon._files import _gdsii
from vorocore_kgon._splitting import split_segments

_COLUMNS = ("x1", "y1", "x2", "y2")


def _ends(first: Sequence[str], second: Sequence[str]) -> dict[str, Sequence[str]]:
    return {
        axis + number: [name for word in words for name in (axis + word, word + axis)]
        for number, words in (("1", first), ("2", second))
        for axis in "xy"
    }


def _points(values: Values) -> list[NDArray[Any]]:
    return [values.numbers[axis] for axis in "xyxy"]


def _is_cin(source: Source) -> bool:
    """Files of circles have the same extension, and no letters."""
    first = re.sub(r"(?m)^\s*(#|```).*", "", source.head).lstrip()
    return bool(re.match(r"[psPS]([ \t]+[-+.\d][^\s,;]*){2,4}[ \t]*(#.*)?(\n|$)", first))


def _read_cin(source: Source) -> Table:
    rows, places = [], []
    for place, line in enumerate(source.text.split("\n"), 1):
        if (words := line.partition("#")[0].split()) and not words[0].startswith("```"):
            if (words[0].lower(), len(words)) not in (("p", 3), ("s", 5)):
                raise InputError(
                    f"line {place}: expected 'p x y' or 's x1 y1 x2 y2', and found {reprlib.repr(line)}"
                )
            rows.append([*words[1:3], *words[-2:]])
            places.append(place)
    return Table.from_rows(_COLUMNS, rows, places, kind="kgon")


def _segments(shapes: Sequence[Shape]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Not by way of shapely, which would round exact coordinates."""
    chains, labels = [], []
    for label, (points, lines, polygons) in enumerate(shapes):
        for chain in (
            *([point] for point in points),
            *lines,
            *(ring for rings in polygons for ring in rings),
        ):
            chains.append(np.asarray(chain))
            labels.append(label)
    if not chains:
        return np.empty((0, 4)), np.empty(0, dtype=np.intp)
    corners, owner = np.concatenate(chains), np.repeat(np.arange(len(chains)), list(map(len, chains)))
    moves = np.append((np.diff(owner) == 0) & (corners[1:] != corners[:-1]).any(axis=1), False)
    # A chain that never moves is a point.
    stays = (np.bincount(owner, moves) == 0)[owner] & (np.diff(owner, prepend=-1) != 0)
    starts = np.flatnonzero(moves | stays)
    return np.hstack([corners[starts], corners[starts + moves[starts]]]), np.array(labels)[owner[starts]]


def file_formats() -> list[Convention | FileFormat | ShapeKind]:
    return [
        Convention("native", "kgon", _ends(("1", "start", "from", "begin"), ("2", "end", "to", "stop"))),
        Convention(
            "from-0", "kgon", _ends(("0",), ("1",)), description="the ends are numbered 0 and 1", rank=0
        ),
        Convention("points", "kgon", {"x": (), "y": ()}, _points, "each row is a point", rank=-2),
        ShapeKind("kgon", _segments, split_segments),
        FileFormat("CGAL segments (.cin)", _is_cin, _read_cin),
        FileFormat("GDSII", _gdsii.recognises, _gdsii.read, ("layer", "cell")),
    ]
