# The functions of the FilterTable.

cdef struct Memo:
    Spot spot
    int first  # the site that the slots begin with
    unsigned char slots[3]
    unsigned char is_known


cdef inline bint begin(Context* context, int a, int b, int c, int d) noexcept nogil:
    """Whether the filter can work with these sites, of which all but a may be INFINITE."""
    cdef const Site* sites = context.sites
    context.used_integers = False
    context.is_unsure = (
        sites[a].is_unusable | sites[a if b == INFINITE else b].is_unusable
        | sites[a if c == INFINITE else c].is_unusable | sites[a if d == INFINITE else d].is_unusable
    )
    return not context.is_unsure


cdef inline int conclude(Context* context, int predicate, int answer) noexcept nogil:
    if context.is_unsure:
        context.by_python[predicate] += 1
        return UNCERTAIN
    context.by_integers[predicate] += context.used_integers
    return answer


cdef bint learn(Context* context, Memo* memo, int a, int b, int c) noexcept nogil:
    cdef const Site* sites = context.sites
    cdef Piece vertex[3]
    cdef Walk walk
    cdef double ab, bc, ca
    if c == INFINITE:  # the last ray of a bisector is the first of its reverse
        if not start_walk(context, &walk, sites + b, sites + a):
            return doubt(context) == 0
        memo.slots[0], memo.slots[1] = walk.right.slot, walk.left.slot
    else:
        # Along the bisector of the closest two, the vertex comes after the fewest legs.
        ab, bc = spacing(sites + a, sites + b), spacing(sites + b, sites + c)
        ca = spacing(sites + c, sites + a)
        if bc < ab and bc <= ca:
            a, b, c = b, c, a
        elif ca < ab:
            a, b, c = c, a, b
        if not find_vertex(context, vertex, sites + a, sites + b, sites + c):
            return doubt(context) == 0
        memo.slots[0], memo.slots[1], memo.slots[2] = vertex[0].slot, vertex[1].slot, vertex[2].slot
        set_spot(context, &memo.spot, vertex, vertex + 1, vertex + 2)
    memo.first, memo.is_known = a, not context.is_unsure
    return memo.is_known


cdef inline bint recall(Context* context, Memo* memo, Piece* vertex, int a, int b, int c) noexcept nogil:
    """Sets the pieces of a vertex, of which only c may be INFINITE. False if they are in doubt."""
    if not (memo.is_known or learn(context, memo, a, b, c)):
        return False
    cdef int shift = 0 if memo.first == a else 2 if memo.first == b else 1
    set_piece(context, vertex, context.sites + a, memo.slots[shift])
    set_piece(context, vertex + 1, context.sites + b, memo.slots[(shift + 1) % 3])
    if c != INFINITE:
        set_piece(context, vertex + 2, context.sites + c, memo.slots[(shift + 2) % 3])
    return True


cdef void set_nearest_piece(
    Context* context, Piece* best, const Site* site, double x, double y, double reach
) noexcept nogil:
    cdef Offsets offsets = offsets_to(site, x, y)
    cdef double floor = plain_distance(context, site, &offsets) - 2 * offsets.error
    cdef unsigned char slots[MOST_PIECES]
    cdef int count = slots_above(context, site, &offsets, floor, slots), i
    cdef Piece other
    set_piece(context, best, site, slots[0])
    for i in range(1, count):
        set_piece(context, &other, site, slots[i])
        if compare_at(context, &other, best, x, y, reach, False) > 0:
            best[0] = other


cdef int side_of_bisector(void* data, int a, int b, double x, double y) noexcept nogil:
    cdef Context* context = <Context*>data
    cdef const Site* first = context.sites + a
    cdef const Site* second = context.sites + b
    cdef Offsets to_first = offsets_to(first, x, y), to_second = offsets_to(second, x, y)
    cdef double lead = plain_distance(context, first, &to_first) - plain_distance(context, second, &to_second)
    cdef int sign = certain_sign(lead, to_first.error + to_second.error)
    cdef double reach
    cdef Piece f, g
    if begin(context, a, b, a, a) and sign == UNCERTAIN:
        reach = reach_of(min(lowest_bit(x), lowest_bit(y)))
        set_nearest_piece(context, &f, first, x, y, reach)
        set_nearest_piece(context, &g, second, x, y, reach)
        sign = compare_at(context, &f, &g, x, y, reach, False)
    return conclude(context, SIDE_OF_BISECTOR, sign)


