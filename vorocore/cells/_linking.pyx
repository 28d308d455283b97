"""The two loops over edges that numpy cannot express."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

import numpy as np


cdef inline Py_ssize_t root(Py_ssize_t[::1] parents, Py_ssize_t item) noexcept nogil:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


def components(Py_ssize_t count, pairs):
    """For each of `count` items, the lowest one that the pairs connect it with."""
    cdef const Py_ssize_t[:, ::1] links = np.ascontiguousarray(pairs, dtype=np.intp)
    result = np.arange(count, dtype=np.intp)
    cdef Py_ssize_t[::1] parents = result
    cdef Py_ssize_t i, a, b
    for i in range(links.shape[0]):
        a, b = root(parents, links[i, 0]), root(parents, links[i, 1])
        parents[max(a, b)] = min(a, b)
    for i in range(count):
        parents[i] = root(parents, i)
    return result


cdef struct Chords:
    # A side is twice a chord's index, plus one if it runs backwards.
    const double* ends[2]


cdef inline const double* start_of(const Chords* chords, Py_ssize_t side) noexcept nogil:
    return chords.ends[side & 1] + (side & ~1)


cdef inline bint same(const double* a, const double* b) noexcept nogil:
    return a[0] == b[0] and a[1] == b[1]


cdef inline uint64_t point_hash(const double* point) noexcept nogil:
    cdef double x = point[0] + 0.0, y = point[1] + 0.0  # without negative zeros
    cdef uint64_t bits, more
    memcpy(&bits, &x, 8)
    memcpy(&more, &y, 8)
    bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL + more
    return ((bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL) >> 32


cdef bint trace(
    const Chords* chords, const Py_ssize_t* sides, Py_ssize_t count, Py_ssize_t* table, double* ring
) noexcept nogil:
    """Write count + 1 points, and return whether the sides are one anticlockwise loop."""
    cdef Py_ssize_t mask = 1, i, place, side = sides[0]
    cdef const double* point
    cdef double area = 0
    while mask < 2 * count:
        mask = 2 * mask + 1
    for i in range(mask + 1):
        table[i] = -1
    for i in range(count):
        place = point_hash(start_of(chords, sides[i])) & mask
        while table[place] >= 0:
            place = (place + 1) & mask
        table[place] = sides[i]
    memcpy(ring, start_of(chords, side), 16)
    for i in range(1, count + 1):
        point = start_of(chords, side ^ 1)
        memcpy(ring + 2 * i, point, 16)
        area += (ring[2 * i - 2] - ring[0]) * (point[1] - ring[1])
        area -= (ring[2 * i - 1] - ring[1]) * (point[0] - ring[0])
        if same(point, ring):
            return i == count and area > 0
        place = point_hash(point) & mask
        while table[place] >= 0 and not same(start_of(chords, table[place]), point):
            place = (place + 1) & mask
        side = table[place]
        if side < 0:
            break
    return False


def link_rings(start, end, const int[:, ::1] cells, Py_ssize_t count):
    """Join chords into rings. `cells` has those left and right of each chord, or -1.

    Returns the rings' points, their offsets, and the cells that have a ring. The other cells have no
    chords, or chords that are not one anticlockwise loop.
    """
    cdef const double[::1] starts = start.view(np.float64), ends = end.view(np.float64)
    cdef Py_ssize_t[::1] bounds = np.zeros(count + 2, dtype=np.intp)
    cdef Py_ssize_t side, cell, size, largest = 0, rings = 0
    cdef Chords chords
    for side in range(2 * cells.shape[0]):
        if cells[side >> 1, side & 1] >= 0:
            bounds[cells[side >> 1, side & 1] + 2] += 1
    for cell in range(count):
        largest = max(largest, bounds[cell + 2])
        bounds[cell + 2] += bounds[cell + 1]
    cdef Py_ssize_t[::1] sides = np.empty(bounds[count + 1], dtype=np.intp)
    cdef Py_ssize_t[::1] table = np.empty(4 * largest + 2, dtype=np.intp)
    arrays = np.empty((len(sides) + count, 2)), np.zeros(count + 1, np.int64), np.empty(count, np.int64)
    cdef double[:, ::1] points = arrays[0]
    cdef long long[::1] offsets = arrays[1], linked = arrays[2]
    chords.ends[0], chords.ends[1] = &starts[0], &ends[0]
    with nogil:
        for side in range(2 * cells.shape[0]):
            cell = cells[side >> 1, side & 1]
            if cell >= 0:
                sides[bounds[cell + 1]] = side
                bounds[cell + 1] += 1
        for cell in range(count):
            size = bounds[cell + 1] - bounds[cell]
            if size > 2 and trace(&chords, &sides[bounds[cell]], size, &table[0], &points[offsets[rings], 0]):
                offsets[rings + 1] = offsets[rings] + size + 1
                linked[rings] = cell
                rings += 1
    return arrays[0][:offsets[rings]], arrays[1][:rings + 1], arrays[2][:rings]
