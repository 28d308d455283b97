"""Voronoi diagrams of segments and polygons under L1, L-infinity and k-gon distances, for vorocore."""

from vorocore.plugins import hookimpl
from vorocore.protocol import SiteType
from vorocore_kgon._shapes import medial_axis, to_segments
from vorocore_kgon._splitting import Segments, split_segments

__all__ = ["Segments", "medial_axis", "split_segments", "to_segments"]


@hookimpl
def vorocore_site_types() -> list[type[SiteType]]:
    from vorocore_kgon._site_type import KGon

    return [KGon]


@hookimpl
def vorocore_file_formats() -> list[object]:
    from vorocore_kgon._files import file_formats

    return list(file_formats())


@hookimpl
def vorocore_benchmarks() -> list[object]:
    from vorocore_kgon._benchmarks import benchmarks

    return benchmarks()
