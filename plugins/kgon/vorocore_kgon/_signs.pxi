# The signs of `compare` and `side` in _pieces.py. Each coefficient goes through up to four stages: zeros
# that the pieces' kinship forces, doubles with an error bound, zeros on a lattice, and integers.

cdef inline bint passes_through(const Piece* piece, const Site* site, int end) noexcept nogil:
    """True only if the plain part of the piece is zero at that endpoint."""
    if same_end(piece.site, piece.end, site, end):
        return True
    return piece.slot & 1 == 0 and same_end(piece.site, 1 - piece.end, site, end)


cdef inline bint is_zero_at(const Piece* piece, double x, double y) noexcept nogil:
    cdef Site point
    point.x[0], point.y[0], point.x_tag[0], point.y_tag[0] = x, y, 0, 0
    return passes_through(piece, &point, 0)


cdef bint have_common_zero(const Piece** pieces, int chosen) noexcept nogil:
    """True only if the plain parts of the pieces with these bits are all zero at one endpoint."""
    cdef int first = 0, end, i
    while not chosen >> first & 1:
        first += 1
    cdef const Site* site = pieces[first].site
    for end in range(2):
        for i in range(4):
            if chosen >> i & 1 and not passes_through(pieces[i], site, end):
                break
        else:
            return True
    return False


cdef inline bint are_twins(const Context* context, const Piece* f, const Piece* g, int part) noexcept nogil:
    """True only if this part of the two is the same where δ = 0."""
    if not (f.slot & 3 and g.slot & 3 and f.slot >> 2 == g.slot >> 2):
        return False
    if f.site == g.site:
        return True
    if part == PLAIN:
        return (
            (f.u.x == 0 or same_x(f.site, f.end, g.site, g.end))
            and (f.u.y == 0 or same_y(f.site, f.end, g.site, g.end))
        )
    return stretch_face(context, f) == stretch_face(context, g) == f.slot >> 2


