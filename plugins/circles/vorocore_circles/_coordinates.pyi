from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore.protocol import Floats, Ids, Window

def find_vertices(
    sites: Floats,
    rounded: NDArray[np.uint8],
    triples: Ids,
    origin: tuple[float, float],
    residuals: Floats | None = None,
) -> Floats: ...
def trace_edges(
    sites: Floats,
    rounded: NDArray[np.uint8],
    edges: Ids,
    starts: Floats,
    ends: Floats,
    window: Window,
    precise_arcs: Callable[[int], Iterable[Sequence[float]]],
    residuals: Floats | None = None,
) -> list[NDArray[Any]]: ...
