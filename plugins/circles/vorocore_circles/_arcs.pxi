# Edges as conic arcs. The bisector is the branch of _hyperbolas.py, and its parameter here is e^t.

cdef double LONGEST_SPAN = 2, LONGEST_STRAIGHT_SPAN = 20  # of t in one arc, as there


cdef struct Point:
    double x
    double y


cdef struct Frame:  # the protocol's Window
    Point origin
    Point centre
    double half_side
    double tolerance


cdef struct Branch:
    Point middle
    Point axis
    double major
    double minor


cdef inline Point point(double x, double y) noexcept nogil:
    cdef Point result
    result.x, result.y = x, y
    return result


@cython.final
cdef class ArcTable:
    cdef list columns
    cdef Py_ssize_t count
    cdef bint is_backwards  # whether the edge at hand is traced from its end
    cdef Py_ssize_t[::1] edge
    cdef double[::1] weight
    cdef Point* ends[2]
    cdef Point* bulge

    def __init__(self, Py_ssize_t capacity):
        self.reserve(capacity)

    cdef void reserve(self, Py_ssize_t capacity):
        points = [np.empty((capacity, 2)) for _ in range(3)]
        columns = [np.empty(capacity, np.intp), *points, np.empty(capacity)]
        for new, old in zip(columns, self.columns or ()):
            new[:self.count] = old
        self.columns, self.edge, self.weight = columns, columns[0], columns[4]
        self.ends[0], self.ends[1] = points_of(points[0]), points_of(points[1])
        self.bulge = points_of(points[2])

    cdef inline int add(self, Py_ssize_t edge, Point start, Point end, Point bulge, double weight) except -1:
        cdef Py_ssize_t i = self.count
        if i == self.edge.shape[0]:
            self.reserve(2 * i)
        self.edge[i], self.weight[i], self.bulge[i] = edge, weight, bulge
        self.ends[self.is_backwards][i], self.ends[1 - self.is_backwards][i] = start, end
        self.count += 1
        return 0

    cdef inline void reverse_from(self, Py_ssize_t i) noexcept:
        """The order of the last arcs, which have one edge and one weight."""
        cdef Py_ssize_t j = self.count - 1
        while i < j:
            self.ends[0][i], self.ends[0][j] = self.ends[0][j], self.ends[0][i]
            self.ends[1][i], self.ends[1][j] = self.ends[1][j], self.ends[1][i]
            self.bulge[i], self.bulge[j] = self.bulge[j], self.bulge[i]
            i, j = i + 1, j - 1


cdef inline Point* points_of(double[:, ::1] rows) noexcept:
    return <Point*>&rows[0, 0]


cdef struct Growth:
    double up  # e^t
    double down  # e^-t


cdef inline Growth exp_arcsinh(double value) noexcept nogil:
    cdef double both[2]  # indexed, as a branch would often be mispredicted
    both[0] = fabs(value) + sqrt(1 + value * value)
    both[1] = 1 / both[0]
    return Growth(both[value < 0], both[value >= 0])


cdef inline double sinh_at(const Branch* branch, Point place, double missing) noexcept nogil:
    if isnan(place.x):
        return missing
    cdef double dx = place.x - branch.middle.x, dy = place.y - branch.middle.y
    return (dy * branch.axis.x - dx * branch.axis.y) / branch.minor


cdef inline Point offset_at(const Branch* branch, Growth parameter) noexcept nogil:
    cdef double along = branch.major * (parameter.up + parameter.down) / 2
    cdef double across = branch.minor * (parameter.up - parameter.down) / 2
    cdef Point axis = branch.axis
    return point(along * axis.x - across * axis.y, along * axis.y + across * axis.x)


cdef inline bint is_within(Point place, const Frame* frame, double reach) noexcept nogil:
    return fabs(place.x - frame.centre.x) <= reach and fabs(place.y - frame.centre.y) <= reach


cdef inline bint may_show(
    Point start, Point end, Point bulge, const Frame* frame, double error
) noexcept nogil:
    """Whether an arc that is off by `error` can enter the window."""
    cdef double reach = frame.half_side + error + fabs(bulge.x) + fabs(bulge.y)
    return (
        min(start.x, end.x) <= frame.centre.x + reach and max(start.x, end.x) >= frame.centre.x - reach
        and min(start.y, end.y) <= frame.centre.y + reach and max(start.y, end.y) >= frame.centre.y - reach
    )


