"""What an assessment holds, as plain arrays, for the plots, pages and checks that read it.

They ask thousands of times a run, and xarray's own selection would cost more than their work.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import RECENT_YEARS
from msykit._core.outputs.checks import CHECKLIST
from msykit._core.outputs.fit import LEVELS, QUARTILES, Estimate, median_and_limits
from msykit._core.outputs.labelled import Labelled
from msykit._core.outputs.quantity import STANDARD, Quantity
from msykit._core.wording import joined, label

if TYPE_CHECKING:
    import xarray as xr

    from msykit._core.outputs.assessment import Assessment

# An index value whose whole error is over this log-SD is known only to within a factor of 20.
NOISE_SD = 1.5
# In `fit.data`, this begins the name of each array of `Fit.kept`.
KEPT = "kept_"


class Yearly(NamedTuple):
    """A quantity with its 95% interval, and with its `quartiles` by year if they were kept."""

    years: Array
    estimate: Array
    low: Array
    high: Array
    quartiles: Array | None = None

    @property
    def last(self) -> Estimate:
        return Estimate(float(self.estimate[-1]), float(self.low[-1]), float(self.high[-1]))

    def part(self, wanted: Array | slice) -> Yearly:
        """Some of its years, without the quartiles."""
        return Yearly(
            self.years[wanted], self.estimate[wanted], self.low[wanted], self.high[wanted]
        )


_NO_YEARS = Yearly(np.empty(0, dtype=int), np.empty(0), np.empty(0), np.empty(0))


class FittedIndex(NamedTuple):
    """An index over all the years of the fit. `observed` and `residual` are NaN in its gaps.

    `sd` is the observation error on the log scale, and is NaN too where that is not known.
    """

    name: str
    observed: Array
    fitted: Yearly
    residual: Array
    sd: Array


def data_of(fit: Assessment) -> Labelled | xr.Dataset:
    """`fit.data` in whichever form it has now, for code that must not import xarray."""
    return vars(fit)["data"]


def draws_of(fit: Assessment) -> Labelled | xr.Dataset:
    """The same for `fit.draws`."""
    return vars(fit)["draws"]


def values_of(fit: Assessment, variable: str) -> Array:
    """A variable or coordinate of `fit.data`."""
    return data_of(fit).variables[variable].values


def kept_by(fit: Assessment) -> dict[str, Array]:
    """The arrays that the method kept for itself."""
    names = [str(name) for name in data_of(fit).variables if str(name).startswith(KEPT)]
    return {name.removeprefix(KEPT): values_of(fit, name) for name in names}


def described(fit: Assessment, name: str) -> Quantity:
    """The method's description of a quantity, or else the framework's."""
    return fit.quantities.get(name) or STANDARD.get(name) or Quantity(label(name))


def own_name(fit: Assessment, name: str) -> str:
    """The name that the method has for "k", "msy" or "catch"."""
    if name in values_of(fit, "parameter"):
        return name
    return next((own for own, one in fit.quantities.items() if one.stands_for == name), name)


def uses_index(fit: Assessment) -> bool:
    # Files of the first release say only whether the fit is from catch alone.
    attributes = data_of(fit).attrs
    return bool(attributes.get("uses_index", not attributes["catch_only"]))


def is_from_lengths(fit: Assessment) -> bool:
    return bool(data_of(fit).attrs.get("from_lengths"))


def answer_of(fit: Assessment) -> list[str]:
    """The sentences with which a method that gives no biomass opens a page."""
    return str(data_of(fit).attrs.get("answer", "")).splitlines()


def yearly_quantities(fit: Assessment) -> list[str]:
    if "series" not in data_of(fit):
        return []
    return list(map(str, values_of(fit, "quantity")))


def yearly(fit: Assessment, quantity: str) -> Yearly:
    """A quantity in the years in which it has a value. There are none if the fit lacks it."""
    quantities = yearly_quantities(fit)
    if quantity not in quantities:
        return _NO_YEARS
    place = quantities.index(quantity)
    values = values_of(fit, "series")[place]
    known = ~np.isnan(values[:, 0])
    estimate, low, high = values[known].T
    quartiles = None
    if "quartiles" in data_of(fit):
        quartiles = values_of(fit, "quartiles")[place][known]
    return Yearly(values_of(fit, "year")[known], estimate, low, high, quartiles)


def absolute_biomass(fit: Assessment, last_only: bool = False) -> Yearly:
    """Biomass in the units of the catch, from the draws. It is empty if the method has no scale."""
    draws = draws_of(fit)
    if "k" not in values_of(fit, "parameter") or "b_k" not in draws:
        return _NO_YEARS
    wanted = slice(None)
    if last_only:
        wanted = slice(-1, None)
    depletion = draws["b_k"].values[..., wanted]
    biomass = depletion.reshape(-1, depletion.shape[-1]) * draws["k"].values.reshape(-1, 1)
    bounds = median_and_limits(biomass.astype(np.float32), (*LEVELS, *QUARTILES))
    estimate, low, high = bounds[:, :3].T
    return Yearly(draws["year"].values[wanted], estimate, low, high, bounds[:, 3:])


def yearly_rows(fit: Assessment) -> list[list[Any]]:
    """The year, quantity, estimate and limits, for each year of each quantity."""
    rows = []
    for quantity in yearly_quantities(fit):
        one = yearly(fit, quantity)
        bounds = np.column_stack([one.estimate, one.low, one.high]).tolist()
        for year, values in zip(one.years.tolist(), bounds, strict=True):
            rows.append([year, quantity, *values])
    return rows


def recommended_catch(fit: Assessment) -> tuple[int, float] | None:
    """The year and the size of the advised catch, if the fit has been given one."""
    if "advice" not in fit.tables:
        return None
    for row in fit.tables["advice"].to_dict("records"):
        if row.get("recommended") is True and not np.isnan(row["catch"]):
            return int(row["year"]), float(row["catch"])
    return None


def checklist_of(fit: Assessment) -> list[dict[str, Any]]:
    """The points of its method's checklist, if the fit has been checked against one."""
    return fit.tables[CHECKLIST].to_dict("records") if CHECKLIST in fit.tables else []


