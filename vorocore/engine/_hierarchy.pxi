# The index for lone queries: ever sparser diagrams of visible sites, each of which says where to
# start walking in the next (Karavelas and Yvinec, section 4). It is brought up to date only when it is
# used, so a bulk build does not pay for it and a failure in it cannot harm the diagram.

cdef enum:
    LEVELS = 5
    LEVEL_BITS = 5  # a level has one in 2^5 of the sites below it

cdef enum:  # the states of a site
    ABSENT = 0
    VISIBLE = 1
    HIDDEN = 2
    WAITING = 3  # live, but not yet placed

cdef struct Hierarchy:
    Graph levels[LEVELS]
    bint is_built
    IntList changed  # sites that have gained or lost their cell since
    char* members


cdef void free_hierarchy(Hierarchy* hierarchy) noexcept nogil:
    cdef int level
    for level in range(LEVELS):
        free_graph(&hierarchy.levels[level])
    free(hierarchy.changed.items)
    free(hierarchy.members)


cdef inline uint64_t scrambled(int number) noexcept nogil:
    """32 bits of a hash, which stands in for chance so that runs can be repeated."""
    cdef uint64_t bits = (<uint64_t>number + 1) * 0x9E3779B97F4A7C15ULL
    return ((bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93ULL) >> 32


cdef inline int height(int site) noexcept nogil:
    """How many levels hold a site."""
    cdef uint64_t bits = scrambled(site)
    cdef int levels = 0
    while levels < LEVELS and bits & ((1 << LEVEL_BITS) - 1) == 0:
        bits >>= LEVEL_BITS
        levels += 1
    return levels


cdef inline int note_change(Hierarchy* hierarchy, int site) except -1 nogil:
    return push(&hierarchy.changed, site) if hierarchy.is_built and height(site) else 0


cdef int descend(Hierarchy* hierarchy, Oracle* oracle, const Query* query, int* nearest) except -1 nogil:
    """Find the query's nearest site in each level, or NOTHING."""
    cdef int level, site = NOTHING
    cdef Graph* graph
    for level in range(LEVELS - 1, -1, -1):
        graph = &hierarchy.levels[level]
        if graph.size:
            if site == NOTHING:
                site = graph.recent
            walk(oracle, graph, query, &site, graph.size, 4 * HUB_DEGREE)  # a near site will do
        nearest[level] = site
    return 0


cdef int update_hierarchy(
    Hierarchy* hierarchy, Workshop* shop, const char* states, int site_count
) except -1 nogil:
    cdef IntList* changed = &hierarchy.changed
    cdef int level, site, i
    cdef int nearest[LEVELS]
    cdef Query centre
    for level in range(LEVELS):
        reserve_sites(&hierarchy.levels[level], shop.scratch.site_capacity)
    if not hierarchy.is_built:
        changed.size = 0
        for level in range(LEVELS):
            clear_graph(&hierarchy.levels[level])
        for site in range(site_count):
            hierarchy.members[site] = False
            if states[site] == VISIBLE and height(site):
                push(changed, site)
    hierarchy.is_built = False  # until the update has succeeded
    for i in range(changed.size):
        site = changed.items[i]
        if hierarchy.members[site] and states[site] != VISIBLE:
            for level in range(height(site)):
                remove_visible(shop, &hierarchy.levels[level], site)
            hierarchy.members[site] = False
    for i in range(changed.size):
        site = changed.items[i]
        if not hierarchy.members[site] and states[site] == VISIBLE:
            centre = centre_of(&shop.oracle, site)
            descend(hierarchy, &shop.oracle, &centre, nearest)
            for level in range(height(site)):
                insert_visible(&shop.oracle, &hierarchy.levels[level], &shop.region, site, nearest[level])
            hierarchy.members[site] = True
        if (i + 1) % SIGNAL_INTERVAL == 0:
            check_signals()
    changed.size = 0
    hierarchy.is_built = True
    return 0
