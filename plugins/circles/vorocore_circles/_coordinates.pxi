# Vertices and bisectors in doubles, with a checked relative error. Where that cannot be had, the first
# number is NaN and the caller turns to rationals.

cdef struct Tritangent:  # as in _exact.py, for rows scaled to about 1
    Ball big_a
    Ball big_b
    Ball big_c
    Ball big_d
    Ball z


cdef struct BallRow:
    Ball p
    Ball x
    Ball y
    Ball w


cdef inline bint is_accurate(double error, double size) noexcept nogil:
    return error < 1e-12 * fabs(size)


cdef inline Ball minor(Ball a, Ball b, Ball c, Ball d) noexcept nogil:
    return ball_sub(ball_mul(a, b), ball_mul(c, d))


cdef inline BallRow ball_row(const Circle* a, const Circle* b, double scale) noexcept nogil:
    cdef BallRow row
    row.x = rounded_ball((b.x - a.x) * scale, 0)
    row.y = rounded_ball((b.y - a.y) * scale, 0)
    row.w = rounded_ball((b.r - a.r) * scale, 0)
    row.p = ball_add(ball_mul(row.x, row.x), minor(row.y, row.y, row.w, row.w))
    return row


cdef Tritangent rounded_tritangent(
    const Circle* a, const Circle* b, const Circle* c, double scale
) noexcept nogil:
    cdef BallRow rb = ball_row(a, b, scale), rc = ball_row(a, c, scale)
    cdef Tritangent parts
    parts.big_a = minor(rb.p, rc.x, rc.p, rb.x)
    parts.big_b = minor(rb.p, rc.y, rc.p, rb.y)
    parts.big_c = minor(rb.p, rc.w, rc.p, rb.w)
    parts.big_d = ball_mul(ball_mul(rb.p, rc.p), ball_row(b, c, scale).p)
    cdef Ball j = minor(rb.x, rc.y, rc.x, rb.y)
    parts.z = ball_sub(
        minor(j, ball_sqrt(parts.big_d), parts.big_a, minor(rb.x, rc.w, rc.x, rb.w)),
        ball_mul(parts.big_b, minor(rb.y, rc.w, rc.y, rb.w)),
    )
    return parts


cdef Tritangent exact_tritangent(
    const Circle* a, const Circle* b, const Circle* c, int exponent
) noexcept nogil:
    """The same without cancellation, for rows scaled by 2^-exponent."""
    cdef IntegerRows m
    cdef Integer big_a, big_b, big_c, big_d, j, h, first, second, conjugates
    cdef Tritangent parts
    cdef int unit = set_rows(&m, a, b, c, NULL)
    set_row(&m.q, b, c, unit)
    unit -= exponent
    set_products(&big_a, &m.b.p, &m.c.x, -1, &m.c.p, &m.b.x)
    set_products(&big_b, &m.b.p, &m.c.y, -1, &m.c.p, &m.b.y)
    set_products(&big_c, &m.b.p, &m.c.w, -1, &m.c.p, &m.b.w)
    integer_mul(&first, &m.b.p, &m.c.p)
    integer_mul(&big_d, &first, &m.q.p)
    set_products(&j, &m.b.x, &m.c.y, -1, &m.c.x, &m.b.y)
    set_products(&first, &m.b.x, &m.c.w, -1, &m.c.x, &m.b.w)
    set_products(&second, &m.b.y, &m.c.w, -1, &m.c.y, &m.b.w)
    set_products(&h, &big_a, &first, 1, &big_b, &second)
    parts.big_a = integer_ball(&big_a, 3 * unit)
    parts.big_b = integer_ball(&big_b, 3 * unit)
    parts.big_c = integer_ball(&big_c, 3 * unit)
    parts.big_d = integer_ball(&big_d, 6 * unit)
    cdef Ball leading = ball_mul(integer_ball(&j, 2 * unit), ball_sqrt(parts.big_d))
    if j.sign * h.sign <= 0:
        parts.z = ball_sub(leading, integer_ball(&h, 5 * unit))
    else:
        integer_mul(&first, &j, &j)
        set_products(&conjugates, &first, &big_d, -1, &h, &h)
        leading = ball_add(leading, integer_ball(&h, 5 * unit))
        parts.z = ball_div(integer_ball(&conjugates, 10 * unit), leading)
    return parts


cdef bint solve(Tritangent parts, double* offset) noexcept nogil:
    """Write the vertex's offset and distance from a's centre, and return whether they are accurate."""
    cdef Ball root = ball_sqrt(parts.big_d)
    cdef Ball x = minor(parts.big_b, root, parts.big_a, parts.big_c)
    cdef Ball y = ball_add(ball_mul(parts.big_a, root), ball_mul(parts.big_b, parts.big_c))
    cdef Ball length = ball_add(ball_mul(parts.big_a, parts.big_a), ball_mul(parts.big_b, parts.big_b))
    offset[0] = x.mid / (2 * parts.z.mid)
    offset[1] = -y.mid / (2 * parts.z.mid)
    offset[2] = length.mid / (2 * parts.z.mid)
    return is_accurate(x.radius + y.radius + length.radius, length.mid) and is_accurate(
        parts.z.radius, parts.z.mid
    )


cdef inline int exponent_of(double size) noexcept nogil:
    cdef int exponent
    split_double(size, &exponent)
    return max(-1000, min(1000, exponent + 52))


cdef void find_vertex(
    const Circle* a, const Circle* b, const Circle* c, double x0, double y0, double* result
) noexcept nogil:
    # The smallest circle's centre is the nearest, and choosing by value makes the result canonical.
    if outranks(a, b) and outranks(c, b):
        a, b, c = b, c, a
    elif outranks(a, c):
        a, b, c = c, a, b
    cdef int exponent = exponent_of(fabs(b.x - a.x) + fabs(b.y - a.y) + fabs(c.x - a.x) + fabs(c.y - a.y))
    cdef double unit = ldexp(1, exponent)
    cdef bint is_solved = solve(rounded_tritangent(a, b, c, 1 / unit), result)
    if is_solved or solve(exact_tritangent(a, b, c, exponent), result):
        result[0] = (a.x - x0) + unit * result[0]
        result[1] = (a.y - y0) + unit * result[1]
        result[2] = unit * result[2] - a.r
    else:
        result[0] = NAN


cdef void find_hyperbola(
    const Circle* a, const Circle* b, double x0, double y0, double* result
) noexcept nogil:
    """The middle, the axis and the two semi-axes, as _hyperbolas.py describes them."""
    cdef double unit = ldexp(1, exponent_of(fabs(b.x - a.x) + fabs(b.y - a.y)))
    cdef BallRow row = ball_row(a, b, 1 / unit)
    cdef double length = sqrt(row.x.mid * row.x.mid + row.y.mid * row.y.mid)
    result[0] = ((a.x - x0) + (b.x - x0)) / 2 if is_accurate(row.p.radius, row.p.mid) else NAN
    result[1] = ((a.y - y0) + (b.y - y0)) / 2
    result[2] = row.x.mid / length
    result[3] = row.y.mid / length
    result[4] = (a.r - b.r) / 2
    result[5] = unit * sqrt(fabs(row.p.mid)) / 2
