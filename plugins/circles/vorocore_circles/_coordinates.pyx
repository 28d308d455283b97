"""Vertices and edges of circles in doubles. What doubles cannot give accurately is left to the caller."""

from libc.math cimport INFINITY, NAN, ceil, fabs, fma, isinf, isnan, log, pow, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

import numpy as np


cdef struct Circle:
    double x
    double y
    double r

include "_vertices.pxi"
include "_arcs.pxi"


def find_vertices(
    const double[:, ::1] sites, const unsigned char[::1] rounded, const int[:, ::1] triples, origin
):
    """(v, 3) x, y and the distance, with NaN for x where they cannot be had."""
    result = np.empty((triples.shape[0], 3))
    cdef double[:, ::1] rows = result
    cdef const Circle* circles = <const Circle*>&sites[0, 0]
    cdef double x0 = origin[0], y0 = origin[1]
    cdef Py_ssize_t i
    cdef int a, b, c
    with nogil:
        for i in range(triples.shape[0]):
            a, b, c = triples[i, 0], triples[i, 1], triples[i, 2]
            if rounded[a] | rounded[b] | rounded[c]:
                rows[i, 0] = NAN
            else:
                find_vertex(circles + a, circles + b, circles + c, x0, y0, &rows[i, 0])
    return result


def trace_edges(
    const double[:, ::1] sites,
    const unsigned char[::1] rounded,
    const int[:, :] edges,
    const double[:, ::1] starts,
    const double[:, ::1] ends,
    window,
    precise_arcs,
):
    """The columns of `Arcs`. `precise_arcs(index)` supplies the arcs of the edges that doubles lose."""
    cdef const Circle* circles = <const Circle*>&sites[0, 0]
    cdef ArcTable table = ArcTable(edges.shape[0] + edges.shape[0] // 4 + 16)
    cdef Frame frame
    cdef Py_ssize_t i
    cdef int a, b
    frame.origin = point(window.origin[0], window.origin[1])
    frame.centre = point(window.centre[0], window.centre[1])
    frame.half_side, frame.tolerance = window.half_side, window.tolerance
    for i in range(edges.shape[0]):
        a, b = edges[i, 0], edges[i, 1]
        if rounded[a] | rounded[b] or not trace_edge(
            table, i, circles + a, circles + b, (<Point*>&starts[i, 0])[0], (<Point*>&ends[i, 0])[0], &frame
        ):
            for x0, y0, x1, y1, dx, dy, weight in precise_arcs(i):
                table.add(i, point(x0, y0), point(x1, y1), point(dx, dy), weight)
    return [column[:table.count] for column in table.columns]
