# Lists of pieces. A side keeps its spare room as a gap where it last changed, so that a run of changes
# along a container with many neighbours moves little.

cdef struct Side:
    Piece* pieces
    int count
    int capacity  # zero while it borrows SEAM, the one piece of a side without neighbours
    int gap  # the pieces from this one on lie at the far end of the memory

cdef struct Pieces:
    Piece* items
    int count
    int capacity

cdef struct Numbers:
    int* items
    int count
    int capacity


cdef void* resized(void* memory, size_t size) except NULL:
    memory = PyMem_Realloc(memory, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef inline Piece* new_piece(Pieces* pieces) except NULL:
    if pieces.count == pieces.capacity:
        pieces.items = <Piece*>resized(pieces.items, (2 * <size_t>pieces.count + 16) * sizeof(Piece))
        pieces.capacity = 2 * pieces.count + 16
    pieces.count += 1
    return pieces.items + pieces.count - 1


cdef inline int push(Numbers* numbers, int number) except -1:
    if numbers.count == numbers.capacity:
        numbers.items = <int*>resized(numbers.items, (2 * <size_t>numbers.count + 16) * sizeof(int))
        numbers.capacity = 2 * numbers.count + 16
    numbers.items[numbers.count] = number
    numbers.count += 1
    return 0


cdef inline Side empty_side() noexcept:
    return Side(&SEAM, 1, 0, 1)


cdef inline void clear(Side* side) noexcept:
    if side.capacity:
        PyMem_Free(side.pieces)
    side[0] = empty_side()


cdef inline Piece* piece_at(const Side* side, int index) noexcept:
    """END follows the last."""
    if index < side.gap:
        return side.pieces + index
    return &END if index == side.count else side.pieces + index + side.capacity - side.count


cdef inline void move_gap(Side* side, int index) noexcept:
    """Afterwards the pieces before this index are a plain array."""
    cdef int room = side.capacity - side.count, low = min(index, side.gap)
    if index < side.gap:
        memmove(side.pieces + low + room, side.pieces + low, (side.gap - low) * sizeof(Piece))
    elif index > side.gap:
        memmove(side.pieces + low, side.pieces + low + room, (index - low) * sizeof(Piece))
    side.gap = index


cdef int replace(Side* side, int low, const Pieces* new) except -1:
    """Put the new pieces in place of those from `low` up to the gap."""
    cdef int tail = side.count - side.gap, count = low + new.count + tail, capacity
    if count == 1 and new.items[0].label == NOTHING:
        clear(side)
        return 0
    if count > side.capacity:
        capacity = count + count // 8 + 1
        side.pieces = <Piece*>resized(side.pieces if side.capacity else NULL, capacity * sizeof(Piece))
        memmove(side.pieces + capacity - tail, side.pieces + side.capacity - tail, tail * sizeof(Piece))
        side.capacity = capacity
    memcpy(side.pieces + low, new.items, new.count * sizeof(Piece))
    side.count, side.gap = count, low + new.count
    return 0


cdef struct Span:
    int low
    int high  # one past the last


cdef inline Span pieces_near(const Side* side, double angle, double error) noexcept:
    """All pieces that may reach this angle, ends included, without crossing the seam."""
    cdef int low = 0, high = side.count, middle
    while high - low > 1:
        middle = (low + high) >> 1
        if piece_at(side, middle).angle <= angle:
            low = middle
        else:
            high = middle
    # The true angles ascend, so the first that is certainly beyond the range ends the search.
    while low > 0 and piece_at(side, low).angle + piece_at(side, low).error >= angle - error:
        low -= 1
    while high < side.count and piece_at(side, high).angle - piece_at(side, high).error <= angle + error:
        high += 1
    return Span(low, high)
