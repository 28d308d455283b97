"""A compiled filter against the exact predicates, call by call."""

from typing import Any

import numpy as np

from vorocore._model import Recipe
from vorocore.diagram import Diagram
from vorocore.errors import PluginError
from vorocore.protocol import INFINITE, Kind, SiteType
from vorocore.testing._audit import Audit
from vorocore.testing._case import failure, named


def audit_filter(kind: str | type[Kind], sites: Any, **options: Any) -> dict[str, int]:
    """Build, query and take apart a diagram, and check every answer of the kind's filter on the way.

    Returns how many were checked for each predicate, or raises `ConformanceError` for a wrong one.
    """
    base = Recipe.of(kind, {}, True).site_class
    if not issubclass(base, SiteType):
        return {}
    audits: list[tuple[SiteType, Audit]] = []

    def audited_filter(site_type: SiteType) -> object | None:
        if (capsule := base.filter(site_type)) is None:
            return None
        audits.append((site_type, Audit(site_type, capsule)))
        return audits[-1][1].capsule()

    try:
        _exercise(Diagram(type(base.__name__, (base,), {"filter": audited_filter}), sites, **options))
    except PluginError:
        if not any(audit.contradictions for _, audit in audits):  # which would be the better clue
            raise
    checked: dict[str, int] = {}
    for site_type, audit in audits:
        for predicate, asked, more, answer, exact in audit.contradictions:
            rows = [(site, _plain(site_type, site)) for site in sorted(set(asked) - {INFINITE})]
            question = " ".join([named(*asked), *map(str, more)])
            raise failure(predicate, f"the filter says {answer} for {question}, and the method {exact}", rows)
        for predicate, count in audit.checked.items():
            checked[predicate] = checked.get(predicate, 0) + count
    return checked


def _exercise(diagram: Diagram) -> None:
    # A rounded vertex is as nearly a tie as a query can be.
    points = diagram.vertices()[:, :2]
    diagram.nearest(points[(np.abs(points) <= 1e150).all(axis=1)])
    for site in np.random.default_rng(0).permutation(len(diagram))[::2].tolist():
        diagram.remove(site)
    diagram.neighbor_pairs()


def _plain(site_type: SiteType, site: int) -> Any:
    sites = site_type.sites
    return sites.exact(site) if sites.rounded[site] else sites.values[site].tolist()
