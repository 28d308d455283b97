# From the faces of the dual graph to the ends of edges.

cdef inline Py_ssize_t root(Py_ssize_t* parents, Py_ssize_t item) noexcept nogil:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


def components(Py_ssize_t count, pairs):
    """For each of `count` items, the lowest one that the pairs connect it with."""
    cdef const Py_ssize_t[:, ::1] links = np.ascontiguousarray(pairs, dtype=np.intp)
    result = np.arange(count, dtype=np.intp)
    cdef Py_ssize_t[::1] parents = result
    cdef Py_ssize_t i, a, b
    for i in range(links.shape[0]):
        a, b = root(&parents[0], links[i, 0]), root(&parents[0], links[i, 1])
        parents[max(a, b)] = min(a, b)
    for i in range(count):
        parents[i] = root(&parents[0], i)
    return result


def finite_faces(const int[:, :] faces):
    """The faces of three finite sites, and each face's row among them, or -1."""
    arrays = np.empty((faces.shape[0], 3), np.int32), np.empty(faces.shape[0], np.int32)
    cdef int[:, ::1] triples = arrays[0]
    cdef int[::1] rows = arrays[1]
    cdef int face, count = 0, i
    for face in range(faces.shape[0]):
        rows[face] = -1
        if faces[face, 0] | faces[face, 1] | faces[face, 2] >= 0:
            for i in range(3):
                triples[count, i] = faces[face, i]
            rows[face] = count
            count += 1
    return arrays[0][:count], arrays[1]


def least_rows(const double[:, :] places, const int[::1] rows, const Py_ssize_t[::1] groups):
    """For each face, the row of its group that has the least place, or -1."""
    result = np.full(rows.shape[0], -1, dtype=np.int32)
    cdef int[::1] least = result
    cdef Py_ssize_t face
    cdef int row, best, i
    for face in range(rows.shape[0]):
        row, best, i = rows[face], least[groups[face]], 0
        if row < 0:
            continue
        while best >= 0 and i < 2 and places[row, i] == places[best, i]:
            i += 1
        if best < 0 or places[row, i] < places[best, i]:
            least[groups[face]] = row
    for face in range(rows.shape[0]):
        least[face] = least[groups[face]]
    return result


def places_of(const double[:, :] places, const int[::1] rows, const int[:] faces):
    """(m, 2) x and y of these faces, or NaN."""
    result = np.empty((faces.shape[0], 2))
    cdef double[:, ::1] points = result
    cdef Py_ssize_t i
    cdef int row
    for i in range(faces.shape[0]):
        prefetch(&places[max(rows[faces[min(i + AHEAD, faces.shape[0] - 1)]], 0), 0])
        row = rows[faces[i]]
        points[i, 0] = places[row, 0] if row >= 0 else NAN
        points[i, 1] = places[row, 1] if row >= 0 else NAN
    return result


cdef inline void pin_one(double* place, const double* vertex, Point centre, double reach) noexcept nogil:
    if fabs(vertex[0] - centre.x) <= reach and fabs(vertex[1] - centre.y) <= reach:
        place[0], place[1] = vertex[0], vertex[1]


def pin(
    const Py_ssize_t[::1] edge, double[:, ::1] start, double[:, ::1] end,
    const double[:, ::1] first_vertices, const double[:, ::1] last_vertices, window,
):
    """Move the first and the last point of each edge onto its vertices, if those are in the window."""
    cdef Point centre = point(window.centre[0], window.centre[1])
    cdef double reach = window.half_side
    cdef Py_ssize_t i, first = 0, count = edge.shape[0]
    for i in range(count):
        if i + 1 < count and edge[i + 1] == edge[i]:
            continue
        if 0 <= edge[i] < first_vertices.shape[0]:  # or else the view reports it
            pin_one(&start[first, 0], &first_vertices[edge[i], 0], centre, reach)
            pin_one(&end[i, 0], &last_vertices[edge[i], 0], centre, reach)
        first = i + 1


def cells_beside(const int[:] owners, const int[:, :] sides):
    """`owners[sides]`, without numpy's two copies of the sides."""
    if sides.shape[1] != 2:
        raise PluginError("the borders must have two sides for each edge")
    result = np.empty((sides.shape[0], 2), dtype=np.int32)
    cdef int[:, ::1] cells = result
    cdef Py_ssize_t i
    for i in range(sides.shape[0]):
        if min(sides[i, 0], sides[i, 1]) < 0 or max(sides[i, 0], sides[i, 1]) >= owners.shape[0]:
            raise PluginError("an edge of the borders has a side that is no site")
        cells[i, 0], cells[i, 1] = owners[sides[i, 0]], owners[sides[i, 1]]
    return result
