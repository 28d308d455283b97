# Trees of boxes over the exposed sites: those that are present and lie in no single other one.
#
# Each tree holds a run of ids, and is at least twice as large as the next. A tree is a range of `nodes`: its
# root is the middle one, and the two halves beside that are its branches.

cdef enum:
    MOST_TREES = 40

cdef struct Box:
    double left
    double bottom
    double right
    double top

cdef struct Range:
    double low
    double high

cdef struct Node:
    Box box  # round the exposed sites of the whole branch
    Range strip  # of the same along the site's minor axis, which tells long diagonal sites apart
    int site

cdef struct Store:
    Site* sites
    Node* nodes
    int* places  # of each site among the nodes
    char* exposed
    int count
    int capacity
    int tree_count
    int tree_starts[MOST_TREES]  # and the end of the last
    double scale  # the power of two by which all lengths were multiplied

# Called for each site that a search finds. It returns True to stop the search.
ctypedef bint (*Visitor)(const Store* store, int site, void* context) noexcept nogil


cdef inline Box box_of(const Site* site) noexcept nogil:
    """It holds the true site: the margin exceeds the error of `half_width` and the roundings here."""
    cdef double margin = NOISE * (site.a + fabs(site.x) + fabs(site.y)) + site.slack
    cdef double wide = half_width(site, vector(1, 0)) + margin, high = half_width(site, vector(0, 1)) + margin
    if not isfinite(wide + high):
        return Box(-INFINITY, -INFINITY, INFINITY, INFINITY)
    return Box(site.x - wide, site.y - high, site.x + wide, site.y + high)


cdef inline Box joined(Box a, Box b) noexcept nogil:
    return Box(min(a.left, b.left), min(a.bottom, b.bottom), max(a.right, b.right), max(a.top, b.top))


cdef inline bint boxes_meet(const Box* a, const Box* b) noexcept nogil:
    return (a.left <= b.right) & (b.left <= a.right) & (a.bottom <= b.top) & (b.bottom <= a.top)


cdef inline double box_distance(const Box* box, double x, double y) noexcept nogil:
    """Signed, so that no site in the box is nearer but for rounding. Infinite for an empty box."""
    cdef double wide = max(box.left - x, x - box.right), high = max(box.bottom - y, y - box.top)
    return norm(wide, high) if wide > 0 and high > 0 else max(wide, high)


cdef inline Vector across(const Store* store, const Node* node) noexcept nogil:
    return vector(-store.sites[node.site].sin, store.sites[node.site].cos)


cdef inline Range widened(double low, double high, double margin) noexcept nogil:
    return Range(low - margin, high + margin) if isfinite(high - low + margin) else Range(-INFINITY, INFINITY)


cdef inline Range range_along(const Site* site, Vector u) noexcept nogil:
    """It holds u · p for the true site: `half_width` errs by 12u a, and the rest rounds four times."""
    cdef double middle = site.x * u.x + site.y * u.y, half = half_width(site, u)
    cdef double margin = NOISE * (site.a + fabs(site.x) + fabs(site.y)) + 2 * site.slack
    return widened(middle - half, middle + half, margin)


cdef inline void take_in(const Store* store, Node* node, const Node* child) noexcept nogil:
    """For the child's direction v, u · p = ±v · p + (u ∓ v) · p, and its box bounds the last term."""
    cdef Box box = child.box
    if box.left > box.right:
        return
    cdef Vector u = across(store, node), v = across(store, child)
    cdef Range old = child.strip
    if u.x * v.x + u.y * v.y < 0:
        v, old = vector(-v.x, -v.y), Range(-old.high, -old.low)
    cdef double dx = u.x - v.x, dy = u.y - v.y
    # Each term is rounded at most five times, and |dx| and |dy| are below 1.5.
    cdef double size = fabs(box.left) + fabs(box.right) + fabs(box.bottom) + fabs(box.top)
    cdef Range new = widened(
        old.low + min(dx * box.left, dx * box.right) + min(dy * box.bottom, dy * box.top),
        old.high + max(dx * box.left, dx * box.right) + max(dy * box.bottom, dy * box.top),
        NOISE * (size + fabs(old.low) + fabs(old.high)) + 1e-300,
    )
    node.box = joined(node.box, box)
    node.strip = Range(min(node.strip.low, new.low), max(node.strip.high, new.high))


