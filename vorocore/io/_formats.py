"""What a plugin returns from the hook `vorocore_file_formats`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from vorocore.io._source import Source
from vorocore.io._table import Shape, Table

NATIVE = "native"


class Values(NamedTuple):
    """A table's numbers by role: arrays of doubles, or of objects where they must stay exact."""

    numbers: Mapping[str, NDArray[Any]]
    units: Mapping[str, str]
    """From the header, such as "mm", "deg" or "rad"; else empty."""
    options: Mapping[str, Any]
    notes: list[str]
    """Append what the summary should say."""


@dataclass(frozen=True)
class Convention:
    """How the columns of one family of tables become sites.

    It also serves other kinds that have the same `columns`, unless it is `exclusive`. The one
    called "native" has the kind's own columns as its roles.
    """

    name: str
    kind: str
    roles: Mapping[str, Sequence[str]]
    """For each role the names of its column; "*" stands for any prefix. None at all means the usual ones."""
    convert: Callable[[Values], Sequence[NDArray[Any]]] | None = None
    """Gives the kind's columns. By default they are the roles, in order."""
    description: str = ""
    rank: int = 1
    """The highest that fits is used. Below 0, a table must have no other measurements."""
    angles: Sequence[str] = ()
    """The roles that are not lengths."""
    options: Sequence[str] = ()
    y_down: bool = False
    exclusive: bool = False
    frames: Mapping[str, Callable[[str], str]] = field(default_factory=dict)
    """Further columns that tell images apart, each with a function from a cell to its image."""
    counters: Sequence[str] = ()
    """Columns whose values do not repeat within one image."""


@dataclass(frozen=True)
class FileFormat:
    """A format of its own. `read` raises `InputError` with the place and the cause."""

    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Table]
    options: Sequence[str] = ()


@dataclass(frozen=True)
class ShapeKind:
    """The kind that lines and polygons become. `convert` gives sites, and the shape of each."""

    kind: str
    convert: Callable[[Sequence[Shape]], tuple[NDArray[Any], NDArray[Any]]]
