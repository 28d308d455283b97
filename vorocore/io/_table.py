"""Rows as a file has them, before they mean sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from vorocore.errors import InputError, enumerated
from vorocore.protocol import Floats

MOST_COLUMNS = 20_000
SAMPLE_ROWS = 200

Chain: TypeAlias = Sequence[Sequence[Any]]
"""Points (x, y), of any type of real number."""


class Shape(NamedTuple):
    """A feature's geometry. A polygon is its outline and then its holes, each ending where it began."""

    points: Chain = ()
    lines: Sequence[Chain] = ()
    polygons: Sequence[Sequence[Chain]] = ()


class Box(NamedTuple):
    """A simulation box, and whether it wraps along x and along y."""

    bounds: tuple[Any, Any, Any, Any]
    periodic: tuple[bool, bool]
    refusal: str = ""
    """Why the box cannot be used, if so."""


class Cells(NamedTuple):
    """The body of a table."""

    columns: Sequence[Sequence[Any]]
    """Text, numbers or None."""
    places: Sequence[int]
    """The line, or whatever `Table.noun` says, of each row."""
    faults: Mapping[int, str] = {}
    """Why some rows are incomplete, whatever their cells hold."""


@dataclass
class Table:
    """What a `FileFormat` reads. A header of None means columns without names."""

    header: Sequence[str] | None
    cells: Cells
    noun: str = "line"
    kind: str | None = None
    """The kind that the format implies."""
    shapes: Sequence[Shape | None] | None = None
    unit: Fraction = Fraction(1)
    """The length, in results, of a unit of the shapes' coordinates."""
    unit_name: str = ""
    is_merged: bool = False
    """Whether the shapes are known not to touch."""
    boxes: Mapping[int, Box] = field(default_factory=dict)
    """Each holds from its row on."""
    crs: Any = None
    """The member of that name in GeoJSON."""
    may_be_points: bool = False
    """Whether rows with only a position are points, whatever other numbers they have."""
    frame_advice: str = ""
    """The end of the message about several frames."""
    delimiter: str = ""

    @classmethod
    def from_rows(
        cls, header: Sequence[str] | None, rows: Sequence[Sequence[Any]], places: Sequence[int], **others: Any
    ) -> "Table":
        """Rows of one length. A shorter one counts as incomplete."""
        width = len(header) if header is not None else max(map(len, rows), default=0)
        faults = {}
        for index in [index for index, row in enumerate(rows) if len(row) != width]:
            faults[index] = f"expected {width} fields, and found {len(rows[index])}"
            if len(rows[index]) > width:
                raise InputError(f"{others.get('noun', 'line')} {places[index]}: {faults[index]}")
        return cls(header, Cells(transposed(rows, width), places, faults), **others)

    def body(self) -> Cells:
        """`cells`, which a subclass may fill only now."""
        return self.cells

    def quick(self, numeric: Sequence[int], others: Sequence[int]) -> tuple[list[Floats], list[Any]] | None:
        """Those columns without `body`, if every row is whole and has plain numbers in the first."""
        return None

    def sample(self, column: int) -> Sequence[Any]:
        return self.cells.columns[column][:SAMPLE_ROWS]

    @property
    def width(self) -> int:
        return len(self.cells.columns)

    def names(self) -> list[str]:
        """A different name for each column."""
        header = self.header if self.header is not None else [""] * self.width
        return distinct([name.strip() or f"column{place}" for place, name in enumerate(header, 1)])

    def where(self, rows: Sequence[int]) -> str:
        places = self.body().places
        return enumerated(self.noun, tuple(dict.fromkeys(int(places[row]) for row in rows)))


def transposed(rows: Sequence[Sequence[Any]], width: int) -> list[list[Any]]:
    check_width(width)
    if any(len(row) < width for row in rows):
        return [[row[place] if place < len(row) else "" for row in rows] for place in range(width)]
    return [[row[place] for row in rows] for place in range(width)]


def check_width(width: int) -> None:
    if width > MOST_COLUMNS:
        raise InputError(f"there are {width:,} columns, and the limit is {MOST_COLUMNS:,}")


def distinct(names: Sequence[str]) -> list[str]:
    """Number the repeats of a name."""
    taken, counts, result = set(names), dict[str, int](), []
    for name in names:
        new = name
        while name in counts and new in taken:
            counts[name] += 1
            new = f"{name}_{counts[name]}"
        counts.setdefault(name, 1)
        taken.add(new)
        result.append(new)
    return result
