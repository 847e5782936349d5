"""The result of one method on one stock."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from msykit._core.contents import answer_of, values_of, yearly, yearly_rows
from msykit._core.fit import Estimate
from msykit._core.prior import Prior
from msykit._core.quantity import Quantity
from msykit._core.stock import Stock
from msykit._core.verdict import verdict_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 3
STATUS = ("b_bmsy", "f_fmsy")
BOUNDS = ["estimate", "low", "high"]


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """Estimates, yearly status and draws, with all that is needed to judge and repeat them.

    `data` and `draws` are xarray Datasets; the manual's page on files gives their schema.
    `caveats` say how far the method's numbers can be trusted, and belong beside them. `tables`
    holds the results of `msykit.diagnose` and `msykit.project`. `quantities` are the method's
    descriptions of what it estimates.
    """

    stock: Stock
    method: str
    data: xr.Dataset
    draws: xr.Dataset
    priors: Mapping[str, Prior]
    settings: Mapping[str, Any]
    seed: int
    versions: Mapping[str, str]
    statistics: Mapping[str, float]
    warnings: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    scenario: str = "base"
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION
    _recipe: Any = None
    quantities: Mapping[str, Quantity] = field(default_factory=dict)

    @property
    def status(self) -> str:
        """Either "ok" or "warning"."""
        return "warning" if self.warnings else "ok"

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The reference points, and status in the last year that has it."""
        names, values = values_of(self, "parameter"), values_of(self, "estimates")
        found = {
            str(name): Estimate(*row.tolist()) for name, row in zip(names, values, strict=True)
        }
        for quantity in STATUS:
            status = yearly(self, quantity)
            if len(status.years):
                found[quantity] = status.last
        return found

    @property
    def p_overfished(self) -> float | None:
        """The share of draws with B below Bmsy in the last year, if there are draws."""
        return float((self.draws["b_bmsy"].values < 1).mean()) if "b_bmsy" in self.draws else None

    @property
    def p_overfishing(self) -> float | None:
        """The share of draws with F above Fmsy in the last year that has F."""
        return float((self.draws["f_fmsy"].values > 1).mean()) if "f_fmsy" in self.draws else None

    @property
    def verdict(self) -> str:
        """Either "overfished", "not overfished" or, if the data cannot tell, "unknown"."""
        return verdict_for(self.p_overfished)

    @property
    def converged(self) -> bool:
        """False if the method's sampler stopped before its draws could be relied on."""
        # Files of the first releases say so only in a warning.
        warned = any("did not converge" in text for text in self.warnings)
        return bool(self.data.attrs.get("converged", not warned))

    @property
    def diagnostics(self) -> pd.DataFrame | None:
        """The checks of `msykit.diagnose`, if they were made."""
        return self.tables.get("diagnostics")

    def summary(self) -> pd.DataFrame:
        """Estimates with 95% limits. The `remark` column says what status rests on."""
        table = pd.DataFrame.from_dict(self.estimates, orient="index", columns=BOUNDS)
        remark = " ".join((*self.warnings, *self.caveats))
        beside = "b_bmsy" if "b_bmsy" in table.index else table.index[0]
        table["remark"] = [remark if name == beside else "" for name in table.index]
        return table.rename_axis("quantity")

    def timeseries(self) -> pd.DataFrame:
        """Yearly estimates with 95% limits, one row for each year and quantity."""
        return pd.DataFrame(yearly_rows(self), columns=["year", "quantity", *BOUNDS])

    def plot(self) -> Figure:
        """The main plots on one sheet. `msykit.plots` has each by itself."""
        from msykit.plots import overview

        return overview(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file, which `msykit.load` reads back."""
        from msykit._storage.netcdf import save

        save(self, path)

    def __repr__(self) -> str:
        table = self.summary()[BOUNDS].to_string(float_format="{:.4g}".format)
        head = f"Assessment of {self.stock.name} by {self.method} ({self.status})"
        return "\n".join([head, *answer_of(self), table, *self.warnings, *self.caveats])

    def _repr_html_(self) -> str:
        from msykit._report.pages import notebook_view

        return notebook_view(self)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_recipe": None}
