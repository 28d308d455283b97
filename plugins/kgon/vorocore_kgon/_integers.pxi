# The exact stage: determinants of pieces in Z[θ], for what doubles leave open.
#
# A number is a run of 2 degree Integers, the coefficients of 1, C₁, C₂, … The upper half is zero
# except between `add_product` and `reduce`. A polynomial in δ is a run of numbers.

cdef enum:  # the columns of a piece (UX x + UY y + CONSTANT) / WEIGHT, each linear in δ
    UX
    UY
    WEIGHT
    CONSTANT

cdef enum:  # places in the workspace, in numbers
    MATRIX = 0
    MINORS = 32  # for each of six pairs of rows, three coefficients of gradients and two of constants
    SPARE = 62
    RESULT = 64
    WORKSPACE_NUMBERS = 65

cdef enum:
    SHORT_LIMBS = 8

cdef struct Coordinates:  # of a site, counted from some origin
    Integer x[2]
    Integer y[2]
    Integer denominator


cdef inline Integer* number_at(const Context* context, int place) noexcept nogil:
    return context.workspace + 2 * context.degree * place


cdef inline Integer* entry(const Context* context, int row, int column, int order) noexcept nogil:
    return number_at(context, MATRIX + 8 * row + 2 * column + order)


cdef inline void copy_integer(Integer* result, const Integer* source) noexcept nogil:
    cdef int i
    result.sign, result.size = source.sign, source.size
    memcpy(result.limbs, source.limbs, 4 * SHORT_LIMBS)  # one move, and mostly all that is needed
    for i in range(SHORT_LIMBS, source.size):
        result.limbs[i] = source.limbs[i]


cdef inline void set_small(Integer* result, long long value) noexcept nogil:
    """For |value| < 2^32."""
    result.sign, result.size = (value > 0) - (value < 0), value != 0
    result.limbs[0] = -value if value < 0 else value


cdef inline void accumulate(Integer* total, const Integer* term, int sign) noexcept nogil:
    cdef Integer result
    if total.sign == 0 and term.sign != UNCERTAIN:
        copy_integer(total, term)
        total.sign *= sign
    else:
        integer_combine(&result, total, term, sign)
        copy_integer(total, &result)


cdef inline Integer* cleared(const Context* context, Integer* number) noexcept nogil:
    cdef int i
    for i in range(2 * context.degree):
        number[i].sign = number[i].size = 0
    return number


cdef void add_product(
    const Context* context, Integer* total, const Integer* a, const Integer* b, int sign
) noexcept nogil:
    cdef Integer product
    cdef int i, j
    for i in range(context.degree):
        for j in range(context.degree if a[i].sign else 0):
            if b[j].sign:  # CᵢCⱼ = Cᵢ₊ⱼ + Cᵢ₋ⱼ, where C₀ = 2
                integer_mul(&product, a + i, b + j)
                accumulate(total + i + j, &product, sign)
                if i and j:
                    accumulate(total + abs(i - j), &product, sign)
                    if i == j:
                        accumulate(total, &product, sign)


cdef void reduce(const Context* context, Integer* number) noexcept nogil:
    cdef Integer factor, product
    cdef int degree = context.degree, i, j
    for j in range(degree, 2 * degree):
        for i in range(degree if number[j].sign else 0):
            if context.cosines[j * degree + i]:
                set_small(&factor, context.cosines[j * degree + i])
                integer_mul(&product, number + j, &factor)
                accumulate(number + i, &product, 1)
        number[j].sign = number[j].size = 0


cdef void add_multiple(
    const Context* context, Integer* total, const long long* constant, const Integer* factor, int sign
) noexcept nogil:
    cdef Integer small, product
    cdef int i
    for i in range(context.degree if factor.sign else 0):
        if constant[i]:
            set_small(&small, constant[i])
            integer_mul(&product, &small, factor)
            accumulate(total + i, &product, sign)


