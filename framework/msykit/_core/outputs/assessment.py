"""The result of one method on one stock."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from msykit._core.inputs.stock import Stock
from msykit._core.outputs.compatibility import converged_by_its_words
from msykit._core.outputs.contents import (
    answer_of,
    data_of,
    draws_of,
    values_of,
    yearly,
    yearly_rows,
)
from msykit._core.outputs.fit import Estimate
from msykit._core.outputs.labelled import DatasetField
from msykit._core.outputs.prior import Prior
from msykit._core.outputs.quantity import Quantity
from msykit._core.outputs.verdict import Doubt, verdict_for
from msykit._core.terms import readable_in_r

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

FORMAT_VERSION = 7
STATUS = ("b_bmsy", "f_fmsy")
BOUNDS = ["estimate", "low", "high"]


@readable_in_r
@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """Estimates, yearly status and draws, with all that is needed to judge and repeat them.

    `msykit.assess` and `msykit.load` return one. Begin with its `summary()`, `verdict` and
    `plot()`. Catch and biomass are in the unit of the stock's catch.

    Attributes
    ----------
    stock : Stock
        The stock that was assessed.
    method : str
        The method's name.
    data : xarray.Dataset
        The `estimates` by parameter and bound, the `series` by quantity, year and bound, and
        the fit to indices or lengths. The manual's page on files gives the whole schema.
    draws : xarray.Dataset
        Quantities such as `r`, `k` and `msy` by chain and draw, and `b_k` by year too. It is
        empty for a method that has no draws. The same page gives its schema.
    priors : mapping of str to Prior
        The prior for each quantity, with its source.
    settings : mapping
        The method's settings and components, as `msykit.assess` takes them.
    seed : int
        The seed of the fit's random numbers.
    versions : mapping of str to str
        The versions of the software that made it.
    statistics : mapping of str to float
        Numbers about the fit itself, such as "seconds", and a sampler's "ess" and "rhat".
    warnings : tuple of str
        What may make this result wrong. Any of them sets the `status` to "warning".
    caveats : tuple of str
        How far the method's numbers can be trusted. They belong beside those numbers.
    notes : tuple of str
        What was done or assumed.
    scenario : str
        The scenario of a pipeline for which it was fitted, or "base".
    tables : mapping of str to DataFrame
        The results of `msykit.diagnose`, `msykit.project` and `msykit.advise`, by name.
    format_version : int
        The version of the format in which assessments are saved.
    quantities : mapping of str to Quantity
        The method's descriptions of what it estimates.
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
    _doubts: tuple[Doubt, ...] = ()

    @property
    def status(self) -> str:
        """Either "ok" or "warning"."""
        if self.warnings:
            return "warning"
        return "ok"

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
        if "b_bmsy" not in draws_of(self):
            return None
        return float((draws_of(self)["b_bmsy"].values < 1).mean())

    @property
    def p_overfishing(self) -> float | None:
        """The share of draws with F above Fmsy in the last year that has F."""
        if "f_fmsy" not in draws_of(self):
            return None
        return float((draws_of(self)["f_fmsy"].values > 1).mean())

    @property
    def verdict(self) -> str:
        """Either "overfished", "not overfished" or, if the data cannot tell, "unknown".

        It is also "unknown" where good news fails on another reading of the data. A warning then
        says why.
        """
        return verdict_for(self.p_overfished, self._doubts)

    @property
    def converged(self) -> bool:
        """False if the method's sampler stopped before its draws could be relied on."""
        attributes = data_of(self).attrs
        if "converged" in attributes:
            return bool(attributes["converged"])
        return converged_by_its_words(self.warnings)

    @property
    def diagnostics(self) -> pd.DataFrame | None:
        """The checks of `msykit.diagnose`, if they were made."""
        return self.tables.get("diagnostics")

    def summary(self) -> pd.DataFrame:
        """Estimates with 95% intervals. The `remark` column says what status rests on.

        Returns
        -------
        DataFrame
            A row for each of the `estimates`, with the columns "estimate", "low", "high" and
            "remark". The warnings and caveats stand in the row of "b_bmsy", or else in the first.
        """
        import pandas as pd

        table = pd.DataFrame.from_dict(self.estimates, orient="index", columns=BOUNDS)
        remark = " ".join((*self.warnings, *self.caveats))
        beside = table.index[0]
        if "b_bmsy" in table.index:
            beside = "b_bmsy"
        table["remark"] = ""
        table.loc[beside, "remark"] = remark
        return table.rename_axis("quantity")

    def timeseries(self) -> pd.DataFrame:
        """Yearly estimates with 95% intervals, one row for each year and quantity.

        Returns
        -------
        DataFrame
            It has the columns "year", "quantity", "estimate", "low" and "high". The quantities
            depend on the method, and usually include "b_k", "b_bmsy" and "f_fmsy".
        """
        import pandas as pd

        return pd.DataFrame(yearly_rows(self), columns=["year", "quantity", *BOUNDS])

    def plot(self) -> Figure:
        """The main plots on one sheet. `msykit.plots` has each by itself.

        Returns
        -------
        matplotlib.figure.Figure
            The sheet. Its `savefig` writes it to a file.
        """
        from msykit.plots import overview

        return overview(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file, which `msykit.load` reads back.

        Parameters
        ----------
        path : str or path
            The file, whose name usually ends in ".nc". Any file of that name is replaced.
        """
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


# These are set after the class is made, since `dataclass` would take them for default values.
Assessment.data = DatasetField("data")  # type: ignore[assignment]
Assessment.draws = DatasetField("draws")  # type: ignore[assignment]


def changed(fit: Assessment, **fields: Any) -> Assessment:
    """As `dataclasses.replace`, which would import xarray in order to copy the two datasets."""
    unchanged: dict[str, Any] = {"data": data_of(fit), "draws": draws_of(fit)}
    return replace(fit, **(unchanged | fields))
