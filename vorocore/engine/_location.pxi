# Walking to the site nearest to a point, and finding a new site's first conflict.

cdef enum:
    HUB_DEGREE = 24  # above this, an insertion avoids looking at all of a site's neighbours
    FEW_EDGES = 12  # of one cell, that an insertion tries before it looks elsewhere
    GUESSES = 48  # centres that a guess at the nearest site may look at

cdef enum:  # how a walk ends
    ARRIVED, TOO_FAR, AT_HUB

cdef enum:
    NEARER_SITE, HIDER, CONFLICT, NO_CONFLICT, LONG_WAY, MANY_EDGES

cdef struct Finding:
    int what
    int where  # a site; for a CONFLICT, an edge as `find_region` wants it


cdef inline int found(Finding* finding, int what, int where) noexcept nogil:
    finding.what = what
    finding.where = where
    return True


cdef inline double squared_gap(const Oracle* oracle, int site, const Query* query) noexcept nogil:
    cdef Query centre = centre_of(oracle, site)
    return (centre.x - query.x) * (centre.x - query.x) + (centre.y - query.y) * (centre.y - query.y)


cdef double gap_across(const Oracle* oracle, const Graph* graph, int edge, const Query* query) noexcept nogil:
    """To the centre of the edge's head, or of the next neighbour if that is infinite."""
    cdef int other = head(graph, edge)
    return squared_gap(oracle, apex(graph, edge) if other == INFINITE else other, query)


cdef inline int walk(
    Oracle* oracle, Graph* graph, const Query* query, int* site, int steps, int patience
) except -1 nogil:
    """Move `site` to nearer neighbours, until it is the nearest site.

    Gives up after so many steps, or at a site with more neighbours than `patience`.
    """
    if graph.size < 2:
        return ARRIVED
    cdef int edge = edge_from(graph, site[0]), last = edge, seen = 0, other
    while True:
        other = head(graph, edge)
        if other != INFINITE and is_nearer(oracle, other, site[0], query):
            site[0] = other
            steps -= 1
            if steps < 0:
                return TOO_FAR
            edge = last = twin(graph, edge)  # the way back needs no test
            seen = 0
        edge = turn_left(graph, edge)
        if edge == last:
            return ARRIVED
        seen += 1
        if seen > patience:
            # A search round the hub begins at its anchor, unless the walk came in at a better place.
            edge = edge_from(graph, site[0])
            if gap_across(oracle, graph, last, query) < gap_across(oracle, graph, edge, query):
                anchor(graph, last)
            return AT_HUB


cdef int nearest_site(Oracle* oracle, Graph* graph, const Query* query, int site) except -1 nogil:
    if walk(oracle, graph, query, &site, graph.size, INT_MAX) != ARRIVED:
        return contradiction(oracle, "side_of_bisector leads in a circle")
    return site


cdef inline int look_at_edge(Oracle* oracle, Graph* graph, int edge, int q, Finding* finding) except -1 nogil:
    cdef int back = twin(graph, edge)
    if destroys(oracle, graph, back, q):
        return found(finding, CONFLICT, back)
    if destroys(oracle, graph, edge, q) or middle_differs(oracle, graph, edge, q, False):
        return found(finding, CONFLICT, edge)
    return False


cdef inline int look_at_vertices(
    Oracle* oracle, Graph* graph, int site, int q, Finding* finding
) except -1 nogil:
    """Vertices are cheaper than edges, and nearly always enough."""
    cdef int first = edge_from(graph, site), edge = first
    for _ in range(FEW_EDGES):
        if destroys(oracle, graph, edge, q):
            return found(finding, CONFLICT, edge)
        edge = turn_left(graph, edge)
        if edge == first:
            break
    return False


