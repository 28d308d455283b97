import io
import math
from fractions import Fraction

import pytest

from vorocore import InputError, read

gdstk = pytest.importorskip("gdstk")


@pytest.mark.parametrize(
    "text",
    [
        "# CGAL\ns 0 1/3  2 3\np 4/1 5\n",
        "End Y,End X,Start Y,Start X\n3,2,1/3,0\n5,4,5,4\n",
        "x0 y0 x1 y1\n0 1/3 2 3\n4 5 4 5\n",
    ],
)
def test_tables_of_segments(text):
    data = read(io.StringIO(text))
    assert (data.kind, data.sites.tolist()) == ("kgon", [[0, Fraction(1, 3), 2, 3], [4, 5, 4, 5]])


@pytest.fixture
def saved(tmp_path):
    def saved(*cells):
        library = gdstk.Library(unit=1e-6, precision=1e-9)
        library.add(*cells).write_gds(tmp_path / "chip.gds")
        return tmp_path / "chip.gds"

    return saved


def test_a_hierarchy_is_flattened_and_merged_on_its_grid(saved):
    unit = gdstk.Cell("unit").add(
        gdstk.rectangle((0, 0), (0.3, 0.1), 67, 20), gdstk.rectangle((0, 0), (9, 9), 1)
    )
    top = gdstk.Cell("top").add(
        gdstk.Reference(unit, (0, 0), columns=3, rows=1, spacing=(0.3, 1)),  # they abut
        gdstk.Reference(unit, (2000.001, 0), math.pi / 2, magnification=2, x_reflection=True),
        gdstk.FlexPath([(0, 1), (1, 1)], 0.003, simple_path=True, layer=67, datatype=20),
    )
    path = saved(unit, top)
    with pytest.raises(InputError, match="--layer: the layout has 1/0, 67/20"):
        read(path)
    data = read(path, layer="67/20")
    assert (data.unit, len(data.sites)) == (Fraction(1, 1000), 12)
    corners = [data.sites[data.labels == label, :2] for label in range(3)]
    assert [[*points.min(axis=0), *points.max(axis=0)] for points in corners] == [
        [0, 0, 900, 100],
        [0, 998.5, 1000, 1001.5],
        [2000001, 0, 2000201, 600],
    ]
    assert data.columns["shape_area"] == [0.09, 0.003, 0.12]
    result = data.build((0.2, 0, 0.7, 1), k=4, orientation="edge")  # in µm
    assert result.areas == pytest.approx([0.5 * 0.54925, 0.5 * 0.45075, 0])
    assert result.cells[0].bounds == pytest.approx((0.2, 0, 0.7, 0.54925))


def test_holes_lose_their_cuts_and_corners_join_shapes(saved):
    frame = gdstk.boolean(gdstk.rectangle((0, 0), (3, 3)), gdstk.rectangle((1, 1), (2, 2)), "not")
    data = read(saved(gdstk.Cell("top").add(*frame, gdstk.rectangle((3, 3), (4, 4)))))
    assert (data.columns["shape_area"], len(data.sites)) == ([9], 12)


def test_bad_layouts_are_refused_quickly(saved):
    cells = [gdstk.Cell("c0").add(gdstk.rectangle((0, 0), (1, 1)))]
    for level in range(1, 4):
        array = gdstk.Reference(cells[-1], columns=30_000, rows=30_000, spacing=(2, 2))
        cells.append(gdstk.Cell(f"c{level}").add(array))
    with pytest.raises(InputError, match="limit is 20,000,000"):
        read(saved(*cells))
    assert len(read(saved(*cells), cell="c0")) == 1
    with pytest.raises(InputError, match=r"several top cells.*--cell"):
        read(saved(cells[0], gdstk.Cell("other")))
    with pytest.raises(InputError, match="c0, which the file lacks"):
        read(saved(cells[1]))
    cells[0].add(gdstk.Reference(cells[1]))
    with pytest.raises(InputError, match="contains itself"):
        read(saved(*cells))


@pytest.mark.filterwarnings("ignore:.*no area")
def test_damage_is_read_or_refused(saved):
    unit = gdstk.Cell("u").add(
        gdstk.FlexPath([(0, 1), (1, 1)], 0.1, simple_path=True), gdstk.Label("a", (0, 0))
    )
    array = gdstk.Reference(unit, rotation=1, columns=2, rows=1, spacing=(3, 3))
    whole = saved(unit, gdstk.Cell("top").add(array, gdstk.rectangle((0, 0), (1, 1)))).read_bytes()
    refused = 0
    for place in range(4, len(whole), 3):
        with pytest.raises(InputError, match="cut short"):
            read(io.BytesIO(whole[:place]))
        try:
            read(io.BytesIO(whole[:place] + bytes([whole[place] ^ 0x81]) + whole[place + 1 :]))
        except InputError:
            refused += 1
    assert refused > 25  # three bytes of each record's four say what it is
