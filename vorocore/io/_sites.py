"""From a table's columns or shapes to rows of sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io._decimals import as_array, column_numbers, decimal_mark, is_missing, read_number, times
from vorocore.io._formats import NATIVE, Catalogue, Convention, Values
from vorocore.io._groups import frame_columns
from vorocore.io._headers import GEOMETRY_NAMES, METRES, heading, is_known, keys_of
from vorocore.io._matching import Match, find_column, matches
from vorocore.io._table import Cells, Shape, Table
from vorocore.io._wkt import START, wkt_shape

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Request:
    """What the user said about the input."""

    kind: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, Fraction] = field(default_factory=dict)
    """By role or column. The empty name stands for all lengths."""
    exact: bool = False
    skip_incomplete: bool = False
    group_by: Sequence[str] = ()
    options: Mapping[str, Any] = field(default_factory=dict)


class Sites(NamedTuple):
    kind: str
    rows: NDArray[Any]
    labels: NDArray[np.intp]
    """The table's row for each site, ascending."""
    row_count: int
    """The table's rows."""
    faults: dict[int, str]
    notes: list[str]
    convention: Convention | None = None
    cells: Mapping[int, Sequence[Any]] = {}
    """Columns that were read along with the numbers."""
    mark: str = "."
    unit: Fraction = Fraction(1)
    length_unit: str = ""
    columns: Sequence[int] = ()
    """Those that the roles have, in order."""


def with_shapes(table: Table, request: Request) -> Table:
    """The same table, with a column of WKT or of shapely geometries taken out as its shapes."""
    if table.shapes is not None or {"x", "x1"} & set(request.columns):
        return table
    keys = keys_of("", GEOMETRY_NAMES)
    places = [place for place, name in enumerate(table.header or []) if heading(name).whole in keys]
    for place in places or range(table.width):
        first = next((cell for cell in table.sample(place) if not is_missing(cell)), None)
        if hasattr(first, "__geo_interface__") or (places and isinstance(first, str) and START.match(first)):
            break
    else:
        return table
    from vorocore.io._geojson import as_shape

    body, names = table.body(), table.names()
    shapes: list[Shape | None] = []
    for row, cell in enumerate(body.columns[place]):
        try:
            if isinstance(cell, str) and not is_missing(cell):
                shapes.append(wkt_shape(cell, request.exact))
            else:
                geometry = None if is_missing(cell) else getattr(cell, "__geo_interface__", cell)
                shapes.append(as_shape(geometry, False))
        except InputError as error:
            raise InputError(f"{table.where([row])}: {error.reason}") from None
    others = [column for column in range(table.width) if column != place]
    cells = body._replace(columns=[body.columns[column] for column in others])
    header = [names[column] for column in others]
    return Table(header, cells, table.noun, shapes=shapes, crs=table.crs, delimiter=table.delimiter)


def _is_point(shape: Shape) -> bool:
    return len(shape.points) == 1 and not shape.lines and not shape.polygons


def read_sites(table: Table, request: Request, catalogue: Catalogue) -> tuple[Table, Sites]:
    """The sites, and the table that they are labelled by: points give it the columns x and y."""
    kind = request.kind or table.kind
    if table.shapes is None:
        return table, _from_columns(table, replace(request, kind=kind), catalogue)
    extended = [row for row, shape in enumerate(table.shapes) if shape and not _is_point(shape)]
    if extended or (kind and catalogue.shape_kind(kind)):
        return table, _from_shapes(table, replace(request, kind=kind), catalogue, extended)
    names, body = table.names(), table.body()
    axes = [f"geometry_{axis}" if axis in map(str.lower, names) else axis for axis in "xy"]
    positions = [[shape.points[0][axis] if shape else None for shape in table.shapes] for axis in (0, 1)]
    faults = {row: "it has no geometry" for row, shape in enumerate(table.shapes) if shape is None}
    cells = Cells([*positions, *body.columns], body.places, {**body.faults, **faults})
    table = Table([*axes, *names], cells, table.noun, crs=table.crs, delimiter=table.delimiter)
    columns = {"x": axes[0], "y": axes[1], **request.columns}
    return table, _from_columns(table, replace(request, kind=kind, columns=columns), catalogue)


