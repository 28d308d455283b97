# The filter table's functions: the predicates of _exact/predicates.py, wherever doubles prove them.

cdef inline const Site* sites_of(void* data) noexcept nogil:
    return (<Store*>data).sites


cdef inline int compare_distances(const Site* a, const Site* b, double x, double y) noexcept nogil:
    # Seen from a, the point errs by u|p|. `measure` allows 24u|p| and uses one, and so do the first tests,
    # in which the circles of radius a and b stand for each ellipse.
    cdef Vector p = vector(x - a.x, y - a.y)
    cdef double to_a = norm(p.x, p.y), to_b = norm(x - b.x, y - b.y)
    cdef double error = NOISE * (to_a + to_b + a.a + b.a) + a.slack + b.slack
    if (to_b - b.a) - (to_a - a.b) > error:
        return -1
    if (to_a - a.a) - (to_b - b.b) > error:
        return 1
    cdef Measure first = measure(a, a, p), second = measure(b, a, p)
    if not isfinite(first.low + second.low + first.high + second.high):
        return UNCERTAIN
    if first.high < second.low:
        return -1
    if second.high < first.low:
        return 1
    return 0 if is_symmetric_about(a, b, x, y) else compare_closely(a, b, vector(x, y))


cdef inline bint have_equal_sums(double a, double b, double c, double d) noexcept nogil:
    """Whether a + b = c + d exactly, by comparing the rounded sums and their errors (Knuth's two-sum)."""
    cdef double first = a + b, second = c + d
    cdef double b_part = first - a, d_part = second - c
    return first == second and (a - (first - b_part)) + (b - b_part) == (c - (second - d_part)) + (d - d_part)


cdef inline bint are_upright_twins(const Site* a, const Site* b) noexcept nogil:
    return a.angle == 0 and are_congruent_and_parallel(a, b)


cdef bint is_symmetric_about(const Site* a, const Site* b, double x, double y) noexcept nogil:
    """Whether a half turn about the point swaps the two, or a mirror through it along an axis."""
    cdef bint mid_x = have_equal_sums(a.x, b.x, x, x), mid_y = have_equal_sums(a.y, b.y, y, y)
    if mid_x and mid_y:
        return are_congruent_and_parallel(a, b)
    return are_upright_twins(a, b) and (mid_x or a.x == b.x) and (mid_y or a.y == b.y)


cdef inline bint scales_exactly(double x, double y, double scale) noexcept nogil:
    return scale == 1 or (x * scale / scale == x and y * scale / scale == y)


cdef int side_of_bisector(void* data, int a, int b, double x, double y) noexcept nogil:
    cdef double scale = (<Store*>data).scale
    if not scales_exactly(x, y, scale):
        return UNCERTAIN
    return compare_distances(sites_of(data) + a, sites_of(data) + b, x * scale, y * scale)


cdef int hides(void* data, int a, int q) noexcept nogil:
    cdef const Site* outer = sites_of(data) + a
    cdef const Site* inner = sites_of(data) + q
    if outer.is_exact and inner.is_exact and (outer.a < inner.a or outer.b < inner.b):
        return False
    cdef int found = relation(outer, inner)
    return found if found == UNCERTAIN else found == CONTAINS or (found == EQUAL and a < q)


cdef const Site* opposite_in_mirror(
    const Site* a, const Site* b, const Site* c, const Site* q
) noexcept nogil:
    """If a mirror along an axis swaps a with b and c with q: which of a and b lies opposite q. Else NULL.

    Outside an upright ellipse, the gradient points away from the centre along each axis. So round a vertex
    on the mirror, q comes next to the one of a and b that is on its side.
    """
    if not (are_upright_twins(a, b) and are_upright_twins(c, q)):
        return NULL
    if a.y == b.y and c.y == q.y and c.x != q.x and have_equal_sums(a.x, b.x, c.x, q.x):
        return b if (a.x < b.x) == (q.x < c.x) else a
    if a.x == b.x and c.x == q.x and c.y != q.y and have_equal_sums(a.y, b.y, c.y, q.y):
        return b if (a.y < b.y) == (q.y < c.y) else a
    return NULL


