"""A site's distance as the maximum of linear pieces, and the one determinant that compares pieces.

Ties are broken by infinitesimals 1 ≫ δ ≫ η ≫ ε₀ ≫ ε₁ …: the k-gon bulges by δ, each segment shrinks
by η at both ends, and the site of rank i comes nearer by εᵢ. A piece is u·(x − e + ηt) − ε, for a
gradient u, an endpoint e and the stretch t that points along the segment towards e.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from vorocore_kgon._fields import Number
from vorocore_kgon._incidence import Ends
from vorocore_kgon._metric import Metric, Vector, cross, dot, minus, times

NEVER = 9
"""The order in δ of zero: more than any sum of true orders here."""

Linear: TypeAlias = tuple[Number, Number]
"""The coefficients of 1 and δ."""


class Piece(NamedTuple):
    site: "Site"
    slot: int
    gradient: tuple[Vector, Vector]
    plain: Linear
    """The constant term without η and ε."""
    shrunk: Linear
    """Its coefficient of η."""


class Site:
    def __init__(self, metric: Metric, index: int, row: Sequence[Fraction]) -> None:
        self.metric, self.index = metric, index
        x1, y1, x2, y2 = map(mpq, row)  # like Fractions, and faster
        self.ends: Ends = (x1, y1), (x2, y2)
        self.is_point = self.ends[0] == self.ends[1]
        self.rank = self.is_point, *sorted(self.ends), index
        self._anchors = [(metric.field.number(x), metric.field.number(y)) for x, y in self.ends]
        self._pieces: dict[int, Piece] = {}
        self._stretch = metric.zero, metric.zero
        self.sides: tuple[int, ...] = ()
        if not self.is_point:
            self._find_sides()

    def __hash__(self) -> int:
        return self.index

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Site) and self.index == other.index

    def _find_sides(self) -> None:
        metric, along = self.metric, minus(self._anchors[1], self._anchors[0])
        rises = [dot(normal, along) for normal in metric.normals]
        signs = [metric.sign(rise) for rise in rises]
        i = next(i for i in range(metric.k) if signs[i - 1] < 0 <= signs[i])
        right = 4 * i if signs[i] else 4 * i + 2
        self.sides = right, (right + metric.slots // 2) % metric.slots
        length = rises[0]
        for rise in rises:
            length = rise if metric.sign(rise - length) > 0 else length
        self._stretch = times(along, metric.height / length)

    def has(self, slot: int) -> bool:
        return slot % 2 == 1 or slot in self.sides

    def pieces(self, slots: Iterable[int]) -> list[Piece]:
        count = self.metric.slots
        return [self.piece(slot % count) for slot in slots if self.has(slot % count)]

    def piece(self, slot: int) -> Piece:
        if slot not in self._pieces:
            metric = self.metric
            u, du = metric.gradients[slot]
            if slot % 4 == 0:
                x, y = minus(self._anchors[1], self._anchors[0])
                u = times((y, -x), metric.height / dot((y, -x), metric.corners[slot // 4]))
            forwards = bool(self.sides) and (slot - self.sides[0]) % metric.slots < metric.slots // 2
            end, (x, y) = self._anchors[forwards], self._stretch
            stretch = (x, y) if forwards else (-x, -y)
            plain, shrunk = (-dot(u, end), -dot(du, end)), (dot(u, stretch), dot(du, stretch))
            self._pieces[slot] = Piece(self, slot, (u, du), plain, shrunk)
        return self._pieces[slot]


def beside(piece: Piece, step: int) -> Piece:
    """The site's next piece anticlockwise for a step of 1, and clockwise for -1."""
    return piece.site.pieces((piece.slot + step, piece.slot + 2 * step))[0]


def rivals(piece: Piece) -> list[Piece]:
    """Where none of these exceeds a piece, it is its site's distance."""
    opposite = [slot for slot in piece.site.sides if slot != piece.slot] if piece.slot % 2 == 0 else []
    return [beside(piece, 1), beside(piece, -1), *piece.site.pieces(opposite)]


def _difference(f: Piece, g: Piece) -> tuple[Vector, Vector]:
    return minus(g.gradient[0], f.gradient[0]), minus(g.gradient[1], f.gradient[1])


