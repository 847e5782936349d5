"""Assess data-limited fish stocks.

Plugin authors also use `msykit.plugin` and `msykit.testing`; plots are in `msykit.plots`.
"""

import sys

# `python -m msykit` puts the current folder first on the path, and loads this file first.
if sys.argv[:1] == ["-m"] and not sys.flags.safe_path:
    _started = sys.orig_argv[-len(sys.argv)]
    if _started in ("msykit", "-mmsykit"):
        del sys.path[0]

from importlib import import_module
from typing import TYPE_CHECKING, Any

from msykit._core.errors import FitError, InputError, MsykitError, UnsuitableDataError
from msykit._core.version import __version__ as __version__
from msykit.hookspecs import hookimpl

if TYPE_CHECKING:
    from msykit._combining.advising import advise
    from msykit._core.inputs.lengths import Lengths
    from msykit._core.inputs.periods import Periods
    from msykit._core.inputs.simulate import simulate
    from msykit._core.inputs.stock import Index, Stock
    from msykit._core.outputs.assessment import Assessment
    from msykit._fitting.assess import assess
    from msykit._pipeline.planning.check import check
    from msykit._pipeline.planning.schema import Pipeline
    from msykit._pipeline.run import run
    from msykit._reading.studies.stocks import read_stocks
    from msykit._review.checks.diagnostics import diagnose
    from msykit._review.projections.projection import project
    from msykit._storage.netcdf import load

__all__ = [
    "Assessment",
    "FitError",
    "Index",
    "InputError",
    "Lengths",
    "MsykitError",
    "Periods",
    "Pipeline",
    "Stock",
    "UnsuitableDataError",
    "advise",
    "assess",
    "check",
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
    "Assessment": "_core.outputs.assessment",
    "Index": "_core.inputs.stock",
    "Lengths": "_core.inputs.lengths",
    "Periods": "_core.inputs.periods",
    "Pipeline": "_pipeline.planning.schema",
    "Stock": "_core.inputs.stock",
    "advise": "_combining.advising",
    "assess": "_fitting.assess",
    "check": "_pipeline.planning.check",
    "diagnose": "_review.checks.diagnostics",
    "load": "_storage.netcdf",
    "project": "_review.projections.projection",
    "read_stocks": "_reading.studies.stocks",
    "run": "_pipeline.run",
    "simulate": "_core.inputs.simulate",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'msykit' has no attribute {name!r}")
        return getattr(import_module(f"msykit.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
