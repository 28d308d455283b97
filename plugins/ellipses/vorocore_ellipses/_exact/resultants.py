"""The polynomials whose roots the predicates compare. Most say that a circle touches a site."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count, pairwise
from math import factorial
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from vorocore_ellipses._exact.ellipse import Ellipse


class Placed(NamedTuple):
    """An ellipse's centre and matrix, in the frame of another."""

    x: fmpq
    y: fmpq
    xx: fmpq
    xy: fmpq
    yy: fmpq


def placed(site: Ellipse, frame: Ellipse, facing: int = 1) -> Placed:
    """`facing` is -1 to turn the frame by half a turn."""
    x, y = frame.local(site.x, site.y)
    cos, sin = frame.cos * site.cos + frame.sin * site.sin, frame.cos * site.sin - frame.sin * site.cos
    return Placed(facing * x, facing * y, *Ellipse(x, y, site.a, site.b, cos, sin).matrix)


def _tangency(site: Placed, x: Any, y: Any, square: Any, w: Any) -> Any:
    """Zero if the circle about (x, y) / w with squared radius `square` / w² touches the site.

    The arguments may be polynomials. It is the discriminant of the cubic of the pencil of the two curves.
    """
    x, y, ww = x - site.x * w, y - site.y * w, w * w
    power = x * x + y * y - square
    if site.xy == 0 and site.xx == site.yy:  # that discriminant has surplus factors for circles
        return (power - site.xx * ww) ** 2 - 4 * site.xx * square * ww if site.xx else power
    trace, determinant = site.xx + site.yy, site.xx * site.yy - site.xy**2
    b = trace * ww - power
    c = determinant * ww + trace * square - (site.yy * x * x - 2 * site.xy * x * y + site.xx * y * y)
    d = determinant * square
    return b * b * (c * c - 4 * b * d) + ww * (c * (18 * b * d - 4 * c * c) - 27 * ww * d * d)


def distance_polynomial(site: Ellipse, x: fmpq, y: fmpq) -> fmpz_poly:
    """The squared distance of the point is a root. Degree 4."""
    result: fmpq_poly = _tangency(Placed(site.x, site.y, *site.matrix), x, y, fmpq_poly([0, 1]), 1)
    return result.numer()


def medial_polynomial(site: Ellipse, other: Placed, cosine: fmpq_poly, w: fmpq_poly) -> fmpz_poly:
    """Zero where the site's disc at the eccentric cosine `cosine` / w touches the other. Degree 8 in that."""
    square = site.b**2 * (w * w - (1 - site.ratio**2) * cosine * cosine)
    result: fmpq_poly = _tangency(other, site.reach * cosine, 0, square, w)
    return result.numer()


def bitangent_polynomial(first: Ellipse, second: Ellipse, x: fmpq_poly, y: fmpq_poly) -> fmpz_poly:
    """Zero where a common tangent, outer or inner, has the normal (x, y). Degree 4."""
    a, b, offset = bitangent_terms(first, second, x, y)
    result: fmpq_poly = (a + b - offset) ** 2 - 4 * a * b
    return result.numer()


def bitangent_terms(first: Ellipse, second: Ellipse, x: Any, y: Any) -> tuple[Any, Any, Any]:
    """The squares of the two half widths along (x, y), and of the offset of the centres."""
    a, b = (xx * x * x + 2 * xy * x * y + yy * y * y for xx, xy, yy in (first.matrix, second.matrix))
    offset = (second.x - first.x) * x + (second.y - first.y) * y
    return a, b, offset * offset


def vertex_polynomial(site: Ellipse, second: Ellipse, third: Ellipse, facing: int = 1) -> fmpz_poly:
    """Zero at tan(eccentric angle / 2) of the site's foot of each circle touching all three. Degree 184."""
    others = sorted([placed(second, site, facing), placed(third, site, facing)])
    return _vertex_polynomial(site.a, site.ratio, *others)


@lru_cache(maxsize=256)  # by shape and relative position, which lattices repeat
def _vertex_polynomial(a: fmpq, ratio: fmpq, second: Placed, third: Placed) -> fmpz_poly:
    t, step = fmpq_mpoly_ctx.get(("t", "step")).gens()
    cosine, sine, w = 1 - t * t, 2 * t, 1 + t * t
    # The circle's centre lies `step` times the normal (k C, S) from the foot (a C, b S).
    x, y = (a + step * ratio) * cosine, (a * ratio + step) * sine
    square = step * step * (ratio * ratio * cosine * cosine + sine * sine)
    p, q = (_tangency(other, x, y, square, w) for other in (second, third))
    common = p.gcd(q)  # a circular site that touches both others is a solution for every t
    result = _resultant(_by_step(p / common), _by_step(q / common))
    circular = fmpz_poly([1, 0, 1])
    while result.degree() > 1 and (result % circular).is_zero():
        result //= circular
    return result // result.content()


def _by_step(polynomial: Any) -> list[fmpz_poly]:
    """The coefficient of each power of the second variable, with denominators cleared."""
    terms, scale = polynomial.to_dict(), fmpz(1)
    for coefficient in terms.values():
        scale = scale.lcm(coefficient.q)
    in_t, in_step = map(int, polynomial.degrees())
    return [
        fmpz_poly([(terms.get((i, j), fmpq(0)) * scale).p for i in range(in_t + 1)])
        for j in range(in_step + 1)
    ]


def _resultant(p: list[fmpz_poly], q: list[fmpz_poly]) -> fmpz_poly:
    """A multiple of Sylvester's resultant, from its values at consecutive integers."""
    degree = (len(q) - 1) * max(c.degree() for c in p) + (len(p) - 1) * max(c.degree() for c in q)
    leading = p[-1] * q[-1]  # where it vanishes, the values have a resultant of lower order
    runs = (range(start, start + degree + 1) for start in count(-degree // 2, degree // 2 + 1))
    nodes = next(run for run in runs if all(leading(node) != 0 for node in run))
    at_nodes = ([fmpz_poly([c(node) for c in side]) for side in (p, q)] for node in nodes)
    return _interpolated(nodes, (first.resultant(second) for first, second in at_nodes))


def _interpolated(nodes: range, values: Iterable[fmpz]) -> fmpz_poly:
    """Newton's form. An integer polynomial has integer divided differences, so each division is exact."""
    row, differences = list(values), []
    for order in range(len(nodes)):
        differences.append(row[0] // factorial(order))
        row = [after - before for before, after in pairwise(row)]
    result = fmpz_poly([])
    for node, difference in zip(reversed(nodes), reversed(differences), strict=True):
        result = result * fmpz_poly([-node, 1]) + difference
    return result
