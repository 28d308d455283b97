"""Vertices and edges of circles in doubles. What doubles cannot give accurately is left to the caller.

So are `rounded` sites, unless `residuals` has what rounding took from them.
"""

cimport cython
from libc.math cimport INFINITY, NAN, ceil, fabs, fma, isinf, isnan, log, pow, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from vorocore_filter cimport prefetch

import numpy as np


cdef extern from *:
    """
    #ifdef __GNUC__  /* left to itself, the compiler keeps the rows in memory */
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """

cdef enum:
    AHEAD = 12  # how many rows early a loop asks for its circles

cdef struct Numbers:
    double x
    double y
    double r


cdef struct Circle:  # each true number is the double plus the residual, give or take `doubt`
    double x
    double y
    double r
    Numbers residual
    double doubt


@cython.final
cdef class Circles:
    cdef const double[:, ::1] values, residuals
    cdef const unsigned char[::1] rounded
    cdef bint has_residuals

    def __init__(self, values, rounded, residuals):
        self.values, self.rounded, self.has_residuals = values, rounded, residuals is not None
        self.residuals = values if residuals is None else residuals

    cdef inline void expect(self, int site) noexcept nogil:
        prefetch(&self.values[site, 0])
        prefetch(&self.values[site, 2])

    cdef inline Circle get(self, int site) noexcept nogil:
        cdef Circle circle
        circle.x, circle.y, circle.r = self.values[site, 0], self.values[site, 1], self.values[site, 2]
        circle.residual.x = circle.residual.y = circle.residual.r = circle.doubt = 0
        if self.rounded[site] and self.has_residuals:
            circle.residual = (<const Numbers*>&self.residuals[site, 0])[0]
            circle.doubt = fabs(circle.residual.x) + fabs(circle.residual.y) + fabs(circle.residual.r)
            circle.doubt = 3e-16 * circle.doubt + 1e-300
        elif self.rounded[site]:
            circle.doubt = INFINITY
        return circle


cdef inline Numbers difference(const Circle* a, const Circle* b) noexcept nogil:
    """From a to b."""
    cdef Numbers result
    result.x = (b.x - a.x) + (b.residual.x - a.residual.x)
    result.y = (b.y - a.y) + (b.residual.y - a.residual.y)
    result.r = (b.r - a.r) + (b.residual.r - a.residual.r)
    return result


include "_vertices.pxi"
include "_arcs.pxi"


def find_vertices(sites, rounded, const int[:, ::1] triples, origin, residuals=None):
    """(v, 3) x, y and the distance, with NaN for x where they cannot be had."""
    result = np.empty((triples.shape[0], 3))
    cdef double[:, ::1] rows = result
    cdef Circles circles = Circles(sites, rounded, residuals)
    cdef double x0 = origin[0], y0 = origin[1]
    cdef Py_ssize_t i, j
    cdef Circle three[3]
    with nogil:
        for i in range(triples.shape[0]):
            for j in range(3):
                circles.expect(triples[min(i + AHEAD, triples.shape[0] - 1), j])
                three[j] = circles.get(triples[i, j])
            find_vertex(three, x0, y0, &rows[i, 0])
    return result


def trace_edges(
    sites,
    rounded,
    const int[:, :] edges,
    const double[:, ::1] starts,
    const double[:, ::1] ends,
    window,
    precise_arcs,
    residuals=None,
):
    """The columns of `Arcs`. `precise_arcs(index)` supplies the arcs of the edges that doubles lose."""
    cdef Circles circles = Circles(sites, rounded, residuals)
    cdef ArcTable table = ArcTable(edges.shape[0] + edges.shape[0] // 4 + 16)
    cdef Frame frame
    cdef Py_ssize_t i, j
    cdef Circle pair[2]
    cdef Point vertices[2]
    frame.origin = point(window.origin[0], window.origin[1])
    frame.centre = point(window.centre[0], window.centre[1])
    frame.half_side, frame.tolerance = window.half_side, window.tolerance
    for i in range(edges.shape[0]):
        for j in range(2):
            circles.expect(edges[min(i + AHEAD, edges.shape[0] - 1), j])
            pair[j] = circles.get(edges[i, j])
        vertices[0], vertices[1] = (<Point*>&starts[i, 0])[0], (<Point*>&ends[i, 0])[0]
        if not trace_edge(table, i, pair, vertices, &frame):
            for x0, y0, x1, y1, dx, dy, weight in precise_arcs(i):
                table.add(i, point(x0, y0), point(x1, y1), point(dx, dy), weight)
    return [column[:table.count] for column in table.columns]
