# Adding a site to one graph.

cdef int star(Graph* graph, const Region* region, int q) except -1 nogil:
    r"""Replace a conflict region with a fan of faces round q.

        d-----c        d-----c
        |   / |   =>   | \ / |
        |  /  |        |  q  |
        | /   |        | / \ |
        a-----b        a-----b
    """
    cdef int edge, new, first = NOTHING, last = NOTHING
    cdef Py_ssize_t i
    cdef const int* rim = region.rim.items
    if region.rim.size == 0:
        make_single(graph, q)
        return 0
    reserve_faces(graph, region.rim.size)
    for i in range(region.rim.size):
        edge = rim[i]
        new = first_edge(add_face(graph, tail(graph, edge), head(graph, edge), q))
        # Where the rim passes an edge twice, the first join leaves the new twin for the second.
        join(graph, new, twin(graph, edge) if region.faces.size else rim[1 - i])
        anchor(graph, new)
        if i:
            join(graph, last + 1, new + 2)
        else:
            first = new
        last = new
    join(graph, last + 1, first + 2)
    anchor(graph, first + 2)
    for i in range(region.faces.size):
        drop_face(graph, region.faces.items[i])
    graph.size += 1 - region.swallowed.size
    graph.recent = q
    return 0


cdef int make_pair(Graph* graph, int a, int b) except -1 nogil:
    """Two sites have two faces, one for each end of their bisector."""
    reserve_faces(graph, 2)
    cdef int left = first_edge(add_face(graph, a, b, INFINITE))
    cdef int right = first_edge(add_face(graph, b, a, INFINITE)), i
    join(graph, left, right)
    join(graph, left + 1, right + 2)
    join(graph, left + 2, right + 1)
    for i in range(3):
        anchor(graph, left + i)
    graph.size = 2
    graph.recent = b
    return 0


cdef int insert_visible(Oracle* oracle, Graph* graph, Region* region, int q, int start) except -1 nogil:
    """Add a site to a graph of sites that are all known to be visible together."""
    cdef Finding finding
    if graph.size == 0:
        make_single(graph, q)
        return 0
    if graph.size == 1:
        return make_pair(graph, graph.recent, q)
    look_near(oracle, graph, start, q, INT_MAX, INT_MAX, &finding)
    if finding.what == NO_CONFLICT:
        look_everywhere(oracle, graph, q, &finding)
    if finding.what == CONFLICT:
        find_region(oracle, graph, region, finding.where, q)
        if region.swallowed.size == 0:
            return star(graph, region, q)
    return contradiction(oracle, "a site that has a cell among many loses it among fewer")


cdef struct Workshop:
    # What changing a graph needs besides the graph.
    Oracle oracle
    Region region
    Graph scratch  # the diagram of a few sites
    IntList chosen  # which
    IntList hole
    char* marks  # all zero between uses


cdef void free_workshop(Workshop* shop) noexcept nogil:
    free_region(&shop.region)
    free_graph(&shop.scratch)
    free(shop.chosen.items)
    free(shop.hole.items)
    free(shop.oracle.centres)
    free(shop.marks)


cdef int build_scratch(Workshop* shop) except -1 nogil:
    """Build the diagram of the chosen sites: distinct, visible, and each close to the one before."""
    cdef int* sites = shop.chosen.items
    cdef int count = shop.chosen.size, stride = 1, i
    make_single(&shop.scratch, sites[0])
    while 2 * stride < count:
        stride *= 2
    while stride:  # coarse to fine, which keeps both the walks and the regions short
        i = stride
        while i < count:
            insert_visible(&shop.oracle, &shop.scratch, &shop.region, sites[i], sites[i - stride])
            if shop.scratch.size % SIGNAL_INTERVAL == 0:
                check_signals()
            i += 2 * stride
        stride //= 2
    return 0


cdef int hide_together(Workshop* shop, list sites, int q) except -1:
    """Whether these visible sites leave q no cell. They stay in `shop.chosen`."""
    cdef Finding finding
    shop.chosen.size = 0
    for site in sites:
        push(&shop.chosen, site)
        if hides(&shop.oracle, site, q):
            return True
    if len(sites) < 2:
        return False
    build_scratch(shop)
    begin_search(&shop.scratch)
    for site in sites:
        if look_round(&shop.oracle, &shop.scratch, site, q, NULL, INT_MAX, &finding):
            return False
    return True
