"""How two segments lie to each other."""

from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats

Place: TypeAlias = tuple[Fraction, Fraction]
Ends: TypeAlias = tuple[Place, Place]


def area(p: Place, q: Place, r: Place) -> Fraction:
    """Twice that of a triangle; positive if it is anticlockwise."""
    return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])


def float_turns(p: Floats, q: Floats, r: Floats, rounded: NDArray[np.bool_]) -> Floats:
    """The signs of `area` for rows of points, or NaN where doubles cannot tell."""
    (ax, ay), (bx, by) = (q - p).T, (r - p).T
    value, size = ax * by - ay * bx, np.abs([ax, ay, bx, by]).max(axis=0)
    # With u = 2^-53, a difference is off by at most u size, plus 2u reach if its operands were
    # rounded: call that e. Each product is then off by 2e size + e² + u size², and the subtraction
    # keeps the sign. In all that is under 7u (size + 2 reach)(size + 2u reach), without underflow.
    reach = np.abs([p, q, r]).max(axis=(0, 2)) * rounded
    error = 1e-15 * (size + 2 * reach) * (size + 1e-15 * reach) + 1e-300 * (1 + size)
    is_zero = ~rounded & ((((ax == 0) | (by == 0)) & ((ay == 0) | (bx == 0))) | (q == r).all(axis=1))
    return np.where(is_zero, 0.0, np.where(np.abs(value) > error, np.sign(value), np.nan))


def is_inside(point: Place, segment: Ends) -> bool:
    """Whether the point lies on the segment, and is neither of its ends."""
    return min(segment) < point < max(segment) and not area(*segment, point)


def do_cross(first: Ends, second: Ends) -> bool:
    """Whether each passes through the other's interior, from one side to the other."""
    return all(area(*a, b[0]) * area(*a, b[1]) < 0 for a, b in ((first, second), (second, first)))


def do_overlap(first: Ends, second: Ends) -> bool:
    """Whether they share a part of positive length, and are not equal."""
    if max(min(first), min(second)) >= min(max(first), max(second)) or sorted(first) == sorted(second):
        return False
    return not area(*first, second[0]) and not area(*first, second[1])


def shared_end(first: Ends, second: Ends) -> int | None:
    """Which of the four ends, if any, lies on the other segment."""
    for index, end in enumerate((*first, *second)):
        other = second if index < 2 else first
        if end in other or is_inside(end, other):
            return index
    return None
