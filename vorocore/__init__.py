"""Exact Voronoi diagrams of shapes."""

import pkgutil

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

__all__ = [
    "ApproximationWarning",
    "Diagram",
    "InputError",
    "InvalidDiagramError",
    "PluginError",
    "UnsupportedError",
    "VorocoreError",
]
