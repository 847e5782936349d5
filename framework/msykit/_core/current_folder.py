"""The current folder may be a colleague's, so our processes take none of its files for code."""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

_SAFE_PATH = "PYTHONSAFEPATH"


@contextmanager
def children_ignoring_it() -> Iterator[None]:
    """A Python that is started meanwhile does not import from the current folder.

    The setting does not last, since it would change how a user's own scripts start.
    """
    if os.environ.get(_SAFE_PATH):
        yield
        return
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        os.environ.pop(_SAFE_PATH, None)


def move_to(folder: Path) -> None:
    """Change folder. A relative or empty entry of PYTHONPATH must not come to mean the new one."""
    if entries := os.environ.get("PYTHONPATH"):
        absolute = [str(Path(entry).absolute()) for entry in entries.split(os.pathsep) if entry]
        os.environ["PYTHONPATH"] = os.pathsep.join(absolute)
    os.chdir(folder)


def ignore_its_matplotlibrc() -> None:
    """matplotlib reads that file as it loads, and some versions evaluate a line of it as Python."""
    if "matplotlib" not in sys.modules and Path("matplotlibrc").exists():
        with chdir(Path(__file__).parent):
            importlib.import_module("matplotlib")
