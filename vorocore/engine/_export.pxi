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
    cdef Py_ssize_t limit = 3 * graph.face_count // 2 + 1, count = 0, i
    arrays = np.empty((limit, 4), np.int32), np.empty((limit, 2), np.int32), np.empty(limit, np.uint8)
    cdef int[:, ::1] sites = arrays[0], faces = arrays[1]
    cdef unsigned char[::1] degenerate = arrays[2]
    cdef int face, edge, back
    with nogil:
        for face in range(graph.face_count):  # choose half the edges, without a branch to mispredict
            for edge in range(first_edge(face), first_edge(face) + (0 if is_free(graph, face) else 3)):
                faces[count, 1] = edge
                count += (INFINITE < tail(graph, edge)) & (tail(graph, edge) < head(graph, edge))
        for i in range(count):
            if i % SIGNAL_INTERVAL == 0:
                check_signals()
            prefetch(graph.words + twin(graph, faces[min(i + 16, count - 1), 1]))
            edge = faces[i, 1]
            back = twin(graph, edge)
            sites[i, 0], sites[i, 1] = tail(graph, edge), head(graph, edge)
            sites[i, 2], sites[i, 3] = apex(graph, edge), apex(graph, back)
            faces[i, 0], faces[i, 1] = face_of(back), face_of(edge)
            degenerate[i] = is_degenerate(oracle, graph, edge)
    return arrays[0][:count], arrays[1][:count], arrays[2][:count].view(bool)
