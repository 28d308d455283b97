"""Voronoi diagrams of circles, for vorocore."""

from vorocore.plugins import hookimpl
from vorocore.protocol import SiteType

__all__: list[str] = []


@hookimpl
def vorocore_site_types() -> list[type[SiteType]]:
    from vorocore_circles._site_type import Circles

    return [Circles]
