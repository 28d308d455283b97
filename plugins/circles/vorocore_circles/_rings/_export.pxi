# The pieces as arrays, and where their starts lie. Nothing here changes the diagram.

cdef enum:  # the columns of `Stretches` in _stretches.py
    SITE, SIDE, LABEL, FIRST, SECOND, FOLLOWING, PARTNER, QUARTER, NEXT_QUARTER, COLUMNS


cdef int quarter(Table* table, int a, const Piece* axis, const Piece* piece) except -1:
    """Where a piece starts: plus 1 in the second half turn from the axis, plus 2 past the seam."""
    cdef bint wrapped = order(table, a, piece, axis) < 0, past = order(table, a, piece, axis + 1) >= 0
    if axis[0].angle < axis[1].angle:
        return 2 * wrapped + (wrapped or past)
    return 2 * wrapped + (wrapped and past)


cdef int export_side(State* state, int a, int which, int[:, ::1] rows, int start) except -1:
    """Write a row for each piece, the two at the seam as one, and return the next free row."""
    cdef const Side* side = &state.cells[a].sides[which]
    cdef const Piece* piece
    cdef Piece axis[2]
    cdef int* row
    cdef int count = side.count - 1, i, label, before
    if count == 0 and side.pieces == &SEAM:
        return start
    for i in range(max(count, 1)):
        piece, row = piece_at(side, min(i + 1, count)), &rows[start + i, 0]
        label = piece.label
        row[SITE], row[SIDE], row[LABEL], row[FIRST], row[SECOND] = a, which, label, piece.first, piece.second
        row[FOLLOWING] = start + (i + 1) % max(count, 1)
        row[PARTNER] = start + i
        row[QUARTER] = row[NEXT_QUARTER] = 0
        if count == 0:
            break
        if not is_contact(piece, label):  # a tie may have left the name of another root here
            before = piece_at(side, i).label
            row[FIRST] = before if keeps_order(which, before, label) else label
            row[SECOND] = before + label - row[FIRST]
        if label == NOTHING:
            continue
        # Both rings must count from the same point of the conic: for an ellipse the end that faces from
        # the lower site to the higher, and for a hyperbola the direction that misses it.
        find_roots(axis, &state.table, a, NOTHING, (label & ~3) + AXIS)
        if not label & ELLIPSE or (a > label >> 2 and not are_concentric(&state.table, a, label >> 2)):
            axis[0], axis[1] = axis[1], axis[0]
        row[QUARTER] = quarter(&state.table, a, axis, piece)
        if label & ELLIPSE:
            row[NEXT_QUARTER] = quarter(&state.table, a, axis, piece_at(side, (i + 1) % count + 1))
    return start + max(count, 1)


cdef bint are_concentric(Table* table, int a, int b) except -1:
    if table.rings[a].x != table.rings[b].x or table.rings[a].y != table.rings[b].y:
        return False
    return table.rings[a].slack == table.rings[b].slack == 0 or (<object>table.exact).are_concentric(a, b)


cdef int pair_contacts(State* state, int a, int[:, ::1] rows, int outer_row, int inner_row) except -1:
    """Where both sides come to the ring in one point, name the outer row as the inner one's partner."""
    cdef const Side* outer = &state.cells[a].sides[OUTER]
    cdef const Side* inner = &state.cells[a].sides[INNER]
    cdef int i = 1, j = 1, sign
    while i < outer.count and j < inner.count:
        if not is_contact(piece_at(outer, i), piece_at(outer, i).label):
            i += 1
        elif not is_contact(piece_at(inner, j), piece_at(inner, j).label):
            j += 1
        else:
            sign = order(&state.table, a, piece_at(outer, i), piece_at(inner, j))
            if sign == 0:
                rows[inner_row + j - 1, PARTNER] = outer_row + i - 1
            i += sign <= 0
            j += sign >= 0
    return 0


cdef Ball length_along(const Table* table, int a, int label, const Piece* u, bint finely) noexcept:
    """t for a bisector in this direction."""
    cdef Row row
    if finely:
        set_fine_row(&row, table, a, label)
    else:
        set_row(&row, table, a, label)
    # The height inherits row.error and size times the direction's error; rounding adds 3u size.
    cdef Ball height = ball(row.x * u.ux + row.y * u.uy + row.w, 4.01 * row.error + row.size * u.error)
    return ball_div(ball(row.p / 2, row.p_error / 2), height)


cdef int place_start(Table* table, const int* row, bint finely, double* place) except -1:
    """The offset of a row's start from its site's centre, t, and a bound on the offset's error."""
    cdef Piece roots[2]
    cdef int a = row[SITE]
    cdef Ball t = ball(table.rings[a].r, table.rings[a].slack), other
    if finely:
        table.asked[ROOTS] += 1
        solve_exactly(roots, table, a, row[FIRST], row[SECOND])
    else:
        find_roots(roots, table, a, row[FIRST], row[SECOND])
    if row[FIRST] >> 2 != row[SECOND] >> 2:
        t = length_along(table, a, row[FIRST], roots, finely)
        other = length_along(table, a, row[SECOND], roots, finely)
        if other.radius < t.radius or t.radius != t.radius:
            t = other
    place[0], place[1], place[2] = t.mid * roots[0].ux, t.mid * roots[0].uy, t.mid
    place[3] = t.radius + fabs(t.mid) * roots[0].error + table.rings[a].slack
    return 0
