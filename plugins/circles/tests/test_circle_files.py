import io
from fractions import Fraction

import pytest

from vorocore import InputError, read


def frame(step, columns, atoms, box="pp pp pp\n0 8\n0 4\n-1 1"):
    return (
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(atoms)}\nITEM: BOX BOUNDS {box}\n"
        f"ITEM: ATOMS {columns}\n" + "".join(f"{atom} \n" for atom in atoms)
    )


def from_text(text, **options):
    return read(io.StringIO(text), **options)


FIRST = frame(0, "id x y radius", ["2 9 2 0.5", "1 3 2 0.5"])


@pytest.mark.parametrize(
    "text",
    [
        FIRST,
        frame(0, "id xs ys diameter", ["2 1.125 0.5 1", "1 0.375 0.5 1"]),
        "ITEM: UNITS\nlj\nITEM: TIME\n0.0\n" + frame(0, "radius yu xu id", ["0.5 2 9 2", "0.5 2 3 1"]),
    ],
)
def test_a_dump_brings_its_periodic_box(text):
    data = from_text(text)
    assert data.sites.tolist() == [[9, 2, 0.5], [3, 2, 0.5]]
    assert data.columns["id"] == [2, 1]
    result = data.build()
    assert result.diagram.periodic == (0, 0, 8, 4)
    assert result.areas == pytest.approx([16, 16])
    assert data.build(periodic=None).areas == pytest.approx([8, 24])
    assert from_text(text, scale=2).build().areas == pytest.approx([64, 64])


def test_walls_clip_the_cells():
    result = from_text(frame(0, "type x y", ["1 1 1", "1 1 2"], "pp ff pp\n0 8\n0 4\n-1 1")).build()
    assert result.diagram.periodic == (0, None, 8, None)
    assert result.areas == pytest.approx([12, 20])


def test_frames_are_never_mixed_and_each_has_its_box():
    text = FIRST + frame(500, "id x y radius", ["1 1 1 0"], "pp pp pp\n0 3\n0 3\n0 1")
    with pytest.raises(InputError, match=r"--group-by timestep.*--frame"):
        from_text(text)
    areas = {step: data.build().areas.sum() for step, data in from_text(text, group_by="timestep").items()}
    assert areas == pytest.approx({"0": 32, "500": 9})
    assert len(from_text(text, frame="last")) == len(from_text(text, frame=500)) == 1
    assert len(from_text(text[:-12], frame="first")) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIRST.rpartition("1 3 2")[0], "should have 2 atoms, and has 1"),
        (FIRST[:-5], "line 11: expected 4 fields"),
        (FIRST + "ITEM: TIMESTEP\n1\n", "no ITEM: ATOMS"),
        (frame(0, "x y", ["1 1"], "xy xz yz pp pp pp\n0 9 1\n0 4 0\n0 1 0"), "tilted"),
        (frame(0, "x y", ["1 1"], "pp pp pp\n0 nan\n0 4\n0 1"), "line 5, BOX BOUNDS"),
        (frame(0, "id vx vy", ["1 1 1"]), "none of the columns x,"),
    ],
    ids=range(6),
)
def test_bad_dumps_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        from_text(text).build()


def test_cin_files_have_rationals(tmp_path):
    (tmp_path / "a.cin").write_text("200/1 1/3 -2\n\n0 0.5 1\n")
    assert read(tmp_path / "a.cin").sites.tolist() == [[200, Fraction(1, 3), -2], [0, 0.5, 1]]
