# The order of gradients, which their slots nearly always tell.

cdef inline bint is_near(const Context* context, int slot, int middle, int steps) noexcept nogil:
    return wrapped(context, slot - middle + steps) <= 2 * steps


cdef inline bint on_one_line(const Context* context, int a, int b, int c) noexcept nogil:
    """Whether three slots lie within one step of an even one."""
    cdef int even = a
    if a & 1:
        even = wrapped(context, a + (1 if wrapped(context, b - a) + wrapped(context, c - a) <= 4 else -1))
    return is_near(context, a, even, 1) & is_near(context, b, even, 1) & is_near(context, c, even, 1)


cdef int gap_in_slot(Context* context, const Piece* f, const Piece* g) noexcept nogil:
    if f.slot & 3 or f.site == g.site or f.site.bearing.is_aligned & g.site.bearing.is_aligned:
        return -1
    if f.site.slope_tag and f.site.slope_tag == g.site.slope_tag:
        return -1
    cdef int sign = cross_sign(context, f.site, g.site, 0, g.site, 1)
    if sign == 0:
        return -1
    return 0 if (sign > 0) == (f.end == g.end) else context.slots


cdef inline int gap(Context* context, const Piece* f, const Piece* g) noexcept nogil:
    """How many slots g's gradient lies anticlockwise from f's, up to a whole turn; -1 if they are equal."""
    cdef int slots = g.slot - f.slot
    if slots == 0:
        return gap_in_slot(context, f, g)
    return slots + context.slots if slots < 0 else slots


cdef inline bint is_anticlockwise(
    Context* context, const Piece* f, const Piece* g, const Piece* h
) noexcept nogil:
    cdef int first = gap(context, f, g), second = gap(context, g, h), third = gap(context, h, f)
    if (first | second | third) < 0 or first + second + third != context.slots:
        return False
    return max(first, second, third) < context.slots - 2 or not on_one_line(context, f.slot, g.slot, h.slot)


cdef inline bint share_a_normal(const Piece* f, const Piece* g) noexcept nogil:
    return (f.slot & 3 != 0) & (g.slot & 3 != 0) & (f.slot >> 2 == g.slot >> 2)


cdef inline int turn_order(
    const Context* context, const Piece* f, const Piece* g, const Piece* h
) noexcept nogil:
    """The order in δ of `turn`, which is not zero: 1 if the gradients are collinear without the bulge."""
    if share_a_normal(f, g) | share_a_normal(g, h) | share_a_normal(h, f):
        return 1
    cdef int corner = f.slot if f.slot & 3 == 0 else g.slot if g.slot & 3 == 0 else h.slot
    return (
        corner & 3 == 0 and is_near(context, f.slot, corner, 3)
        and is_near(context, g.slot, corner, 3) and is_near(context, h.slot, corner, 3)
    )
