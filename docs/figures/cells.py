"""Draw cells within a clip region, and the same cells merged by label."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import shapely
from shapely.plotting import plot_polygon

from vorocore import Diagram

rng = np.random.default_rng(3)
circles = np.column_stack([rng.uniform(0, 10, (30, 2)), rng.uniform(0.1, 0.8, 30)])
diagram = Diagram("circles", circles)
clip = shapely.Point(5, 5).buffer(5) - shapely.box(3, 3, 5, 5) - shapely.Polygon([(6, 6), (11, 7), (11, 8)])

figure, panels = plt.subplots(1, 2, figsize=(8, 4.2), layout="constrained")
drawings = {"cells(clip)": None, "cells(clip, labels=ids % 3)": np.arange(30) % 3}
for axes, (title, labels) in zip(panels, drawings.items(), strict=True):
    for index, cell in enumerate(diagram.cells(clip, labels=labels)):
        if not cell.is_empty:
            plot_polygon(cell, axes, add_points=False, facecolor=plt.cm.Set3(index % 12), edgecolor="0.2")
    for x, y, r in circles:
        axes.add_patch(plt.Circle((x, y), r, fill=False, edgecolor="0.5", linewidth=0.5))
    axes.set(title=title, aspect="equal")
    axes.axis("off")
figure.savefig(Path(__file__).parents[1] / "images" / "cells.png", dpi=90, bbox_inches="tight")
