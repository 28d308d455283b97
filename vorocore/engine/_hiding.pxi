# Why each hidden site is hidden: a set of live sites, visible or not, that leave it no cell. That
# stays true until one of them is removed, so only a removed site's dependants are looked at again.

cdef struct Link:
    int hider
    int dependant
    int before  # the hider's links form a doubly linked list
    int after
    int sibling  # the dependant's next link, or the next free one

cdef struct Hiding:
    Link* links
    int count
    int capacity
    int free_link
    int* first_by_hider
    int* first_by_dependant


cdef void free_hiding(Hiding* hiding) noexcept nogil:
    free(hiding.links)
    free(hiding.first_by_hider)
    free(hiding.first_by_dependant)


cdef inline int reserve_links(Hiding* hiding, Py_ssize_t more) except -1 nogil:
    cdef Py_ssize_t capacity = hiding.count + more
    if capacity > hiding.capacity:
        capacity += hiding.count // 2 + 16
        if capacity > INT_MAX:
            return out_of_memory()
        resize(&hiding.links, capacity * sizeof(Link))
        hiding.capacity = capacity
    return 0


cdef void add_hider(Hiding* hiding, int dependant, int hider) noexcept nogil:
    cdef int index = hiding.free_link
    if index == NOTHING:
        index = hiding.count
        hiding.count += 1
    else:
        hiding.free_link = hiding.links[index].sibling
    cdef Link* link = &hiding.links[index]
    link.hider, link.dependant = hider, dependant
    link.before, link.after = NOTHING, hiding.first_by_hider[hider]
    link.sibling = hiding.first_by_dependant[dependant]
    if link.after != NOTHING:
        hiding.links[link.after].before = index
    hiding.first_by_hider[hider] = hiding.first_by_dependant[dependant] = index


cdef void forget_hiders(Hiding* hiding, int dependant) noexcept nogil:
    cdef int index
    cdef Link* link
    while hiding.first_by_dependant[dependant] != NOTHING:
        index = hiding.first_by_dependant[dependant]
        link = &hiding.links[index]
        if link.before == NOTHING:
            hiding.first_by_hider[link.hider] = link.after
        else:
            hiding.links[link.before].after = link.after
        if link.after != NOTHING:
            hiding.links[link.after].before = link.before
        hiding.first_by_dependant[dependant] = link.sibling
        link.sibling = hiding.free_link
        hiding.free_link = index
