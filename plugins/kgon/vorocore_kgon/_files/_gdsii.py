"""Layers of a GDSII layout as merged shapes, on the layout's own integer grid."""

import math
import re
import tempfile
import warnings
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vorocore.errors import InputError
from vorocore.io import Shape, Source, Table
from vorocore.protocol import Floats
from vorocore_kgon._files._records import check_records

MOST_CORNERS = 20_000_000
MOST_LEVELS = 200
_NAMES_SHOWN = 40
_UNIT_NAMES = {1e-3: "mm", 1e-6: "µm", 1e-9: "nm"}


class _Outlines(NamedTuple):
    corners: Floats
    counts: NDArray[np.intp]
    """The corners of each polygon."""


def recognises(source: Source) -> bool:
    return source.data.startswith(b"\0\6\0\2")


def read(source: Source) -> Table:
    library, unit, unit_name = _library(source)
    top = _top_cell(library, source.options.get("cell"))
    cells = _bottom_up(top)
    own = {cell.name: cell.get_polygons(depth=0) for cell in cells}
    present = sorted({(polygon.layer, polygon.datatype) for polygons in own.values() for polygon in polygons})
    layers = _layers(present, source.options.get("layer"))
    own = {
        name: [p.points for p in polygons if (p.layer, p.datatype) in layers]
        for name, polygons in own.items()
    }
    outlines = _on_grid(_flattened(cells, own), source.notes)
    shapes, areas = _merged(outlines, source.notes)
    name, areas = _listed(layers), [float(Fraction(area) * unit**2) for area in areas]
    source.notes.append(
        f"cell {top.name}, layer {name}: {len(outlines.counts):,} shapes merge into {len(shapes):,}, "
        f"of area {math.fsum(areas):.12g} {unit_name or 'units'}²"
    )
    rows = [(name, area) for area in areas]
    others = {"kind": "kgon", "shapes": shapes, "unit": unit, "unit_name": unit_name, "is_merged": True}
    return Table.from_rows(("layer", "shape_area"), rows, range(len(rows)), noun="shape", **others)


def _library(source: Source) -> tuple[Any, Fraction, str]:
    """The layout in database units, their length in user units, and the name of those."""
    try:
        import gdstk
    except ImportError:
        raise InputError("reading GDSII needs gdstk: pip install 'vorocore-kgon[gds]'") from None
    check_records(source.data)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "layout.gds")  # gdstk reads only from a path
        path.write_bytes(source.data)
        try:
            user, database = gdstk.gds_units(path)
            if not (1e-30 < database < 1e30 and 1e-30 < user < 1e30):
                raise InputError("the layout's units are not positive lengths")
            library: Any = gdstk.read_gds(path, unit=database, tolerance=0.25)
        except (OSError, RuntimeError, MemoryError) as error:
            raise InputError(f"gdstk cannot read the layout: {error}") from None
    try:
        names = [cell.name for cell in library.cells]
        missing = [ref.cell for cell in library.cells for ref in cell.references if isinstance(ref.cell, str)]
    except (TypeError, UnicodeError, RuntimeError):
        raise InputError("the name of a cell is not ASCII") from None
    if len(set(names)) < len(names):
        raise InputError("two cells have the same name")
    if missing:
        raise InputError(f"the layout refers to the cell {missing[0]}, which the file lacks")
    return library, Fraction(f"{database / user:.12g}"), _UNIT_NAMES.get(float(f"{user:.12g}"), "")


def _shown(names: list[str]) -> str:
    return ", ".join(names[:_NAMES_SHOWN]) + f" and {len(names) - _NAMES_SHOWN} more" * (
        len(names) > _NAMES_SHOWN
    )


def _listed(layers: Iterable[tuple[int, int]]) -> str:
    return _shown([f"{layer}/{datatype}" for layer, datatype in sorted(layers)])


