# How two ellipses lie to each other, and their outer common tangents. See _exact/pairs.py.

cdef enum:
    PROPER = 0
    CONTAINS = 1
    INSIDE = 2
    EQUAL = 3
    CROSSES = 4

cdef struct Conic:  # the symmetric matrix of xx x² + 2 xy x y + yy y² + 2 x x + 2 y y + one
    Ball xx
    Ball xy
    Ball yy
    Ball x
    Ball y
    Ball one

cdef struct Bitangent:
    Vector normal
    double error  # bounds its distance from the true unit normal


cdef inline Ball dot(Ball a, Ball b, Ball c, Ball d) noexcept nogil:
    return ball_add(ball_mul(a, b), ball_mul(c, d))


cdef inline Ball cross(Ball a, Ball b, Ball c, Ball d) noexcept nogil:
    return ball_sub(ball_mul(a, b), ball_mul(c, d))


cdef inline Ball times(double factor, Ball a) noexcept nogil:
    return ball_mul(ball(factor, 0), a)


cdef Conic conic_in_frame(const Site* site, const Site* frame) noexcept nogil:
    """|G z + g|² − 1, which is negative inside the site, where z makes `frame` the unit circle."""
    cdef Ball cos = ball(site.cos, NOISE / 6), sin = ball(site.sin, NOISE / 6)
    cdef Ball frame_cos = ball(frame.cos, NOISE / 6), frame_sin = ball(frame.sin, NOISE / 6)
    cdef Ball per_a = ball_div(ball(1, 0), ball(site.a, site.slack))
    cdef Ball per_b = ball_div(ball(1, 0), ball(site.b, site.slack))
    cdef Ball a = ball(frame.a, frame.slack), b = ball(frame.b, frame.slack)
    cdef Ball x = ball_sub(ball(frame.x, frame.slack), ball(site.x, site.slack))
    cdef Ball y = ball_sub(ball(frame.y, frame.slack), ball(site.y, site.slack))
    cdef Ball along = dot(cos, frame_cos, sin, frame_sin), across = cross(cos, frame_sin, sin, frame_cos)
    cdef Ball g11 = ball_mul(ball_mul(a, per_a), along), g12 = times(-1, ball_mul(ball_mul(b, per_a), across))
    cdef Ball g21 = ball_mul(ball_mul(a, per_b), across), g22 = ball_mul(ball_mul(b, per_b), along)
    cdef Ball g1 = ball_mul(dot(cos, x, sin, y), per_a), g2 = ball_mul(cross(cos, y, sin, x), per_b)
    cdef Conic result
    result.xx, result.yy = dot(g11, g11, g21, g21), dot(g12, g12, g22, g22)
    result.xy = dot(g11, g12, g21, g22)
    result.x, result.y = dot(g11, g1, g21, g2), dot(g12, g1, g22, g2)
    result.one = ball_sub(dot(g1, g1, g2, g2), ball(1, 0))
    return result


cdef inline Conic less_circle(Conic conic, double weight) noexcept nogil:
    """The member of the pencil that is the conic less `weight` times x² + y² − 1."""
    conic.xx, conic.yy = ball_sub(conic.xx, ball(weight, 0)), ball_sub(conic.yy, ball(weight, 0))
    conic.one = ball_add(conic.one, ball(weight, 0))
    return conic


cdef inline Ball minor(const Conic* m) noexcept nogil:
    return cross(m.xx, m.yy, m.xy, m.xy)


cdef Ball determinant(const Conic* m) noexcept nogil:
    cdef Ball sides = dot(m.x, cross(m.xy, m.y, m.yy, m.x), m.y, cross(m.xy, m.x, m.xx, m.y))
    return ball_add(ball_mul(minor(m), m.one), sides)


