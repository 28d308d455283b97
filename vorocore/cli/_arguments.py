"""The values of the flags of `vorocore build`."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from vorocore.cells.clip import Region, as_region
from vorocore.errors import InputError
from vorocore.io._decimals import read_number
from vorocore.io._reading import factors
from vorocore.io._regions import read_region

_NOT_OPTIONS = ("kind", "sites", "progress", "self", "periodic", "clip", "tolerance")
_NOT_OPTIONS_OF_TILES = ("cells", "output", "columns", "workers", "scheduler", "tile_size", "scratch")


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    result: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (equals and value and (name or flag == "--scale")):
            raise InputError(f"{flag} takes NAME=VALUE, not {text!r}")
        if result.setdefault(name, value) != value:
            raise InputError(f"{flag} {name} is given twice")
    return result


def scales(texts: list[str] | None) -> dict[str, Fraction]:
    return factors(pairs("--scale", [text if "=" in text else f"={text}" for text in texts or []]))


def kind_options(texts: list[str] | None) -> dict[str, Any]:
    options = {name: _value(text) for name, text in pairs("--set", texts).items()}
    if wrong := [name for name in options if name in (*_NOT_OPTIONS, *_NOT_OPTIONS_OF_TILES)]:
        raise InputError(f"--set takes an option of the kind, and {wrong[0]!r} is none")
    return options


def _value(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def periodic_box(text: str, exact: bool) -> tuple[Any, ...] | None:
    if text.lower() == "none":
        return None
    try:
        if len(words := text.split(",")) != 4:
            raise InputError(f"{text!r} has {len(words)} fields")
        return tuple(read_number(word, exact) if word.strip() else None for word in words)
    except InputError as error:
        raise InputError(f"--periodic takes X0,Y0,X1,Y1, with empty ends for an open axis: {error}") from None


def region(text: str | None) -> tuple[Region | None, Path | None]:
    """The clip region, and the file that it came from."""
    if text is None:
        return None, None
    try:
        box = [float(word) for word in text.split(",")]
    except ValueError:
        if not Path(text).exists():
            raise InputError(f"--clip {text} is neither four numbers X0,Y0,X1,Y1 nor a file") from None
        return read_region(Path(text)), Path(text)
    return as_region(box), None
