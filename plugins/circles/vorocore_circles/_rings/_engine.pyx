"""The cells of rings, kept up to date. The package's docstring has the terms."""

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.object cimport PyObject
from libc.math cimport INFINITY, NAN, fabs, fma, sqrt
from libc.string cimport memcpy, memmove
from vorocore_filter cimport (
    UNCERTAIN,
    Ball,
    Integer,
    ball,
    ball_div,
    certain_sign,
    integer_ball,
    integer_combine,
    integer_mul,
    integer_set,
    integer_sub,
    lowest_bit,
)

import numpy as np

include "_rows.pxi"
include "_integers.pxi"
include "_roots.pxi"
include "_sides.pxi"
include "_envelopes.pxi"
include "_location.pxi"
include "_witness.pxi"
include "_changes.pxi"
include "_export.pxi"


cdef class Engine:
    """After an exception in `insert` or `remove` it is fit only to be dropped."""

    cdef State state
    cdef KeptLine kept[KEPT_LINES]
    cdef object exact
    cdef object witness
    cdef bint use_filter

    def __cinit__(self, exact, bint use_filter, int few):
        self.exact, self.use_filter = exact, use_filter
        self.state.table.exact, self.state.table.kept = <PyObject*>exact, &self.kept[0]
        self.state.last, self.state.few = NOTHING, few

    def __dealloc__(self):
        cdef State* state = &self.state
        cdef int i
        drop_saved(state)
        for i in range(state.count):
            clear(&state.cells[i].sides[OUTER])
            clear(&state.cells[i].sides[INNER])
        for i in range(2 * LEVELS):
            PyMem_Free(state.spare[i].items)
        PyMem_Free(state.table.rings)
        PyMem_Free(state.cells)
        PyMem_Free(state.seeds)
        PyMem_Free(state.altered.items)
        PyMem_Free(state.entangled.items)
        PyMem_Free(state.covered.items)
        PyMem_Free(state.cut.items)
        PyMem_Free(state.around.items)
        PyMem_Free(state.saved)
        PyMem_Free(state.result.items)

    def watch(self, object witness not None):
        """From now on call `witness(predicate, question, answer)`, so that it can check the filter."""
        self.witness, self.state.table.witness = witness, <PyObject*>witness

    def register(self, const double[:, ::1] values, const unsigned char[::1] rounded):
        """Take note of the rows that are new."""
        cdef State* state = &self.state
        cdef int count = values.shape[0], capacity = count + state.capacity // 2, i
        cdef Ring* ring
        if count > state.capacity:
            state.table.rings = <Ring*>resized(state.table.rings, capacity * sizeof(Ring))
            state.cells = <Cell*>resized(state.cells, capacity * sizeof(Cell))
            state.capacity = capacity
        for i in range(state.count, count):
            ring = state.table.rings + i
            ring[0] = Ring(values[i, 0], values[i, 1], values[i, 2], 0 if self.use_filter else INFINITY)
            if rounded[i]:
                ring.slack += ROUNDOFF * (fabs(ring.x) + fabs(ring.y) + fabs(ring.r)) + 1e-300
            state.cells[i].sides[OUTER] = state.cells[i].sides[INNER] = empty_side()
            state.cells[i].seen = state.cells[i].altered = state.cells[i].is_visible = 0
            state.count = i + 1

    def is_visible(self, int site):
        return 0 <= site < self.state.count and self.state.cells[site].is_visible

    def insert(self, const int[::1] sites):
        """Returns a pair for each site that is left without a cell: it, and the site that covers it."""
        cdef State* state = &self.state
        cdef int i, j, hider
        covered = []
        for i in range(sites.shape[0]):
            hider = insert(state, sites[i], sites[i] if sites.shape[0] > 1 else state.count)
            if hider != NOTHING:
                covered.append((sites[i], hider))
            for j in range(state.covered.count):
                covered.append((state.covered.items[j], sites[i]))
        return covered

    def remove(self, int site):
        remove(&self.state, site)

    def neighbors(self, int site):
        list_neighbours(&self.state, site)
        return [self.state.around.items[i] for i in range(self.state.around.count)]

    def nearest(self, const double[:, ::1] points, const Py_ssize_t[::1] rows, dict exact, int[::1] result):
        """Fill in these rows of the result, in this order."""
        cdef State* state = &self.state
        cdef Probe probe = Probe(0, 0, 0, NULL, NOTHING, 0)
        cdef Reach reach
        cdef Py_ssize_t i, row
        if state.last == NOTHING:
            raise ValueError("there are no rings")
        for i in range(rows.shape[0]):
            row = rows[i]
            probe.x, probe.y, probe.slack, probe.exact = points[row, 0], points[row, 1], 0, NULL
            if exact and row in exact:
                point = exact[row]
                probe.slack, probe.exact = ROUNDOFF * (fabs(probe.x) + fabs(probe.y)), <PyObject*>point
            state.last = locate(&state.table, state.cells, state.count, state.last, &probe, &reach)
            result[row] = state.last

    def pieces(self, int site, int which):
        """The label, first and second of each piece of a side."""
        cdef const Side* side = &self.state.cells[site].sides[which]
        return [
            (piece_at(side, i).label, piece_at(side, i).first, piece_at(side, i).second)
            for i in range(side.count)
        ]

    def stretches(self):
        """The rows of `Stretches`."""
        cdef State* state = &self.state
        cdef int a, outer, inner, count = 0
        for a in range(state.count):
            count += state.cells[a].sides[OUTER].count + state.cells[a].sides[INNER].count
        result = np.empty((count, COLUMNS), dtype=np.int32)
        cdef int[:, ::1] rows = result
        count = 0
        for a in range(state.count):
            outer = count
            inner = export_side(state, a, OUTER, rows, outer)
            count = export_side(state, a, INNER, rows, inner)
            pair_contacts(state, a, rows, outer, inner)
        return result[:count]

    def place(
        self, const int[:, ::1] rows, const Py_ssize_t[::1] vertex, bint finely, double[:, ::1] places
    ):
        """Improve `places` from the rows whose vertex is not negative.

        A place has a centre, the vertex's offset from it, its distance, the error, and the least
        size of a ring there: its radius, or t if that is more.
        """
        cdef double found[4]
        cdef double* place
        cdef const Ring* ring
        cdef Py_ssize_t i
        for i in range(rows.shape[0]):
            if vertex[i] < 0:
                continue
            place_start(&self.state.table, &rows[i, 0], finely, found)
            place, ring = &places[vertex[i], 0], self.state.table.rings + rows[i, SITE]
            if found[3] < found[2]:
                place[6] = min(place[6], max(found[2], ring.r))
            # Ties go by value, so that the result does not depend on the order of the sites.
            if found[3] < place[5] or found[3] == place[5] and (
                ring.x < place[0] or ring.x == place[0] and (
                    ring.y < place[1] or ring.y == place[1] and found[0] + found[1] < place[2] + place[3]
                )
            ):
                place[0], place[1], place[2], place[3] = ring.x, ring.y, found[0], found[1]
                place[4], place[5] = fabs(found[2] - ring.r), found[3]

    def ellipse_powers(self, const int[:, ::1] pairs):
        """p of each pair's ellipse to 1e-14 of itself, or NaN."""
        result = np.empty(pairs.shape[0])
        cdef double[::1] powers = result
        cdef Row row
        cdef Py_ssize_t i
        for i in range(pairs.shape[0]):
            set_row(&row, &self.state.table, pairs[i, 0], 4 * pairs[i, 1] + ELLIPSE)
            if not row.p_error < -1e-14 * row.p:
                set_fine_row(&row, &self.state.table, pairs[i, 0], 4 * pairs[i, 1] + ELLIPSE)
            powers[i] = row.p if row.p_error < -1e-14 * row.p else NAN
        return result

    def counts(self):
        """As `Construction.counts`."""
        cdef const Table* table = &self.state.table
        names = {POWER: "power_sign", ROOTS: "roots", ORDER: "order", NEARER: "is_nearer"}
        return {name: (table.asked[i], table.asked_python[i]) for i, name in names.items()}


def classes(Py_ssize_t count, const Py_ssize_t[:, ::1] links):
    """For each of `count` items, the lowest that the links join it to."""
    result = np.arange(count)
    cdef Py_ssize_t[::1] lower = result
    cdef Py_ssize_t i, a, b
    for i in range(links.shape[0]):
        a, b = links[i, 0], links[i, 1]
        while lower[a] != lower[b]:  # Rem's algorithm: climb on the higher side, and splice on the way
            if lower[a] < lower[b]:
                a, b = b, a
            lower[a], a = lower[b], lower[a]
    for i in range(count):
        lower[i] = lower[lower[i]]
    return result
