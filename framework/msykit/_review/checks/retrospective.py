"""Refit with the last years peeled off, and measure how much status is revised."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from msykit._core.errors import MsykitError, UnsuitableDataError, name_years
from msykit._core.inputs.info import nearest_resilience
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import STATUS, Assessment
from msykit._core.outputs.checks import Check
from msykit._core.outputs.contents import fitted_indices, yearly
from msykit._core.outputs.prior import Prior, family_of, range_for
from msykit._core.remarks import Remark, sentences
from msykit._core.wording import counted
from msykit._fitting.assess import fit_stock
from msykit._fitting.method import Method

PEELS = 5
# The acceptable ranges of Mohn's rho (Hurtado-Ferro et al. 2015).
_RHO_IF_LONG_LIVED = (-0.15, 0.20)
_RHO_IF_SHORT_LIVED = (-0.22, 0.30)


def _is_peeled_away(name: str, year: int, last_year: int) -> bool:
    """Whether a range for this year has no place in data that end in `last_year`."""
    if name == "mid":
        # A mid range in the new last year would be a second end range.
        return year >= last_year
    return year > last_year


def peeled(stock: Stock, last_year: int) -> tuple[Stock, list[str]]:
    """The stock as it was known in a year, and the user's dated priors that fell away."""
    changes: dict[str, Any] = {}
    dropped = []
    for name in ("mid", "anchor"):
        year = getattr(stock.info, f"{name}_year")
        if year is not None and _is_peeled_away(name, year, last_year):
            changes |= {name: None, f"{name}_year": None}
            dropped.append(f"the {name} range for {year}")
    # A range of B/Bmsy for the new last year stays, since it then serves as the end range.
    dropped += [
        f"the range of B/Bmsy for {year}"
        for year, _, _ in stock.info.status
        if year > last_year and year != stock.span[1]
    ]
    return stock.replace(last_year=last_year, **changes), dropped


def _with_end_status(peel: Stock, whole: Stock) -> Stock:
    """The peel with the range of B/Bmsy for the whole stock's last year, moved to its own."""
    year = peel.span[1]
    if any(one[0] == year for one in peel.info.status):
        return peel
    moved = [(year, low, high) for own, low, high in whole.info.status if own == whole.span[1]]
    return peel.replace(status=[*peel.info.status, *moved]) if moved else peel


@dataclass
class Peels:
    """The fits by number of years peeled, and notes on what happened to them.

    `borrowed` is whether they had to take a range that the user gave for a later year.
    """

    fits: dict[int, Assessment] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    borrowed: bool = False


def fit_peels(fit: Assessment, method: Method) -> Peels:
    """Refit without the last year, then without the last two, and so on."""
    peels = Peels()
    if "end" in fit.priors and fit.priors["end"].origin != "user":
        peels.notes.append("The default end range was recalculated for each peel.")
    failures: dict[int, str] = {}
    new_warnings: dict[int, str] = {}
    for count in range(1, PEELS + 1):
        last_year = int(fit.data["year"].values[-1]) - count
        try:
            peel = _fit_peel(fit, method, last_year, peels)
        except MsykitError as error:
            failures[last_year] = str(error)
            continue
        peels.fits[count] = peel
        if new := [text for text in peel.warnings if text not in fit.warnings]:
            new_warnings[last_year] = new[0]
    for code, template, by_year in (
        ("peel-failed", "The peels to {years} failed. For {last}: {text}", failures),
        ("peel-warned", "The peels to {years} had new warnings. For {last}: {text}", new_warnings),
    ):
        if by_year:
            last = max(by_year)
            years = name_years(by_year)
            peels.notes.append(Remark(template, code, years=years, last=last, text=by_year[last]))
    return peels