cdef int look_round(
    Oracle* oracle, Graph* graph, int site, int q, const Query* centre, int patience, Finding* finding
) except -1 nogil:
    """Look for a conflict on a cell's boundary, or else for a neighbour nearer to `centre`, if given.

    Ends in MANY_EDGES if the cell has more than `patience`, and those looked at gave nothing.
    """
    cdef int first = edge_from(graph, site), edge = first, left = first, right = first, other
    if look_at_vertices(oracle, graph, site, q, finding):
        return True
    # Both ways at once: the first edge is where the cell last changed or was entered, which tends to be near.
    cdef bint leftwards = True
    for _ in range(patience):
        other = head(graph, edge)
        if centre != NULL and other != INFINITE and is_nearer(oracle, other, site, centre):
            return found(finding, NEARER_SITE, other)
        if look_at_edge(oracle, graph, edge, q, finding):
            return True
        if turn_left(graph, left) == right:
            found(finding, NO_CONFLICT, site)
            return False
        if leftwards:
            edge = left = turn_left(graph, left)
        else:
            edge = right = turn_right(graph, right)
        leftwards = not leftwards
    found(finding, MANY_EDGES, site)
    return False


cdef inline int guess_nearest(
    const Oracle* oracle, const Graph* graph, const Query* query, int site
) noexcept nogil:
    """Walk to neighbours with nearer centres, which needs no predicate. NOTHING if that takes long."""
    cdef double least = squared_gap(oracle, site, query), gap
    cdef int edge = edge_from(graph, site), last = edge, other
    for _ in range(GUESSES):
        other = head(graph, edge)
        if other != INFINITE:
            gap = squared_gap(oracle, other, query)
            if gap < least:
                site, least = other, gap
                edge = last = twin(graph, edge)
        edge = turn_left(graph, edge)
        if edge == last:
            return site
    return NOTHING


cdef int look_near(
    Oracle* oracle, Graph* graph, int site, int q, int steps, int patience, Finding* finding
) except -1 nogil:
    """From `site`, find q's hider or a conflict, or the site nearest to its centre with neither.

    Any hider or conflict will do, so a guess comes first. A walk of more than `steps` ends in LONG_WAY.
    `patience` is for `look_round`.
    """
    cdef Query centre = centre_of(oracle, q)
    cdef int state, guess = guess_nearest(oracle, graph, &centre, site) if graph.size > 1 else NOTHING
    begin_search(graph)
    if guess != NOTHING:
        if hides(oracle, guess, q):
            return found(finding, HIDER, guess)
        if look_at_vertices(oracle, graph, guess, q, finding):
            return True
        site = guess
    for _ in range(graph.size):
        state = walk(oracle, graph, &centre, &site, min(steps, graph.size), HUB_DEGREE)
        if state == TOO_FAR and steps < graph.size:
            return found(finding, LONG_WAY, site)
        if hides(oracle, site, q):
            return found(finding, HIDER, site)
        if graph.size == 1:
            return found(finding, CONFLICT, NOTHING)
        look_round(oracle, graph, site, q, NULL if state == ARRIVED else &centre, patience, finding)
        if finding.what != NEARER_SITE:
            return 0
        site = finding.where
    return contradiction(oracle, "side_of_bisector leads in a circle")


cdef class Outwards:
    """The visible sites, breadth first from some. `sites[:done]` have been looked at."""

    cdef list sites
    cdef set seen
    cdef Py_ssize_t done

    def __init__(self, seeds):
        self.sites = list(dict.fromkeys(seeds))
        self.seen = set(self.sites)

    cdef int look(self, Oracle* oracle, Graph* graph, int q, Py_ssize_t until, Finding* finding) except -1:
        """Go on to the `until`th site, and return whether one hides q or has a conflict with it."""
        while self.done < min(until, len(self.sites)):
            site = self.sites[self.done]
            self.done += 1
            if hides(oracle, site, q):
                return found(finding, HIDER, site)
            if look_round(oracle, graph, site, q, NULL, INT_MAX, finding):
                return True
            for edge in edges_round(graph, site):
                other = head(graph, edge)
                if other != INFINITE and other not in self.seen:
                    self.seen.add(other)
                    self.sites.append(other)
        return False


cdef int look_everywhere(Oracle* oracle, Graph* graph, int q, Finding* finding) except -1 with gil:
    return Outwards([finding.where]).look(oracle, graph, q, graph.size, finding)
