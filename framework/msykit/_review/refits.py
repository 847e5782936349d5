"""Refit with one thing changed, and tell a real change in the results from Monte Carlo noise."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from msykit._core.assessment import STATUS, Assessment
from msykit._core.contents import fitted_indices, own_name
from msykit._core.errors import MsykitError
from msykit._core.stock import Stock
from msykit._fitting.assess import fit_stock
from msykit._fitting.method import Alteration, Method
from msykit._review.check import Check

_OTHER_SEEDS = 5
# Two fits that differ only in their seed lie within so many estimated SD 99 times in 100:
# Student's t on five degrees of freedom, times √2.
_NOISE_IN_SD = 4.03 * math.sqrt(2)
# The standard error of a median, over that of a mean.
_MEDIAN_ERROR = 1.25
_TOLERATED_CHANGE, _TOLERATED_WITHOUT_INDEX = 0.1, 0.2


class Refits:
    """Relative changes in MSY and status, and the verdicts on them."""

    def __init__(self, fit: Assessment, method: Method) -> None:
        self.fit, self._method, self._before = fit, method, fit.estimates
        usual = [name for name in (own_name(fit, "msy"), *STATUS) if name in self._before]
        self._watched = [name for name in usual or self._before if self._before[name].value]

    def changes(
        self, stock: Stock | None = None, alter: Alteration | None = None, seed: int = 0
    ) -> dict[str, float]:
        """They are NaN if no fit is found. `seed` is added to the fit's own."""
        fit = self.fit
        try:
            after = fit_stock(stock or fit.stock, self._method, fit.seed + seed, alter).estimates
        except MsykitError:
            after = {}
        return {
            name: after[name].value / self._before[name].value - 1 if name in after else math.nan
            for name in self._watched
        }

    @cached_property
    def _noise(self) -> dict[str, float]:
        """The change that another seed could make. It is NaN if some seeds find no fit."""
        draws, ess = self.fit.draws, self.fit.statistics.get("ess")
        if ess and all(name in draws for name in self._watched):
            spread = {
                name: draws[name].values.std() / self._before[name].value for name in self._watched
            }
            return {
                name: _NOISE_IN_SD * _MEDIAN_ERROR * sd / math.sqrt(ess)
                for name, sd in spread.items()
            }
        others = [self.changes(seed=seed) for seed in range(1, _OTHER_SEEDS + 1)]
        return {
            name: _NOISE_IN_SD * float(np.std([0, *(one[name] for one in others)], ddof=1))
            for name in self._watched
        }

    def verdict(
        self, quantity: str, change: float, tolerated: float = _TOLERATED_CHANGE
    ) -> tuple[bool | None, str]:
        """Whether a change passes, and the end of the sentence that tells of it."""
        if abs(change) <= tolerated:
            return True, "."
        if math.isnan(noise := self._noise[quantity]):
            return None, ": no verdict, since with some seeds even the stock as it is finds no fit."
        if math.isnan(change):
            return False, ": no fit was found."
        if abs(change) <= noise:
            return None, f": within the {noise:.0%} that another seed could make."
        return False, "."


def leave_out_table(refits: Refits) -> pd.DataFrame:
    """The relative change in each result with one index left out."""
    stock, rows = refits.fit.stock, []
    for name in fitted_indices(refits.fit):
        others = stock.replace(index=[index for index in stock.indices if index.name != name])
        rows += [(name, *change) for change in refits.changes(others).items()]
    return pd.DataFrame(rows, columns=["index", "quantity", "change"])


def leave_out_checks(table: pd.DataFrame, refits: Refits) -> Iterator[Check]:
    for name, quantity, change in table.itertuples(index=False):
        passed, ending = refits.verdict(quantity, change, _TOLERATED_WITHOUT_INDEX)
        detail = f"The relative change without this index{ending}"
        yield Check("leave_one_out", quantity, name, change, passed, detail)