def _top_cell(library: Any, wanted: str | None) -> Any:
    # KLayout keeps its own records in a cell that refers to others.
    cells = {cell.name: cell for cell in library.cells if cell.name != "$$$CONTEXT_INFO$$$"}
    used = {reference.cell_name for cell in cells.values() for reference in cell.references}
    tops = sorted(set(cells) - used)
    if wanted in cells or (wanted is None and len(tops) == 1):
        return cells[tops[0] if wanted is None else wanted]
    if not tops:
        raise InputError("the cells refer to each other in a circle" if cells else "the layout has no cells")
    problem = "there are several top cells" if wanted is None else f"there is no cell {wanted!r}"
    raise InputError(f"{problem}: choose one of {_shown(tops)} with --cell")


def _bottom_up(top: Any) -> list[Any]:
    """The cells that the top one needs, each after those that it refers to."""
    done: dict[str, Any] = {}

    def visit(cell: Any, path: tuple[str, ...]) -> None:
        if cell.name in path:
            raise InputError(f"the cell {cell.name} contains itself")
        if len(path) > MOST_LEVELS:
            raise InputError(f"the hierarchy is deeper than the limit of {MOST_LEVELS} levels")
        for reference in cell.references:
            if reference.cell_name not in done:
                visit(reference.cell, (*path, cell.name))
        done[cell.name] = cell

    visit(top, ())
    return list(done.values())


def _layers(present: list[tuple[int, int]], wanted: Any) -> set[tuple[int, int]]:
    if not present:
        raise InputError("the cell has no shapes")
    if wanted is None:
        if len(present) > 1:
            raise InputError(f"choose a layer with --layer: the layout has {_listed(present)}")
        return set(present)
    layers = set()
    if isinstance(wanted, tuple) and len(wanted) == 2 and isinstance(wanted[0], int):
        wanted = f"{wanted[0]}/{wanted[1]}"
    for text in ",".join(map(str, wanted if isinstance(wanted, list | tuple) else [wanted])).split(","):
        if not (match := re.fullmatch(r"\s*(\d{1,9})(?:[/:](\d{1,9}))?\s*", text)):
            raise InputError(f"--layer takes a layer and a data type, such as 67/20, not {text!r}")
        found = [tag for tag in present if tag[0] == int(match[1]) and int(match[2] or tag[1]) == tag[1]]
        if len(found) != 1:
            problem = "several data types" if found else "no shapes"
            raise InputError(f"--layer {text} has {problem}: choose from {_listed(found or present)}")
        layers.add(found[0])
    return layers


def _flattened(cells: list[Any], own: dict[str, list[Floats]]) -> _Outlines:
    """gdstk's own flattening turns by a rounded right angle, and walks through cells without the layer."""
    sizes: dict[str, int] = {}
    for cell in cells:
        placed = (
            sizes[reference.cell_name] * max(reference.repetition.size, 1) for reference in cell.references
        )
        sizes[cell.name] = sum(map(len, own[cell.name])) + sum(placed)
        if sizes[cell.name] > MOST_CORNERS:
            raise InputError(
                f"the cell {cell.name} flattens to {sizes[cell.name]:,} corners, and the limit is "
                f"{MOST_CORNERS:,}: choose a smaller one with --cell"
            )
    last_user = {reference.cell_name: cell.name for cell in cells for reference in cell.references}
    flat: dict[str, _Outlines] = {}
    for cell in cells:
        corners, counts = (
            [np.empty((0, 2)), *own[cell.name]],
            [np.array(list(map(len, own[cell.name])), dtype=np.intp)],
        )
        for reference in cell.references:
            if sizes[reference.cell_name]:
                part, repetition = flat[reference.cell_name], reference.repetition
                offsets = repetition.get_offsets() if repetition.size else np.zeros((1, 2))
                corners.append((_placed(part.corners, reference) + offsets[:, None]).reshape(-1, 2))
                counts.append(np.tile(part.counts, len(offsets)))
        flat[cell.name] = _Outlines(np.concatenate(corners), np.concatenate(counts))
        for name in {reference.cell_name for reference in cell.references}:
            if last_user[name] == cell.name:
                del flat[name]
    return flat[cells[-1].name]


