# An ellipse in doubles, and bounds on its distance and support function.
#
# Throughout, u = 2^-53, and |v| is any of the 1-norm and the 2-norm, whichever makes the claim safer.
# Points count from the centre of a `base` site, so that map coordinates lose nothing.
#
# The stored (cos, sin) lies within 4u of the exact rational rotation, as a vector: libm is taken to be right
# to two units in the last place, which is 2.9u, and the rule rounds a tangent below 0.42, which turns the
# ellipse by less than 0.9u. Turning a vector v therefore errs by 4u|v|, and by 3u|v| more for rounding.
#
# Overflow gives infinity or NaN, and every test is written so that these fail it. Underflow in a sum of
# squares moves its root by less than 1e-150, which `slack` covers.

cdef double NOISE = 24 * 1.1102230246251568e-16

cdef struct Site:
    double x
    double y
    double a  # at least b
    double b
    double cos  # along the major axis
    double sin
    double ratio  # k = b / a within u; 1 for a point
    double reach  # f = (a − b)(1 + k), half the medial axis, within 4u f
    double slack  # bounds the sum of the errors in x, y, a and b, and so that in any distance or support
    double angle  # as given, or 0 if upright
    bint is_swapped  # the major axis is across that angle
    bint is_exact  # the doubles are the true numbers

cdef struct Vector:
    double x
    double y

cdef struct Disc:
    double x
    double y
    double radius

cdef struct Measure:
    # For a unit vector n within 12u of `normal`, and any δ with the part δ⊥ across n,
    #     low + n·δ  <=  d(p + δ)  <=  high + n·δ + δ⊥² / 2 (depth − |δ|),
    # where the upper bound needs |δ| < depth. `depth` is about the distance from the medial axis, or zero.
    double low
    double high
    double depth
    Vector normal


cdef inline Vector vector(double x, double y) noexcept nogil:
    cdef Vector result
    result.x, result.y = x, y
    return result


cdef inline double norm(double x, double y) noexcept nogil:
    return sqrt(x * x + y * y)


cdef inline double apart(Vector p, Vector q) noexcept nogil:
    return norm(p.x - q.x, p.y - q.y)


cdef inline Vector direction(double angle) noexcept nogil:
    return vector(cos(angle), sin(angle))


cdef inline double turn(Vector p, Vector q, Vector r) noexcept nogil:
    return (q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x)


cdef inline bint is_needle(const Site* site) noexcept nogil:
    """This only chooses between ways to search."""
    return site.a > 64 * site.b


cdef inline Vector turned_in(const Site* site, double x, double y) noexcept nogil:
    return vector(site.cos * x + site.sin * y, site.cos * y - site.sin * x)


cdef inline Vector turned_out(const Site* site, double x, double y) noexcept nogil:
    return vector(site.cos * x - site.sin * y, site.cos * y + site.sin * x)


cdef inline Vector offset(const Site* site, const Site* base, Vector p) noexcept nogil:
    """The point as seen from the site's centre. This y errs by u|site − base| + u|y| <= u (|p| + 2|y|)."""
    return vector(p.x - (site.x - base.x), p.y - (site.y - base.y))


cdef inline Vector first_quadrant_foot(const Site* site, double x, double y, double enough) noexcept nogil:
    """About the cosine and sine of the foot's eccentric angle, as in _exact/distance.py. C is in [0, 1]."""
    cdef double s, cosine = 1, sine = 0, first, second, excess, near, far
    y *= site.ratio
    if not y > 1e-30 * (x + site.reach) + 1e-150:
        cosine = x / site.reach if x < site.reach else 1
        return vector(cosine, sqrt((1 - cosine) * (1 + cosine)))
    s = max(y, norm(x, y) - site.reach)
    for _ in range(100):
        far, near = 1 / (s + site.reach), 1 / s
        first, second = x * far * x * far, y * near * y * near
        excess = sqrt(first + second) - 1
        s += excess * (first + second) / (first * far + second * near)
        if not excess > enough:
            break
    cosine, sine = x / (s + site.reach), y / s
    return vector(cosine if 0 <= cosine <= 1 else 1, sine)


