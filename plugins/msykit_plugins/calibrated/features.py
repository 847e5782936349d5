"""What the learnt correction sees of a stock and of its first fit. None of it has a unit."""

import math

import numpy as np

from msykit.plugin import Array
from msykit_plugins.calibrated.model import FMSY, LAST, MSY, Evidence, Mode

# An index says less of today for each year since it ended.
_FADING_YEARS = 5
_FEWEST_FOR_A_LEVEL = 5
_INDEX_FEATURES = (
    "indexed",
    "covered",
    "index_years",
    "index_sd",
    "index_change",
    "index_fall",
    "catch_since",
    "follows_catch",
)


def features_of(evidence: Evidence, mode: Mode) -> dict[str, float]:
    """The features by name. Their order is that of the coefficients in figures.json."""
    theta = mode.parameters
    log_status = theta[:MSY]
    log_catch = evidence.log_catch
    found = {
        "last": log_status[-1],
        "last_if_low": min(log_status[-1], -0.3),
        "last_if_high": max(log_status[-1], 0.5),
        "before_last": log_status[-6:-1].mean(),
        "last_decade": log_status[-10:].mean(),
        "first": log_status[0],
        "mean": log_status.mean(),
        "highest": log_status.max(),
        "lowest": log_status.min(),
        "spread": log_status.std(),
        "msy": theta[MSY],
        "fmsy": theta[FMSY],
        "last_sd": math.sqrt(mode.covariance[LAST, LAST]),
        "msy_sd": math.sqrt(mode.covariance[MSY, MSY]),
        "shock": mode.shocks.mean(),
        "recent_shock": mode.shocks[-5:].mean(),
        "shock_sd": mode.shocks.std(),
        "r": evidence.log_r,
        "years": math.log(len(log_catch)),
        "catch": log_catch[-1],
        "catch_if_low": min(log_catch[-1], -2),
        "catch_change": log_catch[-1] - log_catch[-4:-1].mean(),
        "recent_catch": log_catch[-3:].mean(),
        "decade_catch": log_catch[-10:].mean(),
        "first_catch": log_catch[:3].mean(),
        "mean_catch": log_catch.mean(),
        "total_catch": math.log(evidence.catch.sum()),
        "peak_time": log_catch.argmax() / len(log_catch),
        "effort_sd": math.log(evidence.effort_sd),
        "recent_catch_sd": math.log(0.05 + np.diff(log_catch[-11:]).std()),
    }
    found |= _index_features(evidence, log_status)
    return {name: float(value) for name, value in found.items()}


def _index_features(evidence: Evidence, log_status: Array) -> dict[str, float]:
    """The features of the years that have an index, in which each year counts by its worth.

    Each is scaled by `indexed`, which runs from 0 with no index, or one that is all noise, to 1
    with a current one.
    """
    if not evidence.surveys:
        return dict.fromkeys(_INDEX_FEATURES, 0.0)
    log_catch = evidence.log_catch
    worth, weighted = np.zeros((2, len(log_status)))
    for survey in evidence.surveys:
        worth[survey.at] = np.maximum(worth[survey.at], survey.worth)
        weighted[survey.at] += survey.weight * survey.worth
    # A year is worth its best index, or less if the weights of all its indices add up to less.
    worth = np.minimum(worth, weighted)
    age = np.arange(len(log_status))[::-1]
    recency = np.max(worth * np.exp(-age / _FADING_YEARS))
    weight = recency * min(1, worth.sum() / _FEWEST_FOR_A_LEVEL)
    change = log_status[-1] - np.average(log_status, weights=worth)
    # Scatter tells how variable the stock is. Stated errors do not, and must not widen the answer.
    scatters = [survey.scatter for survey in evidence.surveys]
    shares = [survey.weight * survey.worth.sum() for survey in evidence.surveys]
    found = {
        "indexed": 1.0,
        "covered": worth.mean(),
        "index_years": math.log(max(worth.sum(), 1)),
        "index_sd": np.average(scatters, weights=shares),
        "index_change": change,
        "index_fall": min(change, 0),
        "catch_since": log_catch[-1] - np.average(log_catch, weights=worth),
        "follows_catch": _correlation(log_catch, log_status, worth),
    }
    return {name: weight * found[name] for name in _INDEX_FEATURES}


def _correlation(first: Array, second: Array, weights: Array) -> float:
    """The weighted correlation of two series, which tends to 0 if either is flat."""
    first = np.sqrt(weights) * (first - np.average(first, weights=weights))
    second = np.sqrt(weights) * (second - np.average(second, weights=weights))
    return first @ second / math.sqrt((first @ first + 0.01) * (second @ second + 0.01))
