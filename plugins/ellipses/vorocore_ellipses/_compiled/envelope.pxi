# One cell on its own, in doubles, among all exposed sites: for each normal of its site, the other site that
# takes it first. This holds for ellipses that cross too, but nothing here is proved.

cdef enum:
    CELL_SAMPLES = 48
    PIECE_WIDTH = 11  # the neighbour, two angles, x, y and distance of two ends, a probe, the next neighbour

cdef double FAR = 1e10  # times the size of a pair: what lies beyond counts as infinite

cdef struct Shot:
    double angle
    Vector u
    Disc disc
    double step  # from the medial axis; zero if that point is covered
    Vector point
    double level  # the distance that another site must beat at the point
    int taker  # INFINITE if there is none

cdef struct Sweep:
    const Store* store
    const Site* site
    Shot first  # of the current run of shots with one outcome
    Shot opening  # the last shot of the very first run, which the last run may join
    int after_opening
    int runs
    Rows favoured  # (site, head start)
    Rows pieces


cdef inline double head_start_of(const Sweep* sweep, int rival) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(0, sweep.favoured.size, 2):
        if sweep.favoured.items[i] == rival:
            return sweep.favoured.items[i + 1]
    return 0


cdef inline void challenge(const Sweep* sweep, Shot* shot, int rival) noexcept nogil:
    cdef const Site* site = sweep.site
    cdef const Site* other = sweep.store.sites + rival
    cdef Vector y
    cdef double distance
    if rival == shot.taker or look_alike(site, other):
        return
    if shot.taker != INFINITE:
        if look_alike(other, sweep.store.sites + shot.taker):
            if prevails(other, sweep.store.sites + shot.taker):
                shot.taker = rival
            return
        y = offset(other, site, shot.point)
        if norm(y.x, y.y) - other.a >= shot.level + NOISE * shot.step:
            return
    cdef double growth = head_start_of(sweep, rival)
    if not gap(site, other, shot.u) + growth > gap_error(site, other):
        if shot.taker == INFINITE or shot.step > 0 or not may_overlap(site, other):
            return
    if shot.step > 0:
        distance = taken_at(shrunk(shot.disc, growth), shot.u, other, site)
        if not distance < shot.step:
            return
        shot.step, shot.taker, shot.level = distance, rival, distance - shot.disc.radius
        shot.point = vector(shot.disc.x + distance * shot.u.x, shot.disc.y + distance * shot.u.y)
    if shot.step == 0:
        distance = middle(measure(other, site, shot.point)) - growth
        if distance < shot.level or rival == shot.taker:
            shot.taker, shot.level = rival, distance


cdef inline double shortfall(const Sweep* sweep, const Shot* shot, const Box* box) noexcept nogil:
    """Negative if a site in the box might beat the shot's taker."""
    cdef const Site* site = sweep.site
    cdef double margin
    if shot.taker != INFINITE:
        margin = NOISE * shot.step + 4 * LOOKALIKE * sweep.store.sites[shot.taker].a
        return box_distance(box, site.x + shot.point.x, site.y + shot.point.y) - shot.level - margin
    if box.left > box.right:
        return INFINITY
    cdef double x = (box.right if shot.u.x > 0 else box.left) - site.x - shot.disc.x
    cdef double y = (box.top if shot.u.y > 0 else box.bottom) - site.y - shot.disc.y
    return shot.disc.radius - (x * shot.u.x + y * shot.u.y)


cdef void shoot_branch(const Sweep* sweep, Shot* shot, int low, int high) noexcept nogil:
    cdef int root = low + (high - low) // 2
    cdef const Node* node = sweep.store.nodes + root
    if low == high or not shortfall(sweep, shot, &node.box) < 0:
        return
    cdef bint lower_first = sweep.store.places[sweep.site - sweep.store.sites] < root
    shoot_branch(sweep, shot, low if lower_first else root + 1, root if lower_first else high)
    if sweep.store.exposed[node.site]:
        challenge(sweep, shot, node.site)
    shoot_branch(sweep, shot, root + 1 if lower_first else low, high if lower_first else root)