cdef const Site* opposite_in_tie(
    const Site* a, const Site* b, const Site* c, const Site* q, const Vertex* vertex
) noexcept nogil:
    """If a mirror proves that q touches the vertex's circle from outside: the site that touches opposite."""
    if not vertex.distance > 2 * (vertex.radius + vertex.error):
        return NULL
    cdef const Site* opposite = opposite_in_mirror(a, b, c, q)
    if opposite == NULL:
        opposite = opposite_in_mirror(b, c, a, q)
    return opposite_in_mirror(c, a, b, q) if opposite == NULL else opposite


cdef int in_circle(void* data, int a, int b, int c, int q, void* memo) noexcept nogil:
    cdef const Site* sites = sites_of(data)
    cdef Vertex* vertex = <Vertex*>memo
    if c == INFINITE:
        return in_half_plane(sites + a, sites + b, sites + q)
    if not find_vertex(sites, a, b, c, vertex):
        return UNCERTAIN
    cdef int side = vertex_side(sites, a, b, c, q, vertex)
    if side != UNCERTAIN:
        return side < 0
    cdef const Site* opposite = opposite_in_tie(sites + a, sites + b, sites + c, sites + q, vertex)
    if opposite == NULL:
        side = polished_side(sites, a, b, c, q, vertex)
        return side if side == UNCERTAIN else side < 0
    cdef const Site* largest = sites + a if outranks(sites + a, sites + b) else sites + b
    if outranks(sites + c, largest):
        largest = sites + c
    return largest == opposite or outranks(sites + q, largest)


cdef int is_degenerate(
    void* data, int a, int b, int c, int d, void* start_memo, void* end_memo
) noexcept nogil:
    cdef const Site* sites = sites_of(data)
    cdef Vertex* end = <Vertex*>end_memo
    if c == INFINITE or d == INFINITE or c == d:
        return False
    if not find_vertex(sites, a, b, c, end):
        return UNCERTAIN
    if vertex_side(sites, a, b, c, d, end) != UNCERTAIN:
        return False
    cdef const Site* opposite = opposite_in_tie(sites + a, sites + b, sites + c, sites + d, end)
    if opposite != NULL:
        return opposite == sites + c
    return UNCERTAIN if polished_side(sites, a, b, c, d, end) == UNCERTAIN else 0


cdef inline int certain_turn(Vector p, Vector q, Vector r, double error) noexcept nogil:
    # The points lie near the unit circle, and `error` bounds the sum of their errors. Moving one by e changes
    # the turn by at most 2.01 e. Rounding costs under 20u, and a vector from `find_beyond` is 4u off.
    return certain_sign(turn(p, q, r), 2.1 * error + 2 * NOISE)


cdef int opening_differs(
    const Site* a, const Site* c, const Site* d, const Site* q, bint ends
) noexcept nogil:
    cdef Vector inside, outside
    cdef Bitangent start, end
    if not (find_beyond(a, q, &inside) if ends else find_beyond(q, a, &inside)):
        return UNCERTAIN
    if gap(a, c, inside) > gap_error(a, c) or gap(a, d, inside) > gap_error(a, d):
        return False
    if not (find_beyond(d, a, &outside) and find_bitangent(a, d, &start) and find_bitangent(c, a, &end)):
        return UNCERTAIN
    cdef int after = certain_turn(outside, start.normal, inside, start.error)
    cdef int before = certain_turn(outside, inside, end.normal, end.error)
    if after == -1 or before == -1:
        return False
    return 1 if after == 1 and before == 1 else UNCERTAIN


cdef int existence(const Site* a, const Site* b, const Site* c, int ab) noexcept nogil:
    """`ab` is the answer of in_half_plane(a, b, c)."""
    cdef int bc = in_half_plane(b, c, a), ca = in_half_plane(c, a, b)
    cdef double cosine
    if bc == UNCERTAIN or ca == UNCERTAIN:
        return UNCERTAIN
    if ab + bc + ca != 2:
        return ab + bc + ca == 3
    if not bc:
        return find_uncovered(a, b, c, &cosine)
    return find_uncovered(c, a, b, &cosine) if ca else find_uncovered(b, c, a, &cosine)


