# The exact stage for rings that doubles hold. An answer is UNCERTAIN if the integers get too long.

cdef struct ExactRow:
    Integer p
    Integer entries[3]


cdef inline int unit_with(const Table* table, int label, int unit) noexcept:
    """The lower of `unit` and the lowest bit of the label's ring. Far too low if that was rounded."""
    if label == NOTHING:
        return unit
    cdef const Ring* ring = table.rings + (label >> 2)
    if ring.slack != 0:
        return -100000
    return min(unit, lowest_bit(ring.x), lowest_bit(ring.y), lowest_bit(ring.r))


cdef inline void products(
    Integer* result, const Integer* a, const Integer* b, int factor, const Integer* c, const Integer* d
) noexcept:
    """result = a b + factor c d."""
    cdef Integer left, right
    integer_mul(&left, a, b)
    integer_mul(&right, c, d)
    integer_combine(result, &left, &right, factor)


cdef inline void difference(Integer* result, double a, double b, int unit) noexcept:
    cdef Integer left, right
    integer_set(&left, a, unit)
    integer_set(&right, b, unit)
    integer_sub(result, &left, &right)


cdef void set_exact_row(ExactRow* row, const Table* table, int a, int label, int unit) noexcept:
    cdef int i
    cdef Integer square, radial
    if label == NOTHING or label & AXIS:
        integer_set(&row.p, label == NOTHING, 0)
        for i in range(3):
            integer_set(&row.entries[i], 0, 0)
        if label == NOTHING:
            return
    cdef const Ring* own = table.rings + a
    cdef const Ring* other = table.rings + (label >> 2)
    if label & AXIS:
        difference(&row.entries[0], own.y, other.y, unit)
        difference(&row.entries[1], other.x, own.x, unit)
        if row.entries[0].sign == 0 and row.entries[1].sign == 0:
            integer_set(&row.entries[1], 1, 0)
        return
    difference(&row.entries[0], other.x, own.x, unit)
    difference(&row.entries[1], other.y, own.y, unit)
    difference(&row.entries[2], -other.r if label & ELLIPSE else other.r, own.r, unit)
    products(&square, &row.entries[0], &row.entries[0], 1, &row.entries[1], &row.entries[1])
    integer_mul(&radial, &row.entries[2], &row.entries[2])
    integer_sub(&row.p, &square, &radial)


cdef int exact_power_sign(const Table* table, int a, int label) noexcept:
    cdef ExactRow row
    cdef int unit = unit_with(table, label, unit_with(table, 4 * a, 2000))
    if unit < -2000:
        return UNCERTAIN
    set_exact_row(&row, table, a, label, unit)
    return row.p.sign


cdef bint set_exact_line(ExactLine* line, const Table* table, int a, int first, int second) noexcept:
    """Up to a positive factor. Returns whether it succeeded."""
    cdef ExactRow b, c
    cdef Integer square
    cdef int unit = unit_with(table, first, unit_with(table, second, unit_with(table, 4 * a, 2000)))
    if unit < -2000:
        return False
    set_exact_row(&b, table, a, first, unit)
    set_exact_row(&c, table, a, second, unit)
    products(&line.a, &b.p, &c.entries[0], -1, &c.p, &b.entries[0])
    products(&line.b, &b.p, &c.entries[1], -1, &c.p, &b.entries[1])
    products(&line.c, &b.p, &c.entries[2], -1, &c.p, &b.entries[2])
    products(&line.norm, &line.a, &line.a, 1, &line.b, &line.b)
    integer_mul(&square, &line.c, &line.c)
    integer_sub(&line.d, &line.norm, &square)
    return line.d.sign != UNCERTAIN


cdef const ExactLine* exact_line(
    Table* table, int a, int first, int second, const ExactLine* in_use
) noexcept:
    """NULL if it fails. Ties come in crowds, so recent lines are kept."""
    cdef unsigned int mixed = (<unsigned int>a * 40503U + first) * 2246822519U + second
    cdef unsigned int place = (mixed * 2654435761U >> 16) % KEPT_LINES
    cdef KeptLine* kept = table.kept + place
    if kept.key[0] == a and kept.key[1] == first and kept.key[2] == second:
        return &kept.line
    if &kept.line == in_use:
        kept = table.kept + (place ^ 1)
    kept.key[0] = NOTHING
    if not set_exact_line(&kept.line, table, a, first, second):
        return NULL
    kept.key[0], kept.key[1], kept.key[2] = a, first, second
    return &kept.line


cdef int surd_sign(const Integer* a, int factor, const Integer* b, const Integer* d) noexcept:
    """The sign of a + factor b √d."""
    cdef Integer scaled, result
    if a.sign == UNCERTAIN or b.sign == UNCERTAIN:
        return UNCERTAIN
    cdef int second = factor * b.sign * d.sign
    if a.sign * second >= 0:
        return a.sign or second
    integer_mul(&scaled, b, d)
    products(&result, a, a, -1, b, &scaled)
    return UNCERTAIN if result.sign == UNCERTAIN else a.sign * result.sign


cdef int exact_order(const ExactLine* one, const ExactLine* two) noexcept:
    """The order of two roots that are less than a quarter turn apart. Degree 18."""
    # At the first root, times the first norm, the second line has these three values:
    #   its linear part  −c dot − cross √d,    its slope  −c cross + dot √d,    itself.
    # While it rises, its sign is the order. Else the first root is past its peak or short of its trough.
    cdef Integer dot, cross, term
    products(&dot, &one.a, &two.a, 1, &one.b, &two.b)
    products(&cross, &one.a, &two.b, -1, &one.b, &two.a)
    products(&term, &two.c, &one.norm, -1, &one.c, &dot)
    cdef int value = surd_sign(&term, -1, &cross, &one.d)
    if value == 0 and two.d.sign == 0:
        return 0
    integer_mul(&term, &one.c, &cross)
    cdef int fall = surd_sign(&term, -1, &dot, &one.d)
    if value == UNCERTAIN or fall == UNCERTAIN:
        return UNCERTAIN
    if fall < 0:
        return value
    integer_mul(&term, &one.c, &dot)
    value = surd_sign(&term, 1, &cross, &one.d)
    return UNCERTAIN if value == UNCERTAIN else -value
