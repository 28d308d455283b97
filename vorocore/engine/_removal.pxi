# Taking a site out of one graph (Karavelas and Yvinec, section 5). The faces that fill its hole are
# those that it would destroy in the diagram of its neighbours.

cdef int choose_neighbors(Workshop* shop, const Graph* graph, int site) except -1 nogil:
    """Put the edges round a site into `shop.hole`, and its neighbours into `shop.chosen`."""
    cdef int first = edge_from(graph, site), edge = first, i, other, distinct = 0
    shop.hole.size = shop.chosen.size = 0
    while shop.hole.size == 0 or edge != first:
        push(&shop.hole, following(edge))
        push(&shop.chosen, head(graph, edge))
        edge = turn_left(graph, edge)
    for i in range(shop.chosen.size):
        other = shop.chosen.items[i]
        if other != INFINITE and not shop.marks[other]:
            shop.marks[other] = True
            shop.chosen.items[distinct] = other
            distinct += 1
    shop.chosen.size = distinct
    for i in range(distinct):
        shop.marks[shop.chosen.items[i]] = False
    return 0


cdef int find_filling(Workshop* shop, const Graph* graph, int site) except -1 nogil:
    """Find the site's region in the scratch graph, and where in its rim the hole's rim begins."""
    cdef Graph* scratch = &shop.scratch
    cdef IntList* rim = &shop.region.rim
    cdef int* hole = shop.hole.items
    cdef int count = shop.hole.size, shift, i
    cdef Finding finding
    build_scratch(shop)
    begin_search(scratch)
    cdef int neighbor = shop.chosen.items[0]
    if scratch.size > 1 and look_round(&shop.oracle, scratch, neighbor, site, NULL, INT_MAX, &finding):
        find_region(&shop.oracle, scratch, &shop.region, finding.where, site)
        for shift in range(count if rim.size == count and not shop.region.swallowed.size else 0):
            for i in range(count):
                if tail(scratch, rim.items[(shift + i) % count]) != tail(graph, hole[i]):
                    break
            else:
                return shift
    return contradiction(&shop.oracle, "a cell changes when only its neighbours are present")


cdef void copy_filling(Workshop* shop, Graph* graph, int shift) noexcept nogil:
    cdef Graph* scratch = &shop.scratch
    cdef IntList* faces = &shop.region.faces
    cdef int i, face, copy, edge
    cdef int* sites
    for i in range(faces.size):
        face = faces.items[i]
        sites = sites_of(scratch, face)
        copy = add_face(graph, sites[0], sites[1], sites[2])
        memcpy(memo(graph, copy), memo(scratch, face), graph.memo_bytes)
        sites[3] = copy  # no head is looked up in the scratch graph again
    for i in range(faces.size):
        for edge in range(first_edge(faces.items[i]), first_edge(faces.items[i]) + 3):
            if edge_has(scratch, edge, EDGE_DESTROYED):
                join(graph, copy_of(scratch, edge), copy_of(scratch, twin(scratch, edge)))
    for i in range(shop.hole.size):
        edge = copy_of(scratch, shop.region.rim.items[(shift + i) % shop.hole.size])
        join(graph, edge, twin(graph, shop.hole.items[i]))
        anchor(graph, edge)


cdef inline int copy_of(const Graph* scratch, int edge) noexcept nogil:
    return first_edge(sites_of(scratch, face_of(edge))[3]) + (edge & 3)


cdef int remove_visible(Workshop* shop, Graph* graph, int site) except -1 nogil:
    """Leave the diagram of the other visible sites. On failure nothing has changed."""
    cdef int i, edge, other, shift
    if graph.size == 1:
        clear_graph(graph)
        return 0
    choose_neighbors(shop, graph, site)
    if graph.size == 2:
        make_single(graph, shop.chosen.items[0])
        return 0
    if shop.hole.size == 2:
        #   a < site > b   =>   a --- b
        edge, other = twin(graph, shop.hole.items[0]), twin(graph, shop.hole.items[1])
        join(graph, edge, other)
        anchor(graph, edge)
        anchor(graph, other)
    else:
        shift = find_filling(shop, graph, site)
        reserve_faces(graph, shop.region.faces.size)
        copy_filling(shop, graph, shift)
    for i in range(shop.hole.size):
        drop_face(graph, face_of(shop.hole.items[i]))
    graph.size -= 1
    graph.recent = shop.chosen.items[0]
    return 0