cdef void add_scaled(
    const Context* context, Integer* total, const Integer* number, const Integer* factor, int sign
) noexcept nogil:
    cdef Integer product
    cdef int i
    for i in range(context.degree if factor.sign else 0):
        if number[i].sign:
            integer_mul(&product, number + i, factor)
            accumulate(total + i, &product, sign)


cdef Ball enclosure(const Context* context, const Integer* number, int* exponent) noexcept nogil:
    """The number is the result times 2^exponent."""
    cdef Ball total = ball(0, 0)
    cdef int i
    exponent[0] = 0
    for i in range(context.degree):
        exponent[0] = max(exponent[0], 32 * number[i].size)
    for i in range(context.degree):
        if number[i].sign:  # the basis is off by at most 1.001u of itself
            total = ball_add(
                total, ball_mul(integer_ball(number + i, -exponent[0]), rounded_ball(context.basis[i], 1e-18))
            )
    return total


cdef int number_sign(Context* context, const Integer* number) noexcept nogil:
    cdef Integer first, square, second, radicand
    cdef int sign = 0, terms = 0, exponent, i
    context.used_integers = True
    for i in range(context.degree):
        if number[i].sign:
            sign, terms = number[i].sign, terms + 1
    if terms > 1 or sign == UNCERTAIN or (terms and number[0].sign == 0):
        sign = ball_sign(enclosure(context, number, &exponent))
    if sign == UNCERTAIN and context.degree == 2:  # a + b√s has the sign of its larger term
        set_small(&radicand, context.cosines[4] + 2)
        integer_mul(&first, number, number)
        integer_mul(&square, number + 1, number + 1)
        integer_mul(&second, &square, &radicand)
        accumulate(&first, &second, -1)
        if first.sign != UNCERTAIN:
            sign = number[first.sign < 0].sign
    return doubt(context) if sign == UNCERTAIN else sign


cdef inline int unit_with(int unit, const Site* site) noexcept nogil:
    """Lowers the exponent of a common unit until it suits this site too."""
    return min(unit, 0 if site.exact else site.unit)


cdef void set_coordinate(
    Integer* result, const Site* site, int index, double value, double origin, int unit
) noexcept nogil:
    """(value − origin) / 2^unit, times the site's denominator if it has one."""
    cdef Integer shift, factor, product
    integer_set(&shift, origin, unit)
    if site.exact == NULL:
        integer_set(&factor, value, unit)
        integer_sub(result, &factor, &shift)
        return
    integer_set(&factor, 1, unit)
    integer_mul(result, site.exact + index, &factor)
    integer_mul(&product, site.exact + 4, &shift)
    accumulate(result, &product, -1)


cdef void load(Coordinates* result, const Site* site, double x, double y, int unit) noexcept nogil:
    cdef int end
    for end in range(2):
        set_coordinate(&result.x[end], site, 2 * end, site.x[end], x, unit)
        set_coordinate(&result.y[end], site, 2 * end + 1, site.y[end], y, unit)
    if site.exact:
        copy_integer(&result.denominator, site.exact + 4)
    else:
        set_small(&result.denominator, 1)


cdef int exact_along(Context* context, const Site* site, const long long* vector, bint across) noexcept nogil:
    """The sign of vector · d for a segment's direction d, or of vector × d."""
    cdef Coordinates ends
    cdef Integer dx, dy
    cdef Integer* total = cleared(context, number_at(context, RESULT))
    load(&ends, site, 0, 0, unit_with(2000, site))
    integer_sub(&dx, &ends.x[1], &ends.x[0])
    integer_sub(&dy, &ends.y[1], &ends.y[0])
    add_multiple(context, total, vector, &dy if across else &dx, 1)
    add_multiple(context, total, vector + context.degree, &dx if across else &dy, -1 if across else 1)
    return number_sign(context, total)


