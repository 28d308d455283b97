# Asking predicates: the compiled filter first, then the site type's exact method.

cdef enum:
    SIDE_OF_BISECTOR
    HIDES
    IN_CIRCLE
    EDGE_CONFLICT_TYPE
    IS_DEGENERATE
    PREDICATE_COUNT

PREDICATES = ("side_of_bisector", "hides", "in_circle", "edge_conflict_type", "is_degenerate")

cdef struct Oracle:
    FilterTable filter
    PyObject* site_type
    double* centres  # x and y of each site
    long long calls[PREDICATE_COUNT]
    long long exact_calls[PREDICATE_COUNT]

cdef struct Query:
    double x
    double y
    PyObject* exact  # a Point, where the doubles are not the true coordinates


cdef inline Query centre_of(const Oracle* oracle, Py_ssize_t site) noexcept nogil:
    return Query(oracle.centres[2 * site], oracle.centres[2 * site + 1], NULL)


cdef int contradiction(Oracle* oracle, const char* symptom) except -1 with gil:
    site_type = <object>oracle.site_type
    raise PluginError(f"the predicates of kind {site_type.kind!r} contradict each other: {symptom.decode()}")


cdef int check_signals() except -1 with gil:
    return PyErr_CheckSignals()


cdef object ask(Oracle* oracle, int predicate, tuple arguments):
    """The exact method's answer, which must be a number."""
    site_type, name = <object>oracle.site_type, PREDICATES[predicate]
    oracle.exact_calls[predicate] += 1
    try:
        answer = getattr(site_type, name)(*arguments)
    except Exception as error:
        if not isinstance(error, VorocoreError):
            error.add_note(f"This came from {name} of the plugin for kind {site_type.kind!r}.")
        raise
    if answer is None or isinstance(answer, (str, tuple, list)):
        raise PluginError(f"{name} of kind {site_type.kind!r} returned {answer!r}")
    return answer


cdef int exact_is_nearer(Oracle* oracle, int a, int b, const Query* query) except -1 with gil:
    point = <object>query.exact if query.exact else (Fraction(query.x), Fraction(query.y))
    return bool(ask(oracle, SIDE_OF_BISECTOR, (a, b, point)) < 0)


cdef inline int is_nearer(Oracle* oracle, int a, int b, const Query* query) except -1 nogil:
    """Whether the query is strictly nearer to a than to b."""
    cdef int side = UNCERTAIN
    oracle.calls[SIDE_OF_BISECTOR] += 1
    if oracle.filter.side_of_bisector != NULL and query.exact == NULL:
        side = oracle.filter.side_of_bisector(oracle.filter.data, a, b, query.x, query.y)
    return exact_is_nearer(oracle, a, b, query) if side == UNCERTAIN else side < 0


cdef int exact_hides(Oracle* oracle, int a, int q) except -1 with gil:
    return bool(ask(oracle, HIDES, (a, q)))


cdef inline int hides(Oracle* oracle, int a, int q) except -1 nogil:
    oracle.calls[HIDES] += 1
    cdef int answer = oracle.filter.hides(oracle.filter.data, a, q) if oracle.filter.hides else UNCERTAIN
    return exact_hides(oracle, a, q) if answer == UNCERTAIN else answer != 0


cdef int exact_in_circle(Oracle* oracle, int a, int b, int c, int q) except -1 with gil:
    return bool(ask(oracle, IN_CIRCLE, (a, b, c, q)))


cdef inline int in_circle(Oracle* oracle, Graph* graph, int face, int q) except -1 nogil:
    cdef int* sites = sites_of(graph, face)
    cdef int a = sites[0], b = sites[1], c = sites[2], answer = UNCERTAIN
    if a == INFINITE:
        a, b, c = b, c, a
    elif b == INFINITE:
        a, b, c = c, a, b
    oracle.calls[IN_CIRCLE] += 1
    if oracle.filter.in_circle:
        answer = oracle.filter.in_circle(oracle.filter.data, a, b, c, q, memo(graph, face))
    return exact_in_circle(oracle, a, b, c, q) if answer == UNCERTAIN else answer != 0


cdef int exact_edge_conflict(Oracle* oracle, int a, int b, int c, int d, int q, bint ends) except -1 with gil:
    answer = ask(oracle, EDGE_CONFLICT_TYPE, (a, b, c, d, q, ends, ends))
    return answer if answer in range(CONFLICT_ENTIRE + 1) else CONFLICT_START  # which the caller refuses


cdef inline int middle_differs(Oracle* oracle, Graph* graph, int edge, int q, bint ends) except -1 nogil:
    """Whether a middle piece of an edge fares otherwise than its two ends do."""
    if tail(graph, edge) == INFINITE:
        edge = twin(graph, edge)
    cdef int back = twin(graph, edge), answer = UNCERTAIN
    cdef int a = tail(graph, edge), b = head(graph, edge), c = apex(graph, edge), d = apex(graph, back)
    oracle.calls[EDGE_CONFLICT_TYPE] += 1
    if oracle.filter.edge_conflict_type:
        answer = oracle.filter.edge_conflict_type(
            oracle.filter.data, a, b, c, d, q, ends, memo(graph, face_of(back)), memo(graph, face_of(edge))
        )
    if answer == UNCERTAIN:
        answer = exact_edge_conflict(oracle, a, b, c, d, q, ends)
    if answer == conflict_type(ends, False):
        return False
    if answer == conflict_type(ends, True):
        return True
    return contradiction(oracle, "edge_conflict_type does not fit in_circle's answers for the ends")


cdef int exact_is_degenerate(Oracle* oracle, int a, int b, int c, int d) except -1 with gil:
    return bool(ask(oracle, IS_DEGENERATE, (a, b, c, d)))


cdef inline int is_degenerate(Oracle* oracle, Graph* graph, int edge) except -1 nogil:
    cdef int back = twin(graph, edge), answer = UNCERTAIN
    cdef int a = tail(graph, edge), b = head(graph, edge), c = apex(graph, edge), d = apex(graph, back)
    oracle.calls[IS_DEGENERATE] += 1
    if oracle.filter.is_degenerate:
        answer = oracle.filter.is_degenerate(
            oracle.filter.data, a, b, c, d, memo(graph, face_of(back)), memo(graph, face_of(edge))
        )
    return exact_is_degenerate(oracle, a, b, c, d) if answer == UNCERTAIN else answer != 0
