"""`vorocore build` and `vorocore plugins`, and the files that come out."""

import csv
import io
import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import vorocore
from vorocore import plugins
from vorocore.io import writing
from vorocore.io._reading import plain_parquet
from vorocore.io._sites import Request

# In the box 0,0,8,4 the first two have a half each, and the third lies within the second.
TABLE = "name,x,y,r,id\nleft,2,2,1,007\nright,6,2,1,008\ninner,6,2,0.5,009\n"
BUILD = "build in.csv --clip 0,0,8,4 "


@pytest.fixture(autouse=True)
def _table(run):
    Path("in.csv").write_text(TABLE)


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_tables_and_layers_carry_measures_and_own_columns(run):
    summary = run(BUILD + "-o out.csv -o out.geojson --neighbors pairs.csv")
    assert "circles: 3 sites, 1 hidden, 1 pair of neighbours" in summary
    assert "on the compiled path" in summary
    header, *body = rows("out.csv")
    assert ",".join(header) == "id,area,perimeter,neighbors,hidden,name,x,y,r,input_id"
    np.testing.assert_allclose(
        np.array(body)[:, :5].astype(float), [[0, 16, 16, 1, 0], [1, 16, 16, 1, 0], [2, 0, 0, 0, 1]]
    )
    assert body[2][5:] == ["inner", "6", "2", "0.5", "009"]
    assert rows("pairs.csv")[0] == ["id", "neighbor", "length"]
    assert list(map(float, rows("pairs.csv")[1])) == pytest.approx([0, 1, 4])
    left, _, inner = json.loads(Path("out.geojson").read_text())["features"]
    cell = shapely.geometry.shape(left["geometry"])
    assert cell.exterior.is_ccw
    assert cell.symmetric_difference(shapely.box(0, 0, 4, 4)).area < 1e-12
    assert inner["geometry"] is None
    assert [left["properties"][name] for name in ("name", "x", "input_id")] == ["left", 2, "007"]


def test_the_summary_says_when_python_decided(run):
    assert "on exact Python predicates" in run(BUILD + "--set filter=false")


def test_decimal_commas_give_the_same_file(run):
    Path("german.csv").write_text(TABLE.replace(",", ";").replace(".", ","), encoding="utf-16")
    run("build in.csv -o a.csv")
    run("build german.csv -o b.csv")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()


def test_standard_input_and_a_clip_file(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(b"2 2 1\n6 2 1\n")))
    Path("plot.wkt").write_text("POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))")
    run("build - --kind circles --clip plot.wkt -o out.csv")
    assert [float(row[1]) for row in rows("out.csv")[1:]] == pytest.approx([15, 16])


def test_skipped_rows_stay_in_the_output(run):
    Path("in.csv").write_text(TABLE + "lost,,2,1,010\n")
    assert "in.csv, line 5: x is empty" in run(BUILD, 2)
    assert "skipped 1 incomplete row: line 5" in run(BUILD + "--skip-incomplete -o out.csv -o out.geojson")
    assert rows("out.csv")[4] == ["3", "", "", "", "", "lost", "", "2", "1", "010"]
    assert json.loads(Path("out.geojson").read_text())["features"][3]["properties"]["area"] is None


def test_groups_share_a_table_and_have_a_picture_each(run):
    Path("in.csv").write_text("x,y,r,image\n2,2,1,a\n1,1,1,../b\n6,2,1,a\n")
    assert "--group-by image" in run(BUILD, 2)
    run(BUILD + "--group-by image -o all.csv -o {}.geojson -o cells.png --dpi 20 --neighbors pairs.csv")
    assert [float(row[1]) for row in rows("all.csv")[1:]] == pytest.approx([16, 32, 16])
    assert [row[:2] for row in rows("pairs.csv")[1:]] == [["0", "2"]]
    assert {"a.geojson", "b.geojson", "cells-a.png", "cells-b.png"} < set(os.listdir())


def test_text_stays_text(run):
    names = ["=1+1", "+cmd|x", " @SUM(A1)", "-2+3", "</text><script>$\\x$&\x01"]
    with open("in.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [["=<b>", "x", "y", "r"], *([n, -i, i * i, 0] for i, n in enumerate(names))]
        )
    run("build in.csv -o out.csv -o out.svg --color column1 --title <i>$\\y$")
    table = rows("out.csv")
    assert [row[5] for row in table] == ["'=<b>", "'=1+1", "'+cmd|x", "'@SUM(A1)", "'-2+3", names[4]]
    assert table[2][6] == "-1"
    texts = {element.text for element in ElementTree.parse("out.svg").iterfind(".//{*}text")}
    assert {"=<b>", "<i>$\\y$", "</text><script>$\\x$& "} < texts


def test_pictures_have_their_layers(run):
    Path("in.csv").write_text(TABLE + "top,4,6,0,010\n")
    run("build in.csv -o a.svg -o a.png -o a.pdf --dpi 30 --delaunay --empty-circles --hull --color r")
    groups = {element.get("id") for element in ElementTree.parse("a.svg").iter()}
    assert {"cells", "sites", "sites-points", "hidden-sites", "delaunay", "empty-circles", "hull"} < groups
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")


def test_cells_are_coloured_by_their_own_values():
    from matplotlib.figure import Figure

    result = vorocore.read({"x": [0, 0, 4], "y": [0, 0, 0], "r": [1, 2, 2], "age": [5, 6, None]}).build()
    ax = result.plot(Figure().add_subplot(), color="age", y_down=True)
    assert ax.collections[0].get_array().tolist() == [6, None]  # the first is hidden
    assert ax.yaxis_inverted()
    assert ax.child_axes[0].get_ylabel() == "age"
    ax = result.diagram.plot(Figure().add_subplot(), clip=(-1, 0, 5, 1), color="area")
    assert ax.collections[0].get_array().tolist() == pytest.approx([3, 3])


