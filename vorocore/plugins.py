"""Finding the installed site types.

A plugin is a module in the entry-point group `vorocore` that implements the hooks below.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from vorocore.errors import InputError, PluginError
from vorocore.protocol import Kind, SiteType

__all__ = ["hookimpl"]

hookimpl = pluggy.HookimplMarker("vorocore")
_hookspec = pluggy.HookspecMarker("vorocore")

# Only for the advice in an error message.
_DISTRIBUTIONS = {
    "circles": "vorocore-circles",
    "rings": "vorocore-circles",
    "ellipses": "vorocore-ellipses",
    "kgon": "vorocore-kgon",
}


class _Hooks:
    @_hookspec
    def vorocore_site_types(self) -> Iterable[type[Kind]]:
        """Return the plugin's subclasses of `SiteType` or `Kind`."""
        return ()

    @_hookspec
    def vorocore_file_formats(self) -> Iterable[object]:
        """Return the tables and file formats that the plugin's kinds are read from."""
        return ()

    @_hookspec
    def vorocore_benchmarks(self) -> Iterable[object]:
        """Return the workloads, peers and experiments for `vorocore bench`."""
        return ()

    @_hookspec
    def vorocore_commands(self) -> Iterable[Callable[..., None]]:
        """Return functions that Typer turns into subcommands of `vorocore`."""
        return ()


@dataclass
class Registry:
    """The kinds that work, where each comes from, and what is wrong with the other plugins."""

    manager: pluggy.PluginManager = field(default_factory=lambda: pluggy.PluginManager("vorocore"))
    kinds: dict[str, type[Kind]] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)

    def load(self, entry: EntryPoint) -> None:
        source = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value
        name = f"{entry.name} ({source})"
        try:
            self.manager.register(entry.load(), name)
            self.manager.check_pending()
            site_types = [checked(site_type) for site_type in self._ask(name, "vorocore_site_types")]
            for site_type in site_types:
                if site_type.kind in self.kinds:
                    raise PluginError(f"{self.sources[site_type.kind]} has the kind {site_type.kind!r} too")
        except (Exception, SystemExit) as error:  # whatever a stranger's code does on import
            if self.manager.has_plugin(name):
                self.manager.unregister(name=name)
            self.broken[name] = f"{type(error).__name__}: {error}"
            return
        for site_type in site_types:
            self.kinds[site_type.kind] = site_type
            self.sources[site_type.kind] = source

    def _ask(self, name: str, hook: str) -> list[Any]:
        others = [plugin for key, plugin in self.manager.list_name_plugin() if key != name]
        return [item for answer in self.manager.subset_hook_caller(hook, others)() for item in answer]

    def collect(self, hook: str) -> list[Any]:
        """What all plugins return from a hook. One that fails is noted as broken, and left out."""
        items = []
        for name, _ in self.manager.list_name_plugin():
            try:
                items += self._ask(name, hook)
            except (Exception, SystemExit) as error:
                self.broken[name] = f"{type(error).__name__} in {hook}: {error}"
        return items

    def site_type(self, kind: str) -> type[Kind]:
        if kind in self.kinds:
            return self.kinds[kind]
        known = ", ".join(sorted(self.kinds)) or "none"
        raise InputError(f"unknown kind {kind!r}. Installed kinds: {known}. {self.advice(kind)}".strip())

    def advice(self, kind: str = "") -> str:
        """What could be installed or mended."""
        parts = []
        if kind in _DISTRIBUTIONS:
            parts.append(f"It comes with the distribution {_DISTRIBUTIONS[kind]}: install that.")
        elif missing := [
            f"{name} for {key!r}" for key, name in _DISTRIBUTIONS.items() if key not in self.kinds
        ]:
            parts.append(f"You can install {', '.join(missing)}.")
        parts += [f"The plugin {name} is broken: {why}" for name, why in self.broken.items()]
        return " ".join(parts)


def checked(site_type: object) -> type[Kind]:
    """The same class, if it is a complete site type."""
    if not (inspect.isclass(site_type) and issubclass(site_type, Kind)):
        raise PluginError(f"{site_type!r} is not a subclass of SiteType or Kind")
    missing = [name for name in ("kind", "columns") if not hasattr(site_type, name)]
    missing += sorted(site_type.__abstractmethods__)
    if (
        issubclass(site_type, SiteType)
        and site_type.edge_conflict_type is SiteType.edge_conflict_type
        and site_type.precedes is SiteType.precedes
    ):
        missing.append("edge_conflict_type or precedes")
    if missing:
        raise PluginError(f"{site_type.__name__} lacks {', '.join(missing)}")
    return site_type


def default_options(site_type: type[Kind]) -> dict[str, Any]:
    options = list(inspect.signature(site_type).parameters.values())[1:]
    return {option.name: option.default for option in options if option.default is not option.empty}


@cache
def installed() -> Registry:
    """Load every plugin, once."""
    registry = Registry()
    registry.manager.add_hookspecs(_Hooks)
    for entry in sorted(entry_points(group="vorocore"), key=lambda entry: entry.name):
        registry.load(entry)
    return registry
