"""Periodic diagrams against explicit replications."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from vorocore import Diagram, InputError, UnsupportedError, plugins
from vorocore_power import Power

COORDINATES = {"kgon": ([0, 2], [1, 3])}


def quick(examples):
    return settings(max_examples=examples, deadline=None, derandomize=True, database=None)


def needs(kind):
    if kind not in plugins.installed().kinds:
        pytest.skip(f"{kind} is not installed")


class Replication:
    """Exact copies in a plain diagram. Site i's own copy has id i · copies + middle."""

    def __init__(self, kind, sites, box, rings=2, **options):
        xs, ys = COORDINATES.get(kind, ([0], [1]))
        periods = [0 if box[i] is None else Fraction(box[i + 2]) - Fraction(box[i]) for i in (0, 1)]
        turns = [range(-rings, rings + 1) if period else [0] for period in periods]
        shifts = [(i, j) for i in turns[0] for j in turns[1]]
        rows = []
        for site in sites:
            site = [Fraction(value) for value in site]
            home = [
                p and (site[c[0]] - Fraction(low)) // p
                for p, c, low in zip(periods, (xs, ys), box, strict=False)
            ]
            for i, j in shifts:
                row = list(site)
                for columns, step in (xs, (i - home[0]) * periods[0]), (ys, (j - home[1]) * periods[1]):
                    for column in columns:
                        row[column] += step
                rows.append(row)
        self.diagram = Diagram(kind, rows, **options)
        self.labels = np.arange(len(sites)).repeat(len(shifts))
        self.own = np.arange(len(sites)) * len(shifts) + len(shifts) // 2

    def neighbors(self, site):
        return sorted(set(self.labels[self.diagram.neighbors(self.own[site])].tolist()) - {site})

    def hidden(self):
        return np.flatnonzero(np.isin(self.own, self.diagram.hidden())).tolist()


def check(kind, sites, box, rings=2, diagram=None, **options):
    diagram = Diagram(kind, sites, periodic=box, **options) if diagram is None else diagram
    copies = Replication(kind, sites, box, rings, **options)
    clip = [limit if end is None else float(end) for end, limit in zip(box, (-9, -9, 15, 15), strict=True)]
    whole = shapely.box(*clip).area
    expected = [copies.neighbors(site) for site in range(len(sites))]
    assert [diagram.neighbors(site).tolist() for site in range(len(sites))] == expected
    assert diagram.neighbor_pairs().tolist() == [
        [i, j] for i, row in enumerate(expected) for j in row if i < j
    ]
    assert diagram.hidden().tolist() == copies.hidden()
    areas = diagram.areas(clip if None in box else None)
    assert areas.sum() == pytest.approx(whole, rel=1e-9)
    assert areas == pytest.approx(copies.diagram.areas(clip, labels=copies.labels), abs=1e-8 * whole)
    return diagram, copies


def random_circles(n, seed, largest=0.5):
    rng = np.random.default_rng(seed)
    return np.column_stack([rng.uniform(-3, 9, (n, 2)), rng.uniform(-largest, largest, n)])


BOXES = [(0, 0, 4, 4), (0, 0, 5, 2), (0, None, 4, None), (None, 1, None, 4)]
small = st.integers(-2, 6)
circles = st.lists(st.tuples(small, small, st.integers(0, 3)), min_size=1, max_size=6)


@quick(35)
@given(circles, st.sampled_from(BOXES))
def test_circles_on_a_grid(sites, box):
    diagram, _ = check("circles", sites, box)
    diagram.validate()


@quick(8)
@given(circles, st.sampled_from(BOXES))
def test_a_third_party_kind_whose_distance_is_no_length(sites, box):
    check(Power, sites, box)


@quick(10)
@given(st.lists(st.tuples(small, small, st.integers(0, 2)), min_size=1, max_size=3), st.sampled_from(BOXES))
def test_rings(sites, box):
    needs("rings")
    check("rings", sites, box, rings=3)


@pytest.mark.parametrize("box", [(0, 0, 6, 5), (0, None, 6, None)])
@pytest.mark.parametrize("count", [1, 3, 30])
def test_ellipses(box, count):
    needs("ellipses")
    rng = np.random.default_rng(count)
    places = rng.permutation(np.stack(np.divmod(np.arange(30), 5), axis=1))[:count]
    shapes = np.column_stack([np.full(count, 0.4), rng.uniform(0.1, 0.3, count), rng.uniform(0, 3, count)])
    check(
        "ellipses",
        np.hstack([places + rng.integers(-5, 6, (count, 2)) / 64, shapes]),
        box,
        rings=1 + (count < 9),
    )


