"""Compiling peers' C++ drivers on demand, into the user's cache."""

import hashlib
import os
import shlex
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

_FLAGS = ("-O3", "-DNDEBUG", "-std=c++17")
_LONGEST_SECONDS = 1800


def compiled(source: Path, libraries: Sequence[str]) -> Path:
    """The program. Raises `ImportError`, as for a missing Python library, if it cannot be made."""
    compiler = shlex.split(os.environ.get("CXX") or "c++")
    flags = [*_FLAGS, *shlex.split(os.environ.get("CXXFLAGS", ""))]
    links = [*shlex.split(os.environ.get("LDFLAGS", "")), *(f"-l{name}" for name in libraries)]
    version = _run([*compiler, "--version"])
    recipe = repr((source.read_bytes(), version, flags, links)).encode()
    program = _cache_folder() / f"{source.stem}-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if not program.exists():
        program.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=program.parent) as folder:
            draft = Path(folder) / source.stem
            _run([*compiler, *flags, str(source), "-o", str(draft), *links])
            draft.replace(program)
    return program


def _cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "vorocore"


def _run(command: list[str]) -> str:
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_LONGEST_SECONDS, check=False
        )
    except OSError:
        raise ImportError(f"there is no C++ compiler {command[0]!r}; set CXX") from None
    if done.returncode:
        lines = done.stderr.splitlines() or [f"status {done.returncode}"]
        cause = next((line for line in lines if "error" in line or "cannot find" in line), lines[-1])
        raise ImportError(f"its driver does not compile: {cause.rpartition('error: ')[2]}")
    return done.stdout
