# What doubles cannot tell apart near ellipses that cross. The exact graph never uses any of this.

cdef double LOOKALIKE = 1e-10  # as a share of the major semi-axis


cdef inline bint prevails(const Site* a, const Site* b) noexcept nogil:
    if outranks(a, b) or outranks(b, a):
        return outranks(a, b)
    return a.angle > b.angle if a.angle != b.angle else a < b


cdef inline bint look_alike(const Site* a, const Site* b) noexcept nogil:
    """Whether they are equal but for rounding, as with angles half a turn apart. One stands for both."""
    cdef double limit = LOOKALIKE * max(a.a, b.a)
    return (
        fabs(a.x - b.x) + fabs(a.y - b.y) + fabs(a.a - b.a) + fabs(a.b - b.b) <= limit
        and fabs(a.cos * b.sin - a.sin * b.cos) * min(a.a - a.b, b.a - b.b) <= limit
    )


cdef bint note_lookalike(const Store* store, int other, void* context) noexcept nogil:
    cdef Survey* survey = <Survey*>context
    cdef double row = other
    if look_alike(survey.site, store.sites + other):
        append(&survey.found, &row, 1)
        if prevails(store.sites + other, survey.partner):
            survey.partner = store.sites + other
    return False


cdef double head_start(const Site* a, const Site* b) noexcept nogil:
    """How much to grow b, or to shrink it, before looking for the bisector of two that cross.

    Where they touch from inside, a whole normal is equally far from both, and rounding would cut it to
    pieces. Growing the outer one by a little more than rounding gives it all of that normal.
    """
    cdef double angles[GAP_SAMPLES]
    cdef double growth = 1e-12 * pair_size(a, b), here
    cdef int i
    if not may_overlap(a, b):
        return 0
    if prevails(a, b):
        return -head_start(b, a)  # so that both see the same
    for i in range(gap_extremes(a, b, angles)):
        here = gap(a, b, direction(angles[i]))
        if fabs(here) < growth / 2:
            here = gap(a, b, direction(angles[i] - 0.02)) + gap(a, b, direction(angles[i] + 0.02)) - 2 * here
            return copysign(growth, here)
    return 0