cdef int pencil_relation(const Site* a, const Site* b) noexcept nogil:
    """From the cubic det(B − μ A) of the two conics, all in ball arithmetic.

    With one real root they cross twice. With three, they cross four times, unless the members between two
    roots are definite (Finsler's lemma); such a member shows which one lies in which, or that they are apart.
    """
    cdef Conic conic = conic_in_frame(b, a), m
    cdef double centre = (conic.xx.mid + conic.yy.mid - conic.one.mid) / 3, weight
    m = less_circle(conic, centre)  # so that the roots of nearly equal ellipses do not cancel
    cdef Ball trace = ball_add(m.xx, m.yy), p2 = ball_sub(m.one, trace), p0 = determinant(&m)
    cdef Ball p1 = ball_add(ball_sub(minor(&m), ball_mul(trace, m.one)), dot(m.x, m.x, m.y, m.y))
    cdef Ball discriminant = ball_sub(
        ball_mul(p2, dot(times(18, p1), p0, p2, cross(p1, p1, times(4, p2), p0))),
        dot(times(4, p1), ball_mul(p1, p1), times(27, p0), p0),
    )
    if ball_sign(discriminant) == -1:
        return PROPER
    cdef int side, corner, whole, indefinite = 0
    for side in range(-1, 2, 2):  # the cubic's two turning points
        weight = centre + side * sqrt(max(-p1.mid / 3, 0.0))
        m = less_circle(conic, weight)
        corner, whole = ball_sign(minor(&m)), ball_sign(determinant(&m))
        if corner == 1 and whole != UNCERTAIN and ball_sign(m.xx) == whole:
            return INSIDE if whole < 0 else CONTAINS if weight > 0 else PROPER
        indefinite += whole == -side and (corner == -1 or ball_sign(m.xx) == side)
    return CROSSES if indefinite == 2 else UNCERTAIN


cdef inline bint may_overlap(const Site* a, const Site* b) noexcept nogil:
    """False only if their outer circles are provably apart; the distance errs by 3u of itself."""
    return not (a.a + b.a + a.slack + b.slack) * (1 + NOISE) < norm(b.x - a.x, b.y - a.y) < INFINITY


cdef int point_relation(const Site* site, const Site* point, int if_inside) noexcept nogil:
    cdef Measure bounds = measure(site, point, vector(0, 0))
    if bounds.low > point.slack:
        return PROPER
    return if_inside if bounds.high < -point.slack else UNCERTAIN


cdef int relation(const Site* a, const Site* b) noexcept nogil:
    if are_congruent_and_parallel(a, b):
        return EQUAL if a.x == b.x and a.y == b.y else PROPER
    cdef double x = b.x - a.x, y = b.y - a.y, distance = norm(x, y)
    cdef Vector u = vector(x / distance, y / distance)
    # A line parts them. The sum has the terms of a gap, and so its error.
    if distance > 1e-100 and x * u.x + y * u.y - (half_width(a, u) + half_width(b, u)) > gap_error(a, b):
        return PROPER
    if b.a == 0:
        return point_relation(a, b, CONTAINS)
    if a.a == 0:
        return point_relation(b, a, INSIDE)
    if a.a <= b.a:  # in the frame of a far larger site, the conic's coefficients would cancel
        return pencil_relation(a, b)
    cdef int converse = pencil_relation(b, a)
    return CONTAINS if converse == INSIDE else INSIDE if converse == CONTAINS else converse


cdef bint find_beyond(const Site* a, const Site* b, Vector* u) noexcept nogil:
    """Find a direction, of length 1 within 4u, in which a provably reaches farther than b."""
    cdef double distance = norm(a.x - b.x, a.y - b.y), error = gap_error(a, b)
    if distance > 1e-100:
        u[0] = vector((a.x - b.x) / distance, (a.y - b.y) / distance)
        if gap(b, a, u[0]) > error:
            return True
    # Beside a needle or a far larger site, only directions close to its normal will do.
    cdef Vector normal = measure(b, a, vector(0, 0)).normal
    u[0] = vector(normal.x / norm(normal.x, normal.y), normal.y / norm(normal.x, normal.y))
    if gap(b, a, u[0]) > error:
        return True
    cdef double peaks[2 * GAP_SAMPLES]
    cdef int i
    for i in range(gap_extremes(b, a, peaks)):
        u[0] = direction(peaks[i])
        if gap(b, a, u[0]) > error:
            return True
    return False


cdef int gap_extremes(const Site* a, const Site* b, double* angles) noexcept nogil:
    """About the angles at which the gap turns round, and their number."""
    cdef double step = 2 * M_PI / GAP_SAMPLES, low, high
    cdef bint rises = gap_slope(a, b, direction(0.1)) > 0
    cdef int i, count = 0
    for i in range(GAP_SAMPLES):
        low, high = 0.1 + i * step, 0.1 + (i + 1) * step
        if (gap_slope(a, b, direction(high)) > 0) == rises:
            continue
        for _ in range(24):
            if (gap_slope(a, b, direction((low + high) / 2)) > 0) == rises:
                low = (low + high) / 2
            else:
                high = (low + high) / 2
        angles[count], rises = low, not rises
        count += 1
    return count