cdef Shot shoot(const Sweep* sweep, double angle, int hint) noexcept nogil:
    cdef Shot shot
    cdef int tree
    shot.angle, shot.u, shot.taker = angle, direction(angle), INFINITE
    shot.disc = disc_at(sweep.site, sweep.site, cosine_facing(sweep.site, shot.u))
    shot.step = shot.level = INFINITY
    shot.point = vector(NAN, NAN)
    if hint != INFINITE:
        challenge(sweep, &shot, hint)
    for tree in range(sweep.store.tree_count):
        shoot_branch(sweep, &shot, sweep.store.tree_starts[tree], sweep.store.tree_starts[tree + 1])
    return shot


cdef inline bint fare_alike(const Shot* first, const Shot* second) noexcept nogil:
    return first.taker == second.taker and (first.step == 0) == (second.step == 0)


cdef void add_row(
    Sweep* sweep, int neighbor, const Shot* first, const Shot* last, Vector probe, int following
) noexcept nogil:
    cdef const Site* other = sweep.store.sites + neighbor
    cdef Vector normal = measure(other, sweep.site, probe).normal
    cdef double row[PIECE_WIDTH]
    row[0], row[1], row[2] = neighbor, first.angle, last.angle
    row[3], row[4], row[5] = first.point.x, first.point.y, first.level
    row[6], row[7], row[8] = last.point.x, last.point.y, last.level
    row[9], row[10] = atan2(normal.y, normal.x), following
    if first.step > FAR * pair_size(sweep.site, other):
        row[3] = row[4] = row[5] = NAN
    if last.step > FAR * pair_size(sweep.site, other):
        row[6] = row[7] = row[8] = NAN
    append(&sweep.pieces, row, PIECE_WIDTH)


cdef void add_piece(Sweep* sweep, const Shot* first, const Shot* last, int following) noexcept nogil:
    if first.taker == INFINITE or first.step == 0:
        return
    cdef const Site* other = sweep.store.sites + first.taker
    cdef Vector u = direction(0.63 * first.angle + 0.37 * last.angle)  # off any axis of symmetry
    cdef Disc disc = disc_at(sweep.site, sweep.site, cosine_facing(sweep.site, u))
    cdef double step = taken_at(shrunk(disc, head_start_of(sweep, first.taker)), u, other, sweep.site)
    cdef double size = pair_size(sweep.site, other)
    cdef Vector probe = vector(disc.x + step * u.x, disc.y + step * u.y)
    # Rounding splits a vertex of four cells, and makes up edges among sites that share a tangent.
    if apart(first.point, probe) + apart(probe, last.point) < 1e-9 * (size + step):
        return
    if min(first.step, step, last.step) < FAR * size:
        add_row(sweep, first.taker, first, last, probe, following)


cdef bint add_jump(Sweep* sweep, Shot before, Shot after) noexcept nogil:
    """Between all but equal ellipses, an edge runs so closely along a normal that angles cannot follow it."""
    cdef Shot near = before if before.step < after.step else after
    cdef double size = pair_size(sweep.site, sweep.store.sites + near.taker)
    if not (near.step < 1e3 * size and fabs(after.step - before.step) > 1e-5 * (size + near.step)):
        return False
    after.angle = before.angle
    add_row(sweep, near.taker, &before, &after, near.point, after.taker)
    return True


cdef double lag(const Sweep* sweep, double angle, int first, int second) noexcept nogil:
    """How much later one site takes a normal than another does."""
    cdef Vector u = direction(angle)
    cdef const Site* site = sweep.site
    cdef Disc disc = disc_at(site, site, cosine_facing(site, u))
    return (
        taken_at(shrunk(disc, head_start_of(sweep, first)), u, sweep.store.sites + first, site)
        - taken_at(shrunk(disc, head_start_of(sweep, second)), u, sweep.store.sites + second, site)
    )