def on_checklist(fit: Assessment) -> list[str]:
    """A sentence on the points of its method's checklist that the fit fails, if it does."""
    points = checklist_of(fit)
    failed = [f"“{row['point']}”" for row in points if row["passed"] is False]
    if not failed:
        return []
    return [
        f"The fit fails {len(failed)} of the {len(points)} points on the checklist "
        f"for accepting it: {joined(failed)}."
    ]


def fitted_indices(fit: Assessment) -> dict[str, FittedIndex]:
    """The indices that the method predicts, by name."""
    if "residual" not in data_of(fit):
        return {}
    years, found = values_of(fit, "year"), {}
    for place, name in enumerate(map(str, values_of(fit, "index"))):
        found[name] = FittedIndex(
            name,
            values_of(fit, "index_observed")[place],
            Yearly(years, *values_of(fit, "index_fitted")[place].T),
            values_of(fit, "residual")[place],
            _observation_error(fit, place, name),
        )
    return found


def first_recent_year(fit: Assessment, years: int = RECENT_YEARS) -> int:
    return fit.stock.span[1] - years + 1


def recent_indices(fit: Assessment, years: int = RECENT_YEARS) -> list[str]:
    """The indices of which the fit used a value for a recent year, and one that was not noise.

    A method that predicts no index, but needs one, is taken to have used those that it spans.
    """
    first = first_recent_year(fit, years)
    if predicted := fitted_indices(fit):
        weights = {index.name: fit.stock.weight_of(index) for index in fit.stock.indices}
        found = []
        for name, one in predicted.items():
            # A low weight acts as a larger error. A high one cannot turn noise into evidence.
            is_noise = one.sd > NOISE_SD * min(weights.get(name, 1), 1) ** 0.5
            if (~np.isnan(one.observed) & ~is_noise)[one.fitted.years >= first].any():
                found.append(name)
        return found
    if not uses_index(fit):
        return []
    last = last_year(fit)
    return [index.name for index in fit.stock.indices if first <= index.years[-1] <= last]


def years_of_ranges(fit: Assessment) -> list[int]:
    """The years for which the fit took the stock's state from the user."""
    years = [one.year for one in fit.priors.values() if one.origin == "user" and one.year]
    # A method may impose an anchor beside the ranges that it lists.
    anchor_year = fit.stock.info.anchor_year
    if anchor_year and (years or anchor_year > fit.stock.span[1]) and anchor_year <= last_year(fit):
        years.append(anchor_year)
    return years


def last_year(fit: Assessment) -> int:
    """The last year of a fit, which may be later than that of its catch."""
    if "year" not in data_of(fit):
        return fit.stock.span[1]
    return int(values_of(fit, "year")[-1])


def last_year_fished(fit: Assessment) -> int:
    """The last year of catch, or any later one for which the fit itself assumed a catch."""
    if len(fit.stock.years) and "last_catch" in draws_of(fit):
        return last_year(fit)
    return fit.stock.span[1]


def _observation_error(fit: Assessment, place: int, name: str) -> Array:
    """The error that the method used or, if it does not say, the standard errors as given."""
    if "index_sd" in data_of(fit):
        sd = values_of(fit, "index_sd")[place]
        if not np.isnan(sd).all():
            return sd
    given: dict[int, float] = {}
    for index in fit.stock.indices:
        if index.name == name and index.se is not None:
            given = dict(zip(index.years, index.se, strict=True))
    return np.array([given.get(year, np.nan) for year in values_of(fit, "year")])
