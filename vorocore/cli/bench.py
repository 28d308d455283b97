"""`vorocore bench`."""

import os
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vorocore.errors import InputError

if TYPE_CHECKING:
    from vorocore.bench._plan import Plan
    from vorocore.bench._report import Report

_SUFFIXES = (".md", ".json", ".png", ".svg")
_LARGEST_SIZE, _LARGEST_SCALE, _LONGEST_LIMIT = 10_000_000, 10, 86_400


def bench(
    names: Annotated[
        list[str] | None,
        typer.Argument(help="Kinds, workloads, parts or experiments; * stands for any text. See --list."),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Also targets, growth, worst cases and experiments. Takes minutes.")
    ] = False,
    size: Annotated[
        int | None,
        typer.Option(
            min=1, max=_LARGEST_SIZE, help="The number of sites for workloads, predicates and peers."
        ),
    ] = None,
    scale: Annotated[float, typer.Option(help="A factor for every size that the plugins declare.")] = 1,
    limit: Annotated[float, typer.Option(help="The seconds after which one measurement is given up.")] = 120,
    outputs: Annotated[
        list[Path] | None, typer.Option("--output", "-o", help="A .md, .json, .png or .svg to write.")
    ] = None,
    show_names: Annotated[bool, typer.Option("--list", help="Show the names, and measure nothing.")] = False,
) -> None:
    """Measure the installed kinds and their peers."""
    from rich.console import Console
    from rich.text import Text

    from vorocore.bench import Bench
    from vorocore.bench._plan import chosen, declared
    from vorocore.bench._report import Report, as_text
    from vorocore.plugins import installed

    _check_range("--scale", scale, _LARGEST_SCALE)
    _check_range("--limit", limit, _LONGEST_LIMIT)
    for path in outputs or []:
        _check_output(path)
    plan = declared(installed())
    if show_names:
        print(*_names(plan), *plan.remarks, sep="\n")
        return
    plan = chosen(plan, names or [], full)
    words = ["vorocore", "bench", *(names or []), *(["--full"] if full else [])]
    words += [f"--size={size}"] * (size is not None) + [f"--scale={scale:g}"] * (scale != 1)
    spinner = Console(stderr=True, quiet=not sys.stderr.isatty()).status("Starting", refresh_per_second=2)
    report = Report(shlex.join(words), Bench(scale, limit, lambda text: spinner.update(Text(text))), plan)
    with spinner:
        for table in report.run(size):
            spinner.stop()  # it would take over standard output
            print(as_text(table), flush=True)
            spinner.start()
    print(*(f"{key}: {value}" for key, value in report.setting().items()), *report.remarks(), sep="\n")
    for path in outputs or []:
        _write(report, path)
        print(f"wrote {path}")
    if report.has_failures:
        raise typer.Exit(1)


def _check_range(option: str, value: float, most: float) -> None:
    if not 0 < value <= most:
        raise InputError(f"{option} must be above 0 and at most {most:,}, not {value:g}")


def _check_output(path: Path) -> None:
    """Refuse before minutes of work what would fail after them."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write {path}: the extension must be one of {', '.join(_SUFFIXES)}")
    if path.is_dir() or not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"cannot write {path}: it must be a file in a folder that you can write to")


def _names(plan: "Plan") -> list[str]:
    lines = [f"parts: {', '.join(plan.parts)}"]
    for kind in dict.fromkeys(workload.kind for workload in plan.workloads):
        groups = {
            "workloads": [item.name for item in plan.workloads if item.kind == kind and not item.worst_case],
            "worst cases": [item.name for item in plan.workloads if item.kind == kind and item.worst_case],
            "experiments": [item.name for item in plan.experiments if item.kind == kind],
            "compared with": [item.name for item in plan.peers if item.kind == kind],
        }
        lines += [kind, *(f"  {title}: {'; '.join(items)}" for title, items in groups.items() if items)]
    return lines


def _write(report: "Report", path: Path) -> None:
    from vorocore.io.writing import replacing

    suffix = path.suffix.lower()
    with replacing(path) as file:
        if suffix in (".md", ".json"):
            file.write((report.markdown() if suffix == ".md" else report.json()).encode())
        else:
            from vorocore.bench._picture import save

            save(report.tables, file, suffix[1:])
