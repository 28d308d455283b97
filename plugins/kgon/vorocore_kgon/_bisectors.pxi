# Walking along a bisector, and finding a vertex on it. Below, u is 2^-53.

cdef struct Spot:
    # Where three pieces meet without the perturbation. Any site's distance from the true point, less
    # the true radius, is within `error` of the same for these doubles.
    double x
    double y
    double radius
    double error

cdef struct Solution:  # the same, counted from the first piece's endpoint
    double x
    double y
    double area  # Cramer's divisor
    double sides  # the size of the two differences of gradients
    double extent

cdef struct Walk:  # along the bisector, a pair of pieces at a time
    Piece left
    Piece right
    Piece next_left
    Piece next_right
    bint moves_left
    bint moves_right


cdef inline Solution solve(
    const Context* context, const Piece* f, const Piece* g, const Piece* h
) noexcept nogil:
    """As `limit` in _pieces.py, for a point of a bisector."""
    cdef Gradient a = difference(f, g), b = difference(f, h)
    cdef double gx = f.x - g.x, gy = f.y - g.y, hx = f.x - h.x, hy = f.y - h.y, x, y, dg, dh
    cdef double cg = g.u.x * gx + g.u.y * gy, ch = h.u.x * hx + h.u.y * hy
    cdef Solution result
    if turn_order(context, f, g, h):
        dg, dh = g.u.dx * gx + g.u.dy * gy, h.u.dx * hx + h.u.dy * hy
        result.area = (a.x * b.dy - a.y * b.dx) + (a.dx * b.y - a.dy * b.x)
        x = (ch * a.dy - cg * b.dy) + (dh * a.y - dg * b.y)
        y = (cg * b.dx - ch * a.dx) + (dg * b.x - dh * a.x)
        result.sides = fabs(a.dx) + fabs(a.dy) + fabs(b.dx) + fabs(b.dy)
    else:
        result.area, x, y = a.x * b.y - a.y * b.x, ch * a.y - cg * b.y, cg * b.x - ch * a.x
        result.sides = 0
    result.sides += fabs(a.x) + fabs(a.y) + fabs(b.x) + fabs(b.y)
    result.x, result.y = x / result.area, y / result.area
    result.extent = max(fabs(gx), fabs(gy), fabs(hx), fabs(hy)) + f.site.fuzz + g.site.fuzz + h.site.fuzz
    return result


cdef inline void set_spot(
    const Context* context, Spot* spot, const Piece* f, const Piece* g, const Piece* h
) noexcept nogil:
    # By the table in _signs.pxi, the divisor is off by under 1152 × 20u < 3e-12, and a numerator by
    # under 2 × 24 × 24L × (8 + 30 + 4)u < 6e-12 L. If the divisor is at least 1e-9, a quotient q is
    # thus off by e < 7e-12 (L + |q|) / divisor + u |q|, and the divisor is at most 1152. That moves
    # the radius by 8e and a distance by 8e. Rounding adds under 8 × 23u |q| to the radius, and placing
    # the point moves it by u (|x| + fuzz), where the fuzz is part of L.
    cdef Solution found = solve(context, f, g, h)
    cdef double size = found.extent + fabs(found.x) + fabs(found.y)
    spot.x, spot.y = f.x + found.x, f.y + found.y
    spot.radius = f.u.x * found.x + f.u.y * found.y
    spot.error = 2e-10 * size / fabs(found.area) + 1e-15 * (fabs(spot.x) + fabs(spot.y)) + 1e-290
    if not fabs(found.area) >= 1e-9:
        spot.x, spot.y, spot.radius, spot.error = f.x, f.y, 0, INFINITY


cdef struct Offsets:  # from a site's ends to a point
    double x[2]
    double y[2]
    double error  # of a piece there: the constant's, 8L × 24u in the table


cdef inline Offsets offsets_to(const Site* site, double x, double y) noexcept nogil:
    cdef Offsets result
    result.x[0], result.x[1] = x - site.x[0], x - site.x[1]
    result.y[0], result.y[1] = y - site.y[0], y - site.y[1]
    cdef double extent = max(fabs(result.x[0]), fabs(result.x[1]), fabs(result.y[0]), fabs(result.y[1]))
    result.error = 3e-14 * (extent + site.fuzz) + UNDERFLOW
    return result


