"""How much of a result is its priors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.checks import Check
from msykit._core.outputs.contents import described
from msykit._core.outputs.prior import DEPLETION_PRIORS, Prior, family_of
from msykit._review.checks.refits import Refits

SHIFT = 1.25
_SHIFT_IN_WORDS = {"up": "raised", "down": "lowered"}
_TOLERATED_OVERLAP = 0.75
_BINS = 24
_HIGHEST_BETA_MEAN = 0.98


def shifted(quantity: str, prior: Prior, factor: float) -> Prior:
    """The prior, multiplied by a factor. A range of B/k that ended by 1 still does."""
    if prior.shapes is not None:
        weight = sum(prior.shapes)
        mean = prior.shapes[0] / weight
        mean = min(mean * factor, max(mean, _HIGHEST_BETA_MEAN))
        moved = Prior.beta(mean * weight, (1 - mean) * weight)
        return replace(prior, low=moved.low, high=moved.high, shapes=moved.shapes)
    low, high, median = prior.low * factor, prior.high * factor, prior.median
    if median:
        median = median * factor
    if family_of(quantity) in DEPLETION_PRIORS and prior.high <= 1 < high:
        # The range keeps at least a quarter of its width.
        low, high = min(low, 1 - (prior.high - prior.low) / 4), 1.0
        if median:
            median = min(median, (low + high) / 2)
    return replace(prior, low=low, high=high, median=median)


def sensitivity_table(refits: Refits) -> pd.DataFrame:
    """The relative change in each result with one prior shifted, and those derived from it too."""
    rows = []
    for family in dict.fromkeys(map(family_of, refits.fit.priors)):
        for shift, factor in (("down", 1 / SHIFT), ("up", SHIFT)):
            changes = refits.changes(alter=partial(_shifted_if_in, family, factor))
            rows += [(family, shift, *change) for change in changes.items()]
    return pd.DataFrame(rows, columns=["prior", "shift", "quantity", "change"])


def _shifted_if_in(family: str, factor: float, quantity: str, prior: Prior) -> Prior:
    """The priors of all indices are shifted together, and so are all mid ranges."""
    if family_of(quantity) == family:
        return shifted(quantity, prior, factor)
    return prior


def sensitivity_checks(table: pd.DataFrame, refits: Refits) -> Iterator[Check]:
    if table.empty:
        yield Check("prior_sensitivity", detail="The method has no prior to shift.")
    for prior, shift, quantity, change in table.itertuples(index=False):
        passed, reason = refits.verdict(quantity, change)
        moved = _SHIFT_IN_WORDS[shift]
        label = described(refits.fit, prior).label
        detail = f"The prior for {label} was {moved} by a factor of {SHIFT}. {reason}".strip()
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
    """Each prior beside its posterior, where the fit has draws of it."""
    if "r" not in fit.draws:
        return {}
    found = {}
    for name, prior in fit.priors.items():
        draws = _draws_of(fit, name)
        if draws is not None:
            in_logs = family_of(name) not in DEPLETION_PRIORS
            found[name] = _compare(prior, draws.ravel(), in_logs)
    return found


def _draws_of(fit: Assessment, quantity: str) -> Array | None:
    """The draws of the quantity that a prior is for, on the prior's own scale."""
    description = described(fit, quantity)
    if family_of(quantity) in DEPLETION_PRIORS and not description.draws:
        place = int(np.abs(fit.data["year"].values - fit.priors[quantity].year).argmin())
        bmsy = fit.data.attrs["bmsy_k"]
        if fit.priors[quantity].b_bmsy and "bmsy_k" in fit.draws:
            bmsy = fit.draws["bmsy_k"].values
        return fit.draws["b_k"].values[..., place] * ((description.bmsy or bmsy) / bmsy)
    name = description.draws or quantity
    if name not in fit.draws:
        return None
    return fit.draws[name].values


def _compare(prior: Prior, draws: Array, in_logs: bool) -> Comparison:
    """Put the prior and the draws in bins that span them both."""
    low, high = prior.low, prior.high
    if prior.median is not None:
        mean, sd = prior.log_moments
        low, high = math.exp(mean - 3 * sd), math.exp(mean + 3 * sd)
    low, high = min(low, float(draws.min())), max(high, float(draws.max()))
    if in_logs:
        edges = np.geomspace(low, high, _BINS + 1)
    else:
        edges = np.linspace(low, high, _BINS + 1)
    prior_shares = np.diff(_share_below(prior, edges, in_logs))
    counts, _ = np.histogram(draws, edges)
    return Comparison(edges, prior_shares, counts / len(draws))


def _share_below(prior: Prior, edges: Array, in_logs: bool) -> Array:
    """The prior's cumulative probability at each edge. A plain range counts as uniform."""
    if prior.shapes is not None:
        from scipy.special import betainc

        return betainc(*prior.shapes, np.minimum(edges, 1))
    if prior.median is not None:
        of_log = NormalDist(*prior.log_moments)
        return np.array([of_log.cdf(math.log(edge)) for edge in edges])
    if in_logs:
        return np.interp(np.log(edges), np.log([prior.low, prior.high]), [0, 1])
    return np.interp(edges, [prior.low, prior.high], [0, 1])


def overlap_checks(fit: Assessment) -> Iterator[Check]:
    found = comparisons(fit)
    if not found:
        yield Check("prior_overlap", detail="The method keeps no draws to compare with a prior.")
    for name, comparison in found.items():
        quantity, _, index = name.partition(":")
        if quantity in DEPLETION_PRIORS:
            quantity, index = name, ""
        passed = comparison.overlap <= _TOLERATED_OVERLAP
        detail = f"Above {_TOLERATED_OVERLAP}, the data have added little to the prior."
        yield Check("prior_overlap", quantity, index, comparison.overlap, passed, detail)
