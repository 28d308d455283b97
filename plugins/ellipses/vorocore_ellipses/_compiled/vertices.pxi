# Finding a vertex in doubles, and proving how close it is. Only `certify` and `polish` have to be right.

cdef enum:
    UNKNOWN = 0
    CERTIFIED = 1
    FAILED = 2
    POLISHED = 3

cdef struct Vertex:
    # The true vertex is point + δ, counted from the centre of the site `base`, with |δ| <= radius. For each
    # of its sites, its distance is within `error` of distance + n·δ, with n from that site's `Measure`.
    # Of a POLISHED one it is only known that its distance is within radius + error of `distance`.
    Vector point
    double distance
    double radius
    double error
    int base
    int state


cdef inline double longest_chord(Vector a, Vector b, Vector c) noexcept nogil:
    """A bound for the true normals. Each stored one is off by 12u, and a length of 2 is rounded by 6u."""
    return max(apart(a, b), apart(b, c), apart(c, a)) + 2 * NOISE


cdef bint certify(const Site* a, const Site* b, const Site* c, Vector p, Vertex* vertex) noexcept nogil:
    # Write d_i(p + δ) = r + n_i·δ + e_i(δ). By `Measure`, |e_i| <= E₀ + δ⊥² / 2 (depth − |δ|), where E₀ is
    # half the spread of the six bounds. For fixed e, the three are equal at
    #     δ(e) = ± Σ e_i (n_j − n_k)⊥ / A,   A = turn(n_a, n_b, n_c).
    # Let |e_i| <= E = 2 E₀, and let w bound the chords |n_j − n_k|. Then |δ| <= 3 E w / A = radius. For unit
    # vectors 0 <= 1 − n_i·n_j <= w² / 2, so |(n_j − n_k)·n_i| <= w² / 2 and δ⊥ <= radius w / 2 = sway.
    # If sway² / 2 (depth − radius) < E₀, then e ↦ e(δ(e)) maps the cube into its inside. It has a fixed
    # point (Brouwer), whose degree is the sign of A: an anticlockwise vertex, of which there is one at most.
    #
    # The two chords in A are each off by 26u with rounding, so A is off by 2 · 26u w + 3u w² < 72u w. The
    # factors 1.01 and 0.99 cover the other roundings, but for that of r, u|r|. Each `Measure` is at least
    # 48u|r| wide, so 1.05 covers that.
    cdef Measure first = measure(a, a, p), second = measure(b, a, p), third = measure(c, a, p)
    cdef double low = min(first.low, second.low, third.low), high = max(first.high, second.high, third.high)
    cdef double spread = 1.05 * (high - low) / 2, depth = min(first.depth, second.depth, third.depth)
    cdef Vector na = first.normal, nb = second.normal, nc = third.normal
    cdef double chord = longest_chord(na, nb, nc)
    cdef double area = turn(na, nb, nc) - 3 * NOISE * chord
    vertex.point, vertex.distance, vertex.state = p, (low + high) / 2, CERTIFIED
    vertex.error = 2 * spread
    vertex.radius = 1.01 * 3 * vertex.error * chord / area
    cdef double sway = vertex.radius * chord / 2
    return (
        area > 0 and vertex.radius < depth / 2 and sway * sway < 0.99 * spread * depth
        and isfinite(first.low + second.low + third.low + first.high + second.high + third.high)
    )


cdef bint polish(
    const Site* base, const Site* a, const Site* b, const Site* c, Vector p, Vertex* vertex, Fix* fix
) noexcept nogil:
    """Find the vertex in wide numbers, and round it to doubles. A failure leaves it as it was."""
    if not find_fix(base, a, b, c, p, fix):
        return False
    vertex.point = p = vector(fix.point.x + fix.step.x, fix.point.y + fix.step.y)
    vertex.radius = 1.01 * fix.radius + NOISE / 12 * (fabs(p.x) + fabs(p.y))
    vertex.distance, vertex.error = fix.first.level.head, 1.01 * (fix.error + at_most(fix.first.level.tail))
    vertex.state = POLISHED
    return True


cdef bint polish_again(const Site* sites, int a, int b, int c, Vertex* vertex, Fix* fix) noexcept nogil:
    return polish(sites + vertex.base, sites + a, sites + b, sites + c, vertex.point, vertex, fix)


cdef int polished_side(const Site* sites, int a, int b, int c, int q, Vertex* vertex) noexcept nogil:
    """As `vertex_side`, in wide numbers."""
    cdef Fix fix
    if not polish_again(sites, a, b, c, vertex, &fix):
        return UNCERTAIN
    return side_of_fix(&fix, sites + vertex.base, sites + q)


