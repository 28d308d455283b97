"""`read`: any input in, a `Dataset` out."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, overload

import numpy as np

from vorocore.errors import InputError
from vorocore.io import _arrays, _excel, _text
from vorocore.io._dataset import Dataset, Origin
from vorocore.io._decimals import is_numeric, read_number
from vorocore.io._formats import NATIVE, Catalogue
from vorocore.io._geojson import GEOJSON
from vorocore.io._groups import frame_columns, groups
from vorocore.io._headers import Vocabulary, heading, keys_of
from vorocore.io._sites import Request, Sites, read_sites, with_shapes
from vorocore.io._source import Source, source_name
from vorocore.io._table import Table
from vorocore.io._wkt import WKT

WARNING = "warning: "
_ALWAYS = ("convention", "decimal", "encoding", "mix", "split")
_FAULTS_SHOWN = 30

_Scale = float | Fraction | Decimal | str


@overload
def read(source: Any, kind: str | None = None, *, group_by: None = None, **options: Any) -> Dataset: ...


@overload
def read(
    source: Any, kind: str | None = None, *, group_by: str | Sequence[str], **options: Any
) -> dict[str, Dataset]: ...


def read(
    source: Any,
    kind: str | None = None,
    *,
    group_by: str | Sequence[str] | None = None,
    columns: Mapping[str, Any] | None = None,
    scale: _Scale | Mapping[str, _Scale] | None = None,
    exact: bool = False,
    skip_incomplete: bool = False,
    **options: Any,
) -> Dataset | dict[str, Dataset]:
    """Read sites from a path, an open file, a data frame, a mapping of columns or an array.

    The keywords are the flags of `vorocore build`. `columns` maps a role such as "r" to a column's
    name or to a number. `scale` is a factor for all lengths, or one for each of some roles. With
    `group_by` the result has a `Dataset` for each value of that column.
    """
    request = Request(
        kind,
        {role: str(name) for role, name in (columns or {}).items()},
        factors(scale if isinstance(scale, Mapping) else {} if scale is None else {"": scale}),
        exact,
        skip_incomplete,
        [group_by] if isinstance(group_by, str) else list(group_by or []),
        options,
    )
    datasets, notes = read_groups(source, request)
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(f"{source_name(source)}: {note.removeprefix(WARNING)}", stacklevel=2)
    return datasets[""] if group_by is None else datasets


def factors(scales: Mapping[str, _Scale]) -> dict[str, Fraction]:
    """A float counts as the decimal that it prints as."""
    result = {}
    for name, scale in scales.items():
        try:
            result[name] = Fraction(read_number(str(scale), exact=True))
        except InputError as error:
            raise InputError(f"--scale: {error.reason}") from None
        if abs(result[name]) < 1e-150 or (result[name] < 0 and not name):
            raise InputError(
                f"--scale: a factor must be at least 1e-150, not {scale}; only a column's may be negative"
            )
    return result


def read_groups(source: Any, request: Request) -> tuple[dict[str, Dataset], list[str]]:
    """A dataset for each group, or one under the empty name; and the notes that all share."""
    catalogue = Catalogue()
    if request.kind is not None:
        catalogue.registry.site_type(request.kind)
    is_file = isinstance(source, str | os.PathLike) or hasattr(type(source), "read")
    try:
        if isinstance(source, str | os.PathLike) and source != "-" and os.path.isdir(source):
            table, usable, notes = _folder(Path(source)), tuple[str, ...](), list[str]()
        elif is_file:
            file = Source.open(source, request.options, request.exact)
            (table, usable), notes = _table(file, request, catalogue), file.notes
        else:
            table, usable, notes = _arrays.from_memory(source), (), []
        table, sites = read_sites(with_shapes(table, request), request, catalogue)
        _check_options(request, [*_ALWAYS, *usable, *(sites.convention.options if sites.convention else ())])
        notes += sites.notes + _incomplete(table, sites, request.skip_incomplete) + _doubts(table, sites)
        may_mix = bool(request.options.get("mix"))
        parts = groups(table, sites.convention, sites.cells, sites.row_count, request.group_by, may_mix)
        target = catalogue.shape_kind(sites.kind)
        split = target.split if target else None
        if request.options.get("split") and split is None:
            raise InputError(f"--split does not apply to the kind {sites.kind!r}")
    except InputError as error:
        if not is_file:
            raise
        reason = re.sub("[\0-\x1f\x7f-\x9f]", " ", str(error))  # it may quote the file, to a terminal
        has_place = reason.split(" ")[0].rstrip("s") in ("line", "feature", "sheet", "row", "shape")
        raise InputError(f"{source_name(source)}{',' if has_place else ':'} {reason}") from None
    path = os.path.abspath(source) if isinstance(source, str | os.PathLike) and source != "-" else None
    origin = Origin(source_name(source) if is_file else "", path, table, sites, notes, split, request)
    return {key: Dataset(origin, rows) for key, rows in parts.items()}, notes


def _folder(path: Path) -> Table:
    if not any(path.glob("*.parq*")) and not any(path.glob("*/*.parq*")) and path.suffix != ".parquet":
        raise InputError("this is a folder, and not one of Parquet files")
    return _arrays.read_parquet(path)


def plain_parquet(file: str, request: Request) -> tuple[str, list[str]] | None:
    """The kind and its columns, if this is Parquet with sites that need nothing done to them."""
    path = Path(file)
    is_parquet = path.suffix.lower() in (".parquet", ".parq", ".pq") or path.is_dir()
    needs_work = (
        request.scales or request.skip_incomplete or request.group_by or set(request.options) - {"mix"}
    )
    if not is_parquet or needs_work or not path.exists():
        return None
    table = _arrays.read_parquet(path, 1000)
    table, sites = read_sites(table, request, Catalogue())
    if sites.faults or len(sites.columns) != sites.rows.shape[1]:
        return None
    if frame_columns(table, sites.convention, ()) and not request.options:
        return None
    plain = np.column_stack([table.body().columns[column] for column in sites.columns])
    is_plain = (
        sites.convention is not None and sites.convention.name == NATIVE and np.array_equal(plain, sites.rows)
    )
    return (sites.kind, [table.names()[column] for column in sites.columns]) if is_plain else None


def _table(source: Source, request: Request, catalogue: Catalogue) -> tuple[Table, tuple[str, ...]]:
    """The table, and the options that its format has."""
    for form in (_arrays.NPY, _arrays.PARQUET, *catalogue.formats, GEOJSON, WKT):
        if form.recognises(source):
            return form.read(source), tuple(form.options)
    if source.data.startswith(b"\0\6\0\2"):
        raise InputError("GDSII needs a plugin: pip install 'vorocore-kgon[gds]'")
    keys = [heading(name).whole for name in request.columns.values() if not is_numeric([name])]
    for convention in catalogue.conventions:
        keys += [key for role, names in convention.roles.items() for key in keys_of(role, names)]
    if _excel.is_workbook(source):
        return _excel.read_workbook(source, Vocabulary(keys)), _excel.OPTIONS
    return _text.TextTable(source, Vocabulary(keys)), _text.OPTIONS


def _check_options(request: Request, usable: Sequence[str]) -> None:
    if unused := [name for name in request.options if name not in usable]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in usable)
        raise InputError(f"--{unused[0].replace('_', '-')} does not apply to this input; these do: {flags}")


def _incomplete(table: Table, sites: Sites, may_skip: bool) -> list[str]:
    if not sites.faults:
        return []
    rows, places = sorted(sites.faults), table.body().places
    listed = ", ".join(str(places[row]) for row in rows[:_FAULTS_SHOWN])
    listed += f" and {len(rows) - _FAULTS_SHOWN:,} more" * (len(rows) > _FAULTS_SHOWN)
    amount = "1 incomplete row" if len(rows) == 1 else f"{len(rows):,} incomplete rows"
    where = f"{table.noun}{'s' * (len(rows) > 1)} {listed}"
    first = f"{table.where(rows[:1])}: {sites.faults[rows[0]]}"
    if len(rows) == sites.row_count:
        raise InputError(f"{first}; no row is complete")
    if may_skip:
        return [f"skipped {amount}: {where}"]
    if len(rows) == 1:
        raise InputError(f"{first}; --skip-incomplete goes on without this row")
    raise InputError(f"{first}. There are {amount} ({where}); --skip-incomplete goes on without them")


def _doubts(table: Table, sites: Sites) -> list[str]:
    """Warn of input that is not a plane."""
    notes, keys = [], [heading(name).stem for name in table.names()]
    for place, key in enumerate(keys):
        if key in ("z", "zs", "zu", "centroid2") and len(set(map(str, table.sample(place)))) > 1:
            notes.append(
                f"{WARNING}{table.names()[place]} varies and is ignored: the diagram is that of x and y"
            )
    is_map = table.noun == "feature" and (
        table.crs is None or "CRS84" in str(table.crs) or "4326" in str(table.crs)
    )
    is_map |= bool({"lat", "latitude"} & set(keys)) and "x" not in keys
    if is_map and len(sites.rows) and (np.abs(sites.rows[:, :2]).max(axis=0) <= (180, 90)).all():
        notes.append(
            "distances are planar, in the coordinates' own unit: project longitude and latitude first"
        )
    return notes