cdef int lead(
    const Site* sites, const Vertex* first, const Vertex* second,
    const Bitangent* ahead, const Bitangent* behind
) noexcept nogil:
    """1 if the first vertex is farther along the bisector than the second, and -1 if it is less far."""
    cdef const Site* one = sites + first.base
    cdef const Site* other = sites + second.base
    cdef Vector p = offset(other, one, first.point)
    cdef double x = p.x - second.point.x, y = p.y - second.point.y
    cdef Vector chord = vector(ahead.normal.x - behind.normal.x, ahead.normal.y - behind.normal.y)
    # (x, y) errs by `moved`: the radii, and three roundings. The product errs by that times the true chord,
    # and by |(x, y)| times the chord's error, where NOISE stands for the roundings of chord and product.
    cdef double moved = first.radius + second.radius + NOISE * (
        fabs(first.point.x) + fabs(first.point.y) + fabs(p.x) + fabs(p.y) + fabs(x) + fabs(y)
    )
    cdef double blur = ahead.error + behind.error + NOISE
    cdef double error = moved * (norm(chord.x, chord.y) + blur) + (fabs(x) + fabs(y)) * blur
    return certain_sign(x * chord.x + y * chord.y, 1.01 * error)


cdef int new_lead(
    const Site* sites, int a, int b, int q, Vertex* new, int second, int third, Vertex* old,
    const Bitangent* ahead, const Bitangent* behind
) noexcept nogil:
    """The `lead` of the new vertex (a, b, q) over the old one (a, second, third), polished if need be."""
    cdef Fix fix
    if not find_vertex(sites, a, second, third, old):
        return UNCERTAIN
    cdef int side = lead(sites, new, old, ahead, behind)
    if side != UNCERTAIN:
        return side
    polish_again(sites, a, b, q, new, &fix)
    polish_again(sites, a, second, third, old, &fix)
    return lead(sites, new, old, ahead, behind)


cdef int middle_differs(
    const Site* sites, int a, int b, int c, int d, int q, bint ends, Vertex* start, Vertex* end
) noexcept nogil:
    cdef int left = in_half_plane(sites + a, sites + b, sites + q), right, side
    if left == (not ends):
        return False
    right = in_half_plane(sites + b, sites + a, sites + q)
    if right == (not ends):
        return False
    if left == UNCERTAIN or right == UNCERTAIN:
        return UNCERTAIN
    cdef int exists = existence(sites + a, sites + b, sites + q, left)
    if exists != 1:
        return exists
    cdef Vertex new
    cdef Bitangent ahead, behind
    new.state = UNKNOWN
    if not (
        find_vertex(sites, a, b, q, &new)
        and find_bitangent(sites + a, sites + b, &ahead) and find_bitangent(sites + b, sites + a, &behind)
    ):
        return UNCERTAIN
    if d != INFINITE:
        side = new_lead(sites, a, b, q, &new, d, b, start, &ahead, &behind)
        if side != 1:
            return UNCERTAIN if side == UNCERTAIN else 0
    if c == INFINITE:
        return True
    side = new_lead(sites, a, b, q, &new, b, c, end, &ahead, &behind)
    return side if side == UNCERTAIN else side == -1


cdef int edge_conflict_type(
    void* data, int a, int b, int c, int d, int q, bint ends, void* start_memo, void* end_memo
) noexcept nogil:
    cdef const Site* sites = sites_of(data)
    cdef int differs = False
    if b == INFINITE:
        differs = opening_differs(sites + a, sites + c, sites + d, sites + q, ends)
    # A shadow with two ends needs one site in the hull of the other two: q if it is the middle, else a or b.
    elif not (
        sticks_out(sites + a, sites + b, sites + q) and sticks_out(sites + b, sites + a, sites + q)
        if ends else sticks_out(sites + q, sites + a, sites + b)
    ):
        differs = middle_differs(sites, a, b, c, d, q, ends, <Vertex*>start_memo, <Vertex*>end_memo)
    return differs if differs == UNCERTAIN else conflict_type(ends, differs)