cdef int hides(void* data, int a, int q) noexcept nogil:
    cdef Context* context = <Context*>data
    cdef const Site* outer = context.sites + a
    cdef const Site* inner = context.sites + q
    cdef bint answer = False
    if begin(context, a, q, a, a) and not lie_apart(outer, inner):
        check_clash(context, a, q)
        if compare_places(context, outer, inner) == 0:
            answer = a < q
        else:
            answer = is_point(inner) and holds(context, outer, inner, 0, False)
    return conclude(context, HIDES, answer)


cdef bint destroys_ray(Context* context, const Piece* ray, const Site* q) noexcept nogil:
    cdef Piece pieces[3]
    cdef int i
    for i in range(set_far_pieces(context, pieces, q, ray_direction(context, ray))):
        if far(context, ray, ray + 1, pieces + i) > 0:
            return False
    return True


cdef inline bint destroys(Context* context, int a, int b, int c, const Site* q, Memo* memo) noexcept nogil:
    cdef Piece vertex[3]
    if c == INFINITE:
        return recall(context, memo, vertex, a, b, c) and destroys_ray(context, vertex, q)
    if not (memo.is_known or learn(context, memo, a, b, c)):
        return False
    cdef Offsets offsets = offsets_to(q, memo.spot.x, memo.spot.y)
    cdef double lead = plain_distance(context, q, &offsets) - memo.spot.radius
    cdef double error = memo.spot.error + offsets.error
    if fabs(lead) > error:
        return lead < 0
    recall(context, memo, vertex, a, b, c)
    return NO_SLOT == exceeding_in_tie(
        context, vertex, vertex + 1, vertex + 2, q, &offsets, memo.spot.radius, error
    )


cdef int in_circle(void* data, int a, int b, int c, int q, void* memo) noexcept nogil:
    cdef Context* context = <Context*>data
    cdef const Site* new = context.sites + q
    cdef bint answer = begin(context, a, b, c, q) and destroys(context, a, b, c, new, <Memo*>memo)
    if answer:
        check_clash(context, a, q)
        check_clash(context, b, q)
        if c != INFINITE:
            check_clash(context, c, q)
    return conclude(context, IN_CIRCLE, answer)


cdef struct Edge:  # the pieces of a, b and the third site at each end
    Piece start[3]
    Piece end[3]
    bint has_start
    bint has_end


cdef inline bint recall_edge(
    Context* context, Edge* edge, int a, int b, int c, int d, void* start_memo, void* end_memo
) noexcept nogil:
    """The start's pieces come as b, a, d, which is anticlockwise."""
    edge.has_start, edge.has_end = d != INFINITE, c != INFINITE
    return (
        recall(context, <Memo*>start_memo, edge.start, b, a, d)
        and recall(context, <Memo*>end_memo, edge.end, a, b, c)
    )


cdef inline const Piece* next_bend(Context* context, Walk* walk, const Edge* edge) noexcept nogil:
    """As `look_ahead`, but NULL on the edge's last leg."""
    if walk.left.slot == edge.end[0].slot and walk.right.slot == edge.end[1].slot:
        return NULL
    return look_ahead(context, walk)


cdef bint spares_a_bend(Context* context, const Edge* edge, const Site* q) noexcept nogil:
    cdef Walk walk
    cdef const Piece* entering
    walk.left, walk.right = edge.start[1], edge.start[0]
    while True:
        entering = next_bend(context, &walk, edge)
        if entering == NULL:
            return False
        if exceeding(context, &walk.right, &walk.left, entering, q) != NO_SLOT:
            return True
        advance(&walk)


cdef bint precedes(Context* context, const Piece* new, const Piece* vertex, int a_index) noexcept nogil:
    """Whether the new vertex comes first. The gap from b's gradient to a's grows with each leg."""
    cdef int lead = gap(context, vertex + 1 - a_index, vertex + a_index) - gap(context, new + 1, new)
    return lead > 0 if lead else side(context, vertex, vertex + 1, vertex + 2, new + 2) < 0


cdef bint is_on_edge(Context* context, const Edge* edge, const Site* q) noexcept nogil:
    cdef Piece new[3]
    if not find_vertex(context, new, edge.end[0].site, edge.end[1].site, q):
        return False
    if edge.has_start and precedes(context, new, edge.start, 1):
        return False
    return not edge.has_end or precedes(context, new, edge.end, 0)


