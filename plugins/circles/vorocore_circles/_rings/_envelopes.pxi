# The side that one ring leaves to another, and the nearer of two sides in every direction.

cdef struct Bisector:
    # What bounds a's cell if there is only one other ring.
    Piece pieces[2][3]
    int counts[2]

cdef enum:
    APART = 0
    ENTANGLED = 1  # they meet, or one is inside the other
    COVERED = 2  # one is a point on the other

cdef struct Merge:
    Table* table
    int site
    int side
    Pieces* result


cdef int set_bisector(Bisector* bisector, Table* table, int a, int other) except -1:
    """Returns how the two rings lie. They must differ."""
    cdef int hyperbola = 4 * other + HYPERBOLA, ellipse = 4 * other + ELLIPSE
    cdef int apart = power_sign(table, a, ellipse), side, i
    cdef Piece roots[2]
    for side in range(2):
        bisector.pieces[side][0] = SEAM
        bisector.counts[side] = 1
    if apart > 0:
        bisector.pieces[OUTER][0].label = hyperbola
        return APART
    cdef int unnested = power_sign(table, a, hyperbola)
    if apart == 0 and unnested == 0:
        return COVERED
    if unnested >= 0:
        find_roots(roots, table, a, hyperbola, ellipse)
    if apart < 0 < unnested:
        # They cross. From the first root to the second, a runs inside the other ring: there the ellipse
        # is outside a and the hyperbola inside.
        roots[0].label, roots[1].label = ellipse, hyperbola
        if order(table, a, roots, roots + 1) > 0:
            roots[0], roots[1] = roots[1], roots[0]
        for side in range(2):
            bisector.counts[side] = 3
            bisector.pieces[side][0].label = roots[1].label ^ side
            for i in range(2):
                bisector.pieces[side][i + 1] = roots[i]
                bisector.pieces[side][i + 1].label ^= side
        return ENTANGLED
    side = OUTER if apart == 0 or is_larger(table, other, a) else INNER
    bisector.pieces[side][0].label = roots[0].label = hyperbola if apart == 0 else ellipse
    if unnested >= 0:  # they touch, and the point of contact is a vertex
        bisector.pieces[side][1] = roots[0]
        bisector.counts[side] = 2
    return ENTANGLED


cdef inline bint is_larger(Table* table, int a, int b) except -1:
    if table.rings[a].r != table.rings[b].r:  # rounding keeps the order
        return table.rings[a].r > table.rings[b].r
    return (<object>table.exact).is_larger(a, b)


cdef inline int emit(Merge* merge, const Piece* start, int label) except -1:
    cdef Pieces* result = merge.result
    if result.count and result.items[result.count - 1].label == label and not is_contact(start, label):
        return 0
    cdef Piece* piece = new_piece(result)
    piece[0] = start[0]
    piece.label = label
    return 0


cdef inline bint keeps_order(int side, int old, int new) noexcept:
    """Whether the line (old, new) is positive where `new` is the nearer to the ring."""
    # Outside, the larger 1 / (2t) is nearer. The line is the difference times both p, and an ellipse's
    # p is negative.
    return not (max(old, 0) ^ max(new, 0) ^ side) & 1


cdef inline int sign_at(const Merge* merge, const Line* line, const Piece* start, int turn) except -3:
    """Of the line in a direction; or if `turn` is 1 or -1, of its slope anticlockwise or clockwise."""
    cdef double value = line.a * start.ux + line.b * start.uy + line.c
    if turn:
        value = turn * (line.b * start.ux - line.a * start.uy)
    # The coefficients' errors add line.error, the direction's size · error, and rounding 3u size.
    cdef int sign = certain_sign(value, 2.01 * line.error + line.size * start.error)
    if merge.table.witness and sign != UNCERTAIN:
        tell_sign_at(merge.table, sign, merge.site, line, start, turn)
    return sign


