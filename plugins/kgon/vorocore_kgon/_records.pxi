# What the filter knows of the k-gon, of a site and of a piece. _metric.py and _pieces.py define the terms.

cdef enum:
    NO_SLOT = -1
    NOWHERE = -1

cdef enum:  # the parts of a piece's constant: plain, its coefficient of η, and that of an ε
    PLAIN
    SHRUNK
    RANKED

cdef enum:
    SIDE_OF_BISECTOR
    HIDES
    IN_CIRCLE
    EDGE_CONFLICT_TYPE
    IS_DEGENERATE
    PREDICATE_COUNT

cdef struct Gradient:  # (x, y) + δ (dx, dy)
    double x
    double y
    double dx
    double dy

cdef struct Slot:  # a row of Tables.gradients
    Gradient u
    double stretch[2]

cdef struct Bearing:  # all that depends on a site's direction alone
    double ux  # the gradient of its right side
    double uy
    double stretch[2]
    short side  # the slot of its right side; NO_SLOT for a point
    short back  # that of its left side
    unsigned char face  # one that the stretch lies on
    unsigned char is_aligned  # a point, or along a line of symmetry: then its slots give its gradients

cdef struct Site:
    double x[2]
    double y[2]
    Bearing bearing
    double fuzz  # if the coordinates are rounded, their size; otherwise 0
    double reach  # see `is_on_lattice`; negative unless the site is aligned and not rounded
    Integer* exact  # if they are rounded: x1, y1, x2, y2 and their common denominator
    # Equal numbers get one tag. A coordinate's is 0 if a double holds it; a slope's is 0 if unknown.
    int x_tag[2]
    int y_tag[2]
    int slope_tag
    int cleared_with  # the last site found not to cross this one
    short unit  # its doubles are multiples of 2^unit
    unsigned char is_unusable  # its numbers are too long, so Python must answer

cdef struct Piece:
    Gradient u
    double x  # its endpoint
    double y
    const double* stretch  # x and y, towards end 1
    const Site* site
    int slot
    int end

cdef struct Context:
    Site* sites
    int k
    int slots
    int degree
    const Slot* gradients
    const long long* normals
    const long long* corners
    const long long* height
    const long long* cosines
    const double* basis
    double scale
    Integer* workspace
    int known_minors  # a bit for each that the workspace holds
    Bearing compass[3][3]  # those of the axes and the diagonals, by the signs of the differences
    # Once a sign is in doubt, the algorithms run on with a guess, and their answer is thrown away.
    bint is_unsure
    bint used_integers
    long long by_integers[PREDICATE_COUNT]
    long long by_python[PREDICATE_COUNT]


cdef inline int wrapped(const Context* context, int slot) noexcept nogil:
    """For a slot that is less than a turn out of range."""
    slot += context.slots if slot < 0 else 0
    return slot - context.slots if slot >= context.slots else slot


cdef inline bint has_side(const Site* site, int slot) noexcept nogil:
    return (slot == site.bearing.side) | (slot == site.bearing.back)


cdef inline int end_of(const Site* site, int slot) noexcept nogil:
    """The endpoint that a piece counts from."""
    return (slot >= site.bearing.side) ^ (slot >= site.bearing.back) ^ (site.bearing.side > site.bearing.back)


cdef inline void set_piece(const Context* context, Piece* piece, const Site* site, int slot) noexcept nogil:
    cdef int side = site.bearing.side
    piece.site, piece.slot, piece.end = site, slot, end_of(site, slot)
    piece.x, piece.y = site.x[piece.end], site.y[piece.end]
    piece.stretch = site.bearing.stretch
    piece.u = context.gradients[slot].u
    if slot & 3 == 0:
        piece.u.x = site.bearing.ux if slot == side else -site.bearing.ux
        piece.u.y = site.bearing.uy if slot == side else -site.bearing.uy


cdef inline void set_beside(
    const Context* context, Piece* result, const Piece* piece, int step
) noexcept nogil:
    cdef int slot = wrapped(context, piece.slot + step)
    cdef bint exists = (slot & 1) | has_side(piece.site, slot)
    set_piece(context, result, piece.site, slot if exists else wrapped(context, slot + step))


cdef inline bint same_x(const Site* a, int i, const Site* b, int j) noexcept nogil:
    return (a.x[i] == b.x[j]) & (a.x_tag[i] == b.x_tag[j])


cdef inline bint same_y(const Site* a, int i, const Site* b, int j) noexcept nogil:
    return (a.y[i] == b.y[j]) & (a.y_tag[i] == b.y_tag[j])


cdef inline bint same_end(const Site* a, int i, const Site* b, int j) noexcept nogil:
    return same_x(a, i, b, j) and same_y(a, i, b, j)


cdef inline int sign_of(double value) noexcept nogil:
    return (value > 0) - (value < 0)


cdef inline int sign_beyond(double value, double error) noexcept nogil:
    return (value > error) - (value < -error)


cdef inline int doubt(Context* context) noexcept nogil:
    context.is_unsure = True
    return -1
