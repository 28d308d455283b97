# Distances, vertices and bitangents in wide numbers, where doubles are too coarse. Those err by u times
# the largest length in sight: a needle's major axis, or the radius of a vertex far out.
#
# A tangent line whose normal is right to u gives the distance to u², so the feet are still found in doubles.
# Bounds in plain doubles are sums and products of positive terms, and a factor 1.01 covers their rounding.

cdef struct Frame:
    const Site* site
    WideVector axis
    Wide ratio

cdef struct Contact:
    # A tangent line of the stored ellipse, with the unit normal n, and the disc (m, β) inside that touches
    # there. Seen from a point p, p − m = depth n + aside n⊥, and level = depth − β. Line and disc give
    #     level  <=  d(p)  <=  |p − m| − β  <=  level + aside² / 2 depth,
    # the last if depth > 0. The true site's distance is within `slack` of d.
    WideVector normal
    Wide level
    Ball depth
    Ball aside
    double slack

cdef struct Fix:
    # The true vertex is point + step + δ, where |δ| <= radius, and δ is at most `sway` across the normal n of
    # `first`. That contact is seen from point + step, and the distance is within `error` of its level + n·δ.
    Vector point
    Vector step
    Contact first
    double radius
    double sway
    double error


cdef inline Frame frame_of(const Site* site) noexcept nogil:
    return Frame(site, major_axis(site), wide_div(wide(site.b), wide(site.a)) if site.b < site.a else wide(1))


cdef inline WideVector centre_of(const Site* site) noexcept nogil:
    return WideVector(wide(site.x), wide(site.y))


cdef Contact contact_from(const Frame* frame, Vector origin, Vector p) noexcept nogil:
    """For the point origin + p. Any n would be right, and the one at the foot makes `aside` small."""
    cdef const Site* site = frame.site
    cdef WideVector centre = difference(centre_of(site), wide_vector(origin))
    cdef WideVector seen = difference(wide_vector(p), centre)
    cdef WideVector local = WideVector(wide_dot(frame.axis, seen), wide_cross(frame.axis, seen))
    cdef Vector foot = first_quadrant_foot(site, fabs(local.x.head), fabs(local.y.head), 1e-15)
    cdef double size = norm(site.ratio * foot.x, foot.y)
    cdef WideVector n = wide_vector(
        vector(copysign(site.ratio * foot.x / size, local.x.head), copysign(foot.y / size, local.y.head))
    )
    cdef Wide length = wide_sqrt(wide_dot(n, n))
    n = WideVector(wide_div(n.x, length), wide_div(n.y, length))
    # With g = |(n.x, k n.y)| the half width is a g, m is at a (1 − k²) n.x / g on the axis, and β = b k / g.
    cdef WideVector flat = WideVector(n.x, wide_mul(frame.ratio, n.y))
    cdef Wide g = wide_sqrt(wide_dot(flat, flat))
    cdef Ball k = narrow(frame.ratio), nx = narrow(n.x), ny = narrow(n.y)
    cdef Ball m = ball_div(ball_mul(ball_sub(ball(site.a, 0), times(site.b, k)), nx), narrow(g))
    cdef WideVector back = WideVector(frame.axis.x, negated(frame.axis.y))
    cdef Contact contact
    contact.normal = WideVector(wide_dot(back, n), wide_cross(back, n))
    contact.level = wide_sub(wide_dot(n, local), wide_mul(wide(site.a), g))
    contact.depth = ball_add(narrow(contact.level), ball_div(times(site.b, k), narrow(g)))
    contact.aside = cross(nx, narrow(local.y), ny, ball_sub(narrow(local.x), m))
    contact.slack = site.slack
    return contact


cdef void see_from(Contact* contact, Vector step) noexcept nogil:
    """Move the point by a step, and keep the line and the disc."""
    cdef Wide along = wide_dot(contact.normal, wide_vector(step))
    contact.level = wide_add(contact.level, along)
    contact.depth = ball_add(contact.depth, narrow(along))
    contact.aside = ball_add(contact.aside, narrow(wide_cross(contact.normal, wide_vector(step))))


