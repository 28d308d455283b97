# The vertex of three circles by the formula of `_exact.vertex`: in doubles if its error is estimated to
# be under 1e-12 of its distance from the centres, or else in pairs of doubles. Rows are scaled to about 1.

cdef int[3] NEXT = [1, 2, 0]

cdef struct Pair:  # the unrounded sum of two doubles
    double high
    double low


cdef inline Pair pair_of_sum(double a, double b) noexcept nogil:
    cdef Pair result
    result.high = a + b
    cdef double share = result.high - a
    result.low = (a - (result.high - share)) + (b - share)
    return result


cdef inline Pair combined(Pair a, double sign, Pair b) noexcept nogil:
    cdef Pair leading = pair_of_sum(a.high, sign * b.high)
    return pair_of_sum(leading.high, leading.low + (a.low + sign * b.low))


cdef inline Pair times(Pair a, Pair b) noexcept nogil:
    cdef Pair result
    result.high = a.high * b.high
    result.low = fma(a.high, b.high, -result.high) + (a.high * b.low + a.low * b.high)
    return result


cdef inline Pair minor(Pair a, Pair b, Pair c, Pair d) noexcept nogil:
    return combined(times(a, b), -1, times(c, d))


cdef struct Row:
    double p
    double x
    double y
    double w
    double size  # |x| + |y| + |w|
    double doubt


cdef struct PairRow:
    Pair p
    Pair x
    Pair y
    Pair w


cdef inline Row row_of(const Circle* a, const Circle* b, double scale) noexcept nogil:
    cdef Row row
    cdef Numbers step = difference(a, b)
    row.x, row.y, row.w = step.x * scale, step.y * scale, step.r * scale
    row.doubt = (a.doubt + b.doubt) * scale
    row.p = row.x * row.x + row.y * row.y - row.w * row.w
    row.size = fabs(row.x) + fabs(row.y) + fabs(row.w)
    return row


cdef inline Pair pair_difference(double a, double b, double residual, double scale) noexcept nogil:
    cdef Pair leading = pair_of_sum(b, -a)
    return pair_of_sum(leading.high * scale, (leading.low + residual) * scale)


cdef inline PairRow pair_row_of(const Circle* a, const Circle* b, double scale) noexcept nogil:
    cdef PairRow row
    row.x = pair_difference(a.x, b.x, b.residual.x - a.residual.x, scale)
    row.y = pair_difference(a.y, b.y, b.residual.y - a.residual.y, scale)
    row.w = pair_difference(a.r, b.r, b.residual.r - a.residual.r, scale)
    row.p = combined(times(row.x, row.x), 1, minor(row.y, row.y, row.w, row.w))
    return row


cdef inline bint is_accurate(
    double roundoff, const Row* rows, double n, double minors, double z
) noexcept nogil:
    """Whether the first-order error of the offset is small, for rows (b, c, c from b).

    With u the roundoff and L a row's size, p is off by 5u L². So A, B and C together are off by
    e = 8u Lb Lc (Lb + Lc); J, E and F together by 4u Lb Lc; and √D by the share 3u Σ L² / p.
    n = |A| + |B| exceeds |C| and √D, and `minors` is |J| + |E| + |F|. Hence Z is off by
    4u Lb Lc n + minors (e + n share), and as n² ≤ 2N the numerators are off by 4 (e / n + share) of N.
    """
    cdef double product = rows[0].size * rows[1].size, share = 0
    cdef int i
    for i in range(3):
        share += 3 * rows[i].size * rows[i].size / fabs(rows[i].p)
        if rows[i].doubt:
            roundoff = 1.3 * roundoff + rows[i].doubt / rows[i].size
    cdef double error = 8 * product * (rows[0].size + rows[1].size) + n * share
    # The first test keeps all this clear of underflow.
    return z > 1e-200 and roundoff * (4 * product * n * n + error * (minors * n + 4 * z)) < 1e-12 * n * z


cdef inline bint solve(
    const Circle* a, const Circle* b, const Circle* c, double scale, double* offset
) noexcept nogil:
    """Write the vertex's offset and distance from a's centre, and return whether they are accurate."""
    cdef Row[3] rows = [row_of(a, b, scale), row_of(a, c, scale), row_of(b, c, scale)]
    cdef Row first = rows[0], second = rows[1]
    cdef double big_a = first.p * second.x - second.p * first.x
    cdef double big_b = first.p * second.y - second.p * first.y
    cdef double big_c = first.p * second.w - second.p * first.w
    cdef double j = first.x * second.y - second.x * first.y
    cdef double e = first.x * second.w - second.x * first.w
    cdef double f = first.y * second.w - second.y * first.w
    cdef double root = sqrt(first.p * second.p * rows[2].p), z = j * root - (big_a * e + big_b * f)
    if first.w == 0 and second.w == 0:  # without the root, so that grids come out exactly
        offset[0], offset[1], offset[2] = big_b / (2 * j), -big_a / (2 * j), root / (2 * j)
    else:
        offset[0] = (big_b * root - big_a * big_c) / (2 * z)
        offset[1] = -(big_a * root + big_b * big_c) / (2 * z)
        offset[2] = (big_a * big_a + big_b * big_b) / (2 * z)
    return is_accurate(1.2e-16, rows, fabs(big_a) + fabs(big_b), fabs(j) + fabs(e) + fabs(f), z)


