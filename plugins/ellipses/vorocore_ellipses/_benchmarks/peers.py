"""What people do without a diagram of ellipses: replace each by points, or by a polygon."""

from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vorocore.bench import Peer, Trial
from vorocore.protocol import Floats


def outline_points(sites: Floats, count: int) -> Floats:
    """(n, count, 2) points at equal steps of each ellipse's parameter."""
    x, y, a, b, angle = sites.T[:, :, None]
    steps = np.linspace(0, 2 * np.pi, count, endpoint=False)
    points = x + 1j * y + np.exp(1j * angle) * (a * np.cos(steps) + 1j * b * np.sin(steps))
    return np.stack([points.real, points.imag], axis=2)


def _delaunay(count: int, trial: Trial) -> ArrayLike:
    import scipy
    from scipy.spatial import Delaunay

    trial.version = f"SciPy {scipy.__version__}"
    points = outline_points(trial.sites, count).reshape(-1, 2)
    with trial.timed():
        triangulation = Delaunay(points)
    owners = triangulation.simplices // count
    pairs: ArrayLike = owners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    return pairs


def _segment_graph(count: int, trial: Trial) -> ArrayLike:
    source, corners = Path(__file__).with_name("cgal_polygons.cpp"), outline_points(trial.sites, count)
    return trial.run_cpp(source, str(count), rows=corners, libraries=("gmp", "mpfr"))


@cache
def sampled_points(count: int) -> Peer:
    return Peer(f"SciPy Delaunay, {count:,} points", "ellipses", partial(_delaunay, count))


def polygons(count: int) -> Peer:
    """Only for ellipses that are apart."""
    return Peer(f"CGAL segments, {count}-gons", "ellipses", partial(_segment_graph, count))
