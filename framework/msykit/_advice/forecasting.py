"""Carry a fit through the years between its data and its advice."""

from typing import NamedTuple

import numpy as np

from msykit._advice.observing import lacking
from msykit._contract.forecaster import Forecaster
from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import draws_of, last_year, last_year_fished
from msykit._fitting.assess import method_of
from msykit._fitting.registry import Registry
from msykit._review.projections.outlook import check_size


class _Ahead(NamedTuple):
    """By draw: B/k at the start of the advice year and of the year before, and that year's F."""

    model: Forecaster
    depletion: Array
    before: Array
    f: Array


def can_forecast(fit: Assessment) -> bool:
    return "k" in fit.estimates and "b_k" in draws_of(fit)


def forecast(
    fit: Assessment,
    registry: Registry,
    catch: float | None,
    year: int = 0,
    usual: Array | None = None,
) -> dict[str, Array]:
    """Project a fit to the start of a year, at least the second after its catch.

    Until then it takes this `catch`, or else the `usual` one of each year, or else the last F.
    `Observations` describes the draws that are returned.
    """
    if not can_forecast(fit):
        raise lacking(fit, "The rule needs a fit of biomass in the units of the catch")
    year, catches = max(year, fit.stock.span[1] + 2), usual
    if catch is not None:
        catches = np.full(year - fit.stock.span[1] - 1, catch)
    model, depletion, before, f = _carried_to(year, fit, registry, catches)
    draws = {
        "b_bmsy": depletion / model.bmsy,
        "f_fmsy": f / model.fmsy(before),
        "catch": f * depletion * model.k,
    }
    return {name: values[None, :] for name, values in draws.items()}


def draws_in(year: int, fit: Assessment, registry: Registry, catches: Array) -> dict[str, Array]:
    """What a rule reads of a fit, for the start of a later year."""
    ahead = _carried_to(year, fit, registry, catches)
    b_bmsy = ahead.depletion / ahead.model.bmsy
    return {"b_bmsy": b_bmsy[None], "catch_at_fmsy": (ahead.model.draws("msy") * b_bmsy)[None]}


def _carried_to(year: int, fit: Assessment, registry: Registry, catches: Array | None) -> _Ahead:
    """`catches` has one for each year after the last real catch. With none, the last F goes on."""
    method = method_of(fit, registry)
    model = method.estimator.forecaster(fit, method.curve)
    last_catch_year, years = fit.stock.span[1], range(last_year(fit), year)
    sd = model.draws("process_sd")
    check_size(len(sd), len(years))
    rng = np.random.default_rng([fit.seed, 2])
    process_errors = np.exp(sd * rng.standard_normal((len(years), len(sd))))
    before = depletion = model.depletion
    if last_year(fit) > last_year_fished(fit):
        # Such a fit has already reached the start of the year after its last catch.
        place = int(np.searchsorted(fit.data["year"].values, last_catch_year))
        f = fit.stock.catch[-1] / model.k / fit.draws["b_k"].values[..., place].ravel()
    else:
        f = model.last_removal() / depletion
    for now, error in zip(years, process_errors, strict=True):
        if catches is not None and now > last_catch_year:
            f = catches[now - last_catch_year - 1] / model.k / depletion
        before = depletion
        if now == years[0]:
            depletion = model.first_step(f * before, error)
        else:
            depletion = model.step(before, f * before, error)
    return _Ahead(model, depletion, before, f)
