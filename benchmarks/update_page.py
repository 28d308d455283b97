"""Run every benchmark, and put the figures into docs/benchmarks.md. Use an idle machine.

Arguments are passed on to `vorocore bench --full`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"
START, END = "<!-- figures -->\n", "<!-- end of figures -->\n"


def main() -> int:
    page, picture = DOCS / "benchmarks.md", DOCS / "images" / "benchmarks.png"
    picture.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        tables = Path(folder) / "tables.md"
        command = [Path(sys.executable).with_name("vorocore"), "bench", "--full", *sys.argv[1:]]
        status = subprocess.call([*command, "-o", tables, "-o", picture])
        if tables.exists():
            before, _, rest = page.read_text(encoding="utf-8").partition(START)
            figures = tables.read_text(encoding="utf-8")
            page.write_text(f"{before}{START}\n{figures}\n{END}{rest.partition(END)[2]}", encoding="utf-8")
    return status


if __name__ == "__main__":
    sys.exit(main())
