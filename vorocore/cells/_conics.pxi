# Halving and measuring conic arcs.

cdef int DEEPEST = 200  # each halving quarters the deviation, so rounding has taken over long before

cdef double[8] NODES, SHARES  # Gauss and Legendre's rule
NODES[:], SHARES[:] = [column.tolist() for column in np.polynomial.legendre.leggauss(8)]


cdef struct Arc:
    Point start
    Point end
    Point bulge
    double weight


cdef class ArcArrays:
    """Access to a `Conics`."""

    cdef object conics
    cdef Py_ssize_t count
    cdef Py_ssize_t* edge
    cdef Point* start
    cdef Point* end
    cdef Point* bulge
    cdef double* weight

    def __init__(self, conics):
        cdef const Py_ssize_t[::1] edge = conics[0]
        cdef const double[::1] weight = conics[4]
        self.conics, self.count = conics, edge.shape[0]
        self.edge, self.weight = <Py_ssize_t*>&edge[0], <double*>&weight[0]
        self.start, self.end, self.bulge = points_of(conics[1]), points_of(conics[2]), points_of(conics[3])

    cdef inline Arc get(self, Py_ssize_t i) noexcept nogil:
        cdef Arc arc
        arc.start, arc.end, arc.bulge, arc.weight = self.start[i], self.end[i], self.bulge[i], self.weight[i]
        return arc


cdef inline Point control(Point start, Point end, Point bulge) noexcept nogil:
    return point((start.x + end.x) / 2 + bulge.x, (start.y + end.y) / 2 + bulge.y)


cdef inline bint is_straight(const Arc* arc) noexcept nogil:
    return arc.bulge.x == 0 and arc.bulge.y == 0


cdef inline double norm(double x, double y) noexcept nogil:
    return sqrt(x * x + y * y)


cdef inline double deviation(const Arc* arc) noexcept nogil:
    """A bound on the arc's distance from its chord: its share of the control point's."""
    if is_straight(arc):
        return 0
    cdef double x = (arc.end.x - arc.start.x) / 2, y = (arc.end.y - arc.start.y) / 2, length = norm(x, y)
    cdef double distance = norm(arc.bulge.x, arc.bulge.y)
    if length > 0:
        distance = fabs(arc.bulge.x * y - arc.bulge.y * x) / length
        distance += max(fabs(arc.bulge.x * x + arc.bulge.y * y) / length - length, 0.0)
    return distance * arc.weight / (1 + arc.weight)


cdef inline double rounding(const Arc* arc) noexcept nogil:
    return 2.3e-16 * (fabs(arc.start.x) + fabs(arc.start.y) + fabs(arc.end.x) + fabs(arc.end.y)) + NEGLIGIBLE


cdef inline void halve(const Arc* arc, Arc* halves) noexcept nogil:
    """De Casteljau's split at the middle."""
    cdef double pull = arc.weight / (1 + arc.weight), share = (pull - 0.5) / 2
    cdef Point rise = point(pull * arc.bulge.x, pull * arc.bulge.y)
    cdef Point shoulder = control(arc.start, arc.end, rise)
    cdef Point lean = point(share * (arc.end.x - arc.start.x), share * (arc.end.y - arc.start.y))
    halves[0].start, halves[1].end = arc.start, arc.end
    halves[0].end = halves[1].start = point(flushed(shoulder.x), flushed(shoulder.y))
    halves[0].bulge = point(rise.x / 2 + lean.x, rise.y / 2 + lean.y)
    halves[1].bulge = point(rise.x / 2 - lean.x, rise.y / 2 - lean.y)
    halves[0].weight = halves[1].weight = sqrt((1 + arc.weight) / 2)


cdef inline double sliver(const Arc* arc) noexcept nogil:
    """The area between chord and arc; positive where the arc is right of the chord."""
    # It is a share of the control triangle: w (w − θ / sinh θ) / (w² − 1), where w = cosh θ.
    # θ is imaginary for an ellipse, and near a parabola the series in w − 1 takes over.
    cdef double w = arc.weight, e = w - 1, share
    if is_straight(arc):
        return 0
    if fabs(e) < 0.005:
        share = (4. / 3 - e * (2. / 15 - e * (2. / 35 - e * (8. / 315 - e * (8. / 693))))) / (2 + e)
    else:
        share = (w - (acosh(w) if w > 1 else acos(w)) / sqrt(fabs(w * w - 1))) / (w * w - 1)
    return (arc.bulge.x * (arc.end.y - arc.start.y) - arc.bulge.y * (arc.end.x - arc.start.x)) / 2 * w * share