cdef bint find_bitangent(const Site* a, const Site* b, Bitangent* result) noexcept nogil:
    """The normal at the far end of the bisector, to the left of a → b."""
    cdef Vector u, v
    if not (find_beyond(b, a, &u) and find_beyond(a, b, &v)):
        return False
    cdef double low = atan2(u.y, u.x), high = atan2(v.y, v.x), angle, value, slope = 0, step = 0
    if high < low:
        high += 2 * M_PI
    angle = (low + high) / 2
    for _ in range(100):
        u = direction(angle)
        value, slope = gap(a, b, u), gap_slope(a, b, u)
        step = -value / slope
        if slope < 0 and fabs(step) < 1e-9:
            break
        if value > 0:
            low = angle
        else:
            high = angle
        angle = angle + step if low < angle + step < high else (low + high) / 2
    # A proper pair's gap falls through zero in one place only, so two signs enclose it. The two vectors lie
    # at angles below width + 3u from the stored normal, whose length is within 8u of 1.
    cdef double error = gap_error(a, b), width = 3 * error / fabs(slope) + NOISE
    u = vector(u.x - step * u.y, u.y + step * u.x)
    result.normal, result.error = u, 1.01 * width + NOISE
    return (
        width < 1e-3 and fabs(step) < 1e-9
        and gap(a, b, vector(u.x + width * u.y, u.y - width * u.x)) > error
        and gap(a, b, vector(u.x - width * u.y, u.y + width * u.x)) < -error
    )


cdef int centres_in_half_plane(const Site* a, const Site* b, const Site* q) noexcept nogil:
    """Translates of one ellipse have the hull of their centres. This is exact, in integers."""
    cdef double numbers[6]
    cdef Integer whole[6]
    cdef Integer bx, by, qx, qy, first, second, area
    cdef int i, unit = 2000
    numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5] = a.x, a.y, b.x, b.y, q.x, q.y
    for i in range(6):
        unit = min(unit, lowest_bit(numbers[i]))
    for i in range(6):
        integer_set(&whole[i], numbers[i], unit)
    integer_sub(&bx, &whole[2], &whole[0])
    integer_sub(&by, &whole[3], &whole[1])
    integer_sub(&qx, &whole[4], &whole[0])
    integer_sub(&qy, &whole[5], &whole[1])
    integer_mul(&first, &bx, &qy)
    integer_mul(&second, &by, &qx)
    integer_sub(&area, &first, &second)
    if area.sign != 0:
        return UNCERTAIN if area.sign == UNCERTAIN else area.sign > 0
    if (q.x == a.x and q.y == a.y) or (q.x == b.x and q.y == b.y):
        return UNCERTAIN
    return (a.x < q.x) == (q.x < b.x) if a.x != b.x else (a.y < q.y) == (q.y < b.y)


cdef inline int side_of_bitangent(const Bitangent* line, const Site* a, const Site* q) noexcept nogil:
    cdef double error = gap_error(a, q) + 1.01 * line.error * pair_size(a, q)
    cdef int side = certain_sign(gap(a, q, line.normal), error)
    return side if side == UNCERTAIN else side > 0


cdef int in_half_plane(const Site* a, const Site* b, const Site* q) noexcept nogil:
    """Whether q destroys the vertex (a, b, INFINITE)."""
    cdef Bitangent line
    if are_congruent_and_parallel(a, b) and are_congruent_and_parallel(a, q):
        return centres_in_half_plane(a, b, q)
    line.normal = vector(NAN, NAN)
    cdef int side = side_of_bitangent(&line, a, q) if find_bitangent(a, b, &line) else UNCERTAIN
    return closely_in_half_plane(a, b, q, line.normal) if side == UNCERTAIN else side


cdef inline bint leads_both(
    const Site* site, const Site* b, const Site* c, double x, double y
) noexcept nogil:
    cdef double size = norm(x, y)
    cdef Vector u = vector(x / size, y / size)
    return size > 1e-100 and gap(b, site, u) > gap_error(b, site) and gap(c, site, u) > gap_error(c, site)


cdef inline bint sticks_out(const Site* site, const Site* b, const Site* c) noexcept nogil:
    """Whether a quick try proves that the site reaches out of the convex hull of the other two."""
    cdef double bx = site.x - b.x, by = site.y - b.y, cx = site.x - c.x, cy = site.y - c.y
    cdef double to_b = norm(bx, by), to_c = norm(cx, cy), side = copysign(1, bx * cy - by * cx)
    return (
        leads_both(site, b, c, bx * to_c + cx * to_b, by * to_c + cy * to_b)
        or leads_both(site, b, c, side * (cy - by), side * (bx - cx))
    )
