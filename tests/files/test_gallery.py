"""The code of the gallery runs, and makes the pictures that the page shows."""

import runpy
from pathlib import Path

import pytest

GALLERY = runpy.run_path(str(Path(__file__).parents[2] / "docs/figures/gallery.py"))


@pytest.mark.parametrize("title", GALLERY["SECTIONS"])
def test_example(title, tmp_path):
    (picture,) = GALLERY["run"](GALLERY["SECTIONS"][title], tmp_path, 20)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert (GALLERY["ROOT"] / f"docs/images/gallery-{picture.name}").is_file()