cdef inline int trace_forwards(
    ArcTable table, Py_ssize_t edge, const Circle* a, const Circle* b,
    Point start, Point end, const Frame* frame,
) except -1:
    """Add the arcs that may show and return true, or add none and return false."""
    cdef Numbers step = difference(a, b)
    cdef double dx = step.x, dy = step.y, w = -step.r, square = dx * dx + dy * dy, power = square - w * w
    if a.doubt + b.doubt > 1e-16 * (fabs(dx) + fabs(dy)):
        return False
    if w == 0 and is_within(start, frame, frame.half_side) and is_within(end, frame, frame.half_side):
        if fabs(end.x - start.x) + fabs(end.y - start.y) < 1e8 * (fabs(dx) + fabs(dy)):
            table.add(edge, start, end, point(0, 0), 1)
            return True
    # On a narrow branch the power cancels, and the distance from the axis says little about the parameter.
    if power < 1e-6 * square or square < 1e-280 or isinf(fabs(start.x) + fabs(start.y)) or isinf(
        fabs(end.x) + fabs(end.y)
    ):
        return False
    cdef double length = sqrt(square)
    cdef Branch branch
    branch.middle.x = midway(a.x, b.x, a.residual.x + b.residual.x, frame.origin.x)
    branch.middle.y = midway(a.y, b.y, a.residual.y + b.residual.y, frame.origin.y)
    branch.axis, branch.major, branch.minor = point(dx / length, dy / length), w / 2, sqrt(power) / 2

    # A point is at least length · sinh t / 2 from the middle, so those beyond `limit` are outside.
    cdef double reach = fabs(branch.middle.x - frame.centre.x) + fabs(branch.middle.y - frame.centre.y)
    reach += 2 * frame.half_side + length
    cdef double limit = 2 * reach / length
    if limit > 1e100:
        return False
    # An estimate, for accurate vertices. A narrow branch magnifies the rounding of points, and of the power.
    cdef double narrowness = max(1.0, fabs(branch.major) / branch.minor)
    cdef double error = 1e-15 * reach + 2e-16 * (fabs(branch.middle.x) + fabs(branch.middle.y))
    error = narrowness * (error + 1e-15 * length * narrowness)
    cdef double low = sinh_at(&branch, start, -INFINITY), high = sinh_at(&branch, end, INFINITY)
    cdef bint has_start = fabs(low) <= limit, has_end = fabs(high) <= limit
    cdef Growth first = exp_arcsinh(max(-limit, min(limit, low)))
    cdef Growth last = exp_arcsinh(max(-limit, min(limit, high)))

    cdef double ratio = last.up * first.down
    cdef int count = 1, i
    if ratio > 7 or ratio < 1. / 7:  # just within e²
        if w and 1 < ratio < 49:
            count, ratio = 2, sqrt(ratio)
        else:
            count = <int>ceil(fabs(log(ratio)) / (LONGEST_SPAN if w else LONGEST_STRAIGHT_SPAN))
            ratio = pow(ratio, 1.0 / count)
    # With h the offset at the middle parameter and δ half the span, the chord's middle is h cosh δ
    # and the control point is h / cosh δ.
    cdef double weight = (ratio + 1) / (2 * sqrt(ratio)) if w else 1
    cdef double tanh = (ratio - 1) / (ratio + 1) if w else 0
    cdef Point before, after = offset_at(&branch, first), bulge, head
    if not has_start:
        start = point(branch.middle.x + after.x, branch.middle.y + after.y)
    for i in range(1, count + 1):
        first = last if i == count else Growth(first.up * ratio, first.down / ratio)
        before, after = after, offset_at(&branch, first)
        head = end if i == count and has_end else point(branch.middle.x + after.x, branch.middle.y + after.y)
        bulge = point(-tanh * tanh * (before.x + after.x) / 2, -tanh * tanh * (before.y + after.y) / 2)
        if may_show(start, head, bulge, frame, error):
            if error > frame.tolerance:
                return False
            table.add(edge, start, head, bulge, weight)
        start = head
    return True


cdef inline int trace_edge(
    ArcTable table, Py_ssize_t edge, const Circle* circles, const Point* ends, const Frame* frame
) except -1:
    """The same, rounded alike whichever way the edge runs, so that the sites' order does not show."""
    cdef Py_ssize_t first = table.count
    cdef int flip = not is_smaller(circles, circles + 1)
    table.is_backwards = flip
    cdef int is_traced = trace_forwards(
        table, edge, circles + flip, circles + 1 - flip, ends[flip], ends[1 - flip], frame
    )
    table.is_backwards = False
    if table.count - first > 1 and flip:
        table.reverse_from(first)
    return is_traced
