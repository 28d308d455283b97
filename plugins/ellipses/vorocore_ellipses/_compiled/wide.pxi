# Numbers of about 100 bits, for the few calls that doubles leave open.
#
# A number is a double plus a ball. The heads are added and multiplied without error, and all else is ball
# arithmetic, so no bound is needed here but the balls' own. Overflow gives a tail that has no sign.

cdef struct Wide:
    double head
    Ball tail

cdef struct WideVector:
    Wide x
    Wide y


cdef inline Wide wide(double head) noexcept nogil:
    return Wide(head, ball(0, 0))


cdef inline Ball narrow(Wide a) noexcept nogil:
    return ball_add(ball(a.head, 0), a.tail)


cdef inline double at_most(Ball a) noexcept nogil:
    """A bound on its size, but for one rounding."""
    return fabs(a.mid) + a.radius


cdef inline Wide wide_sum(double head, Ball tail) noexcept nogil:
    """Knuth's two-sum, which is exact."""
    cdef double total = head + tail.mid, part = total - head
    return Wide(total, ball((head - (total - part)) + (tail.mid - part), tail.radius))


cdef inline double upper_half(double value) noexcept nogil:
    """Veltkamp's split: this and the rest have 26 bits each."""
    cdef double large = 134217729.0 * value
    return large - (large - value)


cdef inline Wide negated(Wide a) noexcept nogil:
    return Wide(-a.head, ball(-a.tail.mid, a.tail.radius))


cdef Wide wide_add(Wide a, Wide b) noexcept nogil:
    cdef Wide heads = wide_sum(a.head, ball(b.head, 0))
    return wide_sum(heads.head, ball_add(heads.tail, ball_add(a.tail, b.tail)))


cdef inline Wide wide_sub(Wide a, Wide b) noexcept nogil:
    return wide_add(a, negated(b))


cdef Wide wide_mul(Wide a, Wide b) noexcept nogil:
    # Dekker's product of the heads is exact but for underflow, which every ball operation allows for.
    cdef double a1 = upper_half(a.head), a2 = a.head - a1, b1 = upper_half(b.head), b2 = b.head - b1
    cdef double head = a.head * b.head, lost = a1 * b1 - head + a1 * b2 + a2 * b1 + a2 * b2
    return wide_sum(head, ball_add(ball(lost, 0), dot(ball(a.head, 0), b.tail, a.tail, narrow(b))))


cdef Wide wide_div(Wide a, Wide b) noexcept nogil:
    """a / b = q + (a − q b) / b, for any q."""
    cdef double q = a.head / b.head
    return wide_sum(q, ball_div(narrow(wide_sub(a, wide_mul(wide(q), b))), narrow(b)))


cdef Wide wide_sqrt(Wide a) noexcept nogil:
    """√a = r + (a − r²) / (r + √a), for any r > 0."""
    cdef double r = sqrt(a.head)
    cdef Ball excess = narrow(wide_sub(a, wide_mul(wide(r), wide(r))))
    return wide_sum(r, ball_div(excess, ball_add(ball(r, 0), ball_sqrt(narrow(a)))))


cdef inline WideVector wide_vector(Vector v) noexcept nogil:
    return WideVector(wide(v.x), wide(v.y))


cdef inline WideVector difference(WideVector p, WideVector q) noexcept nogil:
    return WideVector(wide_sub(p.x, q.x), wide_sub(p.y, q.y))


cdef Wide wide_dot(WideVector p, WideVector q) noexcept nogil:
    return wide_add(wide_mul(p.x, q.x), wide_mul(p.y, q.y))


cdef Wide wide_cross(WideVector p, WideVector q) noexcept nogil:
    return wide_sub(wide_mul(p.x, q.y), wide_mul(p.y, q.x))


cdef inline double longest(WideVector v) noexcept nogil:
    """A bound on its length, but for four roundings. No ball is so small that its square underflows."""
    return norm(at_most(narrow(v.x)), at_most(narrow(v.y)))


cdef Wide small_tangent(Wide x) noexcept nogil:
    """For |x| <= π/8."""
    # Horner's rule on 19! sin(x) / x, whose coefficients 19! / k! are doubles. The series alternates, so
    # all that follows the term in x¹⁸ is below x² / 420 < 0.001 times that term.
    cdef Wide square = wide_mul(x, x), total = Wide(1, ball(0, 0.001))
    cdef double coefficient = 1
    cdef int k
    for k in range(19, 1, -2):
        coefficient *= k * (k - 1)
        total = wide_sub(wide(coefficient), wide_mul(square, total))
    cdef Wide sine = wide_div(wide_mul(x, total), wide(coefficient))
    return wide_div(sine, wide_sqrt(wide_sub(wide(1), wide_mul(sine, sine))))


cdef inline Wide less_quarters(Wide angle, double quarters) noexcept nogil:
    cdef Wide quarter = Wide(1.5707963267948966, ball(6.123233995736766e-17, 2e-33))  # π/2
    return wide_sub(angle, wide_mul(wide(quarters), quarter))


cdef inline int beyond_an_eighth(Wide angle) noexcept nogil:
    """The sign of |angle| − π/4."""
    return ball_sign(narrow(less_quarters(angle if angle.head > 0 else negated(angle), 0.5)))


cdef WideVector major_axis(const Site* site) noexcept nogil:
    """A unit vector along it, by `rotation` in _exact/ellipse.py. NaN if the angle is too large."""
    if site.angle == 0:  # which `make_site` gives to all that the rule makes upright
        return wide_vector(vector(site.cos, site.sin))
    cdef double quarters = rint(site.angle / (M_PI / 2))
    cdef Wide rest = less_quarters(wide(site.angle), quarters)
    if beyond_an_eighth(rest) == 1:
        quarters += copysign(1, rest.head)
        rest = less_quarters(wide(site.angle), quarters)
    if beyond_an_eighth(rest) != -1:
        return wide_vector(vector(NAN, NAN))
    cdef Wide w = small_tangent(wide_mul(wide(0.5), rest))
    cdef double doubt = at_most(w.tail) * (1 + NOISE)
    # The rule rounds this tangent. If that may not give the head, it still moves it by at most u of itself.
    if w.head - doubt == w.head and w.head + doubt == w.head:
        w.tail = ball(0, 0)
    else:
        w.tail = ball_add(w.tail, ball(0, NOISE / 12 * at_most(narrow(w))))
    cdef Wide square = wide_mul(w, w), scale = wide_add(wide(1), square)
    cdef Wide cosine = wide_div(wide_sub(wide(1), square), scale), sine = wide_div(wide_add(w, w), scale)
    if (fmod(quarters, 2) != 0) != site.is_swapped:
        return WideVector(negated(sine), cosine)
    return WideVector(cosine, sine)
