"""LBB's B/B0 as the anchor of AMSY, as its authors use it (Froese et al. 2020)."""

from collections.abc import Mapping

from pydantic import Field

import msykit
from msykit import InputError, UnsuitableDataError
from msykit.plugin import Estimator, Option, Prior, PriorSource, Remark, Stock, column_key
from msykit_plugins.lbb.fitting import fit_poorly
from msykit_plugins.lbb.settings import LbbSettings
from msykit_plugins.shared.lengths import words

# The range of B/k starts no lower, and is no narrower, than these.
_LOWEST = 0.01
_NARROWEST = 0.02


class LbbAnchor(PriorSource, LbbSettings):
    """AMSY's range of B/k for one year, from LBB's fit to the stock's lengths."""

    name = "lbb"
    provides = ("anchor",)
    year: int | None = Field(default=None, description="default: the latest that has an index")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """LBB's 95% interval for B/B0, in a year that it fits well and that has an index."""
        if stock.lengths is None or not stock.indices:
            return None
        settings = self.model_dump(exclude={"year"}, exclude_none=True)
        fit = msykit.assess(stock, "lbb", **settings)
        table = fit.timeseries().set_index(["quantity", "year"])
        mk = table.loc["mk"]["estimate"]
        sound_years = mk.index[~fit_poorly(mk.to_numpy(), fit.priors["mk"].median or 0)]
        year = self._year(stock, [year for year in sound_years if year in stock.indices[0].years])
        value, low, high = table.loc[("b_b0", year)]
        low = min(max(low, _LOWEST), 1 - _NARROWEST)
        high = min(max(high, _LOWEST + _NARROWEST), 1)
        lbb_warnings = [text for text in fit.warnings if text not in stock.warnings]
        warning = (
            f"The range of B/k in {year}, {low:.2f} to {high:.2f}, is LBB's 95% interval. "
            f"LBB's own estimate is {value:.2f}, "
            "but AMSY's status follows the middle of the range. "
            f"{words.standing('lbb', 'LBB')}"
        )
        warning = Remark(" ").join([warning, *lbb_warnings])
        return Prior(low, max(high, low + _NARROWEST), year=year, warning=warning)

    def unfit_for(self, estimator: Estimator) -> str | None:
        """It is meant for AMSY, and must not stop the other methods of a run."""
        return None

    def _year(self, stock: Stock, possible: list[int]) -> int:
        """The user's choice, here or as Year.select in LBB's ID file, or else the latest."""
        if not possible:
            raise UnsuitableDataError(
                "LBB cannot give the anchor, since it has no result for a year of the index."
            )
        chosen = self.year or stock.info.traits.get(column_key("Year.select")) or possible[-1]
        if chosen not in possible:
            raise InputError(
                "LBB cannot give the anchor for {year}. "
                "Choose a year that has both a result from LBB and an index. "
                "For example, use {fix}.",
                code="no-anchor-in-year",
                fix=Option("priors", f"lbb:year={possible[-1]}"),
                year=str(chosen).removesuffix(".0"),
            )
        return int(chosen)
