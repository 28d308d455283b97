"""What a site type implements, and the data that it exchanges with the core.

Predicates take site ids: indices into `Kind.sites`. The core numbers sites in an order that
suits it and translates for the user, also in the `rows` of an `InputError`. Equal sites keep the
user's order.

Every predicate is exact, and breaks ties by one symbolic perturbation that depends on the sites'
values alone. Only between equal sites does the id count: the lower one hides the higher.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore._numbers import Rows, as_rows
from vorocore.errors import UnsupportedError

__all__ = [
    "INFINITE",
    "Arcs",
    "Borders",
    "Construction",
    "EdgeConflict",
    "Floats",
    "Graph",
    "Ids",
    "Kind",
    "Point",
    "Progress",
    "Rows",
    "SiteType",
    "Sites",
    "Triple",
    "Window",
    "as_rows",
]

INFINITE = -1
"""The id of the site at infinity."""

Floats: TypeAlias = NDArray[np.float64]
Ids: TypeAlias = NDArray[np.int32]
Point: TypeAlias = tuple[Fraction, Fraction]
Progress: TypeAlias = Callable[[int, int], object]
Triple: TypeAlias = tuple[int, int, int]


class EdgeConflict(IntEnum):
    """The part of an edge that a new site destroys."""

    NONE = 0
    START = 1
    END = 2
    INTERIOR = 3
    BOTH_ENDS = 4
    ENTIRE = 5

    @classmethod
    def of(cls, start: bool, end: bool, middle_differs: bool = False) -> "EdgeConflict":
        """The type, given which ends are destroyed and whether a middle piece fares otherwise."""
        if start != end:
            return cls.START if start else cls.END
        if start:
            return cls.BOTH_ENDS if middle_differs else cls.ENTIRE
        return cls.INTERIOR if middle_differs else cls.NONE


class Sites(Protocol):
    """Every site that a diagram was given, by id. It only grows: removed sites stay readable."""

    @property
    def values(self) -> Floats:
        """A row of doubles for each site. All are finite, and at most 1e150 in magnitude."""

    @property
    def rounded(self) -> NDArray[np.bool_]:
        """Marks the rows of `values` that are only the doubles nearest to the true numbers."""

    def exact(self, site: int) -> tuple[Fraction, ...]:
        """The true numbers of a site."""


class Graph(Protocol):
    """A read-only view of the dual graph.

    An edge (a, b, c, d) runs from vertex (a, d, b) to vertex (a, b, c), with a on its left.
    """

    def edges_of(self, site: int) -> Ids:
        """All edges (site, b, c, d) round a cell, anticlockwise. Any of b, c, d may be INFINITE."""

    def neighbors(self, site: int) -> list[int]:
        """The sites across those edges of a cell that are finite and have positive length."""


class Window(NamedTuple):
    """The square in which edges are wanted. Coordinates, its centre's too, count from `origin`."""

    origin: tuple[float, float]
    centre: tuple[float, float]
    half_side: float
    tolerance: float
    """For edges that are not conics: how far an arc may lie from the true edge."""
    relative_tolerance: float
    """A second such limit, as a share of the length of the edge within the window."""


class Arcs(NamedTuple):
    """Edges as chains of conic arcs: rational quadratic Bézier curves with end weights 1.

    The arcs of an edge are consecutive and in order. Each starts exactly where the last ended, unless
    both points are outside the window.
    """

    edge: NDArray[np.intp]
    """(k,) the edge that each arc is part of, in ascending order."""
    start: Floats
    """(k, 2)"""
    end: Floats
    """(k, 2)"""
    bulge: Floats
    """(k, 2) the control point less the middle of the chord; zero for a straight arc."""
    weight: Floats
    """(k,) the control point's positive weight: below 1 an ellipse, above 1 a hyperbola."""

    @classmethod
    def straight(cls, edge: NDArray[np.intp], start: Floats, end: Floats) -> "Arcs":
        """Line segments."""
        return cls(edge, start, end, np.zeros_like(start), np.ones(len(start)))


