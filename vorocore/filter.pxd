# The table through which a plugin hands compiled predicates to the core, and arithmetic to write
# them with. This is a header: it links to nothing, so a plugin builds from a copy or a link.
# Compile with -ffp-contract=off -fno-fast-math.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport fabs, ldexp, sqrt
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy


cdef extern from *:
    const int FILTER_VERSION "1"
    const int INFINITE "(-1)"
    const int UNCERTAIN "(-2)"  # any predicate's answer when it cannot prove one

cdef extern from *:
    """
    #ifdef __GNUC__
    #define vorocore_prefetch(address) __builtin_prefetch(address)
    #else
    #define vorocore_prefetch(address)
    #endif
    """
    void prefetch "vorocore_prefetch"(const void* address) nogil  # a hint that it will be read soon

cdef enum:  # as vorocore.protocol.EdgeConflict
    CONFLICT_NONE = 0
    CONFLICT_START = 1
    CONFLICT_END = 2
    CONFLICT_INTERIOR = 3
    CONFLICT_BOTH_ENDS = 4
    CONFLICT_ENTIRE = 5


# Each function answers as the SiteType method of its name, or UNCERTAIN. Any may be NULL.
#
# A memo is `memo_bytes` of storage that belongs to one vertex, aligned for doubles. It is zero when
# the vertex is made, and the filter may keep there what it has worked out. `in_circle` always sees
# a vertex's sites in one order; an edge sees them rotated.
cdef struct FilterTable:
    int version
    int memo_bytes
    void* data
    int (*side_of_bisector)(void* data, int a, int b, double x, double y) noexcept nogil
    int (*hides)(void* data, int a, int q) noexcept nogil
    int (*in_circle)(void* data, int a, int b, int c, int q, void* memo) noexcept nogil
    # Asked only when both ends fare alike: `ends` says whether q destroys them.
    int (*edge_conflict_type)(
        void* data, int a, int b, int c, int d, int q, bint ends, void* start_memo, void* end_memo
    ) noexcept nogil
    int (*is_degenerate)(
        void* data, int a, int b, int c, int d, void* start_memo, void* end_memo
    ) noexcept nogil


cdef inline object filter_capsule(FilterTable* table):
    """What SiteType.filter returns. The table must live as long as the site type."""
    table.version = FILTER_VERSION
    return PyCapsule_New(table, "vorocore.FilterTable", NULL)


cdef inline int conflict_type(bint ends, bint middle_differs) noexcept nogil:
    if ends:
        return CONFLICT_BOTH_ENDS if middle_differs else CONFLICT_ENTIRE
    return CONFLICT_INTERIOR if middle_differs else CONFLICT_NONE


cdef inline int certain_sign(double value, double error) noexcept nogil:
    """The sign of a number within `error` of `value`. NaN or an infinite error gives UNCERTAIN."""
    if value > error:
        return 1
    return -1 if value < -error else UNCERTAIN


# Balls: the true number lies within `radius` of `mid`.

cdef struct Ball:
    double mid
    double radius


cdef inline Ball ball(double mid, double radius) noexcept nogil:
    cdef Ball result
    result.mid = mid
    result.radius = radius
    return result


cdef inline Ball rounded_ball(double mid, double inherited) noexcept nogil:
    # With u = 2^-53, rounding moved `mid` by at most u|mid|. The callers round `inherited` at most
    # seven times and this line four more, which the factor 1 + 1e-14 > (1 - u)^-11 makes up for. The
    # last term exceeds what underflow can lose, and keeps products of radii clear of the slow
    # subnormal numbers; scale small input up. Overflow makes the radius infinite or NaN.
    return ball(mid, (inherited + 1.1102230246251568e-16 * fabs(mid)) * (1 + 1e-14) + 1e-140)


cdef inline Ball ball_add(Ball a, Ball b) noexcept nogil:
    return rounded_ball(a.mid + b.mid, a.radius + b.radius)


cdef inline Ball ball_sub(Ball a, Ball b) noexcept nogil:
    return rounded_ball(a.mid - b.mid, a.radius + b.radius)


cdef inline Ball ball_mul(Ball a, Ball b) noexcept nogil:
    return rounded_ball(a.mid * b.mid, fabs(a.mid) * b.radius + a.radius * (fabs(b.mid) + b.radius))


cdef inline Ball ball_div(Ball a, Ball b) noexcept nogil:
    # |(a + e)/(b + f) - a/b| <= (|e| + |a/b| |f|) / (|b| - |f|). The two small terms stand for
    # underflow in the quotient and in its product, which the division could magnify.
    cdef double least = fabs(b.mid) - b.radius
    if not least > 0:
        return ball(0, 1e308 * 10)
    cdef double mid = a.mid / b.mid
    return rounded_ball(mid, (a.radius + (fabs(mid) + 1e-140) * b.radius + 1e-140) / least)


cdef inline Ball ball_sqrt(Ball a) noexcept nogil:
    """For a true number that is not negative."""
    # |sqrt(x) - sqrt(m)| = |x - m| / (sqrt(x) + sqrt(m)) <= radius / sqrt(m).
    if a.mid > a.radius:
        return rounded_ball(sqrt(a.mid), a.radius / sqrt(a.mid))
    return rounded_ball(0, sqrt(fabs(a.mid) + a.radius))


cdef inline int ball_sign(Ball a) noexcept nogil:
    return certain_sign(a.mid, a.radius)


