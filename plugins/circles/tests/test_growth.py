"""Growth against closed forms, pixels and Kolmogorov's theory."""

import csv
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from vorocore import InputError
from vorocore_circles.growth import Growth
from vorocore_circles.growth._command import grow
from vorocore_circles.growth._table import read_nuclei

PERIODIC = [True, False, "x", "y"]


def test_a_lone_grain_is_a_disc_until_it_meets_the_box():
    growth = Growth([(2, 2, 1)], box=(0, 0, 4, 4), speed=2)
    cap = 2.5**2 * math.acos(2 / 2.5) - 2 * 1.5
    areas = [growth.areas(time)[0] for time in (0, 1, 1.5, 2.25, 9)]
    assert areas == pytest.approx([0, 0, math.pi, math.pi * 2.5**2 - 4 * cap, 16], abs=1e-12)
    assert growth.end_time() == pytest.approx(1 + math.sqrt(8) / 2)


def test_two_grains_cover_the_union_of_their_discs():
    growth = Growth([(0, 0, 0), (4, 0, 1)], box=(-20, -20, 20, 20), periodic=False)
    lens = 16 * math.acos(23 / 32) + 9 * math.acos(9 / 24) - math.sqrt(11 * 3 * 5 * 3) / 2
    assert growth.areas(4).sum() == pytest.approx(25 * math.pi - lens, rel=1e-12)


def test_nuclei_born_inside_a_grain_or_on_its_front_are_hidden():
    growth = Growth([(1, 1, 0)], box=(0, 0, 20, 20))
    ids = [growth.nucleate(*nucleus) for nucleus in [(18, 17, 5), (2, 1, 3), (4, 5, 4.999)]]
    assert ids == [1, 2, 3]
    assert growth.hidden().tolist() == [1, 2]
    assert growth.neighbor_counts().tolist() == [1, 0, 0, 1]


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 4), st.integers(0, 3)), min_size=1, max_size=9),
    st.sampled_from(PERIODIC),
    st.sampled_from([0.5, 1, 2, 3.5]),
)
def test_areas_on_a_grid_agree_with_cells_and_outlines(nuclei, periodic, time):
    growth = Growth(nuclei, box=(0, 0, 6, 4), periodic=periodic)
    assert growth.areas() == pytest.approx(growth.diagram.areas(growth.box), abs=1e-8)
    grains = growth.grains(time, 1e-4)
    assert shapely.is_valid(grains).all()
    assert growth.areas(time) == pytest.approx(shapely.area(grains), abs=3e-3)
    assert growth.fraction(growth.end_time()) == pytest.approx(1, abs=1e-12)
    assert growth.fraction(growth.end_time() - 0.01) < 1 - 1e-9


@pytest.mark.parametrize("periodic", PERIODIC)
def test_areas_agree_with_counted_pixels(periodic):
    growth = Growth.johnson_mehl(2, box=(1, 1, 5, 4), speed=0.7, periodic=periodic, seed=3)
    nuclei, step = growth.nuclei(), 0.02
    points = np.stack(np.meshgrid(np.arange(1.01, 5, step), np.arange(1.01, 4, step)), axis=-1).reshape(
        -1, 1, 2
    )
    offsets = points - nuclei[:, :2]
    offsets -= np.round(offsets / (4, 3)) * (4, 3) * [periodic in (True, axis) for axis in "xy"]
    arrivals = np.linalg.norm(offsets, axis=2) / 0.7 + nuclei[:, 2]
    assert growth.end_time() == pytest.approx(arrivals.min(axis=1).max(), abs=2 * step)
    for time in 0.6, 1.0:
        counts = np.bincount(arrivals.argmin(axis=1)[arrivals.min(axis=1) < time], minlength=len(nuclei))
        assert growth.areas(time) == pytest.approx(counts * step**2, abs=0.01)