class Borders(Protocol):
    """The diagram as users see it, with all that the perturbation split merged again."""

    @property
    def sides(self) -> Ids:
        """(m, 2) the sites left and right of each edge of positive length."""

    def arcs(self, window: Window) -> Arcs:
        """The edges of `sides`. Those that meet within the window end in the very same doubles."""

    def vertices(self) -> Floats:
        """(v, 3) x, y and the distance to the nearest sites, once for each vertex."""

    def precise_vertex(self, index: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        """A row of `vertices`, as in `SiteType.precise_vertex`."""


class Construction(ABC):
    """What keeps a diagram's topology. The core has one for every `SiteType`: the dual graph.

    `insert` and `remove` may be interrupted anywhere. The core then calls the other one, so each must
    also accept a site that is already in the state that it asks for, or part of the way there.
    """

    def build(self, sites: Ids, progress: Progress | None) -> None:
        """Insert the first sites, which are ascending. After a failure the diagram is dropped."""
        for done, site in enumerate(sites.tolist(), 1):
            self.insert(site)
            if progress is not None:
                progress(done, len(sites))

    @abstractmethod
    def insert(self, site: int) -> None:
        """Add a site that the kind has taken note of."""

    @abstractmethod
    def remove(self, site: int) -> None:
        """Take a site out."""

    @abstractmethod
    def hidden(self) -> Ids:
        """The sites that are present and have no cell."""

    @abstractmethod
    def nearest(self, points: Floats, exact: Mapping[int, Point]) -> Ids:
        """A nearest site for each point. `exact` has the rows that doubles do not hold."""

    @abstractmethod
    def borders(self) -> Borders:
        """The edges and vertices. The core keeps the result until the next change."""

    def neighbors(self, site: int) -> Sequence[int]:
        """The sites that share one of `borders` with this one."""
        sides = self.borders().sides
        return [int(other) for other in sides[sides[:, ::-1] == site]]

    @abstractmethod
    def faults(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        """For `validate`: what is wrong, as a sentence with a {} for each of the sites beside it."""

    def approximate(self) -> Sequence[int]:
        """The sites whose neighbours are not proved. Asked after every insertion, so keep it ready."""
        return ()

    def triangles(self) -> Ids:
        """(t, 3) the triangulated dual, anticlockwise."""
        raise UnsupportedError("this diagram has no triangulated dual, since its cells can fall into pieces")

    def hull(self) -> Ids:
        """The sites with unbounded cells, anticlockwise, once for each opening."""
        raise UnsupportedError("this diagram does not keep the order of its unbounded cells")

    def counts(self) -> Mapping[str, tuple[int, int]]:
        """For each predicate, how often it was asked, and how often Python had to answer."""
        return {}


class Kind(ABC):
    """A kind of site and its distance. Each diagram has an instance of its own.

    A subclass takes its options as keyword arguments of `__init__`. Most derive from `SiteType`.
    """

    kind: ClassVar[str]
    """The name that users pass to `Diagram`."""
    columns: ClassVar[tuple[str, ...]]
    """The names of the numbers in a row. Coordinates are called x and y, or x1, y1, x2 and so on."""
    use_filter: bool = True
    """False if the user passed `filter=False`. Set before `construction` is called."""

    def __init__(self, sites: Sites) -> None:
        self.sites = sites

    @abstractmethod
    def construction(self, dual_graph: Callable[["SiteType"], Construction]) -> Construction:
        """An empty construction. `dual_graph` makes the core's own, which another may build on."""

    def centres(self, rows: Floats) -> Floats:
        """(n, 2) a point of each site, the same for equal sites. Searches start there."""
        return rows[:, :2]

    def added(self, start: int, stop: int) -> None:  # noqa: B027
        """Take note of the new ids from `start` up to `stop`, or refuse some with `InputError`."""

    def removed(self, site: int) -> None:  # noqa: B027
        """Take note that a site was removed, or that its insertion failed, perhaps in `added`.

        Predicates may still be asked about it, together with sites that it lived beside.
        """

    def stage_counts(self) -> Mapping[str, Mapping[str, int]]:
        """For `vorocore bench`: by predicate, how many calls each named stage after the first decided."""
        return {}

    @abstractmethod
    def distances(self, sites: Ids, points: Floats) -> Floats:
        """The distance from each point to the site beside it."""

    @abstractmethod
    def bounds(self, sites: Ids) -> Floats:
        """(n, 4) xmin, ymin, xmax and ymax of each site."""

    @abstractmethod
    def outlines(self, sites: Ids) -> Floats:
        """(n, k, 2) a polyline to draw for each site. One without extent is drawn as a dot."""

    def balls(self, vertices: Floats) -> Floats:
        """(v, k, 2) a closed polyline to draw round each row (x, y, distance): its empty circle."""
        turns = np.linspace(0, 2 * np.pi, 65)
        circle = np.column_stack([np.cos(turns), np.sin(turns)])
        result: Floats = vertices[:, None, :2] + np.abs(vertices[:, None, 2:]) * circle
        return result


class SiteType(Kind):
    """A kind whose cells are discs, so that the core can build its diagram from predicates."""

    def construction(self, dual_graph: Callable[["SiteType"], Construction]) -> Construction:
        return dual_graph(self)

    def filter(self) -> object | None:
        """A PyCapsule that holds a compiled `FilterTable` (see filter.pxd), or None."""
        return None

    # Predicates. In a vertex (a, b, c), only c can be INFINITE; in an edge, any of b, c and d.
    # The new site q is finite and none of the others. It may hide them, or be hidden.

    @abstractmethod
    def side_of_bisector(self, a: int, b: int, point: Point) -> int:
        """-1 if the point is nearer to a, 1 if it is nearer to b.

        A tie may give 0, provided that a site which is not nearest always has a neighbour that
        is strictly nearer.
        """

    @abstractmethod
    def hides(self, a: int, q: int) -> bool:
        """Whether a alone leaves q without a cell. The core finds out when several do so together."""

    @abstractmethod
    def in_circle(self, a: int, b: int, c: int, q: int) -> bool:
        """Whether q destroys the vertex that touches a, b and c anticlockwise.

        The vertex (a, b, INFINITE) is the far end of the bisector, to the left of a → b.
        """

    @abstractmethod
    def existence(self, a: int, b: int, c: int) -> bool:
        """Whether the diagram of these three sites has the anticlockwise vertex (a, b, c)."""

    def edge_conflict_type(
        self, a: int, b: int, c: int, d: int, q: int, start: bool, end: bool
    ) -> EdgeConflict:
        """Which part of the edge from vertex (a, d, b) to vertex (a, b, c) q destroys.

        `start` and `end` are the answers of `in_circle` for those two. c may equal d. The default
        needs `precedes`.
        """
        if start != end:
            return EdgeConflict.of(start, end)
        first, last, new = _finite_first(a, d, b), _finite_first(a, b, c), _finite_first(a, b, q)
        if not self.existence(*new):
            return EdgeConflict.of(start, end)
        after_start = d == INFINITE or self.precedes(a, b, first, new)
        before_end = c == INFINITE or self.precedes(a, b, new, last)
        wraps = b == INFINITE and self.precedes(a, b, last, first)
        on_edge = (after_start or before_end) if wraps else (after_start and before_end)
        return EdgeConflict.of(start, end, on_edge)

    def precedes(self, a: int, b: int, first: Triple, second: Triple) -> bool:
        """Whether one vertex comes before another along the bisector that has a on its left.

        If b is INFINITE, the order is anticlockwise, from a fixed direction of the plugin's choice.
        """
        raise NotImplementedError(f"{type(self).__name__} defines neither edge_conflict_type nor precedes")

    @abstractmethod
    def is_degenerate(self, a: int, b: int, c: int, d: int) -> bool:
        """Whether the edge has zero length without the perturbation. Here b is finite."""

    def locate(self, q: int, near: int, graph: Graph) -> Sequence[int]:
        """Visible sites that hide q together, or one whose cell q cuts into.

        Asked only if q neither disturbs nor is hidden by `near`, the site nearest to its centre.
        The core checks the answer, and searches outwards from it if it is not enough.
        """
        return ()

    # Geometry, in doubles. It decides nothing about the graph.

    @abstractmethod
    def precise_vertex(self, a: int, b: int, c: int, bits: int) -> tuple[Fraction, Fraction, Fraction]:
        """x, y and the distance of a vertex of finite sites.

        Each is off by at most 2**-bits times the largest of them and of the sites' coordinates.
        """

    def vertices(self, triples: Ids, origin: tuple[float, float]) -> Floats:
        """(v, 3) the same in bulk, with x and y counted from `origin`; infinite if out of range."""
        shift = Fraction(origin[0]), Fraction(origin[1]), Fraction(0)
        exact = (self.precise_vertex(a, b, c, 128) for a, b, c in triples.tolist())
        rows = [[_to_float(value - by) for value, by in zip(row, shift, strict=True)] for row in exact]
        return np.array(rows, dtype=np.float64).reshape(-1, 3)

    @abstractmethod
    def arcs(self, edges: Ids, starts: Floats, ends: Floats, window: Window) -> Arcs:
        """Trace the edges (a, b, c, d), given their ends from `vertices`: NaN where INFINITE.

        What lies outside the window may be cut off, and must be where it is so far away that
        doubles would lose the rest. The core puts the ends that are inside onto the vertices.
        """

    # A kind whose cells have parts of zero width overrides both of these to leave them out.

    def borders(self, plain: Borders, edges: Ids, graph: Graph) -> Borders:
        """The borders that users see. `plain` has one for each row (a, b, c, d) of `edges`."""
        return plain

    def neighbors(self, site: int, graph: Graph) -> Sequence[int]:
        """The sites that share one of `borders` with this one."""
        return graph.neighbors(site)


def _finite_first(a: int, b: int, c: int) -> Triple:
    return (c, a, b) if b == INFINITE else (a, b, c)


def _to_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf
