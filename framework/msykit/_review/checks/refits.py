"""Refit with one thing changed, and tell a real change in the results from Monte Carlo noise."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from msykit._core.errors import MsykitError
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import STATUS, Assessment
from msykit._core.outputs.checks import Check
from msykit._core.outputs.contents import fitted_indices, own_name
from msykit._fitting.assess import fit_stock
from msykit._fitting.method import Alteration, Method

_OTHER_SEEDS = 5
# Two fits that differ only in their seed lie within so many estimated SD 99 times in 100:
# Student's t on five degrees of freedom, times √2.
_NOISE_IN_SD = 4.03 * math.sqrt(2)
# The standard error of a median, over that of a mean.
_MEDIAN_ERROR = 1.25
_TOLERATED_CHANGE = 0.1
_TOLERATED_WITHOUT_INDEX = 0.2


class Refits:
    """Relative changes in MSY and status, and the verdicts on them."""

    def __init__(self, fit: Assessment, method: Method) -> None:
        self.fit = fit
        self._method = method
        self._before = fit.estimates
        names = [name for name in (own_name(fit, "msy"), *STATUS) if name in self._before]
        if not names:
            names = list(self._before)
        # An estimate of 0 has no relative change.
        self._watched = [name for name in names if self._before[name].value]

    def changes(
        self, stock: Stock | None = None, alter: Alteration | None = None, seed: int = 0
    ) -> dict[str, float]:
        """Refit, and give the relative change in each result, or NaN if no fit is found.

        `seed` is added to the fit's own.
        """
        fit = self.fit
        try:
            after = fit_stock(stock or fit.stock, self._method, fit.seed + seed, alter).estimates
        except MsykitError:
            after = {}
        changes = dict.fromkeys(self._watched, math.nan)
        for name in self._watched:
            if name in after:
                changes[name] = after[name].value / self._before[name].value - 1
        return changes

    @cached_property
    def _noise(self) -> dict[str, float]:
        """The change that another seed could make. It is NaN if some seeds find no fit."""
        ess = self.fit.statistics.get("ess")
        if ess and all(name in self.fit.draws for name in self._watched):
            return self._noise_from_draws(ess)
        return self._noise_from_other_seeds()

    def _noise_from_draws(self, ess: float) -> dict[str, float]:
        noise = {}
        for name in self._watched:
            relative_sd = self.fit.draws[name].values.std() / self._before[name].value
            noise[name] = _NOISE_IN_SD * _MEDIAN_ERROR * relative_sd / math.sqrt(ess)
        return noise

    def _noise_from_other_seeds(self) -> dict[str, float]:
        by_seed = [self.changes(seed=1)]
        if not any(by_seed[0].values()):
            # The method searches for an optimum, which no seed can move.
            return by_seed[0]
        by_seed += [self.changes(seed=seed) for seed in range(2, _OTHER_SEEDS + 1)]
        noise = {}
        for name in self._watched:
            # The fit's own seed counts too, with a change of 0.
            changes = [0, *(of_seed[name] for of_seed in by_seed)]
            noise[name] = _NOISE_IN_SD * float(np.std(changes, ddof=1))
        return noise

    def verdict(
        self, quantity: str, change: float, tolerated: float = _TOLERATED_CHANGE
    ) -> tuple[bool | None, str]:
        """Whether a change passes, and a sentence on why if its size alone does not show that."""
        if abs(change) <= tolerated:
            return True, ""
        noise = self._noise[quantity]
        if math.isnan(noise):
            return (
                None,
                "There is no verdict: with some seeds, even the unchanged stock has no fit.",
            )
        if math.isnan(change):
            return False, "No fit was found."
        if abs(change) <= noise:
            return None, f"The change is within the {noise:.0%} that another seed could make."
        return False, ""


def leave_out_table(refits: Refits) -> pd.DataFrame:
    """The relative change in each result with one index left out."""
    stock, rows = refits.fit.stock, []
    for name in fitted_indices(refits.fit):
        others = stock.replace(index=[index for index in stock.indices if index.name != name])
        rows += [(name, *change) for change in refits.changes(others).items()]
    return pd.DataFrame(rows, columns=["index", "quantity", "change"])


def leave_out_checks(table: pd.DataFrame, refits: Refits) -> Iterator[Check]:
    for name, quantity, change in table.itertuples(index=False):
        passed, reason = refits.verdict(quantity, change, _TOLERATED_WITHOUT_INDEX)
        detail = f"The stock was fitted again without this index. {reason}".strip()
        yield Check("leave_one_out", quantity, name, change, passed, detail)
