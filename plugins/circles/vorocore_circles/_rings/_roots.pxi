# Directions round a ring: finding the roots of a line, and putting roots in order.
#
# Angles run from 0 to 4, anticlockwise from the seam. The seam lies an infinitesimal turn before +x,
# so no root is on it, and the first and the last piece of a side have the same label.

cdef struct Piece:
    double ux
    double uy
    double angle
    float error  # bounds the distance of (ux, uy) from the true direction, and the angle's error
    int first  # it starts at the root (first, second); both are NOTHING at the seam
    int second
    int label

cdef Piece SEAM = Piece(1, 0, 0, 1e-15, NOTHING, NOTHING, NOTHING)
cdef Piece END = Piece(1, 0, 4, 1e-15, NOTHING, NOTHING, NOTHING)

cdef enum:  # what a line does round the circle of directions
    NEGATIVE = 0
    POSITIVE = 1
    TOUCHES = 2  # added to one of those if it has a double root
    CROSSES = 4


cdef inline double angle_of(double x, double y, bint is_lower) noexcept:
    """It grows with the true angle, and never faster. Rounding moves it by less than 8u."""
    cdef double upper = 1 - x / (fabs(x) + fabs(y))
    return 4 - upper if is_lower else upper


cdef inline bint is_contact(const Piece* piece, int label) noexcept:
    """Whether the piece starts where its ring meets that of the label."""
    return label != NOTHING and piece.first >> 2 == label >> 2 and piece.second >> 2 == label >> 2


cdef inline void set_roots(Piece* roots, double a, double b, double c, double s, double scale) noexcept:
    """s is √d, and `scale` the reciprocal of a² + b²."""
    roots[0].ux, roots[0].uy = (b * s - a * c) * scale, (-a * s - b * c) * scale
    roots[1].ux, roots[1].uy = (-b * s - a * c) * scale, (a * s - b * c) * scale


cdef inline void name_roots(Piece* roots, int first, int second, double error) noexcept:
    roots[0].first = roots[1].second = first
    roots[0].second = roots[1].first = second
    roots[0].error = roots[1].error = <float>error


cdef inline bint try_roots(
    Piece* roots, int first, int second, const Line* line, double d, double d_error, double limit
) noexcept:
    """Given a² + b² − c² and its error, set the roots and return whether their error is below the limit."""
    # A root is the complex product of (a, b) / n and (−c, ∓s) / n, where n² = a² + b² and s = √d is off
    # by at most e = d_error / s. The factors are off by 2 line.error / n and (2 line.error + e) / n, and
    # 1 / n <= (|a| + |b|) / n². The 1.01 covers the terms of second order, and the constant, 36u, the
    # roundings here (under 12u) and in the angle.
    cdef double s = sqrt(d), scale = 1 / (line.a * line.a + line.b * line.b)
    cdef double over_n = (fabs(line.a) + fabs(line.b)) * scale
    cdef double error = 1.01 * (4 * line.error + d_error / s) * over_n + 4e-15
    cdef int i
    set_roots(roots, line.a, line.b, line.c, s, scale)
    if not (error < limit and clears_seam(roots, error) and clears_seam(roots + 1, error)):
        return False
    for i in range(2):
        roots[i].angle = angle_of(roots[i].ux, roots[i].uy, roots[i].uy < 0)
    name_roots(roots, first, second, error)
    return True


cdef inline int solve(Piece* roots, Table* table, int a, const Line* line) except -1:
    """What the line does. If it has roots, the two pieces start at (first, second) and (second, first)."""
    cdef int shape = solve_roughly(roots, table, a, line.first, line.second, line)
    if table.witness:
        tell_roots(table, shape, roots, a, line)
    return shape


cdef inline int solve_roughly(
    Piece* roots, Table* table, int a, int first, int second, const Line* line
) except -1:
    cdef double d = (line.a * line.a + line.b * line.b) - line.c * line.c
    # d inherits (2 size + error) error, and its roundings add 3u size² <= size error.
    cdef double d_error = (3.01 * line.size + line.error) * line.error + 1e-280
    table.asked[ROOTS] += 1
    if d < -d_error:  # so c² > error², and c has the right sign
        return POSITIVE if line.c > 0 else NEGATIVE
    if d > d_error and try_roots(roots, first, second, line, d, d_error, 1e-10):
        return CROSSES
    return solve_finely(roots, table, a, first, second)


