# Queries in a cell with very many neighbours. To prove that such a hub is nearest, a walk must look at
# all of them. Once that has cost about as much as building it would, the diagram of the neighbours alone
# is built, and a short walk in it finds the hub's only rival.

cdef enum:
    HUBS = 4
    LARGE_DEGREE = 128
    SCANS_BEFORE_BUILDING = 64

cdef struct Hub:
    int site
    int scans  # none, if the entry is free
    Graph neighbors

cdef struct Hubs:
    Hub entries[HUBS]
    int oldest


cdef inline void forget_hubs(Hubs* hubs) noexcept nogil:
    cdef int i
    for i in range(HUBS):
        hubs.entries[i].scans = 0


cdef void free_hubs(Hubs* hubs) noexcept nogil:
    cdef int i
    for i in range(HUBS):
        free_graph(&hubs.entries[i].neighbors)


cdef Hub* entry_for(Hubs* hubs, int site) noexcept nogil:
    cdef int i
    for i in range(HUBS):
        if hubs.entries[i].scans and hubs.entries[i].site == site:
            return &hubs.entries[i]
    hubs.oldest = (hubs.oldest + 1) % HUBS
    hubs.entries[hubs.oldest].site, hubs.entries[hubs.oldest].scans = site, 0
    return &hubs.entries[hubs.oldest]


cdef int nearest_neighbor(
    Hubs* hubs, Workshop* shop, Graph* graph, int site, const Query* query
) except -1 nogil:
    cdef Hub* hub = entry_for(hubs, site)
    cdef int i, best
    if hub.scans > SCANS_BEFORE_BUILDING:
        hub.neighbors.recent = nearest_site(&shop.oracle, &hub.neighbors, query, hub.neighbors.recent)
        return hub.neighbors.recent
    choose_neighbors(shop, graph, site)
    best = shop.chosen.items[0]
    for i in range(1, shop.chosen.size):
        if is_nearer(&shop.oracle, shop.chosen.items[i], best, query):
            best = shop.chosen.items[i]
    if hub.scans == SCANS_BEFORE_BUILDING:
        reserve_sites(&hub.neighbors, shop.scratch.site_capacity)
        hub.neighbors.memo_bytes = graph.memo_bytes
        build_scratch(shop)
        hub.neighbors, shop.scratch = shop.scratch, hub.neighbors
    hub.scans += 1
    return best


cdef int walk_past_hubs(
    Hubs* hubs, Workshop* shop, Graph* graph, const Query* query, int* site, int steps
) except -1 nogil:
    """As `walk`, with endless patience."""
    cdef int rival
    cdef int state = walk(&shop.oracle, graph, query, site, steps, LARGE_DEGREE)
    while state == AT_HUB and steps > 0:
        rival = nearest_neighbor(hubs, shop, graph, site[0], query)
        if not is_nearer(&shop.oracle, rival, site[0], query):
            return ARRIVED
        site[0] = rival
        steps -= 1
        state = walk(&shop.oracle, graph, query, site, steps, LARGE_DEGREE)
    return state
