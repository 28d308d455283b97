"""Which sites a region needs, proved from the reach of cells. Periodic boxes and tiles share this.

More sites only make a cell smaller. So a site's cell among some of the sites holds its true cell, and
a diagram is right in a region as soon as it has every site whose cell, in any such smaller diagram,
reaches that region. Nothing here measures a distance, so it holds for every kind.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore._model import Model
from vorocore._numbers import Rows
from vorocore.errors import UnsupportedError
from vorocore.protocol import Floats, Ids, SiteType, Window

Mask: TypeAlias = NDArray[np.bool_]

NOWHERE = np.array([np.inf, np.inf, -np.inf, -np.inf])
"""The box that meets nothing."""
OUTWARDS = np.array([-1.0, -1.0, 1.0, 1.0])

# A box that is too large only costs time. So on top of the tolerance that the protocol grants arcs, each
# gets this share of the largest coordinate: 2**16 times what rounding moves a point by.
_ROUNDING = 2.0**-36
_SHARE_OF_EDGE = 0.02
_PATCHES = 64  # along each side of the frame


class Reach(NamedTuple):
    """Where each cell can lie, by slot."""

    boxes: Floats
    """(n, 4) each holds a cell's part within the frame."""
    beyond: Mask
    """Whether the cell can have a part outside the frame."""


def reach(model: Model, frame: Floats, tolerance: float) -> Reach:
    """The reach of all cells. `frame` is a box, and `tolerance` about the length that may be wasted."""
    count = model.table.count
    boxes, beyond = np.tile(NOWHERE[:, None], count), np.zeros(count, dtype=np.bool_)
    visible = np.frombuffer(model.present, dtype=np.bool_).copy()
    if not visible.any():
        return Reach(boxes.T, beyond)
    visible[model.construction.hidden()] = False
    slack = _ROUNDING * np.abs(frame).max()

    def include(sites: Ids, parts: Floats) -> None:
        """`parts` has a box in each column, and `sites` a row of those whose cells it touches."""
        inside = within(parts.T, frame - slack * OUTWARDS)
        beyond[sites[~inside]] = True
        near = inside | meets(parts.T, frame + slack * OUTWARDS)
        for column in sites.T:
            for side, widest in enumerate([np.minimum, np.minimum, np.maximum, np.maximum]):
                widest.at(boxes[side], column[near], parts[side][near])

    # Within the frame, a cell's outline consists of its edges and of stretches of the frame's sides,
    # which end at an edge or at a corner.
    sides = model.borders().sides
    edge, parts = _arc_boxes(model, frame, slack, tolerance)
    include(sides[edge], parts)
    beyond[sides[np.bincount(edge, minlength=len(sides)) == 0]] = True
    corners = frame[[0, 1, 2, 1, 2, 3, 0, 3]].reshape(4, 2)
    include(model.nearest(Rows(corners, {}))[:, None], np.tile(corners.T, (2, 1)))

    # Cells, or parts of them, without width have no borders, and still belong to the graph.
    kind, thin = model.site_type, visible & ~beyond & (boxes[0] > boxes[2])
    if isinstance(kind, SiteType) and (thin.any() or type(kind).borders is not SiteType.borders):
        triangles, hull = dual(model) or (np.empty((0, 3), dtype=np.int32), sides[:0, 0])
        include(triangles, np.tile(kind.vertices(triangles, (0.0, 0.0))[:, :2].T, (2, 1)))
        beyond[hull] = True
    if len(slots := np.flatnonzero(thin).astype(np.int32)):
        include(slots[:, None], kind.bounds(slots).T)
    return Reach(common(boxes.T + slack * OUTWARDS, frame), beyond)