def _cross(u: tuple[Vector, Vector], v: tuple[Vector, Vector], order: int) -> Number:
    if order == 1:
        return cross(u[0], v[1]) + cross(u[1], v[0])
    return cross(u[order // 2], v[order // 2])


def _leading(metric: Metric, coefficients: Iterable[Number]) -> tuple[int, int]:
    """The sign and the place of the first coefficient that is not zero."""
    for order, coefficient in enumerate(coefficients):
        if coefficient:
            return metric.sign(coefficient), order
    return 0, NEVER


def turn(f: Piece, g: Piece, h: Piece) -> tuple[int, int]:
    """The orientation of three gradients: its sign, and its order in δ."""
    u, v = _difference(f, g), _difference(f, h)
    return _leading(f.site.metric, (_cross(u, v, order) for order in range(3)))


def _determinant(pieces: Sequence[Piece], constants: Sequence[Linear]) -> Iterator[Number]:
    """Of the four rows (u, 1, constant), by powers of δ. It is linear in the constants."""
    g, h, z = (_difference(pieces[0], piece) for piece in pieces[1:])
    cg, ch, cz = (minus(constant, constants[0]) for constant in constants[1:])
    carried = pieces[0].site.metric.zero
    for order in range(3):
        mg, mh, mz = _cross(h, z, order), _cross(z, g, order), _cross(g, h, order)
        yield carried + mg * cg[0] + mh * ch[0] + mz * cz[0]
        carried = mg * cg[1] + mh * ch[1] + mz * cz[1]
    yield carried


def _parts(pieces: Sequence[Piece]) -> Iterator[list[Linear]]:
    """The constants of the pieces: their plain parts, then the coefficients of η and of each ε."""
    yield [piece.plain for piece in pieces]
    yield [piece.shrunk for piece in pieces]
    metric = pieces[0].site.metric
    nothing, nearer = (metric.zero, metric.zero), (metric.field.number(-1), metric.zero)
    for site in sorted({piece.site for piece in pieces}, key=lambda site: site.rank):
        yield [nearer if piece.site == site else nothing for piece in pieces]


def compare(f: Piece, g: Piece, point: Vector | None = None) -> int:
    """The sign of f − g at a point, which equal gradients do not need."""
    parts = [minus(first, second) for first, second in _parts((f, g))]
    if point is not None:
        u, du = _difference(f, g)
        parts[0] = minus(parts[0], (dot(u, point), dot(du, point)))
    return _leading(f.site.metric, (coefficient for part in parts for coefficient in part))[0]


def side(f: Piece, g: Piece, h: Piece, z: Piece) -> int:
    """The sign of z − f where f = g = h, for anticlockwise f, g and h."""
    for piece in (f, g, h):
        if piece.slot == z.slot and z.slot % 4:
            return compare(z, piece)
    pieces = f, g, h, z
    coefficients = (value for part in _parts(pieces) for value in _determinant(pieces, part))
    return _leading(f.site.metric, coefficients)[0]


def far(f: Piece, g: Piece, z: Piece) -> int:
    """The sign of z − f along the ray f = g. The gradients lie on one line, f's before g's."""
    across = (f.slot + f.site.metric.slots // 2) % f.site.metric.slots
    return side(f, g, f.site.piece(across), z)  # whichever third piece fixes the point on that ray


def heading(f: Piece, g: Piece) -> tuple[Vector, int]:
    """The normal of the line f = g as δ vanishes, and its order in δ."""
    u, du = _difference(f, g)
    return (u, 0) if u[0] or u[1] else (du, 1)


def coincide(f: Piece, g: Piece, h: Piece, z: Piece) -> bool:
    """Whether the points f = g = h and f = g = z are one without the perturbation."""
    # They are |u_g − u_f| determinant / (turn(f, g, h) turn(f, g, z)) apart.
    pieces = f, g, h, z
    order = _leading(f.site.metric, _determinant(pieces, [piece.plain for piece in pieces]))[1]
    return heading(f, g)[1] + order > turn(f, g, h)[1] + turn(f, g, z)[1]


def limit(f: Piece, g: Piece, h: Piece) -> tuple[Number, Number, Number]:
    """x, y and the distance at f = g = h without the perturbation, for a point of a bisector."""
    u, v = _difference(f, g), _difference(f, h)
    constants = [(g.plain[j] - f.plain[j], h.plain[j] - f.plain[j]) for j in range(2)]
    xs, ys = ([(u[j][axis], v[j][axis]) for j in range(2)] for axis in range(2))
    order = turn(f, g, h)[1]  # Cramer's rule; lower powers of δ vanish above and below
    c, area = (constants[0], constants[1]), _cross(u, v, order)
    point = _cross((ys[0], ys[1]), c, order) / area, _cross(c, (xs[0], xs[1]), order) / area
    return *point, (dot(f.gradient[0], point) + f.plain[0]) / f.site.metric.scale


def nearest_piece(site: Site, point: Vector) -> Piece:
    best, *others = site.pieces(range(site.metric.slots))
    for piece in others:
        best = piece if compare(piece, best, point) > 0 else best
    return best
