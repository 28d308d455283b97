# Insertion and removal. Both spread from piece to piece, so they cost what they change.
#
# A new ring's cell is connected, since it contains the ring. So the pieces that it cuts are connected
# too: along a side, across an edge, and through the points where the new ring meets old ones.
# A cell with few pieces is examined whole. In one with many, a seed says where to look.

cdef struct Seed:
    int site
    int side
    Bearing bearing

cdef struct Saved:
    int site
    Side sides[2]

cdef enum:
    LEVELS = 32  # of halving a list of sites

cdef struct State:
    Table table
    Cell* cells
    int count
    int capacity
    int last  # a visible site, or NOTHING
    int few  # the most pieces of a cell that is examined whole
    long long change
    bint is_unbounded  # whether the new ring has taken directions to infinity from another
    Seed* seeds
    int seed_count
    int seed_capacity
    Numbers altered
    Numbers entangled  # those of `altered` that are not APART from the new ring
    Numbers covered  # points that lost their cells
    Numbers cut
    Numbers around  # the neighbours of a ring that is being removed
    Saved* saved  # their sides, while they form a diagram of their own
    int saved_count
    Pieces result
    Pieces spare[2 * LEVELS]


cdef inline bint has_few(const State* state, int site) noexcept:
    return state.cells[site].sides[OUTER].count + state.cells[site].sides[INNER].count <= state.few


cdef inline int sow(State* state, int site, int side, double angle, double error) except -1:
    cdef size_t capacity = 2 * <size_t>state.seed_count + 16
    if state.seed_count == state.seed_capacity:
        state.seeds = <Seed*>resized(state.seeds, capacity * sizeof(Seed))
        state.seed_capacity = capacity
    state.seeds[state.seed_count] = Seed(site, side, Bearing(angle, error))
    state.seed_count += 1
    return 0


cdef int sow_twin(State* state, int a, int which, int index) except -1:
    """Seed the piece that shows the same edge from the other cell."""
    cdef const Side* side = &state.cells[a].sides[which]
    cdef int label = piece_at(side, index).label, b = label >> 2, kind = label & ELLIPSE, i
    cdef Piece roots[2]
    if label == NOTHING:
        state.is_unbounded |= which == OUTER
        return 0
    if side.count == 1 or has_few(state, b):
        return sow(state, b, which ^ kind, 2, 4)
    # The piece starts at a vertex with a third ring, which is one of two roots as b sees them. Across
    # an ellipse, outside and inside change places, and so do the third ring's two bisectors.
    cdef int third = piece_at(side, (index or side.count - 1) - 1).label
    if third >> 2 == b:
        third = 4 * a + (kind ^ ELLIPSE)
    elif third != NOTHING:
        third ^= kind
    # There may be no root only if the piece's other part, across the seam, was cut and has sown already.
    if find_roots(roots, &state.table, b, 4 * a + kind, third) >= TOUCHES:
        for i in range(2):
            sow(state, b, which ^ kind, roots[i].angle, roots[i].error)
    return 0


# Insertion

cdef bint loses(State* state, Merge* merge, const Bisector* bisector, int index) except -1:
    cdef const Side* side = &state.cells[merge.site].sides[merge.side]
    cdef const Piece* new = bisector.pieces[merge.side]
    cdef int count = bisector.counts[merge.side]
    return merge_pieces(merge, piece_at(side, index), 1, piece_at(side, index + 1), new, count, NULL)


cdef int clip_span(State* state, int a, int which, const Bisector* bisector, Span* span) except -1:
    """Widen the span over all adjoining pieces that lose a part, and clip it. Returns whether any did."""
    cdef Side* side = &state.cells[a].sides[which]
    cdef Merge merge = Merge(&state.table, a, which, &state.result)
    cdef int i
    while span.low > 0 and loses(state, &merge, bisector, span.low - 1):
        span.low -= 1
    while span.high < side.count and loses(state, &merge, bisector, span.high):
        span.high += 1
    if span.high - span.low < side.count:  # a seed that comes to nothing must not move the gap far
        for i in range(span.low, span.high):
            if loses(state, &merge, bisector, i):
                break
        else:
            return False
    move_gap(side, span.high)
    state.cut.count = 0
    if not merge_pieces(
        &merge, side.pieces + span.low, span.high - span.low, piece_at(side, span.high),
        bisector.pieces[which], bisector.counts[which], &state.cut
    ):
        return False
    for i in range(state.cut.count):
        sow_twin(state, a, which, span.low + state.cut.items[i])
    replace(side, span.low, &state.result)
    return True


