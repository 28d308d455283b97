"""Draw the picture of rings: in a container, crossing, and nested."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from vorocore import Diagram


def packing():
    rng, rows = np.random.default_rng(3), np.empty((0, 3))
    for radius in np.geomspace(2.2, 0.5, 150):
        centre = rng.uniform(-10, 10, 2)
        gaps = np.hypot(*(rows[:, :2] - centre).T) - rows[:, 2]
        if gaps.min(initial=10 - np.hypot(*centre)) > radius + 0.3:
            rows = np.vstack([rows, [*centre, radius]])
    return np.vstack([[0, 0, 10], rows])


PANELS = {
    "in a container": packing(),
    "crossing": [(-3, -2, 7), (3, -2, 7), (0, 4, 2)],
    "nested": [(0, 0, 10), (4, 2, 2)],
}

figure, axes = plt.subplots(1, 3, figsize=(9, 3.3), layout="constrained")
for ax, (title, rows) in zip(axes, PANELS.items(), strict=True):
    Diagram("rings", rows).plot(ax, clip=(-11, -11, 11, 11), title=title).set(xticks=[], yticks=[])
figure.savefig(Path(__file__).parents[1] / "images" / "rings.png", dpi=100)
