"""Each convention starts from one ellipse whose long axis runs along (4, 3): right and down in an image."""

import io
import math

import numpy as np
import pytest

from vorocore import InputError, read

ANGLE = math.atan2(3, 4)
DEGREES = math.degrees(ANGLE)
CELLPROFILER = ",".join(
    f"AreaShape_{name}"
    for name in ("Center_X", "Center_Y", "MajorAxisLength", "MinorAxisLength", "Orientation")
)
CATALOGUE = "".join(
    f"# {number:3} {name:15} A description  [pixel]\n"
    for number, name in [
        (1, "FLUX_APER"),
        (3, "X_IMAGE"),
        (4, "Y_IMAGE"),
        (5, "A_IMAGE"),
        (6, "B_IMAGE"),
        (7, "THETA_IMAGE"),
    ]
)


def from_text(text, **options):
    return read(io.StringIO(text), **options)


def assert_is_the_ellipse(data, error=1e-9):
    assert data.kind == "ellipses"
    x, y, a, b, angle = data.sites[0].astype(float)
    a, b, angle = (a, b, angle) if a > b else (b, a, angle + math.pi / 2)
    assert [x, y, a, b] == pytest.approx([60, 45, 30, 10], rel=error)
    assert math.sin(angle - ANGLE) == pytest.approx(0, abs=error)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"x,y,a,b,angle\n60,45,30,10,{ANGLE}", "semi-axes"),
        (f"x,y,a,b,theta (°)\n60,45,30,10,{DEGREES}", "degrees"),
        (f" ,Width,Height,X,Y,XM,YM,Major,Minor,Angle\n1,50,40,60,45,0,0,60,20,{180 - DEGREES}", "ImageJ"),
        (f"{CELLPROFILER}\n60,45,60,20,{90 - DEGREES}", "degrees"),
        (f"{CELLPROFILER}\n60,45,60,20,{math.pi / 2 - ANGLE}", "radians"),
        (f"{CELLPROFILER.replace('Area', 'Nuclei_Area')}\n60,45,60,20,{90 - DEGREES}", "CellProfiler"),
        (f"cx,cy,w,h,angle\n60,45,20,60,{90 + DEGREES}", "OpenCV"),
        (f"X_IMAGE,Y_IMAGE,A_IMAGE,B_IMAGE,THETA_IMAGE\n60,45,30,10,{DEGREES}", "SExtractor"),
        (f"{CATALOGUE}  1 2  60 45  30 10 {DEGREES}\n", "SExtractor"),
    ],
    ids=range(9),
)
def test_conventions(text, said, exact):
    data = from_text(text, exact=exact)
    assert_is_the_ellipse(data)
    assert said in " ".join(data.notes)


def test_what_scikit_image_measures_in_a_drawn_ellipse():
    measure, pd = pytest.importorskip("skimage.measure"), pytest.importorskip("pandas")
    y, x = np.mgrid[:100, :120] - np.array([45, 60])[:, None, None]
    image = ((4 * x + 3 * y) / 150) ** 2 + ((4 * y - 3 * x) / 50) ** 2 < 1
    names = ["label", "centroid", "axis_major_length", "axis_minor_length", "orientation"]
    table = measure.regionprops_table(image.astype(int), properties=[*names, "equivalent_diameter_area"])
    frame = pd.DataFrame(table)
    older = frame.to_csv().replace("axis_major", "major_axis").replace("axis_minor", "minor_axis")
    for data in read(table), read(frame), from_text(frame.to_csv()), from_text(older):
        assert_is_the_ellipse(data, 0.01)
    assert read(frame, "circles").sites[0] == pytest.approx([60, 45, 300**0.5], rel=0.01)
    with pytest.raises(InputError, match="label repeat"):
        read(pd.concat([frame, frame]))


def test_a_flag_overrules_the_angles_unit():
    assert from_text(f"{CELLPROFILER}\n0,0,4,2,1", angle_unit="degrees").sites[0, 4] == math.radians(89)
    text = f"x,y,a,b,angle\n60,45,30,10,{DEGREES}"
    with pytest.raises(InputError, match="--angle-unit degrees"):
        from_text(text)
    assert_is_the_ellipse(from_text(text, angle_unit="degrees"))


def test_scaling_spares_the_angle_and_bare_columns_take_a_convention():
    assert_is_the_ellipse(from_text(f"6 4.5 2 6 {90 + DEGREES}", convention="opencv", scale=10))


def test_imagej_labels_and_summaries():
    rows = " ,Label,X,Y,Major,Minor,Angle\n1,a.tif:0001-0023,0,0,4,2,90\n2,a.tif:0002-0051,9,0,4,2,30\n"
    summary = "3,Mean,4.5,0,4,2,60\n4,SD,6,0,0,0,42\n5,Min,0,0,4,2,30\n6,Max,9,0,4,2,90\n"
    data = from_text(rows + summary)
    assert data.sites[:, 4].tolist() == [-math.pi / 2, -math.radians(30)]
    two = rows + "3,b.tif:0001-0007,0,0,4,2,0\n"
    with pytest.raises(InputError, match="--group-by Label"):
        from_text(two)
    assert list(from_text(two, group_by="Label")) == ["a.tif", "b.tif"]


def test_image_tables_are_drawn_with_y_down_and_refusals_name_lines():
    from matplotlib.figure import Figure

    table = "X,Y,Major,Minor,Angle\n0,0,4,2,30\n"
    assert from_text(table).build().plot(Figure().add_subplot()).yaxis_inverted()
    with pytest.raises(InputError, match=r"line 4 \(row 1\)"):
        from_text(table + "\n9,9,4,-2,30\n").build()
