# The predicates of _exact.py, from the signs of _signs.pxi. No sign that involves a rounded circle comes
# out as zero, so ties are only ever broken among exact numbers.

cdef inline const Circle* circle(Store* store, int site) noexcept nogil:
    return NULL if site == INFINITE else store.circles + site


cdef inline int tally(Store* store, int predicate, int answer) noexcept nogil:
    """Credit an answer to the last stage that it needed."""
    if store.stage != DOUBLES or answer == UNCERTAIN:
        store.decided[predicate][EXACT if answer == UNCERTAIN else store.stage] += 1
        store.stage = DOUBLES
    return answer


cdef int side_of_bisector(void* data, int first, int second, double x, double y) noexcept nogil:
    cdef Store* store = <Store*>data
    cdef const Circle* a = store.circles + first
    cdef const Circle* b = store.circles + second
    cdef double to_a = sqrt((x - a.x) * (x - a.x) + (y - a.y) * (y - a.y))
    cdef double to_b = sqrt((x - b.x) * (x - b.x) + (y - b.y) * (y - b.y))
    cdef double w = a.r - b.r, doubt = a.doubt + b.doubt
    # A root halves the 4 roundings under it and adds one, and the differences add two. Underflow in
    # the squares moves a root by less than 2^-536.
    cdef int sign = certain_sign(to_a - to_b - w, 6 * ROUNDOFF * (to_a + to_b + fabs(w)) + (doubt + 1e-160))
    if sign != UNCERTAIN:
        return sign
    if doubt > 0:
        return tally(store, SIDE_OF_BISECTOR, UNCERTAIN)
    store.stage = INTEGERS
    sign = exact_side_of_bisector(a, b, x, y) if w >= 0 else exact_side_of_bisector(b, a, x, y)
    return tally(store, SIDE_OF_BISECTOR, sign if w >= 0 or sign == UNCERTAIN else -sign)


cdef inline int covers(Store* store, int outer, int inner) noexcept nogil:
    cdef const Circle* a = store.circles + outer
    cdef const Circle* q = store.circles + inner
    if a.r < q.r:  # rounding keeps the order
        return False
    if a.r == q.r and a.doubt + q.doubt == 0:
        return a.x == q.x and a.y == q.y and outer < inner
    cdef int sign = power_sign(store, a, q)  # a ball is negative only if the radii differ as doubles
    return sign if sign == UNCERTAIN else sign <= 0


cdef int hides(void* data, int outer, int inner) noexcept nogil:
    cdef Store* store = <Store*>data
    cdef int answer = UNCERTAIN
    if are_plain(store, outer, inner, outer, inner):
        answer = quick_hides(store.circles, outer, inner)
    return tally(store, HIDES, covers(store, outer, inner)) if answer == UNCERTAIN else answer


cdef int vertex_side(const Four* four) noexcept nogil:
    """The sign of O √D − S."""
    if four.ab.w == 0 and four.ac.w == 0 and four.aq.w == 0 and not four.is_rounded:  # S is zero
        return orientation_sign(four)
    cdef int r = r_sign(four)
    if r < 0:
        return UNCERTAIN if r == UNCERTAIN else orientation_sign(four)
    cdef int s = radical_side_sign(four)
    if s == UNCERTAIN or r > 0:
        return UNCERTAIN if s == UNCERTAIN else -s
    cdef int o = orientation_sign(four)
    return UNCERTAIN if o == UNCERTAIN else -s if o * s < 0 else 0


cdef inline bint outranks(const Circle* a, const Circle* b) noexcept nogil:
    if a.r != b.r:
        return a.r > b.r
    return a.x > b.x if a.x != b.x else a.y > b.y


cdef int wins_tie(
    Store* store, const Circle* a, const Circle* b, const Circle* c, const Circle* q
) noexcept nogil:
    cdef Four four
    if c != NULL:
        if outranks(a, c):
            a, c = c, a
        if outranks(b, c):
            b, c = c, b
        if outranks(q, c):
            return True
    set_four(&four, store, a, b, c, q)
    cdef int t = t_sign(&four)
    return t if t == UNCERTAIN else t < 0


cdef inline bint are_plain(const Store* store, int a, int b, int c, int q) noexcept nogil:
    """Whether doubles hold these finite circles."""
    cdef const Circle* circles = store.circles
    if not store.has_rounded:
        return True
    return circles[a].doubt + circles[b].doubt + circles[c].doubt + circles[q].doubt == 0