cdef inline double plain_distance(
    const Context* context, const Site* site, const Offsets* offsets
) noexcept nogil:
    cdef double result = fabs(site.bearing.ux * offsets.x[0] + site.bearing.uy * offsets.y[0]), first, second
    cdef const Gradient* normal
    cdef int i
    for i in range(context.k // 2):  # and the opposite normal
        normal = &context.gradients[4 * i + 2].u
        first = normal.x * offsets.x[0] + normal.y * offsets.y[0]
        second = normal.x * offsets.x[1] + normal.y * offsets.y[1]
        result = max(result, min(first, second), -max(first, second))
    return result


cdef inline int slots_above(
    const Context* context, const Site* site, const Offsets* offsets, double floor, unsigned char* slots
) noexcept nogil:
    """Lists the pieces whose plain values, as computed, are not below `floor`. Returns how many."""
    cdef double across = site.bearing.ux * offsets.x[0] + site.bearing.uy * offsets.y[0], first, second
    cdef const Gradient* normal
    cdef int count = 0, i
    if not is_point(site):
        slots[count] = site.bearing.side
        count += not across < floor
        slots[count] = site.bearing.back
        count += not -across < floor
    for i in range(context.k):
        normal = &context.gradients[4 * i + 2].u
        first = normal.x * offsets.x[0] + normal.y * offsets.y[0]
        second = normal.x * offsets.x[1] + normal.y * offsets.y[1]
        slots[count], slots[count + 1] = 4 * i + 1, 4 * i + 3
        count += 2 * (not min(first, second) < floor)
    return count


cdef inline double bulge_at(
    const Context* context, const Site* site, int slot, const Offsets* offsets
) noexcept nogil:
    """For an odd slot: the coefficient of δ in its piece, less that for the mean gradient of its normal."""
    cdef const Gradient* u = &context.gradients[slot].u
    cdef const Gradient* mean = &context.gradients[slot & ~3 | 2].u
    cdef int end = end_of(site, slot)
    return (u.dx - mean.dx) * offsets.x[end] + (u.dy - mean.dy) * offsets.y[end]


cdef inline bint is_outdone(
    const Context* context, const Site* site, int slot, const Offsets* offsets, double error
) noexcept nogil:
    """True only if another of the site's pieces with the same normal is higher at a spot.

    They are equal where δ = 0, so their bulges rank them. If the site has no piece with the mean gradient,
    the other two have one end and opposite bulges. A bulge is at most twice as steep as a plain part,
    and by the table rounds by under 16L × 24u: it is off by under twice the error.
    """
    if slot & 1:
        return bulge_at(context, site, slot, offsets) < -3 * error
    return slot & 2 and 3 * error < max(
        bulge_at(context, site, slot - 1, offsets), bulge_at(context, site, slot + 1, offsets)
    )


cdef int exceeding_in_tie(
    Context* context, const Piece* f, const Piece* g, const Piece* h, const Site* q,
    const Offsets* offsets, double radius, double error
) noexcept nogil:
    """`error` is the spot's plus that of the offsets."""
    cdef unsigned char slots[MOST_PIECES]
    cdef Piece z
    cdef int count = 0, i
    for i in range(slots_above(context, q, offsets, radius - error, slots)):
        slots[count] = slots[i]
        count += not is_outdone(context, q, slots[i], offsets, error)
    for i in range(count):
        set_piece(context, &z, q, slots[i])
        if tied_side(context, f, g, h, &z) > 0:
            return z.slot
    return NO_SLOT


cdef inline int exceeding(
    Context* context, const Piece* f, const Piece* g, const Piece* h, const Site* q
) noexcept nogil:
    """The slot of a piece of q that exceeds these where they meet, or NO_SLOT if q is nearer."""
    cdef Spot spot
    cdef unsigned char slots[MOST_PIECES]
    set_spot(context, &spot, f, g, h)
    cdef Offsets offsets = offsets_to(q, spot.x, spot.y)
    cdef double distance = plain_distance(context, q, &offsets), error = spot.error + offsets.error
    if distance - spot.radius < -error:
        return NO_SLOT
    if distance - spot.radius > error:
        slots_above(context, q, &offsets, distance, slots)
        return slots[0]
    return exceeding_in_tie(context, f, g, h, q, &offsets, spot.radius, error)


cdef inline int ray_direction(const Context* context, const Piece* f) noexcept nogil:
    return wrapped(context, f.slot + (f.slot & 1))


cdef int set_far_pieces(
    const Context* context, Piece* pieces, const Site* site, int direction
) noexcept nogil:
    """Returns how many there are."""
    cdef int count = 2 + has_side(site, direction)
    set_piece(context, pieces, site, wrapped(context, direction - 1))
    if count == 3:
        set_piece(context, pieces + 1, site, direction)
    set_piece(context, pieces + count - 1, site, direction + 1)
    return count


cdef bint start_towards(
    Context* context, Walk* walk, const Site* a, const Site* b, int direction
) noexcept nogil:
    """Whether the first ray has this direction. A pair is on top if the pieces beside it are not."""
    cdef Piece of_a[3]
    cdef Piece of_b[3]
    cdef int last_a = set_far_pieces(context, of_a, a, direction) - 1
    cdef int last_b = set_far_pieces(context, of_b, b, direction) - 1, i, j
    cdef const Piece* f
    cdef const Piece* g
    for i in range(1, last_a + 1):
        for j in range(last_b - 1, -1, -1):
            f, g = of_a + i, of_b + j
            if f.slot == g.slot and gap(context, g, f) != 0:
                continue
            if far(context, g, f, f - 1) > 0 or far(context, g, f, g + 1) > 0:
                continue
            if (i < last_a and far(context, g, f, f + 1) > 0) or (j > 0 and far(context, g, f, g - 1) > 0):
                continue
            walk.left, walk.right = f[0], g[0]
            return True
    return False


cdef inline bint is_nearer_towards(Context* context, const Site* a, const Site* b, int slot) noexcept nogil:
    """Whether a is the nearer one far away, where the pieces of this odd slot count."""
    cdef Piece f, g
    set_piece(context, &f, a, slot)
    set_piece(context, &g, b, slot)
    return compare(context, &f, &g) < 0


cdef inline int slot_towards(const Context* context, double x, double y) noexcept nogil:
    """A guess at the odd slot of a direction."""
    cdef double share = x / (fabs(x) + fabs(y) + 1e-300), quarters = 1 - share if y >= 0 else 3 + share
    cdef int slot = <int>(quarters * context.k) + (0 if context.gradients[2].u.y else 2)
    return wrapped(context, slot | 1)


cdef bint start_walk(Context* context, Walk* walk, const Site* a, const Site* b) noexcept nogil:
    """At `first_pair`, if there is one."""
    cdef double x = (a.x[0] + a.x[1]) - (b.x[0] + b.x[1]), y = (a.y[0] + a.y[1]) - (b.y[0] + b.y[1])
    cdef int slot = slot_towards(context, -y, x), direction
    cdef bint nearer = is_nearer_towards(context, a, b, slot)
    cdef int step = 1 if nearer else -1
    for _ in range(2 * context.k - 1):
        direction = wrapped(context, slot + step)
        slot = wrapped(context, direction + step)
        if is_nearer_towards(context, a, b, slot) != nearer:
            if has_side(a, direction) | has_side(b, direction):
                return start_towards(context, walk, a, b, direction)
            set_piece(context, &walk.left, a, direction + 1)
            set_piece(context, &walk.right, b, wrapped(context, direction - 1))
            return True
    # One site is nearer all round, except perhaps for a strip in front of one of its sides.
    cdef const Site* large = a if nearer else b
    return not is_point(large) and (
        start_towards(context, walk, a, b, large.bearing.side)
        or start_towards(context, walk, a, b, large.bearing.back)
    )


cdef inline const Piece* look_ahead(Context* context, Walk* walk) noexcept nogil:
    """The piece that enters at the next bend, anticlockwise after right and left; NULL on the last ray."""
    cdef int lead
    set_beside(context, &walk.next_left, &walk.left, 1)
    set_beside(context, &walk.next_right, &walk.right, -1)
    walk.moves_left = is_anticlockwise(context, &walk.right, &walk.left, &walk.next_left)
    walk.moves_right = is_anticlockwise(context, &walk.right, &walk.left, &walk.next_right)
    if walk.moves_left and walk.moves_right:
        lead = side(context, &walk.right, &walk.left, &walk.next_left, &walk.next_right)
        walk.moves_left, walk.moves_right = lead <= 0, lead >= 0
    if context.is_unsure or not (walk.moves_left or walk.moves_right):
        return NULL
    return &walk.next_left if walk.moves_left else &walk.next_right


cdef inline void advance(Walk* walk) noexcept nogil:
    if walk.moves_left:
        walk.left = walk.next_left
    if walk.moves_right:
        walk.right = walk.next_right


cdef inline bint set_rival(
    const Context* context, Piece* result, const Piece* piece, int index
) noexcept nogil:
    """One of the up to three `rivals`."""
    if index < 2:
        set_beside(context, result, piece, 1 - 2 * index)
    elif piece.slot & 1 == 0:
        set_piece(context, result, piece.site, wrapped(context, piece.slot + 2 * context.k))
    return index < 2 or piece.slot & 1 == 0


cdef bint find_exit(Context* context, Piece* vertex, const Site* c, int guess) noexcept nogil:
    """Given two pieces, sets the third to the first of c to rise above them along their line.

    If c is nearer anywhere on the line, that is where it ceases to be. False if none rises.
    """
    cdef Piece rival
    cdef Piece* h = vertex + 2
    cdef int index = 0, came_from = NO_SLOT
    if guess != NO_SLOT:
        set_piece(context, h, c, guess)
    if guess == NO_SLOT or not is_anticlockwise(context, vertex, vertex + 1, h):
        set_piece(context, h, c, wrapped(context, vertex[1].slot - 1) | 1)
        for _ in range(4):  # only so many can lie before the second gradient, or in line with the two
            if is_anticlockwise(context, vertex, vertex + 1, h):
                break
            set_beside(context, &rival, h, 1)
            h[0] = rival
        else:
            return False
    while index < 3 and not context.is_unsure:  # each move goes back along the line
        if (
            set_rival(context, &rival, h, index) and rival.slot != came_from
            and is_anticlockwise(context, vertex, vertex + 1, &rival)
            and side(context, vertex, vertex + 1, h, &rival) > 0
        ):
            came_from, index = h.slot, 0
            h[0] = rival
        else:
            index += 1
    return True


cdef bint is_on_top(Context* context, const Piece* vertex) noexcept nogil:
    """Whether each of three pieces is its site's distance where they meet."""
    cdef Piece rival
    cdef int index, i
    for i in range(3):
        for index in range(3):
            if set_rival(context, &rival, vertex + i, index):
                if side(context, vertex, vertex + 1, vertex + 2, &rival) > 0:
                    return False
    return True


cdef bint find_vertex(
    Context* context, Piece* vertex, const Site* a, const Site* b, const Site* c
) noexcept nogil:
    """Sets the pieces of the anticlockwise vertex, if there is one.

    It is where c ceases to be nearer along the bisector that has b on its left. Along a leg c's lead
    is concave, so if c is nearer at both ends it is nearer throughout.
    """
    cdef Walk walk
    cdef const Piece* entering
    cdef bint was_nearer = False
    cdef int above
    if not start_walk(context, &walk, b, a):
        return False
    while True:
        entering = look_ahead(context, &walk)
        above = exceeding(context, &walk.right, &walk.left, entering, c) if entering else NO_SLOT
        if entering == NULL or above != NO_SLOT:
            vertex[0], vertex[1] = walk.right, walk.left
            if find_exit(context, vertex, c, above):
                if (was_nearer and entering) or is_on_top(context, vertex):
                    return True
        if entering == NULL:
            return False
        was_nearer = above == NO_SLOT
        advance(&walk)
