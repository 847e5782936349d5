"""Find plugins and call their hooks. A broken plugin is reported, and the rest go on."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import pluggy

import msykit.hookspecs as hookspecs
from msykit._core.errors import InputError, suggest

_HOOKS = [name for name in vars(hookspecs) if name.startswith("msykit_")]


class FileModule(ModuleType):
    """The module of a plugin file. Its name holds a hash of its source."""


@dataclass(frozen=True)
class PluginFile:
    """A single-file plugin. Its source travels with it, so workers need no shared disk."""

    path: str
    source: bytes

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return cls(str(path), path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read the plugin file {path}: {error.strerror}.") from None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source).hexdigest()

    def load(self) -> ModuleType:
        module = FileModule(f"_msykit_file_plugin_{self.digest[:16]}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module
        exec(compile(self.source, self.path, "exec"), vars(module))
        return module


@dataclass(frozen=True)
class Provider:
    """The package or file that a plugin came from."""

    name: str
    version: str


class Plugins:
    """The installed plugins, and any named files."""

    def __init__(self, files: tuple[PluginFile, ...] = ()) -> None:
        """Load msykit's own plugins, then the other installed ones, and then the files."""
        self._manager = pluggy.PluginManager("msykit")
        self._manager.add_hookspecs(hookspecs)
        self._providers: dict[str, Provider] = {}
        self.faults: list[str] = []
        installed = [
            (Provider(point.dist.name, point.dist.version), point)
            for point in entry_points(group="msykit")
            if point.dist
        ]
        # Built-ins come first, so that they keep their names in a clash.
        installed.sort(key=lambda pair: (pair[0].name != "msykit", pair[0].name))
        for provider, point in installed:
            self._register(f"{provider.name}:{point.name}", provider, point.load)
        for file in files:
            provider = Provider(Path(file.path).name, f"sha256:{file.digest}")
            self._register(file.path, provider, file.load)

    def _register(self, name: str, provider: Provider, load: Callable[[], Any]) -> None:
        try:
            module = load()
            self._check_hook_names(module)
            self._manager.register(module, name)
        except (Exception, SystemExit) as error:
            if name not in self._providers and self._manager.has_plugin(name):
                self._manager.unregister(name=name)
            self.faults.append(f"Plugin '{name}' was not loaded: {type(error).__name__}: {error}")
        else:
            self._providers[name] = provider

    def _check_hook_names(self, module: Any) -> None:
        marked = filter(partial(self._manager.parse_hookimpl_opts, module), dir(module))
        names = list(marked)
        if not names:
            raise InputError("it has no function marked @msykit.hookimpl.")
        for name in names:
            if name not in _HOOKS:
                raise InputError(f"'{name}' is not a hook. {suggest(name, _HOOKS)}")

    def offered(self, hook: str) -> Iterator[tuple[Provider, Any]]:
        """Everything that a hook returns, plugin by plugin."""
        # The order of registration settles a clash of names, whatever `trylast` or `tryfirst` say.
        order, found = list(self._providers), getattr(self._manager.hook, hook).get_hookimpls()
        for implementation in sorted(found, key=lambda one: order.index(one.plugin_name)):
            try:
                items = list(implementation.function() or ())
            except (Exception, SystemExit) as error:
                self.faults.append(
                    f"Plugin '{implementation.plugin_name}' failed in {hook}: "
                    f"{type(error).__name__}: {error}"
                )
                continue
            for item in items:
                yield self._providers[implementation.plugin_name], item


@cache
def find_plugins(files: tuple[PluginFile, ...]) -> Plugins:
    return Plugins(files)
