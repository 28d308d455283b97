# Halving and measuring conic arcs.

cdef int DEEPEST = 200  # each halving quarters the deviation, so rounding has taken over long before

cdef double[8] NODES, SHARES  # Gauss and Legendre's rule
NODES[:], SHARES[:] = [column.tolist() for column in np.polynomial.legendre.leggauss(8)]

cdef enum:
    SLIVER_TERMS = 16

cdef double[SLIVER_TERMS] SLIVER_SERIES
SLIVER_SERIES[:] = [-2.0 / ((2 * k - 1) * (2 * k + 1) * (2 * k + 3)) for k in range(SLIVER_TERMS)]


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


cdef bint isolate(const Arc* arc, Point a, Point b, Arc* parts) noexcept nogil:
    """If the arc crosses a line once, cut it in three, with a very short part across the line."""
    # The curve is middle + N(s, s) / D(s, s) for s in ±1, with the blossoms
    # N(s, t) = (s + t) half + w (1 − st) bulge and D(s, t) = 1 + st + w (1 − st).
    cdef double first = precise_turn(a, b, arc.start), last = precise_turn(a, b, arc.end), w = arc.weight
    if not ((first < 0 < last) or (last < 0 < first)):
        return False
    cdef double level = (first + last) / (last - first)  # heights, in units of half the chord's rise
    cdef double lift = 2 * w * ((b.x - a.x) * arc.bulge.y - (b.y - a.y) * arc.bulge.x) / (last - first)
    cdef double constant = level * (1 + w) + lift, quadratic = level * (1 - w) - lift
    cdef double crossing = -constant / (1 + sqrt(1 - constant * quadratic))
    if not fabs(crossing) < 1 - 1e-8:
        return False
    cdef double[4] stops = [-1, crossing - 4e-9, crossing + 4e-9, 1]
    cdef Point half = point((arc.end.x - arc.start.x) / 2, (arc.end.y - arc.start.y) / 2), place
    cdef double s, t, lean, pull, total
    cdef int i
    parts[0].start, parts[2].end = arc.start, arc.end
    for i in range(2):
        place = control(arc.start, arc.end, blossom(arc, half, stops[i + 1], stops[i + 1]))
        parts[i].end = parts[i + 1].start = point(flushed(place.x), flushed(place.y))
    for i in range(3):
        # N(s, s) + N(t, t) − 2 N(s, t) is −(t − s)² w bulge, and the same of D is (t − s)² (1 − w).
        # That gives the control point less the chord's middle without cancellation.
        s, t = stops[i], stops[i + 1]
        place, total = blossom(arc, half, s, t), below(w, s, s) + below(w, t, t)
        lean, pull = (t - s) * (t + s) * (1 - w) / (2 * total), (t - s) * (t - s) / total
        parts[i].bulge = point(
            lean * (parts[i].end.x - parts[i].start.x) + pull * (w * arc.bulge.x + (1 - w) * place.x),
            lean * (parts[i].end.y - parts[i].start.y) + pull * (w * arc.bulge.y + (1 - w) * place.y),
        )
        parts[i].weight = below(w, s, t) / sqrt(below(w, s, s) * below(w, t, t))
    return True


cdef inline double below(double w, double s, double t) noexcept nogil:
    return 1 + s * t + w * (1 - s * t)


cdef inline Point blossom(const Arc* arc, Point half, double s, double t) noexcept nogil:
    cdef double share = 1 / below(arc.weight, s, t), pull = arc.weight * (1 - s * t)
    return point(
        ((s + t) * half.x + pull * arc.bulge.x) * share, ((s + t) * half.y + pull * arc.bulge.y) * share
    )


cdef inline double sliver(const Arc* arc) noexcept nogil:
    """The area between chord and arc; positive where the arc is right of the chord."""
    # It is a share of the control triangle: w (w − θ / sinh θ) / (w² − 1), where w = cosh θ, and θ is
    # imaginary for an ellipse. Near a parabola that cancels, so it is expanded in t = tanh² (θ / 2):
    # w (1 − t) times the sum of −2 t^k / ((2k − 1) (2k + 1) (2k + 3)).
    cdef double w = arc.weight, t = (w - 1) / (w + 1), share = 0, odd = 0
    cdef int k
    if is_straight(arc):
        return 0
    if fabs(t) < 0.22:  # the terms left out are below 1e-14
        for k in range(SLIVER_TERMS - 2, -1, -2):
            share, odd = share * (t * t) + SLIVER_SERIES[k], odd * (t * t) + SLIVER_SERIES[k + 1]
        share = (1 - t) * (share + t * odd)
    else:
        share = (w - (acosh(w) if w > 1 else acos(w)) / sqrt(fabs(w * w - 1))) / (w * w - 1)
    return (arc.bulge.x * (arc.end.y - arc.start.y) - arc.bulge.y * (arc.end.x - arc.start.x)) / 2 * w * share


