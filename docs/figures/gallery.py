"""Run the code of docs/gallery.md, and put its pictures into docs/images."""

import contextlib
import re
import shlex
import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from vorocore.cli import main

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
SECTIONS = {section.partition("\n")[0]: section for section in PAGE.split("\n## ")[1:]}


def run(section: str, folder: Path, dpi: int) -> list[Path]:
    """Run a section's code in a folder, and return the pictures that the section shows."""
    shutil.copytree(ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("*-plugin"))
    plt.switch_backend("agg")
    with contextlib.chdir(folder):
        for language, code in re.findall(r"```(\w+)\n(.*?)```", section, re.DOTALL):
            if language == "python":
                exec(code, {})
                plt.close("all")
                continue
            try:
                main([*shlex.split(code)[1:], f"--dpi={dpi}"])
            except SystemExit as end:
                if end.code:
                    raise RuntimeError(f"failed: {code}") from None
    return [folder / name for name in re.findall(r"images/gallery-(.+?)\)", section)]


if __name__ == "__main__":
    from PIL import Image

    for section in SECTIONS.values():
        with tempfile.TemporaryDirectory() as name:
            for picture in run(section, Path(name), 90):
                small = (
                    Image.open(picture)
                    .convert("RGB")
                    .quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
                )
                small.save(ROOT / f"docs/images/gallery-{picture.name}", optimize=True)
