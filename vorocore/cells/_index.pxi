# Segments in a tree of boxes, and exact questions about them.
#
# Where a question is about crossing or winding, the indexed segments are taken as shifted by (ε, ε²).
# Nothing then touches, and all the answers fit together.

cdef enum:
    OUTSIDE = 0
    INSIDE = 1
    NEAR = 2
    UNKNOWN = 3

cdef enum:
    RUN = 32  # arcs that are first placed together


cdef inline int shifted_turn(Point a, Point b, Point c, int shift) noexcept nogil:
    """As `turn`, after c has moved by `shift` times (ε, ε²)."""
    cdef int sign = turn(a, b, c)
    if sign:
        return sign
    if a.y != b.y:
        return shift if a.y > b.y else -shift
    return shift if b.x > a.x else -shift


cdef inline Py_ssize_t after(Py_ssize_t node) noexcept nogil:
    """The next node that is not below this one, or 0."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


cdef inline Box surround(
    Point* corners, const Point* starts, const Point* ends, const Point* bulges, Py_ssize_t i
) noexcept nogil:
    """Sets an arc's ends and its control point, if there are bulges. Returns their box."""
    corners[0], corners[1] = starts[i], ends[i]
    corners[2] = starts[i] if bulges == NULL else control(starts[i], ends[i], bulges[i])
    return hull(box_of(corners[0], corners[1]), box_of(corners[2], corners[2]))


cdef class Index:
    """Consecutive segments should be close together. Those from `first_side` on form closed rings."""

    cdef const double complex[::1] starts, ends
    cdef double[:, ::1] storage
    cdef const Point* start
    cdef const Point* end
    cdef Box* boxes  # node i has the children 2i and 2i + 1
    cdef Py_ssize_t leaves, first_side

    def __init__(self, start, end, Py_ssize_t first_side=0):
        self.starts, self.ends, self.first_side = start, end, first_side
        self.start, self.end = points_of(self.starts), points_of(self.ends)
        self.leaves = 1 << int(len(start)).bit_length()
        self.storage = np.tile([np.inf, np.inf, -np.inf, -np.inf], (2 * self.leaves, 1))
        self.boxes = <Box*>&self.storage[0, 0]
        cdef Py_ssize_t i
        for i in range(len(start)):
            self.boxes[self.leaves + i] = box_of(self.start[i], self.end[i])
        for i in range(self.leaves - 1, 0, -1):
            self.boxes[i] = hull(self.boxes[2 * i], self.boxes[2 * i + 1])

    cdef inline Py_ssize_t next_in(self, const Box* box, Py_ssize_t segment) noexcept nogil:
        """The first segment after this one whose box meets the box, or -1. Start from -1."""
        cdef Py_ssize_t node = 1 if segment < 0 else after(self.leaves + segment)
        while node:
            if not overlap(&self.boxes[node], box):
                node = after(node)
            elif node < self.leaves:
                node *= 2
            else:
                return node - self.leaves
        return -1

    cdef Py_ssize_t touching(self, const Point* corners, int count, Py_ssize_t first) noexcept nogil:
        """A segment from `first` on that may meet the convex hull of the corners, or -1 if none does."""
        cdef Box box = box_of(corners[0], corners[0])
        cdef int i, balance
        for i in range(1, count):
            box = hull(box, box_of(corners[i], corners[i]))
        cdef Py_ssize_t segment = self.next_in(&box, first - 1)
        while segment >= 0:
            balance = 0
            for i in range(count):
                balance += turn(self.start[segment], self.end[segment], corners[i])
            if -count < balance < count:
                break
            segment = self.next_in(&box, segment)
        return segment

    cdef int winding(self, Point place) noexcept nogil:
        """How often the rings wind round a point."""
        cdef Box ray = box_of(place, point(self.boxes[1].xmax, place.y))
        cdef Py_ssize_t segment = self.next_in(&ray, self.first_side - 1)
        cdef int total = 0, rise
        while segment >= 0:
            rise = (self.end[segment].y >= place.y) - (self.start[segment].y >= place.y)
            if rise and rise == shifted_turn(self.start[segment], self.end[segment], place, -1):
                total += rise
            segment = self.next_in(&ray, segment)
        return total

    cdef int place(self, const Point* corners, int count) noexcept nogil:
        if self.touching(corners, count, 0) >= 0:
            return NEAR
        cdef int winding = self.winding(corners[0])
        return winding if winding in (OUTSIDE, INSIDE) else NEAR

    cdef int place_of_box(self, Point low, Point high) noexcept nogil:
        cdef Point[4] corners = [low, high, point(low.x, high.y), point(high.x, low.y)]
        return self.place(corners, 4)

    def windings(self, const double complex[::1] points):
        result = np.empty(points.shape[0], dtype=np.intp)
        cdef Py_ssize_t[::1] counts = result
        cdef Py_ssize_t i
        for i in range(points.shape[0]):
            PyErr_CheckSignals()
            counts[i] = self.winding(points_of(points)[i])
        return result

    def leftwards(self, double complex start):
        """The segments that cross the ray to the left of a point, with 1 for those that rise and else -1."""
        cdef Point place = point(start.real, start.imag)
        cdef Box ray = box_of(point(self.boxes[1].xmin, place.y), place)
        cdef Py_ssize_t segment = self.next_in(&ray, -1)
        cdef int rise
        found = []
        while segment >= 0:
            rise = (self.end[segment].y >= place.y) - (self.start[segment].y >= place.y)
            if rise and rise != shifted_turn(self.start[segment], self.end[segment], place, -1):
                found.append((segment, rise))
            segment = self.next_in(&ray, segment)
        return found

    def places(self, const double complex[::1] start, const double complex[::1] end, bulge=None):
        """For each arc or chord: 0 outside the rings, 1 inside, or 2 if it may touch a segment."""
        cdef const Point* starts = points_of(start)
        cdef const Point* ends = points_of(end)
        cdef const Point* bulges = NULL if bulge is None else points_of(bulge)
        result = np.empty(start.shape[0], dtype=np.uint8)
        cdef unsigned char[::1] places = result
        cdef Raster raster = Raster(self, <int>sqrt(start.shape[0]) // 4 + 1)
        cdef Point[3] corners
        cdef Box box
        cdef Py_ssize_t run, i, stop
        cdef int place
        for run in range(0, start.shape[0], RUN):  # arcs that follow each other tend to be close
            PyErr_CheckSignals()
            stop, box = min(run + RUN, start.shape[0]), box_of(starts[run], starts[run])
            for i in range(run, stop):
                box = hull(box, surround(corners, starts, ends, bulges, i))
            place = self.place_of_box(point(box.xmin, box.ymin), point(box.xmax, box.ymax))
            memset(&places[run], place, stop - run)
            for i in range(run, stop if place == NEAR else run):
                box = surround(corners, starts, ends, bulges, i)
                places[i] = raster.place(&box)
                if places[i] == NEAR:
                    places[i] = self.place(corners, 2 if bulges == NULL else 3)
        return result

    def crossings(self, const double complex[::1] start, const double complex[::1] end):
        """Each crossing's chord, segment, point and sign: 1 if the chord goes to the segment's left."""
        chords, segments, signs, points = [], [], [], []
        cdef Py_ssize_t i, segment
        cdef Point a, b, c, d, place
        cdef Box box
        cdef int sign
        for i in range(start.shape[0]):
            PyErr_CheckSignals()
            a, b = points_of(start)[i], points_of(end)[i]
            box = box_of(a, b)
            segment = self.next_in(&box, -1)
            while segment >= 0:
                c, d = self.start[segment], self.end[segment]
                sign = shifted_turn(c, d, b, -1)
                if sign != shifted_turn(c, d, a, -1) and shifted_turn(a, b, c, 1) != shifted_turn(a, b, d, 1):
                    place = meeting(a, b, c, d)
                    chords.append(i)
                    segments.append(segment)
                    points.append(complex(place.x, place.y))
                    signs.append(sign)
                segment = self.next_in(&box, segment)
        return (
            np.array(chords, np.intp),
            np.array(segments, np.intp),
            np.array(points, np.complex128),
            np.array(signs, np.intp),
        )

    def passing(self, const double complex[::1] points, const double complex[::1] reaches):
        """Pairs of a point and a segment that may pass within its reach in x and y, but ends elsewhere."""
        pairs = []
        cdef Py_ssize_t i, segment
        cdef Point place, reach, a, b
        cdef Box box
        cdef double slack
        for i in range(points.shape[0]):
            PyErr_CheckSignals()
            place, reach = points_of(points)[i], points_of(reaches)[i]
            box.xmin, box.xmax = place.x - reach.x, place.x + reach.x
            box.ymin, box.ymax = place.y - reach.y, place.y + reach.y
            segment = self.next_in(&box, -1)
            while segment >= 0:
                a, b = self.start[segment], self.end[segment]
                if not (same(a, place) or same(b, place)):
                    slack = 1.001 * (reach.x * fabs(b.y - a.y) + reach.y * fabs(b.x - a.x))
                    if is_within(a, b, place, slack):
                        pairs.append((i, segment))
                segment = self.next_in(&box, segment)
        return np.array(pairs, np.intp).reshape(-1, 2)


cdef inline bint is_within(Point a, Point b, Point c, double slack) noexcept nogil:
    """Whether `precise_turn` is at most `slack` in size."""
    cdef double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x)
    if fabs(left - right) > slack + 4.5e-16 * (fabs(left) + fabs(right)):
        return False
    return fabs(precise_turn(a, b, c)) <= slack


