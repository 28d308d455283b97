# The determinant of _pieces.py in doubles, and what they prove about ties.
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
    const long long DIGIT "2097152LL"

cdef struct Question:
    const Piece* pieces[4]  # two are given twice
    int count  # 2 for their difference at (x, y), and 4 for their determinant
    double x
    double y
    bint is_level  # for two: their gradients are equal, so (x, y) does not matter
    double reach  # as a site's, for all of them and (x, y)
    double fuzz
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


cdef inline void ask(
    Question* question, const Piece* f, const Piece* g, const Piece* h, const Piece* z
) noexcept nogil:
    question.pieces[0], question.pieces[1], question.pieces[2], question.pieces[3] = f, g, h, z
    question.count, question.x, question.y, question.marks = 4, f.x, f.y, 0
    question.reach = min(f.site.reach, g.site.reach, h.site.reach, z.site.reach)
    question.fuzz = f.site.fuzz + g.site.fuzz + h.site.fuzz + z.site.fuzz
    set_multipliers(question)


cdef inline void set_constant(double* constant, const Piece* piece, double x, double y) noexcept nogil:
    constant[0], constant[1] = piece.u.x * x + piece.u.y * y, piece.u.dx * x + piece.u.dy * y


cdef inline void expand(
    double* values, const Question* question, const double* g, const double* h, const double* z
) noexcept nogil:
    """The determinant for these constants, less the first piece's."""
    cdef const double* a = question.multipliers[0]
    cdef const double* b = question.multipliers[1]
    cdef const double* c = question.multipliers[2]
    values[0] = a[0] * g[0] + b[0] * h[0] + c[0] * z[0]
    values[1] = (a[1] * g[0] + b[1] * h[0] + c[1] * z[0]) + (a[0] * g[1] + b[0] * h[1] + c[0] * z[1])
    values[2] = (a[2] * g[0] + b[2] * h[0] + c[2] * z[0]) + (a[1] * g[1] + b[1] * h[1] + c[1] * z[1])
    values[3] = a[2] * g[1] + b[2] * h[1] + c[2] * z[1]


cdef inline void evaluate_at(
    double* values, const Question* question, const double* x, const double* y
) noexcept nogil:
    """For these offsets from the endpoints. A determinant counts from the first piece's."""
    cdef double f[2]
    cdef double g[2]
    cdef double h[2]
    cdef double z[2]
    if question.count == 2:
        set_constant(f, question.pieces[0], x[0], y[0])
        set_constant(g, question.pieces[1], x[1], y[1])
        values[0], values[1], values[2], values[3] = f[0] - g[0], f[1] - g[1], 0, 0
    else:
        set_constant(g, question.pieces[1], x[1] - x[0], y[1] - y[0])
        set_constant(h, question.pieces[2], x[2] - x[0], y[2] - y[0])
        set_constant(z, question.pieces[3], x[3] - x[0], y[3] - y[0])
        expand(values, question, g, h, z)


cdef inline double evaluate_plain(double* values, const Question* question) noexcept nogil:
    """Sets the four coefficients, and returns the extent."""
    cdef const Piece** p = <const Piece**>&question.pieces[0]
    cdef double x[4]
    cdef double y[4]
    x[0], x[1] = question.x - p[0].x, question.x - p[1].x
    x[2], x[3] = question.x - p[2].x, question.x - p[3].x
    y[0], y[1] = question.y - p[0].y, question.y - p[1].y
    y[2], y[3] = question.y - p[2].y, question.y - p[3].y
    evaluate_at(values, question, x, y)
    return question.fuzz + max(
        fabs(x[0]), fabs(x[1]), fabs(x[2]), fabs(x[3]), fabs(y[0]), fabs(y[1]), fabs(y[2]), fabs(y[3])
    )


cdef inline double evaluate_shrunk(double* values, const Question* question) noexcept nogil:
    cdef const Piece** p = <const Piece**>&question.pieces[0]
    cdef double x[4]
    cdef double y[4]
    cdef int i
    for i in range(4):
        x[i], y[i] = (2 * p[i].end - 1) * p[i].stretch[0], (2 * p[i].end - 1) * p[i].stretch[1]
    evaluate_at(values, question, x, y)
    return 8


cdef inline double evaluate_ranked(double* values, const Question* question) noexcept nogil:
    cdef double constants[3][2]
    cdef int i
    for i in range(3):
        constants[i][0], constants[i][1] = (question.marks & 1) - (question.marks >> (i + 1) & 1), 0
    expand(values, question, constants[0], constants[1], constants[2])
    return 8


