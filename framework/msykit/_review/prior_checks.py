"""How much of a result is its priors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from msykit._core.assessment import Assessment
from msykit._core.contents import described
from msykit._core.prior import DEPLETION_PRIORS, Prior
from msykit._core.series import Array
from msykit._review.check import Check
from msykit._review.refits import Refits

SHIFT = 1.25
_TOLERATED_OVERLAP = 0.75
_BINS = 24
_HIGHEST_BETA_MEAN = 0.98


def shifted(quantity: str, prior: Prior, factor: float) -> Prior:
    if prior.shapes is not None:
        weight, mean = sum(prior.shapes), prior.shapes[0] / sum(prior.shapes)
        mean = min(mean * factor, max(mean, _HIGHEST_BETA_MEAN))
        moved = Prior.beta(mean * weight, (1 - mean) * weight)
        return replace(prior, low=moved.low, high=moved.high, shapes=moved.shapes)
    low, high = prior.low * factor, prior.high * factor
    median = prior.median and prior.median * factor
    if quantity in DEPLETION_PRIORS and high > 1 >= prior.high:
        low, high = min(low, 1 - (prior.high - prior.low) / 4), 1.0
        median = median and min(median, (low + high) / 2)
    return replace(prior, low=low, high=high, median=median)


def sensitivity_table(refits: Refits) -> pd.DataFrame:
    """The relative change in each result with one prior shifted, and those derived from it too."""
    rows = []
    for family in dict.fromkeys(name.partition(":")[0] for name in refits.fit.priors):
        for shift, factor in (("down", 1 / SHIFT), ("up", SHIFT)):
            changes = refits.changes(alter=partial(_shifted_if_in, family, factor))
            rows += [(family, shift, *change) for change in changes.items()]
    return pd.DataFrame(rows, columns=["prior", "shift", "quantity", "change"])


def _shifted_if_in(family: str, factor: float, quantity: str, prior: Prior) -> Prior:
    return shifted(quantity, prior, factor) if quantity.partition(":")[0] == family else prior


def sensitivity_checks(table: pd.DataFrame, refits: Refits) -> Iterator[Check]:
    if table.empty:
        yield Check("prior_sensitivity", detail="The method has no prior to shift.")
    for prior, shift, quantity, change in table.itertuples(index=False):
        passed, ending = refits.verdict(quantity, change)
        moved = "raised" if shift == "up" else "lowered"
        detail = f"Prior for {prior} {moved} by a factor of {SHIFT}{ending}"
        yield Check("prior_sensitivity", quantity, "", change, passed, detail)


@dataclass(frozen=True)
class Comparison:
    """The shares of a prior and of the draws in the same bins."""

    edges: Array
    prior: Array
    posterior: Array

    @property
    def overlap(self) -> float:
        return float(np.minimum(self.prior, self.posterior).sum())


def comparisons(fit: Assessment) -> dict[str, Comparison]:
    found = {name: _draws_of(fit, name) for name in fit.priors} if "r" in fit.draws else {}
    return {
        name: _compare(fit.priors[name], draws.ravel(), in_logs=name not in DEPLETION_PRIORS)
        for name, draws in found.items()
        if draws is not None
    }


def _draws_of(fit: Assessment, quantity: str) -> Array | None:
    own = described(fit, quantity)
    if quantity in DEPLETION_PRIORS and not own.draws:
        place = int(np.abs(fit.data["year"].values - fit.priors[quantity].year).argmin())
        bmsy = fit.data.attrs["bmsy_k"]
        return fit.draws["b_k"].values[..., place] * ((own.bmsy or bmsy) / bmsy)
    name = own.draws or quantity
    return fit.draws[name].values if name in fit.draws else None


def _compare(prior: Prior, draws: Array, in_logs: bool) -> Comparison:
    low, high = prior.low, prior.high
    if prior.median is not None:
        mean, sd = prior.log_moments
        low, high = math.exp(mean - 3 * sd), math.exp(mean + 3 * sd)
    low, high = min(low, float(draws.min())), max(high, float(draws.max()))
    edges = np.geomspace(low, high, _BINS + 1) if in_logs else np.linspace(low, high, _BINS + 1)
    if prior.shapes is not None:
        from scipy.special import betainc

        below = betainc(*prior.shapes, np.minimum(edges, 1))
    elif prior.median is not None:
        below = np.array([NormalDist(mean, sd).cdf(math.log(edge)) for edge in edges])
    else:
        scale = np.log if in_logs else np.asarray
        below = np.interp(scale(edges), scale([prior.low, prior.high]), [0, 1])
    return Comparison(edges, np.diff(below), np.histogram(draws, edges)[0] / len(draws))


def overlap_checks(fit: Assessment) -> Iterator[Check]:
    if not (found := comparisons(fit)):
        yield Check("prior_overlap", detail="The method keeps no draws to set against a prior.")
    for name, comparison in found.items():
        quantity, _, index = name.partition(":")
        passed = comparison.overlap <= _TOLERATED_OVERLAP
        detail = f"Above {_TOLERATED_OVERLAP}, the data have added little to the prior."
        yield Check("prior_overlap", quantity, index, comparison.overlap, passed, detail)
