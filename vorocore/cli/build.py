"""`vorocore build`."""

from pathlib import Path
from typing import Annotated, Any

import typer

_Texts = list[str] | None


def _reading(text: str, metavar: str | None = None, *flags: str) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Reading", show_default=False)


def _drawing(text: str, metavar: str | None = None, *flags: str) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Pictures", show_default=False)


def _tiling(text: str, metavar: str | None = None, *flags: str) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Tiles", show_default=False)


def build(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A table, a map layer or a layout; - for standard input.")
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The kind of site, if the columns leave a doubt; see `vorocore plugins`."
        ),
    ] = None,
    settings: Annotated[
        _Texts, typer.Option("--set", metavar="NAME=VALUE", help="An option of the kind, such as k=8.")
    ] = None,
    clip: Annotated[
        str | None, typer.Option(metavar="X0,Y0,X1,Y1|FILE", help="A box, or polygons in GeoJSON or WKT.")
    ] = None,
    periodic: Annotated[
        str | None,
        typer.Option(metavar="X0,Y0,X1,Y1|none", help="A periodic box. 0,,10, wraps along x only."),
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(help="The largest distance of a drawn edge from the true one.")
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .csv, .tsv, .geojson, .svg, .png, .pdf or .parquet to write.",
        ),
    ] = None,
    neighbors: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .csv to write, of neighbours and their shared lengths."),
    ] = None,
    columns: Annotated[
        _Texts, _reading("The column for a role, as in r=dbh; or a number.", "ROLE=NAME", "--column")
    ] = None,
    scales: Annotated[
        _Texts, _reading("Multiply one column, or all lengths.", "[ROLE=]FACTOR", "--scale")
    ] = None,
    group_by: Annotated[_Texts, _reading("A diagram for each value of this column.", "COLUMN")] = None,
    mix: Annotated[bool, _reading("One diagram, although there are several images.", None, "--mix")] = False,
    exact: Annotated[bool, _reading("Read decimals as the rationals they spell.", None, "--exact")] = False,
    skip_incomplete: Annotated[
        bool, _reading("Go on without rows that lack a number.", None, "--skip-incomplete")
    ] = False,
    split: Annotated[bool, _reading("Cut lines where they cross.", None, "--split")] = False,
    convention: Annotated[str | None, _reading("Whose table it is; see `vorocore plugins`.", "NAME")] = None,
    angle_unit: Annotated[str | None, _reading("The unit of the angles.", "degrees|radians")] = None,
    decimal: Annotated[str | None, _reading("The decimal mark.", "point|comma")] = None,
    delimiter: Annotated[str | None, _reading("A character, tab or blank.", "TEXT")] = None,
    encoding: Annotated[str | None, _reading("A code page, such as cp1251.", "NAME")] = None,
    skip_lines: Annotated[int | None, _reading("Pass over the first lines.", "N")] = None,
    sheet: Annotated[str | None, _reading("The sheet of a workbook.", "NAME")] = None,
    frame: Annotated[str | None, _reading("One frame of a dump.", "STEP|first|last")] = None,
    layer: Annotated[_Texts, _reading("A layer of a layout, such as 67/20.", "LAYER/TYPE")] = None,
    cell: Annotated[str | None, _reading("The top cell of a layout.", "NAME")] = None,
    others: Annotated[
        _Texts, _reading("An option of another plugin's format.", "NAME=VALUE", "--read")
    ] = None,
    color: Annotated[str, _drawing("area (the default), any column, or none.", "COLUMN")] = "area",
    cmap: Annotated[str | None, _drawing("A colour map of matplotlib.", "NAME")] = None,
    title: Annotated[str | None, _drawing("Text above the picture.", "TEXT")] = None,
    no_sites: Annotated[bool, _drawing("Leave the sites out.", None, "--no-sites")] = False,
    delaunay: Annotated[bool, _drawing("Join neighbours.", None, "--delaunay")] = False,
    empty_circles: Annotated[
        bool, _drawing("Draw the empty circle of each vertex.", None, "--empty-circles")
    ] = False,
    hull: Annotated[bool, _drawing("Draw the convex hull of the sites.", None, "--hull")] = False,
    y_down: Annotated[
        bool | None, _drawing("Down is the default for tables from images.", None, "--y-down/--y-up")
    ] = None,
    dpi: Annotated[int, _drawing("Dots per inch; 300 by default.", "N")] = 300,
    workers: Annotated[int | None, _tiling("Work tile by tile, in so many local processes.", "N")] = None,
    scheduler: Annotated[str | None, _tiling("Work tile by tile, on this Dask cluster.", "ADDRESS")] = None,
    tile_size: Annotated[int | None, _tiling("The number of sites in a tile.", "N")] = None,
    cells: Annotated[bool, _tiling("Put the cells' outlines into a .parquet.", None, "--cells")] = False,
) -> None:
    """Build the diagram of a file of sites, print a summary, and write the results."""
    from vorocore.cli import _arguments
    from vorocore.cli._job import Job
    from vorocore.io._sites import Request

    reading = _given(
        mix=mix or None,
        split=split or None,
        convention=convention,
        angle_unit=angle_unit,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        skip_lines=skip_lines,
        sheet=sheet,
        frame=frame,
        layer=layer or None,
        cell=cell,
    )
    reading |= {name.replace("-", "_"): text for name, text in _arguments.pairs("--read", others).items()}
    named, factors = _arguments.pairs("--column", columns), _arguments.scales(scales)
    style = _given(cmap=cmap, title=title, y_down=y_down, dpi=dpi, sites=not no_sites, hull=hull)
    style |= {
        "color": None if color == "none" else color,
        "delaunay": delaunay,
        "empty_circles": empty_circles,
    }
    options = _arguments.kind_options(settings)
    if periodic is not None:
        options["periodic"] = _arguments.periodic_box(periodic, exact)
    region, clip_file = _arguments.region(clip)
    Job(
        file,
        Request(kind, named, factors, exact, skip_incomplete, group_by or [], reading),
        options,
        region,
        clip_file,
        tolerance,
        outputs or [],
        neighbors,
        style,
        _given(workers=workers, scheduler=scheduler, tile_size=tile_size, cells=cells or None),
    ).run()


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
