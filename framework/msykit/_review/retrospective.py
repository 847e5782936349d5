"""Refit with the last years peeled off, and measure how much status is revised."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from msykit._core.assessment import STATUS, Assessment
from msykit._core.contents import fitted_indices, yearly
from msykit._core.errors import MsykitError, UnsuitableDataError, name_years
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


@dataclass
class Peels:
    """The fits by number of years peeled, and notes on what happened to them.

    `borrowed` is whether they had to take a range that the user gave for a later year.
    """

    fits: dict[int, Assessment] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    borrowed: bool = False


def fit_peels(fit: Assessment, method: Method) -> Peels:
    peels = Peels()
    if "end" in fit.priors and fit.priors["end"].origin != "user":
        peels.notes.append("The default end range was derived anew for each peel.")
    warned: dict[int, str] = {}
    for count in range(1, PEELS + 1):
        last_year = int(fit.data["year"].values[-1]) - count
        try:
            peels.fits[count] = peel = _fit_peel(fit, method, last_year, peels)
        except MsykitError as error:
            cause = str(error).split(". ")[0].rstrip(".")
            peels.notes.append(f"The peel to {last_year} failed: {cause}.")
            continue
        if new := [text for text in peel.warnings if text not in fit.warnings]:
            warned[last_year] = new[0]
    if warned:
        years, example = name_years(np.sort(list(warned))), next(iter(warned.values()))
        gist = re.split(r"[:.] ", example)[0].rstrip(".")
        peels.notes.append(f"The fits to {years} had warnings of their own, such as: {gist}.")
    return peels


def _fit_peel(fit: Assessment, method: Method, last_year: int, peels: Peels) -> Assessment:
    """A user's range belongs to its year. Once that is peeled, a fit that can goes without."""
    estimator, (stock, dropped) = method.estimator, peeled(fit.stock, last_year)
    has_index = estimator.needs_index or bool(fitted_indices(fit))
    gone = [
        name
        for name, prior in fit.priors.items()
        if prior.origin == "user" and (prior.year or 0) + (name == "mid") > last_year
    ]
    instead = "" if has_index else "; a default rule, if any, takes over"
    peels.notes += [f"Peels that reach {which} drop it{instead}." for which in dropped]
    if has_index:
        method = method.without_windows(set(gone) - {"anchor"})
    # A method that needs the end range for other priors keeps it, with its window lifted above.
    needs_end = "end" in estimator.quantities and "end" not in estimator.optional
    try:
        peel = fit_stock(stock if needs_end else stock.replace(end=None), method, fit.seed)
    except UnsuitableDataError:
        peel = fit_stock(stock, method, fit.seed)
    for name in gone:
        before, now = fit.priors[name], peel.priors.get(name)
        is_kept = now is not None and (now.low, now.high, now.origin) == (
            before.low,
            before.high,
            "user",
        )
        if is_kept and (name == "anchor" or not has_index):
            peels.borrowed = True
            peels.notes.append(
                f"{fit.method} cannot go without the user's {name} range, so it was moved to each "
                "peel's last year. Rho then shows the stock's trend, not a bias, and has no "
                "verdict."
            )
        elif name not in ("mid", "anchor"):
            peels.notes.append(
                f"The peels go without the user's {name} range, which is for a later year."
            )
    return peel


def peel_table(fit: Assessment, peels: dict[int, Assessment]) -> pd.DataFrame:
    """Status by year for each peel. Peel 0 is the full fit."""
    rows = []
    for peel, one in {0: fit, **peels}.items():
        for quantity in STATUS:
            rows += [(peel, quantity, *pair) for pair in _by_year(one, quantity).items()]
    return pd.DataFrame(rows, columns=["peel", "quantity", "year", "estimate"])


def _by_year(fit: Assessment, quantity: str) -> dict[int, float]:
    series = yearly(fit, quantity)
    return dict(zip(series.years.tolist(), series.estimate.tolist(), strict=True))


def mohn_rho(fit: Assessment, peels: Peels) -> Iterator[Check]:
    notes = list(dict.fromkeys(peels.notes))
    low, high = _SHORT_LIVED if _is_short_lived(fit) else _LONG_LIVED
    for quantity in STATUS:
        full = _by_year(fit, quantity)
        peeled_series = (_by_year(peel, quantity) for peel in peels.fits.values())
        ends = [series.popitem() for series in peeled_series if series]
        revisions = [value / full[year] - 1 for year, value in ends if full.get(year, 0) > 0]
        detail = " ".join([f"Mean of {len(revisions)} peels; limits {low:g} to {high:g}.", *notes])
        if revisions:
            rho = float(np.mean(revisions))
            passed = None if peels.borrowed else low <= rho <= high
            yield Check("mohn_rho", quantity, value=rho, passed=passed, detail=detail)
        else:
            yield Check("mohn_rho", quantity, detail=" ".join(["No peel can be compared.", *notes]))


def _is_short_lived(fit: Assessment) -> bool:
    if fit.stock.info.resilience or "r" not in fit.priors:
        return fit.stock.info.resilience == "high"
    return nearest_resilience(math.exp(fit.priors["r"].log_moments[0])) == "high"
