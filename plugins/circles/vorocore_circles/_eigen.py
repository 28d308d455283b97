"""The family "eigen": the conflict locator of Anton, Mioc and Gold.

The circles that touch a, b and c are the two roots of a polynomial system. Multiplying by g, the power
of such a circle with q, is a linear map on the system's quotient algebra, and its eigenvalues are g at
the roots. The signs of its trace and determinant give theirs.
"""

from gmpy2 import mpq

from vorocore_circles._exact import Circle, minors, orientation, radical_side, row, sign


def _eigenvalue_sign(m00: mpq, m01: mpq, m10: mpq, m11: mpq, larger: bool) -> int:
    determinant, wanted = sign(m00 * m11 - m01 * m10), 1 if larger else -1
    if determinant < 0:
        return wanted
    trace = sign(m00 + m11)
    return trace if determinant > 0 or trace == wanted else 0


def vertex_side(a: Circle, b: Circle, c: Circle | None, q: Circle) -> int:
    """The sign of g at the anticlockwise root. Degree 16."""
    rb, rc, rq = row(a, b), row(a, c), row(a, q)
    big_a, big_b, big_c = minors(rb, rc)
    o, n, j = orientation(rb, rc, rq), big_a**2 + big_b**2, rb.x * rc.y - rc.x * rb.y
    if c is None or sign(j) == 0:
        # The roots are mirror images with one radius, so the basis is 1 and the offset from the mirror.
        s = radical_side(rb, rc, rq)
        return _eigenvalue_sign(-s, o * (n - big_c**2), o, -s, o > 0)
    e, f = rb.x * rc.w - rc.x * rb.w, rb.y * rc.w - rc.y * rb.w
    h, lead, k = big_a * e + big_b * f, e**2 + f**2 - j**2, rq.x * f - rq.y * e + rq.w * j
    # The distance t from a's centre solves lead t² + h t + n / 4 = 0, and g = (o − 2 k t) / j.
    if sign(lead) == 0:  # one root is a line, and the algebra has one dimension
        return sign(2 * h * o + k * n) * sign(h) * sign(j)
    # The matrix in the basis 1, t, times 2 j lead. The anticlockwise eigenvalue of that has + j k √D.
    larger = sign(j) * sign(k) > 0
    scaled = _eigenvalue_sign(2 * lead * o, k * n, -4 * k * lead, 2 * lead * o + 4 * k * h, larger)
    return scaled * sign(j) * sign(lead)
