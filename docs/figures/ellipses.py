"""Draws docs/images/ellipses.png."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt

from vorocore import Diagram
from vorocore.errors import ApproximationWarning

AROUND = [(-6, 4, 2, 1, 0.5), (6, 4.5, 1, 1, 0), (5.5, -5, 2, 0.7, 0.4), (-6, -4.5, 0, 0, 0)]
PANELS = {
    "Overlapping": [(-1.5, 0, 3, 1.6, 0.6), (1.8, 0.3, 2.6, 1.5, 2.2), (0, -2.2, 2.2, 1.2, 0)],
    "Hidden by two": [(-1, 0, 2.4, 4, 0.1), (1, 0, 2.4, 4, -0.1), (0, 0, 2.6, 0.5, 0)],
    "Crossing in four points": [(0, 0, 4.5, 0.8, 0.2), (0.5, 0, 4, 1.4, 1.6)],
}

warnings.simplefilter("ignore", ApproximationWarning)
figure, axes = plt.subplots(1, 3, figsize=(10, 3.4), layout="constrained")
for ax, (title, sites) in zip(axes, PANELS.items(), strict=True):
    Diagram("ellipses", sites + AROUND).plot(ax, clip=(-8.5, -7.5, 8.5, 7.5))
    ax.set(title=title, xticks=[], yticks=[])
figure.savefig(Path(__file__).parents[1] / "images" / "ellipses.png", dpi=90)
