# The signs of `compare` and `side` in _pieces.py. Each coefficient goes through up to four stages:
# doubles with an error bound, zeros that the pieces' kinship forces, zeros on a lattice, and integers.
#
# The error bound. Let u = 2^-53, and measure a polynomial in δ by the sum of its coefficients'
# magnitudes. In every embedding of the field, a coordinate of a gradient is at most 4 + 8δ, and off
# by at most 80u (see `find_bearing`). Let L be the `extent`, which bounds the offsets of the endpoints.
#
#                                     at most    error, as a share of that
#   difference of two gradients         24       (80 + 80) / 24 + 1            <  8u
#   multiplier: cross of two such     1152       8 + 8 + 1 + 3 additions       = 20u
#   offset, from an endpoint             L       1, and 1 for rounded input
#           or from a stretch (L = 8)            (80 + 80) / 8 + 1             = 21u
#   constant: gradient · offset        24L       80 / 12 + 21 + 2              < 30u
#   determinant: 3 products         82944L       20 + 30 + 1 + 5 additions     = 56u
#
# That is 5.2e-10 L; the rest of ERROR covers products of errors. A difference of two constants is
# far inside it. For the plain part's coefficient of 1, gradients are at most 4, and the same table
# reads 8 (21u), 128 (44u), L (2u), 8L (24u) and 3072L (71u): 2.5e-11 L. Nothing overflows, since L
# is below 1e151, and underflow loses less than UNDERFLOW.

cdef extern from *:
    const double ERROR "6e-10"
    const double FIRST_ERROR "3e-11"
    const double UNDERFLOW "1e-300"
    const double LATTICE_REACH "67108864.0"

cdef struct Question:
    const Piece* pieces[4]
    int count  # 2 for their difference at (x, y), and 4 for their determinant
    double x
    double y
    double reach  # as a site's, for all of them and (x, y)
    bint is_aligned
    int marks  # a bit for each piece that has the ε in question
    double multipliers[3][3]  # for each piece but the first, by order


cdef inline void set_cross(double* result, const Gradient* a, const Gradient* b) noexcept nogil:
    result[0] = a.x * b.y - a.y * b.x
    result[1] = (a.x * b.dy - a.y * b.dx) + (a.dx * b.y - a.dy * b.x)
    result[2] = a.dx * b.dy - a.dy * b.dx


cdef inline Gradient difference(const Piece* f, const Piece* g) noexcept nogil:
    cdef Gradient result
    result.x, result.y = g.u.x - f.u.x, g.u.y - f.u.y
    result.dx, result.dy = g.u.dx - f.u.dx, g.u.dy - f.u.dy
    return result


cdef inline void set_multipliers(Question* question) noexcept nogil:
    cdef Gradient g = difference(question.pieces[0], question.pieces[1])
    cdef Gradient h = difference(question.pieces[0], question.pieces[2])
    cdef Gradient z = difference(question.pieces[0], question.pieces[3])
    set_cross(question.multipliers[0], &h, &z)
    set_cross(question.multipliers[1], &z, &g)
    set_cross(question.multipliers[2], &g, &h)


cdef inline void ask(Question* question, const Piece* f, const Piece* g, const Piece* h, const Piece* z) noexcept nogil:
    question.pieces[0], question.pieces[1], question.pieces[2], question.pieces[3] = f, g, h, z
    question.count, question.x, question.y = 4, f.x, f.y
    question.reach = min(f.site.reach, g.site.reach, h.site.reach, z.site.reach)
    question.is_aligned = (
        f.site.bearing.is_aligned & g.site.bearing.is_aligned & h.site.bearing.is_aligned & z.site.bearing.is_aligned
    )
    set_multipliers(question)


