import numpy as np
from numpy.typing import ArrayLike, NDArray

from vorocore.protocol import Floats, Ids

def components(count: int, pairs: ArrayLike) -> NDArray[np.intp]: ...
def link_rings(
    start: NDArray[np.complex128], end: NDArray[np.complex128], cells: Ids, count: int
) -> tuple[Floats, NDArray[np.int64], NDArray[np.int64]]: ...