# Integers of bounded length, for exact signs without the GIL. A result must not be an operand of
# its own operation. One that does not fit has the sign UNCERTAIN, and passes that on.

cdef enum:
    INTEGER_LIMBS = 72

cdef struct Integer:
    int sign
    int size
    uint32_t limbs[INTEGER_LIMBS]  # the magnitude, least significant first


cdef inline uint64_t split_double(double value, int* exponent) noexcept nogil:
    """Return m and set e so that |value| = m 2^e. NaN and infinity get a huge exponent."""
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    cdef int field = (bits >> 52) & 0x7ff
    bits &= (<uint64_t>1 << 52) - 1
    exponent[0] = 100000 if field == 0x7ff else max(field, 1) - 1075
    return bits | (<uint64_t>1 << 52) if field else bits


cdef inline int lowest_bit(double value) noexcept nogil:
    """The largest e for which value / 2^e is an integer; above every double's for zero."""
    cdef int exponent, position
    cdef uint64_t mantissa = split_double(value, &exponent)
    if mantissa == 0 or exponent > 2000:
        return 2000
    split_double(<double><long long>(mantissa & (~mantissa + 1)), &position)
    return exponent + position + 52


cdef inline void integer_finish(Integer* result, int sign, int size) noexcept nogil:
    while size > 0 and result.limbs[size - 1] == 0:
        size -= 1
    result.size = size
    result.sign = sign if size > 0 or sign == UNCERTAIN else 0


cdef inline void integer_set(Integer* result, double value, int unit) noexcept nogil:
    """result = value / 2^unit, where unit <= lowest_bit(value)."""
    cdef int shift, i
    cdef uint64_t mantissa = split_double(value, &shift)
    shift -= unit
    if mantissa == 0:
        integer_finish(result, 0, 0)
        return
    if shift < 0:
        mantissa >>= -shift
        shift = 0
    cdef int low = shift >> 5
    if low + 3 > INTEGER_LIMBS:
        integer_finish(result, UNCERTAIN, 0)
        return
    for i in range(low):
        result.limbs[i] = 0
    shift &= 31
    result.limbs[low] = <uint32_t>(mantissa << shift)
    mantissa >>= 32 - shift
    result.limbs[low + 1] = <uint32_t>mantissa
    result.limbs[low + 2] = <uint32_t>(mantissa >> 32)
    integer_finish(result, 1 if value > 0 else -1, low + 3)


cdef inline bint smaller_magnitude(const Integer* a, const Integer* b) noexcept nogil:
    cdef int i = a.size - 1
    if a.size != b.size:
        return a.size < b.size
    while i >= 0 and a.limbs[i] == b.limbs[i]:
        i -= 1
    return i >= 0 and a.limbs[i] < b.limbs[i]


cdef inline void integer_combine(
    Integer* result, const Integer* a, const Integer* b, int factor
) noexcept nogil:
    """result = a + factor b, for a factor of 1 or -1."""
    if a.sign == UNCERTAIN or b.sign == UNCERTAIN or max(a.size, b.size) == INTEGER_LIMBS:
        integer_finish(result, UNCERTAIN, 0)
        return
    cdef int sign = a.sign, i
    cdef long long step = a.sign * b.sign * factor, carry = 0
    if smaller_magnitude(a, b):
        sign = b.sign * factor
        a, b = b, a
    for i in range(a.size):
        carry += a.limbs[i]
        if i < b.size:
            carry += step * b.limbs[i]
        result.limbs[i] = <uint32_t>carry
        carry >>= 32
    result.limbs[a.size] = <uint32_t>carry
    integer_finish(result, sign, a.size + 1)


cdef inline void integer_add(Integer* result, const Integer* a, const Integer* b) noexcept nogil:
    integer_combine(result, a, b, 1)


cdef inline void integer_sub(Integer* result, const Integer* a, const Integer* b) noexcept nogil:
    integer_combine(result, a, b, -1)


cdef inline void integer_mul(Integer* result, const Integer* a, const Integer* b) noexcept nogil:
    cdef int i, j
    cdef uint64_t carry
    if a.sign == UNCERTAIN or b.sign == UNCERTAIN or a.size + b.size > INTEGER_LIMBS:
        integer_finish(result, UNCERTAIN, 0)
        return
    if a.sign == 0 or b.sign == 0:
        integer_finish(result, 0, 0)
        return
    for i in range(a.size):
        carry = 0
        for j in range(b.size):
            carry += <uint64_t>a.limbs[i] * b.limbs[j] + (result.limbs[i + j] if i else 0)
            result.limbs[i + j] = <uint32_t>carry
            carry >>= 32
        result.limbs[i + b.size] = <uint32_t>carry
    integer_finish(result, a.sign * b.sign, a.size + b.size)


cdef inline Ball integer_ball(const Integer* a, int unit) noexcept nogil:
    """a 2^unit."""
    # The top three limbs hold all but 2^-64 of it, and adding them rounds twice: under 3u in all.
    cdef int low = max(a.size - 3, 0), i
    cdef double top = 0
    if a.sign == UNCERTAIN:
        return ball(0, 1e308 * 10)
    for i in range(a.size - 1, low - 1, -1):
        top = top * 4294967296.0 + a.limbs[i]
    top = ldexp(top, 32 * low + unit)
    return rounded_ball(a.sign * top, 2.3e-16 * top)
