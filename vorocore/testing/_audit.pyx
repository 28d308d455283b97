"""A filter table that passes each question to another, and checks the answer against the exact one."""

from cpython.pycapsule cimport PyCapsule_GetPointer

from vorocore.filter cimport UNCERTAIN, FilterTable, filter_capsule

from collections import Counter
from fractions import Fraction


cdef class Audit:
    cdef FilterTable inner
    cdef FilterTable outer
    cdef object site_type
    cdef object inner_capsule
    cdef readonly object checked
    cdef readonly list contradictions

    def __cinit__(self, site_type, capsule):
        self.site_type, self.inner_capsule = site_type, capsule
        self.checked, self.contradictions = Counter(), []
        self.inner = (<FilterTable*>PyCapsule_GetPointer(capsule, "vorocore.FilterTable"))[0]
        self.outer.data, self.outer.memo_bytes = <void*>self, self.inner.memo_bytes
        if self.inner.side_of_bisector:
            self.outer.side_of_bisector = side_of_bisector
        if self.inner.hides:
            self.outer.hides = hides
        if self.inner.in_circle:
            self.outer.in_circle = in_circle
        if self.inner.edge_conflict_type:
            self.outer.edge_conflict_type = edge_conflict_type
        if self.inner.is_degenerate:
            self.outer.is_degenerate = is_degenerate

    def capsule(self):
        return filter_capsule(&self.outer)

    cdef int check(self, int answer, str predicate, tuple sites, tuple more) noexcept:
        """The filter's answer if it is right. Otherwise the core asks again, and meets any error itself."""
        if answer == UNCERTAIN:
            return UNCERTAIN
        try:
            exact = int(getattr(self.site_type, predicate)(*sites, *more))
        except BaseException:
            return UNCERTAIN
        self.checked[predicate] += 1
        if exact == answer:
            return answer
        self.contradictions.append((predicate, sites, more, answer, exact))
        return UNCERTAIN


cdef int side_of_bisector(void* data, int a, int b, double x, double y) noexcept with gil:
    cdef Audit audit = <Audit>data
    cdef int answer = audit.inner.side_of_bisector(audit.inner.data, a, b, x, y)
    return audit.check(answer, "side_of_bisector", (a, b), ((Fraction(x), Fraction(y)),))


cdef inline int truth(int answer) noexcept:
    return answer if answer == UNCERTAIN else answer != 0


cdef int hides(void* data, int a, int q) noexcept with gil:
    cdef Audit audit = <Audit>data
    return audit.check(truth(audit.inner.hides(audit.inner.data, a, q)), "hides", (a, q), ())


cdef int in_circle(void* data, int a, int b, int c, int q, void* memo) noexcept with gil:
    cdef Audit audit = <Audit>data
    cdef int answer = audit.inner.in_circle(audit.inner.data, a, b, c, q, memo)
    return audit.check(truth(answer), "in_circle", (a, b, c, q), ())


cdef int edge_conflict_type(
    void* data, int a, int b, int c, int d, int q, bint ends, void* start_memo, void* end_memo
) noexcept with gil:
    cdef Audit audit = <Audit>data
    cdef int answer = audit.inner.edge_conflict_type(
        audit.inner.data, a, b, c, d, q, ends, start_memo, end_memo
    )
    return audit.check(answer, "edge_conflict_type", (a, b, c, d, q), (ends, ends))


cdef int is_degenerate(
    void* data, int a, int b, int c, int d, void* start_memo, void* end_memo
) noexcept with gil:
    cdef Audit audit = <Audit>data
    cdef int answer = audit.inner.is_degenerate(audit.inner.data, a, b, c, d, start_memo, end_memo)
    return audit.check(truth(answer), "is_degenerate", (a, b, c, d), ())