cdef int solve_finely(Piece* roots, Table* table, int a, int first, int second) except -1:
    """d is the product of the three p between the three rings, and in that form nothing cancels."""
    cdef Row b, c, between
    cdef Line line
    if second != NOTHING and second & AXIS:
        return solve_exactly(roots, table, a, first, second)
    set_fine_row(&b, table, a, first)
    set_fine_row(&c, table, a, second)
    if first == NOTHING or second == NOTHING:
        set_row(&between, table, a, NOTHING)
    else:
        set_fine_row(&between, table, first >> 2, second ^ (first & ELLIPSE))
    set_line(&line, &b, &c)
    cdef double d = b.p * c.p * between.p
    cdef double share = b.p_error / fabs(b.p) + c.p_error / fabs(c.p) + between.p_error / fabs(between.p)
    if share < 1e-3 and fabs(d) > 1e-280:  # then 1.01 covers the products of the relative errors
        if d < 0 and fabs(line.c) > line.error:
            return POSITIVE if line.c > 0 else NEGATIVE
        if d > 0 and try_roots(roots, first, second, &line, d, (1.01 * share + 2 * ROUNDOFF) * d, 1e-8):
            return CROSSES
    return solve_exactly(roots, table, a, first, second)


cdef inline bint clears_seam(const Piece* root, double error) noexcept:
    return fabs(root.uy) > error or root.ux < 0


cdef int solve_exactly(Piece* roots, Table* table, int a, int first, int second) except -1:
    cdef const ExactLine* line = exact_line(table, a, first, second, NULL)
    cdef int d_sign, c_sign, i
    if line != NULL and (line.d.sign < 0 or round_roots(roots, line)):
        d_sign, c_sign = line.d.sign, line.c.sign
    else:
        d_sign, c_sign, found = python(table, ROOTS).roots(a, first, second)
        for i, (x, y, is_lower) in enumerate(found):
            roots[i].ux, roots[i].uy, roots[i].angle = x, y, angle_of(x, y, is_lower)
    # a, b, c and s are within 3u, which moves the two factors by 6u and 6u. Then 20u as in `try_roots`.
    name_roots(roots, first, second, 4e-15)
    if d_sign > 0:
        return CROSSES
    return (POSITIVE if c_sign > 0 else NEGATIVE) + (TOUCHES if d_sign == 0 else 0)


cdef bint round_roots(Piece* roots, const ExactLine* line) noexcept:
    """Returns whether it succeeded."""
    cdef Integer term
    cdef int unit = -32 * max(line.a.size, line.b.size), i, height  # n is then between 2^-32 and 2
    cdef double a = integer_ball(&line.a, unit).mid, b = integer_ball(&line.b, unit).mid
    cdef double c = integer_ball(&line.c, unit).mid, d = integer_ball(&line.d, 2 * unit).mid
    set_roots(roots, a, b, c, sqrt(d), 1 / (a * a + b * b))
    for i in range(2):
        height = -1 if roots[i].uy < 0 else 1
        if not clears_seam(roots + i, 4e-15):
            integer_mul(&term, &line.b, &line.c)
            height = surd_sign(&term, 1 - 2 * i, &line.a, &line.d)
            if height == UNCERTAIN:
                return False
            height = -height
        roots[i].angle = angle_of(roots[i].ux, roots[i].uy, height < 0)
    return True


cdef int find_roots(Piece* roots, Table* table, int a, int first, int second) except -1:
    cdef Line line
    set_line_between(&line, table, a, first, second)
    return solve(roots, table, a, &line)


cdef inline int order(Table* table, int a, const Piece* one, const Piece* two) except -2:
    """The sign of the first piece's angle less the second's."""
    cdef double gap = one.angle - two.angle, error = <double>one.error + <double>two.error
    table.asked[ORDER] += 1
    cdef int sign = 1 if gap > error else -1 if gap < -error else close_order(table, a, one, two)
    if table.witness:
        tell_order(table, sign, a, one, two)
    return sign


cdef int close_order(Table* table, int a, const Piece* one, const Piece* two) except -2:
    cdef int sign = UNCERTAIN
    if one.first == two.first and one.second == two.second:
        return 0
    if one.first == one.second:
        return -1 if one.angle == 0 else 1
    if two.first == two.second:
        return 1 if two.angle == 0 else -1
    cdef const ExactLine* left = exact_line(table, a, one.first, one.second, NULL)
    cdef const ExactLine* right = exact_line(table, a, two.first, two.second, left)
    if left != NULL and right != NULL:
        sign = exact_order(left, right)
    if sign == UNCERTAIN:
        sign = python(table, ORDER).order(a, one.first, one.second, two.first, two.second)
    return sign


cdef inline int power_sign(Table* table, int a, int label) except -2:
    cdef Row row
    set_row(&row, table, a, label)
    cdef int sign = certain_sign(row.p, row.p_error)
    table.asked[POWER] += 1
    if sign == UNCERTAIN:
        set_fine_row(&row, table, a, label)
        sign = certain_sign(row.p, row.p_error)
    if sign == UNCERTAIN:
        sign = exact_power_sign(table, a, label)
    if sign == UNCERTAIN:
        sign = python(table, POWER).power_sign(a, label)
    elif table.witness:
        tell_power_sign(table, sign, a, label)
    return sign
