"""Snap rounding: bending segments through points that doubles hold until none crosses another.

Each end and each crossing has a pixel, the points that round to it, and a segment is led through every
pixel that it meets. On an even grid one round is enough. Doubles are uneven, so there it can take several.
"""

from fractions import Fraction
from math import floor, inf, nextafter

import numpy as np

from vorocore.cells._compiled import Index, turns, working_points
from vorocore.cells.conics import Indices, Points, as_points, as_rows
from vorocore.engine._ordering import spatial_order

_HALF = Fraction(1, 2)


def distinct(start: Points, end: Points) -> tuple[Points, Points, Indices, Indices]:
    """The different segments, from their lesser ends; which each is, and 1 or -1 for its direction."""
    points, ends = np.unique(np.stack([start, end]), return_inverse=True)
    first, second = ends.reshape(2, -1)
    keys = np.minimum(first, second) * len(points) + np.maximum(first, second)
    keys, which = np.unique(keys, return_inverse=True)
    return points[keys // len(points)], points[keys % len(points)], which, np.sign(second - first)


def snapped(points: Points, grid: float) -> Points:
    """The nearest multiples of a power of two; halves go up."""
    steps = as_rows(points) / grid
    whole = np.floor(steps)
    return as_points((whole + (steps - whole >= 0.5)) * grid)


def detours(start: Points, end: Points, grid: float) -> tuple[Indices, Points]:
    """One round: the points through which segments are to be led. There are none once all is well.

    The ends are multiples of `grid`. A grid of zero stands for the doubles.
    """
    order = spatial_order(as_rows((start + end) / 2), False)
    start, end = start[order], end[order]
    index = Index(start, end)
    first, second = index.crossings(start, end)[:2]
    a, b, c, d = start[first], end[first], start[second], end[second]
    proper = (first < second) & (turns(a, b, c) * turns(a, b, d) < 0) & (turns(c, d, a) * turns(c, d, b) < 0)
    corners = np.unique(np.concatenate([start, end]))
    if not proper.any():
        point, segment = index.passing(corners, np.zeros_like(corners)).T
        return order[segment], corners[point]

    crossings = [_crossing(ends, grid) for ends in np.stack([a, b, c, d], axis=1)[proper].tolist()]
    rounded = working_points(np.array(crossings), 1)
    assert rounded is not None
    hot = np.union1d(corners, rounded)
    reaches = np.maximum(np.spacing(np.abs(as_rows(hot))), max(grid, 1e-135)).view(np.complex128).reshape(-1)
    point, segment = index.passing(hot, reaches).T
    rows = zip(start[segment].tolist(), end[segment].tolist(), hot[point].tolist(), strict=True)
    met = np.array([_meets(*row, grid) for row in rows], dtype=np.bool_)
    return order[segment[met]], hot[point[met]]


def _crossing(ends: list[complex], grid: float) -> list[float]:
    ax, ay, bx, by, cx, cy, dx, dy = (Fraction(part) for p in ends for part in (p.real, p.imag))
    share = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx)) / ((bx - ax) * (dy - cy) - (by - ay) * (dx - cx))
    return [_rounded(value, grid) for value in (ax + share * (bx - ax), ay + share * (by - ay))]


def _rounded(value: Fraction, grid: float) -> float:
    if grid:
        return floor(value / Fraction(grid) + _HALF) * grid
    nearest = float(value)
    return nextafter(nearest, inf) if value >= _pixel(nearest, 0)[1] else nearest


def _pixel(middle: float, grid: float) -> tuple[Fraction, Fraction]:
    """The numbers that round to this one: from the first, up to but without the second."""
    if middle == 0 and not grid:
        return Fraction(-3.5e-136), Fraction(3.5e-136)  # as NEGLIGIBLE in _plane.pxi
    below, above = (
        (middle - grid, middle + grid) if grid else (nextafter(middle, -inf), nextafter(middle, inf))
    )
    return (Fraction(below) + Fraction(middle)) / 2, (Fraction(middle) + Fraction(above)) / 2


def _meets(start: complex, end: complex, centre: complex, grid: float) -> bool:
    """Whether a segment meets a pixel. A second member of 1 or -1 marks a limit as just after or before."""
    entry, exit_ = (Fraction(0), 0), (Fraction(1), 0)
    for a, b, middle in (start.real, end.real, centre.real), (start.imag, end.imag, centre.imag):
        low, high = (limit - Fraction(a) for limit in _pixel(middle, grid))
        step = Fraction(b) - Fraction(a)
        if step > 0:
            entry, exit_ = max(entry, (low / step, 0)), min(exit_, (high / step, -1))
        elif step < 0:
            entry, exit_ = max(entry, (high / step, 1)), min(exit_, (low / step, 0))
        elif not low <= 0 < high:
            return False
    return entry <= exit_