cdef void exact_offset(Integer* result, const Site* a, int i, const Site* b, int j) noexcept nogil:
    """A positive multiple of the vector from end i of a to end j of b."""
    cdef Coordinates first, second
    cdef Integer product
    cdef int unit = unit_with(unit_with(2000, a), b)
    load(&first, a, 0, 0, unit)
    load(&second, b, 0, 0, unit)
    integer_mul(result, &second.x[j], &first.denominator)
    integer_mul(&product, &first.x[i], &second.denominator)
    accumulate(result, &product, -1)
    integer_mul(result + 1, &second.y[j], &first.denominator)
    integer_mul(&product, &first.y[i], &second.denominator)
    accumulate(result + 1, &product, -1)


cdef inline int integer_sign(Context* context, const Integer* value) noexcept nogil:
    context.used_integers = True
    return doubt(context) if value.sign == UNCERTAIN else value.sign


cdef void set_gradient(Context* context, int row, const Piece* piece, const Integer* d) noexcept nogil:
    """Fills a row but for its constant. `d` is the site's direction."""
    cdef int degree = context.degree, i = piece.slot >> 2, half = piece.slot & 3, axis, column, sign
    cdef const long long* normal = context.normals + 2 * degree * i
    cdef const long long* before = context.normals + 2 * degree * ((i + context.k - 1) % context.k)
    cdef const long long* after = context.normals + 2 * degree * ((i + 1) % context.k)
    cdef const long long* corner = context.corners + 2 * degree * i
    cdef int back = half < 3, forth = half > 1
    for column in range(8):
        cleared(context, entry(context, row, 0, column))
    if half == 0:  # the normal ±(dy, −dx), times height / (that normal · corner)
        sign = 1 if piece.slot == piece.site.bearing.side else -1
        add_multiple(context, entry(context, row, UX, 0), context.height, d + 1, sign)
        add_multiple(context, entry(context, row, UY, 0), context.height, d, -sign)
        add_multiple(context, entry(context, row, WEIGHT, 0), corner, d + 1, sign)
        add_multiple(context, entry(context, row, WEIGHT, 0), corner + degree, d, -sign)
        return
    set_small(entry(context, row, WEIGHT, 0), back + forth)
    for axis in range(2):
        for i in range(degree):
            column = axis * degree + i
            set_small(entry(context, row, axis, 0) + i, (back + forth) * normal[column])
            set_small(
                entry(context, row, axis, 1) + i,
                back * (before[column] - normal[column]) + forth * (after[column] - normal[column]),
            )


cdef void set_row(
    Context* context, int row, const Piece* piece, int part, bint is_marked, double x, double y, int unit
) noexcept nogil:
    """One part of a piece, times something positive, with the origin at (x, y)."""
    cdef Coordinates ends
    cdef Integer d[2]
    cdef Integer one
    cdef Integer* factor = cleared(context, number_at(context, SPARE))
    cdef Integer* product = number_at(context, SPARE + 1)
    cdef const long long* normal = context.normals + 2 * context.degree * piece.site.bearing.face
    cdef Integer* constant
    cdef int order, column, i
    cdef bint is_scaled = part == PLAIN and piece.site.exact != NULL
    load(&ends, piece.site, x, y, unit)
    integer_sub(&d[0], &ends.x[1], &ends.x[0])
    integer_sub(&d[1], &ends.y[1], &ends.y[0])
    set_gradient(context, row, piece, d)
    for order in range(2):
        constant = entry(context, row, CONSTANT, order)
        if part == PLAIN:
            add_scaled(context, constant, entry(context, row, UX, order), &ends.x[piece.end], -1)
            add_scaled(context, constant, entry(context, row, UY, order), &ends.y[piece.end], -1)
        elif part == SHRUNK and piece.slot & 1 and piece.site.bearing.side != NO_SLOT:
            add_scaled(context, constant, entry(context, row, UX, order), d, 2 * piece.end - 1)
            add_scaled(context, constant, entry(context, row, UY, order), d + 1, 2 * piece.end - 1)
            is_scaled = True
        elif part == RANKED and is_marked:
            set_small(&one, 1)
            add_scaled(context, constant, entry(context, row, WEIGHT, order), &one, -1)
    if not is_scaled:
        return
    if part == PLAIN:  # the constant lacks a divisor, so the other columns are multiplied by it
        copy_integer(factor, &ends.denominator)
    else:
        add_multiple(context, factor, normal, d, 1)
        add_multiple(context, factor, normal + context.degree, d + 1, 1)
    for column in range(6):
        add_product(context, cleared(context, product), entry(context, row, 0, column), factor, 1)
        reduce(context, product)
        for i in range(context.degree):
            copy_integer(entry(context, row, 0, column) + i, product + i)