cdef inline int stretch_face(const Context* context, const Piece* piece) noexcept nogil:
    if is_point(piece.site):
        return NO_SLOT
    return piece.site.bearing.face if piece.end else (piece.site.bearing.face + context.k // 2) % context.k


cdef int forced_zeros(const Context* context, const Question* question, int part) noexcept nogil:
    """How many of the first coefficients vanish for a reason that needs no arithmetic."""
    cdef const Piece** pieces = <const Piece**>&question.pieces[0]
    cdef int count = question.count, chosen = (1 << count) - 1, twins = 0, i, j
    if part == RANKED:
        return 0
    if count == 2 and part == PLAIN and not question.is_level:
        if is_zero_at(pieces[0], question.x, question.y) and is_zero_at(pieces[1], question.x, question.y):
            return 4
        return are_twins(context, pieces[0], pieces[1], part)
    for i in range(4 if count == 4 else 0):  # leave out a piece whose multiplier is zero
        if on_one_line(context, pieces[(i + 1) & 3].slot, pieces[(i + 2) & 3].slot, pieces[(i + 3) & 3].slot):
            chosen &= ~(1 << i)
    if chosen == 0:
        return 4
    if part == PLAIN:
        if have_common_zero(pieces, chosen):
            return 4
    else:
        for i in range(count):
            if chosen >> i & 1 and pieces[i].slot & 1 and not is_point(pieces[i].site):
                break
        else:
            return 4
    for i in range(1, count):  # the difference of two such rows has a factor δ
        for j in range(i):
            if are_twins(context, pieces[i], pieces[j], part):
                twins += 1
                break
    return twins


cdef int careful_sign(
    Context* context, const Question* question, int part, int orders, const double* values, double extent
) noexcept nogil:
    cdef const Piece** pieces = <const Piece**>&question.pieces[0]
    cdef double error = ERROR * extent + UNDERFLOW
    cdef bint on_lattice = is_on_lattice(question, part, extent), has_rows = False
    cdef int order, sign, zeros = forced_zeros(context, question, part), doubts = -1
    for order in range(zeros, orders):
        if fabs(values[order]) > error:
            return 1 if values[order] > 0 else -1
        if on_lattice:
            if doubts < 0:
                doubts = conjugate_doubts(context, question, part, error)
            if not doubts >> order & 1:
                continue
        if not has_rows:
            if part == PLAIN and question.reach >= 0 and context.degree <= 2:
                sign = sign_by_digits(context, question, orders)
                if sign != UNCERTAIN:
                    return sign
            set_rows(context, pieces, question.count, part, question.marks, question.x, question.y)
            has_rows = True
        sign = exact_determinant(context, order) if question.count == 4 else exact_difference(context, order)
        if sign:
            return sign
    return 0


cdef inline int first_beyond(const double* values, double error, int orders) noexcept nogil:
    """The sign of the first of so many values that exceeds the error, or 0."""
    cdef int signs = (  # in which the first outweighs the rest
        8 * sign_beyond(values[0], error) + 4 * (orders > 1) * sign_beyond(values[1], error)
        + 2 * (orders > 2) * sign_beyond(values[2], error) + (orders > 3) * sign_beyond(values[3], error)
    )
    return (signs > 0) - (signs < 0)


cdef inline int leading_sign(Context* context, const Question* question, int part, int orders) noexcept nogil:
    """The sign of the first of so many coefficients that is not zero; 0 if there is none."""
    cdef double values[4]
    cdef double extent = evaluate(values, question, part), error = ERROR * extent + UNDERFLOW
    if context.degree > 1 or not is_on_lattice(question, part, extent):
        return careful_sign(context, question, part, orders, values, extent)
    return first_beyond(values, error, orders)


cdef int compare_at(
    Context* context, const Piece* f, const Piece* g, double x, double y, double reach, bint is_level
) noexcept nogil:
    """The sign of f − g at a point that has this reach. `is_level` says that the gradients are equal."""
    cdef Question question
    question.pieces[0], question.pieces[1], question.pieces[2], question.pieces[3] = f, g, f, g
    question.count, question.x, question.y, question.marks, question.is_level = 2, x, y, 0, is_level
    question.reach, question.fuzz = min(reach, f.site.reach, g.site.reach), f.site.fuzz + g.site.fuzz
    cdef int sign = leading_sign(context, &question, PLAIN, 2) or leading_sign(context, &question, SHRUNK, 2)
    if sign or f.site == g.site:
        return sign
    return -1 if outranks(context, f.site, g.site) else 1


cdef inline int compare(Context* context, const Piece* f, const Piece* g) noexcept nogil:
    """The sign of f − g, for equal gradients."""
    cdef double x = g.x - f.x, y = g.y - f.y, value = f.u.x * x + f.u.y * y
    if fabs(value) > FIRST_ERROR * (max(fabs(x), fabs(y)) + f.site.fuzz + g.site.fuzz) + UNDERFLOW:
        return 1 if value > 0 else -1
    return compare_at(context, f, g, f.x, f.y, f.site.reach, True)


cdef int ranked_sign(Context* context, Question* question) noexcept nogil:
    cdef const Site* best
    cdef int left = 15, i, sign = 0
    while left and not sign:
        best = NULL
        for i in range(4):
            if left >> i & 1 and question.pieces[i].site != best:
                if best == NULL or outranks(context, question.pieces[i].site, best):
                    best = question.pieces[i].site
        question.marks = 0
        for i in range(4):
            question.marks |= (question.pieces[i].site == best) << i
        left &= ~question.marks
        sign = leading_sign(context, question, RANKED, 3)
    return sign


cdef int side_by_parts(
    Context* context, const Piece* f, const Piece* g, const Piece* h, const Piece* z, bint is_plain_zero
) noexcept nogil:
    cdef Question question
    ask(&question, f, g, h, z)
    return (
        (0 if is_plain_zero else leading_sign(context, &question, PLAIN, 4))
        or leading_sign(context, &question, SHRUNK, 4)
        or ranked_sign(context, &question)
    )


cdef int tied_side(
    Context* context, const Piece* f, const Piece* g, const Piece* h, const Piece* z
) noexcept nogil:
    cdef Question question
    cdef double values[4]
    cdef double extent
    if z.slot == f.slot and gap_in_slot(context, z, f) < 0:
        return compare(context, z, f)
    if z.slot == g.slot and gap_in_slot(context, z, g) < 0:
        return compare(context, z, g)
    if z.slot == h.slot and gap_in_slot(context, z, h) < 0:
        return compare(context, z, h)
    if context.degree > 1:
        return side_by_parts(context, f, g, h, z, False)
    ask(&question, f, g, h, z)
    extent = evaluate_plain(values, &question)
    if not is_on_lattice(&question, PLAIN, extent):
        return side_by_parts(context, f, g, h, z, False)
    return first_beyond(values, ERROR * extent + UNDERFLOW, 4) or side_by_parts(context, f, g, h, z, True)


cdef inline int side(
    Context* context, const Piece* f, const Piece* g, const Piece* h, const Piece* z
) noexcept nogil:
    """The sign of z − f where f = g = h, for anticlockwise f, g and h."""
    cdef double gx = f.x - g.x, gy = f.y - g.y, hx = f.x - h.x, hy = f.y - h.y, zx = f.x - z.x, zy = f.y - z.y
    cdef Gradient a = difference(f, g), b = difference(f, h), c = difference(f, z)
    cdef double value = (
        (b.x * c.y - b.y * c.x) * (g.u.x * gx + g.u.y * gy)
        + (c.x * a.y - c.y * a.x) * (h.u.x * hx + h.u.y * hy)
        + (a.x * b.y - a.y * b.x) * (z.u.x * zx + z.u.y * zy)
    )
    cdef double extent = max(fabs(gx), fabs(gy), fabs(hx), fabs(hy), fabs(zx), fabs(zy))
    extent += f.site.fuzz + g.site.fuzz + h.site.fuzz + z.site.fuzz
    if fabs(value) > FIRST_ERROR * extent + UNDERFLOW:
        return 1 if value > 0 else -1
    return tied_side(context, f, g, h, z)


cdef int far(Context* context, const Piece* f, const Piece* g, const Piece* z) noexcept nogil:
    """The sign of z − f along the ray f = g. The gradients lie on one line, f's before g's."""
    cdef Piece across
    set_piece(context, &across, f.site, wrapped(context, f.slot + 2 * context.k))
    return side(context, f, g, &across, z)
