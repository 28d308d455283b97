"""`vorocore grow`."""

import math
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from vorocore import InputError
from vorocore_circles.growth._growth import Growth, Periodicity

_PICTURES = ".png", ".svg", ".pdf"
_PERIODIC: dict[str, Periodicity] = {"xy": True, "x": "x", "y": "y", "none": False}


def grow(
    nuclei: Annotated[
        Path | None, typer.Argument(help="A table of x, y and birth time. Without it, nuclei are random.")
    ] = None,
    box: Annotated[
        str | None, typer.Option(metavar="X0,Y0,X1,Y1", help="0,0,15,15 for random nuclei.")
    ] = None,
    periodic: Annotated[
        str, typer.Option(metavar="xy|x|y|none", help="The joined axes; others have walls.")
    ] = "xy",
    speed: Annotated[float, typer.Option(help="How fast a grain's radius grows.")] = 1.0,
    rate: Annotated[float | None, typer.Option(help="Nuclei per unit area and time; 1 by default.")] = None,
    power: Annotated[float | None, typer.Option(help="Multiply the rate by t to this power.")] = None,
    decay: Annotated[float | None, typer.Option(help="Multiply the rate by exp(−t / DECAY).")] = None,
    count: Annotated[int | None, typer.Option(help="So many nuclei at time 0, in place of a rate.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same nuclei.")] = 0,
    time: Annotated[float | None, typer.Option(help="Show the grains at this time, not at the end.")] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", help="A table (.csv), picture (.png, .svg, .pdf) or animation (.gif)."
        ),
    ] = None,
    avrami: Annotated[
        Path | None, typer.Option(help="A plot of the transformed fraction against the Avrami curve.")
    ] = None,
    frames: Annotated[int, typer.Option(min=2, max=1000, help="In the animation.")] = 60,
) -> None:
    """Grow grains from nuclei: the Johnson–Mehl and the Voronoi growth models."""
    has_rate = (rate, power, decay) != (None, None, None)
    if (nuclei is not None) + has_rate + (count is not None) > 1:
        raise InputError("give only one of: a file of nuclei, --count, and --rate with --power or --decay")
    if periodic not in _PERIODIC:
        raise InputError(f"--periodic is xy, x, y or none, not {periodic!r}")
    if time is not None and math.isnan(time):
        raise InputError("--time must be a number")
    outputs, when = outputs or [], math.inf if time is None else time
    _check_outputs(outputs, avrami, nuclei)
    region, joined = _box(box, nuclei), _PERIODIC[periodic]

    if nuclei is not None:
        from vorocore_circles.growth._table import read_nuclei

        growth = Growth(read_nuclei(nuclei), box=region, speed=speed, periodic=joined)
    elif count is not None:
        growth = Growth.simultaneous(count, box=region, speed=speed, periodic=joined, seed=seed)
    else:
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
            task = bar.add_task("Growing", total=None)
            growth = Growth.johnson_mehl(
                _rate(rate, power, decay),
                box=region,
                speed=speed,
                periodic=joined,
                seed=seed,
                progress=lambda done, total: bar.update(task, completed=done, total=total),
            )
    if len(growth) == 0:
        advice = f"{nuclei} has no rows" if nuclei else "raise the rate or the count, or take a larger box"
        raise InputError(f"no nucleus is ever born: {advice}")
    _summarise(growth, time)
    for path in outputs:
        _write(path, _rendered(growth, path.suffix.lower(), when, frames))
    if avrami is not None:
        from vorocore_circles.growth._pictures import kinetics

        _write(avrami, kinetics(growth, avrami.suffix.lower()[1:]))


def _box(text: str | None, nuclei: Path | None) -> list[float]:
    if text is None and nuclei is not None:
        raise InputError("a file of nuclei needs --box X0,Y0,X1,Y1")
    try:
        return [float(word) for word in ("0,0,15,15" if text is None else text).split(",")]
    except ValueError:
        raise InputError(f"--box takes four numbers X0,Y0,X1,Y1, not {text!r}") from None


def _rate(rate: float | None, power: float | None, decay: float | None) -> float | Callable[[float], float]:
    factor, exponent, life = 1.0 if rate is None else rate, power or 0.0, math.inf if decay is None else decay
    if not (0 < factor < math.inf and -0.8 <= exponent <= 10 and life > 0):
        raise InputError("--rate and --decay must be positive, and --power from -0.8 to 10")

    def at(time: float) -> float:
        return factor * math.exp(min(exponent * math.log(time) - time / life, 700))

    return factor if power is None and decay is None else at


def _check_outputs(outputs: list[Path], avrami: Path | None, source: Path | None) -> None:
    wanted = [(path, (".csv", *_PICTURES, ".gif")) for path in outputs] + [
        (p, _PICTURES) for p in [avrami] if p
    ]
    taken = {source.resolve()} if source else set()
    for path, forms in wanted:
        if path.suffix.lower() not in forms:
            raise InputError(f"{path}: the name must end in one of {', '.join(forms)}")
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise InputError(f"{path} is a folder, or lies in one that does not exist")
        if path.resolve() in taken:
            raise InputError(f"{path} would overwrite the nuclei or another output")
        taken.add(path.resolve())


def _summarise(growth: Growth, time: float | None) -> None:
    hidden, end = growth.hidden(), growth.end_time()
    areas, neighbors = np.delete(growth.areas(), hidden), np.delete(growth.neighbor_counts(), hidden)
    print(f"{len(growth):,} nuclei, {len(hidden):,} of them born inside a grain")
    print(f"{len(areas):,} grains, {1 / areas.mean():.4g} per unit area, finished at t = {end:.4g}")
    print(
        f"area: mean {areas.mean():.4g}, deviation {areas.std():.4g}; neighbours: mean {neighbors.mean():.3g}"
    )
    if time is not None:
        print(f"at t = {time:g}: {growth.fraction(time):.2%} transformed (Avrami: {growth.avrami(time):.2%})")


def _rendered(growth: Growth, suffix: str, time: float, frames: int) -> bytes:
    if suffix == ".csv":
        from vorocore_circles.growth._table import grain_table

        return grain_table(growth, time)
    from vorocore_circles.growth._pictures import animation, picture

    return animation(growth, time, frames) if suffix == ".gif" else picture(growth, time, suffix[1:])


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    draft = path.resolve().with_name(f".vorocore-grow-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path.resolve())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
    print(f"wrote {path}")
