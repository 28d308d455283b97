"""The family "classic": the inversion method of Karavelas and Emiris.

Inversion about a turns the circle of vertex (a, b, c) into a common tangent of the images of b and c.
With the minors A, B and C of their rows, its normal is (B √D − A C, −A √D − B C), D = A² + B² − C².
That is also the direction from a's centre to the vertex. Every test is a sign of u + v √D.
"""

from typing import NamedTuple

from gmpy2 import mpq

from vorocore_circles._exact import Circle, Row, minors, orientation, radical_side, row, sign_with_root


class _Direction(NamedTuple):
    """(x + x_root √radicand, y + y_root √radicand)"""

    x: mpq
    y: mpq
    x_root: mpq = 0
    y_root: mpq = 0
    radicand: mpq = 0

    def along(self, x: mpq, y: mpq) -> int:
        return sign_with_root(self.x_root * x + self.y_root * y, self.radicand, self.x * x + self.y * y)

    def left_of(self, other: "_Direction") -> int:
        """The other has no root."""
        return self.along(-other.y, other.x)

    def half_turns_from(self, other: "_Direction") -> int:
        return int((self.left_of(other) or self.along(other.x, other.y)) < 0)


def _towards_vertex(b: Row, c: Row) -> _Direction:
    big_a, big_b, big_c = minors(b, c)
    return _Direction(-big_a * big_c, -big_b * big_c, big_b, -big_a, big_a**2 + big_b**2 - big_c**2)


def vertex_side(a: Circle, b: Circle, c: Circle | None, q: Circle) -> int:
    """The side of the tangent on which the image of q ends: the sign of O √D − S. Degree 14."""
    rows = row(a, b), row(a, c), row(a, q)
    big_a, big_b, big_c = minors(*rows[:2])
    return sign_with_root(orientation(*rows), big_a**2 + big_b**2 - big_c**2, -radical_side(*rows))


def middle_differs(
    a: Circle, b: Circle | None, c: Circle | None, d: Circle | None, q: Circle, ends: bool
) -> bool:
    """Whether the direction in which q beats b most, or least, lies in the edge's sector. Degree 18."""
    rb, rc, rd, rq = (row(a, circle) for circle in (b, c, d, q))
    extreme = _Direction(*(minors(rq, rb) if ends else minors(rb, rq))[:2])
    outside = _Direction(*minors(rb, rc)[:2])  # where c beats b most; angles count from here

    def order(direction: _Direction) -> int:
        halves = direction.half_turns_from(outside) - extreme.half_turns_from(outside)
        return halves or direction.left_of(extreme)

    return order(_towards_vertex(rd, rb)) < 0 < order(_towards_vertex(rb, rc))
