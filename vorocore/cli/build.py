"""`vorocore build`."""

import time
from pathlib import Path
from typing import Annotated, Any

import shapely
import typer

from vorocore.cells.clip import ClipLike, as_region
from vorocore.cli.progress import progress_bar
from vorocore.diagram import Diagram
from vorocore.errors import InputError, enumerated
from vorocore.io.reading import read_table
from vorocore.io.writing import Report, check_output, write
from vorocore.plugins import installed


def build(
    file: Annotated[Path, typer.Argument(help="Sites as CSV or blank-separated text.")],
    kind: Annotated[str, typer.Option(help="The kind of site; see `vorocore plugins`.")],
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="An option of the kind.")
    ] = None,
    clip: Annotated[
        str | None, typer.Option(metavar="X0,Y0,X1,Y1|FILE", help="A box, or a polygon in GeoJSON or WKT.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(help="The largest distance of a drawn edge from the true one.")
    ] = None,
    outputs: Annotated[
        list[Path] | None, typer.Option("--output", "-o", help="A .csv, .geojson, .svg or .png to write.")
    ] = None,
) -> None:
    """Build the diagram of a file of sites, print a summary, and write the results."""
    site_type, options, region = installed().site_type(kind), _options(settings or []), _region(clip)
    for path in outputs or []:
        check_output(path, file)
    table = read_table(file, site_type.columns)
    started = time.perf_counter()
    try:
        with progress_bar("Building") as progress:
            diagram = Diagram(kind, table.sites, progress=progress, **options)
    except InputError as error:
        if not error.rows:
            raise
        lines = enumerated("line", tuple(table.lines[row] for row in error.rows))
        raise InputError(f"{file}, {lines}: {error.reason}") from None
    seconds = time.perf_counter() - started
    print(f"{kind}: {len(diagram):,} sites, {len(diagram.hidden()):,} hidden")
    print(f"{len(diagram.neighbor_pairs()):,} pairs of neighbours")
    print(f"built in {seconds:.3f} s, {_stages(diagram)}")
    report = Report(diagram, table, region, tolerance)
    for path in outputs or []:
        write(report, path)
        print(f"wrote {path}")


def _stages(diagram: Diagram) -> str:
    counts = diagram._model.construction.counts().values()
    calls, exact = sum(asked for asked, _ in counts), sum(slow for _, slow in counts)
    if exact == calls:
        return "on exact Python predicates" if calls else "with no predicate to ask"
    return f"on the compiled path ({exact:,} of {calls:,} predicate calls went to Python)"


def _options(settings: list[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals or name in ("kind", "sites", "progress", "self"):
            raise InputError(f"--set takes an option of the kind as NAME=VALUE, not {setting!r}")
        options[name] = _value(text)
    return options


def _value(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def _region(clip: str | None) -> ClipLike:
    if clip is None:
        return None
    try:
        box = [float(word) for word in clip.split(",")]
    except ValueError:
        if not Path(clip).is_file():
            raise InputError(f"--clip {clip} is neither four numbers X0,Y0,X1,Y1 nor a file") from None
        return as_region(_read_polygon(Path(clip)))
    return as_region(box)


def _read_polygon(path: Path) -> Any:
    text = path.read_text(encoding="utf-8-sig", errors="replace").strip()
    try:
        shape = shapely.from_geojson(text) if text.startswith("{") else shapely.from_wkt(text)
        return (
            shapely.union_all(list(shape.geoms)) if isinstance(shape, shapely.GeometryCollection) else shape
        )
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{path} is not a polygon in GeoJSON or WKT: {error}") from None
