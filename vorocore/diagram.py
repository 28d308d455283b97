"""The diagram that users hold."""

import functools
import io
import operator
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Concatenate, Literal, NamedTuple, ParamSpec, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vorocore._model import Model, Recipe
from vorocore._numbers import MOST_ROWS, Rows, as_row, as_rows
from vorocore.errors import InputError, VorocoreError
from vorocore.protocol import Floats, Ids, Kind, Progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from vorocore.cells.clip import ClipLike
    from vorocore.cells.scene import Scene

_PICKLE_FORMAT = 1
_MOST_BITS = 1_000_000

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_Integers = NDArray[np.int64]


class Edges(NamedTuple):
    """LineStrings, and the (m, 2) ids of the sites on their left and right."""

    lines: NDArray[np.object_]
    sites: _Integers


def _exclusive(
    method: Callable[Concatenate["Diagram", _Parameters], _Result],
) -> Callable[Concatenate["Diagram", _Parameters], _Result]:
    """The engine runs without the GIL, so threads must take turns with one diagram."""

    @functools.wraps(method)
    def locked(self: "Diagram", /, *args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
        with self._lock:
            return method(self, *args, **kwargs)

    return locked


class Diagram:
    """The exact Voronoi diagram of a set of sites of one kind.

    `kind` is the name of an installed site type, such as "circles", or a `Kind` class. `sites`
    has a row of numbers for each site, whose id is its row number. `periodic` is a box
    (xmin, ymin, xmax, ymax) whose opposite sides are joined, with None for both ends of an open axis.
    `filter=False` leaves every decision to the plugin's exact Python predicates. `progress(done, total)`
    is called during the build. Other keywords are options of the kind.
    """

    def __init__(
        self,
        kind: str | type[Kind],
        sites: Any = (),
        *,
        periodic: Any = None,
        filter: bool = True,
        progress: Progress | None = None,
        **options: Any,
    ) -> None:
        self._start(kind, options, filter, periodic)
        rows = as_rows(sites, self._model.site_type.columns)
        self._next_id = self._size = len(rows.values)
        self._model.build(rows, np.arange(self._size, dtype=np.int32), progress)

    def _start(self, kind: str | type[Kind], options: dict[str, Any], use_filter: bool, box: Any) -> None:
        recipe = Recipe.of(kind, options, use_filter)
        self._lock = threading.RLock()
        if box is None:
            self._model = Model(recipe)
        else:
            from vorocore.periodic.model import PeriodicModel

            self._model = model = PeriodicModel(recipe, box)
            box = model.box.ends
        self._recipe = kind, options, use_filter, box

    @property
    def periodic(self) -> tuple[float | None, ...] | None:
        """The periodic box, with None for both ends of an open axis, or None."""
        ends = self._recipe[3]
        return None if ends is None else tuple(None if end is None else float(end) for end in ends)

    @property
    def kind(self) -> str:
        """The name of the site type."""
        return self._model.site_type.kind

    def __len__(self) -> int:
        """The number of sites, hidden ones included."""
        return self._size

    def __repr__(self) -> str:
        return f"<Diagram of kind {self.kind!r} with {len(self)} sites>"

    # Changes

    @_exclusive
    def insert(self, site: Any) -> int:
        """Add a site, and return its id."""
        model, site_id, size = self._model, self._next_id, self._size
        slot = model.table.count
        try:
            row = as_row(site, model.site_type.columns)
        except InputError as error:
            raise InputError(error.reason, [site_id]) from None
        if slot >= MOST_ROWS:
            raise InputError(f"a diagram takes at most {MOST_ROWS:,} sites in its lifetime", [site_id])
        try:
            model.insert(row, site_id)
            self._next_id, self._size = site_id + 1, size + 1
        except BaseException as error:
            self._next_id, self._size = site_id, size
            model.withdraw(slot)
            if isinstance(error, InputError):
                raise model.in_ids(error) from None
            raise
        return site_id

    @_exclusive
    def remove(self, id: int) -> None:
        """Remove a site. Sites that it hid come back."""
        model, slot, size = self._model, self._slot(id), self._size
        try:
            model.remove(slot)
            self._size = size - 1
        except BaseException as error:
            self._size = size
            model.restore(slot)
            if isinstance(error, InputError):
                raise model.in_ids(error) from None
            raise

    def _slot(self, site_id: Any) -> int:
        number = _integer(site_id, "an id")
        if not 0 <= number < self._next_id:
            raise InputError(f"there is no site with id {number}")
        slot = self._model.table.slot(number)
        if slot < 0 or not self._model.present[slot]:
            raise InputError(f"the site with id {number} was removed")
        return slot

    def _ids(self, slots: ArrayLike) -> _Integers:
        return self._model.table.ids[np.asarray(slots, dtype=np.int32)].astype(np.int64)

    # The graph

    @_exclusive
    def neighbor_pairs(self, *, labels: ArrayLike | None = None) -> _Integers:
        """Sorted (m, 2) ids or labels, i < j, of the cells that share an edge of positive length."""
        keys = self._distinct_pair_keys(labels)
        return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])

    def _distinct_pair_keys(self, labels: ArrayLike | None) -> _Integers:
        keys = np.sort(self._pair_keys(self._model.borders().sides, labels)[0])
        return keys.compress(np.diff(keys, prepend=-1) != 0)

    def _pair_keys(self, sides: Ids, labels: ArrayLike | None) -> tuple[_Integers, NDArray[np.bool_]]:
        """A number for the two cells of each edge between different cells, and which edges those are."""
        left, right = self._owners(labels)[0][sides].astype(np.int64).T
        between = left != right
        return (np.minimum(left, right) << 32 | np.maximum(left, right))[between], between

    @_exclusive
    def neighbors(self, id: int) -> _Integers:
        """The sorted ids of one site's neighbours."""
        slots = self._model.construction.neighbors(self._slot(id))
        return np.unique(self._ids(slots))

    @_exclusive
    def triangles(self) -> _Integers:
        """(t, 3) ids: the triangulated dual. Rows are anticlockwise, lowest id first, and sorted."""
        rows = self._ids(self._model.construction.triangles())
        rows = np.take_along_axis(rows, (rows.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
        return rows[np.lexsort(rows.T[::-1])]

    @_exclusive
    def hull(self) -> _Integers:
        """The sites with unbounded cells, anticlockwise from the lowest id, once for each opening."""
        ring = self._ids(self._model.construction.hull())
        if len(ring) == 0:
            return ring
        return np.roll(ring, -np.lexsort((np.roll(ring, -2), np.roll(ring, -1), ring))[0])

    @_exclusive
    def hidden(self) -> _Integers:
        """The sorted ids of the sites that have no cell."""
        return np.sort(self._ids(self._model.construction.hidden()))

    @_exclusive
    def approximate(self) -> _Integers:
        """The sorted ids of the sites whose neighbours are resolved only to a tolerance. Mostly none."""
        return np.sort(self._ids(self._model.construction.approximate()))

    @_exclusive
    def validate(self) -> None:
        """Check the whole graph with the exact predicates, and raise `InvalidDiagramError` on a fault."""
        self._model.validate()

    # Geometry

    @_exclusive
    def vertices(self) -> Floats:
        """(v, 3) x, y and the distance to the nearest sites, sorted."""
        return self._model.borders().vertices().copy()

    @_exclusive
    def vertex(self, index: int, bits: int = 128) -> tuple[Fraction, Fraction, Fraction]:
        """A row of `vertices()`, to so many bits."""
        borders = self._model.borders()
        index, bits = _integer(index, "an index"), _integer(bits, "bits")
        if not 0 <= index < len(borders.vertices()):
            raise InputError(f"there is no vertex {index}: the diagram has {len(borders.vertices())}")
        if not 1 <= bits <= _MOST_BITS:
            raise InputError(f"bits must be from 1 to {_MOST_BITS:,}, not {bits}")
        return borders.precise_vertex(index, bits)

    @overload
    def nearest(self, points: Any, *, return_distance: Literal[False] = False) -> _Integers: ...

    @overload
    def nearest(self, points: Any, *, return_distance: Literal[True]) -> tuple[_Integers, Floats]: ...

    def nearest(self, points: Any, *, return_distance: bool = False) -> _Integers | tuple[_Integers, Floats]:
        """The id of a nearest site for each of (m, 2) points, exactly. One point gives one id."""
        is_single = _is_one_point(points)
        rows = (as_row if is_single else as_rows)(points, ("x", "y"))
        with self._lock:
            if len(rows.values) and not len(self):
                raise InputError("the diagram has no sites, so none is nearest")
            if not len(rows.values):
                return (self._ids([]), np.empty(0)) if return_distance else self._ids([])
            pick = 0 if is_single else slice(None)
            if return_distance:
                slots, distances = self._model.nearest_with_distances(rows)
                return self._ids(slots)[pick], distances[pick]
            return self._ids(self._model.nearest(rows))[pick]

    @_exclusive
    def edges(self, clip: "ClipLike" = None, tolerance: float | None = None) -> Edges:
        """The edges within `clip` as LineStrings, each with its two sites."""
        from vorocore.cells.lines import edge_lines

        return Edges(*edge_lines(self._scene(clip, None), tolerance))

    @_exclusive
    def cells(
        self, clip: "ClipLike" = None, tolerance: float | None = None, *, labels: ArrayLike | None = None
    ) -> NDArray[np.object_]:
        """Shapely polygons by id that tile `clip`, drawn to `tolerance`; empty for sites without one."""
        from vorocore.cells.polygons import cell_polygons

        return cell_polygons(self._scene(clip, labels), tolerance)

    @_exclusive
    def areas(self, clip: "ClipLike" = None, *, labels: ArrayLike | None = None) -> Floats:
        """The areas of the true, curved cells within `clip`, by id."""
        from vorocore.cells.areas import cell_areas

        return cell_areas(self._scene(clip, labels))

    @_exclusive
    def perimeters(self, clip: "ClipLike" = None, *, labels: ArrayLike | None = None) -> Floats:
        """The lengths of the true cells' outlines within `clip`, its own boundary included, by id."""
        return self._model.lengths(clip, *self._owners(labels), labels is not None)[2]

    @_exclusive
    def shared_lengths(self, clip: "ClipLike" = None, *, labels: ArrayLike | None = None) -> Floats:
        """For each row of `neighbor_pairs`, the true length of the pair's border within `clip`."""
        sides, lengths, _ = self._model.lengths(clip, *self._owners(labels), labels is not None)
        keys, between = self._pair_keys(sides[lengths > 0], labels)
        pairs = self._distinct_pair_keys(labels)
        return np.bincount(np.searchsorted(pairs, keys), lengths[lengths > 0][between], len(pairs)).astype(
            float
        )

    def _scene(self, clip: "ClipLike", labels: ArrayLike | None) -> "Scene":
        return self._model.scene(clip, *self._owners(labels))

    def _owners(self, labels: ArrayLike | None) -> tuple[Ids, int]:
        """Which of how many results each slot counts towards."""
        ids = self._model.table.ids
        if labels is None:
            return ids, self._next_id
        array = np.asarray(labels)
        if array.shape != (self._next_id,) or (array.size and array.dtype.kind not in "iu"):
            raise InputError(f"labels must be {self._next_id} integers, one for each id")
        if (wrong := (array < 0) | (array >= MOST_ROWS)).any():
            raise InputError(f"a label must be from 0 to {MOST_ROWS - 1:,}", np.flatnonzero(wrong))
        # A refused site keeps its slot, under the id that it would have had.
        return np.append(array, 0).astype(np.int32)[ids], int(array.max()) + 1 if array.size else 0

    # Pictures and pickles

    @_exclusive
    def plot(self, /, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the diagram, and return the matplotlib axes. `vorocore.plot.draw` lists the options."""
        from vorocore.plot import draw

        return draw(self, ax, **options)

    def _repr_png_(self) -> bytes:
        from vorocore.plot import save_picture

        buffer = io.BytesIO()
        save_picture(self, buffer, "png", dpi=90)
        return buffer.getvalue()

    @_exclusive
    def __getstate__(self) -> dict[str, Any]:
        """The graph is canonical, so the sites are enough."""
        slots = self._model.live()
        values, exact = self._model.table.rows(slots)
        return {
            "format": _PICKLE_FORMAT,
            "recipe": self._recipe,
            "ids": self._model.table.ids[slots],
            "next_id": self._next_id,
            "values": values,
            "exact": exact,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] != _PICKLE_FORMAT:
            raise VorocoreError(f"this diagram was pickled by a later vorocore, in format {state['format']}")
        self._start(*state["recipe"])
        self._next_id, self._size = state["next_id"], len(state["ids"])
        self._model.build(Rows(state["values"], state["exact"]), state["ids"], None)


def _integer(value: Any, name: str) -> int:
    if type(value) is int:
        return value
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, bool) or not hasattr(value, "__index__") or np.ndim(value):
        raise InputError(f"{name} must be an integer, not {value!r}")
    return operator.index(value)


def _is_one_point(points: Any) -> bool:
    if isinstance(points, np.ndarray):
        return bool(points.shape == (2,))
    return isinstance(points, tuple | list) and len(points) == 2 and not hasattr(points[0], "__len__")
