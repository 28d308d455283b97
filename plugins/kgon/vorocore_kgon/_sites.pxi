# Taking note of a site, and how the endpoints of sites lie to each other. Below, u is 2^-53.

cdef inline int along(
    Context* context, const Site* site, const double* d, int slot, bint across
) noexcept nogil:
    """The sign of v · d or v × d, for the direction v that an even slot names."""
    # No coordinate of v is above 4, or off by more than 5u; none of d is above 1, or off by more than
    # 3u. With three roundings, the error is below 2 (5 + 12 + 4)u + 8u.
    cdef const long long* table = context.normals if slot & 3 else context.corners
    cdef double v[2]
    direction_of(context, slot, v)
    cdef int sign = certain_sign(v[0] * d[1] - v[1] * d[0] if across else v[0] * d[0] + v[1] * d[1], 1e-14)
    if sign == UNCERTAIN:
        return exact_along(context, site, table + 2 * context.degree * (slot >> 2), across)
    return sign


cdef inline void direction_of(const Context* context, int slot, double* v) noexcept nogil:
    """The normal or the corner that an even slot names."""
    cdef const Slot* earlier = context.gradients + wrapped(context, slot - context.k)
    if slot & 3:
        v[0], v[1] = context.gradients[slot].u.x, context.gradients[slot].u.y
    else:
        v[0], v[1] = earlier.stretch[0], earlier.stretch[1]


cdef void find_bearing(Context* context, Site* site, const double* d) noexcept nogil:
    """`d` is the segment's direction, with 1 as its larger coordinate."""
    cdef Bearing* bearing = &site.bearing
    cdef int k = context.k, i, rise = along(context, site, d, context.slots - 2, False), last
    cdef int lean = along(context, site, d, 0, True), next_lean
    bearing.side = bearing.face = 0
    for i in range(k):
        last, rise = rise, along(context, site, d, 4 * i + 2, False)
        if last < 0 <= rise:
            bearing.side = 4 * i if rise else 4 * i + 2
        next_lean = along(context, site, d, 4 * ((i + 1) % k), True)
        if next_lean < 0 <= lean:
            bearing.face = i
        lean = next_lean
    bearing.back = wrapped(context, bearing.side + 2 * k)
    bearing.is_aligned = bearing.side & 3 != 0 or along(context, site, d, bearing.side, False) == 0
    cdef const Slot* slot = context.gradients + bearing.side
    if bearing.is_aligned:
        bearing.ux, bearing.uy = slot.u.x, slot.u.y
        bearing.stretch[0], bearing.stretch[1] = slot.stretch[0], slot.stretch[1]
        return
    # Each divisor is the product of vectors at most 45° apart, so its relative error is below
    # √2 (1.001 + 3 + 2)u. That of the height is below 6u, so that of each result is below 20u.
    cdef double corner[2]
    cdef double normal[2]
    direction_of(context, 4 * bearing.face, corner)
    direction_of(context, 4 * bearing.face + 2, normal)
    cdef double height = corner[0] * normal[0] + corner[1] * normal[1]
    cdef double factor = height / (normal[0] * d[0] + normal[1] * d[1])
    bearing.stretch[0], bearing.stretch[1] = d[0] * factor, d[1] * factor
    direction_of(context, bearing.side, corner)
    factor = height / (corner[0] * d[1] - corner[1] * d[0])
    bearing.ux, bearing.uy = d[1] * factor, -d[0] * factor


cdef void fill_compass(Context* context) noexcept nogil:
    cdef Site site
    cdef double d[2]
    cdef int i, j
    memset(&site, 0, sizeof(Site))
    site.bearing.side = site.bearing.back = NO_SLOT
    site.bearing.is_aligned = True
    context.compass[1][1] = site.bearing
    for i in range(3):
        for j in range(3):
            if i != 1 or j != 1:
                site.x[1] = d[0] = i - 1
                site.y[1] = d[1] = j - 1
                find_bearing(context, &site, d)
                context.compass[i][j] = site.bearing