def _arc_boxes(
    model: Model, frame: Floats, slack: float, tolerance: float
) -> tuple[NDArray[np.intp], Floats]:
    """The edge of each arc, and (4, k) boxes that hold the true edges."""
    x, y = ((frame[:2] + frame[2:]) / 2).tolist()
    half_side = float(0.55 * (frame[2:] - frame[:2]).max() + 4 * (slack + tolerance))
    arcs = model.borders().arcs(Window((0.0, 0.0), (x, y), half_side, tolerance, _SHARE_OF_EDGE))
    # An arc lies in its control triangle, and is no longer than twice the width plus twice the height of
    # that. The true edge lies within both tolerances of the arc.
    control = (arcs.start + arcs.end) / 2 + arcs.bulge
    low = np.minimum(np.minimum(arcs.start, arcs.end), control).T
    high = np.maximum(np.maximum(arcs.start, arcs.end), control).T
    lengths = np.bincount(arcs.edge, 2 * (high[0] - low[0] + high[1] - low[1]))
    margins = np.minimum(tolerance, 2 * _SHARE_OF_EDGE * lengths)[arcs.edge]
    return arcs.edge, np.array([low[0] - margins, low[1] - margins, high[0] + margins, high[1] + margins])


def dual(model: Model) -> tuple[Ids, Ids] | None:
    """The triangles and the hull, if the construction keeps them."""
    try:
        return model.construction.triangles(), model.construction.hull()
    except UnsupportedError:
        return None


def meets(boxes: Floats, box: Floats) -> Mask:
    result: Mask = (boxes[..., 2] >= box[..., 0]) & (boxes[..., 3] >= box[..., 1])
    result &= (boxes[..., 0] <= box[..., 2]) & (boxes[..., 1] <= box[..., 3]) & ~is_empty(boxes)
    return result


def within(boxes: Floats, box: Floats) -> Mask:
    """Which lie in the interior. NOWHERE does."""
    result: Mask = (boxes[..., 0] > box[0]) & (boxes[..., 1] > box[1])
    result &= (boxes[..., 2] < box[2]) & (boxes[..., 3] < box[3])
    return result


def is_empty(boxes: Floats) -> Mask:
    result: Mask = (boxes[..., 0] > boxes[..., 2]) | (boxes[..., 1] > boxes[..., 3])
    return result


def common(boxes: Floats, others: Floats) -> Floats:
    """The intersections."""
    result = np.hstack([np.maximum(boxes, others)[:, :2], np.minimum(boxes, others)[:, 2:]])
    result[is_empty(result)] = NOWHERE
    return result


def around(boxes: Floats) -> Floats:
    """The smallest box that holds them all."""
    low, high = boxes[:, :2].min(axis=0, initial=np.inf), boxes[:, 2:].max(axis=0, initial=-np.inf)
    return np.array([*low, *high])


def meeting(boxes: Floats, regions: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """All pairs of a box and a region that meet, as two arrays of indices."""
    import shapely

    def shapes(rows: Floats) -> NDArray[np.object_]:
        # GEOS takes no infinity, and NaN makes a missing shape.
        finite = np.where(is_empty(rows)[:, None], np.nan, rows.clip(-1e300, 1e300))
        return np.asarray(shapely.box(*finite.T))

    box, region = shapely.STRtree(shapes(regions)).query(shapes(boxes))
    return box, region


def near_any(boxes: Floats, regions: Floats, frame: Floats) -> NDArray[np.intp]:
    """The boxes that meet a region, and some more.

    Regions are merged by the patch of the frame that has their middle, or else all pairs might meet.
    """
    regions = regions[~is_empty(regions)]
    low, high = frame[:2], frame[2:]
    middles = (regions[:, :2].clip(low, high) + regions[:, 2:].clip(low, high)) / 2
    column, row = np.round((middles - low) / (high - low) * _PATCHES).T
    patches, patch = np.unique(column * (_PATCHES + 1) + row, return_inverse=True)
    merged = np.tile(NOWHERE, (len(patches), 1))
    np.minimum.at(merged[:, :2], patch, regions[:, :2])
    np.maximum.at(merged[:, 2:], patch, regions[:, 2:])
    return np.unique(meeting(boxes, merged)[0])
