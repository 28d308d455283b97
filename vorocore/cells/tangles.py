"""The last resort for cells whose chords cross: cut them there, and deal out the faces anew.

The cells' outlines add up to the region's boundary, and every step here keeps that so. A face goes to the
cell that winds round it most. The work starts with the faulty cells and spreads only as far as it must.
"""

import math
from collections import Counter, defaultdict
from functools import cmp_to_key

import numpy as np

from vorocore.cells._compiled import Index, components, turn_of
from vorocore.cells.assembly import Assembly
from vorocore.cells.conics import NO_CELL, Chords, Indices, Mask, Points, as_rows, ranges, split
from vorocore.cells.noding import detours, distinct, snapped
from vorocore.engine._ordering import spatial_order
from vorocore.errors import VorocoreError

_LOCAL_ATTEMPTS = 14
_ROUNDS = 8

_Windings = dict[int, int]  # by cell, without zeros


def untangle(chords: Chords, assembly: Assembly) -> None:
    """Leave no cell of the assembly faulty. It was built from these chords."""
    chords = chords.take(np.flatnonzero((chords.start != chords.end) & (chords.cells.max(axis=1) >= 0)))
    # Rounding can tangle the region's boundary too, so what lies beyond it counts as a last cell.
    chords.cells[chords.cells == NO_CELL] = len(assembly.faulty)
    group = np.zeros(len(assembly.faulty) + 1, dtype=np.bool_)
    for attempt in range(_LOCAL_ATTEMPTS):
        faulty = np.append(assembly.faulty, False)
        group |= faulty
        if attempt:
            group[:-1] |= (_with_neighbours(chords, faulty) | _crossers(chords, faulty))[:-1]
        for _ in range(2**attempt // 16):
            group = _with_neighbours(chords, np.append(group[:-1], False))
        chords = _dealt_anew(chords, group, 0, assembly)
        if not assembly.faulty.any():
            return
    # All cells on one even grid, where snap rounding cannot fail.
    grid = 2 * math.ulp(np.abs(as_rows(chords.start)).max())
    chords = Chords(snapped(chords.start, grid), snapped(chords.end, grid), chords.cells)
    _dealt_anew(chords, np.ones_like(group), grid, assembly)
    if assembly.faulty.any():
        raise VorocoreError(f"cell {assembly.faulty.argmax()} could not be drawn; please report this input")


def _along(chords: Chords, group: Mask) -> Mask:
    """Which chords coincide with one of the group's. After dealing, each side of a segment has its own."""
    middles = chords.start + chords.end  # a stranger with the same middle does no harm
    own = np.append(group, False)[chords.cells]
    known = np.append(np.unique(middles[own[:, 0] | own[:, 1]]), np.inf)
    result: Mask = known[np.searchsorted(known, middles)] == middles
    return result


def _with_neighbours(chords: Chords, group: Mask) -> Mask:
    result = np.append(group, False)
    result[chords.cells[_along(chords, group)]] = True
    return result[:-1]


def _crossers(chords: Chords, group: Mask) -> Mask:
    """The cells whose chords cross those of the group."""
    own = chords.only(group)
    order = spatial_order(as_rows(own.start + own.end), False)
    result = np.zeros(len(group) + 1, dtype=np.bool_)
    result[chords.cells[Index(own.start[order], own.end[order]).crossings(chords.start, chords.end)[0]]] = (
        True
    )
    return result[:-1]


def _dealt_anew(chords: Chords, group: Mask, grid: float, assembly: Assembly) -> Chords:
    """Untangle a group of cells, rebuild those that this changes, and return all chords."""
    is_own = _along(chords, group)
    own, others = chords.take(np.flatnonzero(is_own)), chords.take(np.flatnonzero(~is_own))
    changed = np.append(group, False)
    changed[own.cells] = True
    own, is_planar = _noded(own, grid)
    if is_planar and len((inner := own.only(group)).start):
        own = own.only(~group).joined(_Arrangement(inner, len(group) - 1 if group[-1] else NO_CELL).dealt())
    chords = others.joined(own)
    assembly.rebuild(chords.only(np.append(changed[:-2], False)), changed[:-2])
    return chords


def _noded(chords: Chords, grid: float) -> tuple[Chords, bool]:
    for _ in range(_ROUNDS):
        chords = chords.take(np.flatnonzero(chords.start != chords.end))
        if len(chords.start) == 0:
            return chords, True
        start, end, which, direction = distinct(chords.start, chords.end)
        segment, points = detours(start, end, grid)
        if len(segment) == 0:
            return chords, True
        source, start, end, _ = split(start, end, segment, points)
        counts = np.bincount(source)
        pieces = ranges((np.cumsum(counts) - counts)[which], counts[which])
        cells = np.where(direction[:, None] > 0, chords.cells, chords.cells[:, ::-1])
        chords = Chords(start[pieces], end[pieces], cells.repeat(counts[which], axis=0))
    return chords, False


class _Arrangement:
    """Chords that meet only at their ends. Side 2i is segment i's left, and side 2i + 1 its right."""

    def __init__(self, chords: Chords, beyond: int) -> None:
        self.beyond = beyond  # the cell round the region, if it takes part
        self.start, self.end, which, direction = distinct(chords.start, chords.end)
        # What each cell's winding gains from the right of a segment to its left.
        self.steps: list[Counter[int]] = [Counter() for _ in self.start]
        for segment, sign, (left, right) in zip(
            which.tolist(), direction.tolist(), chords.cells.tolist(), strict=True
        ):
            self.steps[segment][left] += sign
            self.steps[segment][right] -= sign
        for step in self.steps:
            del step[NO_CELL]
        self.tails: Points = np.stack([self.start, self.end], axis=1).reshape(-1)
        self.fans = self._fans()
        # Between two sides that leave a point in turn lies one face: left of the first, right of the second.
        pairs = [(fan[i - 1], fan[i] ^ 1) for fan in self.fans.values() for i in range(len(fan))]
        self.face: Indices = components(len(self.tails), np.array(pairs))

    def _fans(self) -> dict[complex, list[int]]:
        """The sides that leave each point, anticlockwise from just after straight down."""
        tails = self.tails.tolist()

        def compare(first: int, second: int) -> int:
            # Even sides lead right or straight up, and odd ones left or straight down.
            return (first & 1) - (second & 1) or -turn_of(tails[first], tails[first ^ 1], tails[second ^ 1])

        fans = defaultdict(list)
        for side in np.argsort(self.tails, kind="stable").tolist():
            fans[tails[side]].append(side)
        for fan in fans.values():
            fan.sort(key=cmp_to_key(compare))
        return fans

    def _windings(self) -> dict[int, _Windings]:
        """Those of each face, spreading from the outside of each connected part."""
        face, sides_of = self.face.tolist(), defaultdict(list)
        for side, its_face in enumerate(face):
            sides_of[its_face].append(side)
        index = Index(self.start, self.end)
        result: dict[int, _Windings] = {}
        for corner, fan in self.fans.items():  # ascending, so a part is first met at its least point
            if face[fan[-1]] in result:
                continue
            outside: _Windings = {} if self.beyond == NO_CELL else {self.beyond: 1}
            for segment, rise in index.leftwards(corner):
                outside = _added(outside, self.steps[segment], -rise)
            result[face[fan[-1]]], stack = outside, [face[fan[-1]]]
            while stack:
                known = stack.pop()
                for side in sides_of[known]:
                    if face[side ^ 1] not in result:
                        result[face[side ^ 1]] = _added(
                            result[known], self.steps[side >> 1], 1 if side & 1 else -1
                        )
                        stack.append(face[side ^ 1])
        return result

    def _claim(self, windings: _Windings) -> tuple[int, int, int]:
        """A face's cell, that cell's winding, and the winding of what is beyond the region."""
        total, cells = sum(windings.values()), [cell for cell in sorted(windings) if cell != self.beyond]
        if not cells:
            return NO_CELL, 0, total
        outside = int(windings.get(self.beyond, 0) > 0)
        return max(cells, key=windings.__getitem__), total - outside, outside

    def dealt(self) -> Chords:
        """Outlines with the same sum, in which at most one cell winds round each face."""
        claims = {face: self._claim(windings) for face, windings in self._windings().items()}
        cell, times, outside = np.array([claims[face] for face in self.face.tolist()]).T
        heads = np.stack([self.end, self.start], axis=1).reshape(-1)
        is_inner = ((cell[::2] == cell[1::2]) & (times[::2] == times[1::2])).repeat(2)
        rim = Chords.one_sided(
            self.start, self.end, np.full_like(cell, self.beyond), outside[::2] - outside[1::2]
        )
        return Chords.one_sided(self.tails, heads, cell, times * ~is_inner).joined(rim)


def _added(windings: _Windings, step: Counter[int], sign: int) -> _Windings:
    total = {cell: windings.get(cell, 0) + sign * step[cell] for cell in (*windings, *step)}
    return {cell: winding for cell, winding in total.items() if winding}
