"""Which cells the sites that were set aside cut into, kept up to date through every change."""

from collections.abc import Iterable, KeysView

from vorocore_ellipses._crossing.outline import Outline
from vorocore_ellipses._kernel import Kernel


class Cuts:
    """A cell differs from the graph's only if it borders on such a site, or has lost everything to them."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._cuts: dict[int, set[int]] = {}
        self._cutters: dict[int, set[int]] = {}

    def sites(self) -> KeysView[int]:
        """Those set aside, and those that they cut."""
        return self._cutters.keys()

    def disturbed_by(self, site: int) -> set[int]:
        """The sites set aside whose cuts depend on whether this exposed one is there."""
        if not self._cuts:
            return set()
        outline = Outline(self._kernel, site)
        near = outline.neighbors().union(outline.overlapping, self._enclosed(outline))
        for other in outline.overlapping:  # which it may help to hide, or look like
            near.update(self._cutters.get(other, ()))
            near.update(further for further, _ in self._kernel.overlapping(other))
        return near & self._cuts.keys()

    def forget(self, changed: set[int], disturbed: Iterable[int]) -> set[int]:
        """Drop the cuts that hold a changed site or are made by a disturbed one. Returns who made them."""
        cutters = {cutter for site in changed for cutter in self._cutters.get(site, ())}.union(disturbed)
        for cutter in cutters:
            for site in self._cuts.pop(cutter):
                self._cutters[site].remove(cutter)
                if not self._cutters[site]:
                    del self._cutters[site]
        return cutters

    def renew(self, sites: Iterable[int]) -> None:
        outlines: dict[int, Outline] = {}

        def outline(site: int) -> Outline:
            if site not in outlines:
                outlines[site] = Outline(self._kernel, site)
            return outlines[site]

        for site in sites:
            own = outline(site)
            cut = own.neighbors() | {site}
            # A small cell can slip between the site's samples, but sees the site from its own side.
            for other in self._enclosed(own).union(own.overlapping) - cut:
                neighbors = outline(other).neighbors()
                if site in neighbors or (not neighbors and other in own.overlapping):
                    cut.add(other)
            cut.update([twin for other in cut for twin in self._kernel.lookalikes(other)[1]])
            self._cuts[site] = cut
            for other in cut:
                self._cutters.setdefault(other, set()).add(site)

    def _enclosed(self, outline: Outline) -> set[int]:
        return {site for other in outline.neighbors() for site in self._kernel.enclosed(outline.site, other)}
