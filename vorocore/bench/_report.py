"""Running a plan, and its results as text."""

import json
import math
import os
import platform
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from numbers import Integral
from pathlib import Path
from typing import Any

from vorocore.bench._bench import Bench
from vorocore.bench._experiment import Table
from vorocore.bench._operations import Cost
from vorocore.bench._parts import Parts
from vorocore.bench._plan import Plan
from vorocore.bench._worker import Failure
from vorocore.plugins import installed


@dataclass
class Report:
    command: str
    bench: Bench
    plan: Plan
    tables: list[Table] = field(default_factory=list)
    started: float = field(default_factory=time.monotonic)

    def run(self, size: int | None) -> Iterator[Table]:
        """Measure, and hand over each table as soon as it is complete."""
        for table in self._tables(size):
            if table.rows:
                self.tables.append(table)
                yield table

    def _tables(self, size: int | None) -> Iterator[Table]:
        parts = Parts(self.bench, self.plan, size)
        makers: dict[str, Callable[[], Iterator[Table]]] = {
            "worst-cases": parts.worst_cases,
            "import": parts.import_,
        }
        for name in self.plan.parts:
            yield from (makers.get(name) or getattr(parts, name))()
        for experiment in self.plan.experiments:
            self.bench._status(experiment.name)
            try:
                for table in experiment.run(self.bench):
                    if not isinstance(table, Table):
                        raise TypeError(f"it gave {table!r:.80}, which is not a Table")
                    yield table
            except ImportError as error:
                self.bench._missing[experiment.name] = str(error)
            except Exception as error:
                self.bench._failures.append(f"{experiment.name}: {Failure.of(error).reason}")

    @property
    def has_failures(self) -> bool:
        return bool(self.bench._failures)

    def remarks(self) -> list[str]:
        return [
            *self.plan.remarks,
            *(f"Missing: {name}: {why}" for name, why in self.bench._missing.items()),
            *(f"Peer failed: {remark}" for remark in self.bench._remarks),
            *(f"Failed: {failure}" for failure in self.bench._failures),
        ]

    def setting(self) -> dict[str, str]:
        software = [f"Python {platform.python_version()}", f"numpy {version('numpy')}"]
        software += [f"vorocore {version('vorocore')}", *sorted(set(installed().sources.values()))]
        return {
            "Command": self.command,
            "Hardware": f"{_processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}",
            "Software": ", ".join([*software, *sorted(self.bench._versions - {""})]),
            "Duration": f"{time.monotonic() - self.started:.0f} s",
        }

    def markdown(self) -> str:
        blocks = ["\n".join(f"- {key}: {_escaped(value)}" for key, value in self.setting().items())]
        for table in self.tables:
            rule = ["---:" if right else "---" for right in _numeric_columns(table)]
            lines = [[*map(_escaped, table.columns)], rule]
            lines += [[_escaped(_shown(cell)) for cell in row] for row in table.rows]
            grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
            blocks += [f"### {_escaped(table.title)}", _escaped(table.note), grid]
        blocks.append("\n".join(f"- {_escaped(remark)}" for remark in self.remarks()))
        return "\n\n".join(block for block in blocks if block) + "\n"

    def json(self) -> str:
        tables = [
            {
                "title": table.title,
                "note": table.note,
                "rows": [dict(zip(table.columns, map(_plain, row), strict=True)) for row in table.rows],
            }
            for table in self.tables
        ]
        measurements = [
            {"workload": workload.name, "kind": workload.kind, "sites": n, **_raw(results)}
            for (workload, n), results in self.bench._results.items()
        ]
        document = {key.lower(): value for key, value in self.setting().items()}
        rest = {"tables": tables, "measurements": measurements, "remarks": self.remarks()}
        return json.dumps({**document, **rest}, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _raw(results: dict[str, Any]) -> dict[str, Any]:
    figures = {name: item._asdict() for name, item in results.items() if isinstance(item, Cost | Failure)}
    counts = results.get("counts")
    return figures | ({"counts": counts} if isinstance(counts, dict) else {})


def _plain(cell: str | float) -> str | float | None:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Integral):
        return int(cell)
    return float(cell) if math.isfinite(cell) else None


def _shown(cell: str | float) -> str:
    value = _plain(cell)
    if value is None:
        return "–"
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 99.95 else f"{value:.3g}"


def as_text(table: Table) -> str:
    """For a terminal. Cells are never cut or folded, so that the output can be searched."""
    lines = [list(table.columns), *([_shown(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    aligns = [str.rjust if right else str.ljust for right in _numeric_columns(table)]
    grid = [
        "  ".join(
            align(cell, width) for cell, width, align in zip(line, widths, aligns, strict=True)
        ).rstrip()
        for line in lines
    ]
    return "\n".join([table.title, *textwrap.wrap(table.note, 100), "", *grid, ""])


def _numeric_columns(table: Table) -> list[bool]:
    return [any(not isinstance(cell, str) for cell in column) for column in zip(*table.rows, strict=True)]


def _escaped(text: str) -> str:
    return " ".join(text.split()).translate({ord(mark): f"\\{mark}" for mark in "\\|<[*"})


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
