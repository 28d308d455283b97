"""Voronoi diagrams of circles, for vorocore."""

from collections.abc import Callable

from vorocore.plugins import hookimpl
from vorocore.protocol import Kind

__all__: list[str] = []


@hookimpl
def vorocore_site_types() -> list[type[Kind]]:
    from vorocore_circles._rings._kind import Rings
    from vorocore_circles._site_type import Circles

    return [Circles, Rings]


@hookimpl
def vorocore_benchmarks() -> list[object]:
    from vorocore_circles._benchmarks import benchmarks

    return list(benchmarks())


@hookimpl
def vorocore_file_formats() -> list[object]:
    from vorocore_circles._files import file_formats

    return list(file_formats())


@hookimpl
def vorocore_commands() -> list[Callable[..., None]]:
    from vorocore_circles.growth._command import grow

    return [grow]
