# The sites whose centres are nearest to a point, whatever lies between. They are guesses at where a new
# site cuts into a cell that has too many edges to try in turn, so nothing here has to be exact.
#
# The sites are indexed in blocks whose sizes are the powers of two in their number, so that a new one
# seldom disturbs a large block (Bentley and Saxe, Decomposable Searching Problems). A block is a k-d
# tree: its middle entry divides the others, and so on in both halves.

cdef enum:
    LEAF = 8  # entries that are not divided further
    MOST_NEAR = 64
    ARRANGING_COST = 32  # of one entry, in visits by a search

cdef struct Entry:
    int site
    int axis  # along which it divides

cdef struct CentreIndex:
    Entry* entries
    int count
    int capacity
    int arranged  # the count when the blocks were last made
    char* listed  # for each id, whether it has an entry
    long long wasted  # visits to sites that are no longer visible, since they were last dropped
    bint in_use

cdef struct Near:  # a search, and what it has found, nearest first
    Query point
    const char* states
    int wanted
    int wasted
    int sites[MOST_NEAR]  # NOTHING after the last
    double gaps[MOST_NEAR]


cdef int wider_axis(const double* centres, const Entry* entries, int count) noexcept nogil:
    cdef double spans[2]
    cdef double low, high
    cdef int axis, i
    for axis in range(2):
        low = high = centres[2 * entries[0].site + axis]
        for i in range(count):
            low = min(low, centres[2 * entries[i].site + axis])
            high = max(high, centres[2 * entries[i].site + axis])
        spans[axis] = high - low
    return spans[1] > spans[0]


cdef void put_median(const double* coordinates, Entry* entries, int count) noexcept nogil:
    """Hoare's selection. A site's coordinate is at twice its id."""
    cdef int first = 0, last = count - 1, i, j
    cdef double pivot
    while first < last:
        i, j = first, last
        pivot = coordinates[2 * entries[first + scrambled(last + first) % (last - first + 1)].site]
        while i <= j:
            while coordinates[2 * entries[i].site] < pivot:
                i += 1
            while coordinates[2 * entries[j].site] > pivot:
                j -= 1
            if i <= j:
                entries[i], entries[j] = entries[j], entries[i]
                i, j = i + 1, j - 1
        if j < count // 2:
            first = i
        if count // 2 < i:
            last = j


cdef void arrange(const double* centres, Entry* entries, int count) noexcept nogil:
    cdef int middle = count // 2, axis
    if count > LEAF:
        axis = wider_axis(centres, entries, count)
        put_median(centres + axis, entries, count)
        entries[middle].axis = axis
        arrange(centres, entries, middle)
        arrange(centres, entries + middle + 1, count - middle - 1)


cdef void prune(CentreIndex* index, const char* states) noexcept nogil:
    """Drop the sites that are no longer visible."""
    cdef int kept = 0, i, site
    for i in range(index.count):
        site = index.entries[i].site
        index.listed[site] = states[site] == VISIBLE
        index.entries[kept].site = site
        kept += index.listed[site]
    index.count, index.arranged, index.wasted = kept, 0, 0


cdef int add_to_index(CentreIndex* index, const char* states, int site) except -1 nogil:
    if index.listed[site]:
        return 0
    if index.count == index.capacity:
        prune(index, states)
        resize(&index.entries, (2 * <size_t>index.count + 64) * sizeof(Entry))
        index.capacity = 2 * index.count + 64
    index.entries[index.count].site = site
    index.listed[site] = True
    index.count += 1
    return 0


cdef int update_index(CentreIndex* index, const double* centres, const char* states, int ids) except -1 nogil:
    """Make it ready for a search. After the first, it must be told of each site that becomes visible."""
    cdef int site, stop
    if not index.in_use:
        for site in range(ids):
            if states[site] == VISIBLE:
                add_to_index(index, states, site)
        index.in_use = True
    if index.wasted > <long long>ARRANGING_COST * index.count:
        prune(index, states)
    stop = index.count
    while stop > index.arranged:
        arrange(centres, index.entries + (stop & (stop - 1)), stop & -stop)
        stop &= stop - 1
    index.arranged = index.count
    return 0


cdef void consider(const Oracle* oracle, Near* near, int site) noexcept nogil:
    cdef double gap = squared_gap(oracle, site, &near.point)
    cdef int i = near.wanted - 1
    if near.states[site] != VISIBLE:
        near.wasted += 1
    elif gap < near.gaps[i]:
        while i and gap < near.gaps[i - 1]:
            near.sites[i], near.gaps[i] = near.sites[i - 1], near.gaps[i - 1]
            i -= 1
        near.sites[i], near.gaps[i] = site, gap


cdef void search_block(const Oracle* oracle, Near* near, const Entry* entries, int count) noexcept nogil:
    cdef int middle = count // 2, i
    if count <= LEAF:
        for i in range(count):
            consider(oracle, near, entries[i].site)
        return
    cdef Query divider = centre_of(oracle, entries[middle].site)
    cdef double beyond = near.point.y - divider.y if entries[middle].axis else near.point.x - divider.x
    consider(oracle, near, entries[middle].site)
    for i in range(2):  # the point's own half, and then the other if it is near enough
        if i and not beyond * beyond < near.gaps[near.wanted - 1]:
            return
        if (beyond > 0) == i:
            search_block(oracle, near, entries, middle)
        else:
            search_block(oracle, near, entries + middle + 1, count - middle - 1)


cdef int look_round_and_beyond(
    Oracle* oracle, Graph* graph, int site, int q, Finding* finding
) except -1 nogil:
    """Also at the edges that lead away from the cell: one between two hubs has no other site near it."""
    cdef int first = edge_from(graph, site), edge = first
    if look_round(oracle, graph, site, q, NULL, HUB_DEGREE, finding):
        return True
    for _ in range(HUB_DEGREE):
        if look_at_edge(oracle, graph, following(edge), q, finding):
            return True
        edge = turn_left(graph, edge)
        if edge == first:
            break
    return False


cdef int look_at_near_centres(
    Oracle* oracle, Graph* graph, CentreIndex* index, const char* states, int q, int wanted,
    Finding* finding,
) except -1 nogil:
    """Look for q's hider or a conflict among the visible sites whose centres are nearest to its own."""
    cdef Near near
    cdef int i, start = 0, size = 1 << 30
    near.point, near.states, near.wanted = centre_of(oracle, q), states, min(wanted, MOST_NEAR)
    near.wasted = 0
    for i in range(near.wanted):
        near.sites[i], near.gaps[i] = NOTHING, INFINITY
    while size:  # the largest block first, since it narrows the search most
        search_block(oracle, &near, index.entries + start, index.count & size)
        start += index.count & size
        size >>= 1
    index.wasted += near.wasted
    for i in range(near.wanted):
        if near.sites[i] == NOTHING:
            break
        if hides(oracle, near.sites[i], q):
            return found(finding, HIDER, near.sites[i])
        if look_round_and_beyond(oracle, graph, near.sites[i], q, finding):
            return True
    return False