cdef inline double disc_radius(const Site* site, double cosine) noexcept nogil:
    """Within 5u a: the sum has positive terms, each within 5u, and the root halves that."""
    return site.b * sqrt((1 - cosine) * (1 + cosine) + (site.ratio * cosine) * (site.ratio * cosine))


cdef inline Disc disc_at(const Site* site, const Site* base, double cosine) noexcept nogil:
    """The largest disc inside that touches at this eccentric cosine."""
    cdef Disc disc
    disc.x = site.x - base.x + site.cos * (site.reach * cosine)
    disc.y = site.y - base.y + site.sin * (site.reach * cosine)
    disc.radius = disc_radius(site, cosine)
    return disc


cdef inline double cosine_facing(const Site* site, Vector u) noexcept nogil:
    cdef Vector local = turned_in(site, u.x, u.y)
    return max(-1.0, min(local.x / norm(local.x, site.ratio * local.y), 1.0))


cdef inline Disc disc_nearest(const Site* site, const Site* base, Vector p, double enough) noexcept nogil:
    cdef Vector y = offset(site, base, p), local = turned_in(site, y.x, y.y)
    cdef double cosine = first_quadrant_foot(site, fabs(local.x), fabs(local.y), enough).x
    return disc_at(site, base, copysign(cosine, local.x))


cdef inline Measure measure(const Site* site, const Site* base, Vector p) noexcept nogil:
    # Any disc (m, β) inside gives d(p) <= |p − m| − β, and any unit n gives d(p) >= n·p − H(n). We take n
    # along p − m, so both bounds have the gradient n, and |v + δ| <= |v| + n·δ + δ⊥² / 2 (|v| − |δ|).
    #
    # `local` errs by u (|p| + 9|y|), and d is 1-Lipschitz, so that adds to both bounds. In the upper one,
    # m errs by 5u a, `depth` by 3u (|y| + a), β by 5u a, and the difference by u (|y| + 2a). In the lower
    # one, the stored n is within 4u of a unit vector, which costs 4u (|y| + a); the product errs by 2u|y|,
    # H by 5u a, and the difference by u (|y| + a). With the rounding of the last two lines, either total is
    # below u (|p| + 18|y| + 18a), and NOISE is 24u. Turning n back adds 7u to its 4u.
    cdef Vector y = offset(site, base, p), local = turned_in(site, y.x, y.y)
    cdef Vector foot = first_quadrant_foot(site, fabs(local.x), fabs(local.y), 1e-7)
    cdef Vector n = vector(local.x - copysign(site.reach * foot.x, local.x), local.y)
    cdef Measure result
    cdef double size = norm(n.x, n.y), high = size - disc_radius(site, foot.x)
    cdef double error = NOISE * (fabs(p.x) + fabs(p.y) + fabs(y.x) + fabs(y.y) + site.a) + site.slack
    result.depth = size * (1 - NOISE)
    if not size > 1e-7 * site.b + 1e-100:  # on the medial axis, p − m has no useful direction
        n = vector(copysign(site.ratio * foot.x, local.x), copysign(foot.y, local.y))
        size, result.depth = norm(n.x, n.y), 0
    n.x, n.y = n.x / size, n.y / size
    result.low = local.x * n.x + local.y * n.y - site.a * norm(n.x, site.ratio * n.y) - error
    if not size < INFINITY:  # n is then zero, and no unit vector
        result.low = -INFINITY
    result.high = high + error
    result.normal = turned_out(site, n.x, n.y)
    return result


cdef inline double middle(Measure bounds) noexcept nogil:
    return (bounds.low + bounds.high) / 2


cdef inline double half_width(const Site* site, Vector u) noexcept nogil:
    """Within 12u a|u|: 7u for turning, and 5u for the rest."""
    cdef Vector local = turned_in(site, u.x, u.y)
    return site.a * norm(local.x, site.ratio * local.y)


