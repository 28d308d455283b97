"""`vorocore plugins`."""

import inspect

from vorocore.plugins import default_options


def plugins() -> None:
    """List the installed kinds of site, the files they read, and any plugin that is broken."""
    from vorocore.io._formats import Catalogue

    catalogue = Catalogue()
    registry = catalogue.registry
    for kind, site_type in sorted(registry.kinds.items()):
        print(f"{kind} ({', '.join(site_type.columns)}), from {registry.sources[kind]}")
        print("   ", (inspect.getdoc(site_type) or "").partition("\n")[0])
        if offers := [f"{name}={value}" for name, value in default_options(site_type).items()]:
            print(f"    --set: {', '.join(offers)}")
        tables = (f"{item.name} ({', '.join(item.roles)})" for item in catalogue.conventions_for(kind))
        print(f"    --convention: {'; '.join(tables)}")
    if formats := [form.name for form in catalogue.formats]:
        print(f"formats from plugins: {', '.join(formats)}")
    for name, reason in registry.broken.items():
        print(f"broken: {name}\n    {reason}")
    if not registry.kinds and not registry.broken:
        print("No plugins are installed. Install one, such as vorocore-circles.")
