"""What a plugin returns from the hook `vorocore_file_formats`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io._source import Source
from vorocore.io._table import Shape, Table
from vorocore.plugins import installed

NATIVE = "native"


class Values(NamedTuple):
    """A table's numbers by role: arrays of doubles, or of objects where they must stay exact."""

    numbers: Mapping[str, NDArray[Any]]
    units: Mapping[str, str]
    """From the header, such as "mm", "deg" or "rad"; else empty."""
    options: Mapping[str, Any]
    notes: list[str]
    """Append what the summary should say. A note that begins with "warning: " is also a Python warning."""
    where: Callable[[Sequence[int]], str]
    """A phrase such as "lines 4 and 9" for positions in the arrays."""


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


Labelled: TypeAlias = tuple[NDArray[Any], NDArray[Any]]
"""Sites, and the label of each."""


@dataclass(frozen=True)
class ShapeKind:
    """The kind that lines and polygons become."""

    kind: str
    convert: Callable[[Sequence[Shape]], Labelled]
    """Labels the sites with the index of their shape."""
    split: Callable[[NDArray[Any], NDArray[Any]], Labelled] | None = None
    """For --split: cuts labelled sites where they cross."""


class Catalogue:
    """What the installed plugins can read."""

    def __init__(self) -> None:
        self.registry = installed()
        items = self.registry.collect("vorocore_file_formats")
        kinds = self.registry.kinds
        self.formats = [item for item in items if isinstance(item, FileFormat)]
        self.shape_kinds = [item for item in items if isinstance(item, ShapeKind) and item.kind in kinds]
        self.conventions = [item for item in items if isinstance(item, Convention) and item.kind in kinds]
        declared = {
            kinds[item.kind].columns
            for item in self.conventions
            if item.name == NATIVE and not item.exclusive
        }
        for kind, site_type in kinds.items():
            is_own = any((item.kind, item.name) == (kind, NATIVE) for item in self.conventions)
            if site_type.columns not in declared and not is_own:
                roles = dict.fromkeys(site_type.columns, ())
                self.conventions.append(Convention(NATIVE, kind, roles, exclusive=True))

    def serves(self, declared: str, kind: str) -> bool:
        """Whether what was declared for one kind fits another."""
        return self.registry.site_type(declared).columns == self.registry.site_type(kind).columns

    def conventions_for(self, kind: str | None) -> list[Convention]:
        if kind is None:
            return self.conventions
        own = {item.name for item in self.conventions if item.kind == kind}
        return [
            item
            for item in self.conventions
            if item.kind == kind
            or (self.serves(item.kind, kind) and not item.exclusive and item.name not in own)
        ]

    def shape_kind(self, kind: str | None) -> ShapeKind | None:
        fitting = [item for item in self.shape_kinds if kind is None or self.serves(item.kind, kind)]
        if kind is None and len(fitting) > 1:
            raise InputError(f"choose {' or '.join(item.kind for item in fitting)} with --kind")
        return min(fitting, key=lambda item: item.kind != kind, default=None)
