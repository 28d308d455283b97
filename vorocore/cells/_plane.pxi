# Points, boxes and the exact orientation.

cdef double NEGLIGIBLE = 3.5e-136  # above 2^-450; larger doubles multiply without underflow


cdef struct Point:  # laid out as a complex number
    double x
    double y


cdef struct Box:
    double xmin
    double ymin
    double xmax
    double ymax


cdef inline Point point(double x, double y) noexcept nogil:
    cdef Point result
    result.x, result.y = x, y
    return result


cdef inline Point* points_of(const double complex[::1] array) noexcept nogil:
    return <Point*>&array[0]


cdef inline bint same(Point a, Point b) noexcept nogil:
    return a.x == b.x and a.y == b.y


cdef inline bint precedes(Point a, Point b) noexcept nogil:
    return a.x < b.x or (a.x == b.x and a.y < b.y)


cdef inline double flushed(double value) noexcept nogil:
    return 0 if fabs(value) < NEGLIGIBLE else value


cdef inline Box box_of(Point a, Point b) noexcept nogil:
    cdef Box box
    box.xmin, box.ymin, box.xmax, box.ymax = min(a.x, b.x), min(a.y, b.y), max(a.x, b.x), max(a.y, b.y)
    return box


cdef inline Box hull(Box a, Box b) noexcept nogil:
    a.xmin, a.ymin = min(a.xmin, b.xmin), min(a.ymin, b.ymin)
    a.xmax, a.ymax = max(a.xmax, b.xmax), max(a.ymax, b.ymax)
    return a


cdef inline bint overlap(const Box* a, const Box* b) noexcept nogil:
    return a.xmin <= b.xmax and b.xmin <= a.xmax and a.ymin <= b.ymax and b.ymin <= a.ymax


cdef inline Point exact_sum(double a, double b) noexcept nogil:
    """The rounded sum, and what rounding lost."""
    cdef double total = a + b, share = total - a
    return point(total, (a - (total - share)) + (b - share))


cdef double precise_turn(Point a, Point b, Point c) noexcept nogil:
    """Twice the triangle's signed area, to a few units in its last place, by Shewchuk's expansions."""
    cdef double[6] first = [a.x, -a.y, b.x, -b.y, c.x, -c.y], second = [b.y, b.x, c.y, c.x, a.y, a.x]
    cdef double[12] terms
    cdef int count = 0, i, j, kept
    cdef Point step
    for i in range(12):
        step.x = first[i >> 1] * second[i >> 1]
        if i & 1:
            step.x = fma(first[i >> 1], second[i >> 1], -step.x)
        kept = 0
        for j in range(count):
            step = exact_sum(step.x, terms[j])
            terms[kept] = step.y
            kept += step.y != 0
        terms[kept] = step.x
        count = kept + 1
    step.x = 0
    for j in range(count):  # ascending and not adjacent in their bits, so the last has the sign
        step.x += terms[j]
    return step.x


cdef inline int turn(Point a, Point b, Point c) noexcept nogil:
    """1 if c is left of a → b, -1 if right. Exact for coordinates of 0, or from NEGLIGIBLE to 1e153."""
    # Two differences and a product round each term, and one more rounding follows: 4u in all.
    cdef double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x), area = left - right
    if fabs(area) < 4.5e-16 * (fabs(left) + fabs(right)):
        area = 0 if same(b, c) else precise_turn(a, b, c)
    return (area > 0) - (area < 0)


cdef Point meeting(Point a, Point b, Point c, Point d) noexcept nogil:
    """Where two segments that meet, and are not parallel, do so. It lies in the boxes of both."""
    if precedes(b, a):  # so that the direction does not show in the rounding
        a, b = b, a
    cdef Point[4] ends = [a, b, c, d]
    cdef double[4] heights = [
        precise_turn(c, d, a), precise_turn(c, d, b), precise_turn(a, b, c), precise_turn(a, b, d)
    ]
    cdef Point result = a, step
    cdef double share, least = INFINITY
    cdef int i
    for i in range(4):  # from the nearest end, which loses least
        share = heights[i] / (heights[i] - heights[i ^ 1])
        step = point(share * (ends[i ^ 1].x - ends[i].x), share * (ends[i ^ 1].y - ends[i].y))
        if fabs(step.x) + fabs(step.y) < least:
            least, result = fabs(step.x) + fabs(step.y), point(ends[i].x + step.x, ends[i].y + step.y)
    cdef Box first = box_of(a, b), second = box_of(c, d)
    result.x = flushed(min(max(result.x, first.xmin, second.xmin), first.xmax, second.xmax))
    result.y = flushed(min(max(result.y, first.ymin, second.ymin), first.ymax, second.ymax))
    return result


cdef bint are_fit(const double* values, Py_ssize_t count) noexcept nogil:
    """Whether each is a positive zero, or neither negligible nor too large."""
    cdef Py_ssize_t i
    for i in range(count):
        if not (NEGLIGIBLE <= fabs(values[i]) < 5e152 or (values[i] == 0 and not signbit(values[i]))):
            return False
    return True


def working_points(array, double scale):
    """Scaled points without negligible coordinates, perhaps read-only. None if one is too large or NaN."""
    cdef const double[:, :] rows = array
    if scale == 1 and rows.shape[0] and array.flags.c_contiguous and are_fit(&rows[0, 0], array.size):
        result = array.view(np.complex128).reshape(-1)
        result.flags.writeable = False
        return result
    result = np.empty(rows.shape[0], dtype=np.complex128)
    cdef Point* points = points_of(result)
    cdef Py_ssize_t i
    for i in range(rows.shape[0]):
        points[i] = point(flushed(rows[i, 0] * scale), flushed(rows[i, 1] * scale))
        if not fabs(points[i].x) + fabs(points[i].y) < 1e153:
            return None
    return result


def turn_of(double complex a, double complex b, double complex c):
    return turn(point(a.real, a.imag), point(b.real, b.imag), point(c.real, c.imag))


def turns(const double complex[::1] a, const double complex[::1] b, const double complex[::1] c):
    result = np.empty(a.shape[0], dtype=np.int8)
    cdef signed char[::1] signs = result
    cdef Py_ssize_t i
    for i in range(a.shape[0]):
        signs[i] = turn(points_of(a)[i], points_of(b)[i], points_of(c)[i])
    return result
