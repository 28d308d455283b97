"""One small set of sites under test, and how a failure on it is reported."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vorocore._model import Model, Recipe
from vorocore.diagram import Diagram
from vorocore.errors import VorocoreError
from vorocore.protocol import INFINITE, Floats, Kind


class ConformanceError(VorocoreError, AssertionError):
    """A site type breaks the protocol. `blamed` names the methods that may be at fault."""

    def __init__(self, message: str, blamed: tuple[str, ...]) -> None:
        super().__init__(message, blamed)
        self.blamed = blamed

    def __str__(self) -> str:
        return str(self.args[0])


def failure(blamed: str, symptom: str, sites: Iterable[tuple[int, Any]]) -> ConformanceError:
    """`blamed` has one or more names, with blanks between them."""
    listing = "".join(f"\n    site {site}: {tuple(row)}" for site, row in sites)
    return ConformanceError(f"{' or '.join(blamed.split())}: {symptom}{listing}", tuple(blamed.split()))


def named(*sites: int) -> str:
    return "(" + ", ".join("INFINITE" if site == INFINITE else str(site) for site in sites) + ")"


class Case:
    def __init__(self, kind: str | type[Kind], options: Mapping[str, Any], rows: Sequence[Any]) -> None:
        recipe = Recipe.of(kind, dict(options), True)
        self.kind, self.options, self.rows = recipe.site_class, options, list(rows)
        self.ids = range(len(self.rows))
        self.site_type = Model.of_sites_alone(recipe, self.rows).site_type

    def fail(self, blamed: str, symptom: str) -> ConformanceError:
        return failure(blamed, symptom, enumerate(self.rows))

    def diagram(self, sites: Iterable[int] | None = None, *, filter: bool = True) -> Diagram:
        rows = self.rows if sites is None else [self.rows[site] for site in sites]
        return Diagram(self.kind, rows, filter=filter, **self.options)

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        """A square well round the sites."""
        bounds = self.site_type.bounds(np.array(self.ids, dtype=np.int32))
        low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
        (x, y), reach = (low + high) / 2, float((high - low).max()) or 1.0
        return x - reach, y - reach, x + reach, y + reach

    @property
    def size(self) -> float:
        return self.box[2] - self.box[0]

    @cached_property
    def probes(self) -> Floats:
        """Points all over the box, and the sites' centres."""
        xs, ys = (np.linspace(self.box[axis], self.box[axis + 2], 5) for axis in (0, 1))
        grid = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        scattered = np.random.default_rng(0).uniform(self.box[:2], self.box[2:], (12, 2))
        return np.vstack([grid, scattered, self.site_type.centres(self.site_type.sites.values)])

    def distances(self, points: Floats) -> Floats:
        """A row for each point, and a column for each site."""
        sites = np.tile(np.array(self.ids, dtype=np.int32), len(points))
        flat = self.site_type.distances(sites, np.repeat(points, len(self.rows), axis=0))
        return flat.reshape(len(points), len(self.rows))

    def margin(self, distances: Floats) -> float:
        """Distances are doubles, so only a difference above this is held against an exact answer."""
        return 1e-7 * float(np.abs(distances).max(initial=0) + self.size)
