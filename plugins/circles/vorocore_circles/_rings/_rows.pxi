# Rings, rows and lines in doubles, each with a bound on its error. u is 2^-53.

cdef extern from *:
    """
    #define RING_ROUNDOFF 0x1.01p-53
    #define LEAST_ERROR 0x1p-200
    """
    const double ROUNDOFF "RING_ROUNDOFF"  # u, and enough to spare for the roundings of a bound itself
    const double LEAST_ERROR

cdef enum:  # as in _exact.py
    HYPERBOLA = 0
    ELLIPSE = 1
    AXIS = 2
    NOTHING = -1

cdef enum:
    OUTER = 0
    INNER = 1

cdef enum:
    POWER, ROOTS, ORDER, NEARER, PREDICATES

cdef struct Ring:
    double x
    double y
    double r
    double slack  # bounds the sum of the three errors: zero unless the input was rounded

cdef struct ExactLine:
    Integer a
    Integer b
    Integer c
    Integer norm  # a² + b²
    Integer d  # norm − c²

cdef struct KeptLine:
    int key[3]  # the ring and the two labels; all zero at first, which no line has
    ExactLine line

cdef enum:
    KEPT_LINES = 64

cdef struct Table:
    Ring* rings
    PyObject* exact
    PyObject* witness  # NULL, or a function that is told each answer
    KeptLine* kept
    long long asked[PREDICATES]
    long long asked_python[PREDICATES]

cdef struct Row:
    double p
    double x
    double y
    double w
    double size  # bounds |x| + |y| + |w|, true and computed
    double error  # bounds the sum of the errors of x, y and w
    double p_error

cdef struct Line:
    double a
    double b
    double c
    double size  # |a| + |b| + |c|
    double error  # bounds the sum of their errors, and is at least 3u size
    int first  # the labels of its rows
    int second


cdef inline object python(Table* table, int predicate):
    table.asked_python[predicate] += 1
    return <object>table.exact


cdef inline void set_row(Row* row, const Table* table, int a, int label) noexcept:
    if label == NOTHING:
        row.p = 1
        row.x = row.y = row.w = row.size = row.error = row.p_error = 0
        return
    cdef const Ring* own = table.rings + a
    cdef const Ring* other = table.rings + (label >> 2)
    row.x, row.y = other.x - own.x, other.y - own.y
    row.w = (-other.r if label & ELLIPSE else other.r) - own.r
    row.p = (row.x * row.x + row.y * row.y) - row.w * row.w
    # Each entry is rounded once. LEAST_ERROR, squared or cubed, exceeds all underflow in a row or a
    # line. Below 1e45 nothing of degree 6 overflows; above it, no sign is certain.
    cdef double size = fabs(row.x) + fabs(row.y) + fabs(row.w)
    row.error = ROUNDOFF * size + (own.slack + other.slack) + LEAST_ERROR if size < 1e45 else INFINITY
    row.size = size + row.error
    # p inherits (2 size + error) error, and its three roundings add 3u size² <= 3 size error.
    row.p_error = 5.01 * row.size * row.error
    if label & AXIS:
        row.x, row.y = -row.y, row.x
        row.p = row.w = row.p_error = 0


cdef inline void set_line(Line* line, const Row* b, const Row* c) noexcept:
    line.a = b.p * c.x - c.p * b.x
    line.b = b.p * c.y - c.p * b.y
    line.c = b.p * c.w - c.p * b.w
    line.size = fabs(line.a) + fabs(line.b) + fabs(line.c)
    # pb times c's entries inherits p_error size + |pb| error. Two roundings add 2u |pb| size, which
    # is less than 2 |pb| error. The same holds with b and c exchanged.
    line.error = b.p_error * c.size + c.p_error * b.size + 3.01 * (fabs(b.p) * c.error + fabs(c.p) * b.error)


cdef inline void set_line_between(Line* line, const Table* table, int a, int first, int second) noexcept:
    cdef Row b, c
    set_row(&b, table, a, first)
    set_row(&c, table, a, second)
    set_line(line, &b, &c)
    line.first, line.second = first, second


cdef inline double rest_of_sum(double a, double b) noexcept:
    """What rounding takes from a + b (Knuth)."""
    cdef double total = a + b, share = total - a
    return (a - (total - share)) + (b - share)


cdef void set_fine_row(Row* row, const Table* table, int a, int label) noexcept:
    """With p in twice the precision, for rings that all but touch."""
    set_row(row, table, a, label)
    if label == NOTHING or label & AXIS:
        return
    cdef const Ring* own = table.rings + a
    cdef const Ring* other = table.rings + (label >> 2)
    cdef double x = row.x, y = row.y, w = row.w, r = -other.r if label & ELLIPSE else other.r
    cdef double rest = x * rest_of_sum(other.x, -own.x) + y * rest_of_sum(other.y, -own.y)
    rest = 2 * (rest - w * rest_of_sum(r, -own.r)) + rest_of_sum(x * x, y * y)
    row.p += rest + (fma(x, x, -(x * x)) + fma(y, y, -(y * y)) - fma(w, w, -(w * w)))
    # The rests come to at most 4u size² and pass through six roundings, and their squares, u² size², are
    # left out. The last subtraction in set_row and the sum here lose 2u |p| + 4u² size².
    row.p_error = 2 * ROUNDOFF * fabs(row.p) + row.size * (
        32 * ROUNDOFF * ROUNDOFF * row.size + 2.01 * (own.slack + other.slack + LEAST_ERROR)
    )
