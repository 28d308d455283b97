# Joining each cell's chords into loops.

cdef enum:  # what is known of a cell
    BLANK = 0  # it has no chords
    SIMPLE = 1  # one loop that is proved to be simple and anticlockwise
    DOUBTFUL = 2  # loops that may or may not make a valid polygon
    COLLAPSED = 3  # its chords cancel


cdef struct Side:
    Point start
    Point end
    int sibling  # the next side with the same start, or -1
    int depth  # in the first side of a start: where that point is on the current path, or -1
    int first  # the first side with the same start
    int onward  # the first side that starts at this one's end
    bint used


cdef inline uint64_t point_hash(Point place) noexcept nogil:
    cdef double x = place.x + 0.0, y = place.y + 0.0  # without negative zeros
    cdef uint64_t bits, more
    memcpy(&bits, &x, 8)
    memcpy(&more, &y, 8)
    bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL + more
    return ((bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL) >> 32


cdef inline int* entry_of(const Side* sides, int* table, int mask, Point place) noexcept nogil:
    cdef int i = point_hash(place) & mask
    while table[i] >= 0 and not same(sides[table[i]].start, place):
        i = (i + 1) & mask
    return table + i


cdef bint connect(Side* sides, int count, int* table) noexcept nogil:
    """Set the sides' links, and use up those that cancel. False if one leads nowhere."""
    cdef int mask = 7, i, other
    cdef int* entry
    while mask < 2 * count:
        mask = 2 * mask + 1
    for i in range(mask + 1):
        table[i] = -1
    for i in range(count):
        entry = entry_of(sides, table, mask, sides[i].start)
        sides[i].used, sides[i].depth = False, -1
        if entry[0] < 0:
            entry[0], sides[i].sibling = i, -1
        else:
            sides[i].sibling, sides[entry[0]].sibling = sides[entry[0]].sibling, i
        sides[i].first = entry[0]
    for i in range(count):
        other = sides[i].onward = entry_of(sides, table, mask, sides[i].end)[0]
        if other < 0:
            return False
        while other >= 0 and not sides[i].used:
            if not sides[other].used and same(sides[other].end, sides[i].start):
                sides[i].used = sides[other].used = True
            other = sides[other].sibling
    return True


cdef int tightest(const Side* sides, int side, int begin) noexcept nogil:
    """Of `begin` and the unused sides, the one that turns most to the left after this one, or -1."""
    cdef int best = -1, other = sides[side].onward
    cdef Point behind = sides[side].start, corner = sides[side].end
    cdef bint is_left
    while other >= 0:
        if sides[other].used and other != begin:
            pass
        elif best < 0:
            best = other
        else:
            is_left = turn(behind, corner, sides[other].end) > 0
            if is_left != (turn(behind, corner, sides[best].end) > 0):
                best = other if is_left else best
            elif turn(corner, sides[best].end, sides[other].end) > 0:
                best = other
        other = sides[other].sibling
    return best


cdef bint is_star(const Point* ring, Py_ssize_t count) noexcept nogil:
    """Whether the ring goes once round its points' mean, always anticlockwise. It is then simple."""
    cdef Point hub = point(0, 0)
    cdef Py_ssize_t i, rises = 0
    for i in range(count):
        hub.x += ring[i].x
        hub.y += ring[i].y
    hub = point(flushed(hub.x / count), flushed(hub.y / count))
    for i in range(count):
        if turn(hub, ring[i], ring[i + 1]) <= 0:
            return False
        rises += (ring[i].y < hub.y) & (ring[i + 1].y >= hub.y)
    return rises == 1


cdef bint is_anticlockwise(const Point* ring, Py_ssize_t count) noexcept nogil:
    """For a simple ring that starts at its least point."""
    return turn(ring[count - 1], ring[0], ring[1]) > 0


cdef class Linker:
    cdef Point* points
    cdef Py_ssize_t* offsets
    cdef Py_ssize_t loops

    cdef void emit(self, Side* sides, const int* path, int count) noexcept nogil:
        """Write a loop from its least point, so that the order of the chords does not show."""
        cdef Point* ring = self.points + self.offsets[self.loops]
        cdef Point place, least = sides[path[0]].start
        cdef int i, first = 0
        for i in range(count):
            sides[sides[path[i]].first].depth = -1
            place = sides[path[i]].start
            if precedes(place, least):
                first, least = i, place
        for i in range(count + 1):
            ring[i] = sides[path[first + i - (count if first + i >= count else 0)]].start
        self.offsets[self.loops + 1] = self.offsets[self.loops] + count + 1
        self.loops += 1

    cdef bint link(self, Side* sides, int count, int* path) noexcept nogil:
        """Walk with the cell on the left, and split off a loop whenever a point comes again."""
        cdef int begin, side, depth, again
        for begin in range(count):
            side, depth = begin, 0
            while not sides[side].used:
                sides[side].used = True
                sides[sides[side].first].depth, path[depth] = depth, side
                depth += 1
                again = sides[sides[side].onward].depth
                if again >= 0:
                    self.emit(sides, path + again, depth - again)
                    depth = again
                side = tightest(sides, side, begin)
                if side < 0:
                    return False
        return True


def link_loops(
    const double complex[::1] start, const double complex[::1] end, const int[:, ::1] cells, int count
):
    """Join chords into loops. `cells` has those left and right of each chord, or -1.

    Returns the loops' points, offsets, cells and whether they are anticlockwise, and what is known of
    each cell. Or None, if a cell is open.
    """
    cdef Py_ssize_t[::1] bounds = np.zeros(count + 2, dtype=np.intp)
    cdef Py_ssize_t side, i, first, largest = 0
    cdef const int* cell_of = &cells[0, 0]
    cdef int cell, size
    for side in range(2 * cells.shape[0]):  # twice a chord's index, plus one if it runs backwards
        if cell_of[side] >= 0:
            bounds[cell_of[side] + 2] += 1
    for cell in range(count):
        largest = max(largest, bounds[cell + 2])
        bounds[cell + 2] += bounds[cell + 1]
    cdef Py_ssize_t total = bounds[count + 1], most = total // 3
    cdef Py_ssize_t[::1] order = np.empty(total, dtype=np.intp)
    for side in range(2 * cells.shape[0]):
        if cell_of[side] >= 0:
            order[bounds[cell_of[side] + 1]] = side
            bounds[cell_of[side] + 1] += 1

    points, offsets = np.empty(total + most, np.complex128), np.zeros(most + 1, np.intp)
    arrays = np.empty(most, np.int32), np.empty(most, np.uint8), np.zeros(count, np.uint8)
    cdef Py_ssize_t[::1] offset = offsets
    cdef int[::1] owners = arrays[0], scratch = np.empty(4 * largest + 8, np.int32)
    cdef unsigned char[::1] is_shell = arrays[1], states = arrays[2]
    cdef double[::1] storage = np.empty(largest * sizeof(Side) // 8 + 1)
    cdef Side* sides = <Side*>&storage[0]
    cdef Point* ends[2]
    ends[0], ends[1] = points_of(start), points_of(end)
    cdef Linker linker = Linker()
    linker.points, linker.offsets = points_of(points), &offset[0]
    for cell in range(count):
        size, first = bounds[cell + 1] - bounds[cell], linker.loops
        if size == 0:
            continue
        for i in range(size):
            side = order[bounds[cell] + i]
            sides[i].start, sides[i].end = ends[side & 1][side >> 1], ends[~side & 1][side >> 1]
        if not (connect(sides, size, &scratch[0]) and linker.link(sides, size, &scratch[0])):
            return None
        states[cell] = DOUBTFUL if linker.loops > first else COLLAPSED
        for i in range(first, linker.loops):
            owners[i], size = cell, offset[i + 1] - offset[i] - 1
            is_shell[i] = is_anticlockwise(linker.points + offset[i], size)
        if linker.loops == first + 1 and is_star(linker.points + offset[first], size):
            states[cell] = SIMPLE
    i = linker.loops
    return points[:offset[i]], offsets[:i + 1], arrays[0][:i], arrays[1][:i].view(bool), arrays[2]
