"""Nearly degenerate sets of ellipses, on which to check the filter against the exact predicates."""

import itertools

import numpy as np


def _lattice(side):
    return np.stack(np.divmod(np.arange(side * side), side), axis=1).astype(float)


def _shapes(rng, count, aspect):
    a = rng.uniform(0.15, 0.45, count)
    return np.column_stack([a, a / aspect ** rng.random(count), rng.uniform(-4, 4, count)])


def _touching(rng, normals, points):
    """Ellipses that have these outward normals at these points."""
    a, b, angle = _shapes(rng, len(points), rng.choice([1.5, 5, 1000])).T
    turn = np.exp(1j * angle)
    local = normals / turn
    foot = (a * a * local.real + 1j * b * b * local.imag) / np.hypot(a * local.real, b * local.imag)
    centres = points - foot * turn
    return np.column_stack([centres.real, centres.imag, a, b, angle])


def grid(rng):
    """Equal upright ellipses: four at every vertex, and a common tangent along every side."""
    shape = rng.choice([[0.375, 0.25, 0], [0.25, 0.625, 0], [0.75, 0.625, 0], [0.25, 0.25, 0]])
    return np.column_stack([_lattice(5), np.tile(shape, (25, 1))])


def round_a_circle(rng):
    """All touch one circle from outside, which may be huge: then they all but share a tangent."""
    radius = 10 ** rng.uniform(0.6, rng.choice([1, 7]))
    normals = np.exp(1j * (np.arange(20) + rng.uniform(0, 0.2, 20)) / radius)
    return _touching(rng, -normals, radius * (normals - 1))


def along_lines(rng):
    """Two rows, each on a common outer tangent."""
    places = np.arange(20) // 2 + rng.uniform(0, 0.1, 20)
    sides = 1j * (-1) ** np.arange(20)
    return _touching(rng, sides, places + sides)


def touching_pairs(rng):
    """Pairs that touch from inside or outside."""
    normals = np.exp(1j * rng.uniform(0, 7, 10))
    points = 2 * _lattice(4)[:10] @ [1, 1j]
    return np.vstack([_touching(rng, side * normals, points) for side in (1, rng.choice([1, -1], 10))])


def round_a_disc(rng):
    """Groups that all hold one small disc and touch it: ties inside the sites, and tiny cells."""
    normals = np.exp(2j * np.pi * (np.arange(20) % 4 + rng.uniform(0, 0.5, 20)) / 4)
    return _touching(rng, normals, 2 * (np.arange(20) // 4) + 0.02 * normals)


def mirrored_overlaps(rng):
    """Symmetric overlaps put vertices on medial axes."""
    half = np.column_stack([rng.integers(0, 16, 10), rng.integers(0, 3, 10), rng.integers(2, 5, (10, 2))]) / 8
    half = np.column_stack([half, np.where(half[:, 1] == 0, 0, rng.uniform(-1, 1, 10))])
    return np.vstack([half, half * [1, -1, 1, 1, -1]])


def needles(rng):
    """Long ones side by side. Their tips are all but in line, and centres lie midway between two others."""
    length, spread = 10 ** rng.uniform(2, 9), 10 ** rng.uniform(-8, 1)
    lengths = length + rng.choice([0, spread]) * rng.random(16)
    angles = rng.choice([0, 0.01 / length]) * rng.uniform(-1, 1, 16)
    return np.column_stack([spread * rng.random(16), np.arange(16), lengths, np.full(16, 0.3), angles])


def fan(rng):
    """Needles whose tips touch one circle."""
    angles, length = (np.arange(12) + rng.uniform(0, 0.3, 12)) * np.pi / 6, 10 ** rng.uniform(0, 6)
    centres = (length + 2) * np.exp(1j * angles)
    return np.column_stack([centres.real, centres.imag, np.tile([length, 0.1], (12, 1)), angles])


def round_a_giant(rng):
    """Small ones at one distance from a huge ellipse."""
    size, stretch = 10 ** rng.uniform(2, 9), rng.uniform(1, 2)
    turns = rng.uniform(0, 7) + (np.arange(15) + rng.uniform(0, 0.2, 15)) / size
    normals = np.cos(turns) + 1j * stretch * np.sin(turns)
    normals /= np.abs(normals)
    points = size * (stretch * np.cos(turns) + 1j * np.sin(turns)) + rng.choice([1, size]) * normals
    return np.vstack([[0, 0, stretch * size, size, 0], _touching(rng, -normals, points)])


FAMILIES = (
    grid,
    round_a_circle,
    along_lines,
    touching_pairs,
    round_a_disc,
    mirrored_overlaps,
    needles,
    fan,
    round_a_giant,
)


def disturbed(rows, rng):
    """Turned, nudged by anything from one ulp to a billion, moved far away and scaled."""
    rows = rows.copy()
    if rng.random() < 0.5:
        angle = rng.uniform(0, 7)
        centres = rows[:, :2] @ [1, 1j] * np.exp(1j * angle)
        rows[:, 0], rows[:, 1], rows[:, 4] = centres.real, centres.imag, rows[:, 4] + angle
    rows[:, :2] += rng.normal(0, 10 ** rng.uniform(-15.5, -7), (len(rows), 2))
    rows[:, :2] += rng.choice([0, 0, 0, 1e3, 5e6])
    rows[:, :4] *= 2.0 ** rng.choice([0, 0, 0, -25, 25, -400, 400])
    return rows


def cases(rng):
    for family in itertools.cycle(FAMILIES):
        yield "ellipses", disturbed(family(rng), rng), {}
