"""Nearly degenerate sets of segments, for checking the filter against the exact predicates."""

from fractions import Fraction

import numpy as np

from vorocore_kgon._incidence import do_cross, do_overlap


def without_crossings(rows):
    kept = {}
    for index, row in enumerate(rows):
        x1, y1, x2, y2 = map(Fraction, row)
        ends = (x1, y1), (x2, y2)
        if not any(do_cross(ends, other) or do_overlap(ends, other) for other in kept.values()):
            kept[index] = ends
    return [list(rows[index]) for index in kept]


def on_a_grid(rng, count):
    """Points, chains, stars, T-junctions and duplicates."""
    start = rng.integers(0, rng.integers(2, 3 + count // 3), (count, 2))
    step = rng.integers(-2, 3, (count, 2))
    if rng.random() < 0.5:  # rectilinear and diagonal
        step = np.sign(step) * rng.integers(0, 4, (count, 1))
    return np.hstack([start, start + step]).astype(float)


def along_the_kgon(rng, count, k):
    """Rounded lines of symmetry: sides that all but match a face, and corners that all but line up."""
    turns = np.pi / k * rng.integers(0, 2 * k, (2, count))
    start = rng.integers(0, 4, count) * np.exp(1j * turns[0])
    end = start + rng.integers(0, 3, count) * np.exp(1j * turns[1])
    return np.column_stack([start.real, start.imag, end.real, end.imag])


def outline(rng, count):
    """A regular polygon, or a chain that is straight but for rounding, with some of its corners as points."""
    steps = np.arange(count + 1)
    corners = np.exp(2j * np.pi * (steps % count) / count) if rng.random() < 0.5 else steps * (0.1 + 0.3j)
    ends = np.column_stack([corners[:-1], corners[1:]])
    return np.vstack([ends, ends[::5, [0, 0]]]).view(float)


def disturbed(rng, rows):
    way = rng.integers(9)
    if way == 0:
        return rows + np.spacing(rows + 4) * rng.integers(-1, 2, rows.shape) * (rng.random(rows.shape) < 0.3)
    if way == 1:  # at the limit of what doubles decide on a lattice
        return np.round(rows * 2.0 ** rng.integers(20, 52)) + (rng.random(rows.shape) < 0.1)
    if way == 2:
        return rows * 0.1 + np.tile(rng.choice([0, 0.7, 5.4e6], 2), 2)
    if way == 3:
        return rows * rng.choice([5e-324, 2.0**-1000, 1e-160, 1e-20, 2.0**400, 1e147])
    if way == 4:  # within a few powers of ten of the error bounds
        return rows + 10 ** rng.uniform(-14, -8) * np.sin(
            rows * 1e3 + np.roll(rows, 2, axis=1) * rng.integers(2)
        )
    if way == 5:
        shift, tiny = Fraction(int(rng.choice([0, 10**7]))), Fraction(int(rng.integers(2)), 10**25)
        return [[Fraction(v) / 3 + shift + tiny * (rng.random() < 0.1) for v in row] for row in rows.tolist()]
    if way == 6:
        return rows * np.tile([1, 2.0 ** rng.integers(-60, 60)], 2)
    return rows


def cases(rng):
    while True:
        k, count = int(rng.choice([4, 4, 4, 4, 4, 6, 8, 8, 10, 12, 16])), int(rng.integers(20, 50))
        count = count if k == 4 else count // 2 + 4
        family = rng.integers(5)
        if family < 3:
            rows = on_a_grid(rng, count)
        else:
            rows = along_the_kgon(rng, count, k) if family == 3 else outline(rng, count)
        rows = disturbed(rng, rows)
        options = {"k": k, "orientation": str(rng.choice(["vertex", "edge"]))}
        yield "kgon", without_crossings(rows if isinstance(rows, list) else rows.tolist()), options
