"""Nearly degenerate rings, and a check of each compiled answer, which `audit_filter` cannot reach."""

import runpy
from collections import Counter
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import numpy as np
from gmpy2 import mpq

from vorocore import Diagram
from vorocore_circles._rings import _construction
from vorocore_circles._rings._engine import Engine
from vorocore_circles._rings._exact import Direction, surd_sign

NEGATIVE, POSITIVE, TOUCHES, CROSSES = 0, 1, 2, 4
ALONG_X = Direction((mpq(1), mpq(0)), (mpq(0), mpq(0)), mpq(0))

# Many of these pass through the origin or through (3, 4), or touch there.
PENCIL = [(3, 4, 5), (4, 3, 5), (5, 0, 5), (0, 5, 5), (1, 0, 1), (0, 1, 1), (2, 0, 2), (6, 8, 10), (0, 0, 0)]
PENCIL += [(0, 0, 5), (0, 0, 1), (3, 4, 0), (3, 4, 2), (6, 8, 5), (10, 0, 5), (5, 0, 0)]


def tied_rings(rng, count):
    if rng.random() < 0.3:
        return rng.choice(PENCIL, count) * np.column_stack([rng.choice([-1, 1], (count, 2)), [1] * count])
    size = rng.choice([2, 4, 8])
    return rng.integers(0, [size + 1, rng.choice([1, size + 1, size + 1]), rng.integers(2, 6)], (count, 3))


def nearly_tied_rings(rng, count):
    rows = tied_rings(rng, count) * rng.choice([1, 0.1, 2.0**-170, 2.0**140])
    rows[:, :2] += rng.choice([0, 0, 7, 1e6]) * rows.max()
    return rows + np.spacing(rows) * rng.choice([0, 0, 0, 1, -1, 1000], rows.shape) * (rows != 0)


def cases(rng):
    circles = runpy.run_path(Path(__file__).with_name("near_ties.py"))["cases"](rng)
    while True:
        rows = nearly_tied_rings(rng, 8).tolist()
        yield (
            "rings",
            [[Fraction(value) / 3 for value in row] for row in rows] if rng.random() < 0.15 else rows,
            {},
        )
        yield "rings", [(x, y, abs(r)) for x, y, r in list(next(circles)[1])[:9]], {}


class Checks:
    """For each predicate, whether an answer is right."""

    def __init__(self, exact):
        self.exact = exact

    def power_sign(self, answer, a, label):
        return answer == self.exact.power_sign(a, label)

    def is_nearer(self, answer, b, a, point):
        return answer == self.exact.is_nearer(b, a, point)

    def roots(self, answer, a, first, second):
        shape, pieces = answer
        d, c, roots = self.exact.roots(a, first, second)
        expected = CROSSES if d > 0 else (POSITIVE if c > 0 else NEGATIVE) + TOUCHES * (d == 0)
        return shape == expected and all(
            np.hypot(piece["ux"] - x, piece["uy"] - y) <= piece["error"]
            for piece, (x, y, _) in zip(pieces, roots, strict=True)
        )

    def order(self, answer, a, *pieces):
        places = [
            0 if p["first"] != p["second"] else -1 if p["angle"] == 0 else 1 for p in pieces
        ]  # the seam
        if any(places):
            return answer == np.sign(places[0] - places[1])
        return answer == self.direction(a, pieces[0]).order(self.direction(a, pieces[1]))

    def sign_at(self, answer, a, first, second, piece, turn):
        x, y, c = self.exact.line(a, first, second)
        line = (turn * y, -turn * x, 0) if turn else (x, y, c)
        return answer == surd_sign(*self.direction(a, piece).along(*line))

    def direction(self, a, piece):
        is_seam = piece["first"] == piece["second"]
        return ALONG_X if is_seam else self.exact.direction(a, piece["first"], piece["second"])


def audit(kind, sites):
    """As `audit_filter`. The few answers that came from Python anyway are not counted."""
    checked, engines = Counter(), []

    def watched_engine(exact, *arguments):
        def witness(predicate, question, answer):
            assert getattr(Checks(exact), predicate)(answer, *question), (predicate, question, answer, sites)
            checked[predicate] += 1

        engines.append(Engine(exact, *arguments))
        engines[-1].watch(witness)
        return engines[-1]

    with patch.object(_construction, "Engine", watched_engine):
        diagram = Diagram(kind, sites)
        points = diagram.vertices()[:, :2]
        diagram.nearest(points[(np.abs(points) <= 1e150).all(axis=1)])
        for site in range(0, len(sites), 2):
            diagram.remove(site)
        diagram.neighbor_pairs()
    for engine in engines:
        checked.subtract({name: engine.counts()[name][1] for name in ("roots", "order")})
    return checked
