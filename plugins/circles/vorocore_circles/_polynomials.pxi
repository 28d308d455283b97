# The polynomials of _exact.py, for when doubles cannot tell their signs: in integers, or in balls if a
# circle is rounded. The integers of a call are counted in one unit, a power of two, so that scale does
# not matter.

ctypedef fused Number:
    Integer
    Ball

cdef enum:  # a row's entries
    P, X, Y, W


cdef inline int finest_unit(const Circle* circle, int unit) noexcept nogil:
    if circle == NULL:
        return unit
    return min(unit, lowest_bit(circle.x), lowest_bit(circle.y), lowest_bit(circle.r))


cdef int common_unit(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    return finest_unit(a, finest_unit(b, finest_unit(c, finest_unit(q, 1024))))


cdef inline void set_number(Number* result, double value, int unit) noexcept nogil:
    if Number is Integer:
        integer_set(result, value, unit)
    else:
        result[0] = rounded_ball(value, 0)


cdef inline void set_sum(Number* result, Number* a, int factor, Number* b) noexcept nogil:
    if Number is Integer:
        integer_combine(result, a, b, factor)
    else:
        result[0] = ball_add(a[0], b[0]) if factor > 0 else ball_sub(a[0], b[0])


cdef inline void set_product(Number* result, Number* a, Number* b) noexcept nogil:
    if Number is Integer:
        integer_mul(result, a, b)
    else:
        result[0] = ball_mul(a[0], b[0])


cdef void set_difference(Number* result, double a, double b, int unit) noexcept nogil:
    cdef Number first, second
    set_number(&first, a, unit)
    set_number(&second, b, unit)
    set_sum(result, &first, -1, &second)


cdef void set_products(Number* result, Number* a, Number* b, int factor, Number* c, Number* d) noexcept nogil:
    """result = a b + factor c d"""
    cdef Number first, second
    set_product(&first, a, b)
    set_product(&second, c, d)
    set_sum(result, &first, factor, &second)


cdef void set_row(Number* row, const Circle* a, const Circle* b, int unit) noexcept nogil:
    cdef Number centres, radii
    cdef int entry
    if a == NULL or b == NULL:
        for entry in range(4):
            set_number(row + entry, entry == P, 0)
        return
    set_difference(row + X, b.x, a.x, unit)
    set_difference(row + Y, b.y, a.y, unit)
    set_difference(row + W, b.r, a.r, unit)
    set_products(&centres, row + X, row + X, 1, row + Y, row + Y)
    set_product(&radii, row + W, row + W)
    set_sum(row + P, &centres, -1, &radii)


cdef void set_determinant(Number* result, Number* b, Number* c, Number* q, int u, int v) noexcept nogil:
    """Of the rows' entries P, u and v."""
    cdef Number first, second, two_terms
    set_products(&first, c + u, q + v, -1, q + u, c + v)
    set_products(&second, q + u, b + v, -1, b + u, q + v)
    set_products(&two_terms, b + P, &first, 1, c + P, &second)
    set_products(&first, b + u, c + v, -1, c + u, b + v)
    set_product(&second, q + P, &first)
    set_sum(result, &two_terms, 1, &second)


cdef void set_radical_side(Number* result, Number* b, Number* c, Number* q) noexcept nogil:
    cdef Number big_a, big_b, pxw, pyw
    set_products(&big_a, b + P, c + X, -1, c + P, b + X)
    set_products(&big_b, b + P, c + Y, -1, c + P, b + Y)
    set_determinant(&pxw, b, c, q, X, W)
    set_determinant(&pyw, b, c, q, Y, W)
    set_products(result, &big_a, &pxw, 1, &big_b, &pyw)


cdef void set_powers(
    Number* result, Number* row, const Circle* first, const Circle* second, int unit
) noexcept nogil:
    """The row's power times that of the other two circles."""
    cdef Number other[4]
    set_row(&other[0], first, second, unit)
    set_product(result, row + P, &other[P])


cdef void evaluate(Number* result, Polynomial polynomial, const Four* four, int unit) noexcept nogil:
    cdef Number rows[12]
    cdef Number* b = &rows[0]
    cdef Number* c = &rows[4]
    cdef Number* q = &rows[8]
    cdef Number u, v, w, t, twice_u, twice_v
    set_row(q, four.a, four.q, unit)
    if polynomial == POWER:
        result[0] = q[P]
        return
    set_row(b, four.a, four.b, unit)
    set_row(c, four.a, four.c, unit)
    if polynomial == ORIENTATION:
        set_determinant(result, b, c, q, X, Y)
    elif polynomial == RADICAL_SIDE:
        set_radical_side(result, b, c, q)
    else:
        set_powers(&u, q, four.b, four.c, unit)
        set_powers(&v, c, four.b, four.q, unit)
        set_powers(&w, b, four.c, four.q, unit)
        set_sum(&twice_u, &u, 1, &v)
        set_sum(result if polynomial == CASEY_T else &t, &twice_u, -1, &w)
        if polynomial == CASEY_R:
            set_sum(&twice_u, &u, 1, &u)
            set_sum(&twice_v, &v, 1, &v)
            set_products(result, &t, &t, -1, &twice_u, &twice_v)


cdef int exact_side_of_bisector(const Circle* a, const Circle* b, double x, double y) noexcept nogil:
    """For a.r >= b.r: the sign of (A − B − w²) − 2w √B."""
    cdef Circle point = Circle(x, y, 0, 0)
    cdef Integer row[4]
    cdef Integer big_a, big_b, w, gap, square, term, twice, result
    cdef int unit = common_unit(a, b, &point, NULL)
    set_row(&row[0], a, &point, unit)
    set_products(&big_a, &row[X], &row[X], 1, &row[Y], &row[Y])
    set_row(&row[0], b, &point, unit)
    set_products(&big_b, &row[X], &row[X], 1, &row[Y], &row[Y])
    set_difference(&w, a.r, b.r, unit)
    set_sum(&gap, &big_a, -1, &big_b)
    set_product(&square, &w, &w)
    set_sum(&term, &gap, -1, &square)
    if term.sign < 0 or w.sign == 0:
        return term.sign
    set_sum(&twice, &w, 1, &w)
    set_product(&square, &twice, &twice)
    set_products(&result, &term, &term, -1, &square, &big_b)
    return result.sign
