"""The rings without a cell: repeated ones, and points that lie on a circle."""

import bisect
from collections.abc import Hashable, Iterator

from vorocore.protocol import Sites


class Hidden:
    """Kept by value, so that any number of equal sites come back one at a time, the lowest first."""

    def __init__(self, sites: Sites) -> None:
        self._sites = sites
        self._equal: dict[Hashable, list[int]] = {}
        self._points_on: dict[Hashable, set[Hashable]] = {}

    def _value(self, site: int) -> Hashable:
        sites = self._sites
        return sites.exact(site) if sites.rounded[site] else tuple(sites.values[site].tolist())

    def __iter__(self) -> Iterator[int]:
        return (site for group in self._equal.values() for site in group)

    def add(self, site: int, hider: int) -> None:
        value, above = self._value(site), self._value(hider)
        bisect.insort(self._equal.setdefault(value, []), site)
        if value != above:
            self._points_on.setdefault(above, set()).add(value)

    def discard(self, site: int) -> None:
        value = self._value(site)
        group = self._equal[value]
        del group[bisect.bisect_left(group, site)]
        if not group:
            del self._equal[value]

    def release(self, removed: int) -> list[int]:
        """Take out the sites that may get a cell, now that a visible one is gone."""
        value = self._value(removed)
        values = [value] if value in self._equal else self._points_on.pop(value, ())
        released = sorted(self._equal[other][0] for other in values if other in self._equal)
        for site in released:
            self.discard(site)
        return released
