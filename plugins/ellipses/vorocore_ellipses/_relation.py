"""How two ellipses can lie to each other."""

from enum import IntEnum

CROSSING = (
    "these ellipses cross in four points, or cross and touch from inside, so they have no exact diagram; "
    "without the option strict, they get one that is approximate near them"
)


class Relation(IntEnum):
    """Of the first ellipse to the second. The compiled code has the same numbers."""

    PROPER = 0
    """They are apart, touch from outside, or cross twice, and have two simple outer tangents."""
    CONTAINS = 1
    INSIDE = 2
    EQUAL = 3
    CROSSES = 4
    """They cross four times, or are at the limit of that: they cross, and touch from inside."""