cdef inline double reach_of(int unit) noexcept nogil:
    return ldexp(LATTICE_REACH, min(unit, 900)) if unit > -900 else 0


cdef void set_site(Context* context, Site* site, const double* row) noexcept nogil:
    site.x[0], site.y[0], site.x[1], site.y[1] = row[0], row[1], row[2], row[3]
    site.fuzz, site.exact, site.cleared_with = 0, NULL, INFINITE
    site.x_tag[0] = site.x_tag[1] = site.y_tag[0] = site.y_tag[1] = site.slope_tag = 0
    site.unit = min(lowest_bit(row[0]), lowest_bit(row[1]), lowest_bit(row[2]), lowest_bit(row[3]))
    site.reach = reach_of(site.unit)
    cdef double dx = row[2] - row[0], dy = row[3] - row[1], size = max(fabs(dx), fabs(dy))
    cdef double d[2]
    context.is_unsure = False
    if dx == 0 or dy == 0 or (fabs(dx) == fabs(dy) and size <= site.reach):  # then both are exact
        site.bearing = context.compass[sign_of(dx) + 1][sign_of(dy) + 1]
    else:
        d[0], d[1] = dx / size, dy / size
        find_bearing(context, site, d)
    site.is_unusable = context.is_unsure
    if not site.bearing.is_aligned:
        site.reach = -1


cdef void set_rounded(Context* context, Site* site, const double* d) noexcept nogil:
    """After `set_site`, once `exact` is filled."""
    site.fuzz = max(fabs(site.x[0]), fabs(site.x[1]), fabs(site.y[0]), fabs(site.y[1]), 1e-290)
    site.reach = -1
    context.is_unsure = False
    site.bearing = context.compass[1][1]
    if d[0] or d[1]:
        find_bearing(context, site, d)
    site.is_unusable = context.is_unsure


cdef int compare_ends(Context* context, const Site* a, int i, const Site* b, int j) noexcept nogil:
    """By x, then y. Rounding keeps order, so doubles that differ decide."""
    cdef Integer offset[2]
    if a.x[i] != b.x[j]:
        return sign_of(a.x[i] - b.x[j])
    if same_x(a, i, b, j) and (a.y[i] != b.y[j] or same_y(a, i, b, j)):
        return sign_of(a.y[i] - b.y[j])
    exact_offset(offset, b, j, a, i)
    return integer_sign(context, offset + (offset[0].sign == 0))


cdef inline int lowest_end(Context* context, const Site* site) noexcept nogil:
    return compare_ends(context, site, 1, site, 0) < 0


cdef int compare_places(Context* context, const Site* a, const Site* b) noexcept nogil:
    """By their lowest ends, and then by the other two."""
    cdef int i = lowest_end(context, a), j = lowest_end(context, b)
    return compare_ends(context, a, i, b, j) or compare_ends(context, a, 1 - i, b, 1 - j)


cdef inline bint is_point(const Site* site) noexcept nogil:
    return site.bearing.side == NO_SLOT


cdef bint outranks(Context* context, const Site* a, const Site* b) noexcept nogil:
    if is_point(a) != is_point(b):
        return is_point(b)
    cdef int order = compare_places(context, a, b)
    return order < 0 if order else a < b


