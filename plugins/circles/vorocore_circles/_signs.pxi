# The signs of the polynomials of _exact.py: in doubles where an error bound allows, else from
# _polynomials.pxi.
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
# factors together are below 2^400, so TINY covers it. Larger input goes to the later stages,
# as do rounded circles.

cdef extern from *:
    """
    #define ROUNDOFF 0x1p-53
    #define LARGEST_SIZE 0x1p120
    #define TINY 0x1p-600
    """
    const double ROUNDOFF, LARGEST_SIZE, TINY

cdef struct Sized:
    double value
    double size


cdef inline Row finite_row(const Circle* a, const Circle* b) noexcept nogil:
    cdef double x = b.x - a.x, y = b.y - a.y, w = b.r - a.r
    return Row((x * x + y * y) - w * w, x, y, w, (x * x + y * y) + w * w)


cdef inline Row row_of(const Circle* a, const Circle* b) noexcept nogil:
    return finite_row(a, b) if a != NULL and b != NULL else Row(1, 0, 0, 0, 1)


cdef inline double doubt_of(const Circle* circle) noexcept nogil:
    return 0 if circle == NULL else circle.doubt


cdef inline void set_four(
    Four* four, Store* store, const Circle* a, const Circle* b, const Circle* c, const Circle* q
) noexcept nogil:
    four.store, four.a, four.b, four.c, four.q = store, a, b, c, q
    four.ab, four.ac, four.aq = row_of(a, b), row_of(a, c), row_of(a, q)
    four.is_rounded = store.has_rounded and a.doubt + doubt_of(b) + doubt_of(c) + doubt_of(q) > 0
    # The size of a row between two of b, c and q is at most twice the sum of theirs.
    cdef bint in_range = four.ab.size + four.ac.size + four.aq.size < LARGEST_SIZE
    four.least_error = TINY if in_range and not four.is_rounded else INFINITY


cdef inline double error_of(const Four* four, double size, int roundings) noexcept nogil:
    return (roundings + 1) * ROUNDOFF * size + four.least_error


cdef int close_sign(const Four* four, Polynomial polynomial, double error) noexcept nogil:
    """The sign of a polynomial that is at most twice `error` in magnitude, if that is finite."""
    cdef Ball ball
    cdef Integer integer
    if four.is_rounded:
        four.store.stage = BALLS
        evaluate(&ball, polynomial, four, 0)
        return ball_sign(ball)
    cdef int unit = common_unit(four.a, four.b, four.c, four.q)
    # Of finite circles it is homogeneous, and so a multiple of 2^(degree unit). On a small grid, no
    # multiple but zero is this small.
    cdef bint is_finite = four.b != NULL and four.c != NULL and four.q != NULL
    if is_finite and 2 * error < ldexp(1, DEGREES[<int>polynomial] * unit):
        return 0
    four.store.stage = INTEGERS
    evaluate(&integer, polynomial, four, unit)
    return integer.sign


cdef inline int sign_of(const Four* four, Polynomial polynomial, Sized rough, int roundings) noexcept nogil:
    cdef double error = error_of(four, rough.size, roundings)
    if fabs(rough.value) > error:
        return 1 if rough.value > 0 else -1
    return close_sign(four, polynomial, error)


cdef int power_sign(Store* store, const Circle* a, const Circle* q) noexcept nogil:
    cdef Four four
    if a == NULL:
        return 1
    set_four(&four, store, a, a, a, q)
    return sign_of(&four, POWER, Sized(four.aq.p, four.aq.size), 5)


cdef inline Sized determinant(
    const Four* four, double bu, double cu, double qu, double bv, double cv, double qv
) noexcept nogil:
    """Of the columns p, u and v."""
    return Sized(
        four.ab.p * (cu * qv - qu * cv) + four.ac.p * (qu * bv - bu * qv) + four.aq.p * (bu * cv - cu * bv),
        four.ab.size * (fabs(cu * qv) + fabs(qu * cv))
        + four.ac.size * (fabs(qu * bv) + fabs(bu * qv))
        + four.aq.size * (fabs(bu * cv) + fabs(cu * bv)),
    )


cdef inline int orientation_sign(const Four* four) noexcept nogil:
    cdef Sized pxy = determinant(four, four.ab.x, four.ac.x, four.aq.x, four.ab.y, four.ac.y, four.aq.y)
    return sign_of(four, ORIENTATION, pxy, 12)


cdef inline int radical_side_sign(const Four* four) noexcept nogil:
    cdef Row b = four.ab, c = four.ac, q = four.aq
    cdef Sized pxw = determinant(four, b.x, c.x, q.x, b.w, c.w, q.w)
    cdef Sized pyw = determinant(four, b.y, c.y, q.y, b.w, c.w, q.w)
    cdef Sized s = Sized(
        (b.p * c.x - c.p * b.x) * pxw.value + (b.p * c.y - c.p * b.y) * pyw.value,
        (b.size * fabs(c.x) + c.size * fabs(b.x)) * pxw.size
        + (b.size * fabs(c.y) + c.size * fabs(b.y)) * pyw.size,
    )
    return sign_of(four, RADICAL_SIDE, s, 22)


cdef struct Casey:
    Sized t
    Sized r


cdef inline Casey casey(const Four* four) noexcept nogil:
    cdef Row bc = row_of(four.b, four.c), bq = row_of(four.b, four.q), cq = row_of(four.c, four.q)
    cdef double u = four.aq.p * bc.p, v = bq.p * four.ac.p, t = u + v - cq.p * four.ab.p
    cdef double size = four.aq.size * bc.size + bq.size * four.ac.size + cq.size * four.ab.size
    return Casey(Sized(t, size), Sized(t * t - 4 * u * v, 2 * size * size))  # 4UV <= (U + V)²


cdef inline int t_sign(const Four* four) noexcept nogil:
    return sign_of(four, CASEY_T, casey(four).t, 13)


cdef inline int r_sign(const Four* four) noexcept nogil:
    return sign_of(four, CASEY_R, casey(four).r, 28)