def _fit_peel(fit: Assessment, method: Method, last_year: int, peels: Peels) -> Assessment:
    """Fit the data up to `last_year`, and note in `peels` what became of the user's ranges.

    A user's range belongs to its year. Once that is peeled, the fit goes without it if it can.
    """
    estimator = method.estimator
    stock, dropped = peeled(fit.stock, last_year)
    has_index = estimator.needs_index or bool(fitted_indices(fit))
    peeled_ranges = [
        name
        for name, prior in fit.priors.items()
        if prior.origin == "user"
        and name == family_of(name)
        and _is_peeled_away(name, prior.year or 0, last_year)
    ]
    for which in dropped:
        note = f"Peels that reach {which} drop it."
        if not has_index:
            note += " They use a default rule instead, if there is one."
        peels.notes.append(note)
    if has_index:
        # A window also imposes the ranges of B/Bmsy that remain.
        remaining = {range_for(year, stock.span) for year, _, _ in stock.info.status}
        method = method.without_windows(set(peeled_ranges) - {"anchor", *remaining})
    # A method that needs the end range for other priors keeps it, with its window lifted above.
    needs_end = "end" in estimator.quantities and "end" not in estimator.optional
    try:
        if needs_end:
            peel = fit_stock(_with_end_status(stock, fit.stock), method, fit.seed)
        else:
            peel = fit_stock(stock.replace(end=None), method, fit.seed)
    except UnsuitableDataError:
        peel = fit_stock(_with_end_status(stock, fit.stock), method, fit.seed)
    for name in peeled_ranges:
        _note_peeled_range(name, fit, peel, has_index, peels)
    return peel


def _note_peeled_range(
    name: str, fit: Assessment, peel: Assessment, has_index: bool, peels: Peels
) -> None:
    """Say whether a peel had to borrow the user's range for a later year, or went without it."""
    now = peel.priors.get(name)
    is_own = now is not None and any(year == now.year for year, _, _ in fit.stock.info.status)
    is_kept = _is_same_user_range(fit.priors[name], now) and not is_own
    if is_kept and (name == "anchor" or not has_index):
        peels.borrowed = True
        peels.notes.append(
            f"{fit.method} cannot go without the user's {name} range, "
            "so it was moved to each peel's last year. "
            "Rho then shows the stock's trend, not a bias, and has no verdict."
        )
    elif name not in ("mid", "anchor"):
        peels.notes.append(
            f"The peels go without the user's {name} range, which is for a later year."
        )


def _is_same_user_range(before: Prior, now: Prior | None) -> bool:
    if now is None or now.origin != "user":
        return False
    return (now.low, now.high) == (before.low, before.high)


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
    """The mean revision of B/Bmsy and of F/Fmsy, and whether it is acceptable."""
    notes = list(dict.fromkeys(peels.notes))
    low, high = _RHO_IF_LONG_LIVED
    if _is_short_lived(fit):
        low, high = _RHO_IF_SHORT_LIVED
    for quantity in STATUS:
        revisions = _revisions(fit, peels, quantity)
        if not revisions:
            yield Check(
                "mohn_rho", quantity, detail=sentences(["No peel can be compared.", *notes])
            )
            continue
        rho = float(np.mean(revisions))
        passed = None
        if not peels.borrowed:
            passed = low <= rho <= high
        basis = (
            f"It is the mean of {counted(len(revisions), 'peel')}. "
            f"The acceptable range is {low:g} to {high:g}."
        )
        yield Check(
            "mohn_rho", quantity, value=rho, passed=passed, detail=sentences([basis, *notes])
        )


def _revisions(fit: Assessment, peels: Peels, quantity: str) -> list[float]:
    """How far each peel's last estimate lies from the full fit's for that year, as a share."""
    full = _by_year(fit, quantity)
    revisions = []
    for peel in peels.fits.values():
        series = _by_year(peel, quantity)
        if not series:
            continue
        last_year, value = series.popitem()
        if full.get(last_year, 0) > 0:
            revisions.append(value / full[last_year] - 1)
    return revisions


def _is_short_lived(fit: Assessment) -> bool:
    if fit.stock.info.resilience or "r" not in fit.priors:
        return fit.stock.info.resilience == "high"
    return nearest_resilience(math.exp(fit.priors["r"].log_moments[0])) == "high"
