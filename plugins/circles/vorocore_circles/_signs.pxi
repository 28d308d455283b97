# The signs of the polynomials of _exact.py: in doubles where an error bound allows, else in integers.
#
# With u = 2^-53, let each monomial of an expression pass through at most k roundings. The computed
# value is then off by at most k u / (1 - k u) times the expression's size: its value with every term
# made positive (Higham, Accuracy and Stability of Numerical Algorithms, lemma 3.1). Roundings add up
# in a product, and a sum has one more than its worst term. A difference of two inputs has 1, so:
#
#   power 5     minors of p and x 8     minors of x and y 4     determinants 12
#   U, V, W 11     T 13     R 28     S 22
#
# The sizes are computed from the rounded differences, with as many roundings again; using k + 1 for k
# covers that, since k² u is far below 1.
#
# Underflow adds at most 2^-1075 to a product. While the rows' sizes are below LARGEST_SIZE, all later
# factors together are below 2^400, so TINY covers it. Larger input, and NaN, goes to the integers.

cdef extern from *:
    """
    #define ROUNDOFF 0x1p-53
    #define LARGEST_SIZE 0x1p120
    #define TINY 0x1p-600
    """
    const double ROUNDOFF, LARGEST_SIZE, TINY

cdef struct Row:
    double p
    double x
    double y
    double w
    double size  # of p


cdef inline Row finite_row(const Circle* a, const Circle* b) noexcept nogil:
    cdef Row row
    row.x, row.y, row.w = b.x - a.x, b.y - a.y, b.r - a.r
    row.p = (row.x * row.x + row.y * row.y) - row.w * row.w
    row.size = (row.x * row.x + row.y * row.y) + row.w * row.w
    return row


cdef inline Row row_of(const Circle* a, const Circle* b) noexcept nogil:
    if a != NULL and b != NULL:
        return finite_row(a, b)
    cdef Row row
    row.p = row.size = 1
    row.x = row.y = row.w = 0
    return row


cdef inline int bounded_sign(double value, double size, int roundings) noexcept nogil:
    return certain_sign(value, (roundings + 1) * ROUNDOFF * size + TINY)


cdef inline bint in_range(const Row* b, const Row* c, const Row* q) noexcept nogil:
    """The size of a row between two of these is at most twice the sum of theirs."""
    return b.size + c.size + q.size < LARGEST_SIZE


cdef inline int power_sign(const Circle* a, const Circle* b) noexcept nogil:
    cdef Row row = row_of(a, b)
    cdef int sign = bounded_sign(row.p, row.size, 5)  # overflow makes the size infinite
    return exact_power(a, b) if sign == UNCERTAIN else sign


cdef struct Sized:
    double value
    double size


cdef inline Sized determinant(
    const Row* b, const Row* c, const Row* q, double bu, double cu, double qu, double bv, double cv, double qv
) noexcept nogil:
    """Of the columns p, u and v."""
    cdef Sized result
    result.value = b.p * (cu * qv - qu * cv) + c.p * (qu * bv - bu * qv) + q.p * (bu * cv - cu * bv)
    result.size = (
        b.size * (fabs(cu * qv) + fabs(qu * cv))
        + c.size * (fabs(qu * bv) + fabs(bu * qv))
        + q.size * (fabs(bu * cv) + fabs(cu * bv))
    )
    return result


cdef inline int rounded_orientation(const Row* b, const Row* c, const Row* q) noexcept nogil:
    cdef Sized result = determinant(b, c, q, b.x, c.x, q.x, b.y, c.y, q.y)
    return bounded_sign(result.value, result.size, 12)


cdef int orientation_sign(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    cdef Row rb = row_of(a, b), rc = row_of(a, c), rq = row_of(a, q)
    cdef int sign = rounded_orientation(&rb, &rc, &rq) if in_range(&rb, &rc, &rq) else UNCERTAIN
    return exact_orientation(a, b, c, q) if sign == UNCERTAIN else sign


cdef int radical_side_sign(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    cdef Row rb = row_of(a, b), rc = row_of(a, c), rq = row_of(a, q)
    if rb.w == 0 and rc.w == 0 and rq.w == 0:
        return 0
    cdef Sized pxw = determinant(&rb, &rc, &rq, rb.x, rc.x, rq.x, rb.w, rc.w, rq.w)
    cdef Sized pyw = determinant(&rb, &rc, &rq, rb.y, rc.y, rq.y, rb.w, rc.w, rq.w)
    cdef int sign = bounded_sign(
        (rb.p * rc.x - rc.p * rb.x) * pxw.value + (rb.p * rc.y - rc.p * rb.y) * pyw.value,
        (rb.size * fabs(rc.x) + rc.size * fabs(rb.x)) * pxw.size
        + (rb.size * fabs(rc.y) + rc.size * fabs(rb.y)) * pyw.size,
        22,
    )
    return sign if sign != UNCERTAIN and in_range(&rb, &rc, &rq) else exact_radical_side(a, b, c, q)


cdef inline Casey rounded_casey(
    const Row* ab, const Row* ac, const Row* aq, const Row* bc, const Row* bq, const Row* cq
) noexcept nogil:
    cdef double u = aq.p * bc.p, v = bq.p * ac.p, t = u + v - cq.p * ab.p
    cdef double size = aq.size * bc.size + bq.size * ac.size + cq.size * ab.size
    cdef Casey signs
    signs.t = bounded_sign(t, size, 13)
    signs.r = bounded_sign(t * t - 4 * u * v, 2 * size * size, 28)  # 4UV <= (U + V)²
    return signs


cdef inline Casey rounded_casey_of(
    const Circle* a, const Circle* b, const Circle* c, const Circle* q
) noexcept nogil:
    cdef Row ab = row_of(a, b), ac = row_of(a, c), aq = row_of(a, q)
    cdef Row bc = row_of(b, c), bq = row_of(b, q), cq = row_of(c, q)
    cdef Casey signs = rounded_casey(&ab, &ac, &aq, &bc, &bq, &cq)
    if not in_range(&ab, &ac, &aq):
        signs.t = signs.r = UNCERTAIN
    return signs


cdef int t_sign(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    cdef int sign = rounded_casey_of(a, b, c, q).t
    return exact_casey(a, b, c, q).t if sign == UNCERTAIN else sign


cdef int r_sign(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    cdef int sign = rounded_casey_of(a, b, c, q).r
    return exact_casey(a, b, c, q).r if sign == UNCERTAIN else sign
