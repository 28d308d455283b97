"""Draw the pictures of the page on segments and polygons."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import shapely
from shapely.plotting import plot_line, plot_polygon

from vorocore import Diagram
from vorocore_kgon import medial_axis, to_segments

IMAGES = Path(__file__).parents[1] / "images"
L1, L_INFINITY = {"k": 4, "orientation": "vertex"}, {"k": 4, "orientation": "edge"}
COLORS = ["#a6cee3", "#fdbf6f", "#b2df8a", "#fb9a99", "#cab2d6", "#ffff99"]


def panels(rows, columns, height):
    figure, axes = plt.subplots(rows, columns, figsize=(9, height), layout="constrained")
    for ax in axes.flat:
        ax.set(xticks=[], yticks=[], aspect="equal")
    return figure, axes.flat


def draw(ax, title, shapes, box, options):
    rows, labels = to_segments(shapes)
    for cell, color in zip(Diagram("kgon", rows, **options).cells(box, labels=labels), COLORS, strict=False):
        plot_polygon(cell, ax, add_points=False, facecolor=color, edgecolor="0.4", linewidth=0.7)
    for x1, y1, x2, y2 in rows:
        ax.plot([x1, x2], [y1, y2], "k-o", linewidth=2, markersize=3)
    ax.set(xlim=box[::2], ylim=box[1::2])
    ax.set_title(title, fontsize=10)


def ball(ax, centre, radius, k, orientation):
    turns = (2 * np.arange(k + 1) + (orientation == "edge")) * np.pi / k
    reach = radius / np.cos(turns[0])
    ax.plot(centre[0] + reach * np.cos(turns), centre[1] + reach * np.sin(turns), "k:", linewidth=1)


def segments(*rows):
    return [shapely.LineString([row[:2], row[2:]]) for row in rows]


scene = [
    shapely.Point(5, 5),
    shapely.Polygon([(0.7, 0.7), (4, 0.7), (4, 1.7), (1.7, 1.7), (1.7, 4), (0.7, 4)]),
    shapely.LineString([(1, 7), (3, 9.2), (5, 8.7)]),
    shapely.Polygon([(7.5, 7), (9.3, 6), (9, 9)]),
    shapely.LineString([(7, 0.8), (9.3, 3)]),
]
metrics = {
    'k=4, "vertex": L1': L1,
    'k=4, "edge": L-infinity': L_INFINITY,
    'k=6, "vertex"': {"k": 6, "orientation": "vertex"},
    'k=8, "vertex" (default)': {"k": 8, "orientation": "vertex"},
    'k=8, "edge"': {"k": 8, "orientation": "edge"},
    'k=32, "vertex"': {"k": 32, "orientation": "vertex"},
}
figure, axes = panels(2, 3, 6.4)
for ax, (title, options) in zip(axes, metrics.items(), strict=True):
    draw(ax, title, scene, (0, 0, 10, 10), options)
    ball(ax, (5, 5), 1, **options)
figure.savefig(IMAGES / "kgon-metrics.png", dpi=90)

figure, axes = panels(1, 4, 2.75)
box = (-4, -4, 4, 4)
draw(axes[0], "Bulge: both hatched\nwedges are ties", shapely.points([(-1, 0), (1, 0)]), box, L_INFINITY)
for sign in 1, -1:
    axes[0].fill([0, 3, -3], [sign, 4 * sign, 4 * sign], fill=False, hatch="//", color="0.5", linewidth=0)
draw(axes[1], "Shrink: a corner", segments((-3, 0, 0, 0), (0, 0, 0, -3)), box, L_INFINITY)
junction = [*segments((-3, 0, 2, 0), (-1, 0, -1, 3)), shapely.Point(2, 0)]
draw(axes[2], "Shrink: a T-junction,\nand a point on an end", junction, box, L_INFINITY)
draw(axes[3], "A removed spike\n(dashed), in L1", segments((0, 0, 3, 0), (0, 0, 3, 3), (0, 0, 0, 3)), box, L1)
axes[3].plot([0, -4], [0, -4], "--", color="#d95f02", linewidth=2)
figure.savefig(IMAGES / "kgon-ties.png", dpi=90)

outline = [(0, 0), (10, 0), (10, 4), (7, 7), (5, 7), (5, 10), (0, 10), (0, 7), (2, 5), (0, 3)]
plate = shapely.Polygon(outline, [[(4.5, 2), (7, 2), (7, 3.5), (4.5, 4.5)]])
figure, axes = panels(1, 3, 3.3)
for ax, title in zip(axes, list(metrics)[1::2], strict=True):
    plot_polygon(plate, ax, add_points=False, facecolor="0.92", edgecolor="k")
    plot_line(medial_axis(plate, **metrics[title]), ax, add_points=False, color="#d95f02")
    ax.set_title(title, fontsize=10)
    ax.grid(visible=False)
figure.savefig(IMAGES / "kgon-medial-axis.png", dpi=90)
