"""Assess data-limited fish stocks.

Plugin authors also use `msykit.plugin` and `msykit.testing`; plots are in `msykit.plots`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from msykit._errors import FitError, InputError, MsykitError, UnsuitableDataError
from msykit.hookspecs import hookimpl

if TYPE_CHECKING:
    from msykit._assess import assess
    from msykit._assessment import Assessment
    from msykit._io.netcdf import load
    from msykit._io.stocks import read_stocks
    from msykit._pipeline.run import run
    from msykit._pipeline.schema import Pipeline
    from msykit._review.diagnostics import diagnose
    from msykit._review.projection import project
    from msykit._simulate import simulate
    from msykit._stock import Index, Stock

__version__ = "0.1.0"

__all__ = [
    "Assessment",
    "FitError",
    "Index",
    "InputError",
    "MsykitError",
    "Pipeline",
    "Stock",
    "UnsuitableDataError",
    "assess",
    "diagnose",
    "hookimpl",
    "load",
    "project",
    "read_stocks",
    "run",
    "simulate",
]

# Loaded on first use, so that `msykit --help` does not wait for NumPy.
_HOMES = {
    "Assessment": "_assessment",
    "Index": "_stock",
    "Pipeline": "_pipeline.schema",
    "Stock": "_stock",
    "assess": "_assess",
    "diagnose": "_review.diagnostics",
    "load": "_io.netcdf",
    "project": "_review.projection",
    "read_stocks": "_io.stocks",
    "run": "_pipeline.run",
    "simulate": "_simulate",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'msykit' has no attribute {name!r}")
        return getattr(import_module(f"msykit.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
