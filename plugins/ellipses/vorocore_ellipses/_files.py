"""The ellipse tables of image programs. Each has its own idea of axes and angles."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io import Convention, FileFormat, Source, Table, Values

_Columns = list[NDArray[Any]]
_UNITS = {"degrees": "degrees", "deg": "degrees", "radians": "radians", "rad": "radians"}
_ROUNDING = 1.005  # of an angle that was printed with two decimals
_CATALOGUE_COLUMN = re.compile(r"#\s*(\d{1,4})\s+([A-Z]\w*)")


def _stated_unit(values: Values) -> str | None:
    """The angles' unit, if the user or the header says it."""
    if (chosen := values.options.get("angle_unit")) is None:
        return _UNITS.get(values.units["angle"])
    if chosen not in _UNITS:
        raise InputError(f"--angle-unit is degrees or radians, not {chosen!r}")
    return _UNITS[chosen]


def _angles(values: Values) -> NDArray[np.float64]:
    return values.numbers["angle"].astype(np.float64)


def _largest(values: Values) -> float:
    return float(np.abs(_angles(values)).max(initial=0))


def _radians(
    values: Values, usual: str, most_radians: float = 2 * np.pi, from_y: bool = False
) -> NDArray[np.float64]:
    """From +x towards +y. `from_y` is for angles that count from +y towards +x."""
    unit = _stated_unit(values)
    if unit is None and usual == "radians" and _largest(values) > most_radians * _ROUNDING:
        raise InputError(
            f"angles should be in radians, but one is as large as {_largest(values):g}: "
            "say which they are with --angle-unit degrees or --angle-unit radians"
        )
    is_small = len(_angles(values)) >= 5 and 0 < _largest(values) <= 2 * np.pi * _ROUNDING
    if unit is None and usual == "degrees" and is_small:
        values.notes.append(
            f"warning: angles were read as degrees, but none exceeds {_largest(values):g}; "
            "if they are radians, give --angle-unit radians"
        )
    values.notes.append(f"angles read as {unit or usual}; --angle-unit overrules that")
    if (unit or usual) == "degrees":
        return np.radians(90 - _angles(values) if from_y else _angles(values))
    return np.pi / 2 - _angles(values) if from_y else _angles(values)


def _ellipses(values: Values, angles: NDArray[np.float64], are_full: bool) -> _Columns:
    x, y, a, b, _ = values.numbers.values()
    if "minor" in values.numbers and len(rows := np.flatnonzero(b > a)):
        values.notes.append(
            f"warning: {values.where(rows.tolist())}: the minor axis exceeds the major one "
            f"({float(b[rows[0]]):g} against {float(a[rows[0]]):g}), and was taken as it stands"
        )
    return [x, y, a / 2, b / 2, angles] if are_full else [x, y, a, b, angles]


def _native(values: Values) -> _Columns:
    return _ellipses(values, _radians(values, "radians"), False)


def _imagej(values: Values) -> _Columns:
    return _ellipses(values, -_radians(values, "degrees"), True)


def _scikit_image(values: Values) -> _Columns:
    return _ellipses(values, _radians(values, "radians", np.pi, from_y=True), True)


def _cellprofiler(values: Values) -> _Columns:
    """CellProfiler 4.0 writes radians, which stay within a quarter turn. Later versions write degrees."""
    usual = "radians" if _largest(values) <= np.pi / 2 * _ROUNDING else "degrees"
    return _ellipses(values, _radians(values, usual, from_y=True), True)


def _opencv(values: Values) -> _Columns:
    return _ellipses(values, _radians(values, "degrees"), True)


def _sextractor(values: Values) -> _Columns:
    return _ellipses(values, _radians(values, "degrees"), False)


def _imagej_image(label: str) -> str:
    """A label is the image's title, then the name of the selection if there is one, then the slice's."""
    return re.sub(r":\d{4,}(-\d{4,}){1,2}(-\d+)?(?=:|$)", "", label)


def _roles(names: str, *columns: Sequence[str]) -> dict[str, Sequence[str]]:
    return dict(zip(["x", "y", *names.split(), "angle"], columns, strict=True))


def _convention(
    name: str, roles: dict[str, Sequence[str]], convert: Any, description: str, **others: Any
) -> Convention:
    return Convention(
        name, "ellipses", roles, convert, description, angles=("angle",), options=("angle_unit",), **others
    )


def _is_catalogue(source: Source) -> bool:
    first = _CATALOGUE_COLUMN.match(source.head)
    return first is not None and first[1] == "1" and "_IMAGE" in source.head


def _read_catalogue(source: Source) -> Table:
    """SExtractor's ASCII_HEAD: a comment for each column, but one for all the columns of a vector."""
    names, rows = dict[int, str](), dict[int, list[str]]()
    for place, line in enumerate(source.text.split("\n"), 1):
        if column := _CATALOGUE_COLUMN.match(line.lstrip()):
            if rows:
                raise InputError(
                    f"line {place}: a second catalogue begins here; give each image a file of its own"
                )
            names[int(column[1])] = column[2]
        elif words := line.partition("#")[0].split():
            rows[place] = words
    width = max([*names, *(len(words) for words in list(rows.values())[:1])])
    header, name, start = [], "", 0
    for number in range(1, width + 1):
        name, start = (names[number], number) if number in names else (name, start)
        header.append(name if number == start else f"{name}_{number - start}")
    return Table.from_rows(header, list(rows.values()), list(rows))


def file_formats() -> list[Convention | FileFormat]:
    shape = ("Center_X", "Center_Y", "MajorAxisLength", "MinorAxisLength", "Orientation")
    return [
        _convention(
            "native",
            _roles(
                "a b",
                (),
                (),
                ("a", "semi_major", "semi_major_axis"),
                ("b", "semi_minor", "semi_minor_axis"),
                ("angle", "theta", "phi"),
            ),
            _native,
            "a and b are semi-axes, and the angle of a counts from +x towards +y",
        ),
        _convention(
            "ImageJ",
            _roles("major minor", ("X",), ("Y",), ("Major",), ("Minor",), ("Angle",)),
            _imagej,
            "full axes, angle from +x towards -y, y down",
            rank=2,
            y_down=True,
            frames={"Label": _imagej_image, "Ch": str},
        ),
        _convention(
            "scikit-image",
            _roles(
                "major minor",
                ("centroid-1",),
                ("centroid-0",),
                ("axis_major_length", "major_axis_length"),
                ("axis_minor_length", "minor_axis_length"),
                ("orientation",),
            ),
            _scikit_image,
            "full axes, angle from +y towards +x, y down",
            rank=2,
            y_down=True,
            counters=("label",),
        ),
        _convention(
            "CellProfiler",
            _roles("major minor", *([f"*AreaShape_{name}"] for name in shape)),
            _cellprofiler,
            "full axes, angle from +y towards +x, y down",
            rank=2,
            y_down=True,
            counters=("ObjectNumber",),
        ),
        _convention(
            "SExtractor",
            _roles("a b", *([f"{name}_IMAGE"] for name in ("X", "Y", "A", "B", "THETA"))),
            _sextractor,
            "semi-axes, angle from +x towards +y",
            rank=2,
            frames={"EXT_NUMBER": str},
            counters=("NUMBER",),
        ),
        _convention(
            "OpenCV",
            _roles("width height", (), (), ("width", "w"), ("height", "h"), ("angle",)),
            _opencv,
            "full axes, angle of the width from +x towards +y, y down",
            y_down=True,
        ),
        FileFormat("SExtractor catalogue", _is_catalogue, _read_catalogue),
    ]
