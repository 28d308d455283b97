"""The dual graph and its algorithms. Nothing here decides anything geometric."""

import pkgutil

# In a checkout's root the source tree shadows an installed copy, which has the compiled modules.
__path__ = pkgutil.extend_path(__path__, __name__)