cdef inline double most_above(const Contact* contact, double radius, double sway) noexcept nogil:
    """A bound on the true d(p + δ) − level − n·δ, for |δ| <= radius with at most `sway` across n."""
    # At p + δ more than half of the depth is left.
    cdef double depth = contact.depth.mid - contact.depth.radius, aside = at_most(contact.aside) + sway
    return 1.01 * (aside * aside / depth + contact.slack) if 2 * radius < depth < INFINITY else INFINITY


cdef inline int sign_between(Wide value, double below, double above) noexcept nogil:
    """The sign of a number from value − below to value + above."""
    cdef Ball near = narrow(value)
    if near.mid > 1.01 * (near.radius + below):
        return 1
    return -1 if near.mid < -1.01 * (near.radius + above) else UNCERTAIN


cdef int compare_closely(const Site* a, const Site* b, Vector point) noexcept nogil:
    """The sign of the point's distance to a less that to b."""
    cdef Frame one = frame_of(a), other = frame_of(b)
    cdef Contact first = contact_from(&one, point, vector(0, 0))
    cdef Contact second = contact_from(&other, point, vector(0, 0))
    cdef double below = first.slack + most_above(&second, 0, 0)
    cdef double above = second.slack + most_above(&first, 0, 0)
    return sign_between(wide_sub(first.level, second.level), below, above)


cdef Vector newton_step(const Contact* contacts) noexcept nogil:
    """About the step to the point that is equally far from three tangent lines."""
    cdef WideVector b = difference(contacts[1].normal, contacts[0].normal)
    cdef WideVector c = difference(contacts[2].normal, contacts[0].normal)
    cdef WideVector xs = WideVector(b.x, c.x), ys = WideVector(b.y, c.y)
    cdef WideVector lags = WideVector(
        wide_sub(contacts[0].level, contacts[1].level), wide_sub(contacts[0].level, contacts[2].level)
    )
    cdef double area = wide_cross(xs, ys).head
    return vector(wide_cross(lags, ys).head / area, wide_cross(xs, lags).head / area)


cdef bint certify_closely(const Contact* contacts, Fix* fix) noexcept nogil:
    # As in `certify`, with r the first level: d_i(p + δ) = r + n_i·δ + e_i(δ). If all |e_i| <= E, the three
    # are equal at a δ within radius = 3 E w / A and sway = radius w / 2. For such a δ, |e_i| is at most
    # |level_i − r| + `most_above`. If that is below E, an anticlockwise vertex lies there. Any E will do.
    # Half the perimeter of the triangle of normals serves for w. Sums, unlike `max`, pass a NaN on.
    cdef WideVector b = difference(contacts[1].normal, contacts[0].normal)
    cdef WideVector c = difference(contacts[2].normal, contacts[0].normal)
    cdef Ball twice = narrow(wide_cross(b, c))
    cdef double area = twice.mid - twice.radius
    cdef double chord = (longest(b) + longest(c) + longest(difference(b, c))) / 2
    cdef double spread = 0, at_rest = 0, moved = 0
    cdef int i
    for i in range(3):
        spread += at_most(narrow(wide_sub(contacts[i].level, contacts[0].level)))
        at_rest += most_above(contacts + i, 0, 0)
    fix.first, fix.error = contacts[0], 4 * (spread + at_rest)
    fix.radius = 1.01 * 3 * fix.error * (chord / area)
    fix.sway = 1.01 * fix.radius * chord / 2
    for i in range(3):
        moved += most_above(contacts + i, fix.radius, fix.sway)
    return area > 0 and 1.01 * (spread + moved) < fix.error


