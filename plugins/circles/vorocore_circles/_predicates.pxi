# The predicates of _exact.py, from the signs of _signs.pxi. A circle that doubles do not hold is stored
# as NaN, which makes every sign that involves it UNCERTAIN.

cdef inline const Circle* circle(void* data, int site) noexcept nogil:
    return NULL if site == INFINITE else (<Store*>data).circles + site


cdef int side_of_bisector(void* data, int first, int second, double x, double y) noexcept nogil:
    cdef const Circle* a = (<Store*>data).circles + first
    cdef const Circle* b = (<Store*>data).circles + second
    cdef double to_a = sqrt((x - a.x) * (x - a.x) + (y - a.y) * (y - a.y))
    cdef double to_b = sqrt((x - b.x) * (x - b.x) + (y - b.y) * (y - b.y))
    cdef double w = a.r - b.r
    # A root halves the 4 roundings under it and adds one, and the differences add two. Underflow in
    # the squares moves a root by less than 2^-536.
    cdef int sign = certain_sign(to_a - to_b - w, 6 * ROUNDOFF * (to_a + to_b + fabs(w)) + 1e-160)
    if sign != UNCERTAIN:
        return sign
    if w >= 0:
        return exact_side_of_bisector(a, b, x, y)
    sign = exact_side_of_bisector(b, a, x, y)
    return sign if sign == UNCERTAIN else -sign


cdef int hides(void* data, int outer, int inner) noexcept nogil:
    cdef const Circle* a = (<Store*>data).circles + outer
    cdef const Circle* q = (<Store*>data).circles + inner
    if a.r <= q.r:
        return a.r == q.r and a.x == q.x and a.y == q.y and outer < inner
    cdef int sign = power_sign(a, q)
    return sign if sign == UNCERTAIN else sign <= 0


cdef int vertex_side(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    """The sign of O √D − S. R, the dearest, is needed only when the two terms compete."""
    cdef int o = orientation_sign(a, b, c, q), s = radical_side_sign(a, b, c, q), r
    if o == UNCERTAIN or s == UNCERTAIN:
        return UNCERTAIN
    if o * s <= 0:
        return o if o else -s
    r = r_sign(a, b, c, q)
    return r if r == UNCERTAIN else -r * s


cdef inline bint outranks(const Circle* a, const Circle* b) noexcept nogil:
    if a.r != b.r:
        return a.r > b.r
    return a.x > b.x if a.x != b.x else a.y > b.y


cdef int wins_tie(const Circle* a, const Circle* b, const Circle* c, const Circle* q) noexcept nogil:
    if c != NULL:
        if outranks(a, c):
            a, c = c, a
        if outranks(b, c):
            b, c = c, b
        if outranks(q, c):
            return True
    cdef int t = t_sign(a, b, c, q)
    return t if t == UNCERTAIN else t < 0


cdef int careful_in_circle(void* data, int a, int b, int c, int q) noexcept nogil:
    cdef int i, site, sign
    for i in range(3):
        site = a if i == 0 else b if i == 1 else c
        sign = power_sign(circle(data, site), circle(data, q))
        if sign <= 0:
            return sign if sign == UNCERTAIN else hides(data, q, site)
    sign = vertex_side(circle(data, a), circle(data, b), circle(data, c), circle(data, q))
    if sign == 0:
        return wins_tie(circle(data, a), circle(data, b), circle(data, c), circle(data, q))
    return sign if sign == UNCERTAIN else sign < 0


cdef int in_circle(void* data, int first, int second, int third, int new, void* memo) noexcept nogil:
    if third == INFINITE:
        return careful_in_circle(data, first, second, third, new)
    cdef const Circle* circles = (<Store*>data).circles
    cdef const Circle* a = circles + first
    cdef const Circle* b = circles + second
    cdef const Circle* c = circles + third
    cdef const Circle* q = circles + new
    cdef Row ab = finite_row(a, b), ac = finite_row(a, c), aq = finite_row(a, q)
    cdef Row bc = finite_row(b, c), bq = finite_row(b, q), cq = finite_row(c, q)
    cdef int sign
    # The common case. R = (U − V)² + W (W − 2U − 2V) is negative only if U, V and W have one sign, so
    # if q is not nested with a it is nested with none.
    if (
        rounded_casey(&ab, &ac, &aq, &bc, &bq, &cq).r == -1
        and bounded_sign(aq.p, aq.size, 5) == 1
        and in_range(&ab, &ac, &aq)
    ):
        sign = rounded_orientation(&ab, &ac, &aq)
        if sign != UNCERTAIN:
            return sign < 0
    return careful_in_circle(data, first, second, third, new)


cdef int middle_differs(
    const Circle* a, const Circle* b, const Circle* c, const Circle* d, const Circle* q, bint ends
) noexcept nogil:
    cdef int s = -1 if ends else 1, sign, i, agreeing = 0
    cdef const Circle* sites[4]
    cdef int turns[3]
    sites[0], sites[1], sites[2], sites[3] = a, b, c, d
    for i in range(2, 4):
        sign = t_sign(a, b, sites[i], q)
        if sign == UNCERTAIN or s * sign >= 0:
            return UNCERTAIN if sign == UNCERTAIN else 0
    for i in range(2 if ends else 4):
        sign = power_sign(sites[i], q)
        if sign <= 0:
            return UNCERTAIN if sign == UNCERTAIN else 0
    for i in range(2, 4):
        sign = r_sign(a, b, sites[i], q)
        if sign < 0:
            return UNCERTAIN if sign == UNCERTAIN else 0
    turns[0] = orientation_sign(a, b, d, q)
    turns[1] = orientation_sign(a, b, q, c)
    turns[2] = 0 if c == d else orientation_sign(a, b, c, d)
    for i in range(3):
        if turns[i] == UNCERTAIN:
            return UNCERTAIN
        agreeing += (s if i < 2 else 1) * turns[i] >= 0
    return agreeing >= 2


cdef int edge_conflict_type(
    void* data, int a, int b, int c, int d, int q, bint ends, void* start_memo, void* end_memo
) noexcept nogil:
    # The common case: q destroys just one far end of the bisector, so it takes a half-line of it.
    if b != INFINITE and rounded_casey_of(circle(data, a), circle(data, b), NULL, circle(data, q)).r == -1:
        return conflict_type(ends, False)
    cdef int differs = middle_differs(
        circle(data, a), circle(data, b), circle(data, c), circle(data, d), circle(data, q), ends
    )
    return differs if differs == UNCERTAIN else conflict_type(ends, differs)


cdef int is_degenerate(
    void* data, int a, int b, int c, int d, void* start_memo, void* end_memo
) noexcept nogil:
    if c == INFINITE or d == INFINITE or c == d:
        return False
    cdef Casey signs = rounded_casey_of(circle(data, a), circle(data, b), circle(data, c), circle(data, d))
    if signs.r != UNCERTAIN:
        return False
    cdef int sign = t_sign(circle(data, a), circle(data, b), circle(data, c), circle(data, d))
    if sign != -1:
        return UNCERTAIN if sign == UNCERTAIN else 0
    sign = vertex_side(circle(data, a), circle(data, b), circle(data, c), circle(data, d))
    return sign if sign == UNCERTAIN else sign == 0
