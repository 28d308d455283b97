"""Joining edges that were found apart, so that each cell closes in the very same doubles."""

from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Arcs, Ids, Window


def stitch(arcs: Arcs, sides: Ids, is_cut: NDArray[np.bool_], window: Window) -> None:
    """Round each cut cell, tie every edge that arrives to the nearest one that leaves.

    No tolerance is involved, so the cells close whatever rounding has made of short edges. Where ends are
    tied, the one that comes first in `arcs` stays in place.
    """
    first = np.flatnonzero(np.diff(arcs.edge, prepend=-1))
    last = np.flatnonzero(np.diff(arcs.edge, append=-1))
    ends = np.stack([arcs.start[first], arcs.end[last]], axis=1).reshape(-1, 2)
    points, leaders, places = np.unique(ends[:, 0] + 1j * ends[:, 1], return_index=True, return_inverse=True)
    inside = np.abs(ends - window.centre).max(axis=1) <= window.half_side
    left, right = sides[arcs.edge[first]].T
    arriving: dict[int, list[int]] = defaultdict(list)
    leaving: dict[int, list[int]] = defaultdict(list)
    for loose, cells in (arriving, [right, left]), (leaving, [left, right]):
        cell = np.column_stack(cells).reshape(-1)
        chosen = inside & is_cut[cell]
        for site, place in zip(cell[chosen].tolist(), places[chosen].tolist(), strict=True):
            loose[site].append(place)

    parents: dict[int, int] = {}

    def root(place: int) -> int:
        while place in parents:
            place = parents[place]
        return place

    for site, heads in arriving.items():
        for pair in _nearest_pairs(points, heads, leaving[site]):
            stays, moves = sorted(map(root, pair), key=leaders.__getitem__)
            if stays != moves:
                parents[moves] = stays
    points[list(parents)] = points[[root(place) for place in parents]]
    ends = np.column_stack([points.real, points.imag])[places]
    arcs.start[first], arcs.end[last] = ends[::2], ends[1::2]


def _nearest_pairs(
    points: NDArray[np.complex128], heads: list[int], tails: list[int]
) -> list[tuple[int, int]]:
    arriving, leaving = Counter(heads), Counter(tails)  # the graph's own edges meet already
    heads, tails = list((arriving - leaving).elements()), list((leaving - arriving).elements())
    gaps = np.abs(points[heads][:, None] - points[tails])
    pairs, free_heads, free_tails = [], set(range(len(heads))), set(range(len(tails)))
    for index in np.argsort(gaps, axis=None).tolist():
        head, tail = divmod(index, len(tails))
        if head in free_heads and tail in free_tails:
            pairs.append((heads[head], tails[tail]))
            free_heads.remove(head)
            free_tails.remove(tail)
            if not free_heads or not free_tails:
                break
    return pairs
