"""Tables as people save them."""

import csv
import gzip
import io
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vorocore import InputError, read

SITES = [[1.5, -2.25, 0.5], [1234.5, 4.0, 0.0], [7.0, 8.125, 1.75]]
CLEAN = "x,y,r,name\n1.5,-2.25,0.5,Zoë\n1234.5,4,0,b\n7,8.125,1.75,c\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def from_text(text, kind=None, **options):
    return read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), kind, **options)


SAME = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "crlf": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and blanks": GERMAN.replace(";", "  "),
    "decimal commas in quotes": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands blanks": GERMAN.replace("1234", "1\xa0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "minus sign and wide digits": CLEAN.replace("-2", "−２"),
    "title": "Plot 7, x and y in metres\nExported,2024,5\n\n" + CLEAN,
    "two-row header": "place,,size,\n" + CLEAN,
    "separator hint": "sep=;\n" + GERMAN,
    "comments": "# x, y and r\n" + CLEAN.replace("\n7", "\n  # a remark, with commas\n7"),
    "empty rows": CLEAN.replace("\n7", "\n\n  \n,,,\n7") + ",,,\n\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "blanks after separators": CLEAN.replace(",", ", "),
    "units row": CLEAN.replace("name\n", "name\nmm,mm,mm,\n"),
    "totals": CLEAN + "1243,9.875,2.25,Total\n",
    "fence": f"```csv\n{CLEAN}```\n",
    "order and case": "NAME,Radius (mm),Y [mm],x_mm\nZoë,.5,-2.25,1.5\nb,0,4,1.2345e3\nc,1.75,8.125,+7\n",
    "diameter": "name;PosX;PosY;Diameter\nZoë;1.5;-2.25;1\nb;1234.5;4;0\nc;7;8.125;3.5\n",
    "other unit": "x_m y_m dbh_cm name\n1.5 -2.25 100 Zoë\n1234.5 4 0 b\n7 8.125 350 c\n",
    "header in a comment": "# x y r name\n" + CLEAN.partition("\n")[2],
    "row names of R": '"x" "y" "r" "name"\n"1" 1.5 -2.25 0.5 "Zoë"\n"2" 1234.5 4 0 "b"\n"3" 7 8.125 1.75 "c"',
}


@pytest.mark.parametrize("form", SAME)
def test_a_resaved_table_is_the_clean_one(form, tmp_path):
    (tmp_path / "a.csv").write_bytes(SAME[form] if isinstance(SAME[form], bytes) else SAME[form].encode())
    for data in from_text(SAME[form]), read(tmp_path / "a.csv"):
        assert (data.kind, data.sites.tolist()) == ("circles", SITES)
        assert data.columns.get("name", data.columns.get("NAME")) == ["Zoë", "b", "c"]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", ", "])
def test_columns_without_names_need_the_kind(delimiter):
    text = "my circles\n" + "\n".join(delimiter.join(map(str, row)) for row in SITES)
    assert from_text(text, "circles").sites.tolist() == SITES
    with pytest.raises(InputError, match="--kind circles"):
        from_text(text)


def test_a_code_page_is_assumed_aloud_or_named():
    with pytest.warns(UserWarning, match="line 2 .* --encoding"):
        assert from_text(CLEAN.encode("cp1252")).columns["name"][0] == "Zoë"
    russian = CLEAN.replace("Zoë", "Ель").encode("cp1251")
    assert from_text(russian, encoding="cp1251").columns["name"][0] == "Ель"


