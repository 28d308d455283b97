# The common cases of the predicates, with few operations and coarse error bounds, for finite circles that
# are not rounded. What they leave goes on to _predicates.pxi. Roundings are counted as in _signs.pxi.
#
# Here R/4 is written as [p x w]² + [p y w]² − O², so it is negative if |O| exceeds the length of the
# vector ([p x w], [p y w]). If each of the three has k roundings and a size of at most Z, the two
# sides are off by (1 + √2) k u Z together. The root and the difference add 3u √2 Z + u Z, and underflow
# under the root adds less than ROOT_TINY.

cdef extern from *:
    const double ROOT_TINY "0x1p-530"


cdef inline double one_sidedness(double o, double xw, double yw) noexcept nogil:
    """Has the sign of −R: positive if q destroys just one of two vertices."""
    return fabs(o) - sqrt(xw * xw + yw * yw)


cdef struct Sketch:  # of four circles
    Row b
    Row c
    Row q
    double o
    double s
    double size  # of a determinant
    double lead  # has the sign of −R
    double error  # of the lead; infinite if no bound holds


cdef inline Sketch sketch_of(const Circle* circles, int first, int second, int third, int new) noexcept nogil:
    cdef const Circle* a = circles + first
    cdef Row b = finite_row(a, circles + second), c = finite_row(a, circles + third)
    cdef Row q = finite_row(a, circles + new)
    cdef double big_a = b.p * c.x - c.p * b.x, big_b = b.p * c.y - c.p * b.y, big_c = b.p * c.w - c.p * b.w
    cdef double o = q.p * (b.x * c.y - c.x * b.y) + big_a * q.y - big_b * q.x
    cdef double pxw = q.p * (b.x * c.w - c.x * b.w) + big_a * q.w - big_c * q.x
    cdef double pyw = q.p * (b.y * c.w - c.y * b.w) + big_b * q.w - big_c * q.y
    # A minor of two rows, without p, has at most half the sum of their sizes. So with 12 roundings,
    # each determinant has at most this size, and the lead is off by under 35u times it.
    cdef double size = b.size * c.size + (b.size + c.size) * q.size
    cdef bint in_range = b.size + c.size + q.size < LARGEST_SIZE
    cdef double error = 36 * ROUNDOFF * size + ROOT_TINY if in_range else INFINITY
    return Sketch(b, c, q, o, big_a * pxw + big_b * pyw, size, one_sidedness(o, pxw, pyw), error)


cdef inline int quick_in_circle(const Circle* circles, int a, int b, int c, int q) noexcept nogil:
    """With the vertex v at distance d, O √D − S has the sign of |v − q|² − (d + q.r)².

    That settles a conflict unless d + q.r is negative, and q then lies inside all three circles.
    """
    cdef Sketch it = sketch_of(circles, a, b, c, q)
    if not (it.q.p > 6 * ROUNDOFF * it.q.size + TINY or it.q.w > 0):  # q may lie inside a
        return UNCERTAIN
    if it.lead > it.error:
        return it.o < 0
    cdef double minors = it.b.size * (fabs(it.c.x) + fabs(it.c.y)) + it.c.size * (fabs(it.b.x) + fabs(it.b.y))
    if it.lead < -it.error and fabs(it.s) > 23 * ROUNDOFF * minors * it.size + TINY:
        return it.s > 0
    return UNCERTAIN


cdef inline int quick_hides(const Circle* circles, int outer, int inner) noexcept nogil:
    cdef Row row = finite_row(circles + outer, circles + inner)
    if fabs(row.p) > 6 * ROUNDOFF * row.size + TINY:  # never after overflow
        return (row.p < 0) & (row.w < 0)
    return UNCERTAIN


cdef inline bint clearly_no_tie(const Circle* circles, int a, int b, int c, int d) noexcept nogil:
    cdef Sketch it = sketch_of(circles, a, b, c, d)
    return fabs(it.lead) > it.error


cdef inline bint clearly_uniform(
    const Circle* circles, int first, int second, int new, bint ends
) noexcept nogil:
    """True only if an edge's middle fares as its ends do.

    A middle that differs does so from both far ends of the bisector too. This asks `middle_differs`
    of _exact.py about that longest edge, whose c and d are infinite.
    """
    cdef Row b = finite_row(circles + first, circles + second), q = finite_row(circles + first, circles + new)
    cdef double size = b.size + q.size
    if not size < LARGEST_SIZE:
        return False
    # The determinants are minors, with 4 roundings and half this size: (4 (1 + √2) + 5.3) / 2 < 8.
    cdef double error = 8 * ROUNDOFF * size + ROOT_TINY
    if one_sidedness(b.x * q.y - q.x * b.y, b.x * q.w - q.x * b.w, b.y * q.w - q.y * b.w) > error:
        return True
    # A power has 5 roundings, and T = P(a, q) + P(b, q) − P(a, b) has 7. The row from b to q has at
    # most twice the size. A negative power means that q is nested with a or b.
    cdef double other_power = finite_row(circles + second, circles + new).p, t = q.p + other_power - b.p
    error = 24 * ROUNDOFF * size + TINY
    return (min(q.p, other_power) < -error) | ((t if ends else -t) < -error)
