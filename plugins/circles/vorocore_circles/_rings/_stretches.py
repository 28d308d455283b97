"""Joining the cells: which two pieces show one edge, and which pieces start at one vertex."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Ids
from vorocore_circles._rings._engine import classes
from vorocore_circles._rings._exact import ELLIPSE, NOTHING


class Stretches:
    """All pieces, with the two at a seam as one. Each side's are consecutive and anticlockwise.

    A piece starts at the root (`first`, `second`), unless it is a closed edge. `partner` is a piece of
    the other side that starts in the same point, or the piece itself. `quarter` tells where the start
    is on the conic: bit 0 marks the second half turn from its axis, and bit 1 an angle below the
    axis's. `next_quarter` tells the same of an elliptic piece's end.
    """

    def __init__(self, rows: Ids) -> None:
        self.rows = rows
        self.site, self.side, self.label, self.first, self.second = rows.T[:5]
        self.following, self.partner, self.quarter, self.next_quarter = rows.T[5:]
        self.other = self.label >> 2
        self.is_elliptic = (self.label & ELLIPSE == 1) & (self.label != NOTHING)
        self.is_closed = self.first == self.second
        self.edges = np.flatnonzero(self.site < self.other)
        """For each edge, its piece in the lower site's cell."""

    def pairs(self, pieces: NDArray[np.intp]) -> Ids:
        return np.column_stack([self.site[pieces], self.other[pieces]])

    @cached_property
    def laps(self) -> NDArray[np.bool_]:
        """Whether an elliptic piece reaches its axis. From there, starts rank by bit 1 and then by row."""
        own, following = self.quarter >> 1, self.next_quarter >> 1
        return np.asarray((following < own) | (following == own) & (self.following <= np.arange(len(own))))

    @cached_property
    def twins(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The edges' pieces in the lower cells and, in step with those, in the higher ones.

        Two rings see the pieces of an ellipse in the same order, and those of a hyperbola in reverse.
        """
        lower, higher = self.edges, np.flatnonzero((self.site > self.other) & (self.label != NOTHING))
        higher = np.concatenate([higher[self.is_elliptic[higher]], higher[~self.is_elliptic[higher]][::-1]])
        return self._along_conics(lower, False), self._along_conics(higher, True)

    def _along_conics(self, pieces: NDArray[np.intp], are_higher: bool) -> NDArray[np.intp]:
        site, other = self.site[pieces].astype(np.int64), self.other[pieces].astype(np.int64)
        elliptic, side, is_late = self.is_elliptic[pieces], self.side[pieces], self.quarter[pieces] >> 1
        if are_higher:
            site, other, side, is_late = other, site, side ^ elliptic, is_late ^ ~elliptic
        keys = site << 32 | other << 3 | 4 * elliptic | 2 * side | is_late
        return pieces[np.argsort(keys, kind="stable")]

    @cached_property
    def vertex(self) -> NDArray[np.intp]:
        """For each piece, the lowest that starts in the same point. Points at infinity count too."""
        lower, higher = self.twins
        elliptic, after = self.is_elliptic[lower], self.following[higher]
        paired = np.flatnonzero(self.partner != np.arange(len(self.rows)))
        these = np.concatenate([lower, self.following[lower], paired])
        those = [np.where(elliptic, higher, after), np.where(elliptic, after, higher), self.partner[paired]]
        return classes(len(self.rows), np.column_stack([these, np.concatenate(those)]))