@quick(25)
@given(
    st.lists(st.tuples(small, small, st.integers(-2, 2), st.integers(-2, 2)), min_size=1, max_size=4),
    st.sampled_from(BOXES),
    st.sampled_from([{"k": 4, "orientation": "edge"}, {"k": 4, "orientation": "vertex"}, {"k": 8}]),
)
def test_segments(steps, box, options):
    needs("kgon")
    sites = [(x, y, x + across, y + up) for x, y, across, up in steps]
    try:
        Replication("kgon", sites, box, 3, **options)
    except InputError:
        with pytest.raises(InputError):
            Diagram("kgon", sites, periodic=box, **options)
    else:
        check("kgon", sites, box, rings=3, **options)


@pytest.mark.parametrize("box", [(0.1, 0.2, 6.3, 5.1), (0.1, None, 6.3, None)])
def test_random_circles_in_every_respect(box):
    sites = random_circles(60, 1)
    diagram, copies = check("circles", sites, box, rings=1)
    points = np.random.default_rng(2).uniform(-30, 30, (300, 2))
    periods = np.array([6.2, 4.9 if box[1] else 1e9])
    offsets = points[:, None] - sites[:, :2]
    table = np.linalg.norm(offsets - np.round(offsets / periods) * periods, axis=2) - sites[:, 2]
    nearest, distances = diagram.nearest(points, return_distance=True)
    assert nearest.tolist() == table.argmin(axis=1).tolist()
    assert distances == pytest.approx(table.min(axis=1))

    clip, wide = (None, (-9, -9, 15, 15)) if box[1] else ((0.1, -4, 6.3, 10), (-9, -4, 15, 10))
    assert diagram.perimeters(clip) == pytest.approx(copies.diagram.perimeters(wide)[copies.own])
    cells = diagram.cells(clip, 1e-5)
    assert shapely.is_valid(cells).all()
    assert shapely.area(cells) == pytest.approx(diagram.areas(clip), abs=1e-4)
    if box[1]:
        visible = len(sites) - len(diagram.hidden())
        assert len(diagram.vertices()) == len(diagram.triangles()) == 2 * visible
        assert 2 * diagram.shared_lengths().sum() == pytest.approx(diagram.perimeters().sum())
        assert 2 * shapely.length(diagram.edges(tolerance=1e-6).lines).sum() == pytest.approx(
            diagram.perimeters().sum(), rel=1e-5
        )


def test_a_cluster_in_an_empty_box_needs_a_wider_halo():
    sites = random_circles(150, 3, 0.1) / 16
    check("circles", np.vstack([np.add(sites, (3, 3, 0)), [(7, 1, 0)]]), (0, 0, 8, 8), rings=1)


def test_a_circle_much_larger_than_the_box():
    diagram, _ = check("circles", [(1, 1, 1000), (3, 2, 999.5), (2, 2, 1)], (0, 0, 4, 4))
    assert diagram.hidden().tolist() == [2]


def test_ties_stay_ties_where_doubles_do_not_hold_the_copies():
    step = Fraction(0.1)
    sites = [
        (step * (i + Fraction(1, 3)), step * (j + Fraction(1, 7)), 0.01) for i in range(4) for j in range(4)
    ]
    diagram = Diagram("circles", sites, periodic=(0, 0, 4 * step, 4 * step))
    assert all(len(diagram.neighbors(site)) == 4 for site in range(16))
    assert len(diagram.vertices()) == 16


def test_copies_that_are_equal_in_doubles_stay_apart():
    diagram = Diagram(
        "circles", [(1e-30, 0.5, 0), (2e-30, 0.5, 0), (1, 0.5, 0), (-3, 0.5, 0)], periodic=(0, 0, 1, 1)
    )
    assert diagram.hidden().tolist() == [3]
    assert diagram.nearest(
        [(1 + Fraction(1e-30), 0.5), (Fraction(2e-30) - 7, 0.5), (1e100, 0.5)]
    ).tolist() == [0, 1, 2]


