"""Let a check see the other components of a plugin that is not installed."""

import sys
import warnings
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from msykit._contract.components import Component
from msykit._core.settings import as_list
from msykit._fitting.assess import PluginPaths
from msykit._fitting.plugins import PluginFile, Plugins
from msykit._fitting.registry import Registry, get_registry


@dataclass(frozen=True)
class _Imported(PluginFile):
    """A module that has been run already. It may be the very script that calls the check."""

    def load(self) -> ModuleType:
        return sys.modules[self.path]


def registry_around(component: Component, plugins: PluginPaths) -> Registry:
    """The installed plugins, the named files, and the hooks where the component is defined."""
    installed = get_registry(())
    files = [PluginFile.read(Path(path)) for path in as_list(plugins)]
    if type(component) not in installed.providers:
        named = {Path(file.path).resolve() for file in files}
        for name in _modules_with_hooks(type(component)):
            if Path(getattr(sys.modules[name], "__file__", None) or "").resolve() not in named:
                files.append(_Imported(name, b""))
    if not files:
        return installed
    registry = Registry(Plugins(tuple(files)))
    for fault in registry.faults:
        warnings.warn(fault, stacklevel=3)
    return registry


def _modules_with_hooks(kind: type) -> list[str]:
    """Of the modules of a class and its bases, and their packages, those that are not installed."""
    names = set()
    for base in kind.__mro__:
        parts = base.__module__.split(".")
        names |= {".".join(parts[: count + 1]) for count in range(len(parts))}
    names -= {point.module for point in entry_points(group="msykit")}
    return [name for name in sorted(names & sys.modules.keys()) if _has_hooks(name)]


def _has_hooks(module: str) -> bool:
    """A hook that was only imported belongs to another module."""
    hooks = [one for name, one in vars(sys.modules[module]).items() if name.startswith("msykit_")]
    return any(hasattr(one, "msykit_impl") and one.__module__ == module for one in hooks)
