# Growing arrays.

cdef struct IntList:
    int* items
    Py_ssize_t size
    Py_ssize_t capacity


cdef int out_of_memory() except -1 with gil:
    raise MemoryError


cdef int resize(void* address, size_t size) except -1 nogil:
    """Reallocate the block that the pointer at `address` owns. On failure it stays as it was."""
    cdef void* block
    memcpy(&block, address, sizeof(void*))
    block = realloc(block, max(size, <size_t>1))
    if block == NULL:
        return out_of_memory()
    memcpy(address, &block, sizeof(void*))
    return 0


cdef inline int push(IntList* ints, int item) except -1 nogil:
    if ints.size == ints.capacity:
        resize(&ints.items, (2 * ints.size + 32) * sizeof(int))
        ints.capacity = 2 * ints.size + 32
    ints.items[ints.size] = item
    ints.size += 1
    return 0


cdef inline int pop(IntList* ints) noexcept nogil:
    ints.size -= 1
    return ints.items[ints.size]


cdef int compare_ints(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]
