"""The versions and code that a result depends on."""

import hashlib
import platform
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from msykit._fitting.method import Method
from msykit._fitting.plugins import FileModule


@cache
def library_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("msykit", "numpy", "scipy")}
    return libraries | {"python": platform.python_version()}


def versions_for(method: Method) -> dict[str, str]:
    providers = (method.registry.providers.get(type(part)) for part in method.components)
    return library_versions() | {one.name: one.version for one in providers if one}


def code_digest(method: Method) -> str:
    """A hash of the packages that a method's components come from, and of library versions."""
    return digest_of_classes(map(type, method.components), versions_for(method))


def digest_of_classes(classes: Iterable[type], versions: dict[str, str] | None = None) -> str:
    """The same for any components."""
    packages = set()
    for component in classes:
        for base in component.__mro__:
            if hasattr(base, "kind"):
                packages.add(base.__module__.partition(".")[0])
    libraries = [item for item in (versions or library_versions()).items() if item[0] != "python"]
    basis = [libraries, [_package_digest(name) for name in sorted(packages)]]
    return hashlib.sha256(repr(basis).encode()).hexdigest()


@cache
def _package_digest(package: str) -> str:
    """A hash of every file of a package, data included, or of a lone module."""
    module, digest = sys.modules[package], hashlib.sha256()
    if isinstance(module, FileModule):
        return module.__name__
    files = []
    for folder in getattr(module, "__path__", ()):
        files += sorted(Path(folder).rglob("*"))
    for file in files or [Path(getattr(module, "__file__", None) or "")]:
        if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith("."):
            digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()