cdef int cross_sign(
    Context* context, const Site* line, const Site* a, int i, const Site* b, int j
) noexcept nogil:
    """The sign of the line's direction × the vector from end i of a to end j of b."""
    cdef double dx = line.x[1] - line.x[0], dy = line.y[1] - line.y[0]
    cdef double vx = b.x[j] - a.x[i], vy = b.y[j] - a.y[i], value = dx * vy - dy * vx
    cdef double length = max(fabs(dx), fabs(dy)), distance = max(fabs(vx), fabs(vy))
    cdef double fuzz = a.fuzz + b.fuzz
    # A difference is off by at most u (its size + the fuzz of its operands), so each product by under
    # 3.1u times the product of those sums. Subtracting keeps the sign.
    cdef int sign = certain_sign(value, 1e-15 * (length + 2 * line.fuzz) * (distance + fuzz) + 1e-300)
    if sign != UNCERTAIN:
        return sign
    if (same_x(line, 0, line, 1) or same_y(a, i, b, j)) and (same_y(line, 0, line, 1) or same_x(a, i, b, j)):
        return 0
    if same_end(a, i, line, 0) and same_end(b, j, line, 1):
        return 0
    # Differences of at most 2^26 units are exact, and so are their products.
    if fuzz + line.fuzz == 0 and min(line.unit, a.unit, b.unit) > -500:
        if length <= reach_of(line.unit) and distance <= reach_of(min(a.unit, b.unit)):
            return sign_of(value)
    cdef Integer d[2]
    cdef Integer v[2]
    cdef Integer left, right
    exact_offset(d, line, 0, line, 1)
    exact_offset(v, a, i, b, j)
    integer_mul(&left, d, v + 1)
    integer_mul(&right, d + 1, v)
    accumulate(&left, &right, -1)
    return integer_sign(context, &left)


cdef inline int side_of_line(Context* context, const Site* line, const Site* site, int end) noexcept nogil:
    return cross_sign(context, line, line, 0, site, end)


cdef inline double spacing(const Site* a, const Site* b) noexcept nogil:
    """The gap between their bounding boxes. If it is positive, so is the true gap."""
    return max(
        min(b.x[0], b.x[1]) - max(a.x[0], a.x[1]), min(a.x[0], a.x[1]) - max(b.x[0], b.x[1]),
        min(b.y[0], b.y[1]) - max(a.y[0], a.y[1]), min(a.y[0], a.y[1]) - max(b.y[0], b.y[1]),
    )


cdef inline bint lie_apart(const Site* a, const Site* b) noexcept nogil:
    return spacing(a, b) > 0


cdef bint holds(Context* context, const Site* segment, const Site* site, int end, bint closed) noexcept nogil:
    """Whether an endpoint lies on a segment; unless `closed`, in its interior."""
    cdef int order = compare_ends(context, site, end, segment, 0)
    order *= compare_ends(context, site, end, segment, 1)
    return closed if order == 0 else order < 0 and side_of_line(context, segment, site, end) == 0


cdef bint do_clash(Context* context, const Site* a, const Site* b) noexcept nogil:
    """Whether they cross or partly overlap."""
    if is_point(a) or is_point(b):
        return False
    cdef int first = side_of_line(context, a, b, 0), second = side_of_line(context, a, b, 1)
    if first or second:
        return first * second < 0 and side_of_line(context, b, a, 0) * side_of_line(context, b, a, 1) < 0
    return (
        holds(context, a, b, 0, False) or holds(context, a, b, 1, False)
        or holds(context, b, a, 0, False) or holds(context, b, a, 1, False)
    )


cdef inline void check_clash(Context* context, int site, int q) noexcept nogil:
    """Leaves it to Python to refuse them."""
    cdef Site* own = context.sites + site
    if own.cleared_with == q:
        return
    if not lie_apart(own, context.sites + q) and do_clash(context, own, context.sites + q):
        doubt(context)
    if not context.is_unsure:
        own.cleared_with = q


cdef int contact_of(Context* context, const Site* a, const Site* b) noexcept nogil:
    """An endpoint at which they touch, as 2 site + end, or NOWHERE."""
    cdef int end
    if lie_apart(a, b):
        return NOWHERE
    for end in range(2):
        if holds(context, b, a, end, True):
            return 2 * (a - context.sites) + end
    for end in range(2):
        if holds(context, a, b, end, True):
            return 2 * (b - context.sites) + end
    return NOWHERE