cdef class Raster:
    """The places of overlapping blocks of an index's box, worked out when first needed."""

    cdef Index index
    cdef Box bounds
    cdef Point pitch, density
    cdef int size
    cdef unsigned char[:, ::1] blocks

    def __init__(self, Index index, int size):
        self.index, self.bounds, self.size = index, index.boxes[1], size
        self.pitch.x = (self.bounds.xmax - self.bounds.xmin) / size
        self.pitch.y = (self.bounds.ymax - self.bounds.ymin) / size
        self.density = point(1 / self.pitch.x, 1 / self.pitch.y)
        self.blocks = np.full((size, size), UNKNOWN, dtype=np.uint8)

    cdef inline int place(self, const Box* box) noexcept nogil:
        if not overlap(box, &self.bounds):
            return OUTSIDE
        cdef double x = (box.xmin - self.bounds.xmin) * self.density.x
        cdef double y = (box.ymin - self.bounds.ymin) * self.density.y
        if not (0 <= x < self.size and 0 <= y < self.size):
            return NEAR
        cdef int column = <int>x, row = <int>y
        cdef Point low
        low.x, low.y = self.bounds.xmin + column * self.pitch.x, self.bounds.ymin + row * self.pitch.y
        cdef Point high = point(low.x + 2 * self.pitch.x, low.y + 2 * self.pitch.y)
        if box.xmin < low.x or box.ymin < low.y or box.xmax > high.x or box.ymax > high.y:
            return NEAR
        if self.blocks[row, column] == UNKNOWN:
            self.blocks[row, column] = self.index.place_of_box(low, high)
        return self.blocks[row, column]
