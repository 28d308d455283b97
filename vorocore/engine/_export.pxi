# Copying a graph into arrays.

cdef list edges_round(const Graph* graph, int site):
    """The edges out of a site, anticlockwise."""
    edges = [edge_from(graph, site)]
    cdef int edge = turn_left(graph, edges[0])
    while edge != edge_from(graph, site):
        edges.append(edge)
        edge = turn_left(graph, edge)
    return edges


cdef object export_faces(const Graph* graph):
    """(f, 3) the sites of each face by its index; free faces have NOTHING for all three."""
    result = np.empty((graph.face_count, 3), dtype=np.int32)
    cdef int[:, ::1] rows = result
    cdef int face, i
    for face in range(graph.face_count):
        for i in range(3):
            rows[face, i] = NOTHING if is_free(graph, face) else sites_of(graph, face)[i]
    return result


cdef tuple export_edges(Oracle* oracle, Graph* graph):
    """For each edge between finite sites: (a, b, c, d), its two faces, and whether it is degenerate."""
    cdef Py_ssize_t limit = 3 * graph.face_count // 2, count = 0
    arrays = np.empty((limit, 4), np.int32), np.empty((limit, 2), np.int32), np.empty(limit, np.uint8)
    cdef int[:, ::1] sites = arrays[0], faces = arrays[1]
    cdef unsigned char[::1] degenerate = arrays[2]
    cdef int face, edge, back
    with nogil:
        for face in range(graph.face_count):
            if face % SIGNAL_INTERVAL == 0:
                check_signals()
            if is_free(graph, face):
                continue
            for edge in range(first_edge(face), first_edge(face) + 3):
                back = twin(graph, edge)
                if INFINITE < tail(graph, edge) < tail(graph, back):
                    sites[count, 0], sites[count, 1] = tail(graph, edge), tail(graph, back)
                    sites[count, 2], sites[count, 3] = apex(graph, edge), apex(graph, back)
                    faces[count, 0], faces[count, 1] = face_of(back), face
                    degenerate[count] = is_degenerate(oracle, graph, edge)
                    count += 1
    return arrays[0][:count], arrays[1][:count], arrays[2][:count].view(bool)
