"""Measuring in a fresh process: its peak memory is the build's own, and it can hang or crash alone."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from vorocore.bench._operations import Subject

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; from vorocore.bench._worker import serve; serve(sys.argv[1])"
)


class Failure(NamedTuple):
    """Why there is no figure."""

    reason: str
    word: str = "failed"
    """What stands in the figure's place."""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, TimeoutError):
            return cls(str(error), str(error))
        return cls(f"{type(error).__name__}: {error}")


def python(*arguments: str) -> list[str]:
    return [sys.executable, "-c", *arguments]


def environment() -> dict[str, str]:
    return {**os.environ, **_ONE_THREAD}


def measure(subject: Subject, operations: list[str], limit: float) -> dict[str, Any]:
    """The result or `Failure` of each operation. Each may take `limit` seconds."""
    results: dict[str, Any] = {}
    while waiting := [name for name in operations if name not in results]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "job").write_bytes(pickle.dumps((subject, waiting)))
            failure = _supervise(folder, limit)
            for operation in waiting:
                if not (folder / operation).exists():
                    results[operation] = failure
                    break
                results[operation] = pickle.loads((folder / operation).read_bytes())
        # Each of the others would start with a build too.
        if broken := [
            results[name] for name in ("memory", "build") if isinstance(results.get(name), Failure)
        ]:
            return dict.fromkeys(operations, broken[0]) | results
    return results


def _supervise(folder: Path, limit: float) -> Failure:
    """Run a worker until it ends or stalls, and say what became of any operation that it left undone."""
    command = python(_START, str(folder), *sys.path)
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment()
        ) as worker,
    ):
        try:
            files, since = 0, time.monotonic()
            while worker.poll() is None:
                time.sleep(0.02)
                if files != (files := len(os.listdir(folder))):
                    since = time.monotonic()
                if time.monotonic() - since > limit:
                    return Failure.of(TimeoutError(f"over {limit:g} s"))
        finally:
            worker.kill()
    last_words = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
    return Failure(f"the process ended with status {worker.returncode} {last_words}".strip())


def serve(name: str) -> None:
    folder = Path(name)
    warnings.simplefilter("ignore")
    subject, operations = pickle.loads((folder / "job").read_bytes())
    for operation in operations:
        try:
            result = getattr(subject, operation)()
        except Exception as error:
            result = Failure.of(error)
        (folder / "draft").write_bytes(pickle.dumps(result))
        (folder / "draft").replace(folder / operation)
        if isinstance(result, Failure) and operation in ("memory", "build"):
            break
    os._exit(0)  # freeing a million cells one by one takes seconds
