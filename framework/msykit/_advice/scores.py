"""How a rule did in the closed loop."""

import math

import numpy as np

from msykit._advice.loop import Future
from msykit._contract.operating import SimulatedStock
from msykit._core.inputs.series import Array

# B/Bmsy under which a stock is depleted.
DEPLETED = 0.5
# Risk leaves out the first years, which tell of the stock's past more than of the rule.
YEARS_TO_RECOVER = 10


def published_scores(stock: SimulatedStock, future: Future) -> dict[str, float]:
    """The statistics of Fischer et al. (2020), which pool all replicates and years."""
    is_low = future.ssb < stock.blim[:, None]
    return {
        "risk_blim": float(is_low.mean()),
        "risk_collapse": float(future.collapsed.mean()),
        "ssb_bmsy": float(np.median(future.ssb / stock.bmsy[:, None])),
        "f_fmsy": float(np.median(future.f / stock.fmsy[:, None])),
        "catch_msy": float(np.median(future.catch / stock.msy[:, None])),
        "icv": _catch_variability(future),
        "risk_blim_first10": float(is_low[:, :10].mean()),
        "risk_blim_last10": float(is_low[:, -10:].mean()),
    }


def starts_depleted(stock: SimulatedStock) -> Array:
    return stock.past_ssb[:, -1] < DEPLETED * stock.bmsy


def fitted_scores(stock: SimulatedStock, future: Future) -> dict[str, float]:
    """The statistics for a stock that was conditioned on an assessment."""
    is_low = (future.ssb < DEPLETED * stock.bmsy[:, None])[:, YEARS_TO_RECOVER:]
    mean_catch = future.catch.mean(axis=1)
    depleted = starts_depleted(stock)
    risk_if_depleted = math.nan
    if depleted.any():
        risk_if_depleted = float(is_low[depleted].mean())
    return {
        "risk_half_bmsy": float(is_low.mean()),
        "risk_if_depleted": risk_if_depleted,
        "share_collapsed": float(future.collapsed[:, -1].mean()),
        "catch_msy": float(np.median(mean_catch / stock.msy)),
        "catch_recent": float(np.median(mean_catch / stock.past.recent_catch)),
        "icv": _catch_variability(future),
    }


def _catch_variability(future: Future) -> float:
    """The median change in catch from one decision to the next."""
    catches = np.column_stack([future.catch_before, future.catch])[:, :: future.interval]
    before, after = catches[:, :-1], catches[:, 1:]
    fished = before > 0
    if not fished.any():
        return math.nan
    return float(np.median(np.abs(after[fished] / before[fished] - 1)))