cdef int careful_in_circle(Store* store, int a, int b, int c, int q) noexcept nogil:
    cdef Four four
    cdef int i, site, sign
    for i in range(3):
        site = a if i == 0 else b if i == 1 else c
        sign = power_sign(store, circle(store, site), store.circles + q)
        if sign <= 0:
            return sign if sign == UNCERTAIN else covers(store, q, site)
    set_four(&four, store, store.circles + a, store.circles + b, circle(store, c), store.circles + q)
    sign = vertex_side(&four)
    if sign == 0:
        return wins_tie(store, four.a, four.b, four.c, four.q)
    return sign if sign == UNCERTAIN else sign < 0


cdef int retry_in_circle(Store* store, int a, int b, int c, int q) noexcept nogil:
    """Seen from far away, as from a giant's centre, the other circles are hard to tell apart."""
    cdef int answer = quick_in_circle(store.circles, b, c, a, q)
    return tally(store, IN_CIRCLE, careful_in_circle(store, a, b, c, q)) if answer == UNCERTAIN else answer


cdef int in_circle(void* data, int a, int b, int c, int q, void* memo) noexcept nogil:
    cdef Store* store = <Store*>data
    if c == INFINITE or not are_plain(store, a, b, c, q):
        return tally(store, IN_CIRCLE, careful_in_circle(store, a, b, c, q))
    cdef int answer = quick_in_circle(store.circles, a, b, c, q)
    return retry_in_circle(store, a, b, c, q) if answer == UNCERTAIN else answer


cdef inline int turn_sign(const Four* four, const Circle* c, const Circle* q) noexcept nogil:
    cdef Four other
    set_four(&other, four.store, four.a, four.b, c, q)
    return orientation_sign(&other)


cdef int middle_differs(
    Store* store, const Circle* a, const Circle* b, const Circle* c, const Circle* d, const Circle* q,
    bint ends,
) noexcept nogil:
    cdef int s = -1 if ends else 1, sign, i, agreeing = 0
    cdef const Circle* sites[4]
    cdef Four at[2]
    cdef int turns[3]
    sites[0], sites[1], sites[2], sites[3] = a, b, c, d
    for i in range(2):
        set_four(&at[i], store, a, b, sites[2 + i], q)
        sign = t_sign(&at[i])
        if sign == UNCERTAIN or s * sign >= 0:
            return UNCERTAIN if sign == UNCERTAIN else 0
    for i in range(2):
        sign = r_sign(&at[i])
        if sign < 0:
            return UNCERTAIN if sign == UNCERTAIN else 0
    for i in range(2 if ends else 4):
        sign = power_sign(store, sites[i], q)
        if sign <= 0:
            return UNCERTAIN if sign == UNCERTAIN else 0
    turns[0], turns[1] = orientation_sign(&at[1]), turn_sign(at, q, c)
    turns[2] = 0 if c == d else turn_sign(at, c, d)
    for i in range(3):
        if turns[i] == UNCERTAIN:
            return UNCERTAIN
        agreeing += (s if i < 2 else 1) * turns[i] >= 0
    return agreeing >= 2


cdef int edge_conflict_type(
    void* data, int a, int b, int c, int d, int q, bint ends, void* start_memo, void* end_memo
) noexcept nogil:
    cdef Store* store = <Store*>data
    if b != INFINITE and are_plain(store, a, b, a, q) and clearly_uniform(store.circles, a, b, q, ends):
        return conflict_type(ends, False)
    cdef int differs = middle_differs(
        store, circle(store, a), circle(store, b), circle(store, c), circle(store, d), circle(store, q), ends
    )
    return tally(store, EDGE_CONFLICT_TYPE, differs if differs == UNCERTAIN else conflict_type(ends, differs))


cdef int is_degenerate(
    void* data, int a, int b, int c, int d, void* start_memo, void* end_memo
) noexcept nogil:
    cdef Store* store = <Store*>data
    cdef Four four
    if c == INFINITE or d == INFINITE or c == d:
        return False
    if are_plain(store, a, b, c, d) and clearly_no_tie(store.circles, a, b, c, d):
        return False
    set_four(&four, store, store.circles + a, store.circles + b, store.circles + c, store.circles + d)
    cdef int sign = t_sign(&four)
    if sign != -1:
        return tally(store, IS_DEGENERATE, UNCERTAIN if sign == UNCERTAIN else 0)
    sign = vertex_side(&four)
    return tally(store, IS_DEGENERATE, sign if sign == UNCERTAIN else sign == 0)
