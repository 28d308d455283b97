"""Pictures of diagrams."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from vorocore.cells.clip import ClipLike
from vorocore.errors import InputError
from vorocore.protocol import Floats

if TYPE_CHECKING:
    from vorocore.diagram import Diagram

__all__ = ["draw"]

_EDGE, _SITE, _HIDDEN, _MISSING = "#27374d", "#b3261e", "#70757d", "#e4e4e4"
_DELAUNAY, _BALL, _HULL = "#111111", "#7b3294", "#e66101"
_MOST_VECTOR_SHAPES = 20_000  # beyond this, viewers crawl, so a layer is embedded as an image
_MOST_OUTLINE_POINTS = 1_000_000
_MOST_CATEGORIES = 20
_SHARE_OF_PICTURE = 1e-4  # the default tolerance; a fifth of a pixel at 300 dpi
_NOT_XML = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Style:
    """The keywords of `draw`."""

    color: Any = None
    cmap: str | Colormap | None = None
    label: str | None = None
    title: str | None = None
    sites: bool = True
    delaunay: bool = False
    empty_circles: bool = False
    hull: bool = False
    y_down: bool = False


class Layers(NamedTuple):
    """What can be drawn. All but the cells count in `unit`, and are worked out only if wanted."""

    cells: NDArray[np.object_]
    outlines: Callable[[Bounds | None], tuple[Floats, Floats]]
    """Of the visible and of the hidden sites."""
    links: Callable[[], Floats]
    balls: Callable[[], Floats]
    unit: float = 1.0
    unit_name: str = ""


def draw(
    diagram: "Diagram",
    ax: Axes | None = None,
    *,
    clip: ClipLike = None,
    tolerance: float | None = None,
    labels: ArrayLike | None = None,
    **style: Any,
) -> Axes:
    """Draw the cells, as `Diagram.cells` gives them.

    `color` is "area", or a number or a category for each cell; `cmap` is its colour map, and `label`
    the text of its bar. `title` stands above. `sites` (on by default), `delaunay`, `empty_circles`
    and `hull` switch layers. `y_down` suits image coordinates.
    """
    options = checked_style(style)
    if isinstance(options.color, str):
        if options.color != "area":
            raise InputError(f"color is 'area' or a value for each cell, not {options.color!r}")
        options = Style(**{"label": "area", **style, "color": diagram.areas(clip, labels=labels)})
    cells = diagram.cells(clip, tolerance or picture_tolerance(diagram, clip), labels=labels)
    return paint(layers_of(diagram, cells, labels), options, ax)


def checked_style(style: dict[str, Any]) -> Style:
    if unknown := [name for name in style if name not in Style.__dataclass_fields__]:
        raise InputError(
            f"a picture has no option {unknown[0]!r}, only {', '.join(Style.__dataclass_fields__)}"
        )
    if isinstance(cmap := style.get("cmap"), str) and cmap not in mpl.colormaps:
        raise InputError(f"matplotlib has no colour map {cmap!r}; try viridis, magma or coolwarm")
    return Style(**style)


def picture_tolerance(diagram: "Diagram", clip: ClipLike) -> float | None:
    """Many cells are each so small that the default would spend points on what no one can see."""
    if len(diagram) < _MOST_VECTOR_SHAPES // 4:
        return None
    xmin, ymin, xmax, ymax = diagram._model.region(clip).bounds
    return _SHARE_OF_PICTURE * max(xmax - xmin, ymax - ymin)


def layers_of(
    diagram: "Diagram",
    cells: NDArray[np.object_],
    labels: ArrayLike | None,
    pairs: NDArray[np.int64] | None = None,
) -> Layers:
    model = diagram._model

    def links() -> Floats:
        slots = model.slots()
        owners, count = diagram._owners(labels)
        joined = diagram.neighbor_pairs(labels=labels) if pairs is None else pairs
        lines = links_between(model.site_type.bounds(slots), owners[slots], count, joined)
        return lines if diagram.periodic is None else _wrapped(lines, diagram.periodic)

    def balls() -> Floats:
        vertices = diagram.vertices()
        return model.site_type.balls(vertices[np.isfinite(vertices).all(axis=1)])

    return Layers(cells, model.outlines, links, balls)


def links_between(bounds: Floats, owners: NDArray[Any], count: int, pairs: NDArray[Any]) -> Floats:
    """(m, 2, 2) a line for each pair, between the middles of their sites."""
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, owners, bounds[:, :2])
    np.maximum.at(high, owners, bounds[:, 2:])
    result: Floats = (low[pairs] + high[pairs]) / 2
    return result


def _wrapped(lines: Floats, box: Sequence[float | None]) -> Floats:
    """From each end, within the box, to the nearest copy of the other end."""
    lines = np.concatenate([lines, lines[:, ::-1]])
    for axis, (low, high) in enumerate(zip(box[:2], box[2:], strict=True)):
        if low is not None and high is not None:
            period, step = high - low, lines[:, 1, axis] - lines[:, 0, axis]
            lines[:, 0, axis] = low + (lines[:, 0, axis] - low) % period
            lines[:, 1, axis] = lines[:, 0, axis] + step - period * np.round(step / period)
    return lines


def paint(layers: Layers, style: Style, ax: Axes | None) -> Axes:
    drawn = np.flatnonzero(~shapely.is_empty(layers.cells))
    if style.color is not None and np.shape(np.asarray(style.color, dtype=object))[:1] != layers.cells.shape:
        raise InputError(f"color must have a value for each of the {len(layers.cells)} cells")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots()[1]
    width = min(0.8, 14 / np.sqrt(max(len(drawn), 1)))
    cells = PathCollection(_paths(layers.cells[drawn]), edgecolors=_EDGE, linewidths=width, joinstyle="round")
    cells.set(rasterized=len(drawn) > _MOST_VECTOR_SHAPES, gid="cells")
    ax.add_collection(cells, False)
    bounds = None
    if len(drawn):
        xmin, ymin, xmax, ymax = shapely.total_bounds(layers.cells).tolist()
        ax.set(xlim=(xmin, xmax), ylim=(ymin, ymax))
        bounds = xmin / layers.unit, ymin / layers.unit, xmax / layers.unit, ymax / layers.unit
    ax.set_aspect("equal")
    _colour(ax, cells, drawn, style)
    if style.empty_circles:
        _lines(ax, layers.balls() * layers.unit, "empty-circles", _BALL, 0.6 * width, alpha=0.7)
    if style.delaunay:
        _lines(ax, layers.links() * layers.unit, "delaunay", _DELAUNAY, 0.7 * width, alpha=0.75)
    if style.sites or style.hull:
        visible, hidden = (outlines * layers.unit for outlines in layers.outlines(bounds))
        if style.sites:
            _sites(ax, hidden, "hidden-sites", _HIDDEN, 0.7 * width)
            _sites(ax, visible, "sites", _SITE, 1.2 * width)
        if style.hull and len(points := np.concatenate([visible.reshape(-1, 2), hidden.reshape(-1, 2)])):
            hull = shapely.convex_hull(shapely.linestrings(np.concatenate([points[:1], points])))
            _lines(ax, shapely.get_coordinates(hull)[None], "hull", _HULL, 1.4)
    if style.y_down and not ax.yaxis_inverted():
        ax.invert_yaxis()
    if layers.unit_name:
        ax.set(xlabel=f"x ({layers.unit_name})", ylabel=f"y ({layers.unit_name})")
    if style.title:
        ax.set_title(_printable(style.title, 100), parse_math=False, usetex=False)
    return ax


def _printable(text: str, longest: int) -> str:
    text = _NOT_XML.sub(" ", text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _colour(ax: Axes, cells: PathCollection, drawn: NDArray[np.intp], style: Style) -> None:
    if style.color is None or not len(drawn):
        palette = (
            mpl.colormaps["Pastel1"](drawn % 9) if style.cmap is None else _map(style.cmap)(drawn * 0.618 % 1)
        )
        cells.set(facecolor=palette)
        return
    values = np.fromiter(style.color, object)[drawn].tolist()
    names: Sequence[str] = ()
    extend = "neither"
    if any(
        not isinstance(value, int | float | np.number | None) or isinstance(value, bool) for value in values
    ):
        names = sorted({str(value) for value in values if value is not None})
        codes = {name: code for code, name in enumerate(names)}
        numbers = np.array([np.nan if value is None else codes[str(value)] for value in values])
        steps = np.arange(len(names))
        usual = "Set3" if len(names) <= 12 else "tab20"
        colours = (
            _map(style.cmap)((steps + 0.5) / len(names)) if style.cmap else mpl.colormaps[usual](steps % 20)
        )
        if len(names) > _MOST_CATEGORIES:  # too many for a key
            cells.set_facecolor(
                np.vstack([colours, mpl.colors.to_rgba(_MISSING)])[np.nan_to_num(numbers, nan=-1).astype(int)]
            )
            return
        cmap: Colormap = ListedColormap(colours)
        norm: Normalize = BoundaryNorm(np.arange(len(names) + 1) - 0.5, len(names))
    else:
        numbers, cmap = np.array(values, dtype=np.float64), _map(style.cmap)
        finite = numbers[np.isfinite(numbers)] if np.isfinite(numbers).any() else np.zeros(1)
        # A few large cells at the rim would otherwise use up the whole scale.
        low, top, high = np.percentile(finite, [0, 97, 100])
        extend = "max" if high - low > 1.5 * (top - low) > 0 else extend
        high = top if extend == "max" else high
        if high - low <= 1e-9 * abs(high):  # equal but for rounding
            low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
        norm = Normalize(low, high)
    cells.set(array=np.ma.masked_invalid(numbers), cmap=cmap.with_extremes(bad=_MISSING), norm=norm)
    (xmin, xmax), (ymin, ymax) = ax.get_xlim(), ax.get_ylim()
    shape = (ymax - ymin) / (xmax - xmin)
    height, thickness = max(1, 0.35 / shape), 0.035 * max(1, shape)
    place = ax.inset_axes((1 + 0.7 * thickness, (1 - height) / 2, thickness, height))
    bar = ax.figure.colorbar(cells, cax=place, extend=extend)
    if names:
        bar.set_ticks(
            list(range(len(names))),
            labels=[_printable(name, 30) for name in names],
            parse_math=False,
            usetex=False,
        )
        bar.minorticks_off()
    elif (np.nan_to_num(numbers, posinf=0, neginf=0) % 1 == 0).all():
        bar.set_ticks(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True))
    bar.set_label(_printable(style.label or "", 60), parse_math=False, usetex=False)


def _map(cmap: str | Colormap | None) -> Colormap:
    if cmap is None:  # without its darkest end, on which edges and sites would be lost
        return ListedColormap(mpl.colormaps["YlGnBu"](np.linspace(0.02, 0.58, 256)))
    return mpl.colormaps.get_cmap(cmap)


def _paths(cells: NDArray[np.object_]) -> list[Path]:
    if len(cells) == 0:
        return []
    _, points, offsets = shapely.to_ragged_array(shapely.orient_polygons(cells))
    codes = np.full(len(points), Path.LINETO)
    codes[offsets[0][:-1]], codes[offsets[0][1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
    ends = np.cumsum(shapely.get_num_coordinates(cells)).tolist()
    return [Path(points[start:end], codes[start:end]) for start, end in zip([0, *ends], ends, strict=False)]


def _lines(ax: Axes, lines: Floats, name: str, colour: str, width: float, alpha: float = 1) -> None:
    """Polylines, a few hundred to a path: one path each is slow, and one for all overflows Agg."""
    count, length = lines.shape[:2]
    if not count:
        return
    if count * length > _MOST_OUTLINE_POINTS and length > 9:
        fewer = max(9, _MOST_OUTLINE_POINTS // count)
        lines = lines[:, np.linspace(0, length - 1, fewer).round().astype(int)]
    codes = np.full(lines.shape[:2], Path.LINETO)
    codes[:, 0] = Path.MOVETO
    paths = [
        Path(lines[at : at + 200].reshape(-1, 2), codes[at : at + 200].reshape(-1))
        for at in range(0, count, 200)
    ]
    collection = PathCollection(
        [*paths, Path(np.empty((0, 2)))],
        facecolors="none",
        edgecolors=colour,
        linewidths=width,
        capstyle="round",
    )
    collection.set(
        alpha=alpha,
        gid=name,
        rasterized=count > 3 * _MOST_VECTOR_SHAPES or count * length > _MOST_OUTLINE_POINTS,
    )
    ax.add_collection(collection, False)


def _sites(ax: Axes, outlines: Floats, name: str, colour: str, width: float) -> None:
    is_dot = (outlines == outlines[:, :1]).all(axis=(1, 2))
    _lines(ax, outlines[~is_dot], name, colour, width)
    if is_dot.any():
        x, y = outlines[is_dot, 0].T
        many = bool(len(x) > _MOST_VECTOR_SHAPES)
        ax.plot(
            x,
            y,
            "o",
            ms=3.5 * width,
            mew=0,
            color=colour,
            gid=f"{name}-points",
            rasterized=many,
            scalex=False,
            scaley=False,
        )


def save_figure(paint_on: Callable[[Axes], object], file: IO[bytes], form: str, dpi: float) -> None:
    """Draw on a figure of its own, which needs neither pyplot nor a screen."""
    settings: Any = {
        "svg.fonttype": "none",
        "svg.hashsalt": "vorocore",
        "pdf.fonttype": 42,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 9),  # map coordinates in full
    }
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with mpl.rc_context(settings), warnings.catch_warnings():
        if form == "svg":  # the viewer's fonts will draw the text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(7, 7), dpi=dpi)
        ax = figure.add_subplot()
        paint_on(ax)
        # Measuring the axes alone spares the trial drawing that bbox_inches="tight" makes.
        box = ax.get_tightbbox(bbox_extra_artists=[*ax.child_axes])
        assert box is not None
        frame = box.transformed(figure.dpi_scale_trans.inverted()).padded(0.1)
        figure.savefig(file, format=form, dpi=dpi, bbox_inches=frame, metadata=metadata)


def save_picture(
    diagram: "Diagram",
    file: IO[bytes],
    form: str,
    clip: ClipLike = None,
    tolerance: float | None = None,
    dpi: float = 200,
) -> None:
    save_figure(lambda ax: diagram.plot(ax, clip=clip, tolerance=tolerance), file, form, dpi)
