# The dual graph: a triangulated sphere whose nodes are the visible sites and INFINITE. Two sites may
# share several edges and a site may have degree two, so faces are joined edge to edge.
#
#            apex              Edge 8f + i of face f runs from its site i to the next, anticlockwise.
#           /    \             Its twin runs back along the face on the other side. Their dual is the
#          /  f   \            Voronoi edge from that face's vertex to the vertex of f.
#      tail ------> head
#
# A face is eight words, so that an edge's number is where its tail is, and its head comes next:
#
#      site 0, site 1, site 2, site 0, twin 0, twin 1, twin 2, findings

cdef extern from *:
    const int NOTHING "(-2)"  # no edge, face, link or site; also the first site of a free face

cdef enum:
    FACE_BITS = 3
    FACE_WORDS = 8
    MOST_FACES = 1 << 28  # whose edges an int can number
    TWINS = 4  # how far after its tail an edge's twin is

cdef struct Graph:
    int* words
    char* memos
    size_t memo_bytes
    int face_count  # free ones included
    int face_capacity
    int free_face
    int* site_edges  # an edge out of each site, shifted by one to make room for INFINITE
    int site_capacity
    int size  # visible sites. With fewer than two there are no faces.
    int recent  # the site that came last, or else any visible one
    unsigned int search  # findings below this are from earlier searches


cdef inline int face_of(int edge) noexcept nogil:
    return edge >> FACE_BITS


cdef inline int first_edge(int face) noexcept nogil:
    return face << FACE_BITS


cdef inline int* sites_of(const Graph* graph, int face) noexcept nogil:
    return graph.words + first_edge(face)


cdef inline unsigned int* findings_at(const Graph* graph, int edge) noexcept nogil:
    """What the searches have found out about an edge's face."""
    return <unsigned int*>graph.words + (edge | (FACE_WORDS - 1))


cdef inline int following(int edge) noexcept nogil:
    return edge + 1 - 3 * (edge >> 1 & 1)


cdef inline int preceding(int edge) noexcept nogil:
    return edge - 1 + 3 * (edge & 3 == 0)


cdef inline int tail(const Graph* graph, int edge) noexcept nogil:
    return graph.words[edge]


cdef inline int head(const Graph* graph, int edge) noexcept nogil:
    return (graph.words + 1)[edge]


cdef inline int apex(const Graph* graph, int edge) noexcept nogil:
    return tail(graph, preceding(edge))


cdef inline int twin(const Graph* graph, int edge) noexcept nogil:
    return (graph.words + TWINS)[edge]


cdef inline int turn_left(const Graph* graph, int edge) noexcept nogil:
    """The next edge out of the same site, anticlockwise."""
    return twin(graph, preceding(edge))


cdef inline int turn_right(const Graph* graph, int edge) noexcept nogil:
    return following(twin(graph, edge))


cdef inline int edge_from(const Graph* graph, int site) noexcept nogil:
    return (graph.site_edges + 1)[site]


cdef inline void anchor(Graph* graph, int edge) noexcept nogil:
    """Make this the edge by which its tail is found."""
    (graph.site_edges + 1)[tail(graph, edge)] = edge


cdef inline void* memo(const Graph* graph, int face) noexcept nogil:
    return graph.memos + face * graph.memo_bytes


cdef inline void join(Graph* graph, int edge, int other) noexcept nogil:
    (graph.words + TWINS)[edge] = other
    (graph.words + TWINS)[other] = edge


cdef inline void clear_graph(Graph* graph) noexcept nogil:
    graph.face_count = graph.size = 0
    graph.free_face = graph.recent = NOTHING


cdef inline void make_single(Graph* graph, int site) noexcept nogil:
    clear_graph(graph)
    graph.size = 1
    graph.recent = site


cdef void free_graph(Graph* graph) noexcept nogil:
    free(graph.words)
    free(graph.memos)
    free(graph.site_edges)


cdef int reserve_sites(Graph* graph, int count) except -1 nogil:
    if count > graph.site_capacity:
        resize(&graph.site_edges, (<size_t>count + 1) * sizeof(int))
        graph.site_capacity = count
    return 0


cdef inline int reserve_faces(Graph* graph, Py_ssize_t more) except -1 nogil:
    """Called before every change, so that none can fail half done."""
    cdef size_t capacity = graph.face_count + more
    if capacity > <size_t>graph.face_capacity:
        if capacity > MOST_FACES:
            return out_of_memory()
        capacity = min(capacity + graph.face_count // 2 + 16, <size_t>MOST_FACES)
        resize(&graph.words, capacity * FACE_WORDS * sizeof(int))
        resize(&graph.memos, capacity * graph.memo_bytes)
        graph.face_capacity = capacity
    return 0


cdef inline int add_face(Graph* graph, int a, int b, int c) noexcept nogil:
    cdef int face = graph.free_face
    if face == NOTHING:
        face = graph.face_count
        graph.face_count += 1
    else:
        graph.free_face = sites_of(graph, face)[1]
    cdef int* sites = sites_of(graph, face)
    sites[0], sites[1], sites[2], sites[3] = a, b, c, a
    findings_at(graph, first_edge(face))[0] = 0
    if graph.memo_bytes:
        memset(memo(graph, face), 0, graph.memo_bytes)
    return face


cdef inline void drop_face(Graph* graph, int face) noexcept nogil:
    sites_of(graph, face)[0] = NOTHING
    sites_of(graph, face)[1] = graph.free_face
    graph.free_face = face


cdef inline bint is_free(const Graph* graph, int face) noexcept nogil:
    return sites_of(graph, face)[0] == NOTHING
