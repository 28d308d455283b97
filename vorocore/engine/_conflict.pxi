# The conflict region of a new site: the part of the Voronoi skeleton that it destroys (Karavelas and
# Yvinec, section 3.2). Finding it asks all the predicates of an insertion, and changes nothing.

cdef enum:  # a face's findings; those of an edge are shifted by the edge's index
    DESTROYED = 1
    ENTERED = 2
    EDGE_DECIDED = 4
    EDGE_DESTROYED = 32
    NEXT_SEARCH = 256  # the bits from here on count the searches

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
    graph.search += NEXT_SEARCH
    if graph.search == 0:  # wrapped round
        for face in range(graph.face_count):
            findings_at(graph, first_edge(face))[0] = 0
        graph.search = NEXT_SEARCH


cdef inline int destroys(Oracle* oracle, Graph* graph, int edge, int q) except -1 nogil:
    """Whether q destroys the vertex of an edge's face."""
    cdef unsigned int* findings = findings_at(graph, edge)
    cdef int answer
    if findings[0] >= graph.search:
        return findings[0] & DESTROYED
    answer = in_circle(oracle, graph, face_of(edge), q)
    findings[0] = graph.search | answer
    return answer


cdef inline bint edge_has(const Graph* graph, int edge, unsigned int finding) noexcept nogil:
    return findings_at(graph, edge)[0] & (finding << (edge & 3))


cdef inline int destroys_edge(Oracle* oracle, Graph* graph, int edge, int q) except -1 nogil:
    """Whether all of an edge goes, given that its own face does. Both sides get one answer."""
    cdef int back = twin(graph, edge)
    if not destroys(oracle, graph, back, q):
        return False
    if edge_has(graph, edge, EDGE_DECIDED):
        return edge_has(graph, edge, EDGE_DESTROYED) != 0
    cdef bint goes = not middle_differs(oracle, graph, edge, q, True)
    cdef unsigned int finding = EDGE_DECIDED | EDGE_DESTROYED if goes else EDGE_DECIDED
    findings_at(graph, edge)[0] |= finding << (edge & 3)
    findings_at(graph, back)[0] |= finding << (back & 3)
    return goes


cdef inline int enter(Graph* graph, Region* region, int edge) except -1 nogil:
    """Step into an edge's face. Returns one of its other edges, and leaves the second for later."""
    findings_at(graph, edge)[0] |= ENTERED
    push(&region.faces, face_of(edge))
    push(&region.stack, preceding(edge))
    return following(edge)


cdef int find_region(Oracle* oracle, Graph* graph, Region* region, int edge, int q) except -1 nogil:
    """Spread from an edge of which q destroys either the own face or only the middle."""
    region.faces.size = region.rim.size = region.swallowed.size = region.stack.size = 0
    if not destroys(oracle, graph, edge, q):
        push(&region.rim, edge)
        return push(&region.rim, twin(graph, edge))
    cdef bint has_cycle = False
    push(&region.stack, edge)
    edge = enter(graph, region, edge)
    while True:
        if not destroys_edge(oracle, graph, edge, q):
            push(&region.rim, edge)
        elif findings_at(graph, twin(graph, edge))[0] & ENTERED:
            has_cycle = True
        else:
            edge = enter(graph, region, twin(graph, edge))
            continue
        if region.stack.size == 0:
            break
        edge = pop(&region.stack)
    if has_cycle:
        find_swallowed(graph, region)
        check_disc(oracle, graph, region)
    return 0


cdef int find_swallowed(const Graph* graph, Region* region) except -1 nogil:
    cdef int i, first, edge
    for i in range(region.faces.size):
        for first in range(first_edge(region.faces.items[i]), first_edge(region.faces.items[i]) + 3):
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