cdef bint solve_in_pairs(
    const Circle* a, const Circle* b, const Circle* c, double scale, double* offset
) noexcept nogil:
    cdef Row[3] rows = [row_of(a, b, scale), row_of(a, c, scale), row_of(b, c, scale)]
    cdef PairRow first = pair_row_of(a, b, scale), second = pair_row_of(a, c, scale)
    cdef Pair between = pair_row_of(b, c, scale).p
    cdef Pair big_a = minor(first.p, second.x, second.p, first.x)
    cdef Pair big_b = minor(first.p, second.y, second.p, first.y)
    cdef Pair big_c = minor(first.p, second.w, second.p, first.w)
    cdef Pair j = minor(first.x, second.y, second.x, first.y)
    cdef Pair e = minor(first.x, second.w, second.x, first.w)
    cdef Pair f = minor(first.y, second.w, second.y, first.w)
    cdef Pair big_d = times(times(first.p, second.p), between), root = pair_of_sum(sqrt(big_d.high), 0)
    root.low = combined(big_d, -1, times(root, root)).high / (2 * root.high)  # one step of Newton's
    cdef double z = combined(minor(j, root, big_a, e), -1, times(big_b, f)).high
    offset[0] = minor(big_b, root, big_a, big_c).high / (2 * z)
    offset[1] = -combined(times(big_a, root), 1, times(big_b, big_c)).high / (2 * z)
    offset[2] = (big_a.high * big_a.high + big_b.high * big_b.high) / (2 * z)
    rows[0].p, rows[1].p, rows[2].p = first.p.high, second.p.high, between.high
    return is_accurate(
        1e-30, rows, fabs(big_a.high) + fabs(big_b.high), fabs(j.high) + fabs(e.high) + fabs(f.high), z
    )


cdef inline double power_of_two_below(double value) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    bits &= <uint64_t>0x7ff << 52
    memcpy(&value, &bits, 8)
    return value


cdef inline bint is_smaller(const Circle* a, const Circle* b) noexcept nogil:
    if a.r != b.r:
        return a.r < b.r
    return a.x < b.x if a.x != b.x else a.y < b.y


cdef inline double midway(double a, double b, double residuals, double origin) noexcept nogil:
    cdef Pair total = pair_of_sum(a, b)
    return (total.high / 2 - origin) + (total.low + residuals) / 2


cdef inline void level(const Circle* a, const Circle* b, double x0, double y0, double* result) noexcept nogil:
    """Put a vertex exactly on the bisector of two of its circles, if that is parallel to an axis."""
    if a.r == b.r and a.residual.r == b.residual.r:
        if a.y == b.y and a.residual.y == b.residual.y:
            result[0] = midway(a.x, b.x, a.residual.x + b.residual.x, x0)
        elif a.x == b.x and a.residual.x == b.residual.x:
            result[1] = midway(a.y, b.y, a.residual.y + b.residual.y, y0)


cdef inline void find_vertex(const Circle* circles, double x0, double y0, double* result) noexcept nogil:
    # The smallest circle's centre is the nearest, and choosing by value makes the result canonical.
    cdef int least = is_smaller(circles + 1, circles)
    least += (2 - least) * is_smaller(circles + 2, circles + least)
    cdef const Circle* a = circles + least
    cdef const Circle* b = circles + NEXT[least]
    cdef const Circle* c = circles + NEXT[NEXT[least]]
    cdef double unit = power_of_two_below(
        fabs(b.x - a.x) + fabs(b.y - a.y) + fabs(c.x - a.x) + fabs(c.y - a.y)
    )
    if solve(a, b, c, 1 / unit, result) or solve_in_pairs(a, b, c, 1 / unit, result):
        result[0] = (a.x - x0) + (a.residual.x + unit * result[0])
        result[1] = (a.y - y0) + (a.residual.y + unit * result[1])
        result[2] = unit * result[2] - a.r
        level(a, b, x0, y0, result)
        level(b, c, x0, y0, result)
        level(c, a, x0, y0, result)
    else:
        result[0] = NAN
