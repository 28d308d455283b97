"""The compiled filter of the kind "circles"."""

from libc.math cimport INFINITY, fabs, ldexp, sqrt
from libc.stdlib cimport free, realloc
from vorocore_filter cimport (
    INFINITE,
    UNCERTAIN,
    Ball,
    FilterTable,
    Integer,
    ball_add,
    ball_mul,
    ball_sign,
    ball_sub,
    certain_sign,
    conflict_type,
    filter_capsule,
    integer_combine,
    integer_mul,
    integer_set,
    lowest_bit,
    rounded_ball,
)


cdef extern from *:
    """
    #ifdef __GNUC__  /* left to itself, the compiler keeps the rows in memory */
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """

cdef enum:
    SIDE_OF_BISECTOR, HIDES, IN_CIRCLE, EDGE_CONFLICT_TYPE, IS_DEGENERATE, PREDICATE_COUNT

PREDICATES = ("side_of_bisector", "hides", "in_circle", "edge_conflict_type", "is_degenerate")

cdef enum:
    DOUBLES, INTEGERS, BALLS, EXACT, STAGE_COUNT

STAGES = ("doubles", "integers", "balls", "exact")

cdef enum Polynomial:
    POWER, ORIENTATION, RADICAL_SIDE, CASEY_T, CASEY_R

cdef int[5] DEGREES = [2, 4, 7, 4, 8]

cdef struct Circle:
    double x
    double y
    double r
    double doubt  # zero, or if these numbers are rounded, more than the sum of their errors

cdef struct Store:
    Circle* circles
    int capacity
    bint has_rounded
    int stage
    long long decided[PREDICATE_COUNT][STAGE_COUNT]

cdef struct Row:
    double p
    double x
    double y
    double w
    double size  # of p

cdef struct Four:  # the circles of one sign, seen from a. NULL is the site at infinity.
    Store* store
    const Circle* a
    const Circle* b
    const Circle* c
    const Circle* q
    Row ab
    Row ac
    Row aq
    double least_error  # infinite where the bounds for doubles do not hold
    bint is_rounded

include "_polynomials.pxi"
include "_signs.pxi"
include "_shortcuts.pxi"
include "_predicates.pxi"


cdef class Filter:
    cdef Store data
    cdef FilterTable table

    def __cinit__(self):
        self.table.data = &self.data
        self.table.side_of_bisector = side_of_bisector
        self.table.hides = hides
        self.table.in_circle = in_circle
        self.table.edge_conflict_type = edge_conflict_type
        self.table.is_degenerate = is_degenerate

    def __dealloc__(self):
        free(self.data.circles)

    def capsule(self):
        return filter_capsule(&self.table)

    def store(self, int start, const double[:, ::1] rows, const unsigned char[::1] rounded):
        cdef int stop = start + rows.shape[0], i
        cdef Circle* circles = self.data.circles
        cdef double x, y, r
        if stop > self.data.capacity:
            circles = <Circle*>realloc(circles, (stop + start // 2) * sizeof(Circle))
            if circles == NULL:
                raise MemoryError
            self.data.circles, self.data.capacity = circles, stop + start // 2
        for i in range(rows.shape[0]):
            x, y, r = rows[i, 0], rows[i, 1], rows[i, 2]
            circles[start + i] = Circle(x, y, r, 0)
            if rounded[i]:
                circles[start + i].doubt = 2 * ROUNDOFF * (fabs(x) + fabs(y) + fabs(r)) + 1e-300
                self.data.has_rounded = True

    def stage_counts(self):
        return {
            name: {STAGES[stage]: self.data.decided[i][stage] for stage in range(INTEGERS, STAGE_COUNT)}
            for i, name in enumerate(PREDICATES)
        }