cdef double arc_length(const Arc* arc, int depth) noexcept nogil:
    """By quadrature, on halves wherever the arc is far from uniform."""
    cdef double x = (arc.end.x - arc.start.x) / 2, y = (arc.end.y - arc.start.y) / 2, half = norm(x, y)
    if is_straight(arc):
        return 2 * half
    cdef double w = arc.weight, bulge = norm(arc.bulge.x, arc.bulge.y), total = 0, s, below, forward
    cdef Arc[2] halves
    cdef int i
    if (bulge > half / 4 or fabs(w - 1) > 0.2) and bulge > 16 * rounding(arc) and depth < DEEPEST:
        halve(arc, halves)
        return arc_length(&halves[0], depth + 1) + arc_length(&halves[1], depth + 1)
    for i in range(8):
        # The curve is middle + (2s half + w (1 − s²) bulge) / (1 + s² + w (1 − s²)), for s in ±1.
        s = NODES[i]
        below, forward = 1 + s * s + w * (1 - s * s), 2 - 2 * s * s + 2 * w * (1 + s * s)
        s *= 4 * w
        forward = norm(forward * x - s * arc.bulge.x, forward * y - s * arc.bulge.y)
        total += SHARES[i] * forward / (below * below)
    return total


cdef class Refiner:
    cdef Index index
    cdef bint at_rings_only
    cdef ArcArrays output  # None while counting
    cdef Py_ssize_t count

    cdef bint matters(self, const Arc* arc) noexcept nogil:
        cdef Point[3] corners = [arc.start, arc.end, control(arc.start, arc.end, arc.bulge)]
        if self.at_rings_only:
            return self.index.may_touch(corners, 3, self.index.first_side)
        cdef Box box = hull(box_of(corners[0], corners[1]), box_of(corners[2], corners[2]))
        return overlap(&box, &self.index.boxes[1])

    cdef void refine(self, const Arc* arc, Py_ssize_t edge, double limit, int depth) noexcept nogil:
        cdef Arc[2] halves
        cdef Py_ssize_t i = self.count
        if deviation(arc) > max(limit, rounding(arc)) and depth < DEEPEST and self.matters(arc):
            halve(arc, halves)
            self.refine(&halves[0], edge, limit, depth + 1)
            self.refine(&halves[1], edge, limit, depth + 1)
            return
        self.count += 1
        if self.output is not None:
            self.output.edge[i], self.output.start[i], self.output.end[i] = edge, arc.start, arc.end
            self.output.bulge[i], self.output.weight[i] = arc.bulge, arc.weight

    cdef void refine_all(self, ArcArrays arcs, const double[::1] limits):
        cdef Py_ssize_t i
        cdef Arc arc
        self.count = 0
        for i in range(arcs.count):
            PyErr_CheckSignals()
            arc = arcs.get(i)
            self.refine(&arc, arcs.edge[i], limits[i], 0)


def refined(conics, limits, Index index, bint at_rings_only):
    """Halve the arcs in the index's box, or those on its rings, until they keep to their limits."""
    cdef Refiner refiner = Refiner()
    cdef ArcArrays arcs = ArcArrays(conics)
    refiner.index, refiner.at_rings_only = index, at_rings_only
    refiner.refine_all(arcs, limits)
    if refiner.count == arcs.count:
        return conics
    result = conics._make(np.empty(refiner.count, column.dtype) for column in conics)
    refiner.output = ArcArrays(result)
    refiner.refine_all(arcs, limits)
    return result


def deviations(conics):
    cdef ArcArrays arcs = ArcArrays(conics)
    result = np.empty(arcs.count)
    cdef double[::1] values = result
    cdef Py_ssize_t i
    cdef Arc arc
    for i in range(arcs.count):
        arc = arcs.get(i)
        values[i] = deviation(&arc)
    return result


def add_lengths(conics, const unsigned char[::1] chosen, double[::1] lengths):
    """Add the chosen arcs to the lengths of their edges."""
    cdef ArcArrays arcs = ArcArrays(conics)
    cdef Py_ssize_t i
    cdef Arc arc
    for i in range(arcs.count):
        if chosen[i]:
            arc = arcs.get(i)
            lengths[arcs.edge[i]] += arc_length(&arc, 0)


cdef struct Fan:
    double area
    Point hub  # a point of the cell itself, so that little cancels
    double reach


def add_areas(conics, const unsigned char[::1] chosen, const int[:, :] cells, double[:, ::1] fans):
    """Add what the chosen arcs sweep to the cells left and right of their edges; -1 is no cell.

    A row of `fans` is a cell's area, and the point from which it is swept (NaN until there is one), and
    about how far the cell reaches from there.
    """
    cdef ArcArrays arcs = ArcArrays(conics)
    cdef Py_ssize_t i
    cdef int side, cell
    cdef double extra, area
    cdef Fan* fan
    cdef Arc arc
    for i in range(arcs.count):
        if not chosen[i]:
            continue
        arc = arcs.get(i)
        extra = sliver(&arc)
        for side in range(2):
            cell = cells[arcs.edge[i], side]
            if cell >= 0:
                fan = <Fan*>&fans[cell, 0]
                if isnan(fan.hub.x):
                    fan.hub = arc.start
                area = (arc.start.x - fan.hub.x) * (arc.end.y - arc.start.y)
                area = (area - (arc.start.y - fan.hub.y) * (arc.end.x - arc.start.x)) / 2 + extra
                fan.area += -area if side else area
                fan.reach = max(fan.reach, fabs(arc.end.x - fan.hub.x) + fabs(arc.end.y - fan.hub.y))