cdef inline int vertex_side(
    const Site* sites, int a, int b, int c, int q, const Vertex* vertex
) noexcept nogil:
    """The sign of the vertex's distance to q less that to its own sites."""
    # Distances are 1-Lipschitz, so the move by δ changes the difference by at most 2 radius + error. The
    # circles of radius a and b about q's centre settle most cases; their distance errs as in `measure`.
    cdef const Site* base = sites + vertex.base
    cdef const Site* new = sites + q
    cdef Vector p = vertex.point, y = offset(new, base, p)
    cdef double lead = norm(y.x, y.y) - vertex.distance, moved = 1.01 * (2 * vertex.radius + vertex.error)
    cdef double size = fabs(p.x) + fabs(p.y) + fabs(y.x) + fabs(y.y) + new.a + fabs(vertex.distance)
    if not isfinite(lead):
        return UNCERTAIN
    if lead - new.a > moved + NOISE * size + new.slack:
        return 1
    if lead - new.b < -(moved + NOISE * size + new.slack):
        return -1
    cdef Measure bounds = measure(new, base, p)
    if bounds.low - vertex.distance > moved:
        return 1
    if bounds.high - vertex.distance < -moved:
        return -1
    if vertex.state == POLISHED:
        return UNCERTAIN
    return close_vertex_side(base, sites + a, sites + b, sites + c, &bounds, vertex)


cdef int close_vertex_side(
    const Site* base, const Site* a, const Site* b, const Site* c, const Measure* bounds, const Vertex* vertex
) noexcept nogil:
    """The same where the triangle of normals is thin, so that the vertex can slide far to little effect."""
    # Write q's normal as n = Σ λ_i n_i with Σ λ_i = 1. The true distance is r + n_i·δ + e_i for each i, so
    # it is r + n·δ + Σ λ_i e_i. The difference thus moves by at most error Σ|λ_i|, and by q's own term of
    # second order. λ_a is turn(n, n_b, n_c) / A, and each turn errs as A does in `certify`.
    # Across n, δ is at most sway + |n − n_a| radius. That term is also never above 2 radius.
    cdef Vector p = vertex.point, n = bounds.normal, na = measure(a, base, p).normal
    cdef Vector nb = measure(b, base, p).normal, nc = measure(c, base, p).normal
    cdef double chord = max(longest_chord(na, nb, nc), longest_chord(n, na, nb), longest_chord(n, nb, nc))
    cdef double area = turn(na, nb, nc) - 3 * NOISE * chord, bend = 2 * vertex.radius
    cdef double parts = fabs(turn(n, nb, nc)) + fabs(turn(na, n, nc)) + fabs(turn(na, nb, n))
    cdef double moved = 1.01 * vertex.error * (parts + 9 * NOISE * chord) / area
    cdef double across = 1.5 * chord * vertex.radius
    if not area > 0:
        return UNCERTAIN
    if bounds.low - vertex.distance > moved:
        return 1
    if vertex.radius < bounds.depth / 2:
        bend = min(bend, across * across / bounds.depth)
    return -1 if bounds.high - vertex.distance < -(moved + 1.01 * bend) else UNCERTAIN


cdef inline int apollonius(Disc a, Disc b, Disc c, Vector* p) noexcept nogil:
    """The anticlockwise vertex of three discs: 1 if there is one, -1 if it has gone past infinity, else 0."""
    cdef double bx = b.x - a.x, by = b.y - a.y, bw = b.radius - a.radius
    cdef double cx = c.x - a.x, cy = c.y - a.y, cw = c.radius - a.radius
    cdef double to_b = bx * bx + by * by - bw * bw, to_c = cx * cx + cy * cy - cw * cw
    cdef double between = (cx - bx) * (cx - bx) + (cy - by) * (cy - by) - (cw - bw) * (cw - bw)
    if not (to_b > 0 and to_c > 0 and between > 0):
        return 0
    cdef double x = to_b * cx - to_c * bx, y = to_b * cy - to_c * by, w = to_b * cw - to_c * bw
    cdef double root = sqrt(to_b * to_c * between)
    cdef double z = 2 * ((bx * cy - cx * by) * root - x * (bx * cw - cx * bw) - y * (by * cw - cy * bw))
    cdef double scale = 1 / z if z > 0 else 30 * sqrt(to_b + to_c) / (x * x + y * y)
    p[0] = vector(a.x + (y * root - x * w) * scale, a.y - (x * root + y * w) * scale)
    return 1 if z > 0 else -1