cdef inline double evaluate(
    const Context* context, const Question* question, int part, int embedding, double* values
) noexcept nogil:
    """Sets the four coefficients of a part, and returns the extent."""
    cdef double constants[4][2]
    cdef double x[4]
    cdef double y[4]
    cdef double extent = 0, fuzz = 0
    cdef const Piece* piece
    cdef const Slot* slot
    cdef int i, count = question.count
    for i in range(count):
        piece = question.pieces[i]
        if part == PLAIN:
            x[i], y[i] = question.x - piece.x, question.y - piece.y
            extent, fuzz = max(extent, fabs(x[i]), fabs(y[i])), fuzz + piece.site.fuzz
        elif part == SHRUNK:  # to u·t, an endpoint at −t gives the same
            x[i], y[i] = piece.site.bearing.tx, piece.site.bearing.ty
            if embedding and not is_point(piece.site):
                slot = context.gradients + embedding * context.slots + piece.site.bearing.side
                x[i], y[i] = slot.tx, slot.ty
            x[i], y[i] = x[i] * (2 * piece.end - 1), y[i] * (2 * piece.end - 1)
    for i in range(count - 1, -1, -1):
        piece = question.pieces[i]
        if part == RANKED:
            constants[i][0], constants[i][1] = (question.marks & 1) - (question.marks >> i & 1), 0
            continue
        if part == SHRUNK and count == 4:
            x[i], y[i] = x[i] - x[0], y[i] - y[0]
        constants[i][0] = piece.u.x * x[i] + piece.u.y * y[i]
        constants[i][1] = piece.u.dx * x[i] + piece.u.dy * y[i]
    values[0] = values[1] = values[2] = values[3] = 0
    if count == 2:
        values[0], values[1] = constants[0][0] - constants[1][0], constants[0][1] - constants[1][1]
    else:
        for i in range(3):
            values[0] += question.multipliers[i][0] * constants[i + 1][0]
            values[1] += question.multipliers[i][1] * constants[i + 1][0] + question.multipliers[i][0] * constants[i + 1][1]
            values[2] += question.multipliers[i][2] * constants[i + 1][0] + question.multipliers[i][1] * constants[i + 1][1]
            values[3] += question.multipliers[i][2] * constants[i + 1][1]
    return extent + fuzz if part == PLAIN else 8


cdef int conjugate_doubts(const Context* context, const Question* question, int part, double error) noexcept nogil:
    """A bit for each coefficient that is larger than the error in some other embedding."""
    cdef Question other = question[0]
    cdef Piece pieces[4]
    cdef double values[4]
    cdef int embedding, i, result = 0
    for i in range(question.count):
        pieces[i] = question.pieces[i][0]
        other.pieces[i] = pieces + i
    for embedding in range(1, context.degree):
        for i in range(question.count):
            pieces[i].u = context.gradients[embedding * context.slots + pieces[i].slot].u
        if question.count == 4:
            set_multipliers(&other)
        evaluate(context, &other, part, embedding, values)
        for i in range(4):
            result |= (fabs(values[i]) > error) << i
    return result


cdef inline bint is_on_lattice(const Question* question, int part, double extent) noexcept nogil:
    """Whether a coefficient is zero if it is within the error of zero in every embedding.

    For aligned sites, twice a gradient or a stretch is an algebraic integer. So is then 8 / unit times
    a coefficient of the plain part, and 16 times any other. Up to an extent of 2^26 units, twice the
    error bound is below unit / 8. An algebraic integer whose conjugates are all below 1 is zero.
    """
    return extent <= question.reach if part == PLAIN else question.is_aligned


cdef inline bint on_one_line(const Context* context, int a, int b, int c) noexcept nogil:
    """Whether three slots lie within one step of an even one."""
    cdef int even = a if a & 1 == 0 else wrapped(context, a + (1 if wrapped(context, b - a) + wrapped(context, c - a) <= 4 else -1))
    return wrapped(context, a - even + 1) <= 2 and wrapped(context, b - even + 1) <= 2 and wrapped(context, c - even + 1) <= 2


cdef inline bint passes_through(const Piece* piece, double x, double y) noexcept nogil:
    """True only if the plain part of the piece is zero at that point."""
    cdef const Site* site = piece.site
    if site.exact:
        return False
    if piece.x == x and piece.y == y:
        return True
    return piece.slot & 1 == 0 and site.x[1 - piece.end] == x and site.y[1 - piece.end] == y


