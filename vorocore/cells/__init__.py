"""Vertices, edges, cells and areas, from the graph and the plugin's arcs. Points are complex numbers."""

import pkgutil

# In a checkout's root the source tree shadows an installed copy, which has the compiled modules.
__path__ = pkgutil.extend_path(__path__, __name__)
