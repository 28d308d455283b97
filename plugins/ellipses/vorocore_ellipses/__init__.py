"""Voronoi diagrams of ellipses, for vorocore."""

from vorocore.plugins import hookimpl
from vorocore.protocol import SiteType

__all__: list[str] = []


@hookimpl
def vorocore_site_types() -> list[type[SiteType]]:
    from vorocore_ellipses._site_type import Ellipses

    return [Ellipses]


@hookimpl
def vorocore_benchmarks() -> list[object]:
    from vorocore_ellipses._benchmarks import benchmarks

    return benchmarks()


@hookimpl
def vorocore_file_formats() -> list[object]:
    from vorocore_ellipses._files import file_formats

    return list(file_formats())
