"""The fully dynamic diagram. Its parts are included, not imported, so that they can be inlined."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_IsValid
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, qsort, realloc
from libc.string cimport memcpy, memset

from vorocore.filter cimport (
    CONFLICT_ENTIRE,
    CONFLICT_START,
    FILTER_VERSION,
    INFINITE,
    UNCERTAIN,
    FilterTable,
    conflict_type,
    prefetch,
)

from fractions import Fraction

import numpy as np

from vorocore.errors import PluginError, VorocoreError


cdef extern from *:
    """
    #ifdef __GNUC__  /* Cython's error paths make small functions look too large to inline */
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """

cdef enum:
    SIGNAL_INTERVAL = 2048  # steps between looks at Ctrl-C
    SHORT_WALK = 8  # steps from the last query's answer, before the hierarchy is asked
    LONG_WALK = 16  # the same for a bulk build

include "_memory.pxi"
include "_graph.pxi"
include "_oracle.pxi"
include "_conflict.pxi"
include "_location.pxi"
include "_insertion.pxi"
include "_removal.pxi"
include "_hiding.pxi"
include "_hierarchy.pxi"
include "_centres.pxi"
include "_hubs.pxi"
include "_export.pxi"


@cython.final
cdef class Engine:
    """The dual graph of a set of sites, with the hidden ones. Not for two threads at once.

    Each step asks all its predicates before it changes anything. If one of several steps fails, the
    sites that are left wait, and the next call places them first.
    """

    cdef object site_type
    cdef object capsule
    cdef Workshop shop
    cdef Graph graph
    cdef Hiding hiding
    cdef Hierarchy hierarchy
    cdef Hubs hubs
    cdef CentreIndex index
    cdef IntList waiting
    cdef IntList causes
    cdef char* states
    cdef int count
    cdef int last_hidden
    cdef int long_walks
    cdef long long hub_edges  # how many the insertions have tried round hubs
    cdef public bint only_walks  # for benchmarks: builds never ask the hierarchy

    def __cinit__(self, site_type, capsule):
        cdef FilterTable* table
        cdef int level
        self.site_type, self.capsule = site_type, capsule
        self.shop.oracle.site_type = <PyObject*>site_type
        if capsule is not None:
            if not PyCapsule_IsValid(capsule, "vorocore.FilterTable"):
                raise PluginError(f"the filter of kind {site_type.kind!r} is not a FilterTable in a capsule")
            table = <FilterTable*>PyCapsule_GetPointer(capsule, "vorocore.FilterTable")
            if table.version != FILTER_VERSION:
                raise PluginError(
                    f"the filter of kind {site_type.kind!r} has table version {table.version}, "
                    f"and this vorocore reads version {FILTER_VERSION}"
                )
            self.shop.oracle.filter = table[0]
        self.graph.memo_bytes = (max(self.shop.oracle.filter.memo_bytes, 0) + 7) // 8 * 8
        clear_graph(&self.graph)
        self.graph.search = <unsigned int>(-8 * NEXT_SEARCH)  # it wraps round early, so that tests see it
        self.shop.scratch = self.graph
        for level in range(LEVELS):
            self.hierarchy.levels[level] = self.graph
        self.hiding.free_link = self.last_hidden = NOTHING

    def __dealloc__(self):
        free_workshop(&self.shop)
        free_graph(&self.graph)
        free_hiding(&self.hiding)
        free_hierarchy(&self.hierarchy)
        free_hubs(&self.hubs)
        free(self.index.entries)
        free(self.index.listed)
        free(self.waiting.items)
        free(self.causes.items)
        free(self.states)

    def register(self, int start, const double[:, :] centres):
        """Make known the sites from id `start` on, without inserting them."""
        cdef int stop = start + centres.shape[0], site
        cdef size_t capacity = stop + start // 2
        if start < self.count or centres.shape[1] != 2:
            raise ValueError("expected new ids, and two coordinates for each")
        if stop > self.graph.site_capacity:
            resize(&self.states, capacity)
            resize(&self.shop.marks, capacity)
            resize(&self.hierarchy.members, capacity)
            resize(&self.index.listed, capacity)
            resize(&self.shop.oracle.centres, 2 * capacity * sizeof(double))
            resize(&self.hiding.first_by_hider, capacity * sizeof(int))
            resize(&self.hiding.first_by_dependant, capacity * sizeof(int))
            reserve_sites(&self.shop.scratch, capacity)
            reserve_sites(&self.graph, capacity)
        for site in range(self.count, stop):
            self.states[site] = ABSENT
            self.shop.marks[site] = self.hierarchy.members[site] = self.index.listed[site] = False
            self.hiding.first_by_hider[site] = self.hiding.first_by_dependant[site] = NOTHING
        for site in range(start, stop):
            self.shop.oracle.centres[2 * site] = centres[site - start, 0]
            self.shop.oracle.centres[2 * site + 1] = centres[site - start, 1]
        self.count = stop

    def registered(self):
        return self.count

    def build(self, const int[::1] sites, progress):
        """Insert sites in this order, each walk starting at the site before."""
        cdef int start, i, site, total = sites.shape[0]
        reserve_faces(&self.graph, 2 * total + 64)
        for start in range(0, total, SIGNAL_INTERVAL):
            with nogil:
                for i in range(start, min(start + SIGNAL_INTERVAL, total)):
                    site = sites[i]
                    if 0 <= site < self.count and self.states[site] == ABSENT:
                        self.place(site, self.graph.recent, INT_MAX if self.only_walks else LONG_WALK)
            PyErr_CheckSignals()
            if progress is not None:
                progress(min(start + SIGNAL_INTERVAL, total), total)

    def insert(self, int site):
        self.settle()
        if self.is_live(site) or not 0 <= site < self.count:
            raise ValueError(f"site {site} cannot be inserted")
        self.place_alone(site)

    def remove(self, int site):
        """If this fails the site may be gone or not; `restore` makes sure that it is back."""
        cdef int link
        self.settle()
        if not self.is_live(site):
            raise ValueError(f"site {site} cannot be removed")
        link = self.hiding.first_by_hider[site]
        while link != NOTHING:
            push(&self.waiting, self.hiding.links[link].dependant)
            link = self.hiding.links[link].after
        if self.waiting.size > 1:  # ids run from coarse to fine
            qsort(self.waiting.items, self.waiting.size, sizeof(int), compare_ints)
        if self.states[site] == VISIBLE:
            forget_hubs(&self.hubs)
            note_change(&self.hierarchy, site)
            remove_visible(&self.shop, &self.graph, site)
        forget_hiders(&self.hiding, site)
        self.states[site] = ABSENT
        while self.hiding.first_by_hider[site] != NOTHING:
            link = self.hiding.first_by_hider[site]
            self.states[self.hiding.links[link].dependant] = WAITING
            forget_hiders(&self.hiding, self.hiding.links[link].dependant)
        self.settle()

    def restore(self, int site):
        if 0 <= site < self.count and self.states[site] == ABSENT:
            push(&self.waiting, site)
            self.states[site] = WAITING
            # It goes first, lest sites that it hid meet each other and be refused.
            self.waiting.items[self.waiting.size - 1] = self.waiting.items[0]
            self.waiting.items[0] = site

    cpdef bint is_live(self, int site):
        return 0 <= site < self.count and self.states[site] != ABSENT

    cdef int settle(self) except -1:
        """Place the waiting sites."""
        cdef int i, site
        for i in range(self.waiting.size):
            site = self.waiting.items[i]
            if self.states[site] == WAITING:
                PyErr_CheckSignals()
                self.place_alone(site)
        self.waiting.size = 0
        return 0

    cdef int place_alone(self, int site) except -1:
        return self.place(site, self.start_near(site), INT_MAX)

    cdef int start_near(self, int site) except? NOTHING nogil:
        cdef Query centre = centre_of(&self.shop.oracle, site)
        update_hierarchy(&self.hierarchy, &self.shop, self.states, self.count)
        return self.start_for(&centre)

    cdef int start_for(self, const Query* query) except? NOTHING nogil:
        cdef int nearest[LEVELS]
        descend(&self.hierarchy, &self.shop.oracle, query, nearest)
        return self.graph.recent if nearest[0] == NOTHING else nearest[0]

    cdef int shortcut(self, int q, int reached) except -1 nogil:
        """Where to go on with a long walk. Every build has a few, which do not pay for the hierarchy."""
        self.long_walks += 1
        if self.long_walks < 64 + self.graph.size // 64:
            return reached
        return self.start_near(q)

    cdef inline int look(self, int q, int start, int steps, Finding* finding) except -1 nogil:
        """As `look_near`, but it goes on after a long walk, and in a cell with very many edges."""
        look_near(&self.shop.oracle, &self.graph, start, q, steps, FEW_EDGES, finding)
        if finding.what == LONG_WAY:
            start = self.shortcut(q, finding.where)
            look_near(&self.shop.oracle, &self.graph, start, q, INT_MAX, FEW_EDGES, finding)
        return self.look_round_hub(q, finding) if finding.what == MANY_EDGES else 0

    cdef int look_round_hub(self, int q, Finding* finding) except -1 nogil:
        """Try ever more of its edges. Once that has cost about as much as an index would, ask one too."""
        cdef Oracle* oracle = &self.shop.oracle
        cdef Graph* graph = &self.graph
        cdef Query centre = centre_of(oracle, q)
        cdef int hub, patience = FEW_EDGES
        while finding.what == MANY_EDGES:
            hub = finding.where
            self.hub_edges += patience
            if self.hub_edges > 256 + graph.size // 2:
                update_index(&self.index, oracle.centres, self.states, self.count)
                if look_at_near_centres(oracle, graph, &self.index, self.states, q, patience // 2, finding):
                    return 0
            patience = 4 * min(patience, INT_MAX // 4)
            look_round(oracle, graph, hub, q, &centre, patience, finding)
            if finding.what == NEARER_SITE:
                look_near(oracle, graph, finding.where, q, INT_MAX, patience, finding)
        return 0

    cdef int place(self, int q, int start, int steps) except -1 nogil:
        cdef Finding finding
        if self.graph.size:
            self.look(q, start, steps, &finding)
            if finding.what == NO_CONFLICT and self.hide_among_several(q, &finding):
                return 0
            if finding.what == HIDER:
                return self.hide_behind(finding.where, q)
        if self.index.in_use:
            add_to_index(&self.index, self.states, q)
        forget_hubs(&self.hubs)
        note_change(&self.hierarchy, q)
        if self.graph.size == 0:
            make_single(&self.graph, q)
        elif self.graph.size > 1:
            self.displace(q, finding.where)
        elif hides(&self.shop.oracle, q, start):
            note_change(&self.hierarchy, start)
            reserve_links(&self.hiding, 1)
            self.hide(start, q)
            make_single(&self.graph, q)
        else:
            make_pair(&self.graph, start, q)
        self.states[q] = VISIBLE
        return 0

    cdef inline void hide(self, int site, int hider) noexcept nogil:
        add_hider(&self.hiding, site, hider)
        self.states[site] = HIDDEN

    cdef int hide_behind(self, int hider, int q) except -1 nogil:
        cdef int other = self.last_hidden
        self.graph.recent = hider  # the next site of a bulk build lies close by
        reserve_links(&self.hiding, 2)
        # Equal and nested sites link up as in a pairing heap, so that removing one frees few dependants.
        if other != NOTHING and self.states[other] == HIDDEN:
            if hides(&self.shop.oracle, other, q):
                hider = other
            elif hides(&self.shop.oracle, q, other):
                forget_hiders(&self.hiding, other)
                self.hide(other, q)
        self.hide(q, hider)
        self.last_hidden = q
        return 0

    cdef int hide_among_several(self, int q, Finding* finding) except -1 with gil:
        """Search outwards until the sites passed hide q together, and say so, or for another finding."""
        cdef int near = finding.where, i
        seeds = list(self.site_type.locate(q, near, GraphView(self)))
        for site in seeds:
            if site not in range(self.count) or self.states[<int>site] != VISIBLE:
                return contradiction(&self.shop.oracle, "locate names a site that is not visible")
        cdef Outwards search = Outwards(seeds or [near])
        until = len(search.sites) if seeds else 8
        while not search.look(&self.shop.oracle, &self.graph, q, until, finding):
            if hide_together(&self.shop, search.sites[:search.done], q):
                reserve_links(&self.hiding, self.shop.chosen.size)
                for i in range(self.shop.chosen.size):
                    self.hide(q, self.shop.chosen.items[i])
                self.graph.recent = near
                return True
            if search.done == len(search.sites):
                return contradiction(&self.shop.oracle, "a site is neither hidden nor in conflict")
            until *= 2
        return False

    cdef int displace(self, int q, int first_conflict) except -1 nogil:
        """Give q its cell, and hide the sites that lose theirs."""
        cdef Region* region = &self.shop.region
        cdef IntList* causes = &self.causes
        cdef int i, j, site
        find_region(&self.shop.oracle, &self.graph, region, first_conflict, q)
        causes.size = 0
        for i in range(region.swallowed.size):
            site = region.swallowed.items[i]
            note_change(&self.hierarchy, site)
            self.shop.chosen.size = 0
            if not hides(&self.shop.oracle, q, site):  # q took what its neighbours had left it
                choose_neighbors(&self.shop, &self.graph, site)
            push(&self.shop.chosen, q)
            for j in range(self.shop.chosen.size):
                push(causes, site)
                push(causes, self.shop.chosen.items[j])
        reserve_links(&self.hiding, causes.size // 2)
        star(&self.graph, region, q)
        for i in range(0, causes.size, 2):
            self.hide(causes.items[i], causes.items[i + 1])
        return 0

    def nearest(self, const double[:, ::1] points, dict exact_points):
        """A nearest site for each point. It is fastest when each point is close to the one before."""
        self.settle()
        if self.graph.size == 0 or points.shape[1] != 2:
            raise ValueError("expected some sites, and two coordinates for each point")
        result = np.empty(points.shape[0], dtype=np.int32)
        cdef int[::1] nearest = result
        cdef Py_ssize_t start, i
        cdef int site = self.graph.recent
        cdef Query query
        query.exact = NULL
        update_hierarchy(&self.hierarchy, &self.shop, self.states, self.count)
        for start in range(0, points.shape[0], SIGNAL_INTERVAL):
            with nogil:
                for i in range(start, min(start + SIGNAL_INTERVAL, points.shape[0])):
                    query.x, query.y = points[i, 0], points[i, 1]
                    if i == 0 or self.walk(&query, &site, SHORT_WALK) != ARRIVED:
                        site = self.walk_all_the_way(&query, self.start_for(&query))
                    nearest[i] = site
            PyErr_CheckSignals()
        for i, point in exact_points.items():
            query.exact = <PyObject*>point
            if 0 <= i < points.shape[0]:
                nearest[i] = self.walk_all_the_way(&query, nearest[i])
        return result

    cdef inline int walk(self, const Query* query, int* site, int steps) except -1 nogil:
        return walk_past_hubs(&self.hubs, &self.shop, &self.graph, query, site, steps)

    cdef int walk_all_the_way(self, const Query* query, int site) except -1 nogil:
        if self.walk(query, &site, self.graph.size) != ARRIVED:
            return contradiction(&self.shop.oracle, "side_of_bisector leads in a circle")
        return site

    def visible(self):
        return self.sites_in(VISIBLE)

    def hidden(self):
        return self.sites_in(HIDDEN)

    cdef object sites_in(self, char state):
        self.settle()
        states = np.frombuffer(self.states[:self.count] if self.count else b"", dtype=np.int8)
        return np.flatnonzero(states == state).astype(np.int32)

    def is_visible(self, int site):
        self.settle()
        return self.is_live(site) and self.states[site] == VISIBLE

    def hiders(self, int site):
        self.settle()
        cdef int link = self.hiding.first_by_dependant[site] if self.is_live(site) else NOTHING
        result = []
        while link != NOTHING:
            result.append(self.hiding.links[link].hider)
            link = self.hiding.links[link].sibling
        return result

    def faces(self):
        self.settle()
        return export_faces(&self.graph)

    def edges(self):
        self.settle()
        return export_edges(&self.shop.oracle, &self.graph)

    def view(self):
        self.settle()
        return GraphView(self)

    def counts(self):
        """For each predicate, how often it was asked, and how often the filter did not answer."""
        cdef Oracle* oracle = &self.shop.oracle
        return {name: (oracle.calls[i], oracle.exact_calls[i]) for i, name in enumerate(PREDICATES)}

    def indexed_centres(self):
        return self.index.count


@cython.final
cdef class GraphView:
    """The protocol's Graph."""

    cdef Engine engine

    def __cinit__(self, Engine engine not None):
        self.engine = engine

    cdef list fan(self, int site):
        cdef Graph* graph = &self.engine.graph
        if site != INFINITE and not (self.engine.is_live(site) and self.engine.states[site] == VISIBLE):
            return []
        return edges_round(graph, site) if graph.size > 1 else []

    def edges_of(self, int site):
        cdef Graph* graph = &self.engine.graph
        rows = []
        for edge in self.fan(site):
            rows.append((site, head(graph, edge), apex(graph, edge), apex(graph, twin(graph, edge))))
        return np.array(rows, dtype=np.int32).reshape(-1, 4)

    def neighbors(self, int site):
        cdef Graph* graph = &self.engine.graph
        sites = []
        for edge in self.fan(site) if site != INFINITE else ():
            if head(graph, edge) != INFINITE and not is_degenerate(&self.engine.shop.oracle, graph, edge):
                sites.append(head(graph, edge))
        return sites
