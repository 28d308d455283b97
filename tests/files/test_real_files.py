"""Files that other people made. They are not part of the project."""

import csv
from pathlib import Path

import numpy as np
import pytest

from vorocore import read

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the real files are not here")


def column(path, name):
    with open(path, newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


@pytest.mark.parametrize("name", ["hierarchy", "degenerate"])
def test_circles_have_cgals_neighbours(run, name):
    path = DATA / f"circles/cgal-{name}.cin"
    assert "on the compiled path" in run(["build", path, "-o", "cells.geojson", "--neighbors", "pairs.csv"])
    pairs = np.loadtxt("pairs.csv", delimiter=",", skiprows=1, usecols=(0, 1))
    assert np.array_equal(pairs, np.loadtxt(path.with_suffix(".pairs")))


def test_segments(run):
    folder = DATA / "segments"
    assert "447 sites" in run(["build", folder / "cgal-outline.cin"])
    assert "15 sites" in run(["build", folder / "cgal-bizarre.cin"])
    assert "--split" in run(["build", folder / "cgal-crossing.cin"], 2)
    assert "10 shapes" in run(["build", folder / "cgal-crossing.cin", "--split"])


@pytest.mark.parametrize(
    ("name", "facts"),
    [("inv_1", "6 shapes merge into 4, of area 1.6457 µm²"), ("dfxtp_1", " 16, of area 10.771075 µm²")],
)
def test_layouts(name, facts):
    assert facts in read(DATA / f"segments/sky130_fd_sc_hd__{name}.gds", layer="67/20").notes[0]


def test_cellprofiler_nuclei():
    data = read(DATA / "ellipses/cellprofiler_human_Nuclei.csv")
    assert data.sites.shape == (289, 5)
    assert data.sites[0] == pytest.approx([477.0992, 7.5802, 6.9846, 6.0480, 0.36891], abs=6e-5)
    assert any("radians" in note for note in data.notes)


def test_imagej_particles(run):
    path = DATA / "ellipses/imagej_Results.csv"
    assert "11 incomplete rows (lines 4, 6, 116," in run(["build", path], 2)
    summary = run(["build", path, "--skip-incomplete", "-o", "cells.csv"])
    assert "ImageJ" in summary
    assert "approximate: the neighbours of sites" in summary
    areas = column("cells.csv", "area")
    assert (len(areas), areas.count("")) == (391, 11)