cdef bint close_in(const Sweep* sweep, Shot* before, Shot* after) noexcept nogil:
    """Try to move both shots right up to a plain vertex between them, by the secant method."""
    if not (0 < before.step < INFINITY and 0 < after.step < INFINITY and after.angle - before.angle > 1e-9):
        return False
    cdef double old = before.angle, new = after.angle, step
    cdef double old_lag = lag(sweep, old, before.taker, after.taker), new_lag
    for _ in range(10):
        new_lag = lag(sweep, new, before.taker, after.taker)
        step = new_lag * (new - old) / (old_lag - new_lag)
        old, old_lag, new = new, new_lag, new + step
        if not before.angle + 1e-13 < new < after.angle - 1e-13:
            return False
        if fabs(step) < 1e-12:
            break
    cdef Shot low = shoot(sweep, new - 1e-14, before.taker), high = shoot(sweep, new + 1e-14, after.taker)
    if not (fare_alike(before, &low) and fare_alike(after, &high)):
        return False
    before[0], after[0] = low, high
    return True


cdef void sweep_between(Sweep* sweep, Shot before, Shot after) noexcept nogil:
    if fare_alike(&before, &after):
        return
    cdef double angle = (before.angle + after.angle) / 2
    cdef Shot half
    if after.angle - before.angle > 4e-15 and not close_in(sweep, &before, &after):
        half = shoot(sweep, angle, after.taker if before.taker == INFINITE else before.taker)
        sweep_between(sweep, before, half)
        sweep_between(sweep, half, after)
        return
    cdef int following = after.taker
    if add_jump(sweep, before, after):
        following = before.taker if before.step < after.step else after.taker
    elif before.taker == INFINITE or after.taker == INFINITE:
        before.step = after.step = INFINITY
    if sweep.runs:
        add_piece(sweep, &sweep.first, &before, following)
    else:
        sweep.opening, sweep.after_opening = before, following
    sweep.runs += 1
    sweep.first = after


cdef void sweep_cell(Sweep* sweep, const double* angles, int count) noexcept nogil:
    """The angles ascend within one turn. Wherever two in a row fare alike, so is all between taken to."""
    cdef Shot start = shoot(sweep, angles[0], INFINITE), before = start, after
    cdef int i
    start.angle += 2 * M_PI
    for i in range(1, count + 1):
        after = shoot(sweep, angles[i], before.taker) if i < count else start
        sweep_between(sweep, before, after)
        before = after
    if sweep.runs:
        sweep.opening.angle += 2 * M_PI
        add_piece(sweep, &sweep.first, &sweep.opening, sweep.after_opening)


cdef inline void add_with_mirror(Rows* angles, double angle, double axis) noexcept nogil:
    """Both normals that start at one point of the medial axis."""
    append(angles, &angle, 1)
    angle = 2 * axis - angle + 1e-6  # not quite, since the two might touch from inside there
    append(angles, &angle, 1)


cdef void add_extremes(Rows* angles, const Site* site, const Site* other) noexcept nogil:
    """The normals round which a narrow run can hide: where the gap turns, and where the major axes cross."""
    cdef double found[GAP_SAMPLES]
    cdef double axis = atan2(site.sin, site.cos), cosine
    cdef int i
    for i in range(gap_extremes(site, other, found)):
        if fabs(gap(site, other, direction(found[i]))) > 100 * gap_error(site, other):
            add_with_mirror(angles, found[i], axis)
    cosine = (other.x - site.x) * other.sin - (other.y - site.y) * other.cos
    cosine /= (site.cos * other.sin - site.sin * other.cos) * site.reach
    if fabs(cosine) < 1 and may_overlap(site, other):
        cosine += 1e-7 * (1 - fabs(cosine))  # not quite on it, where ties are likely
        add_with_mirror(angles, axis + atan2(sqrt(1 - cosine * cosine), site.ratio * cosine), axis)


cdef void add_even_samples(Rows* angles, const Site* site) noexcept nogil:
    """Normals that are evenly spread, and those at evenly spread eccentric angles."""
    cdef double angle
    cdef Vector u
    cdef int i
    for i in range(CELL_SAMPLES):
        angle = (i + 0.2817) * 2 * M_PI / CELL_SAMPLES
        if i % 2:
            u = turned_out(site, site.ratio * cos(angle), sin(angle))
            angle = atan2(u.y, u.x)
        append(angles, &angle, 1)
