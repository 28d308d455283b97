"""Cutting segments where they cross or partly overlap."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vorocore import Diagram, InputError
from vorocore.protocol import Floats, as_rows
from vorocore_kgon._incidence import Ends, Place, area, do_cross, do_overlap, float_turns, is_inside

_PAIRS_AT_ONCE = 250_000
_PAIRS_PER_ROW = 100  # testing so many takes about as long as inserting one site


class Segments(NamedTuple):
    """Sites for a diagram of kind "kgon", and the `labels=` that merge their cells."""

    rows: NDArray[Any]
    """(n, 4) x1, y1, x2, y2: doubles, or Fractions if doubles do not hold them all."""
    labels: NDArray[np.int64]


def split_segments(rows: Any, labels: ArrayLike | None = None) -> Segments:
    """Cut segments exactly where they cross or partly overlap.

    The pieces keep the order, the direction and the label of their row. A row's label is by default
    its number.
    """
    values, exact = as_rows(rows, ("x1", "y1", "x2", "y2"))
    tags = np.arange(len(values)) if labels is None else np.asarray(labels)
    if tags.shape != (len(values),) or (tags.size and tags.dtype.kind not in "iu"):
        raise InputError(f"labels must be {len(values)} integers, one for each row")
    rounded = np.zeros(len(values), dtype=np.bool_)
    rounded[list(exact)] = True

    def ends(row: int) -> Ends:
        x1, y1, x2, y2 = exact[row] if row in exact else map(Fraction, values[row].tolist())
        return (x1, y1), (x2, y2)

    cuts: dict[int, set[Place]] = defaultdict(set, {row: set() for row in exact})
    for i, j in _suspects(values, rounded, ends):
        first, second = ends(i), ends(j)
        for point in _meetings(first, second):
            for row, segment in (i, first), (j, second):
                if point not in segment:
                    cuts[row].add(point)

    counts = np.ones(len(values), dtype=np.intp)
    pieces = []
    for row in sorted(cuts):
        start, end = ends(row)
        chain = [start, *sorted(cuts[row], reverse=end < start), end]
        pieces += [(*chain[i], *chain[i + 1]) for i in range(len(chain) - 1)]
        counts[row] = len(chain) - 1
    source = np.repeat(np.arange(len(values)), counts)
    fits = all(float(value) == value for piece in pieces for value in piece)
    result = values[source].astype(np.float64 if fits else object)
    if pieces:
        result[np.isin(source, list(cuts))] = pieces
    return Segments(result, tags[source].astype(np.int64))


def _meetings(first: Ends, second: Ends) -> list[Place]:
    if do_overlap(first, second):
        return [end for a, b in ((first, second), (second, first)) for end in a if is_inside(end, b)]
    if not do_cross(first, second):
        return []
    (x1, y1), (x2, y2) = first
    near, far = area(*second, first[0]), area(*second, first[1])
    share = near / (near - far)
    return [(x1 + share * (x2 - x1), y1 + share * (y2 - y1))]


def _suspects(values: Floats, rounded: NDArray[np.bool_], ends: Callable[[int], Ends]) -> Iterator[list[int]]:
    """Pairs of rows, among them all that cross or partly overlap."""
    import shapely

    # Rounding keeps order, so boxes that truly meet still do.
    boxes = np.asarray(shapely.box(*values.T))
    tree = shapely.STRtree(boxes)
    waiting, is_done = np.arange(len(values)), np.zeros(len(values), dtype=np.bool_)
    step, budget = 16, float(_PAIRS_PER_ROW * len(values) + _PAIRS_AT_ONCE)
    while len(waiting):
        batch, waiting = waiting[:step], waiting[step:]
        place, j = tree.query(boxes[batch])
        step, budget = max(1, min(2 * step, 4096, step * _PAIRS_AT_ONCE // len(j))), budget - len(j)
        is_new = ~is_done[j]
        is_done[batch] = True
        is_new &= ~is_done[j] | (batch[place] < j)
        i, j = batch[place[is_new]], j[is_new]
        doubtful = ~_are_harmless(values[i], values[j], rounded[i] | rounded[j])
        yield from np.column_stack([i, j])[doubtful].tolist()
        if budget < 0:  # boxes tell little about long diagonals or stars
            waiting, budget = _refused(waiting, ends), np.inf


def _refused(rows: NDArray[np.intp], ends: Callable[[int], Ends]) -> NDArray[np.intp]:
    """At least one of every two of these rows that cross or partly overlap."""
    diagram, refused = Diagram("kgon", k=4), []
    for row in np.random.default_rng(0).permutation(rows).tolist():
        start, end = ends(row)
        try:
            diagram.insert((*start, *end))
        except InputError:
            refused.append(row)
    return np.array(refused, dtype=np.intp)


def _are_harmless(first: Floats, second: Floats, rounded: NDArray[np.bool_]) -> NDArray[np.bool_]:
    # Complex numbers sort by x and then y, which is the order along any line.
    a, b = (np.sort(rows.view(np.complex128), axis=1) for rows in (first, second))
    in_a_row = (a[:, 1] <= b[:, 0]) | (b[:, 1] <= a[:, 0])
    harmless: NDArray[np.bool_] = ~rounded & (in_a_row | (a == b).all(axis=1))
    for line, other in (first, second), (second, first):
        p, q = (float_turns(line[:, :2], line[:, 2:], other[:, i : i + 2], rounded) for i in (0, 2))
        harmless |= np.abs(p + q) >= 1  # on one side of the line, with at most one end on it
    return harmless