cdef int clip_near(State* state, const Seed* seed, const Bisector* bisector) except -1:
    cdef const Side* side = &state.cells[seed.site].sides[seed.side]
    cdef Span span = pieces_near(side, seed.bearing.angle, seed.bearing.error)
    cdef int count = side.count
    cdef bint changed = clip_span(state, seed.site, seed.side, bisector, &span)
    if (span.low == 0) != (span.high == count):  # go on across the seam
        span = Span(side.count - 1, side.count) if span.low == 0 else Span(0, 1)
        changed |= clip_span(state, seed.site, seed.side, bisector, &span)
    return changed


cdef int cover(State* state, int point) except -1:
    cdef Cell* cell = state.cells + point
    cdef int i
    for i in range(cell.sides[OUTER].count):
        sow_twin(state, point, OUTER, i)
    clear(&cell.sides[OUTER])
    cell.is_visible = False
    return push(&state.covered, point)


cdef int sow_through(State* state, int a, const Piece* crossing) except -1:
    """Seed the rings that also pass where the new one crosses a.

    It can slip between two that touch there without cutting their edge.
    """
    cdef int which, i
    cdef const Side* side
    cdef Span span
    for which in range(2):
        side = &state.cells[a].sides[which]
        span = pieces_near(side, crossing.angle, crossing.error)
        for i in range(span.low + 1, span.high):
            if is_contact(piece_at(side, i), piece_at(side, i).label):
                sow_twin(state, a, which, i - 1)
                sow_twin(state, a, which, i)
    return 0


cdef int visit(State* state, Seed seed, int q) except -1:
    cdef int a = seed.site, which, i
    cdef Cell* cell = state.cells + a
    cdef Bisector bisector
    cdef Span span
    cdef bint changed = False
    if cell.seen == state.change + 1 or not cell.is_visible:
        return 0
    cdef int relation = set_bisector(&bisector, &state.table, a, q)
    if relation == COVERED:
        return cover(state, a)
    if cell.seen != state.change and bisector.counts[OUTER] == 3:
        for i in range(1, 3):
            sow_through(state, a, &bisector.pieces[OUTER][i])
    if has_few(state, a):
        cell.seen = state.change + 1
        for which in range(2):
            if bisector.pieces[which][0].label != NOTHING:
                span = Span(0, cell.sides[which].count)
                changed |= clip_span(state, a, which, &bisector, &span)
    else:
        if cell.seen != state.change:
            cell.seen = state.change
            for which in range(2):
                for i in range(1, bisector.counts[which]):
                    sow(state, a, which, bisector.pieces[which][i].angle, bisector.pieces[which][i].error)
        changed = clip_near(state, &seed, &bisector)
    if changed and cell.altered != state.change:
        cell.altered = state.change
        push(&state.altered, a)
        if relation == ENTANGLED:
            push(&state.entangled, a)
    return 0


cdef bint are_equal(Table* table, int a, int b) except -1:
    cdef const Ring* one = table.rings + a
    cdef const Ring* two = table.rings + b
    if one.x != two.x or one.y != two.y or one.r != two.r:
        return False
    return one.slack == two.slack == 0 or (<object>table.exact).are_equal(a, b)


cdef int sow_first(State* state, int q, int samples) except -2:
    """Seed a piece that q cuts. If q can have no cell, return the site that covers it."""
    cdef Table* table = &state.table
    cdef Probe probe
    cdef Reach reach
    cdef int attempt = 0, a = state.last, which, turn
    while True:
        probe = probe_on(table, q, attempt)
        a = state.last = locate(table, state.cells, samples, a, &probe, &reach)
        if fabs(reach.gap) > reach.error:
            break
        if are_equal(table, a, q):
            return a
        if not (<object>table.exact).is_on(a, exact_point(table, &probe)):
            break
        if power_sign(table, a, 4 * q + HYPERBOLA) == power_sign(table, a, 4 * q + ELLIPSE) == 0:
            if not is_larger(table, q, a):
                return a
        attempt += 1  # only finitely many points of a circle are on other rings
    cdef Bearing bearing = bearing_of(&reach)
    for which in range(2):
        for turn in range(turns(bearing)):
            sow(state, a, which, turned(bearing, turn), bearing.error)
    return NOTHING


cdef int make_side(State* state, int q, int which, const Numbers* others) except -1:
    cdef Pieces* found = &state.result
    cdef Merge merge = Merge(&state.table, q, which, &state.spare[0])
    if others.count == 0:
        return 0
    envelope(&state.table, q, which, others.items, others.count, found, state.spare)
    if which == OUTER and state.is_unbounded:  # cut off the directions in which 1 / (2t) is negative
        merge_pieces(&merge, &SEAM, 1, &END, found.items, found.count, NULL)
        found = merge.result
    return replace(&state.cells[q].sides[which], 0, found)


