"""Other libraries, run on the same sites."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vorocore.bench._compiler import compiled
from vorocore.bench._operations import query_points
from vorocore.bench._workload import Workload
from vorocore.errors import VorocoreError
from vorocore.protocol import Floats, Ids


class Trial:
    """One run of a peer: its input, and the place for its time."""

    def __init__(self, sites: Floats, centres: Floats, limit: float) -> None:
        self.sites = sites
        self.seconds: float | None = None
        """CPU time. If the peer sets none, its whole call counts."""
        self.count = len(sites)
        """How many sites, calls or points that time is for."""
        self.version = ""
        """The library's name and version, for the report."""
        self._centres, self._limit = centres, limit

    @cached_property
    def points(self) -> Floats:
        """The queries of the operation "nearest"."""
        return query_points(self._centres)

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Time only this block, and not the conversions before and after it."""
        start = time.process_time()
        yield
        self.seconds = time.process_time() - start

    def run_cpp(self, source: Path, *arguments: str, rows: ArrayLike, libraries: Sequence[str] = ()) -> Ids:
        """Compile a C++ driver once, run it with `rows` as doubles on its input, and take its time.

        It prints the line "version seconds count", and then pairs of 32-bit ids, which are returned.
        """
        program = compiled(source, libraries)
        with tempfile.TemporaryFile() as data:
            np.asarray(rows, dtype=np.float64).tofile(data)
            data.seek(0)
            try:
                done = subprocess.run(
                    [program, *arguments], stdin=data, capture_output=True, timeout=self._limit, check=False
                )
            except subprocess.TimeoutExpired:
                raise TimeoutError(f"over {self._limit:g} s") from None
        if done.returncode:
            last_words = done.stderr.decode(errors="replace").strip()[-200:]
            raise VorocoreError(f"{source.stem} ended with status {done.returncode} {last_words}".strip())
        line, _, pairs = done.stdout.partition(b"\n")
        self.version, seconds, count = line.decode().rsplit(maxsplit=2)
        self.seconds, self.count = float(seconds), int(count)
        return np.frombuffer(pairs, dtype=np.int32).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Peer:
    """Another way to do one operation. It runs on every workload of its kind that has its options.

    `run(trial)` returns the (m, 2) pairs of neighbours that it found, for "nearest" an id for each
    point, or None. It raises `ImportError` if the library is not installed.
    """

    name: str
    kind: str
    run: Callable[[Trial], ArrayLike | None]
    _: KW_ONLY
    operation: str = "build"
    options: Mapping[str, Any] = field(default_factory=dict)

    def suits(self, workload: Workload) -> bool:
        return workload.kind == self.kind and self.options.items() <= workload.options.items()