cdef inline double gap(const Site* a, const Site* b, Vector u) noexcept nogil:
    """How much farther b reaches than a, along a vector whose length is within 1% of 1."""
    return (b.x - a.x) * u.x + (b.y - a.y) * u.y + (half_width(b, u) - half_width(a, u))


cdef inline double pair_size(const Site* a, const Site* b) noexcept nogil:
    """No two of their points are farther apart, so this bounds the slope of their gap."""
    return fabs(b.x - a.x) + fabs(b.y - a.y) + a.a + b.a + a.slack + b.slack


cdef inline double gap_error(const Site* a, const Site* b) noexcept nogil:
    # The product errs by 3u times the offset, the widths by 12u a each, and the two sums by 2u of it all.
    return NOISE * pair_size(a, b) + 1.02 * (a.slack + b.slack)


cdef inline double gap_slope(const Site* a, const Site* b, Vector u) noexcept nogil:
    """About its derivative by the angle of u."""
    cdef Disc first = disc_at(a, a, cosine_facing(a, u)), second = disc_at(b, a, cosine_facing(b, u))
    return (second.y - first.y) * u.x - (second.x - first.x) * u.y


cdef inline bint are_congruent_and_parallel(const Site* a, const Site* b) noexcept nogil:
    return (
        a.a == b.a and a.b == b.b and a.angle == b.angle and a.is_swapped == b.is_swapped
        and a.is_exact and b.is_exact
    )


cdef inline bint outranks(const Site* a, const Site* b) noexcept nogil:
    """As `Ellipse.rank`, for exact sites that differ in more than their angle."""
    if a.b != b.b:
        return a.b > b.b
    if a.a != b.a:
        return a.a > b.a
    return a.x > b.x if a.x != b.x else a.y > b.y


cdef inline Disc shrunk(Disc disc, double by) noexcept nogil:
    disc.radius -= by
    return disc


cdef inline double taken_at(Disc start, Vector u, const Site* other, const Site* base) noexcept nogil:
    """About how far along a site's normal, from its disc `start`, the other site becomes the nearer one.

    It is zero if the other covers the disc, and infinite if it never does.
    """
    cdef Disc disc = disc_at(other, base, cosine_facing(other, u))
    cdef double best = INFINITY, x, y, excess, lead, step, gain
    cdef Vector p
    for _ in range(100):  # each disc inside the other gives an upper bound, and a better disc
        x, y, excess = disc.x - start.x, disc.y - start.y, disc.radius - start.radius
        lead = x * u.x + y * u.y + excess
        step = (x * x + y * y - excess * excess) / (2 * lead)
        if not (lead > 0 and step < best):
            break
        if step <= 0:
            return 0
        gain, best = best - step, step
        if gain < 1e-11 * step or other.reach == 0:
            break
        p = vector(start.x + step * u.x, start.y + step * u.y)
        disc = disc_nearest(other, base, p, 1e-7)
        if gain < 1e-2 * other.b and norm(p.x - disc.x, p.y - disc.y) < 30 * gain:
            return taken_near_axis(start, u, other, base, step)
    return best


cdef double taken_near_axis(
    Disc start, Vector u, const Site* other, const Site* base, double upper
) noexcept nogil:
    """Close to the other's medial axis its discs say little, so go on with its tangent lines."""
    cdef double step = upper, change
    cdef bint was_zero
    cdef Measure bounds
    for _ in range(40):
        bounds = measure(other, base, vector(start.x + step * u.x, start.y + step * u.y))
        change = (middle(bounds) + start.radius - step) / (1 - u.x * bounds.normal.x - u.y * bounds.normal.y)
        was_zero = step == 0
        step = max(0.0, min(step + change, upper)) if isfinite(change) else step
        if not fabs(change) > 1e-13 * other.a or (was_zero and step == 0):
            break
    return step
