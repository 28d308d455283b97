# Bisectors as conic arcs. Nothing here decides the graph.
#
# A point of the bisector of a and b is named by the angle of the normal of a on which it lies. Going
# anticlockwise, a is on the left. Where the bisector crosses a's medial axis it skips some angles.

cdef enum:
    ARC_WIDTH = 8  # the stretch, start, end, bulge and weight
    MOST_ARCS = 1024  # of one stretch; only rounding noise asks for more, and then the tolerance gives way

cdef struct Station:
    double angle
    Vector point
    Vector tangent  # its length is the rate at which the two distances part across the bisector
    double distance

cdef struct Tracer:
    const Site* a
    const Site* b
    double head_start  # of b
    Vector shift  # from the window's origin to a's centre
    Vector centre  # of the window, from a's centre
    double half_side
    double tolerance
    double noise
    double stretch
    int budget
    Rows arcs


cdef inline Station station_at(const Tracer* tracer, double angle, Vector p) noexcept nogil:
    cdef Station result
    cdef Measure bounds = measure(tracer.b, tracer.a, p)
    cdef Vector u = direction(angle)
    result.angle, result.point, result.distance = angle, p, middle(bounds)
    result.tangent = vector(bounds.normal.y - u.y, u.x - bounds.normal.x)
    return result


cdef Station station(const Tracer* tracer, double angle, double farthest) noexcept nogil:
    """It stops at `farthest` from the medial axis, which may be infinite."""
    cdef Vector u = direction(angle)
    cdef Disc disc = disc_at(tracer.a, tracer.a, cosine_facing(tracer.a, u))
    cdef double step = min(taken_at(shrunk(disc, tracer.head_start), u, tracer.b, tracer.a), farthest)
    cdef Station result = station_at(tracer, angle, vector(disc.x + step * u.x, disc.y + step * u.y))
    result.distance = step - disc.radius
    return result


cdef void emit(Tracer* tracer, Vector start, Vector end, Vector bulge, double weight) noexcept nogil:
    cdef double row[ARC_WIDTH]
    row[0], row[1], row[2] = tracer.stretch, start.x + tracer.shift.x, start.y + tracer.shift.y
    row[3], row[4] = end.x + tracer.shift.x, end.y + tracer.shift.y
    row[5], row[6], row[7] = bulge.x, bulge.y, weight
    append(&tracer.arcs, row, ARC_WIDTH)
    tracer.budget -= 1
    if tracer.budget == 0:
        tracer.tolerance, tracer.budget = 4 * tracer.tolerance, MOST_ARCS // 16


cdef bint fits(const Tracer* tracer, Vector start, Vector end, Vector bulge, double weight) noexcept nogil:
    """Whether three points of an arc are well within the tolerance."""
    cdef Measure first, second
    cdef Vector p
    cdef double s, along, out
    cdef int i
    for i in range(3):
        s = 0.6 if i == 0 else -0.6 if i == 1 else 0.1
        out = weight * (1 - s * s)
        along, out = s / (1 + s * s + out), out / (1 + s * s + out)
        p.x = (start.x + end.x) / 2 + along * (end.x - start.x) + out * bulge.x
        p.y = (start.y + end.y) / 2 + along * (end.y - start.y) + out * bulge.y
        first, second = measure(tracer.a, tracer.a, p), measure(tracer.b, tracer.a, p)
        if fabs(middle(first) - middle(second) + tracer.head_start) > (
            tracer.tolerance / 2 * apart(first.normal, second.normal) + noise_at(tracer, p)
        ):
            return False
    return True


cdef inline double noise_at(const Tracer* tracer, Vector p) noexcept nogil:
    return tracer.noise + NOISE / 2 * (fabs(p.x) + fabs(p.y))


cdef bint emit_if_close(Tracer* tracer, Station start, Station half, Station end) noexcept nogil:
    """Try the chord, and then the conic that has both tangents and passes through the third station."""
    cdef Vector p = start.point, m = half.point, q = end.point, chord = vector(q.x - p.x, q.y - p.y), top
    cdef double size = norm(chord.x, chord.y), parting = norm(half.tangent.x, half.tangent.y), weight
    cdef double allowed = tracer.tolerance / 2 + tracer.noise / parting + noise_at(tracer, m)
    if fabs(turn(p, q, m)) <= allowed * size and max(apart(p, m), apart(m, q)) <= size + allowed:
        if fits(tracer, p, q, vector(0, 0), 1):
            emit(tracer, p, q, vector(0, 0), 1)
            return True
    cdef Station outer = start if start.distance > end.distance else end
    if noise_at(tracer, outer.point) > 4 * allowed * norm(outer.tangent.x, outer.tangent.y):
        return False  # so far out, stations are good but tangents and distances are not
    cdef double along = (chord.x * end.tangent.y - chord.y * end.tangent.x) / (
        start.tangent.x * end.tangent.y - start.tangent.y * end.tangent.x
    )
    top = vector(p.x + along * start.tangent.x, p.y + along * start.tangent.y)
    cdef double whole = turn(p, top, q), first = turn(m, top, q) / whole, last = turn(p, top, m) / whole
    cdef Vector bulge = vector(top.x - (p.x + q.x) / 2, top.y - (p.y + q.y) / 2)
    weight = (1 - first - last) / (2 * sqrt(first * last))
    cdef bint is_gentle = first > 0 and 0.5 < weight < 2 and norm(bulge.x, bulge.y) < size / 2
    if is_gentle and fits(tracer, p, q, bulge, weight):
        emit(tracer, p, q, bulge, weight)
        return True
    return False


