"""Orders of points in which each lies close to the one before. They affect speed alone."""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from vorocore.filter cimport prefetch

import numpy as np


cdef enum:
    DIGIT_BITS = 11
    ROUNDS = 12
    ROUND_BITS = 3  # each round is 2^3 times as large as the one before

# For each of the Hilbert curve's four orientations and four bits of x and y: eight bits of the
# position along the curve, above the orientation within that square.
cdef unsigned short HILBERT_STEPS[4][16][16]


cdef void fill_hilbert_steps() noexcept:
    cdef int orientation, x, y, state, position, bit, u, v
    for orientation in range(4):
        for x in range(16):
            for y in range(16):
                state, position = orientation, 0  # bit 0 of the state swaps the axes, bit 1 reverses both
                for bit in range(3, -1, -1):
                    u, v = (x >> bit & 1) ^ (state >> 1), (y >> bit & 1) ^ (state >> 1)
                    if state & 1:
                        u, v = v, u
                    position = 4 * position + ((3 * u) ^ v)
                    if v == 0:
                        state ^= 1 + 2 * u
                HILBERT_STEPS[orientation][x][y] = 4 * position + state


fill_hilbert_steps()


cdef inline uint64_t hilbert_position(uint32_t x, uint32_t y) noexcept nogil:
    cdef unsigned int step = 0, position = 0
    cdef int shift
    for shift in range(12, -1, -4):
        step = HILBERT_STEPS[step & 3][x >> shift & 15][y >> shift & 15]
        position = position << 8 | step >> 2
    return position


cdef inline uint64_t round_of(double x, double y) noexcept nogil:
    """A hash of the position, so that equal sites stay in one round and keep their order."""
    cdef uint64_t bits, more, number = ROUNDS
    x, y = x + 0.0, y + 0.0  # without negative zeros
    memcpy(&bits, &x, 8)
    memcpy(&more, &y, 8)
    bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL + more
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
    bits = ((bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL) >> 24
    while number and bits & ((1 << ROUND_BITS) - 1) == 0:
        bits >>= ROUND_BITS
        number -= 1
    return number


cdef void sort_digit(const uint64_t* source, uint64_t* target, Py_ssize_t count, int shift) noexcept nogil:
    cdef uint32_t starts[1 << DIGIT_BITS]
    cdef uint32_t total = 0, digit, mask = (1 << DIGIT_BITS) - 1
    cdef Py_ssize_t i
    memset(starts, 0, sizeof(starts))
    for i in range(count):
        starts[source[i] >> shift & mask] += 1
    for digit in range(mask + 1):
        starts[digit], total = total, total + starts[digit]
    for i in range(count):
        digit = source[i] >> shift & mask
        target[starts[digit]] = source[i]
        starts[digit] += 1


cdef void sort_along_curve(
    const double[:, :] points, bint in_rounds, uint64_t* items, uint64_t* spare, Py_ssize_t count
) noexcept nogil:
    """A stable sort. An item has a point's index in its low half, and gets a key in its high half."""
    cdef double left = INFINITY, right = -INFINITY, low = INFINITY, high = -INFINITY, x, y
    cdef Py_ssize_t i, first = 0
    cdef uint64_t key
    for i in range(count):
        x, y = points[<uint32_t>items[i], 0], points[<uint32_t>items[i], 1]
        left, right, low, high = min(left, x), max(right, x), min(low, y), max(high, y)
    cdef double side = max(right - left, high - low)
    if not 0 < side < 1e308:
        return
    for i in range(count):
        x, y = points[<uint32_t>items[i], 0], points[<uint32_t>items[i], 1]
        key = hilbert_position(<uint32_t>((x - left) / side * 65535), <uint32_t>((y - low) / side * 65535))
        if in_rounds:  # four bits number the rounds
            key = round_of(x, y) << 28 | key >> 4
        spare[i] = key << 32 | <uint32_t>items[i]
    sort_digit(spare, items, count, 32)
    sort_digit(items, spare, count, 32 + DIGIT_BITS)
    sort_digit(spare, items, count, 32 + 2 * DIGIT_BITS)
    for i in range(1, count + 1):  # a cluster that the grid cannot resolve gets a grid of its own
        if i == count or items[i] >> 32 != items[first] >> 32:
            if 32 < i - first < count:
                sort_along_curve(points, False, items + first, spare, i - first)
            first = i


def spatial_order(const double[:, :] points, bint in_rounds):
    """Indices along a Hilbert curve. Equal points keep their order.

    `in_rounds` goes along it several times, with ever larger random samples: the biased randomised
    insertion order of Amenta, Choi and Rote.
    """
    cdef Py_ssize_t count = points.shape[0]
    if points.shape[1] != 2:
        raise ValueError("expected two coordinates for each point")
    if count < 2:
        return np.arange(count, dtype=np.int32)
    result = np.arange(count, dtype=np.uint64)
    cdef uint64_t[::1] items = result, spare = np.empty(count, dtype=np.uint64)
    with nogil:
        sort_along_curve(points, in_rounds, &items[0], &spare[0], count)
    return result.astype(np.int32)


def take_rows(const double[:, ::1] rows, const int[::1] order, double[:, ::1] result):
    """As numpy's `take`, which waits for each row in turn."""
    cdef Py_ssize_t count = order.shape[0], i, column
    if not (count == rows.shape[0] == result.shape[0] and rows.shape[1] == result.shape[1]):
        raise ValueError("expected an order of all the rows, and room for them")
    with nogil:
        for i in range(count):
            prefetch(&rows[order[min(i + 32, count - 1)], 0])
            for column in range(rows.shape[1]):
                result[i, column] = rows[order[i], column]