cdef inline Disc flattened(Disc disc, const Site* site, Vector p, double limit) noexcept nogil:
    """Grow the disc nearest to p towards the circle of curvature, whose radius is β (β / k b)²."""
    cdef double distance = norm(p.x - disc.x, p.y - disc.y), stretch = disc.radius / (site.ratio * site.b)
    cdef double growth = min(disc.radius * (stretch * stretch - 1), limit), share = growth / distance
    if not (growth > 0 and distance > 0):
        return disc
    return Disc(disc.x - share * (p.x - disc.x), disc.y - share * (p.y - disc.y), disc.radius + growth)


cdef int stride(const Site* a, const Site* b, const Site* c, const Disc* discs, Vector* p) noexcept nogil:
    """`apollonius` of the discs nearest to p, flattened. The plain ones creep along a needle's flank."""
    cdef double limit = 0  # larger discs would cost too many digits
    cdef int i
    for i in range(3):
        limit += 1e4 * norm(p.x - discs[i].x, p.y - discs[i].y)
    return apollonius(
        flattened(discs[0], a, p[0], limit),
        flattened(discs[1], b, p[0], limit),
        flattened(discs[2], c, p[0], limit),
        p,
    )


cdef bint refine(const Site* a, const Site* b, const Site* c, Vector p, Vertex* vertex) noexcept nogil:
    """Newton's method with discs for tangent lines: go to the vertex of the three nearest discs."""
    cdef Vector last
    cdef Disc discs[3]
    cdef Fix fix
    cdef bint has_needle = is_needle(a) or is_needle(b) or is_needle(c)
    cdef double enough = 1e-2, step = 1
    cdef int found, misses = 0
    for _ in range(24):
        last, discs[0] = p, disc_nearest(a, a, p, enough)
        discs[1], discs[2] = disc_nearest(b, a, p, enough), disc_nearest(c, a, p, enough)
        found = stride(a, b, c, discs, &p) if has_needle and step > 1e-3 else 0
        if found == 0:
            found = apollonius(discs[0], discs[1], discs[2], &p)
        misses += found < 0
        if found == 0 or misses > 3:
            return False
        step = apart(p, last) / norm(p.x - discs[0].x, p.y - discs[0].y)
        if found > 0 and step < 1e-7:
            break
        enough = max(1e-2 * min(step, 1.0), 1e-7)
    else:
        if not step < 1e-4:
            return False
    return certify(a, b, c, p, vertex) or polish(a, a, b, c, p, vertex, &fix)


cdef inline Disc rough_disc(const Site* site, const Site* base) noexcept nogil:
    cdef Disc disc
    disc.x, disc.y, disc.radius = site.x - base.x, site.y - base.y, (site.a + site.b) / 2
    return disc


cdef inline bint lie_abreast(const Site* a, const Site* b) noexcept nogil:
    return is_needle(a) and is_needle(b) and may_overlap(a, b)


cdef Vector middle_tip(const Site* a, const Site* b, const Site* c) noexcept nogil:
    """Needles side by side meet off a tip of the middle one. Their order says at which end."""
    cdef double b_side = turned_in(a, b.x - a.x, b.y - a.y).y, c_side = turned_in(a, c.x - a.x, c.y - a.y).y
    cdef const Site* site = a if (b_side < 0) != (c_side < 0) else b if fabs(b_side) < fabs(c_side) else c
    cdef double end = 1 if (0 > b_side) + (b_side > c_side) + (c_side > 0) == 2 else -1
    cdef Disc tip = disc_at(site, a, copysign(1, end * turned_in(a, site.cos, site.sin).x))
    return vector(tip.x, tip.y)


cdef inline int cover_sign(const Site* site, double cosine, const Site* other) noexcept nogil:
    """-1 if the other covers this point of the site's medial axis, and 1 if it does not."""
    # The disc's centre errs by (5u + 4u + u) a and its radius by 5u a. An error e in the axes changes the
    # site by e, but moves this disc farther. So the disc stays, as one of the stored ellipse: the true site's
    # distance at its centre is within `slack` of −radius, and the sign says which site is nearer there.
    cdef Disc disc = disc_at(site, site, cosine)
    cdef Measure bounds = measure(other, site, vector(disc.x, disc.y))
    cdef double error = NOISE * site.a + site.slack
    if bounds.low + disc.radius > error:
        return 1
    return -1 if bounds.high + disc.radius < -error else UNCERTAIN


