"""Running tasks on Dask."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeVar

import distributed

from vorocore.errors import InputError, VorocoreError
from vorocore.protocol import Progress

_Result = TypeVar("_Result")
_dask: Any = distributed  # it has few annotations

_RETRIES = 2
_SECONDS_TO_CONNECT = 10
_LOOPBACK = "127.0.0.1"


@contextmanager
def connected(scheduler: Any, workers: int, scratch: Path) -> Iterator[Any]:
    """A client of the user's cluster, or of a local one that lasts as long as the block."""
    with ExitStack() as stack:
        if isinstance(scheduler, distributed.Client):
            client = scheduler
        elif scheduler is None:
            cluster = _dask.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                local_directory=str(scratch),
                silence_logs=logging.CRITICAL,
            )
            client = stack.enter_context(_dask.Client(stack.enter_context(cluster), set_as_default=False))
        else:
            try:
                client = _dask.Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"there is no Dask scheduler at {scheduler!r}: {error}") from None
            stack.enter_context(client)
        yield client


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Call:
    """One task. Dask would search plain arguments for tasks, and retry a refusal of the input."""

    def __init__(self, scratch: Path, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._scratch, self._function, self._arguments = scratch, function, arguments

    def run(self) -> Any:
        if not self._scratch.is_dir():
            return InputError(f"a worker cannot see {self._scratch}: choose a scratch folder that all share")
        try:
            return self._function(*self._arguments)
        except VorocoreError as error:
            return error


class Runner:
    def __init__(self, client: Any, scratch: Path, progress: Progress | None, total: int) -> None:
        self._client, self._scratch, self._progress = client, scratch, progress
        self._done, self._total = 0.0, total

    def each(
        self, function: Callable[..., _Result], tasks: Iterable[tuple[Any, ...]], share: float
    ) -> list[_Result]:
        """The results of all the calls, which are this share of the whole work."""
        calls = [_Call(self._scratch, function, arguments) for arguments in tasks]
        keys = [f"{function.__name__}-{self._scratch.name[-8:]}-{index}" for index in range(len(calls))]
        futures = self._client.map(_Call.run, calls, key=keys, retries=_RETRIES, pure=False) if calls else []
        results = {}
        try:
            for future in _dask.as_completed(futures, loop=self._client.loop):
                results[future.key] = result = future.result()
                future.release()  # or Dask would compute it again if its worker died
                if isinstance(result, VorocoreError):
                    raise result
                self._done += share / len(calls)
                if self._progress is not None:
                    self._progress(min(round(self._done * self._total), self._total), self._total)
        except distributed.KilledWorker:
            raise VorocoreError(
                "workers keep dying on one tile: try a smaller tile size, or more memory"
            ) from None
        finally:
            for future in futures:
                future.release()
        return [results[key] for key in keys]
