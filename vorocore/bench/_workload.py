"""Families of inputs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vorocore.protocol import Floats


@dataclass(frozen=True, eq=False)
class Workload:
    """A family of inputs for one kind. `make(n, rng)` gives about n rows."""

    name: str
    kind: str
    make: Callable[[int, np.random.Generator], ArrayLike]
    _: KW_ONLY
    size: int = 1000
    """The usual number of sites. Growth is measured from here to ten times as many."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for `Diagram`."""
    worst_case: bool = False
    """Marks an input that is meant to provoke quadratic time. It is measured only for its growth."""

    def sites(self, n: int | None = None, seed: int = 0) -> Floats:
        """The same rows for the same n and seed."""
        rows = self.make(self.size if n is None else n, np.random.default_rng(seed))
        return np.ascontiguousarray(rows, dtype=np.float64)


def lattice(n: int) -> Floats:
    """(n, 2) the first n points of the smallest square integer grid that has so many."""
    side = math.ceil(math.sqrt(n))
    return np.stack(np.divmod(np.arange(n), side), axis=1).astype(np.float64)