cdef int find_uncovered(const Site* site, const Site* b, const Site* c, double* cosine) noexcept nogil:
    """Whether the site keeps a cell beside b and c. If so, neither covers the point `cosine` of its axis."""
    cdef Vector u, v
    if not (find_beyond(site, b, &u) and find_beyond(site, c, &v)):
        return UNCERTAIN
    cdef double free_of_b = cosine_facing(site, u), free_of_c = cosine_facing(site, v)
    cdef int by_b, by_c
    if cover_sign(site, free_of_b, b) != 1 or cover_sign(site, free_of_c, c) != 1:
        return UNCERTAIN
    for _ in range(60):
        cosine[0] = 0.51 * free_of_b + 0.49 * free_of_c
        cosine[0] = max(min(free_of_b, free_of_c), min(cosine[0], max(free_of_b, free_of_c)))
        by_b, by_c = cover_sign(site, cosine[0], b), cover_sign(site, cosine[0], c)
        if by_b == UNCERTAIN or by_c == UNCERTAIN:
            break
        if by_b == by_c:  # each leaves one interval, so a point between that both cover parts the two
            return by_b > 0 if by_b > 0 or site.is_exact else UNCERTAIN
        if by_b > 0:
            free_of_b = cosine[0]
        else:
            free_of_c = cosine[0]
    return UNCERTAIN


cdef bint covers_more(
    const Site* site, const Site* b, const Site* c, double covered, double uncovered
) noexcept nogil:
    cdef int by_b = 0
    for _ in range(60):
        by_b = cover_sign(site, (covered + uncovered) / 2, b)
        if by_b != cover_sign(site, (covered + uncovered) / 2, c):
            break
        if by_b == -1:
            covered = (covered + uncovered) / 2
        else:
            uncovered = (covered + uncovered) / 2
    return by_b == -1


cdef bint subdivide(const Site* sites, int a, int b, int c, Vertex* vertex) noexcept nogil:
    """As `subdivision` in _exact/vertex.py, if the arcs of b and c round a overlap as that needs."""
    cdef const Site* site = sites + a
    cdef Bitangent start, end
    cdef double uncovered, angle, by_b, by_c, step
    if not (
        find_bitangent(site, sites + b, &end) and side_of_bitangent(&end, site, sites + c) != 0
        and find_bitangent(sites + c, site, &start) and side_of_bitangent(&start, site, sites + b) != 0
        and find_uncovered(site, sites + b, sites + c, &uncovered) == 1
    ):
        return False
    cdef double low = atan2(start.normal.y, start.normal.x), high = atan2(end.normal.y, end.normal.x)
    cdef Vector u, p
    cdef Disc disc
    cdef int halvings
    if high < low:
        high += 2 * M_PI
    vertex.base = a
    for halvings in range(1, 49):
        angle = (low + high) / 2
        u = direction(angle)
        disc = disc_at(site, site, cosine_facing(site, u))
        by_b, by_c = taken_at(disc, u, sites + b, site), taken_at(disc, u, sites + c, site)
        step = min(by_b, by_c)
        if by_b == 0 and by_c == 0:
            by_c = covers_more(site, sites + b, sites + c, cosine_facing(site, u), uncovered)
        if by_b < by_c:
            low = angle
        else:
            high = angle
        p = vector(disc.x + step * u.x, disc.y + step * u.y)
        if halvings % 4 == 0 and step > 0 and refine(site, sites + b, sites + c, p, vertex):
            return True
    return certify(site, sites + b, sites + c, p, vertex)


cdef bint find_vertex(const Site* sites, int a, int b, int c, Vertex* vertex) noexcept nogil:
    cdef const Site* base = sites + a
    cdef Disc second, third
    cdef Vector p
    if vertex.state == UNKNOWN:
        second, third = rough_disc(sites + b, base), rough_disc(sites + c, base)
        if lie_abreast(base, sites + b) and lie_abreast(base, sites + c):
            p = middle_tip(base, sites + b, sites + c)
        elif apollonius(rough_disc(base, base), second, third, &p) == 0:
            p = vector((second.x + third.x) / 3, (second.y + third.y) / 3)
        vertex.base = a
        if not (
            refine(base, sites + b, sites + c, p, vertex)
            or subdivide(sites, a, b, c, vertex)
            or subdivide(sites, b, c, a, vertex)
            or subdivide(sites, c, a, b, vertex)
        ):
            vertex.state = FAILED
    return vertex.state != FAILED
