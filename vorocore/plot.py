"""Pictures of diagrams."""

from typing import IO, TYPE_CHECKING

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from numpy.typing import NDArray

from vorocore.cells.clip import ClipLike
from vorocore.protocol import Floats

if TYPE_CHECKING:
    from vorocore.diagram import Diagram

_EDGE, _SITE, _HIDDEN = "#27374d", "#b3261e", "#8a8f98"


def draw(
    diagram: "Diagram",
    ax: Axes | None = None,
    *,
    clip: ClipLike = None,
    tolerance: float | None = None,
    sites: bool = True,
) -> Axes:
    cells = diagram.cells(clip, tolerance)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots()[1]
    drawn = np.flatnonzero(~shapely.is_empty(cells))
    width = min(0.9, 20 / np.sqrt(max(len(drawn), 1)))
    colours = mpl.colormaps["Pastel1"](drawn % 9)
    paths = _paths(cells[drawn])
    ax.add_collection(PathCollection(paths, facecolors=colours, edgecolors=_EDGE, linewidths=width), False)
    if sites:
        visible, hidden = diagram._model.outlines()
        _draw_sites(ax, hidden, _HIDDEN, width / 2)
        _draw_sites(ax, visible, _SITE, width)
    if len(drawn):
        xmin, ymin, xmax, ymax = shapely.total_bounds(cells)
        ax.set(xlim=(xmin, xmax), ylim=(ymin, ymax))
    ax.set_aspect("equal")
    return ax


def _paths(cells: NDArray[np.object_]) -> list[Path]:
    if len(cells) == 0:
        return []
    _, points, offsets = shapely.to_ragged_array(cells)
    codes = np.full(len(points), Path.LINETO)
    codes[offsets[0][:-1]], codes[offsets[0][1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
    cuts = np.cumsum(shapely.get_num_coordinates(cells))[:-1]
    return [Path(*part) for part in zip(np.split(points, cuts), np.split(codes, cuts), strict=True)]


def _draw_sites(ax: Axes, outlines: Floats, colour: str, width: float) -> None:
    is_dot = (outlines == outlines[:, :1]).all(axis=(1, 2))
    ax.add_collection(LineCollection(list(outlines[~is_dot]), colors=colour, linewidths=width), False)
    ax.scatter(outlines[is_dot, 0, 0], outlines[is_dot, 0, 1], s=(4 * width) ** 2, c=colour, linewidths=0)


def save_picture(
    diagram: "Diagram",
    file: IO[bytes],
    form: str,
    clip: ClipLike = None,
    tolerance: float | None = None,
    dpi: float = 200,
) -> None:
    """Draw on a figure of its own, which needs neither pyplot nor a screen."""
    figure = Figure(figsize=(7, 7))
    diagram.plot(figure.add_subplot(), clip=clip, tolerance=tolerance)
    figure.savefig(file, format=form, dpi=dpi, bbox_inches="tight")
