# The walk to the ring that is nearest to a point.

cdef struct Cell:
    Side sides[2]
    long long seen  # the last change that looked at it, and the last that altered it
    long long altered
    bint is_visible

cdef struct Probe:
    double x
    double y
    double slack  # bounds the sum of both errors
    PyObject* exact  # the point if doubles do not hold it, else NULL
    int site  # if that is not NOTHING: the point lies on this ring, at its `attempt`
    int attempt

cdef struct Reach:
    double x  # of the probe, from the centre
    double y
    double gap  # the signed distance
    double error  # bounds that of the gap, and the sum of those of x and y

cdef struct Bearing:
    double angle
    double error


cdef inline (long long, long long, long long) triple(int attempt) noexcept:
    """Pythagorean, for directions that all differ and that no ordinary input shares."""
    cdef long long m = 1009 + attempt, n = 337
    return m * m - n * n, 2 * m * n, m * m + n * n


cdef Probe probe_on(const Table* table, int site, int attempt) noexcept:
    cdef const Ring* ring = table.rings + site
    cosine, sine, norm = triple(attempt)
    cdef double x = ring.x + ring.r * (<double>cosine / norm), y = ring.y + ring.r * (<double>sine / norm)
    # Each offset is rounded at most four times and each sum once. The radius's error counts twice.
    cdef double slack = ROUNDOFF * (fabs(x) + fabs(y) + 8 * ring.r) + 2 * ring.slack
    return Probe(x, y, slack, NULL, site, attempt)


cdef object exact_point(const Table* table, const Probe* probe):
    if probe.site != NOTHING:
        cosine, sine, norm = triple(probe.attempt)
        return (<object>table.exact).point_on(probe.site, cosine, sine, norm)
    return (probe.x, probe.y) if probe.exact == NULL else <object>probe.exact


cdef inline Reach reach_of(const Table* table, int site, const Probe* probe) noexcept:
    cdef const Ring* ring = table.rings + site
    cdef double x = probe.x - ring.x, y = probe.y - ring.y, t = sqrt(x * x + y * y)
    # Rounding moves t by at most 3u t, and the gap by u (t + r) more. Another u (t + r) covers the
    # comparisons, and 1e-150 exceeds the root of what underflow can lose. Nothing overflows.
    return Reach(x, y, t - ring.r, 5 * ROUNDOFF * (t + ring.r) + 1.01 * (ring.slack + probe.slack) + 1e-150)


cdef inline Bearing bearing_of(const Reach* reach) noexcept:
    # The true angle is off by at most asin(error / t), and t is at least size / √2.
    cdef double size = fabs(reach.x) + fabs(reach.y)
    if not reach.error < size / 4:
        return Bearing(2, 4)
    return Bearing(angle_of(reach.x, reach.y, reach.y < 0), 2 * reach.error / size + 2e-15)


cdef inline int turns(Bearing bearing) noexcept:
    """2 if its range crosses the seam, and must be searched again as `turned`; else 1."""
    return 1 + (bearing.error < 2 <= fabs(bearing.angle - 2) + bearing.error)


cdef inline double turned(Bearing bearing, int turn) noexcept:
    return bearing.angle + turn * (4 if bearing.angle < 2 else -4)


cdef inline int nearer_among(
    Table* table, int a, const Reach* own, const Side* side, Span span, const Probe* probe, Reach* found
) except -2:
    """A neighbour across one of these pieces that is nearer than a, or NOTHING."""
    cdef int i, b, sign
    for i in range(span.low, span.high):
        b = piece_at(side, i).label >> 2
        if b == NOTHING:
            continue
        table.asked[NEARER] += 1
        found[0] = reach_of(table, b, probe)
        sign = certain_sign(fabs(own.gap) - fabs(found.gap), own.error + found.error)
        if sign == UNCERTAIN:
            sign = python(table, NEARER).is_nearer(b, a, exact_point(table, probe))
        elif table.witness:
            tell_is_nearer(table, sign == 1, b, a, probe)
        if sign == 1:
            return b
    return NOTHING


cdef int step(Table* table, const Cell* cell, int a, const Probe* probe, Reach* reach) except -2:
    """A nearer ring and its reach, or NOTHING if the probe is in a's closed cell.

    A point beyond a piece is nearer to the ring across it, by the triangle inequality.
    """
    cdef Reach own = reach[0]
    cdef Bearing bearing = bearing_of(&own)
    cdef int sign = certain_sign(own.gap, own.error), which, b, turn
    cdef const Side* side
    cdef Span span
    for which in range(2):
        if sign == 2 * which - 1:
            continue
        side = &cell.sides[which]
        for turn in range(turns(bearing)):
            span = pieces_near(side, turned(bearing, turn), bearing.error)
            b = nearer_among(table, a, &own, side, span, probe, reach)
            if b != NOTHING:
                return b
    reach[0] = own
    return NOTHING


cdef int locate(
    Table* table, const Cell* cells, int count, int a, const Probe* probe, Reach* reach
) except -1:
    """Walk from a. A long walk also tries samples of the first `count` sites, and jumps to better ones.

    Spending as much on samples as on steps makes both about ∛n in the plane, and √n along a line.
    """
    cdef unsigned int steps = 0, mask = 0, sample = 0, _
    cdef int b
    cdef Reach other
    reach[0] = reach_of(table, a, probe)
    while True:
        b = step(table, cells + a, a, probe, reach)
        if b == NOTHING:
            return a
        a = b
        steps += 1
        if steps < 8 or count == 0:
            continue
        while mask < <unsigned int>count - 1:
            mask = 2 * mask + 1
        for _ in range(8):
            sample += 2654435761U
            b = <int>((<unsigned long long>sample * (mask + 1)) >> 32)
            if b < count:
                other = reach_of(table, b, probe)
                if fabs(reach.gap) - fabs(other.gap) > reach.error + other.error and cells[b].is_visible:
                    a, reach[0] = b, other