cdef bint have_common_zero(const Piece* const* pieces, int chosen) noexcept nogil:
    """True only if the plain parts of the pieces with these bits are all zero at one endpoint."""
    cdef int first = 0, end, i
    while not chosen >> first & 1:
        first += 1
    cdef const Site* site = pieces[first].site
    for end in range(2):
        for i in range(4):
            if chosen >> i & 1 and not passes_through(pieces[i], site.x[end], site.y[end]):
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
        return f.site.exact == NULL and g.site.exact == NULL and (
            (f.x == g.x or f.u.x == 0) and (f.y == g.y or f.u.y == 0)
        )
    return stretch_face(context, f) == stretch_face(context, g) == f.slot >> 2


cdef inline int stretch_face(const Context* context, const Piece* piece) noexcept nogil:
    if is_point(piece.site):
        return NO_SLOT
    return piece.site.bearing.face if piece.end else (piece.site.bearing.face + context.k // 2) % context.k


cdef int forced_zeros(const Context* context, const Question* question, int part) noexcept nogil:
    """How many of the first coefficients vanish for a reason that needs no arithmetic."""
    cdef const Piece* const* pieces = question.pieces
    cdef int count = question.count, chosen = (1 << count) - 1, twins = 0, i, j
    if part == RANKED:
        return 0
    if count == 2 and part == PLAIN and not (pieces[0].slot == pieces[1].slot and pieces[0].slot & 3):
        if passes_through(pieces[0], question.x, question.y) and passes_through(pieces[1], question.x, question.y):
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


cdef int leading_sign(Context* context, Question* question, int part, int orders) noexcept nogil:
    """The sign of the first of so many coefficients that is not zero; 0 if there is none."""
    cdef double values[4]
    cdef double extent = evaluate(context, question, part, 0, values), error = ERROR * extent + UNDERFLOW
    cdef bint on_lattice = is_on_lattice(question, part, extent), has_rows = False
    cdef int order, sign, zeros = -1, doubts = -1 if context.degree > 1 else 0
    for order in range(orders):
        if fabs(values[order]) > error:
            return 1 if values[order] > 0 else -1
        if on_lattice and doubts == 0:
            continue
        if zeros < 0:
            zeros = forced_zeros(context, question, part)
        if order < zeros:
            continue
        if on_lattice:
            if doubts < 0:
                doubts = conjugate_doubts(context, question, part, error)
            if not doubts >> order & 1:
                continue
        if not has_rows:
            set_rows(context, question.pieces, question.count, part, question.marks, question.x, question.y)
            has_rows = True
        sign = exact_determinant(context, order) if question.count == 4 else exact_difference(context, order)
        if sign:
            return sign
    return 0


cdef int compare_at(Context* context, const Piece* f, const Piece* g, double x, double y, double reach) noexcept nogil:
    """The sign of f − g at a point that has this reach."""
    cdef Question question
    question.pieces[0], question.pieces[1] = f, g
    question.count, question.x, question.y, question.marks = 2, x, y, 0
    question.reach = min(reach, f.site.reach, g.site.reach)
    question.is_aligned = f.site.bearing.is_aligned & g.site.bearing.is_aligned
    cdef int sign = leading_sign(context, &question, PLAIN, 2) or leading_sign(context, &question, SHRUNK, 2)
    if sign or f.site == g.site:
        return sign
    return -1 if outranks(context, f.site, g.site) else 1


cdef inline int compare(Context* context, const Piece* f, const Piece* g) noexcept nogil:
    """The sign of f − g, for equal gradients."""
    cdef double x = g.x - f.x, y = g.y - f.y, value = f.u.x * x + f.u.y * y
    if fabs(value) > FIRST_ERROR * (max(fabs(x), fabs(y)) + f.site.fuzz + g.site.fuzz) + UNDERFLOW:
        return 1 if value > 0 else -1
    return compare_at(context, f, g, f.x, f.y, f.site.reach)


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


cdef int tied_side(Context* context, const Piece* f, const Piece* g, const Piece* h, const Piece* z) noexcept nogil:
    cdef Question question
    if z.slot & 3:
        if z.slot == f.slot:
            return compare(context, z, f)
        if z.slot == g.slot:
            return compare(context, z, g)
        if z.slot == h.slot:
            return compare(context, z, h)
    ask(&question, f, g, h, z)
    question.marks = 0
    return (
        leading_sign(context, &question, PLAIN, 4)
        or leading_sign(context, &question, SHRUNK, 4)
        or ranked_sign(context, &question)
    )


cdef inline int side(Context* context, const Piece* f, const Piece* g, const Piece* h, const Piece* z) noexcept nogil:
    """The sign of z − f where f = g = h, for anticlockwise f, g and h."""
    cdef double gx = f.x - g.x, gy = f.y - g.y, hx = f.x - h.x, hy = f.y - h.y, zx = f.x - z.x, zy = f.y - z.y
    cdef Gradient a = difference(f, g), b = difference(f, h), c = difference(f, z)
    cdef double value = (
        (b.x * c.y - b.y * c.x) * (g.u.x * gx + g.u.y * gy)
        + (c.x * a.y - c.y * a.x) * (h.u.x * hx + h.u.y * hy)
        + (a.x * b.y - a.y * b.x) * (z.u.x * zx + z.u.y * zy)
    )
    cdef double extent = max(fabs(gx), fabs(gy), fabs(hx), fabs(hy), fabs(zx), fabs(zy))
    if fabs(value) > FIRST_ERROR * (extent + f.site.fuzz + g.site.fuzz + h.site.fuzz + z.site.fuzz) + UNDERFLOW:
        return 1 if value > 0 else -1
    return tied_side(context, f, g, h, z)


cdef int far(Context* context, const Piece* f, const Piece* g, const Piece* z) noexcept nogil:
    """The sign of z − f along the ray f = g. The gradients lie on one line, f's before g's."""
    cdef Piece across
    set_piece(context, &across, f.site, wrapped(context, f.slot + 2 * context.k))
    return side(context, f, g, &across, z)


cdef int gap_in_slot(Context* context, const Piece* f, const Piece* g) noexcept nogil:
    if f.slot & 3 or f.site == g.site or f.site.bearing.is_aligned & g.site.bearing.is_aligned:
        return -1
    cdef int sign = cross_sign(context, f.site, g.site, 0, g.site, 1)
    if sign == 0:
        return -1
    return 0 if (sign > 0) == (f.end == g.end) else context.slots


cdef inline int gap(Context* context, const Piece* f, const Piece* g) noexcept nogil:
    """How many slots g's gradient lies anticlockwise from f's, from 0 to a whole turn; -1 if they are equal."""
    cdef int slots = g.slot - f.slot
    if slots == 0:
        return gap_in_slot(context, f, g)
    return slots + context.slots if slots < 0 else slots


cdef inline bint is_anticlockwise(Context* context, const Piece* f, const Piece* g, const Piece* h) noexcept nogil:
    cdef int first = gap(context, f, g), second = gap(context, g, h), third = gap(context, h, f)
    if (first | second | third) < 0 or first + second + third != context.slots:
        return False
    return max(first, second, third) < context.slots - 2 or not on_one_line(context, f.slot, g.slot, h.slot)


cdef inline bint share_a_normal(const Piece* f, const Piece* g) noexcept nogil:
    return (f.slot & 3 != 0) & (g.slot & 3 != 0) & (f.slot >> 2 == g.slot >> 2)


cdef inline int turn_order(const Context* context, const Piece* f, const Piece* g, const Piece* h) noexcept nogil:
    """The order in δ of `turn`, which is not zero: 1 if the gradients are collinear without the bulge."""
    if share_a_normal(f, g) | share_a_normal(g, h) | share_a_normal(h, f):
        return 1
    cdef int corner = f.slot if f.slot & 3 == 0 else g.slot if g.slot & 3 == 0 else h.slot
    return (
        corner & 3 == 0 and wrapped(context, f.slot - corner + 3) <= 6
        and wrapped(context, g.slot - corner + 3) <= 6 and wrapped(context, h.slot - corner + 3) <= 6
    )
