"""The compiled side of the kind "ellipses": the filter, a spatial index, and geometry in bulk."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport (
    INFINITY,
    M_PI,
    NAN,
    atan2,
    ceil,
    copysign,
    cos,
    fabs,
    fmod,
    hypot,
    isfinite,
    isnan,
    rint,
    sin,
    sqrt,
)
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset
from vorocore_filter cimport (
    INFINITE,
    UNCERTAIN,
    Ball,
    FilterTable,
    Integer,
    ball,
    ball_add,
    ball_div,
    ball_mul,
    ball_sign,
    ball_sqrt,
    ball_sub,
    certain_sign,
    conflict_type,
    filter_capsule,
    integer_mul,
    integer_set,
    integer_sub,
    lowest_bit,
)

import numpy as np


cdef enum:
    GAP_SAMPLES = 24
    SIGNAL_INTERVAL = 1024

include "_compiled/sites.pxi"
include "_compiled/pairs.pxi"
include "_compiled/wide.pxi"
include "_compiled/contacts.pxi"
include "_compiled/vertices.pxi"
include "_compiled/predicates.pxi"
include "_compiled/index.pxi"
include "_compiled/blurring.pxi"
include "_compiled/tracing.pxi"
include "_compiled/envelope.pxi"


cdef int resize(void* pointer, size_t size) except -1:
    cdef void* larger = realloc((<void**>pointer)[0], size)
    if larger == NULL:
        raise MemoryError
    (<void**>pointer)[0] = larger
    return 0


cdef inline Vector scaled(const double* point, double scale) noexcept nogil:
    return vector(point[0] * scale, point[1] * scale)


cdef Vector turn_of(double angle, exact_turn) except *:
    """About the cosine and sine that stand for an angle, and exactly so where it is upright."""
    cdef Vector turn = direction(angle)
    cdef double quarters = rint(angle / (M_PI / 2))
    if min(fabs(turn.x), fabs(turn.y)) > 2.3e-16 * fabs(angle):  # over a unit in its last place from upright
        return turn
    if fabs(quarters) > 64:
        turn.x, turn.y = exact_turn(angle)
    # π/2 in two parts. The first product is exact, and for these few multiples the sum rounds correctly.
    elif angle == quarters * 1.5707963267341256 + quarters * 6.077100506506192e-11:
        return vector(rint(turn.x), rint(turn.y))
    return turn


cdef Site make_site(const double* row, Vector turn, bint is_rounded, double scale) noexcept nogil:
    cdef Site site
    site.x, site.y = row[0] * scale, row[1] * scale
    site.a, site.b = max(row[2], row[3]) * scale, min(row[2], row[3]) * scale
    if row[2] < row[3]:
        site.cos, site.sin = -turn.y, turn.x
    else:
        site.cos, site.sin = turn.x, turn.y
    site.is_swapped, site.angle = row[2] < row[3], row[4]
    if row[2] == row[3] and not is_rounded:
        site.cos, site.sin = 1, 0
    if site.cos == 0 or site.sin == 0:
        site.is_swapped, site.angle = site.cos == 0, 0
    # Below 1e-60, a ratio is raised to keep its square in range. That and underflow are always allowed for.
    site.b = max(site.b, 1e-60 * site.a)
    site.slack = 1e-60 * site.a + 1e-140
    site.is_exact = not is_rounded and (
        site.x / scale == row[0] and site.y / scale == row[1]
        and site.a / scale == max(row[2], row[3]) and site.b / scale == min(row[2], row[3])
    )
    if is_rounded:  # each number by u of itself, or by 2^-1075
        site.slack += NOISE / 12 * (fabs(site.x) + fabs(site.y) + 2 * site.a) + 1e-322 * scale
    site.ratio = site.b / site.a if site.b < site.a else 1
    site.reach = (site.a - site.b) * (1 + site.ratio)
    return site


cdef class Kernel:
    cdef Store store
    cdef FilterTable table

    def __cinit__(self):
        self.store.scale = 1
        self.table.data = &self.store
        self.table.memo_bytes = sizeof(Vertex)
        self.table.side_of_bisector = side_of_bisector
        self.table.hides = hides
        self.table.in_circle = in_circle
        self.table.edge_conflict_type = edge_conflict_type
        self.table.is_degenerate = is_degenerate

    def __dealloc__(self):
        free(self.store.sites)
        free(self.store.nodes)
        free(self.store.places)
        free(self.store.exposed)

    def capsule(self):
        return filter_capsule(&self.table)

    def set_scale(self, double scale):
        if self.store.count == 0:
            self.store.scale = scale

    def add(self, int start, const double[:, ::1] rows, const unsigned char[::1] rounded, exact_turn):
        cdef Vector turn
        cdef Store* store = &self.store
        cdef int stop = start + rows.shape[0], i
        cdef size_t capacity = <size_t>stop + start // 2
        if stop > store.capacity:
            resize(&store.sites, capacity * sizeof(Site))
            resize(&store.nodes, capacity * sizeof(Node))
            resize(&store.places, capacity * sizeof(int))
            resize(&store.exposed, capacity)
            store.capacity = min(capacity, 2147483647)
        for i in range(store.count, stop):
            store.exposed[i] = False
            if i < start:  # refused
                memset(&store.sites[i], 0, sizeof(Site))
            else:
                turn = turn_of(rows[i - start, 4], exact_turn)
                store.sites[i] = make_site(&rows[i - start, 0], turn, rounded[i - start], store.scale)
        store.count = max(store.count, stop)

    # The index

    def expose_all(self, const int[::1] sites, bint trust_doubles):
        cdef Store* store = &self.store
        cdef Py_ssize_t start, i
        cdef const Site* site
        left_out = np.zeros(sites.shape[0], dtype=np.uint8)
        cdef unsigned char[::1] is_left_out = left_out
        with nogil:
            for i in range(store.count):
                store.exposed[i] = False
            for i in range(sites.shape[0] if trust_doubles else 0):
                store.exposed[sites[i]] = True
            store.tree_count = 0
            index_new_sites(store)
        for start in range(0, sites.shape[0], SIGNAL_INTERVAL):
            with nogil:
                for i in range(start, min(start + SIGNAL_INTERVAL, sites.shape[0])):
                    site = store.sites + sites[i]
                    if not trust_doubles or search(
                        store, box_of(site), site, is_improper_with_later, <void*>site
                    ):
                        is_left_out[i] = True
                        set_exposed(store, sites[i], False)
            PyErr_CheckSignals()
        return np.asarray(sites)[left_out.view(np.bool_)]

    def expose(self, int site, bint exposed):
        index_new_sites(&self.store)
        set_exposed(&self.store, site, exposed)

    def relation(self, int a, int b):
        return relation(self.store.sites + a, self.store.sites + b)

    def overlapping(self, int site):
        cdef Survey survey = Survey(self.store.sites + site, NULL, Rows(NULL, 0, 0, False))
        search(&self.store, box_of(survey.site), survey.site, note_relation, &survey)
        return release(&survey.found, 2).astype(np.int32).tolist()

    def enclosed(self, int a, int b):
        cdef Survey survey = Survey(self.store.sites + a, self.store.sites + b, Rows(NULL, 0, 0, False))
        cdef Box box = joined(box_of(survey.site), box_of(survey.partner))
        search(&self.store, box, NULL, note_enclosed, &survey)
        return release(&survey.found, 1)[:, 0].astype(np.int32).tolist()

    def lookalikes(self, int site):
        cdef Survey survey = Survey(self.store.sites + site, self.store.sites + site, Rows(NULL, 0, 0, False))
        search(&self.store, box_of(survey.site), NULL, note_lookalike, &survey)
        return survey.partner - self.store.sites, release(&survey.found, 1)[:, 0].astype(np.int32).tolist()

    def challenge_nearest(
        self, const double[:, ::1] points, int[::1] nearest, const unsigned char[::1] entrants
    ):
        cdef Contest contest
        cdef Py_ssize_t i
        cdef int tree
        cdef const Store* store = &self.store
        contest.entrants, contest.undecided = &entrants[0], Rows(NULL, 0, 0, False)
        with nogil:
            for i in range(points.shape[0]):
                contest.x, contest.y = points[i, 0] * store.scale, points[i, 1] * store.scale
                contest.row, contest.best = i, nearest[i]
                contest.is_exact = scales_exactly(points[i, 0], points[i, 1], store.scale)
                contest.ceiling = ceiling(store, &contest)
                for tree in range(store.tree_count):
                    contest_branch(store, &contest, store.tree_starts[tree], store.tree_starts[tree + 1])
                nearest[i] = contest.best
        return release(&contest.undecided, 2).astype(np.intp).tolist()

    # Geometry

    def distances(self, const int[::1] sites, const double[:, ::1] points):
        result = np.empty(sites.shape[0])
        cdef double[::1] distances = result
        cdef double scale = self.store.scale, size
        cdef const Site* site
        cdef Vector p
        cdef Py_ssize_t i
        with nogil:
            for i in range(sites.shape[0]):
                site = self.store.sites + sites[i]
                p = vector(points[i, 0] - site.x / scale, points[i, 1] - site.y / scale)
                size = hypot(p.x, p.y)
                if size * scale > 1e30 * site.a:
                    distances[i] = size
                else:
                    distances[i] = middle(measure(site, site, vector(p.x * scale, p.y * scale))) / scale
        return result

    def major_axes(self, const int[::1] sites):
        result = np.empty((sites.shape[0], 2))
        cdef double[:, ::1] turns = result
        cdef Py_ssize_t i
        for i in range(sites.shape[0]):
            turns[i, 0], turns[i, 1] = self.store.sites[sites[i]].cos, self.store.sites[sites[i]].sin
        return result

    def medial_point(self, int site, double cosine):
        cdef const Site* own = self.store.sites + site
        cdef Disc disc = disc_at(own, own, cosine)
        return (own.x + disc.x) / self.store.scale, (own.y + disc.y) / self.store.scale

    def free_cosine(self, int site, int other):
        cdef Vector u
        if not find_beyond(self.store.sites + site, self.store.sites + other, &u):
            return NAN
        return cosine_facing(self.store.sites + site, u)

    def vertices(self, const int[:, ::1] triples, double x0, double y0, double accuracy):
        result = np.full((triples.shape[0], 3), NAN)
        cdef double[:, ::1] rows = result
        cdef const Site* sites = self.store.sites
        cdef double scale = self.store.scale, allowed
        cdef Vertex vertex
        cdef Fix fix
        cdef int ids[3]
        cdef int first, j
        cdef Py_ssize_t i
        with nogil:
            for i in range(triples.shape[0]):
                first = 0  # chosen by value, so that the rounding does not depend on the order of insertion
                for j in range(1, 3):
                    if outranks(sites + triples[i, first], sites + triples[i, j]):
                        first = j
                for j in range(3):
                    ids[j] = triples[i, (first + j) % 3]
                vertex.state = UNKNOWN
                if not find_vertex(sites, ids[0], ids[1], ids[2], &vertex):
                    continue
                allowed = accuracy * (fabs(vertex.point.x) + fabs(vertex.point.y) + sites[vertex.base].a)
                if not vertex.radius < allowed:
                    polish_again(sites, ids[0], ids[1], ids[2], &vertex, &fix)
                if vertex.radius < allowed:
                    rows[i, 0] = (sites[vertex.base].x / scale - x0) + vertex.point.x / scale
                    rows[i, 1] = (sites[vertex.base].y / scale - y0) + vertex.point.y / scale
                    rows[i, 2] = vertex.distance / scale
        return result

    def bitangent_angles(self, const int[:, ::1] pairs):
        result = np.full((pairs.shape[0], 2), NAN)
        cdef double[:, ::1] angles = result
        cdef const Site* sites = self.store.sites
        cdef Bitangent line
        cdef Py_ssize_t i
        cdef int end
        with nogil:
            for i in range(pairs.shape[0]):
                for end in range(2):
                    if find_bitangent(sites + pairs[i, 1 - end], sites + pairs[i, end], &line):
                        if line.error < 1e-11:
                            angles[i, end] = atan2(line.normal.y, line.normal.x)
        return result

    def normal_angles(self, const int[::1] sites, const double[:, ::1] offsets):
        result = np.empty(sites.shape[0])
        cdef double[::1] angles = result
        cdef double scale = self.store.scale
        cdef const Site* site
        cdef Vector normal
        cdef Py_ssize_t i
        with nogil:
            for i in range(sites.shape[0]):
                site = self.store.sites + sites[i]
                normal = vector(offsets[i, 0], offsets[i, 1])
                if hypot(normal.x, normal.y) * scale < 1e30 * site.a:
                    normal = measure(site, site, vector(normal.x * scale, normal.y * scale)).normal
                angles[i] = atan2(normal.y, normal.x)
        return result

    def trace(
        self, const int[:, ::1] pairs, const double[:, ::1] angles, const double[:, ::1] ends, window,
        bint may_cross,
    ):
        cdef double scale = self.store.scale, relative = window.relative_tolerance
        cdef double tolerance = window.tolerance * scale
        cdef Vector origin = vector(window.origin[0] * scale, window.origin[1] * scale)
        cdef Vector centre = vector(window.centre[0] * scale, window.centre[1] * scale)
        cdef Tracer tracer
        cdef Station start, end
        cdef Py_ssize_t first, i
        tracer.half_side, tracer.arcs = window.half_side * scale, Rows(NULL, 0, 0, False)
        try:
            for first in range(0, pairs.shape[0], SIGNAL_INTERVAL):
                with nogil:
                    for i in range(first, min(first + SIGNAL_INTERVAL, pairs.shape[0])):
                        tracer.a, tracer.b = self.store.sites + pairs[i, 0], self.store.sites + pairs[i, 1]
                        tracer.shift = vector(tracer.a.x - origin.x, tracer.a.y - origin.y)
                        tracer.centre = vector(centre.x - tracer.shift.x, centre.y - tracer.shift.y)
                        tracer.stretch, tracer.tolerance = i, tolerance
                        tracer.head_start = head_start(tracer.a, tracer.b) if may_cross else 0
                        start = station_at(&tracer, angles[i, 0], scaled(&ends[i, 0], scale))
                        end = station_at(&tracer, angles[i, 1], scaled(&ends[i, 2], scale))
                        trace(&tracer, start, end, relative)
                PyErr_CheckSignals()
        finally:
            arcs = release(&tracer.arcs, ARC_WIDTH)
        arcs[:, 1:7] /= scale
        return arcs

    def cell(self, int site, list others, list probes):
        cdef Sweep sweep
        cdef Rows samples = Rows(NULL, 0, 0, False)
        cdef const int[::1] rivals = np.array(others, dtype=np.int32)
        cdef double row[2]
        cdef int i
        sweep.store, sweep.site, sweep.runs = &self.store, self.store.sites + site, 0
        add_even_samples(&samples, sweep.site)
        for i in range(rivals.shape[0]):
            add_extremes(&samples, sweep.site, self.store.sites + rivals[i])
        cdef double[::1] angles = np.sort(np.append(release(&samples, 1), probes) % (2 * M_PI))
        sweep.pieces = sweep.favoured = Rows(NULL, 0, 0, False)
        with nogil:
            for i in range(rivals.shape[0]):
                row[0], row[1] = rivals[i], head_start(sweep.site, self.store.sites + rivals[i])
                if row[1]:
                    append(&sweep.favoured, row, 2)
            sweep_cell(&sweep, &angles[0], angles.shape[0])
        sweep.pieces.failed |= sweep.favoured.failed
        free(sweep.favoured.items)
        pieces = release(&sweep.pieces, PIECE_WIDTH)
        pieces[:, 3:9] /= self.store.scale
        return pieces