cdef double arc_length(const Arc* arc, int depth) noexcept nogil:
    """By quadrature, on halves wherever the arc is far from uniform."""
    cdef double x = (arc.end.x - arc.start.x) / 2, y = (arc.end.y - arc.start.y) / 2, half = norm(x, y)
    if is_straight(arc):
        return 2 * half
    cdef double w = arc.weight, bulge = norm(arc.bulge.x, arc.bulge.y), total = 0, s, square, forward
    cdef Arc[2] halves
    cdef int i
    if (bulge > half / 4 or fabs(w - 1) > 0.2) and bulge > 16 * rounding(arc) and depth < DEEPEST:
        halve(arc, halves)
        return arc_length(&halves[0], depth + 1) + arc_length(&halves[1], depth + 1)
    for i in range(8):
        # The speed of the curve as `isolate` writes it.
        s = NODES[i]
        square, forward = below(w, s, s) * below(w, s, s), 2 - 2 * s * s + 2 * w * (1 + s * s)
        s *= 4 * w
        forward = norm(forward * x - s * arc.bulge.x, forward * y - s * arc.bulge.y)
        total += SHARES[i] * forward / square
    return total


cdef class Refiner:
    cdef Index index
    cdef bint at_rings_only
    cdef ArcArrays output  # None while counting
    cdef Py_ssize_t count

    cdef int divide(self, const Arc* arc, int depth, Arc* parts) noexcept nogil:
        """Write the parts of an arc that matters, and return how many there are."""
        cdef Point[3] corners = [arc.start, arc.end, control(arc.start, arc.end, arc.bulge)]
        cdef Box box = hull(box_of(corners[0], corners[1]), box_of(corners[2], corners[2]))
        cdef Py_ssize_t side
        if not overlap(&box, &self.index.boxes[1]):
            return 0
        if self.at_rings_only:
            side = self.index.touching(corners, 3, self.index.first_side)
            if side < 0:
                return 0
            # Halving at every other depth ensures progress, whatever rounding does to the crossing.
            if depth % 2 == 0 and isolate(arc, self.index.start[side], self.index.end[side], parts):
                return 3
        halve(arc, parts)
        return 2

    cdef void refine(self, const Arc* arc, Py_ssize_t edge, double limit, int depth) noexcept nogil:
        cdef Arc[3] parts
        cdef Py_ssize_t i, count = 0
        if deviation(arc) > max(limit, rounding(arc)) and depth < DEEPEST:
            count = self.divide(arc, depth, parts)
        for i in range(count):
            self.refine(&parts[i], edge, limit, depth + 1)
        if count:
            return
        i = self.count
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
    """Divide the arcs in the index's box, or those on its rings, until they keep to their limits."""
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


cdef inline void sweep(Fan* fan, const Arc* arc, double extra, double sign) noexcept nogil:
    cdef Point hub = arc.start if isnan(fan.hub.x) else fan.hub
    cdef double area = (arc.start.x - hub.x) * (arc.end.y - arc.start.y)
    area -= (arc.start.y - hub.y) * (arc.end.x - arc.start.x)
    fan.area += sign * (area / 2 + extra)
    fan.hub, fan.reach = hub, max(fan.reach, fabs(arc.end.x - hub.x) + fabs(arc.end.y - hub.y))


def add_areas(conics, const unsigned char[::1] chosen, const int[:, :] cells, double[:, ::1] fans):
    """Add what the chosen arcs sweep to the cells left and right of their edges; -1 is no cell.

    A row of `fans` is a cell's area, and the point from which it is swept (NaN until there is one), and
    about how far the cell reaches from there.
    """
    cdef ArcArrays arcs = ArcArrays(conics)
    cdef Py_ssize_t i, later
    cdef int left, right
    cdef double extra
    cdef Arc arc
    for i in range(arcs.count):
        later = arcs.edge[min(i + AHEAD, arcs.count - 1)]
        prefetch(&fans[max(cells[later, 0], 0), 0])
        prefetch(&fans[max(cells[later, 1], 0), 0])
        if chosen[i]:
            arc = arcs.get(i)
            extra, left, right = sliver(&arc), cells[arcs.edge[i], 0], cells[arcs.edge[i], 1]
            if left >= 0:
                sweep(<Fan*>&fans[0, 0] + left, &arc, extra, 1)
            if right >= 0:
                sweep(<Fan*>&fans[0, 0] + right, &arc, extra, -1)
