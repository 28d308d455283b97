"""Diagrams too large for one process, tile by tile on Dask. This needs the extra `vorocore[tiles]`."""

from importlib.util import find_spec

from vorocore.errors import VorocoreError


class _MissingExtraError(VorocoreError, ImportError):
    pass


if _missing := [name for name in ("distributed", "pyarrow") if find_spec(name) is None]:
    raise _MissingExtraError(f"tiles need {' and '.join(_missing)}: install vorocore[tiles]")

from vorocore.tiles._result import TiledDiagram  # noqa: E402
from vorocore.tiles._run import tiled  # noqa: E402

__all__ = ["TiledDiagram", "tiled"]
