# The conflict region of a new site: the part of the Voronoi skeleton that it destroys (Karavelas and
# Yvinec, section 3.2). Finding it asks all the predicates of an insertion, and changes nothing.

cdef enum:  # a face's findings; the last two are shifted by the edge's index
    DESTROYED = 1
    ENTERED = 2
    EDGE_DECIDED = 4
    EDGE_DESTROYED = 32

cdef struct Region:
    IntList faces  # none, if only the middle of one edge is destroyed
    IntList rim  # the partly destroyed edges, anticlockwise, each with the region on its left
    IntList swallowed  # sites that lose their whole cell
    IntList stack


cdef void free_region(Region* region) noexcept nogil:
    free(region.faces.items)
    free(region.rim.items)
    free(region.swallowed.items)
    free(region.stack.items)


cdef inline void begin_search(Graph* graph) noexcept nogil:
    cdef int face
    graph.search += 1
    if graph.search == 0:  # wrapped round
        for face in range(graph.face_count):
            graph.faces[face].search = 0
        graph.search = 1


cdef inline int destroys(Oracle* oracle, Graph* graph, int face, int q) except -1 nogil:
    cdef Face* record = &graph.faces[face]
    if record.search != graph.search:
        record.findings = in_circle(oracle, graph, face, q)
        record.search = graph.search
    return record.findings & DESTROYED


cdef inline bint edge_has(const Graph* graph, int edge, unsigned int finding) noexcept nogil:
    return graph.faces[face_of(edge)].findings & (finding << (edge & 3))


cdef inline int destroys_edge(Oracle* oracle, Graph* graph, int edge, int q) except -1 nogil:
    """Whether all of an edge goes, given that its own face does. Both sides get one answer."""
    cdef int back = twin(graph, edge)
    cdef unsigned int finding = EDGE_DECIDED
    if not edge_has(graph, edge, EDGE_DECIDED):
        if not destroys(oracle, graph, face_of(back), q):
            return False
        if not middle_differs(oracle, graph, edge, q, True):
            finding |= EDGE_DESTROYED
        graph.faces[face_of(edge)].findings |= finding << (edge & 3)
        graph.faces[face_of(back)].findings |= finding << (back & 3)
    return edge_has(graph, edge, EDGE_DESTROYED)


cdef inline int enter(Graph* graph, Region* region, int edge) except -1 nogil:
    graph.faces[face_of(edge)].findings |= ENTERED
    push(&region.faces, face_of(edge))
    push(&region.stack, preceding(edge))
    return push(&region.stack, following(edge))


cdef int find_region(Oracle* oracle, Graph* graph, Region* region, int edge, int q) except -1 nogil:
    """Spread from an edge of which q destroys either the own face or only the middle."""
    region.faces.size = region.rim.size = region.swallowed.size = region.stack.size = 0
    if not destroys(oracle, graph, face_of(edge), q):
        push(&region.rim, edge)
        return push(&region.rim, twin(graph, edge))
    cdef bint has_cycle = False
    push(&region.stack, edge)
    enter(graph, region, edge)
    while region.stack.size:
        edge = pop(&region.stack)
        if not destroys_edge(oracle, graph, edge, q):
            push(&region.rim, edge)
        elif graph.faces[face_of(twin(graph, edge))].findings & ENTERED:
            has_cycle = True
        else:
            enter(graph, region, twin(graph, edge))
    if has_cycle:
        find_swallowed(graph, region)
        check_disc(oracle, graph, region)
    return 0


cdef int find_swallowed(const Graph* graph, Region* region) except -1 nogil:
    cdef int i, first, edge
    for i in range(region.faces.size):
        for first in range(4 * region.faces.items[i], 4 * region.faces.items[i] + 3):
            if edge_from(graph, tail(graph, first)) != first:
                continue
            edge = first
            while edge_has(graph, edge, EDGE_DESTROYED):
                edge = turn_right(graph, edge)
                if edge == first:
                    push(&region.swallowed, tail(graph, first))
                    break
    return 0


cdef int check_disc(Oracle* oracle, const Graph* graph, Region* region) except -1 nogil:
    """Only a disc can be starred. Right predicates always give one, or the whole sphere."""
    cdef int i, edge
    cdef bint lost_infinity = False
    for i in range(region.swallowed.size):
        if region.swallowed.items[i] == INFINITE:
            lost_infinity = True
            region.swallowed.items[i] = pop(&region.swallowed)
            break
    if region.rim.size == 0:
        return 0
    if lost_infinity or region.faces.size != region.rim.size - 2 + 2 * region.swallowed.size:  # Euler
        return contradiction(oracle, "a new cell would surround another")
    for i in range(1, region.rim.size):  # walk round it, since cycles may have upset the order
        edge = following(region.rim.items[i - 1])
        while edge_has(graph, edge, EDGE_DESTROYED):
            edge = turn_right(graph, edge)
        region.rim.items[i] = edge
    return 0
