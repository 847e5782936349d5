"""A simulated stock with a real one's history, and a manager who has the same kinds of data."""

from dataclasses import replace

import numpy as np

from msykit._advice.observing import check_usable, lacking
from msykit._contract.operating import History, OperatingModel, SimulatedStock
from msykit._contract.rule import Observations
from msykit._core.errors import UnsuitableDataError
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import recent_catch
from msykit._core.outputs.assessment import Assessment
from msykit._core.remarks import Option
from msykit._fitting.registry import Registry

REPLICATES = 500
MANAGED_YEARS = 30
# A replicate has missed its drawn B/Bmsy if it ends so far from it.
MISSED_BY = 0.1


def draw_history(fit: Assessment, replicates: int, rng: np.random.Generator) -> History:
    """Draw a past course of the stock's biomass from the fit, for each replicate."""
    check_usable(fit)
    stock, years = fit.stock, fit.data["year"].values
    if not recent_catch(stock) > 0:
        raise UnsuitableDataError(
            "The test is scaled to the catch of the last three years, and there is none. "
            "To test rules from traits alone, use {fix}.",
            code="no-recent-catch",
            fix=Option("msykit test-rules"),
        )
    if "b_k" not in fit.draws or not np.isin(stock.years, years).all():
        raise lacking(fit, "The test needs the biomass in every year of catch")
    depletion = fit.draws["b_k"].values.reshape(-1, len(years)).astype(float)
    chosen = rng.choice(len(depletion), replicates, replace=len(depletion) < replicates)
    depletion = depletion[chosen][:, np.isin(years, stock.years)]
    bmsy = fit.data.attrs["bmsy_k"]
    if "bmsy_k" in fit.draws:
        bmsy = fit.draws["bmsy_k"].values.ravel()[chosen, None]
    return History(stock, depletion, depletion / bmsy)


def condition(
    history: History, registry: Registry, choice: str, rng: np.random.Generator
) -> SimulatedStock:
    """Simulate the stock. Its first year is not managed: that is when the advice is worked out."""
    return registry.create(OperatingModel, choice).condition(history, 1 + MANAGED_YEARS, rng)


def share_missed(stock: SimulatedStock, history: History) -> float:
    """The share of replicates that did not end near the B/Bmsy that was drawn for them."""
    reached = stock.past_ssb[:, -1] / stock.bmsy
    return float(np.mean(np.abs(reached / history.b_bmsy[:, -1] - 1) > MISSED_BY))


def like_the_real_data(simulated: Observations, real: Observations) -> Observations:
    """The simulated past, with each series only from the year in which the real one begins."""

    def from_start_of(values: Array, series: Array) -> Array:
        first = real.years[~np.isnan(series[0])][0]
        return np.where(simulated.years >= min(first, simulated.years[-1]), values, np.nan)

    index = simulated.indices[simulated.main_index]
    names = []
    if real.indices:
        # The main one goes first, so that it stays the main one.
        names = [real.main_index, *real.indices]
    indices = {name: from_start_of(index, real.indices[name]) for name in names}
    traits = {name: simulated.traits[name] for name in real.traits.keys() & {"linf", "k"}}
    # Every simulated index is current, so only the main one may keep a weight.
    weights = {name: 2.0 for name in names[:1] if real.index_weights}
    past = replace(simulated, indices=indices, traits=traits, index_weights=weights)
    past = replace(past, fitted_indices=tuple(indices))
    if real.previous_advice is not None:
        past = replace(past, previous_advice=np.full(len(index), real.previous_advice[0]))
    if real.mean_length is None or simulated.mean_length is None:
        return replace(past, lc=None, mean_length=None)
    return replace(past, mean_length=from_start_of(simulated.mean_length, real.mean_length))