def _placed(corners: Floats, reference: Any) -> Floats:
    cos, sin = math.cos(reference.rotation), math.sin(reference.rotation)
    if abs(cos * sin) < 1e-12:  # a multiple of 90 degrees, in radians
        cos, sin = round(cos), round(sin)
    x, y = corners[:, 0], corners[:, 1] * (-1 if reference.x_reflection else 1)
    turned = np.column_stack([cos * x - sin * y, sin * x + cos * y])
    with np.errstate(all="ignore"):
        result: Floats = turned * reference.magnification + reference.origin
    return result


def _on_grid(outlines: _Outlines, notes: list[str]) -> _Outlines:
    """Paths of odd width have corners on half units. Slanting ones have them anywhere, and are rounded."""
    if not (np.abs(outlines.corners) < 2**50).all():
        raise InputError("the layout's coordinates grow beyond the limit of 2^50 database units")
    halves = np.round(2 * outlines.corners) / 2
    is_off = np.abs(outlines.corners - halves) > 1e-4
    if is_off.any():
        notes.append(
            f"rounded {is_off.any(axis=1).sum():,} corners of paths or turned cells to the layout's grid"
        )
    return outlines._replace(corners=np.where(is_off, np.round(outlines.corners), halves) + 0.0)


def _merged(outlines: _Outlines, notes: list[str]) -> tuple[list[Shape], list[float]]:
    """A shape for each set of polygons that touch, if only at a corner, from left to right; and its area."""
    import shapely

    owner = np.repeat(np.arange(len(outlines.counts)), outlines.counts)
    corners = outlines.corners[outlines.counts[owner] >= 3]
    owner = np.unique(owner[outlines.counts[owner] >= 3], return_inverse=True)[1]
    polygons = (
        np.asarray(shapely.polygons(shapely.linearrings(corners, indices=owner)))
        if len(owner)
        else np.empty(0, dtype=object)
    )
    # GDSII draws a hole by a cut from the outline to it and back.
    invalid = ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    polygons = polygons[~shapely.is_empty(polygons)]
    if lost := len(outlines.counts) - len(polygons):
        notes.append(f"warning: left out {lost:,} shapes that have no area")
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    labels = _components(len(polygons), first[first < second].tolist(), second[first < second].tolist())
    order = np.argsort(labels, kind="stable")
    groups = np.split(polygons[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []
    unions = np.array(
        [group[0] if len(group) == 1 else shapely.union_all(group) for group in groups], dtype=object
    )
    unions = shapely.simplify(unions[np.lexsort(shapely.bounds(unions).T[::-1])], 0)  # joins sides in a line
    parts, union = shapely.get_parts(unions, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    chains = np.split(shapely.get_coordinates(rings), np.cumsum(shapely.get_num_coordinates(rings))[:-1])
    by_part: list[list[Any]] = [[] for _ in parts]
    by_union: list[list[Any]] = [[] for _ in unions]
    for index, chain in zip(part.tolist(), chains, strict=False):
        by_part[index].append(chain)
    for index, polygon in zip(union.tolist(), by_part, strict=True):
        by_union[index].append(polygon)
    return [Shape(polygons=polygons) for polygons in by_union], shapely.area(unions).tolist()


def _components(count: int, first: list[int], second: list[int]) -> NDArray[np.intp]:
    parents = list(range(count))

    def root(item: int) -> int:
        while parents[item] != item:
            parents[item] = parents[parents[item]]
            item = parents[item]
        return item

    for a, b in zip(first, second, strict=True):
        parents[root(a)] = root(b)
    return np.array([root(item) for item in range(count)], dtype=np.intp)
