"""Exact Voronoi diagrams of shapes."""

import pkgutil
from typing import TYPE_CHECKING, Any

# In a checkout's root the source tree shadows an installed copy, which has the compiled modules.
__path__ = pkgutil.extend_path(__path__, __name__)

from vorocore.diagram import Diagram
from vorocore.errors import (
    ApproximationWarning,
    InputError,
    InvalidDiagramError,
    PluginError,
    UnsupportedError,
    VorocoreError,
)

if TYPE_CHECKING:
    from vorocore.io import read

__all__ = [
    "ApproximationWarning",
    "Diagram",
    "InputError",
    "InvalidDiagramError",
    "PluginError",
    "UnsupportedError",
    "VorocoreError",
    "read",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "read":  # the readers are imported only when they are wanted
            from vorocore.io import read

            return read
        raise AttributeError(f"module 'vorocore' has no attribute {name!r}")