def _from_shapes(table: Table, request: Request, catalogue: Catalogue, extended: list[int]) -> Sites:
    assert table.shapes is not None
    if (target := catalogue.shape_kind(request.kind)) is None:
        able = (
            " or ".join(f"--kind {item.kind}" for item in catalogue.shape_kinds) or "the plugin vorocore-kgon"
        )
        raise InputError(f"{table.where(extended)}: lines, polygons and sets of points need {able}")
    if request.columns or set(request.scales) - {""}:
        raise InputError(
            "lines and polygons have no columns to name or to scale; --scale FACTOR scales them whole"
        )
    faults = {row: "it has no geometry" for row, shape in enumerate(table.shapes) if shape is None}
    faults |= table.body().faults
    rows, labels = target.convert(
        [Shape() if row in faults else shape or Shape() for row, shape in enumerate(table.shapes)]
    )
    unit = table.unit * request.scales.get("", 1)
    kind = request.kind or target.kind
    return Sites(kind, rows, np.asarray(labels, dtype=np.intp), len(table.shapes), faults, [], unit=unit)


def _from_columns(table: Table, request: Request, catalogue: Catalogue) -> Sites:
    conventions = catalogue.conventions_for(request.kind)
    if (wanted := request.options.get("convention")) is not None:
        names = ", ".join(dict.fromkeys(convention.name for convention in conventions))
        conventions = [item for item in conventions if heading(item.name).whole == heading(str(wanted)).whole]
        if not conventions:
            raise InputError(f"--convention {wanted} is not one of {names}")
    ignored = set(frame_columns(table, None, request.group_by))
    is_chosen = request.kind is not None or (wanted is not None and len(conventions) == 1)
    try:
        found = matches(table, conventions, request.columns, is_chosen, ignored)
    except InputError as error:
        others = "" if is_chosen else catalogue.registry.advice()
        raise InputError(f"{error.reason}. {others}" if others else error.reason) from None
    if request.kind is None and len(kinds := sorted({match.convention.kind for match in found})) > 1:
        raise InputError(f"the columns would do for {' and for '.join(kinds)}: choose with --kind")
    sites = _converted(table, found[0], request, catalogue)
    for match in found[1:]:
        try:
            other = _converted(table, match, request, catalogue).rows.astype(np.float64)
        except InputError:
            other = np.empty(0)
        # A radius and a diameter may have been rounded each on its own.
        share = 0 if match.convention is found[0].convention else 0.02
        if other.shape != sites.rows.shape or not _agree(sites.rows.astype(np.float64), other, share):
            raise _doubt(table, found[0], match)
    return sites


def _agree(first: NDArray[np.float64], second: NDArray[np.float64], share: float) -> bool:
    if not len(first):
        return True
    spread = np.ptp(first, axis=0)
    scale = np.where(spread > 0, np.minimum(spread, np.abs(first).max(axis=0)), np.abs(first[0]))
    return bool((np.abs(first - second) <= share * scale).all())


def _doubt(table: Table, first: Match, second: Match) -> InputError:
    names, offers = table.names(), []
    for match, other in (first, second), (second, first):
        own = [(role, names[c]) for role, c in match.columns.items() if other.columns.get(role) != c]
        offers.append(
            " ".join(f"--column {role}={name}" for role, name in own)
            or f"--convention {match.convention.name}"
        )
    return InputError(f"the columns can be read in two ways that disagree: choose {offers[0]} or {offers[1]}")


