"""What any diagram's cells must satisfy, and the true areas of circles' cells in high precision."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise

import gmpy2
import numpy as np
import shapely
from gmpy2 import mpfr, mpq


def region_of(clip):
    return clip if isinstance(clip, shapely.Geometry) else shapely.box(*clip)


def rings_of(geometry):
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(geometry))]


def rounding_of(region):
    return np.spacing(np.abs(region.bounds).max())


def assert_tiling(cells, clip):
    """Valid cells whose sides cancel in pairs, bit for bit, except along the clip's boundary."""
    region = region_of(clip)
    unit = 2.0 ** np.frexp(np.abs(region.bounds).max())[1]
    with np.errstate(all="ignore"):
        assert shapely.is_valid(cells).all(), shapely.is_valid_reason(cells)
    assert set(shapely.get_type_id(cells).tolist()) <= {3, 6}
    sides = Counter(side for ring in rings_of(cells) for side in pairwise(map(tuple, (ring / unit).tolist())))
    assert max(sides.values(), default=1) == 1
    unpaired = np.array([side for side in sides if side[::-1] not in sides]).reshape(-1, 2, 2)
    region = shapely.transform(region, lambda rows: rows / unit)
    slack = 8 * rounding_of(region)
    points = shapely.points(np.concatenate([unpaired[:, 0], unpaired.mean(axis=1)]))
    assert (shapely.distance(points, region.boundary) <= slack).all()
    area = shapely.area(shapely.transform(cells, lambda rows: rows / unit)).sum()
    assert abs(area - region.area) <= slack * (region.length + len(sides) ** 0.5)


def true_areas(circles, clip, bits=300):
    """By integrating round each centre, over the triangles that it forms with the clip's sides."""
    circles = [tuple(mpq(Fraction(value)) for value in circle) for circle in circles]
    rings = rings_of(shapely.orient_polygons(region_of(clip)))
    with gmpy2.context(precision=bits):
        return np.array([float(_true_area(circles, index, rings)) for index in range(len(circles))])


def _true_area(circles, index, rings):
    # In direction u an edge is 1 / (u · (x, y) + w) from the centre, and so is a line, with w = 0.
    x0, y0, r0 = circles[index]
    curves = set()
    for other, (x, y, r) in enumerate(circles):
        power = (x - x0) ** 2 + (y - y0) ** 2 - (r - r0) ** 2
        if power > 0:
            curves.add((2 * (x - x0) / power, 2 * (y - y0) / power, 2 * (r - r0) / power))
        elif (r, -other) > (r0, -index):
            return 0
    corners = [turn for pair in combinations(curves, 2) for turn in _meetings(*pair)]
    total = 0
    for ring in rings:
        for (ax, ay), (bx, by) in pairwise((mpq(x) - x0, mpq(y) - y0) for x, y in ring.tolist()):
            if (cross := ax * by - ay * bx) == 0:
                continue
            line = (by - ay) / cross, (ax - bx) / cross, 0
            first = gmpy2.atan2(mpfr(ay), mpfr(ax)) if cross > 0 else gmpy2.atan2(mpfr(by), mpfr(bx))
            span = gmpy2.atan2(mpfr(abs(cross)), mpfr(ax * bx + ay * by))
            turns = corners + [turn for curve in curves for turn in _meetings(curve, line)]
            stops = sorted(stop for turn in turns if (stop := (turn - first) % (2 * gmpy2.const_pi())) < span)
            for low, high in pairwise(first + stop for stop in [0, *stops, span]):
                sin, cos = gmpy2.sin_cos(low + (high - low) * 0.4817)
                nearest = max([line, *curves], key=lambda curve: curve[0] * cos + curve[1] * sin + curve[2])
                total += gmpy2.sign(cross) * (_swept(nearest, high) - _swept(nearest, low))
    return total


def _meetings(first, second):
    x, y, w = (mpfr(a - b) for a, b in zip(first, second, strict=True))
    if gmpy2.hypot(x, y) <= abs(w):
        return []
    middle, half = gmpy2.atan2(y, x), gmpy2.acos(-w / gmpy2.hypot(x, y))
    return [middle - half, middle + half]


def _swept(curve, turn):
    """An antiderivative of half the squared distance."""
    x, y, w = curve
    sin, cos = gmpy2.sin_cos(turn)
    along, across, square = x * cos + y * sin, x * sin - y * cos, x * x + y * y - w * w
    root = gmpy2.sqrt(square)
    logarithm = gmpy2.log(abs((x * x + y * y + w * along + root * across) / (along + w))) if w else 0
    return (across / (along + w) - w * logarithm / root) / (2 * square)