cdef inline int place_at_infinity(const Context* context, const Piece* ray, int own) noexcept nogil:
    cdef int direction = ray_direction(context, ray)
    return 2 * direction + wrapped(context, ray[own].slot - direction + 1)


cdef bint leaves_before(Context* context, const Piece* leaving, const Piece* ray, int own) noexcept nogil:
    cdef int lead = place_at_infinity(context, ray, own) - place_at_infinity(context, leaving, 1)
    return lead > 0 if lead else far(context, ray, ray + 1, leaving) < 0


cdef bint is_on_arc(
    Context* context, int a, int c, int d, int q, void* start_memo, void* end_memo
) noexcept nogil:
    cdef Piece start[3]
    cdef Piece end[3]
    cdef Piece new[2]
    cdef Walk walk
    if not (
        recall(context, <Memo*>start_memo, start, a, d, INFINITE)
        and recall(context, <Memo*>end_memo, end, c, a, INFINITE)
        and start_walk(context, &walk, context.sites + a, context.sites + q)
    ):
        return False
    new[0], new[1] = walk.right, walk.left
    cdef bint after_start = not leaves_before(context, new, start, 0)
    cdef bint before_end = leaves_before(context, new, end, 1), wraps = leaves_before(context, end, start, 0)
    return (after_start or before_end) if wraps else (after_start and before_end)


cdef int edge_conflict_type(
    void* data, int a, int b, int c, int d, int q, bint ends, void* start_memo, void* end_memo
) noexcept nogil:
    cdef Context* context = <Context*>data
    cdef const Site* new = context.sites + q
    cdef bint differs = False
    cdef Edge edge
    if not (begin(context, q, q, q, q) and begin(context, a, b, c, d)):
        return conclude(context, EDGE_CONFLICT_TYPE, UNCERTAIN)
    check_clash(context, a, q)
    if b == INFINITE:
        differs = is_on_arc(context, a, c, d, q, start_memo, end_memo)
    else:
        check_clash(context, b, q)
        if recall_edge(context, &edge, a, b, c, d, start_memo, end_memo):
            differs = spares_a_bend(context, &edge, new) if ends else is_on_edge(context, &edge, new)
    return conclude(context, EDGE_CONFLICT_TYPE, conflict_type(ends, differs))


cdef bint coincide(Context* context, const Walk* walk, const Piece* h, const Piece* z) noexcept nogil:
    """As in _pieces.py, for the walk's pair."""
    cdef const Piece* f = &walk.left
    cdef const Piece* g = &walk.right
    cdef int orders = turn_order(context, f, g, h) + turn_order(context, f, g, z) + 1 - share_a_normal(f, g)
    cdef Question question
    ask(&question, f, g, h, z)
    return leading_sign(context, &question, PLAIN, orders) == 0


cdef struct Course:  # along an edge, a leg of positive length at a time
    Edge edge
    Walk walk
    Piece before
    Piece after
    bint has_before
    bint has_after
    bint is_started
    bint is_last


cdef bint next_leg(Context* context, Course* course) noexcept nogil:
    cdef Walk* walk = &course.walk
    cdef const Piece* entering
    while True:
        if not course.is_started:
            walk.left, walk.right = course.edge.start[1], course.edge.start[0]
            course.is_started, course.has_before = True, course.edge.has_start
            if course.has_before:
                course.before = course.edge.start[2]
        elif course.is_last:
            return False
        else:
            course.before, course.has_before = walk.left if walk.moves_left else walk.right, True
            advance(walk)
        entering = next_bend(context, walk, &course.edge)
        course.is_last, course.has_after = entering == NULL, entering != NULL or course.edge.has_end
        if course.has_after:
            course.after = entering[0] if entering else course.edge.end[2]
        if not (course.has_before and course.has_after):
            return True
        if not coincide(context, walk, &course.before, &course.after):
            return True


cdef int is_degenerate(
    void* data, int a, int b, int c, int d, void* start_memo, void* end_memo
) noexcept nogil:
    cdef Context* context = <Context*>data
    cdef bint answer = False
    cdef Course course
    course.is_started = False
    if begin(context, a, b, c, d) and c != INFINITE and d != INFINITE:
        if recall_edge(context, &course.edge, a, b, c, d, start_memo, end_memo):
            answer = not next_leg(context, &course)
    return conclude(context, IS_DEGENERATE, answer)