cdef inline bint misses_strip(const Store* store, const Node* node, const Site* site) noexcept nogil:
    cdef Range own = range_along(site, across(store, node))
    return own.high < node.strip.low or own.low > node.strip.high


cdef inline void fit_box(Store* store, int low, int high) noexcept nogil:
    cdef int root = low + (high - low) // 2
    cdef Node* node = store.nodes + root
    node.box, node.strip = Box(INFINITY, INFINITY, -INFINITY, -INFINITY), Range(INFINITY, -INFINITY)
    if store.exposed[node.site]:
        node.box = box_of(store.sites + node.site)
        node.strip = range_along(store.sites + node.site, across(store, node))
    if low < root:
        take_in(store, node, store.nodes + low + (root - low) // 2)
    if root + 1 < high:
        take_in(store, node, store.nodes + root + 1 + (high - root - 1) // 2)


cdef inline double centre_along(const Node* node, Vector u) noexcept nogil:
    """While a tree is built, each box is just its site's centre."""
    return node.box.left * u.x + node.box.bottom * u.y


cdef void select_middle(Node* nodes, int low, int high, Vector u) noexcept nogil:
    """Hoare's selection."""
    cdef int wanted = low + (high - low) // 2, i, j
    cdef unsigned int random = high
    cdef double pivot
    high -= 1
    while low < high:
        random = random * 1664525u + 1013904223u
        i, j = low, high
        pivot = centre_along(nodes + low + (random >> 4) % (high - low + 1), u)
        while i <= j:
            while centre_along(nodes + i, u) < pivot:
                i += 1
            while centre_along(nodes + j, u) > pivot:
                j -= 1
            if i <= j:
                nodes[i], nodes[j] = nodes[j], nodes[i]
                i, j = i + 1, j - 1
        if j < wanted:
            low = i
        if wanted < i:
            high = j


cdef void build_branch(Store* store, int low, int high) noexcept nogil:
    if low == high:
        return
    cdef int root = low + (high - low) // 2, i = low + 1
    cdef Box span = store.nodes[low].box
    while i < high:  # a sample shows which way is wider
        span = joined(span, store.nodes[i].box)
        i += 1 + (high - low) // 32
    cdef double wide = span.right - span.left, tall = span.top - span.bottom
    cdef Vector u = vector(0, 1) if tall > wide else vector(1, 0)
    cdef const Site* sample = store.sites + store.nodes[root].site
    if is_needle(sample) and 2 * sample.a > max(wide, tall):  # only strips can part such sites
        u = across(store, store.nodes + root)
    select_middle(store.nodes, low, high, u)
    store.places[store.nodes[root].site] = root
    build_branch(store, low, root)
    build_branch(store, root + 1, high)
    fit_box(store, low, high)


cdef void index_new_sites(Store* store) noexcept nogil:
    cdef int* starts = store.tree_starts
    cdef int last = store.tree_count, i
    cdef const Site* site
    if starts[last] == store.count:
        return
    while last and starts[last] - starts[last - 1] < 2 * (<long long>store.count - starts[last]):
        last -= 1
    for i in range(starts[last], store.count):
        site = store.sites + i
        store.nodes[i].site, store.nodes[i].box = i, Box(site.x, site.y, site.x, site.y)
    build_branch(store, starts[last], store.count)
    store.tree_count, starts[last + 1] = last + 1, store.count


cdef void refit_towards(Store* store, int place, int low, int high) noexcept nogil:
    cdef int root = low + (high - low) // 2
    if place < root:
        refit_towards(store, place, low, root)
    elif place > root:
        refit_towards(store, place, root + 1, high)
    fit_box(store, low, high)


cdef void set_exposed(Store* store, int site, bint exposed) noexcept nogil:
    cdef int tree
    store.exposed[site] = exposed
    for tree in range(store.tree_count):
        if store.tree_starts[tree] <= site < store.tree_starts[tree + 1]:
            refit_towards(store, store.places[site], store.tree_starts[tree], store.tree_starts[tree + 1])


cdef bint search_branch(
    const Store* store, int low, int high, const Box* box, const Site* site, Visitor visit, void* context
) noexcept nogil:
    cdef int root
    while low < high:
        root = low + (high - low) // 2
        if not boxes_meet(&store.nodes[root].box, box):
            break
        if site != NULL and misses_strip(store, store.nodes + root, site):
            break
        if store.exposed[store.nodes[root].site] and visit(store, store.nodes[root].site, context):
            return True
        if search_branch(store, low, root, box, site, visit, context):
            return True
        low = root + 1
    return False


cdef bint search(const Store* store, Box box, const Site* site, Visitor visit, void* context) noexcept nogil:
    """Visit at least the exposed sites that meet the box and the site, if given. True if it was stopped."""
    cdef const int* starts = store.tree_starts
    cdef int tree
    for tree in range(store.tree_count):
        if search_branch(store, starts[tree], starts[tree + 1], &box, site, visit, context):
            return True
    return False


cdef bint is_improper_with_later(const Store* store, int other, void* context) noexcept nogil:
    cdef const Site* site = <const Site*>context
    cdef const Site* later = store.sites + other
    return later > site and may_overlap(site, later) and relation(site, later) != PROPER


# Rows of doubles in a buffer that grows. If memory runs out, `failed` is set and later rows are dropped.

cdef struct Rows:
    double* items
    Py_ssize_t size
    Py_ssize_t capacity
    bint failed


cdef void append(Rows* rows, const double* items, int count) noexcept nogil:
    cdef double* larger
    if rows.size + count > rows.capacity:
        larger = <double*>realloc(rows.items, (2 * rows.capacity + count + 64) * sizeof(double))
        if larger == NULL:
            rows.failed = True
            return
        rows.items, rows.capacity = larger, 2 * rows.capacity + count + 64
    memcpy(rows.items + rows.size, items, count * sizeof(double))
    rows.size += count


cdef object release(Rows* rows, int width):
    """The rows as an array. This frees the buffer."""
    cdef double[:, ::1] view
    try:
        if rows.failed:
            raise MemoryError
        view = result = np.empty((rows.size // width, width))
        if rows.size:
            memcpy(&view[0, 0], rows.items, rows.size * sizeof(double))
        return result
    finally:
        free(rows.items)


cdef struct Survey:
    const Site* site
    const Site* partner
    Rows found


cdef bint note_relation(const Store* store, int other, void* context) noexcept nogil:
    """Collects (other, relation) for the sites that may overlap, and stops at one that holds the site."""
    cdef Survey* survey = <Survey*>context
    cdef double row[2]
    if store.sites + other == survey.site or not may_overlap(survey.site, store.sites + other):
        return False
    row[0], row[1] = other, relation(survey.site, store.sites + other)
    append(&survey.found, row, 2)
    return row[1] == INSIDE


cdef bint note_enclosed(const Store* store, int other, void* context) noexcept nogil:
    """Collects the sites that may lie in the convex hull of the site and its partner."""
    cdef Survey* survey = <Survey*>context
    cdef const Site* site = store.sites + other
    cdef double row = other
    if site != survey.site and site != survey.partner and not sticks_out(site, survey.site, survey.partner):
        append(&survey.found, &row, 1)
    return False


cdef struct Contest:  # for the site nearest to a point
    double x
    double y
    bint is_exact
    double row
    int best
    double ceiling  # on its distance
    const unsigned char* entrants
    Rows undecided  # (row, entrant)


cdef inline double ceiling(const Store* store, const Contest* contest) noexcept nogil:
    """With room for the rounding of `box_distance`, which is 4u of its result."""
    cdef const Site* best = store.sites + contest.best
    cdef double high = measure(best, best, vector(contest.x - best.x, contest.y - best.y)).high
    return high + NOISE * fabs(high) + 1e-140


cdef void contest_branch(const Store* store, Contest* contest, int low, int high) noexcept nogil:
    cdef int root = low + (high - low) // 2, side = UNCERTAIN
    cdef const Node* node = store.nodes + root
    cdef const Site* sites = store.sites
    cdef double row[2]
    if low == high or node.box.left > node.box.right:
        return
    if contest.ceiling < box_distance(&node.box, contest.x, contest.y) < INFINITY:
        return
    if contest.entrants[node.site] and node.site != contest.best:
        if contest.is_exact:
            side = compare_distances(sites + node.site, sites + contest.best, contest.x, contest.y)
        if side == UNCERTAIN:
            row[0], row[1] = contest.row, node.site
            append(&contest.undecided, row, 2)
        elif side < 0:
            contest.best = node.site
            contest.ceiling = ceiling(store, contest)
    contest_branch(store, contest, low, root)
    contest_branch(store, contest, root + 1, high)
