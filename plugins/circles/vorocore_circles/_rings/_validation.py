"""Checking a whole diagram of rings in rational arithmetic alone.

The checks are local. If each side goes once round its ring without a jump, and the two cells of every
edge agree on it, then the cells cover the plane, and only once if they hang together. The distance to a
cell's own ring is then continuous, has slope 1, and is zero on every ring, so no other ring is nearer.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from vorocore.protocol import Sites
from vorocore_circles._rings._engine import Engine, classes
from vorocore_circles._rings._exact import (
    ELLIPSE,
    NOTHING,
    Direction,
    Exact,
    Place,
    double_surd_sign,
    surd_sign,
)
from vorocore_circles._rings._stretches import Stretches

Fault = tuple[str, tuple[int, ...]]


def faults(sites: Sites, engine: Engine, present: list[int], hidden: list[int]) -> Iterator[Fault]:
    """Each check relies on those before it, so stop at a fault."""
    exact, visible = Exact(sites.exact), [site for site in present if engine.is_visible(site)]
    for site in {*present} ^ {*visible} ^ {*hidden}:
        yield "site {} is not either visible or hidden", (site,)
    for site in visible:
        for side in 0, 1:
            yield from _side_faults(exact, engine, site, side)
    pieces = Stretches(engine.stretches())
    yield from _edge_faults(exact, pieces)
    links = pieces.pairs(pieces.edges).astype(np.intp)
    groups = classes(len(sites.values), links)[visible]
    for index in np.flatnonzero(groups != groups[:1]):
        yield "no chain of neighbours leads from {} to {}", (visible[0], visible[index])
    yield from _hiding_faults(exact, engine, hidden)


def _side_faults(exact: Exact, engine: Engine, a: int, side: int) -> Iterator[Fault]:
    pieces = engine.pieces(a, side)
    labels = [label for label, _, _ in pieces]
    starts = [exact.direction(a, first, second) for _, first, second in pieces[1:]]
    if labels[0] != labels[-1] or any(u.d < 0 for u in starts):
        yield "the outline of {} is not closed", (a,)
    if any(u.order(v) >= 0 for u, v in pairwise(starts)):
        yield "the edges of {} are out of order", (a,)
    for (before, label), u in zip(pairwise(labels), starts, strict=True):
        x, y, c = exact.line(a, before, label)
        if surd_sign(*u.along(x, y, c)) or (side and NOTHING in (before, label)):
            yield "two edges of {} do not meet", (a,)
    spans = (
        zip(labels[1:], starts, starts[1:] + starts[:1], strict=True) if starts else [(labels[0], None, None)]
    )
    for label, start, end in spans:
        if label != NOTHING and not (
            engine.is_visible(label >> 2) and _bounds(exact, a, side, label, start, end)
        ):
            yield "an edge between {} and {} is not on their bisector", (a, label >> 2)


def _bounds(
    exact: Exact, a: int, side: int, label: int, start: Direction | None, end: Direction | None
) -> bool:
    """Whether the label's conic exists from start to end, and keeps to this side of the ring."""
    p, x, y, w = exact.row(a, label)
    sign, r = -1 if label & ELLIPSE else 1, exact.ring(a)[2]
    # 1 / (2t) must not be negative, and must be on the right side of 1 / (2r).
    flip = -sign if side else sign
    lines = (sign * x, sign * y, sign * w), (-2 * r * x * flip, -2 * r * y * flip, (p - 2 * r * w) * flip)
    return bool(sign * p > 0) and all(_is_never_negative(*line, start, end) for line in lines)


def _is_never_negative(x: int, y: int, c: int, start: Direction | None, end: Direction | None) -> bool:
    norm = x * x + y * y
    if c >= 0 and c * c >= norm:
        return True
    if start is None or end is None or min(surd_sign(*u.along(x, y, c)) for u in (start, end)) < 0:
        return False
    trough = Direction((0, -x / norm), (0, -y / norm), norm)
    return (start.order(trough) < 0) + (trough.order(end) < 0) + (end.order(start) <= 0) < 2


def _edge_faults(exact: Exact, pieces: Stretches) -> Iterator[Fault]:
    rows = pieces.rows.tolist()
    lower, higher = (half.tolist() for half in pieces.twins)
    if len(lower) != len(higher):
        yield "an edge is known to only one of its cells", ()
    for one, two in zip(lower, higher, strict=True):
        (a, side, label), b, kind = rows[one][:3], rows[one][2] >> 2, rows[one][2] & ELLIPSE
        own, other = (one, pieces.following[one]), (two, pieces.following[two])
        ends = zip(own, other if kind else other[::-1], strict=True)
        if rows[two][:3] != [b, side ^ kind, 4 * a + kind] or not all(
            _coincide(exact, a, label, rows[i][3:5], rows[j][3:5]) for i, j in ends
        ):
            yield "the two sides of an edge between {} and {} do not match", (a, b)


def _coincide(exact: Exact, a: int, label: int, root: list[int], twin_root: list[int]) -> bool:
    """Whether two directions, one from each focus of the label's conic, point to one point of it."""
    if root[0] == root[1] or twin_root[0] == twin_root[1]:
        return root == twin_root
    u, v = exact.direction(a, *root), exact.direction(label >> 2, *twin_root)
    p, x, y, w = exact.row(a, label)
    # The point is t u from a, and so ±(t + w) v from the other centre. Divided by t, with
    # 1 / t = 2 h / p:   p u − 2 h (x, y) = ±(p + 2 h w) v.
    h0, h1, d = u.along(x, y, w)
    sign = -1 if label & ELLIPSE else 1
    k0, k1 = sign * (p + 2 * h0 * w), sign * 2 * h1 * w

    def differs(own: Place, offset: int, twin: Place) -> int:
        plain = p * own[0] - 2 * h0 * offset - k0 * twin[0], p * own[1] - 2 * h1 * offset - k1 * twin[0]
        return double_surd_sign(plain, (-k0 * twin[1], -k1 * twin[1]), d, v.d)

    return not differs(u.x, x, v.x) and not differs(u.y, y, v.y)


def _hiding_faults(exact: Exact, engine: Engine, hidden: list[int]) -> Iterator[Fault]:
    for site in hidden:
        # Only finitely many points of a hidden circle are on other rings than the one that it repeats.
        for m in range(2, 1_000_000):
            point, found = exact.point_on(site, m * m - 1, 2 * m, m * m + 1), np.empty(1, dtype=np.int32)
            engine.nearest(np.array([point], dtype=np.float64), np.arange(1), {0: point}, found)
            hider = int(found[0])
            if exact.are_equal(site, hider) or not exact.ring(site)[2] or not exact.is_on(hider, point):
                break
        is_covered = not exact.ring(site)[2] and exact.is_on(hider, point)
        if not (hider < site if exact.are_equal(site, hider) else is_covered):
            yield "site {} is hidden, but it neither repeats an earlier one nor is a point on a ring", (site,)
