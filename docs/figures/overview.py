"""Draw the README's picture, and the comparison of weighted diagrams."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from vorocore import Diagram

ROOT = Path(__file__).parents[2]


def save(name, panels, size, clip):
    figure, axes = plt.subplots(1, len(panels), figsize=size, layout="constrained", squeeze=False)
    for ax, (title, diagram) in zip(axes[0], panels.items(), strict=True):
        diagram.plot(ax, clip=clip, title=title or None).set(xticks=[], yticks=[])
    figure.savefig(ROOT / "docs" / "images" / name, dpi=100)


circles = np.loadtxt(ROOT / "examples" / "circles.csv", delimiter=",", skiprows=1)
save("circles.png", {"": Diagram("circles", circles)}, (9, 4.55), (0, 0, 160, 80))

power = runpy.run_path(str(ROOT / "examples" / "power-plugin" / "vorocore_power.py"))["Power"]
few = [(4, 5, 3), (8.6, 6.5, 0.5), (8.3, 2, 1), (3, 5.5, 0.7), (1, 9.1, 0.4), (6.6, 9, 0.6), (1.3, 1, 0.3)]
kinds = {"circles": "circles", "power": power, "rings": "rings"}
save("weighted.png", {name: Diagram(kind, few) for name, kind in kinds.items()}, (9, 3.3), (0, 0, 10, 10))