@pytest.mark.parametrize(
    ("text", "message", "options", "first"),
    [
        ("x\ty\tr\n1,234\t5\t6\n", "line 2: '1,234' .* --decimal", {"decimal": "point"}, [1234, 5, 6]),
        ("x;y;r\n1.234;5;6\n987;1;2\n", "'1.234' .* --decimal", {"decimal": "comma"}, [1234, 5, 6]),
        ("x;y;r\n1.234;5,5;6\n", "'1.234' .* --decimal", {"decimal": "comma"}, [1234, 5.5, 6]),
        ("x,y,r,radius\n1,2,3,9\n", "--column r=r or --column r=radius", {"columns": {"r": "r"}}, [1, 2, 3]),
        (
            "x,y,r,diameter\n1,2,3,9\n",
            "--column diameter=",
            {"columns": {"diameter": "diameter"}},
            [1, 2, 4.5],
        ),
        ("x,y,size\n1,2,3\n", "--column r=NAME", {"columns": {"r": "SIZE"}}, [1, 2, 3]),
        ("x,y,mass\n1,2,3\n", "--column r=0", {"columns": {"r": 0}}, [1, 2, 0]),
        ("lon,lat,radius_m\n1,2,3\n", "--scale r=FACTOR", {"scale": {"r": 0.5}}, [1, 2, 1.5]),
        ("x,y,x,r\n1,2,1.01,3\n99,2,99,3\n", "--column x=x_2", {"columns": {"x": "x_2"}}, [1.01, 2, 3]),
        ("x_px,y_px,r_um\n1,2,3\n", "--scale r=FACTOR", {"scale": {"r": 0.5}}, [1, 2, 1.5]),
        (
            "7 1 2 3\n",
            "--column x=column1",
            {"columns": {"x": "column2", "y": "column3", "r": "column4"}},
            [1, 2, 3],
        ),
        ("9,9,9\nx,y,r\n1,2,3\n", "--skip-lines 1", {"skip_lines": 1}, [1, 2, 3]),
        ("x,y,r,Frame\n1,2,3,1\n4,5,6,2\n", "--group-by Frame", {"mix": True}, [1, 2, 3]),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(text, message, options, first):
    with pytest.raises(InputError, match=message):
        from_text(text)
    assert from_text(text, **options).sites[0].tolist() == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"", "empty"),
        ("# nothing\n\n", "no rows"),
        (bytes(range(256)) * 20, "neither text"),
        ("x,y,r\n1,2,3\n1,5,2,5,3\n", "line 3: expected 3 fields, and found 5"),
        ("x,y,r,mass\n1,2,3,4\n1,2,4\n", "line 3: expected 4 fields"),
        ("x;y;r\n1.5;2;3\n1,5;2;3\n", "line 2 .* line 3 .* mixed"),
        ("x,y,r\n1,2,3\n1,2,inf\n", "line 3: r is 'inf'"),
        ("x,y,r\n1,2,3\n1_0,2,3\n", "line 3: x is '1_0'"),
        ("x,y,r\n1,2,3\n10²,2,3\n", "line 3: x is '10²'"),
        ("x,y,r\n1,2,3\n#DIV/0!,2,3\n", "line 3: x is '#DIV/0!'"),
        ("x,y,r\n1,2,3\nx,y,r\n4,5,6\n", "line 3: x is 'x'"),
        ("1,,\n4,5,6\n7,8,9\n", "line 1: column2 is empty"),
        ('x,y,r,n\n1,2,3,"a\n4,5,6,b\n', "line 2: a quote"),
        ('x,y,r,n\n1,2,3,"a\n4,5,6,"b\n', "line 2: a quote"),
        ("x,y,r\n1,2,1e200\n", "line 2: r is larger .* 1e\\+150"),
        ("x,y,r\n1,2,0." + "3" * 5000, "line 2: r .* 2000 digits"),
        ("1," * 30_000, "limit is 20,000"),
        (gzip.compress(bytes(40 << 20), mtime=0), "1000 times its size"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_bad_tables_are_refused_with_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        from_text(text, "circles")


def test_incomplete_rows_keep_their_place():
    text = 'x,y,r,note\n0,0,1,"two\nlines"\n5,,1,b\n\n9,0,1\nNaN,1,1,d\n'
    with pytest.raises(InputError, match=r"line 4: y is empty.*lines 4, 7.*--skip-incomplete"):
        from_text(text)
    data = from_text(text, skip_incomplete=True)
    assert (len(data), data.labels.tolist()) == (4, [0, 2])
    assert "skipped 2 incomplete rows: lines 4, 7" in data.notes
    result = data.build((-1, -1, 10, 1))
    np.testing.assert_allclose(result.areas, [11, np.nan, 11, np.nan])
    assert result.neighbor_pairs.tolist() == [[0, 2]]


def test_what_might_be_misread_gives_a_warning():
    for text, message in [
        ("x,y,r\n1,2,3\n#4,5,6\n", "line 3 for comments"),
        ("x,y,r\n#4,5,6\n1,2,3\n", "line 2 for comments"),
        ("x,y,radius_mm\n1,2,3\n", "--scale r="),
        ("x,y,z,r\n1,2,3,1\n4,5,6,1\n", "z varies"),
    ]:
        with pytest.warns(UserWarning, match=message):
            from_text(text)


def test_names_may_begin_with_a_hash():
    assert from_text("tag,x,y,r\n#1,1,2,3\n#2,4,5,6\n").columns["tag"] == ["#1", "#2"]


@pytest.mark.parametrize(
    ("last", "added", "note"),
    [
        (b"b,4,5,6", 1, "columns"),
        (b"Total,4,5,6", 0, "totals"),
        (b"#b,4,5,6", 0, "comments"),
        (b"\xe9,4,5,6", 1, "1252"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_end_of_a_long_file_is_read_as_carefully_as_its_start(tmp_path, last, added, note):
    (tmp_path / "a.csv").write_bytes(b"Title\r\nn,x,y,r\r\n" + (b"a" * 200 + b",1,2,3\r\n") * 6000 + last)
    data = read(tmp_path / "a.csv")
    assert data.sites.tolist() == [[1, 2, 3]] * 6000 + [[4, 5, 6]] * added
    assert note in " ".join(data.notes)


def test_exact_decimals_keep_a_tie_that_doubles_lose():
    text = "x,y,r\n0.1,0.3,0\n0.4,0.7,0\n0.8,0.4,0\n0.5,0,0\n"  # a square
    assert from_text(text, exact=True).sites[0, 0] == Fraction(1, 10)
    assert len(from_text(text, exact=True).build().neighbor_pairs) == 4
    assert len(from_text(text).build().neighbor_pairs) == 5
    assert from_text("x,y,d\n1/3,9007199254740993,1\n").sites.tolist() == [[Fraction(1, 3), 2**53 + 1, 0.5]]
    assert from_text("x,y,d\n1,2,0.3\n", exact=True, scale=0.1).sites[0, 2] == Fraction(3, 200)
    with pytest.raises(InputError, match="digits"):
        from_text("x,y,r\n1,2,1e-999999999\n", exact=True)


def test_groups_are_separate_datasets():
    groups = from_text(
        "x,y,r,image\n0,0,1,b\n1,1,1,a\n,2,1,b\n5,5,1,b\n", group_by="Image", skip_incomplete=True
    )
    assert {key: data.ids.tolist() for key, data in groups.items()} == {"b": [0, 2, 3], "a": [1]}
    assert (groups["b"].sites.tolist(), groups["b"].labels.tolist()) == ([[0, 0, 1], [5, 5, 1]], [0, 2])
    two = "x,y,r,well,frame\n0,0,1,A,1\n1,1,1,A,2\n2,2,1,B,1\n"
    with pytest.raises(InputError, match="--group-by frame"):
        from_text(two, group_by="well")
    assert list(from_text(two, group_by=["well", "frame"])) == ["A, 1", "A, 2", "B, 1"]


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.text(' ,;\t"\n#ab1', max_size=5), *[st.integers(-(10**6), 10**6).map(lambda n: n / 16)] * 3
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_comes_back(rows, delimiter, quoting):
    stream = io.StringIO()
    lines = [["x", "note", "y", "r"], *([x, note, y, r] for note, x, y, r in rows)]
    csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(lines)
    data = from_text(stream.getvalue())
    assert data.sites.tolist() == [list(row[1:]) for row in rows]
    assert data.columns["r"] == [row[3] for row in rows]


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    st.sampled_from([",", " ", "\t", ";"]),
    st.integers(0, 60),
    st.text('0123.,; \t\n"#-eé\xa0\x0c', max_size=3),
)
def test_numpy_and_the_careful_reader_agree_on_damaged_text(delimiter, place, damage):
    text = "n,x,y,r\na,1.5,2,3\nb,4,5.25,6\nc,7,8,9\nd,10,11,12\n".replace(",", delimiter)
    text = text[:place] + damage + text[place:]
    outcomes = []
    for exact in False, True:  # exact numbers are never read by NumPy
        try:
            with warnings.catch_warnings(action="ignore"):
                data = from_text(text, exact=exact)
            outcomes.append((data.sites.astype(float).tolist(), list(map(len, data.columns.values()))))
        except InputError:
            outcomes.append(None)
    assert outcomes[0] == outcomes[1]


def test_arrays_and_frames(tmp_path):
    pd = pytest.importorskip("pandas")
    np.save(tmp_path / "plain.npy", SITES)
    np.save(tmp_path / "named.npy", np.rec.fromarrays(np.transpose(SITES)[::-1], names="Radius,Y,X"))
    frame = pd.DataFrame(SITES, columns=["X", "Y", "radius"], index=pd.Index(list("abc"), name="tag"))
    for source in tmp_path / "plain.npy", tmp_path / "named.npy", SITES, frame, frame.to_dict("list"):
        assert read(source, "circles").sites.tolist() == SITES
    assert read(frame).columns["tag"] == ["a", "b", "c"]
    assert read({"x": [Decimal("0.1")], "y": [2**60 + 1], "r": [0]}).sites[0, :2].tolist() == [
        Fraction(1, 10),
        2**60 + 1,
    ]
    with pytest.raises(InputError, match="row 1: radius is empty"):
        read(frame.assign(radius=pd.array([1, None, 2], dtype="Int64")))


def test_npy_files_are_not_trusted(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([[1, None, 2]]))
    with pytest.raises(InputError, match="pickled"):
        read(tmp_path / "objects.npy", "circles")
    np.save(tmp_path / "short.npy", np.zeros((1000, 3)))
    with pytest.raises(InputError, match="too short"):
        from_text((tmp_path / "short.npy").read_bytes()[:200], "circles")


def test_workbooks(tmp_path):
    book, path = pytest.importorskip("openpyxl").Workbook(), tmp_path / "trees.xlsx"
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in [
        ["Survey"],
        [],
        [None, "X", "Y", "Radius"],
        *([None, *row] for row in SITES),
        [None, 0.1, "2,5", 1],
    ]:
        sheet.append(row)
    book.save(path)
    assert read(path).sites.tolist() == [*SITES, [0.1, 2.5, 1]]
    assert read(path, exact=True).sites[3, 0] == Fraction(1, 10)
    book.copy_worksheet(sheet)["D4"] = "=1+1"
    book.save(path)
    with pytest.raises(InputError, match="--sheet"):
        read(path)
    assert len(read(path, sheet="data")) == 4
    with pytest.raises(InputError, match="sheet row 4: Radius is empty"):
        read(path, sheet="Data Copy")
    with pytest.raises(InputError, match="not a readable"):
        from_text(path.read_bytes()[:900])