cdef int insert(State* state, int q, int samples) except -2:
    """Returns NOTHING, or the site that leaves q without a cell."""
    cdef int hider
    state.is_unbounded = False
    state.change += 2  # the odd number marks cells that were examined whole
    state.seed_count = state.altered.count = state.entangled.count = state.covered.count = 0
    if state.last != NOTHING:
        hider = sow_first(state, q, samples)
        if hider != NOTHING:
            return hider
    while state.seed_count:
        state.seed_count -= 1
        visit(state, state.seeds[state.seed_count], q)
    make_side(state, q, OUTER, &state.altered)
    make_side(state, q, INNER, &state.entangled)
    state.cells[q].is_visible = True
    state.last = q
    return NOTHING


# Removal

cdef int list_neighbours(State* state, int q) except -1:
    """Into `around`, in their order round the sides."""
    cdef int which, i, b
    state.change += 2
    state.around.count = 0
    for which in range(2):
        for i in range(state.cells[q].sides[which].count):
            b = piece_at(&state.cells[q].sides[which], i).label >> 2
            if b != NOTHING and state.cells[b].seen != state.change:
                state.cells[b].seen = state.change
                push(&state.around, b)
    return 0


cdef void exchange_saved(State* state) noexcept:
    cdef int i, which
    cdef Side* sides
    for i in range(state.saved_count):
        sides = state.cells[state.saved[i].site].sides
        for which in range(2):
            sides[which], state.saved[i].sides[which] = state.saved[i].sides[which], sides[which]


cdef void drop_saved(State* state) noexcept:
    while state.saved_count:
        state.saved_count -= 1
        clear(&state.saved[state.saved_count].sides[OUTER])
        clear(&state.saved[state.saved_count].sides[INNER])


cdef int build_among_neighbours(State* state) except -1:
    """Leave in `saved` the sides that the rings of `around` have if they are alone."""
    cdef int count = state.around.count, i, stride = 1
    state.saved = <Saved*>resized(state.saved, (count + 1) * sizeof(Saved))
    for i in range(count):
        state.saved[i].site = state.around.items[i]
        state.saved[i].sides[OUTER] = state.saved[i].sides[INNER] = empty_side()
    state.saved_count = count
    exchange_saved(state)
    state.last = NOTHING
    while 2 * stride <= count:
        stride *= 2
    while stride:  # ever finer samples keep the changes small, and the order round q the walks short
        i = stride - 1
        while i < count:
            insert(state, state.around.items[i], 0)
            i += 2 * stride
        stride //= 2
    exchange_saved(state)
    return 0


cdef int refill_span(State* state, int a, int which, int q, Side* new, Span* span) except -1:
    """Widen the span to a piece beyond those of q, and put the new side in their place."""
    cdef Side* side = &state.cells[a].sides[which]
    cdef Merge merge = Merge(&state.table, a, which, &state.result)
    cdef int i, found = 0
    while span.low > 0 and piece_at(side, span.low).label >> 2 == q:
        span.low -= 1
    while span.high < side.count and piece_at(side, span.high - 1).label >> 2 == q:
        span.high += 1
    for i in range(span.low, span.high):
        if piece_at(side, i).label >> 2 == q:
            piece_at(side, i).label = NOTHING
            found += 1
    if not found:
        return 0
    move_gap(side, span.high)
    move_gap(new, new.count)
    cdef const Piece* end = piece_at(side, span.high)
    merge_pieces(&merge, side.pieces + span.low, span.high - span.low, end, new.pieces, new.count, NULL)
    return replace(side, span.low, &state.result)


cdef int remove(State* state, int q) except -1:
    """Only q's neighbours gain from it, so their own diagram shows what takes its place."""
    cdef int which, i, count
    cdef Seed seed
    cdef Span span
    cdef Side* side
    cdef Side* new
    list_neighbours(state, q)
    build_among_neighbours(state)
    for i in range(state.saved_count):
        state.cells[state.saved[i].site].altered = -1 - i
    state.seed_count = 0
    for which in range(2):
        for i in range(state.cells[q].sides[which].count):
            sow_twin(state, q, which, i)
        clear(&state.cells[q].sides[which])
    state.cells[q].is_visible = False
    for i in range(state.seed_count):
        seed = state.seeds[i]
        side = &state.cells[seed.site].sides[seed.side]
        new = &state.saved[-1 - state.cells[seed.site].altered].sides[seed.side]
        span, count = pieces_near(side, seed.bearing.angle, seed.bearing.error), side.count
        refill_span(state, seed.site, seed.side, q, new, &span)
        if (span.low == 0) != (span.high == count):
            span = Span(side.count - 1, side.count) if span.low == 0 else Span(0, 1)
            refill_span(state, seed.site, seed.side, q, new, &span)
    drop_saved(state)
    return 0