def test_geopandas_takes_the_result_and_gives_sites():
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame.from_features(vorocore.read("in.csv").build((0, 0, 8, 4)))
    assert frame.area[:2].tolist() == pytest.approx([16, 16])
    assert frame["name"].tolist() == ["left", "right", "inner"]
    points = geopandas.GeoDataFrame({"radius": [1, 2]}, geometry=shapely.points([[0, 1], [5, 6]]))
    assert vorocore.read(points).sites.tolist() == [[0, 1, 1], [5, 6, 2]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o in.csv", "it is an input"),
        ("-o link.csv", "it is an input"),
        ("--neighbors in.csv", "it is an input"),
        ("-o out.csv -o ./out.csv", "twice"),
        ("-o out.bmp", "extension"),
        ("-o nowhere/out.csv", "no such folder"),
        ("--kind squares", "Installed kinds: circles"),
        ("--set k=8", "no option 'k'"),
        ("--set k", "NAME=VALUE"),
        ("--clip 1,2,3", "clip"),
        ("--clip 0,0,nan,1", "NaN"),
        ("--clip in.csv", "no polygon"),
        ("--periodic 0,0,1", "X0,Y0,X1,Y1"),
        ("--tolerance 0", "positive"),
        ("--tolerance 1e-30 -o out.csv -o out.geojson", "finer than"),
        ("--scale 0", "--scale"),
        ("--scale q=2", "'q' is not one of x, y, r"),
        ("--column q=x", "roles"),
        ("--column r=size", "no column 'size'"),
        ("--layer 1/0", "--layer does not apply"),
        ("--split", "--split does not apply"),
        ("--encoding rot13", "--encoding"),
        ("--color size -o out.png", "no column 'size'"),
        ("--cmap sepia -o out.png", "colour map"),
        ("--dpi 99999 -o out.png", "2400"),
    ],
)
def test_bad_arguments_exit_with_2_and_write_nothing(run, arguments, message):
    os.link("in.csv", "link.csv")
    assert message in run(f"build in.csv {arguments}", 2)
    assert sorted(os.listdir()) == ["in.csv", "link.csv"]
    assert Path("in.csv").read_text() == TABLE


def test_a_failed_write_keeps_the_old_file(run, monkeypatch):
    def fill_the_disk(results, file, *_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(writing, "write", fill_the_disk)
    assert "out.csv: No space left" in run(BUILD + "-o out.csv", 2)
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["in.csv", "out.csv"]


def test_progress_shows_on_a_terminal_only(run, monkeypatch):
    assert "Building" not in run(BUILD)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Building" in run(BUILD)


def test_a_periodic_box_joins_its_sides(run):
    Path("in.csv").write_text("x,y\n1,2\n3,2\n")
    assert "periodic: x from 0 to 8\n" in run(BUILD + "--periodic 0,,8, -o out.csv")
    assert [float(row[1]) for row in rows("out.csv")[1:]] == pytest.approx([16, 16])


def test_kinds_that_declare_only_columns_are_read(run, monkeypatch):
    registry = plugins.installed()
    circles = registry.kinds["circles"]
    for kind, columns in ("power", ("x", "y", "r")), ("towers", ("x", "y", "reach")):
        monkeypatch.setitem(registry.kinds, kind, type(kind, (circles,), {"kind": kind, "columns": columns}))
        monkeypatch.setitem(registry.sources, kind, "a test")
    assert vorocore.read("in.csv").kind == "circles"
    assert vorocore.read({"x": [1], "y": [2], "diameter": [3]}, "power").sites.tolist() == [[1, 2, 1.5]]
    with pytest.raises(vorocore.InputError, match="no column for r"):
        vorocore.read({"x": [1], "y": [2], "weight": [3]}, "power")
    Path("towers.csv").write_text("Reach (m);Y (km);X (km)\n500;2;1\n")
    data = vorocore.read("towers.csv")
    assert (data.kind, data.sites.tolist()) == ("towers", [[1, 2, 0.5]])
    monkeypatch.setitem(registry.broken, "wreck (wreck 1.0)", "ImportError: no")
    listing = run("plugins")
    for text in "circles (x, y, r), from vorocore-circles", "towers (x, y, reach)", "LAMMPS", "broken: wreck":
        assert text in listing


def test_tiles_give_the_same_table(run):
    parquet = pytest.importorskip("pyarrow.parquet")
    pytest.importorskip("distributed")
    sites = {"X": [2, 6, 6], "Y": [2, 2, 2], "radius": [1, 1, 0.5]}
    parquet.write_table(pytest.importorskip("pyarrow").table(sites), "in.parquet")
    command = "build in.parquet --clip 0,0,8,4 "
    run(command + "-o whole.csv")
    assert "in tiles" in run(
        command + "--workers 1 --tile-size 2 -o tiled.csv -o out.parquet -o a.png --dpi 20"
    )
    whole, tiled = (np.array(rows(name)[1:], dtype=float) for name in ("whole.csv", "tiled.csv"))
    np.testing.assert_allclose(whole, tiled)
    assert parquet.read_table("out.parquet")["area"].to_pylist() == pytest.approx([16, 16, 0])
    assert vorocore.read("out.parquet").sites.T.tolist() == list(sites.values())
    # Only sites that need no conversion are left to the workers to read.
    assert plain_parquet("in.parquet", Request()) == ("circles", ["X", "Y", "radius"])
    assert plain_parquet("in.parquet", Request(columns={"diameter": "radius"})) is None
