# Telling a witness the answers of the predicates. Python objects are made here and not in the predicates,
# which they would slow down even when there is no witness.

cdef void tell_power_sign(const Table* table, int sign, int a, int label):
    (<object>table.witness)("power_sign", (a, label), sign)


cdef void tell_roots(const Table* table, int shape, const Piece* roots, int a, const Line* line):
    found = [roots[0], roots[1]] if shape >= TOUCHES else []
    (<object>table.witness)("roots", (a, line.first, line.second), (shape, found))


cdef void tell_order(const Table* table, int sign, int a, const Piece* one, const Piece* two):
    (<object>table.witness)("order", (a, one[0], two[0]), sign)


cdef void tell_sign_at(const Table* table, int sign, int a, const Line* line, const Piece* start, int turn):
    (<object>table.witness)("sign_at", (a, line.first, line.second, start[0], turn), sign)


cdef void tell_is_nearer(const Table* table, bint answer, int b, int a, const Probe* probe):
    (<object>table.witness)("is_nearer", (b, a, exact_point(table, probe)), answer)
