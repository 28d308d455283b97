"""The compiled side of the kind "kgon": the filter, and legs and coordinates in bulk."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, copysign, fabs, ldexp
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset
from vorocore_filter cimport (
    INFINITE,
    INTEGER_LIMBS,
    UNCERTAIN,
    Ball,
    FilterTable,
    Integer,
    ball,
    ball_add,
    ball_div,
    ball_mul,
    ball_sign,
    certain_sign,
    conflict_type,
    filter_capsule,
    integer_ball,
    integer_combine,
    integer_finish,
    integer_mul,
    integer_set,
    integer_sub,
    lowest_bit,
    rounded_ball,
)

from math import gcd, lcm

import numpy as np


cdef extern from *:
    """
    #ifdef __GNUC__  /* so that a question stays in registers, and its unused parts are never computed */
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """

PREDICATES = ("side_of_bisector", "hides", "in_circle", "edge_conflict_type", "is_degenerate")

cdef enum:
    MOST_PIECES = 2 * 64 + 4  # of a site for the largest k, with room to write two more
    SIGNAL_INTERVAL = 4096

include "_records.pxi"
include "_integers.pxi"
include "_sites.pxi"
include "_turns.pxi"
include "_doubles.pxi"
include "_signs.pxi"
include "_bisectors.pxi"
include "_predicates.pxi"
include "_coordinates.pxi"


cdef const long long* first_of(array) except NULL:
    cdef const long long[::1] flat = array.reshape(-1)
    return &flat[0]


cdef void set_integer(Integer* result, value):
    cdef int size = (value.bit_length() + 31) // 32, i
    if size > INTEGER_LIMBS:
        integer_finish(result, UNCERTAIN, 0)
        return
    for i in range(size):
        result.limbs[i] = abs(value) >> 32 * i & 0xFFFFFFFF
    integer_finish(result, 1 if value > 0 else -1, size)


cdef class Filter:
    cdef Context context
    cdef FilterTable table
    cdef object tables  # which the context points into
    cdef dict tags
    cdef int count
    cdef int capacity

    def __cinit__(self, tables):
        cdef Context* context = &self.context
        cdef const double[:, :, ::1] gradients = tables.gradients
        cdef const double[::1] basis = tables.basis
        self.tables, self.tags = tables, {}
        context.degree, context.slots, context.k = gradients.shape[0], gradients.shape[1], len(tables.normals)
        context.gradients, context.basis = <const Slot*>&gradients[0, 0, 0], &basis[0]
        context.normals, context.corners = first_of(tables.normals), first_of(tables.corners)
        context.height, context.cosines = first_of(tables.height), first_of(tables.cosines)
        context.scale = context.gradients[2].u.x
        context.workspace = <Integer*>calloc(2 * context.degree * WORKSPACE_NUMBERS, sizeof(Integer))
        if context.workspace == NULL:
            raise MemoryError
        fill_compass(context)
        self.table.data, self.table.memo_bytes = context, sizeof(Memo)
        self.table.side_of_bisector = side_of_bisector
        self.table.hides = hides
        self.table.in_circle = in_circle
        self.table.edge_conflict_type = edge_conflict_type
        self.table.is_degenerate = is_degenerate

    def __dealloc__(self):
        cdef int site
        for site in range(self.count):
            free(self.context.sites[site].exact)
        free(self.context.sites)
        free(self.context.workspace)

    def capsule(self):
        return filter_capsule(&self.table)

    def store(self, int start, const double[:, ::1] rows):
        """Sites between the last ones stored and `start` were refused, and are left unusable."""
        cdef int stop = start + rows.shape[0], site
        cdef Site* sites = self.context.sites
        if stop > self.capacity:
            sites = <Site*>realloc(sites, (<size_t>stop + start // 2) * sizeof(Site))
            if sites == NULL:
                raise MemoryError
            self.context.sites, self.capacity = sites, stop + start // 2
        with nogil:
            for site in range(self.count, start):
                memset(sites + site, 0, sizeof(Site))
                sites[site].is_unusable = True
            for site in range(start, stop):
                set_site(&self.context, sites + site, &rows[site - start, 0])
        self.count = stop

    def store_exactly(self, int index, row):
        """Give the true numbers of a stored site."""
        cdef Site* site = self.context.sites + index
        cdef double d[2]
        cdef int i
        site.is_unusable = True
        site.exact = <Integer*>calloc(5, sizeof(Integer))
        if site.exact == NULL:
            raise MemoryError
        denominator = lcm(*[value.denominator for value in row])
        numbers = [value.numerator * (denominator // value.denominator) for value in row] + [denominator]
        for i in range(5):
            set_integer(site.exact + i, numbers[i])
        dx, dy = numbers[2] - numbers[0], numbers[3] - numbers[1]
        size = max(abs(dx), abs(dy), 1)
        d[0], d[1] = dx / size, dy / size
        for i in range(2):
            site.x_tag[i] = self.tag(row[2 * i].as_integer_ratio(), site.x[i].as_integer_ratio())
            site.y_tag[i] = self.tag(row[2 * i + 1].as_integer_ratio(), site.y[i].as_integer_ratio())
        divisor = max(gcd(dx, dy), 1) * (-1 if (dx, dy) < (0, 0) else 1)
        site.slope_tag = self.tag((dy // divisor, dx // divisor), None)
        set_rounded(&self.context, site, d)

    cdef int tag(self, ratio, plain) except -1:
        return 0 if ratio == plain else self.tags.setdefault(ratio, len(self.tags) + 1)

    def stage_counts(self):
        return {
            name: {"integers": self.context.by_integers[i], "exact": self.context.by_python[i]}
            for i, name in enumerate(PREDICATES)
        }

    def legs(self, const int[:, ::1] edges):
        """The rows of the legs, and the edges that are left to Python."""
        cdef Py_ssize_t most = self.context.slots + 4, used = 0, edge
        cdef int count
        result, doubtful = np.empty((3 * edges.shape[0] + most, LEG_COLUMNS), dtype=np.int32), []
        cdef int[:, ::1] rows = result
        for edge in range(edges.shape[0]):
            if used + most > rows.shape[0]:
                rows = result = np.concatenate([result, np.empty_like(result)])
            count = trace(&self.context, &edges[edge, 0], edge, &rows[used, 0])
            if count < 0:
                doubtful.append(edge)
            used += max(count, 0)
            if edge % SIGNAL_INTERVAL == 0:
                PyErr_CheckSignals()
        return result[:used], doubtful

    def vertices(self, const int[:, ::1] triples, double x0, double y0):
        result, contacts = np.empty((triples.shape[0], 3)), np.empty(triples.shape[0], dtype=np.int32)
        cdef int[::1] found = contacts
        cdef double[:, ::1] rows = result
        cdef Py_ssize_t i
        for i in range(triples.shape[0]):
            found[i] = place_vertex(&self.context, &triples[i, 0], x0, y0, &rows[i, 0])
            if i % SIGNAL_INTERVAL == 0:
                PyErr_CheckSignals()
        return result, contacts

    def bends(self, const int[:, ::1] pieces, double x0, double y0):
        """Where three pieces meet, each given by its site and its slot."""
        result = np.full((pieces.shape[0], 3), np.nan)
        cdef double[:, ::1] rows = result
        cdef Context* context = &self.context
        cdef Piece triple[3]
        cdef Py_ssize_t i, j
        for i in range(pieces.shape[0]):
            if begin(context, pieces[i, 0], pieces[i, 2], pieces[i, 4], INFINITE):
                for j in range(3):
                    set_piece(context, triple + j, context.sites + pieces[i, 2 * j], pieces[i, 2 * j + 1])
                place(context, triple, x0, y0, &rows[i, 0])
            if i % SIGNAL_INTERVAL == 0:
                PyErr_CheckSignals()
        return result[:, :2]
