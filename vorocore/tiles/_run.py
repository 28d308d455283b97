"""The one function for tiles."""

import math
import os
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.dataset

from vorocore._model import Model, Recipe
from vorocore._numbers import as_rows
from vorocore.cells.clip import ClipLike, Region, as_region, default_region
from vorocore.diagram import Diagram
from vorocore.errors import ApproximationWarning, InputError
from vorocore.protocol import Floats, Kind, Progress
from vorocore.tiles import _parquet, _steps
from vorocore.tiles._cluster import Runner, connected, usable_cores
from vorocore.tiles._layout import Layout
from vorocore.tiles._mail import Batch, Ticket, by_receiver
from vorocore.tiles._patch import schema
from vorocore.tiles._result import TiledDiagram

_PART_SIZE = 250_000
_SAMPLES_PER_TILE = 1000
_MOST_TILES = 10_000
_MOST_WORKERS_PER_CORE = 8

PathLike = str | os.PathLike[str]


def tiled(
    kind: str | type[Kind],
    sites: Any,
    *,
    clip: ClipLike = None,
    cells: bool = False,
    tolerance: float | None = None,
    output: PathLike | None = None,
    columns: Sequence[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    tile_size: int = 250_000,
    scratch: PathLike | None = None,
    filter: bool = True,
    progress: Progress | None = None,
    **options: Any,
) -> TiledDiagram:
    """The areas, perimeters, neighbours and, if asked for, cells of a `Diagram`, computed in tiles.

    `sites` are rows, or the path of a Parquet file or folder with the kind's columns or else `columns`.
    With `output` the results go to a Parquet folder, and no process holds all of them. The tiles have about
    `tile_size` sites each, and run on `workers` local processes or on a Dask `scheduler`: an address or a
    client. Workers exchange files in `scratch`. Other keywords are options of the kind.
    """
    if options.pop("periodic", None) is not None:
        raise InputError("a periodic box cannot be computed in tiles")
    if workers is not None and scheduler is not None:
        raise InputError("give either a number of local workers or a scheduler, not both")
    _check_count(tile_size, "the tile size", 10**8)
    if workers is not None:
        _check_count(workers, "the number of workers", _MOST_WORKERS_PER_CORE * usable_cores())
    recipe = Recipe.of(kind, options, filter)
    names = Model(recipe).site_type.columns  # which checks the options' values
    region = None if clip is None else as_region(clip)
    Diagram(kind, **options).cells(region, tolerance if region is not None else _any_positive(tolerance))

    source = Path(sites) if isinstance(sites, str | os.PathLike) else None
    if columns is not None and (source is None or isinstance(columns, str) or len(columns) != len(names)):
        raise InputError(
            f"columns names the {len(names)} columns of a Parquet data set for {', '.join(names)}"
        )
    target = None if output is None else Path(output).resolve()
    if target is not None:
        _parquet.check_output(target, source)
    parent = Path(scratch).resolve() if scratch is not None else target and target.parent
    if parent is not None and not parent.is_dir():
        raise InputError(f"the scratch folder {parent} does not exist")
    part_size = max(_PART_SIZE, tile_size)
    pieces = [] if source is None else _parquet.pieces(source, columns or names, part_size)
    rows = as_rows(sites if source is None else (), names)
    size = len(rows.values) + sum(piece.size for piece in pieces)
    tiles = min(max(math.ceil(size / tile_size), min(workers or 1, size)), _MOST_TILES)

    with (
        tempfile.TemporaryDirectory(prefix=".vorocore-", dir=parent, ignore_cleanup_errors=True) as name,
        nullcontext(Path(name, "result")) if target is None else _parquet.replacing_folder(target) as folder,
    ):
        folder.mkdir(exist_ok=True)
        counts = [0, 0, 0]
        if size == 0:
            _parquet.write_part(folder, 0, schema(names, cells).empty_table())
        else:
            share = min(_SAMPLES_PER_TILE * tiles / size, 1.0)
            job = _steps.Job(recipe, Path(name), part_size, share, bool(cells), tolerance)
            whole = Batch(np.arange(len(rows.values)), rows)
            starts = range(0, len(whole.ids), part_size)
            parts = [_steps.stored(job, whole.take(whole.ids[start : start + part_size])) for start in starts]
            with connected(scheduler, workers or min(usable_cores(), tiles), job.scratch) as client:
                runner = Runner(client, job.scratch, progress, size)
                for found in runner.each(_steps.read, [(job, piece) for piece in pieces], 0.02):
                    parts += found
                counts = _compute(runner, job, parts, tiles, region, folder)
            if progress is not None:
                progress(size, size)
        table = pyarrow.dataset.dataset(folder).to_table() if target is None else None
    hidden, doubtful, neighbors = counts
    if doubtful:
        message = (
            f"the neighbours of {doubtful:,} sites are resolved only to a tolerance; approximate() lists them"
        )
        warnings.warn(message, ApproximationWarning, stacklevel=2)
    data = pyarrow.dataset.dataset(table if target is None else target)
    return TiledDiagram(recipe.site_class.kind, data, size, hidden, neighbors // 2)


def _compute(
    runner: Runner,
    job: _steps.Job,
    parts: list[tuple[Ticket, Floats]],
    tiles: int,
    region: Region | None,
    folder: Path,
) -> list[int]:
    layout = Layout(np.vstack([sample for _, sample in parts]), tiles)
    own = by_receiver(runner.each(_steps.deal, [(job, layout, part) for part, _ in parts], 0.03))
    explored = runner.each(_steps.explore, [(job, layout, *item) for item in own.items()], 0.25)
    halos = by_receiver(tickets for tickets, _ in explored)
    if region is None:
        region = default_region(np.array([bounds for _, bounds in explored]))
    tasks = [(job, layout.frame, region, own[tile], halo) for tile, halo in halos.items()]
    built = runner.each(_steps.build, tasks, 0.55)
    findings = by_receiver(tickets for _, tickets in built)
    seams = runner.each(
        _steps.stitch, [(job, layout.frame, region, some) for some in findings.values()], 0.05
    )
    results = by_receiver([tickets for tickets, _ in built] + seams)
    counts = runner.each(_steps.write, [(folder, *item) for item in results.items()], 0.1)
    return [sum(column) for column in zip(*counts, strict=True)]


def _check_count(value: Any, name: str, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 1 <= value <= most:
        raise InputError(f"{name} must be a whole number from 1 to {most:,}, not {value!r}")


def _any_positive(tolerance: Any) -> Any:
    """Whether a tolerance is too fine depends on the clip region, and the default one is not known yet."""
    return None if isinstance(tolerance, float) and 0 < tolerance < math.inf else tolerance