cdef inline double evaluate(double* values, const Question* question, int part) noexcept nogil:
    if part == PLAIN:
        return evaluate_plain(values, question)
    return evaluate_shrunk(values, question) if part == SHRUNK else evaluate_ranked(values, question)


cdef void conjugate(
    const Context* context, Question* result, Piece* pieces, const Question* question, int embedding
) noexcept nogil:
    """The same question about aligned sites, in another embedding of the field."""
    cdef const Slot* slots = context.gradients + embedding * context.slots
    cdef Piece* piece
    cdef int i
    result[0] = question[0]
    for i in range(4):
        result.pieces[i] = piece = pieces + i
        piece[0] = question.pieces[i][0]
        piece.u = slots[piece.slot].u
        if not is_point(piece.site):
            piece.stretch = slots[piece.site.bearing.side].stretch
    if question.count == 4:
        set_multipliers(result)


cdef int conjugate_doubts(
    const Context* context, const Question* question, int part, double error
) noexcept nogil:
    """A bit for each coefficient that is larger than the error in some other embedding."""
    cdef Question other
    cdef Piece pieces[4]
    cdef double values[4]
    cdef int embedding, i, result = 0
    for embedding in range(1, context.degree):
        conjugate(context, &other, pieces, question, embedding)
        evaluate(values, &other, part)
        for i in range(4):
            result |= (fabs(values[i]) > error) << i
    return result


cdef inline long long whole(double value) noexcept nogil:
    """The nearest integer."""
    return <long long>(value + copysign(0.5, value))


cdef int sign_by_digits(const Context* context, const Question* question, int orders) noexcept nogil:
    """`leading_sign` of the plain part, for aligned sites off the lattice, in a field of degree 1 or 2.

    The part is linear in the offsets. Those are cut into three digits of 21 bits, so that each
    evaluation is off by less than ERROR 2^22 < 1/300. Its coefficients are (a + b√s) / 8 for integers
    a and b, which the two embeddings thus give exactly.
    """
    cdef Question other
    cdef Piece pieces[4]
    cdef long long offsets[8]
    cdef double digits[8]
    cdef double values[3][2][4]
    cdef double terms[2]
    cdef int unit = min(lowest_bit(question.x), lowest_bit(question.y)), i, place, order
    for i in range(question.count):
        unit = min(unit, question.pieces[i].site.unit)
    cdef double scale = ldexp(1, -max(min(unit, 900), -900)), start, end
    for i in range(8):
        start = scale * (question.pieces[i].x if i < 4 else question.pieces[i - 4].y)
        end = scale * (question.x if i < 4 else question.y)
        if unit < -900 or not max(fabs(start), fabs(end)) < 2.0**61:
            return UNCERTAIN
        offsets[i] = <long long>end - <long long>start
    if context.degree == 2:
        conjugate(context, &other, pieces, question, 1)
    for place in range(3):
        for i in range(8):
            digits[i], offsets[i] = offsets[i] % DIGIT, offsets[i] // DIGIT
        evaluate_at(values[place][0], question, digits, digits + 4)
        if context.degree == 2:
            evaluate_at(values[place][1], &other, digits, digits + 4)

    cdef double root = context.basis[context.degree - 1], own, mirrored
    for order in range(orders):
        for place in range(3):
            own, mirrored = values[place][0][order], values[place][context.degree - 1][order]
            offsets[place] = whole(4 * (own + mirrored))
            offsets[3 + place] = whole(4 * (own - mirrored) / root)
        for i in range(2):  # within 2u: a conversion that rounds leaves the last digit little to cancel
            terms[i] = <double>(offsets[3 * i + 2] * DIGIT + offsets[3 * i + 1]) * DIGIT + offsets[3 * i]
        if terms[0] or terms[1]:
            return certain_sign(terms[0] + root * terms[1], 1e-15 * (fabs(terms[0]) + 2 * fabs(terms[1])))
    return 0


cdef inline bint is_on_lattice(const Question* question, int part, double extent) noexcept nogil:
    """Whether a coefficient is zero if it is within the error of zero in every embedding.

    For aligned sites, twice a gradient or a stretch is an algebraic integer. So is then 8 / unit times
    a coefficient of the plain part, and 16 times any other. Up to an extent of 2^26 units, twice the
    error bound is below unit / 8. An algebraic integer whose conjugates are all below 1 is zero.
    """
    return extent <= question.reach if part == PLAIN else question.reach >= 0