def _converted(table: Table, match: Match, request: Request, catalogue: Catalogue) -> Sites:
    convention, kind = match.convention, request.kind or match.convention.kind
    places = list(dict.fromkeys(match.columns.values()))
    extra = [column for column in frame_columns(table, convention, request.group_by) if column not in places]
    mark, faults, cells = request.options.get("decimal"), dict[int, str](), {}
    if mark is not None and (mark := _MARKS.get(mark)) is None:
        raise InputError("--decimal is point or comma")
    if places and not request.exact and mark != "," and (quick := table.quick(places, extra)):
        arrays, cells, count = quick[0], dict(zip(extra, quick[1], strict=True)), len(quick[0][0])
    else:
        mark, arrays, count = mark or decimal_mark(table, places), [], len(table.body().places)
        for place in places:
            array, lacking = column_numbers(table, place, mark, request.exact)
            arrays.append(array)
            faults = lacking | faults
        faults |= table.body().faults
    labels = np.delete(np.arange(count), list(faults)) if faults else np.arange(count)
    numbers = {
        role: arrays[places.index(c)][labels if faults else slice(None)] for role, c in match.columns.items()
    }
    for role, text in match.constants.items():
        numbers[role] = np.repeat(as_array([read_number(text, request.exact)]), len(labels))

    names = table.names()
    units = {
        role: heading(names[match.columns[role]]).unit if role in match.columns else "" for role in numbers
    }
    uses = {
        role: names[match.columns[role]] if role in match.columns else match.constants[role]
        for role in convention.roles
    }
    notes = [
        "columns: " + ", ".join(role if role == name else f"{role} = {name}" for role, name in uses.items())
    ]
    if mark == "," or table.delimiter == ";":
        notes.append(f"decimal mark: {'comma' if mark == ',' else 'point'}; --decimal overrules that")
    if convention.description:
        notes.append(
            convention.description
            if convention.name == NATIVE
            else f"{convention.name}: {convention.description}"
        )
    targets = catalogue.registry.site_type(kind).columns
    before, after = _factors(table, match, request.scales, targets)
    lengths = [role for role in convention.roles if role not in convention.angles]
    if set(request.scales) <= {""}:
        before |= _unit_factors({role: units[role] for role in lengths if role in match.columns}, uses, notes)
    for role in lengths:
        before[role] = before.get(role, Fraction(1)) * request.scales.get("", 1)
    notes += [f"scaled {name or 'all lengths'} by {float(by):g}" for name, by in request.scales.items()]
    numbers = {role: _scaled(numbers[role], before.get(role, 1), request.exact) for role in convention.roles}
    values = Values(
        numbers, units, request.options, notes, lambda rows: table.where(labels[list(rows)].tolist())
    )
    columns = convention.convert(values) if convention.convert else list(numbers.values())
    columns = [
        _scaled(column, after.get(name, 1), request.exact)
        for name, column in zip(targets, columns, strict=True)
    ]
    length_unit = units[lengths[0]] if lengths and not request.scales and is_known(units[lengths[0]]) else ""
    return Sites(
        kind,
        np.column_stack(columns),
        labels,
        count,
        faults,
        notes,
        convention,
        cells,
        mark or ".",
        length_unit=length_unit,
        columns=[match.columns[role] for role in convention.roles if role in match.columns],
    )


def _factors(
    table: Table, match: Match, scales: Mapping[str, Fraction], targets: Sequence[str]
) -> tuple[dict[str, Fraction], dict[str, Fraction]]:
    """The user's factors for the roles, and for the kind's own columns."""
    before, after = {}, {}
    for name, factor in scales.items():
        if name in match.convention.roles:
            before[name] = factor
        elif name in targets:
            after[name] = factor
        elif name:
            column = find_column(table, name)
            if not (roles := [role for role, place in match.columns.items() if place == column]):
                raise InputError(f"--scale: {name!r} is not one of {', '.join(match.convention.roles)}")
            before |= dict.fromkeys(roles, factor)
    return before, after


def _unit_factors(
    units: Mapping[str, str], names: Mapping[str, str], notes: list[str]
) -> dict[str, Fraction]:
    """What brings every length into the unit of the first."""
    factors = {}
    first, base = next(iter(units.items()), ("", ""))
    for role, unit in units.items():
        if unit == base or not unit:
            continue
        if unit in METRES and base in METRES:
            factors[role] = METRES[unit] / METRES[base]
            notes.append(f"converted {names[role]} from {unit} to {base}")
        elif is_known(unit) and is_known(base):
            raise InputError(
                f"{names[role]} is in {unit} and {names[first]} in {base}: "
                f"give the factor from {unit} to {base} with --scale {role}=FACTOR"
            )
        else:
            notes.append(
                f"warning: {names[role]} is in {unit}, and {names[first]} was taken to be so too; "
                f"if it is not, give --scale {role}=FACTOR"
            )
    return factors


def _scaled(numbers: NDArray[Any], factor: Fraction | int, exact: bool) -> NDArray[Any]:
    if factor == 1:
        return numbers
    if exact or numbers.dtype == object:
        return as_array([Fraction(number) * factor for number in numbers.tolist()])
    with np.errstate(over="ignore"):  # `Diagram` refuses the row
        return times(numbers, Fraction(factor))