cdef bint find_fix(
    const Site* base, const Site* a, const Site* b, const Site* c, Vector p, Fix* fix
) noexcept nogil:
    """Newton's method from p, which counts from the centre of `base`."""
    cdef Frame frames[3]
    cdef Contact contacts[3]
    cdef double last = INFINITY, size
    cdef int i
    frames[0], frames[1], frames[2] = frame_of(a), frame_of(b), frame_of(c)
    for _ in range(10):
        for i in range(3):
            contacts[i] = contact_from(frames + i, vector(base.x, base.y), p)
        fix.point, fix.step = p, newton_step(contacts)
        size = norm(fix.step.x, fix.step.y)
        if not 1e-13 * norm(p.x, p.y) < size < last:  # as close as rounding allows, or lost
            break
        p, last = vector(p.x + fix.step.x, p.y + fix.step.y), size / 2
    for i in range(3):
        see_from(contacts + i, fix.step)
    return certify_closely(contacts, fix)


cdef int side_of_fix(const Fix* fix, const Site* base, const Site* q) noexcept nogil:
    """The sign of the vertex's distance to q less that to its own sites."""
    # The difference is that of the levels, plus (n_q − n)·δ, plus the two errors. For w = |n_q − n|, the
    # vector n_q − n has the part w² / 2 along n and at most w across. Across n_q, δ is below sway + w radius.
    cdef Frame frame = frame_of(q)
    cdef Contact contact = contact_from(&frame, vector(base.x, base.y), fix.point)
    see_from(&contact, fix.step)
    cdef double chord = longest(difference(contact.normal, fix.first.normal))
    cdef double moved = fix.error + chord * (fix.sway + chord * fix.radius / 2)
    cdef double bend = most_above(&contact, fix.radius, fix.sway + chord * fix.radius)
    return sign_between(wide_sub(contact.level, fix.first.level), moved + contact.slack, moved + bend)


cdef Wide wide_gap(const Frame* a, const Frame* b, WideVector u) noexcept nogil:
    """As `gap`, for the stored ellipses."""
    cdef WideVector shift = difference(centre_of(b.site), centre_of(a.site))
    return wide_add(wide_dot(shift, u), wide_sub(wide_half_width(b, u), wide_half_width(a, u)))


cdef Wide wide_half_width(const Frame* frame, WideVector u) noexcept nogil:
    cdef Wide along = wide_dot(frame.axis, u), aside = wide_cross(frame.axis, u)
    cdef WideVector flat = WideVector(along, wide_mul(frame.ratio, aside))
    return wide_mul(wide(frame.site.a), wide_sqrt(wide_dot(flat, flat)))


cdef inline WideVector tilted(Vector u, Wide t) noexcept nogil:
    """u + t u⊥."""
    cdef Wide x = wide(u.x), y = wide(u.y)
    return WideVector(wide_sub(x, wide_mul(t, y)), wide_add(y, wide_mul(t, x)))


cdef int closely_in_half_plane(const Site* a, const Site* b, const Site* q, Vector u) noexcept nogil:
    """As `in_half_plane`, given about the normal of the bitangent."""
    # The gap of a and b falls through zero in one place only, so two signs enclose it between the tilts
    # t ± width. Those vectors are shorter than 1.01, and the gap of a and q is Lipschitz with `pair_size`.
    cdef Frame first = frame_of(a), second = frame_of(b), third = frame_of(q)
    cdef double slope = gap_slope(a, b, u), slack = 1.01 * (a.slack + b.slack)
    cdef Wide t = wide(0), value = wide_gap(&first, &second, wide_vector(u))
    for _ in range(2):
        t = wide_sub(t, wide(value.head / slope))
        value = wide_gap(&first, &second, tilted(u, t))
    cdef double width = 3 * (at_most(narrow(value)) + slack) / fabs(slope)
    if not (
        fabs(t.head) + width < 1e-3 and norm(u.x, u.y) < 1.001
        and sign_between(wide_gap(&first, &second, tilted(u, wide_sub(t, wide(width)))), slack, slack) == 1
        and sign_between(wide_gap(&first, &second, tilted(u, wide_add(t, wide(width)))), slack, slack) == -1
    ):
        return UNCERTAIN
    cdef double error = 1.01 * (width * pair_size(a, q) + a.slack + q.slack)
    cdef int side = sign_between(wide_gap(&first, &third, tilted(u, t)), error, error)
    return side if side == UNCERTAIN else side > 0
