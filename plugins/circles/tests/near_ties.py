"""Nearly degenerate circles, on which the filter is checked against the exact predicates."""

from fractions import Fraction

import numpy as np


def _grid(rng, count):
    return rng.integers(0, [12, 12, 3], (count, 3)).astype(float)


def _round_one_circle(rng, count):
    turn, radius = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, 0.1, count) * rng.integers(2)
    return np.column_stack([(1 + radius) * np.cos(turn), (1 + radius) * np.sin(turn), radius])


def _on_one_tangent(rng, count):
    radius = rng.uniform(0, 1, count)
    return np.column_stack([rng.uniform(0, count, count), radius * rng.integers(2), radius])


def _nearly_nested(rng, count):
    sites = rng.uniform(0, [10, 10, 1], (count, 3))
    turn, step = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, 1, (count, 1))
    inner = sites + step * np.column_stack([np.cos(turn), np.sin(turn), -np.ones(count)])
    return np.vstack([sites[::2], inner[::2]])


def _decimal_grid(rng, count):
    return np.column_stack([0.1 * rng.integers(0, 12, (count, 2)), np.full(count, 0.03)])


def _round_a_giant(rng, count):
    size = 10.0 ** rng.integers(2, 9)
    turn = 3 * np.arange(count) / size
    ring = np.column_stack([size * np.cos(turn), size * np.sin(turn), np.ones(count)])
    return np.vstack([[0, 0, size * rng.choice([0.5, 0.99, 1 - 1 / size, 1])], ring])


FAMILIES = [_grid, _grid, _round_one_circle, _on_one_tangent, _nearly_nested, _decimal_grid, _round_a_giant]


def cases(rng):
    """Ties, which rotation, shifts, scaling and nudges by a few last bits then turn into near ties."""
    while True:
        sites = rng.choice(FAMILIES)(rng, int(rng.integers(20, 120)))
        if rng.random() < 0.4:
            turn = rng.uniform(0, 2 * np.pi)
            sites[:, :2] = sites[:, :2] @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
        if rng.random() < 0.4:
            sites += rng.uniform(-1, 1, 3) * 10.0 ** rng.integers(0, 9, 3)
        if rng.random() < 0.4:
            sites *= 1 + rng.integers(-2, 3, sites.shape) * 2.0 ** -rng.integers(40, 53)
        if rng.random() < 0.4:
            sites *= 2.0 ** rng.integers(*rng.choice([(-1060, 450), (-160, 80)]))
        if rng.random() < 0.15:
            sites = [[Fraction(value) / 3 for value in row] for row in sites.tolist()]
        yield "circles", sites, {}
