# The legs of edges, exactly, and their ends in doubles.

cdef enum:
    LEG_COLUMNS = 8  # those of Legs in _geometry.py


cdef bint is_on_sites(Context* context, const Piece* f, const Piece* g, const Piece* h) noexcept nogil:
    """Whether the distance is zero where these meet."""
    cdef const Piece* pieces[4]
    cdef Spot spot
    set_spot(context, &spot, f, g, h)
    if spot.radius > spot.error:
        return False
    pieces[0], pieces[1], pieces[2] = f, g, h
    if have_common_zero(pieces, 7):
        return True
    set_rows(context, pieces, 3, PLAIN, 0, f.x, f.y)
    return number_sign(context, triple_minor(context, UX, UY, CONSTANT, turn_order(context, f, g, h))) == 0


cdef bint are_parallel(Context* context, const Walk* first, const Walk* second) noexcept nogil:
    # With constants 0, 0, 1, 1 the determinant is the cross product of the two lines' normals.
    cdef int orders = 1 + share_a_normal(&first.left, &first.right)
    cdef Question question
    orders += share_a_normal(&second.left, &second.right)
    if orders == 1 and (first.left.slot == second.left.slot or share_a_normal(&first.left, &second.left)):
        if first.right.slot == second.right.slot or share_a_normal(&first.right, &second.right):
            return True
    ask(&question, &first.left, &first.right, &second.left, &second.right)
    question.marks = 12
    return leading_sign(context, &question, RANKED, orders) == 0


cdef int trace(Context* context, const int* sites, int index, int* rows) noexcept nogil:
    """Writes the legs of an edge (a, b, c, d), and returns how many there are, or -1 if in doubt."""
    cdef int a = sites[0], b = sites[1], c = sites[2], d = sites[3], count = 0, contact
    cdef Memo start, end
    cdef Course course
    cdef Walk last
    cdef const Walk* walk = &course.walk
    cdef int* row
    start.is_known = end.is_known = course.is_started = False
    if not (begin(context, a, b, c, d) and recall_edge(context, &course.edge, a, b, c, d, &start, &end)):
        return -1
    contact = contact_of(context, context.sites + a, context.sites + b)
    while next_leg(context, &course) and count < context.slots + 4:
        row = rows + LEG_COLUMNS * count
        row[0], row[1], row[2], row[3], row[4] = index, walk.left.slot, walk.right.slot, INFINITE, 0
        row[5] = count > 0 and are_parallel(context, &last, walk)
        row[6] = row[7] = NOWHERE
        if course.has_before:
            row[3], row[4] = course.before.site - context.sites, course.before.slot
            if contact != NOWHERE and is_on_sites(context, &walk.left, &walk.right, &course.before):
                row[6] = contact
        if course.has_after and contact != NOWHERE:
            if is_on_sites(context, &walk.left, &walk.right, &course.after):
                row[7] = contact
        last, count = course.walk, count + 1
    return -1 if context.is_unsure else count


cdef double exact_quotient(
    Context* context, const Integer* number, Ball divisor, int exponent
) noexcept nogil:
    """number / divisor × 2^exponent, or NaN if its terms cancel too much."""
    cdef int own
    cdef Ball quotient = ball_div(enclosure(context, number, &own), divisor)
    if quotient.radius <= 1e-13 * fabs(quotient.mid):
        return ldexp(quotient.mid, own + exponent)
    return 0 if number_sign(context, number) == 0 else NAN


cdef void place(Context* context, const Piece* pieces, double x0, double y0, double* result) noexcept nogil:
    """x, y and the distance where three pieces meet, counted from (x0, y0). x is NaN if Python must do it."""
    cdef const Piece* rows[3]
    cdef int first = 0, i, order, unit, exponent
    for i in range(1, 3):  # the same doubles, whichever comes first
        first = i if pieces[i].slot < pieces[first].slot else first
    for i in range(3):
        rows[i] = pieces + (first + i) % 3
    cdef Solution found = solve(context, rows[0], rows[1], rows[2])
    result[0], result[1] = (rows[0].x - x0) + found.x, (rows[0].y - y0) + found.y
    result[2] = (rows[0].u.x * found.x + rows[0].u.y * found.y) / context.scale
    # An estimate, which only chooses between two ways to round.
    cdef double loss = 2e-15 * found.sides / fabs(found.area)
    cdef double size = found.extent + fabs(found.x) + fabs(found.y)
    cdef double allowed = min(5e-11 * max(fabs(result[0]), fabs(result[1])), 1e-3 * result[2])
    if loss <= 2e-12 and loss * size <= allowed and size > 1e-280 and not context.is_unsure:
        return
    order = turn_order(context, rows[0], rows[1], rows[2])
    unit = set_rows(context, rows, 3, PLAIN, 0, x0, y0)
    cdef Ball area = enclosure(context, triple_minor(context, UX, UY, WEIGHT, order), &exponent)
    unit -= exponent
    result[0] = exact_quotient(context, triple_minor(context, UY, CONSTANT, WEIGHT, order), area, unit)
    result[1] = exact_quotient(context, triple_minor(context, CONSTANT, UX, WEIGHT, order), area, unit)
    result[2] = exact_quotient(context, triple_minor(context, UX, UY, CONSTANT, order), area, unit)
    result[2] /= context.scale
    if context.is_unsure or result[1] != result[1] or not result[2] > 0:
        result[0] = NAN


cdef int place_vertex(Context* context, const int* ids, double x0, double y0, double* result) noexcept nogil:
    """As `place`, but for a vertex that lies on its sites it only returns the contact."""
    cdef const Site* sites = context.sites
    cdef Piece vertex[3]
    cdef int contact = NOWHERE
    result[0] = NAN
    if not begin(context, ids[0], ids[1], ids[2], INFINITE):
        return NOWHERE
    if not find_vertex(context, vertex, sites + ids[0], sites + ids[1], sites + ids[2]):
        return NOWHERE
    if is_on_sites(context, vertex, vertex + 1, vertex + 2):
        contact = contact_of(context, sites + ids[0], sites + ids[1])
    else:
        place(context, vertex, x0, y0, result)
    return NOWHERE if context.is_unsure else contact
