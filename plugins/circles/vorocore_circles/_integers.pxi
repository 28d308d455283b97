# The polynomials of _exact.py in integers, for when doubles cannot tell their signs. All the numbers
# of a call are counted in one unit, a power of two, so that scale does not matter. NULL is the site at
# infinity.

cdef struct IntegerRow:
    Integer p
    Integer x
    Integer y
    Integer w


cdef inline int finest_unit(const Circle* circle, int unit) noexcept nogil:
    if circle == NULL:
        return unit
    return min(unit, lowest_bit(circle.x), lowest_bit(circle.y), lowest_bit(circle.r))


cdef int common_unit(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    return finest_unit(a, finest_unit(b, finest_unit(c, finest_unit(q, 1024))))


cdef void set_difference(Integer* result, double a, double b, int unit) noexcept nogil:
    cdef Integer first, second
    integer_set(&first, a, unit)
    integer_set(&second, b, unit)
    integer_sub(result, &first, &second)


cdef void set_products(
    Integer* result, const Integer* a, const Integer* b, int factor, const Integer* c, const Integer* d
) noexcept nogil:
    """result = a b + factor c d"""
    cdef Integer first, second
    integer_mul(&first, a, b)
    integer_mul(&second, c, d)
    integer_combine(result, &first, &second, factor)


cdef void set_row(IntegerRow* row, const Circle* a, const Circle* b, int unit) noexcept nogil:
    cdef Integer centres, radii
    if a == NULL or b == NULL:
        integer_set(&row.p, 1, 0)
        integer_set(&row.x, 0, 0)
        integer_set(&row.y, 0, 0)
        integer_set(&row.w, 0, 0)
        return
    set_difference(&row.x, b.x, a.x, unit)
    set_difference(&row.y, b.y, a.y, unit)
    set_difference(&row.w, b.r, a.r, unit)
    set_products(&centres, &row.x, &row.x, 1, &row.y, &row.y)
    integer_mul(&radii, &row.w, &row.w)
    integer_sub(&row.p, &centres, &radii)


cdef int exact_power(const Circle* a, const Circle* b) noexcept nogil:
    cdef IntegerRow row
    set_row(&row, a, b, common_unit(a, b, NULL, NULL))
    return row.p.sign


cdef int exact_side_of_bisector(const Circle* a, const Circle* b, double x, double y) noexcept nogil:
    """For a.r >= b.r: the sign of (A − B − w²) − 2w √B."""
    cdef Circle point
    cdef IntegerRow to_a, to_b, between
    cdef Integer big_a, big_b, gap, square, term, twice, result
    point.x, point.y, point.r = x, y, 0
    cdef int unit = common_unit(a, b, &point, NULL)
    set_row(&to_a, a, &point, unit)
    set_row(&to_b, b, &point, unit)
    set_products(&big_a, &to_a.x, &to_a.x, 1, &to_a.y, &to_a.y)
    set_products(&big_b, &to_b.x, &to_b.x, 1, &to_b.y, &to_b.y)
    set_difference(&between.w, a.r, b.r, unit)
    integer_sub(&gap, &big_a, &big_b)
    integer_mul(&square, &between.w, &between.w)
    integer_sub(&term, &gap, &square)
    if term.sign < 0 or between.w.sign == 0:
        return term.sign
    integer_add(&twice, &between.w, &between.w)
    integer_mul(&square, &twice, &twice)
    set_products(&result, &term, &term, -1, &square, &big_b)
    return result.sign


cdef void set_determinant(
    Integer* result,
    const IntegerRow* b, const IntegerRow* c, const IntegerRow* q,
    const Integer* bu, const Integer* cu, const Integer* qu,
    const Integer* bv, const Integer* cv, const Integer* qv,
) noexcept nogil:
    """The determinant of the columns p, u and v."""
    cdef Integer first, second, two_terms
    set_products(&first, cu, qv, -1, qu, cv)
    set_products(&second, qu, bv, -1, bu, qv)
    set_products(&two_terms, &b.p, &first, 1, &c.p, &second)
    set_products(&first, bu, cv, -1, cu, bv)
    integer_mul(&second, &q.p, &first)
    integer_add(result, &two_terms, &second)


cdef struct IntegerRows:
    IntegerRow b
    IntegerRow c
    IntegerRow q


cdef int set_rows(
    IntegerRows* rows, const Circle* a, const Circle* b, const Circle* c, const Circle* q
) noexcept nogil:
    cdef int unit = common_unit(a, b, c, q)
    set_row(&rows.b, a, b, unit)
    set_row(&rows.c, a, c, unit)
    set_row(&rows.q, a, q, unit)
    return unit


cdef int exact_orientation(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    cdef IntegerRows m
    cdef Integer result
    set_rows(&m, a, b, c, q)
    set_determinant(&result, &m.b, &m.c, &m.q, &m.b.x, &m.c.x, &m.q.x, &m.b.y, &m.c.y, &m.q.y)
    return result.sign


cdef int exact_radical_side(
    const Circle* a, const Circle* b, const Circle* c, const Circle* q
) noexcept nogil:
    cdef IntegerRows m
    cdef Integer big_a, big_b, pxw, pyw, result
    set_rows(&m, a, b, c, q)
    set_products(&big_a, &m.b.p, &m.c.x, -1, &m.c.p, &m.b.x)
    set_products(&big_b, &m.b.p, &m.c.y, -1, &m.c.p, &m.b.y)
    set_determinant(&pxw, &m.b, &m.c, &m.q, &m.b.x, &m.c.x, &m.q.x, &m.b.w, &m.c.w, &m.q.w)
    set_determinant(&pyw, &m.b, &m.c, &m.q, &m.b.y, &m.c.y, &m.q.y, &m.b.w, &m.c.w, &m.q.w)
    set_products(&result, &big_a, &pxw, 1, &big_b, &pyw)
    return result.sign


cdef Casey exact_casey(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    cdef IntegerRows m
    cdef IntegerRow other
    cdef Integer u, v, w, t, twice_u, twice_v, result
    cdef Casey signs
    cdef int unit = set_rows(&m, a, b, c, q)
    set_row(&other, b, c, unit)
    integer_mul(&u, &m.q.p, &other.p)
    set_row(&other, b, q, unit)
    integer_mul(&v, &m.c.p, &other.p)
    set_row(&other, c, q, unit)
    integer_mul(&w, &m.b.p, &other.p)
    integer_add(&result, &u, &v)
    integer_sub(&t, &result, &w)
    integer_add(&twice_u, &u, &u)
    integer_add(&twice_v, &v, &v)
    set_products(&result, &t, &t, -1, &twice_u, &twice_v)
    signs.t, signs.r = t.sign, result.sign
    return signs
