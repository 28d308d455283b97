"""The compiled side of the kind "circles": the filter, and coordinates in bulk."""

from libc.math cimport NAN, fabs, ldexp, sqrt
from libc.stdlib cimport free, realloc
from vorocore_filter cimport (
    INFINITE,
    UNCERTAIN,
    Ball,
    FilterTable,
    Integer,
    ball_add,
    ball_div,
    ball_mul,
    ball_sqrt,
    ball_sub,
    certain_sign,
    conflict_type,
    filter_capsule,
    integer_add,
    integer_ball,
    integer_combine,
    integer_mul,
    integer_set,
    integer_sub,
    lowest_bit,
    rounded_ball,
    split_double,
)

import numpy as np


cdef struct Circle:
    double x
    double y
    double r

cdef struct Store:
    Circle* circles
    int capacity

cdef struct Casey:  # the signs of T and R
    int t
    int r

include "_integers.pxi"
include "_signs.pxi"
include "_predicates.pxi"
include "_coordinates.pxi"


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
        if stop > self.data.capacity:
            circles = <Circle*>realloc(circles, (stop + start // 2) * sizeof(Circle))
            if circles == NULL:
                raise MemoryError
            self.data.circles, self.data.capacity = circles, stop + start // 2
        for i in range(rows.shape[0]):
            if rounded[i]:
                circles[start + i].x = circles[start + i].y = circles[start + i].r = NAN
            else:
                circles[start + i].x, circles[start + i].y = rows[i, 0], rows[i, 1]
                circles[start + i].r = rows[i, 2]

    def vertices(self, const int[:, ::1] triples, double x0, double y0):
        result = np.empty((triples.shape[0], 3))
        cdef double[:, ::1] rows = result
        cdef const Circle* circles = self.data.circles
        cdef const int* sites
        cdef Py_ssize_t i
        with nogil:
            for i in range(triples.shape[0]):
                sites = &triples[i, 0]
                find_vertex(circles + sites[0], circles + sites[1], circles + sites[2], x0, y0, &rows[i, 0])
        return result

    def hyperbolas(self, const int[:, ::1] pairs, double x0, double y0):
        result = np.empty((pairs.shape[0], 6))
        cdef double[:, ::1] rows = result
        cdef const Circle* circles = self.data.circles
        cdef Py_ssize_t i
        with nogil:
            for i in range(pairs.shape[0]):
                find_hyperbola(circles + pairs[i, 0], circles + pairs[i, 1], x0, y0, &rows[i, 0])
        return result
