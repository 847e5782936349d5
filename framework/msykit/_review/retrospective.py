"""Refit with the last years peeled off, and measure how much status is revised."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from msykit._core.assessment import STATUS, Assessment
from msykit._core.errors import MsykitError
from msykit._core.info import nearest_resilience
from msykit._core.stock import Stock
from msykit._fitting.assess import fit_stock
from msykit._fitting.method import Method
from msykit._review.check import Check

PEELS = 5
# Hurtado-Ferro et al. (2015).
_LONG_LIVED, _SHORT_LIVED = (-0.15, 0.20), (-0.22, 0.30)


def peeled(stock: Stock, last_year: int) -> tuple[Stock, list[str]]:
    """The stock as it was known in a year, and the user's dated priors that fell away."""
    changes: dict[str, Any] = {}
    dropped = []
    for name in ("mid", "anchor"):
        year = getattr(stock.info, f"{name}_year")
        # A mid range in the new last year would be a second end range.
        if year is not None and year + (name == "mid") > last_year:
            changes |= {name: None, f"{name}_year": None}
            dropped.append(f"the {name} range for {year}")
    return stock.replace(last_year=last_year, **changes), dropped


def fit_peels(fit: Assessment, method: Method) -> tuple[dict[int, Assessment], list[str]]:
    """The fits by number of years peeled, and notes on what happened to them."""
    peels, notes = {}, []
    if "end" in fit.priors:
        notes.append(
            "The user's end range was moved to each peel's last year."
            if fit.priors["end"].origin == "user"
            else "The default end range was derived anew for each peel."
        )
    for peel in range(1, PEELS + 1):
        last_year = int(fit.data["year"][-1]) - peel
        try:
            stock, dropped = peeled(fit.stock, last_year)
            notes += [
                f"Peels that reach {x} drop it; a default rule, if any, takes over."
                for x in dropped
            ]
            peels[peel] = fit_stock(stock, method, fit.seed)
        except MsykitError as error:
            notes.append(
                f"The peel to {last_year} failed: {str(error).split('. ')[0].rstrip('.')}."
            )
    return peels, list(dict.fromkeys(notes))


def peel_table(fit: Assessment, peels: dict[int, Assessment]) -> pd.DataFrame:
    """Status by year for each peel. Peel 0 is the full fit."""
    rows = [
        (peel, quantity, int(year), float(values[0]))
        for peel, one in {0: fit, **peels}.items()
        for quantity in STATUS
        for year, values in zip(*one._series(quantity), strict=True)
    ]
    return pd.DataFrame(rows, columns=["peel", "quantity", "year", "estimate"])


def mohn_rho(fit: Assessment, peels: dict[int, Assessment], notes: list[str]) -> Iterator[Check]:
    low, high = _SHORT_LIVED if _is_short_lived(fit) else _LONG_LIVED
    for quantity in STATUS:
        full = {year: values[0] for year, values in zip(*fit._series(quantity), strict=True)}
        ends = [
            (years[-1], values[-1, 0])
            for years, values in (p._series(quantity) for p in peels.values())
            if len(years)
        ]
        revisions = [value / full[year] - 1 for year, value in ends if full.get(year, 0) > 0]
        detail = " ".join([f"Mean of {len(revisions)} peels; limits {low:g} to {high:g}.", *notes])
        if revisions:
            rho = float(np.mean(revisions))
            yield Check("mohn_rho", quantity, value=rho, passed=low <= rho <= high, detail=detail)
        else:
            yield Check("mohn_rho", quantity, detail=" ".join(["No peel can be compared.", *notes]))


def _is_short_lived(fit: Assessment) -> bool:
    if fit.stock.info.resilience or "r" not in fit.priors:
        return fit.stock.info.resilience == "high"
    return nearest_resilience(math.exp(fit.priors["r"].log_moments[0])) == "high"
