import os
import subprocess
import sys

import pytest

from vorocore import Diagram, InputError, PluginError
from vorocore.plugins import Registry
from vorocore.protocol import SiteType

BROKEN = {
    "crashing": "raise RuntimeError('no licence file')",
    "exiting": "import sys; sys.exit(3)",
    "misspelt": "from vorocore.plugins import hookimpl\n@hookimpl\ndef vorocore_site_type(): pass",
    "unfinished": (
        "from vorocore.plugins import hookimpl\nfrom vorocore.protocol import SiteType\n"
        "class Blob(SiteType): kind = 'blob'\n@hookimpl\ndef vorocore_site_types(): return [Blob]"
    ),
}


def test_an_unknown_kind_lists_the_installed_ones():
    with pytest.raises(InputError, match=r"unknown kind 'blobs'.*Installed kinds: circles"):
        Diagram("blobs")


@pytest.mark.parametrize(("kind", "distribution"), [("ellipses", "ellipses"), ("rings", "circles")])
def test_a_missing_kind_names_its_distribution(kind, distribution):
    with pytest.raises(InputError, match=f"none.*vorocore-{distribution}: install"):
        Registry().site_type(kind)


def test_an_incomplete_class_is_refused():
    with pytest.raises(PluginError, match=r"Blob lacks kind, columns, .*in_circle"):
        Diagram(type("Blob", (SiteType,), {}))


def test_broken_plugins_are_named_and_spare_the_others(tmp_path):
    for name, source in BROKEN.items():
        (tmp_path / f"{name}.py").write_text(source)
        (record := tmp_path / f"{name}-1.0.dist-info").mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[vorocore]\n{name} = {name}\n")
    program = "import vorocore; print(vorocore.Diagram('circles', [(0, 0, 1)])); vorocore.Diagram('blob')"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert "1 site" in run.stdout
    for words in (*(f"{name} 1.0" for name in BROKEN), "no licence file", "Blob lacks columns"):
        assert words in run.stderr


def test_importing_the_core_loads_nothing_heavy():
    program = "import sys, vorocore; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout.split()
    assert "vorocore" in loaded
    assert not {"shapely", "matplotlib", "typer", "rich", "gmpy2", "vorocore_circles"} & set(loaded)
