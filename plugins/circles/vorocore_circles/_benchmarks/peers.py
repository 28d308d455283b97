"""CGAL, which solves the same problem, and the libraries for points that people use in its place."""

from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vorocore.bench import Peer, Trial
from vorocore.protocol import Floats


def _cgal(mode: str, trial: Trial) -> ArrayLike | None:
    source = Path(__file__).with_name("cgal_circles.cpp")
    pairs = trial.run_cpp(source, mode, rows=trial.sites, libraries=("gmp", "mpfr"))
    return None if mode == "remove" else pairs


def _shapely(trial: Trial) -> ArrayLike:
    import shapely

    trial.version = f"shapely {shapely.__version__} (GEOS {shapely.geos_version_string})"
    centres = shapely.multipoints(trial.sites[:, :2])
    with trial.timed():
        _cells = shapely.voronoi_polygons(centres)
    return _shapely_neighbors(trial.sites)


def _shapely_neighbors(sites: Floats) -> ArrayLike:
    """Cells that have a side in common, in a frame so large that it cuts off hardly any."""
    import shapely

    by_size = np.argsort(-sites[:, 2], kind="stable")  # of concentric circles, the largest gets the cell
    xy, first = np.unique(sites[by_size, :2], axis=0, return_index=True)
    reach = 1000 * np.ptp(xy, axis=0).max()
    frame = shapely.box(*(xy.min(axis=0) - reach), *(xy.max(axis=0) + reach))
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=frame, ordered=True)
    )
    corners, cell = shapely.get_coordinates(cells, return_index=True)
    corner = np.unique(corners[:, 0] + 1j * corners[:, 1], return_inverse=True)[1].astype(np.int64)
    is_side = (cell[:-1] == cell[1:]) & (corner[:-1] != corner[1:])
    side = (np.minimum(corner[:-1], corner[1:]) << 32 | np.maximum(corner[:-1], corner[1:]))[is_side]
    order = np.argsort(side)
    owner = by_size[first][cell[:-1][is_side]][order]
    return np.column_stack([owner[:-1], owner[1:]]).compress(np.diff(side[order]) == 0, axis=0)


def _kd_tree(trial: Trial) -> ArrayLike:
    import scipy
    from scipy.spatial import KDTree

    trial.version = f"SciPy {scipy.__version__}"
    tree, points = KDTree(trial.sites[:, :2]), trial.points
    with trial.timed():
        nearest: ArrayLike = tree.query(points)[1]
    return nearest


CGAL_SORTED = Peer("CGAL, sorted", "circles", partial(_cgal, "sorted"))
CGAL_HIERARCHY = Peer("CGAL, hierarchy", "circles", partial(_cgal, "hierarchy"))
CGAL_REMOVAL = Peer("CGAL, removal", "circles", partial(_cgal, "remove"), operation="remove")
SHAPELY = Peer("shapely, centres", "circles", _shapely, operation="build_and_cells")
KD_TREE = Peer("SciPy KDTree, centres", "circles", _kd_tree, operation="nearest")

PEERS = [CGAL_SORTED, CGAL_HIERARCHY, CGAL_REMOVAL, SHAPELY, KD_TREE]