def test_constant_nucleation_follows_kolmogorov():
    rate, speed, times = 3.0, 0.5, np.array([0.5, 0.8, 1.1, 1.5])
    runs = [Growth.johnson_mehl(rate, box=(0, 0, 10, 10), speed=speed, seed=seed) for seed in range(8)]
    samples = np.array([[*run.fraction(times), (len(run) - len(run.hidden())) / 100] for run in runs])
    avrami = -np.expm1(-math.pi * rate * speed**2 * times**3 / 3)
    errors = samples.std(axis=0, ddof=1) / math.sqrt(len(runs))
    assert (np.abs(samples.mean(axis=0) - [*avrami, 0.8794 * (rate / speed) ** (2 / 3)]) < 3.5 * errors).all()
    assert errors[-1] < 0.07
    assert runs[0].avrami(times) == pytest.approx(avrami)


def test_a_rising_rate_and_simultaneous_nucleation():
    times = np.array([0.6, 0.9, 1.2])
    rising = Growth.johnson_mehl(lambda t: 4 * t, box=(0, 0, 24, 24), seed=1)
    assert rising.avrami(times) == pytest.approx(-np.expm1(-math.pi * times**4 / 3), rel=1e-5)
    assert rising.fraction(times) == pytest.approx(rising.avrami(times), abs=0.04)
    at_once = Growth.simultaneous(1024, box=(0, 0, 32, 32), seed=1)
    assert at_once.avrami(times) == pytest.approx(-np.expm1(-math.pi * times**2))
    assert at_once.fraction(times) == pytest.approx(at_once.avrami(times), abs=0.02)
    assert at_once.neighbor_counts().mean() == 6


def test_a_seed_repeats_and_a_rate_may_stop():
    first, second = (Growth.johnson_mehl(lambda t: 5.0 * (t < 0.25), box=(0, 0, 4, 4), seed=7) for _ in "ab")
    assert first.nuclei().tolist() == second.nuclei().tolist()
    assert first.nuclei()[:, 2].max() <= 0.25
    assert Growth.johnson_mehl(lambda t: 0, box=(0, 0, 1, 1)).end_time() == math.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Growth([(0, 0, 0), (1, 1)], box=(0, 0, 1, 1)), "row 1"),
        (lambda: Growth([(0, 0, math.nan)], box=(0, 0, 1, 1)), "row 0: the birth time"),
        (lambda: Growth([(2, 0, 0)], box=(0, 0, 1, 1), periodic="y"), "row 0.*wall"),
        (lambda: Growth(box=(0, 0, 0, 1)), "box"),
        (lambda: Growth(box=(0, 0, 1, 1), speed=0), "speed"),
        (lambda: Growth.johnson_mehl(lambda t: -1, box=(0, 0, 1, 1)), "rate"),
        (lambda: Growth.johnson_mehl(1e30, box=(0, 0, 1, 1)), "more than"),
        (lambda: Growth.simultaneous(2.5, box=(0, 0, 1, 1)), "count"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_command_writes_all_four_and_reads_its_own_table(tmp_path, capsys):
    table, picture, movie, plot = (tmp_path / name for name in ("a.csv", "a.png", "a.gif", "k.svg"))
    grow(box="0,0,5,4", outputs=[table, picture, movie], avrami=plot, frames=6)
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert sum(float(row["area"]) for row in rows) == pytest.approx(20)
    assert "Avrami curve" in plot.read_text()
    with Image.open(movie) as gif, Image.open(picture) as png:
        melt = []
        for frame in range(6):
            gif.seek(frame)
            melt.append((np.asarray(gif.convert("RGB")) == 240).all(axis=2).mean())
        assert png.width > 500
    assert melt == sorted(melt, reverse=True)
    assert melt[0] > 0.9 > 0.001 > melt[-1]
    grow(table, box="0,0,5,4", outputs=[tmp_path / "b.csv"])
    assert (tmp_path / "b.csv").read_text() == table.read_text()
    assert "born inside a grain" in capsys.readouterr().out
    table.write_text("x,y,t\n1,1,0\n\n2,inf,0\n")
    with pytest.raises(InputError, match="line 4: y "):
        grow(table, box="0,0,5,4")


@pytest.mark.parametrize("text", ["1 2 -0.5\n3 1 4\n", "X;Y;r;Birth time (s)\n1;2;9;-0,5\n3;1;9;4,0\n"])
def test_tables_of_nuclei(tmp_path, text):
    (tmp_path / "nuclei.txt").write_text(text)
    assert read_nuclei(tmp_path / "nuclei.txt").tolist() == [[1, 2, -0.5], [3, 1, 4]]
