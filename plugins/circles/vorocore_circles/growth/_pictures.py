"""A picture of the grains, an animation, and the kinetics beside the Avrami curve."""

import io

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.path import Path
from PIL import Image, ImageDraw, ImageFont

from vorocore.protocol import Floats
from vorocore_circles.growth._growth import Growth

_INK = "#27374d"
_PIXELS, _CAPTION = 640, 30
_SHADES = 250  # a GIF has 256 colours
_MELT, _BORDER, _PAPER = _SHADES, _SHADES + 1, _SHADES + 2


def _colours() -> ListedColormap:
    """Light enough for dark borders."""
    return ListedColormap(0.3 + 0.7 * mpl.colormaps["viridis"].resampled(_SHADES)(np.arange(_SHADES)))


def _shading(growth: Growth) -> tuple[Floats, Normalize | None]:
    """For each grain a share of the colour scale: its birth time, or anything if all are the same."""
    births = growth.nuclei()[:, 2]
    visible = np.delete(births, growth.hidden())
    if np.ptp(visible) == 0:
        return np.asarray(np.arange(len(births)) * 0.618034 % 1, dtype=np.float64), None
    scale = Normalize(visible.min(), visible.max(), clip=True)
    return np.asarray(scale(births)), scale


def _saved(figure: Figure, form: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=150, bbox_inches="tight")
    return buffer.getvalue()


def picture(growth: Growth, time: float, form: str) -> bytes:
    grains, (shades, scale) = growth.grains(time), _shading(growth)
    drawn = np.flatnonzero(~shapely.is_empty(grains))
    paths = [
        Path.make_compound_path(
            *(
                Path(shapely.get_coordinates(ring), closed=True)
                for ring in shapely.get_rings(shapely.get_parts(grain))
            )
        )
        for grain in grains[drawn]
    ]
    figure = Figure(figsize=(7, 6))
    ax, width = figure.add_subplot(), min(0.9, 15 / np.sqrt(len(growth)))
    ax.add_collection(
        PathCollection(paths, facecolors=_colours()(shades[drawn]), edgecolors=_INK, linewidths=width)
    )
    x, y = growth._wrapped()[drawn].T
    ax.scatter(x, y, s=(3 * width) ** 2, c=_INK, linewidths=0)
    when = "finished" if time == np.inf else f"t = {time:.4g}, {growth.fraction(time):.1%} transformed"
    ax.set(
        xlim=growth.box[::2], ylim=growth.box[1::2], aspect="equal", title=f"{len(drawn):,} grains, {when}"
    )
    if scale is not None:
        figure.colorbar(ScalarMappable(scale, _colours()), ax=ax, label="birth time", shrink=0.8)
    return _saved(figure, form)


def _start(growth: Growth) -> float:
    """Random nucleation starts at 0, and given nuclei with the first."""
    return 0.0 if growth._rate is not None else float(growth.nuclei()[:, 2].min())


def kinetics(growth: Growth, form: str) -> bytes:
    figure = Figure(figsize=(6, 4))
    ax, times = figure.add_subplot(), np.linspace(_start(growth), growth.end_time(), 201)
    ax.plot(times, growth.avrami(times), color=_INK, label="Avrami curve")
    ax.plot(times[::5], growth.fraction(times[::5]), "o", color="#b3261e", markersize=4, label="this run")
    ax.set(xlabel="time", ylabel="transformed fraction")
    ax.legend(loc="lower right", frameon=False)
    return _saved(figure, form)


def animation(growth: Growth, until: float, frames: int) -> bytes:
    """A GIF. Each pixel belongs to the grain that reaches its middle first, from that time on."""
    xmin, ymin, xmax, ymax = growth.box
    pixel = max(xmax - xmin, ymax - ymin) / _PIXELS
    width, height = (max(round(side / pixel), 1) for side in (xmax - xmin, ymax - ymin))
    # One more row and column, to compare each pixel with those to its right and below it.
    x, y = np.meshgrid(
        xmin + pixel * (np.arange(width + 1) + 0.5), ymax - pixel * (np.arange(height + 1) + 0.5)
    )
    grain, distance = growth.diagram.nearest(np.column_stack([x.ravel(), y.ravel()]), return_distance=True)
    grain, arrival = grain.reshape(x.shape), distance.reshape(x.shape) / growth.speed
    shades = np.round(_shading(growth)[0] * (_SHADES - 1)).astype(np.uint8)[grain[:-1, :-1]]
    greys = [(0.94, 0.94, 0.94), mpl.colors.to_rgb(_INK), (1, 1, 1)]
    palette = np.round(255 * np.vstack([_colours()(np.arange(_SHADES))[:, :3], greys])).astype(np.uint8)
    font, images = ImageFont.load_default(16), []
    for time in np.linspace(_start(growth), max(min(until, growth.end_time()), _start(growth)), frames):
        owner = np.where(arrival <= time, grain, -1)
        here = owner[:-1, :-1]
        pixels = np.where(here < 0, np.uint8(_MELT), shades)
        pixels[(here != owner[1:, :-1]) | (here != owner[:-1, 1:])] = _BORDER
        canvas = np.full((height + _CAPTION, max(width, 300)), _PAPER, dtype=np.uint8)
        canvas[_CAPTION:, :width] = pixels
        image = Image.fromarray(canvas)
        image.putpalette(palette.tobytes())
        caption = f"t = {time:.3g}    {growth.fraction(time):.1%} transformed"
        ImageDraw.Draw(image).text((6, 6), caption, fill=_BORDER, font=font)
        images.append(image)
    buffer = io.BytesIO()
    pauses = [80] * (frames - 1) + [1500]
    images[0].save(buffer, "GIF", save_all=True, append_images=images[1:], duration=pauses, loop=0)
    return buffer.getvalue()