cdef int set_rows(
    Context* context, const Piece** pieces, int count, int part, int marks, double x, double y
) noexcept nogil:
    """Returns the exponent of the unit of length."""
    cdef int unit = min(lowest_bit(x), lowest_bit(y)), row
    for row in range(count):
        unit = unit_with(unit, pieces[row].site)
    for row in range(count):
        set_row(context, row, pieces[row], part, marks >> row & 1, x, y, unit)
    context.known_minors = 0
    return unit


cdef Integer* minor(
    Context* context, int place, int i, int j, int left, int right, int order
) noexcept nogil:
    """One coefficient of the minor of rows i and j and two columns."""
    cdef Integer* total = cleared(context, number_at(context, place))
    cdef int low
    for low in range(max(order - 1, 0), min(order, 1) + 1):
        add_product(context, total, entry(context, i, left, low), entry(context, j, right, order - low), 1)
        add_product(context, total, entry(context, j, left, low), entry(context, i, right, order - low), -1)
    reduce(context, total)
    return total


cdef int exact_difference(Context* context, int order) noexcept nogil:
    """The sign of one coefficient of the first row's constant less the second's."""
    return number_sign(context, minor(context, RESULT, 0, 1, CONSTANT, WEIGHT, order))


cdef inline const Integer* kept_minor(
    Context* context, int index, int i, int j, int left, int order
) noexcept nogil:
    if not context.known_minors >> index & 1:
        context.known_minors |= 1 << index
        minor(context, MINORS + index, i, j, left, left + 1, order)
    return number_at(context, MINORS + index)


cdef inline bint is_zero(const Context* context, const Integer* number) noexcept nogil:
    cdef int i
    for i in range(context.degree):
        if number[i].sign:
            return False
    return True


cdef int exact_determinant(Context* context, int order) noexcept nogil:
    """The sign of one coefficient of the four rows' determinant, by Laplace's expansion."""
    cdef Integer* total = cleared(context, number_at(context, RESULT))
    cdef const Integer* gradients
    cdef const Integer* constants
    cdef int index = 0, i, j, first, last, low
    for i in range(3):
        for j in range(i + 1, 4):
            first = 0 if i else (1 if j > 1 else 2)  # of the other two rows
            last = 6 - i - j - first
            for low in range(max(order - 1, 0), min(order, 2) + 1):
                constants = kept_minor(context, index + 3 + order - low, first, last, WEIGHT, order - low)
                if not is_zero(context, constants):
                    gradients = kept_minor(context, index + low, i, j, UX, low)
                    add_product(context, total, gradients, constants, 1 if (i + j) & 1 else -1)
            index += 5
    reduce(context, total)
    return number_sign(context, total)


cdef const Integer* triple_minor(Context* context, int left, int middle, int right, int order) noexcept nogil:
    """One coefficient, of order 0 or 1, of the minor of the first three rows and these columns."""
    cdef Integer* total = cleared(context, number_at(context, RESULT))
    cdef const Integer* cofactor
    cdef int row, low
    for row in range(3):
        for low in range(order + 1):
            cofactor = minor(context, MINORS, (row + 1) % 3, (row + 2) % 3, middle, right, low)
            add_product(context, total, entry(context, row, left, order - low), cofactor, 1)
    reduce(context, total)
    return total