cdef void trace_between(Tracer* tracer, Station start, Station end) noexcept nogil:
    cdef Station half = station(tracer, (start.angle + end.angle) / 2, INFINITY)
    cdef double size = apart(start.point, half.point) + apart(half.point, end.point)
    cdef double outside = max(fabs(half.point.x - tracer.centre.x), fabs(half.point.y - tracer.centre.y))
    if not (
        start.angle < half.angle < end.angle
        and tracer.tolerance / 4 < size < INFINITY and outside - tracer.half_side < 4 * size
    ):
        emit(tracer, start.point, end.point, vector(0, 0), 1)
    elif not emit_if_close(tracer, start, half, end):
        trace_between(tracer, start, half)
        trace_between(tracer, half, end)


cdef bint is_covered(const Tracer* tracer, double angle) noexcept nogil:
    cdef Vector u = direction(angle)
    cdef Disc disc = disc_at(tracer.a, tracer.a, cosine_facing(tracer.a, u))
    return taken_at(shrunk(disc, tracer.head_start), u, tracer.b, tracer.a) == 0


cdef void trace_across_axis(Tracer* tracer, Station start, Station end) noexcept nogil:
    """Split the stretch where it skips an end of the medial axis, round which the angles are symmetric."""
    cdef double axis = atan2(tracer.a.sin, tracer.a.cos), free, covered
    cdef Station corner
    axis += M_PI * ceil((start.angle - axis) / M_PI)
    while axis < end.angle and tracer.a.reach > 0:
        if is_covered(tracer, axis):
            free, covered = max(start.angle, 2 * axis - end.angle), axis
            for _ in range(56):
                if is_covered(tracer, (free + covered) / 2):
                    covered = (free + covered) / 2
                else:
                    free = (free + covered) / 2
            corner = station(tracer, covered, 0)
            trace_between(tracer, start, corner)
            start = station_at(tracer, 2 * axis - covered, corner.point)
        axis += M_PI
    trace_between(tracer, start, end)


cdef Station cut_off(const Tracer* tracer, double inner, double outer, double level) noexcept nogil:
    """A station between two angles whose distance is from one to two times the level."""
    cdef Station found
    for _ in range(60):
        found = station(tracer, (inner + outer) / 2, INFINITY)
        if level < found.distance <= 2 * level:
            return found
        if found.distance <= level:
            inner = found.angle
        else:
            outer = found.angle
    cdef Vector u = direction(inner)  # the edge runs along this normal, as far as doubles can tell
    cdef Disc disc = disc_at(tracer.a, tracer.a, cosine_facing(tracer.a, u))
    return station_at(tracer, inner, vector(disc.x + 2 * level * u.x, disc.y + 2 * level * u.y))


cdef double angle_below(const Tracer* tracer, Station start, Station end, double level) noexcept nogil:
    """Where the distance is at most the level, or NaN. Along a bisector it falls and then rises."""
    cdef double low = start.angle, high = end.angle
    cdef Station found
    if start.distance <= level or end.distance <= level:
        return low if start.distance <= level else high
    for _ in range(60 if low < high else 0):
        found = station(tracer, (low + high) / 2, INFINITY)
        if found.distance <= level:
            return found.angle
        if found.distance == INFINITY:  # a whole bisector has a near part, even if rounding hides it
            return found.angle if isnan(start.point.x) and isnan(end.point.x) else NAN
        if found.tangent.x * cos(found.angle) + found.tangent.y * sin(found.angle) > 0:
            high = found.angle
        else:
            low = found.angle
    return NAN


cdef void trace(Tracer* tracer, Station start, Station end, double relative_tolerance) noexcept nogil:
    """Trace what may be in the window. An end that is NaN lies at infinity."""
    cdef double level = norm(tracer.centre.x, tracer.centre.y) + 1.5 * tracer.half_side + tracer.a.a, inner
    cdef bint far_start = not start.distance <= 2 * level, far_end = not end.distance <= 2 * level
    if far_start or far_end:
        inner = angle_below(tracer, start, end, level)
        if isnan(inner):
            return
        if far_start:
            start = cut_off(tracer, inner, start.angle, level)
        if far_end:
            end = cut_off(tracer, inner, end.angle, level)
    cdef Vector half = station(tracer, (start.angle + end.angle) / 2, level).point
    cdef double size = min(apart(start.point, half) + apart(half, end.point), tracer.half_side)
    tracer.noise = NOISE / 2 * pair_size(tracer.a, tracer.b)
    cdef double finest = tracer.noise + NOISE / 4 * (fabs(tracer.shift.x) + fabs(tracer.shift.y))
    tracer.tolerance = max(min(tracer.tolerance, relative_tolerance * size), finest)
    tracer.budget = MOST_ARCS
    trace_across_axis(tracer, start, end)
