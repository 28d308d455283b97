"""GeoJSON and WKT."""

import io
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import shapely

from vorocore import InputError, read


def from_text(text, kind=None, **options):
    return read(io.StringIO(text), kind, **options)


def feature(wkt, **properties):
    geometry = wkt and shapely.from_wkt(wkt).__geo_interface__
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


WELLS = [feature("POINT (1.5 2)", Radius=0.5, x="a"), feature("POINT Z (4 6 9)", Radius="1", x=None)]


@pytest.mark.parametrize(
    "text",
    [
        collection(*WELLS),
        json.dumps(WELLS, indent=2),
        "".join(f"\x1e{json.dumps(well)}\n" for well in WELLS),
        'WKT,radius\n"POINT (1.5 2)",0.5\n"point z(4 6 9)",1\n',
        "diameter;geometry\n1,0;SRID=3857;POINT(1.5 2)\n2;MULTIPOINT (4 6)\n".replace("SRID=3857;", ""),
    ],
)
def test_points_with_a_radius_are_circles(text):
    data = from_text(text)
    assert (data.kind, data.sites.tolist()) == ("circles", [[1.5, 2, 0.5], [4, 6, 1]])


def test_properties_and_the_crs_come_through(run):
    crs = {"type": "name", "properties": {"name": "EPSG:27700"}}
    Path("in.json").write_text(
        collection(feature("POINT (0 0)", r=1, code="12", tags={"a": [1]}), feature(None), crs=crs)
    )
    assert "feature 1: it has no geometry" in run("build in.json", 2)
    run("build in.json --skip-incomplete -o out.geojson")
    result = json.loads(Path("out.geojson").read_text())
    assert result["crs"] == crs
    assert [result["features"][0]["properties"][name] for name in ("code", "tags")] == ["12", {"a": [1]}]


SHAPES = [
    "POLYGON ((0 0, 0 6, 6 6, 6 0, 0 0), (1 1, 5 1, 5 5, 1 5, 1 1))",
    "POINT (3 3)",
    "GEOMETRYCOLLECTION (MULTILINESTRING ((8 0, 8 0, 8 3), (8 3, 8 6)), POINT EMPTY)",
]


@pytest.mark.parametrize(
    "text", ["# shapes\n" + "\n".join(SHAPES).replace(", ", ",\n"), collection(*map(feature, SHAPES))]
)
def test_each_feature_has_one_cell(text):
    data = from_text(text)
    assert (data.kind, np.bincount(data.labels).tolist()) == ("kgon", [8, 1, 2])
    result = data.build((0, 0, 10, 6), k=4, orientation="edge")
    assert result.areas == pytest.approx([38, 4, 18])
    assert result.neighbor_pairs.tolist() == [[0, 1], [0, 2]]
    assert result.shared_lengths == pytest.approx([8, 6])


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_parcels_that_share_sides_keep_their_insides(order):
    parcels = np.array([shapely.box(0, 0, 4, 4), shapely.box(4, 0, 6, 2), shapely.box(4, 2, 6, 4)])[order]
    text = "\n".join(shapely.to_wkt(parcels))
    with pytest.raises(InputError, match=r"lines \d and \d .*--split"):
        from_text(text).build()
    result = from_text(text, split=True).build((0, 0, 8, 4))
    assert result.areas == pytest.approx(np.array([16, 8, 8])[order])
    assert shapely.covers(result.cells, parcels).all()
    assert sorted(result.shared_lengths) == pytest.approx([2, 2, 4])


def test_exact_coordinates():
    for text in "LINESTRING (0.1 0, 1 1)", collection(feature("LINESTRING (0.1 0, 1 1)")):
        assert from_text(text, exact=True).sites[0, 0] == Fraction(1, 10)
        assert from_text(text).sites[0, 0] == 0.1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type": "Point", "coordinates": [1, NaN]}', "feature 0: the coordinate nan"),
        ('{"type": "Point", "coordinates": [1, 1e300]}', "limit"),
        ('{"type": "Point", "coordinates": [1]}', "lacks x or y"),
        ('{"type": "Polygon", "coordinates": [[1, 2], [3, 4], [5, 1]]}', "expected a list"),
        ('{"type": "Topology"}', "'Topology'"),
        ('{"type": "Point", "coordinates": [1, 2], "coordinates": [3, 4]}', "two different"),
        ('{"type": "Point",\n "coordinates": [1, 2', "line 2"),
        ('{"type": "Point", "coordinates": [1, ' + "9" * 5000 + "]}", "2000 digits"),
        ('{"a":' * 100_000, "64 levels"),
        ("GEOMETRYCOLLECTION(" * 100_000, "64 levels"),
        ("POINT (1 2)\nPOINT (1,5 2,5)", "line 2"),
        ("POINT (1 2)\nLINESTRING (1 2, 3 4", "line 2: expected a comma"),
        ("POINT (1 2)\nCIRCULARSTRING (1 2, 3 4, 5 2)", "line 2: expected a point"),
        ("POINT (1 2)\nLINESTRING (1 2, 3 4)", "line 2: lines, .* need --kind kgon"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_geometry_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        from_text(text, "circles")
