from fractions import Fraction

import numpy as np
import pytest
import shapely

from vorocore import Diagram, InputError
from vorocore_ellipses._exact.ellipse import rotation


def outline(x, y, a, b, angle):
    turns = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    points = complex(x, y) + np.exp(1j * angle) * (a * np.cos(turns) + 1j * b * np.sin(turns))
    return shapely.LinearRing(np.column_stack([points.real, points.imag]))


@pytest.mark.parametrize("seed", range(6))
def test_the_one_crossing_in_a_bundle_of_needles_is_found(seed):
    rng = np.random.default_rng(seed)
    angle, count = rng.uniform(0, np.pi), 60
    centres = 1e6 + 1j * np.exp(1j * angle) * np.arange(count)
    angles = angle + np.pi * rng.integers(2, size=count) + rng.uniform(-1e-4, 1e-4, count)
    needles = np.column_stack([centres.real, centres.imag, np.tile([300, 0.2], (count, 1)), angles])
    crossed = int(rng.integers(count))
    centre = centres[crossed] + rng.uniform(-250, 250) * np.exp(1j * angle)
    peg = centre.real, centre.imag, 0.5, 0.1, angle + 1.5
    assert len(outline(*peg).intersection(outline(*needles[crossed])).geoms) == 4
    with pytest.raises(InputError) as in_bulk:
        Diagram("ellipses", [*needles, peg], strict=True)
    with pytest.raises(InputError) as alone:
        Diagram("ellipses", needles, strict=True).insert(peg)
    assert in_bulk.value.rows == alone.value.rows == (crossed, count)


@pytest.mark.parametrize("shift", [0, Fraction(10**18, 3)])
@pytest.mark.parametrize("scale", [1, Fraction(1, 2**1070), 2**400])
def test_a_point_on_the_edge_of_a_strip_is_found(scale, shift):
    rng = np.random.default_rng(0)
    angles = 2 + np.pi * rng.integers(2, size=20) + rng.uniform(-1e-9, 1e-9, 20)
    needles, points = [], []
    for i, angle in enumerate(angles.tolist()):
        cos, sin = (Fraction(int(part.p), int(part.q)) for part in rotation(angle))
        x, y, b = scale * (shift + i), scale * (shift + i), scale * Fraction(1, 3 if shift else 4)
        needles.append((x, y, scale * 10**6, b, angle))
        points.append((x - b * sin, y + b * cos, 0, 0, 0))
    diagram = Diagram("ellipses", needles)
    kernel = diagram._model.site_type.kernel
    for point in points:
        diagram.insert(point)
    assert diagram.hidden().tolist() == list(range(20, 40))
    assert all(kernel.overlapping(site) for site in range(20, 40))
