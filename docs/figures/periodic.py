"""Draw the pictures of periodic boxes and of grain growth."""

import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

from vorocore import Diagram
from vorocore_circles.growth import Growth
from vorocore_circles.growth._pictures import kinetics, picture

IMAGES = Path(__file__).parents[1] / "images"

rng = np.random.default_rng(4)
circles = np.column_stack([rng.uniform(0, 10, (9, 2)), rng.uniform(0.2, 1.1, 9)])
torus = Diagram("circles", circles, periodic=(0, 0, 10, 10))
figure, (box, repeated) = plt.subplots(1, 2, figsize=(8, 4), layout="constrained")
torus.plot(box, title="the box")
torus.plot(repeated, clip=(0, 0, 20, 20), title="clip=(0, 0, 20, 20)")
figure.savefig(IMAGES / "periodic.png", dpi=90)

growth = Growth.johnson_mehl(1, box=(0, 0, 15, 15), seed=1)
drawn = picture(growth, 0.9, "png"), picture(growth, np.inf, "png"), kinetics(growth, "png")
panels = [Image.open(io.BytesIO(data)).convert("RGB") for data in drawn]
panels = [panel.resize((panel.width * 340 // panel.height, 340), Image.LANCZOS) for panel in panels]
Image.fromarray(np.hstack(panels)).save(IMAGES / "growth.png")