def test_vertices_on_the_sides_of_the_box_count_once():
    sites = [(i + 0.5, j + 0.5, 0.25) for i in range(3) for j in range(2)]
    diagram = Diagram("circles", sites, periodic=(0, 0, 3, 2))
    assert diagram.vertices()[:, :2].tolist() == [[i, j] for i in range(3) for j in range(2)]
    assert [diagram.vertex(i)[:2] for i in range(6)] == [(i, j) for i in range(3) for j in range(2)]
    assert diagram.perimeters() == pytest.approx([4] * 6)
    assert diagram.perimeters(labels=[0, 0, 1, 1, 1, 1]) == pytest.approx([4, 4])
    assert diagram.shared_lengths(labels=[0, 0, 1, 1, 1, 1]) == pytest.approx([4])


def test_one_site_has_the_whole_box():
    diagram = Diagram("circles", [(1e20, -7, 1)], periodic=(0, 0, 3, 2))
    assert diagram.areas() == pytest.approx([6])
    assert diagram.perimeters() == pytest.approx([10])
    assert diagram.neighbor_pairs().shape == (0, 2)
    assert len(diagram.hull()) == 0


def test_a_clip_beyond_the_box_shows_the_repeated_cells():
    diagram = Diagram("circles", random_circles(20, 4), periodic=(0, 0, 4, 4))
    assert diagram.areas((401, -3, 413, 5)) == pytest.approx(6 * diagram.areas())
    assert diagram.shared_lengths((401, -3, 413, 5)) == pytest.approx(6 * diagram.shared_lengths())
    with pytest.raises(InputError, match="periodic copies"):
        diagram.areas((0, 0, 1e9, 1e9))


@pytest.mark.parametrize("box", [(0, 0, 8, 8), (0, None, 8, None)])
def test_changes_give_the_diagram_of_a_fresh_build(box):
    sites = (8 * random_circles(300, 5, 0.2)).round() / 8
    diagram = Diagram("circles", periodic=box)
    for count, site in enumerate(sites, 1):
        new = diagram.insert(site)
        if count % 23 == 0:
            fresh = Diagram("circles", sites[:count], periodic=box)
            assert (
                diagram.nearest(sites[:, :2] + 0.0123).tolist()
                == fresh.nearest(sites[:, :2] + 0.0123).tolist()
            )
            assert diagram.neighbors(new).tolist() == fresh.neighbors(new).tolist()
    assert (
        diagram.neighbor_pairs().tolist() == Diagram("circles", sites, periodic=box).neighbor_pairs().tolist()
    )
    for site in range(299, 2, -1):
        diagram.remove(site)
    fresh, copy = Diagram("circles", sites[:3], periodic=box), pickle.loads(pickle.dumps(diagram))
    assert diagram.neighbor_pairs().tolist() == fresh.neighbor_pairs().tolist()
    assert copy.periodic == box
    assert copy.areas()[:3] == pytest.approx(fresh.areas())
    assert diagram.areas()[:3] == pytest.approx(fresh.areas())


def test_segments_that_cross_over_the_boundary_are_refused():
    needs("kgon")
    sites = [(1, 1, 1, 3), (5, 5, 6, 5)]
    with pytest.raises(InputError, match=r"rows 0 and 2.*across the periodic boundary"):
        Diagram("kgon", [*sites, (7, 2, 10, 2)], periodic=(0, 0, 8, 8))
    diagram = Diagram("kgon", sites, periodic=(0, 0, 8, 8))
    areas = diagram.areas()
    for site in (7, 2, 9.5, 2), (7, 2, 14, 2):
        with pytest.raises(InputError, match="rows 0 and 2"):
            diagram.insert(site)
        assert diagram.areas() == pytest.approx(areas)


@pytest.mark.parametrize(
    "box",
    [
        True,
        "0,0,1,1",
        (0, 0, 1),
        (0, 0, 0, 1),
        (0, None, 1, 1),
        (None,) * 4,
        (0, 0, 1, np.nan),
        (0, 0, "1", 1),
    ],
)
def test_bad_boxes(box):
    with pytest.raises(InputError, match="periodic"):
        Diagram("circles", [(0, 0, 1)], periodic=box)


def test_no_sites_and_no_hull():
    diagram = Diagram("circles", periodic=(0, -np.inf, 1, np.inf))
    assert diagram.periodic == (0, None, 1, None)
    assert len(diagram.areas()) == len(diagram.vertices()) == len(diagram.perimeters()) == 0
    with pytest.raises(UnsupportedError):
        diagram.hull()
