"""Orders of points in which each lies close to the one before. They affect speed alone."""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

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
    const double* points, uint64_t* items, uint64_t* spare, Py_ssize_t count
) noexcept nogil:
    """A stable sort. An item has a point's index in its low half, and gets a key in its high half."""
    cdef const double* point = points + 2 * <size_t><uint32_t>items[0]
    cdef double left = point[0], right = left, low = point[1], high = low
    cdef Py_ssize_t i, first = 0
    for i in range(count):
        point = points + 2 * <size_t><uint32_t>items[i]
        left, right = min(left, point[0]), max(right, point[0])
        low, high = min(low, point[1]), max(high, point[1])
    cdef double side = max(right - left, high - low)
    if not 0 < side < 1e308:
        return
    for i in range(count):
        point = points + 2 * <size_t><uint32_t>items[i]
        spare[i] = <uint32_t>items[i] | hilbert_position(
            <uint32_t>((point[0] - left) / side * 65535), <uint32_t>((point[1] - low) / side * 65535)
        ) << 32
    sort_digit(spare, items, count, 32)
    sort_digit(items, spare, count, 32 + DIGIT_BITS)
    sort_digit(spare, items, count, 32 + 2 * DIGIT_BITS)
    for i in range(1, count + 1):  # a cluster that the grid cannot resolve gets a grid of its own
        if i == count or items[i] >> 32 != items[first] >> 32:
            if 32 < i - first < count:
                sort_along_curve(points, items + first, spare, i - first)
            first = i


cdef inline uint64_t round_of(const double* point) noexcept nogil:
    """A hash of the position, so that equal sites stay in one round and keep their order."""
    cdef double x = point[0] + 0.0, y = point[1] + 0.0  # without negative zeros
    cdef uint64_t bits, more, number = ROUNDS
    memcpy(&bits, &x, 8)
    memcpy(&more, &y, 8)
    bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL + more
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
    bits = ((bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL) >> 24
    while number and bits & ((1 << ROUND_BITS) - 1) == 0:
        bits >>= ROUND_BITS
        number -= 1
    return number


def spatial_order(const double[:, ::1] points, bint in_rounds):
    """Indices along a Hilbert curve. Equal points keep their order.

    `in_rounds` goes along it several times, with ever larger random samples: the biased randomised
    insertion order of Amenta, Choi and Rote.
    """
    cdef Py_ssize_t count = points.shape[0], i
    if points.shape[1] != 2:
        raise ValueError("expected two coordinates for each point")
    if count < 2:
        return np.arange(count, dtype=np.int32)
    result, other = np.arange(count, dtype=np.uint64), np.empty(count, dtype=np.uint64)
    cdef uint64_t[::1] items = result, spare = other
    cdef unsigned char[::1] rounds = np.empty(count if in_rounds else 0, dtype=np.uint8)
    with nogil:
        sort_along_curve(&points[0, 0], &items[0], &spare[0], count)
        if in_rounds:
            for i in range(count):
                rounds[i] = round_of(&points[i, 0])
            for i in range(count):
                spare[i] = <uint32_t>items[i] | <uint64_t>rounds[<uint32_t>items[i]] << 32
            sort_digit(&spare[0], &items[0], count, 32)
    return result.astype(np.int32)
