"""A run's main tables as one picture."""

from collections.abc import Mapping, Sequence
from typing import IO

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vorocore.bench._experiment import Table

_MARKERS = "osD^vPX*<>"
_Series = Mapping[str, Mapping[str, float]]  # by legend entry, then by label on the axis


def save(tables: Sequence[Table], file: IO[bytes], suffix: str) -> None:
    panels = [panel for table in tables if (panel := _panel(table))[2]]
    heights = [1.2 + 0.24 * max(len(_labels(series)), len(series)) for _, _, series in panels] or [1.0]
    with rc_context({"text.parse_math": False, "svg.fonttype": "none", "font.size": 9}):
        figure = Figure(figsize=(10, sum(heights)), layout="constrained")
        axes = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        for ax, (title, unit, series) in zip(axes, panels, strict=False):
            _draw(ax, series)
            ax.set_title(title, loc="left", fontweight="bold")
            ax.set_xlabel(unit)
        if not panels:
            axes[0].set_axis_off()
            axes[0].text(0, 0.5, "This run has no figures to draw.")
        figure.savefig(file, format=suffix, dpi=100)


def _panel(table: Table) -> tuple[str, str, _Series]:
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    first, unit = table.columns[0], ""
    if table.title == "Peers" and "Peer" in table.columns:
        unit = "the peer's time over ours"
        points = [(row["Peer"], row[first], row["Ratio"]) for row in rows]
    elif table.title == "Targets" and "Target" in table.columns:
        unit = "their cost over ours"
        points = [
            (name, f"{row[first]}, {row['Operation']}", row[name])
            for row in rows
            for name in ("Ratio", "Target")
        ]
    elif table.title == "Workloads":
        unit = "CPU µs for each site, call or point"
        points = [(name, row[first], row[name]) for row in rows for name in table.columns[3:-1]]
    else:
        unit = "growth for ten times the sites"
        points = [
            (name, row[first], row[name]) for row in rows for name in table.columns if name.endswith("×")
        ]
    series: dict[str, dict[str, float]] = {}
    for name, label, value in points:
        if not isinstance(value, str) and value > 0:
            series.setdefault(str(name), {})[str(label)] = value
    return table.title, unit, series


def _labels(series: _Series) -> list[str]:
    return list(dict.fromkeys(label for values in series.values() for label in values))


def _draw(ax: Axes, series: _Series) -> None:
    labels = _labels(series)
    for index, (name, values) in enumerate(series.items()):
        places = [labels.index(label) for label in values]
        ax.plot(list(values.values()), places, _MARKERS[index % len(_MARKERS)], alpha=0.8, label=name)
    ax.set_xscale("log")
    low, high = np.log10(ax.get_xlim())
    ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(color="0.9")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