cdef int contest(
    Merge* merge, int old, int new, const Piece* old_start, const Piece* new_start, const Piece* end
) except -1:
    """Emit the nearer of two labels up to `end`, and return whether `new` wins anywhere.

    Both starts are the same direction. The winner's is used, since it knows if it is a contact.
    """
    if new == NOTHING or new == old:
        return emit(merge, old_start, old)
    if old == NOTHING and merge.side == INNER:
        return emit(merge, new_start, new) + 1
    cdef Table* table = merge.table
    cdef int a = merge.site, first = old, second = new, i
    cdef Line line
    cdef Piece roots[2]
    if not keeps_order(merge.side, old, new):
        first, second = new, old
    set_line_between(&line, table, a, first, second)

    cdef int at_start = sign_at(merge, &line, old_start, 0), at_end = sign_at(merge, &line, end, 0)
    cdef bint wins = at_start == 1
    if at_start == at_end != UNCERTAIN and end.angle - old_start.angle < 1.99:
        # Within half a turn, it reaches zero only if it sets out towards zero and returns from there.
        if sign_at(merge, &line, old_start, 1) == at_start or sign_at(merge, &line, end, -1) == at_start:
            return emit(merge, new_start if wins else old_start, new if wins else old) + wins

    cdef int shape = solve(roots, table, a, &line)
    if shape != CROSSES:
        wins = shape & POSITIVE
        return emit(merge, new_start if wins else old_start, new if wins else old) + wins
    if at_start * at_end == -1:
        emit(merge, new_start if wins else old_start, new if wins else old)
        return emit(merge, roots + wins, old if wins else new) + 1

    roots[0].label, roots[1].label = new, old
    if order(table, a, roots, roots + 1) > 0:
        roots[0], roots[1] = roots[1], roots[0]
    cdef int passed = 0
    while passed < 2 and order(table, a, roots + passed, old_start) <= 0:
        passed += 1
    wins = roots[passed != 1].label == new
    emit(merge, new_start if wins else old_start, new if wins else old)
    for i in range(passed, 2):
        if order(table, a, roots + i, end) >= 0:
            break
        emit(merge, roots + i, roots[i].label)
        wins = True
    return wins


cdef int merge_pieces(
    Merge* merge, const Piece* old, int count, const Piece* end, const Piece* new, int new_count, Numbers* cut
) except -1:
    """The nearer of a run of old pieces, which stops at `end`, and a whole new side.

    Returns whether the new side wins anywhere. `cut`, unless NULL, gets the old pieces that lose a part.
    """
    cdef int i = 0, j = 0, high = new_count, middle, sign
    cdef bint changed = False
    cdef const Piece* old_start = old
    cdef const Piece* new_start = old
    cdef const Piece* old_end
    cdef const Piece* new_end
    merge.result.count = 0
    while old.first != old.second and high - j > 1:
        middle = (j + high) >> 1
        sign = order(merge.table, merge.site, new + middle, old)
        j, high = (j, middle) if sign > 0 else (middle, high)
        if sign == 0:
            new_start = new + middle
    while True:
        old_end = old + i + 1 if i + 1 < count else end
        new_end = new + j + 1 if j + 1 < new_count else &END
        sign = 0 if old_end == new_end else order(merge.table, merge.site, old_end, new_end)
        if contest(merge, old[i].label, new[j].label, old_start, new_start, new_end if sign > 0 else old_end):
            changed = True
            if cut != NULL and (cut.count == 0 or cut.items[cut.count - 1] != i):
                push(cut, i)
        old_start = old_end if sign <= 0 else new_end
        new_start = new_end if sign >= 0 else old_end
        i += sign <= 0
        j += sign >= 0
        if i == count:
            return changed


cdef int envelope(
    Table* table, int a, int side, const int* others, int count, Pieces* result, Pieces* spare
) except -1:
    """A side of a among the other rings, by halves. `spare` has two lists for each level."""
    cdef Bisector bisector
    cdef Merge merge = Merge(table, a, side, result)
    cdef int half = count // 2, i
    if count == 1:
        set_bisector(&bisector, table, a, others[0])
        result.count = 0
        for i in range(bisector.counts[side]):
            new_piece(result)[0] = bisector.pieces[side][i]
        return 0
    envelope(table, a, side, others, half, spare, spare + 2)
    envelope(table, a, side, others + half, count - half, spare + 1, spare + 2)
    return merge_pieces(&merge, spare[0].items, spare[0].count, &END, spare[1].items, spare[1].count, NULL)
