"""`vorocore plugins`."""

import inspect

from vorocore.plugins import installed


def plugins() -> None:
    """List the installed kinds of site, and any plugin that is broken."""
    registry = installed()
    for kind, site_type in sorted(registry.kinds.items()):
        print(f"{kind} ({', '.join(site_type.columns)}), from {registry.sources[kind]}")
        print("   ", (inspect.getdoc(site_type) or "").partition("\n")[0])
    for name, reason in registry.broken.items():
        print(f"broken: {name}\n    {reason}")
    if not registry.kinds and not registry.broken:
        print("No plugins are installed. Install one, such as vorocore-circles.")
