"""How well a proxy picks out the stocks of concern."""

from dataclasses import dataclass

import numpy as np

from msykit.plugin import Array

# Fixed beforehand: +1 where a large value means concern, and -1 where a small one does.
DIRECTIONS = {"r": -1, "rc": -1, "k": -1, "linf": 1, "l50": 1, "l50_linf": 1, "a50": 1, "tmax": 1}
COLUMNS = ["proxy", "n", "auc", "auc_low", "auc_high", "threshold", "tpr", "fpr"]
_RESAMPLES = 1000


@dataclass(frozen=True)
class Roc:
    row: dict[str, float]
    fpr: Array
    tpr: Array


def analyse(
    values: Array, direction: int, concern: Array, species: Array, miss_cost: float, seed: int
) -> Roc:
    """The curve, its area with a 95% interval, and the level that maximises cost·TPR − FPR."""
    from sklearn.metrics import auc, roc_curve

    known = ~np.isnan(values)
    score, concern, species = direction * values[known], concern[known], species[known]
    if concern.all() or not concern.any():
        return Roc({"n": len(score)}, np.empty(0), np.empty(0))
    fpr, tpr, levels = roc_curve(concern, score, drop_intermediate=False)
    best = 1 + int(np.argmax((miss_cost * tpr - fpr)[1:]))
    areas = resampled_areas(score, concern, _weights(species, seed))
    low, high = np.quantile(areas, [0.025, 0.975])
    row = {"n": len(score), "auc": auc(fpr, tpr), "auc_low": low, "auc_high": high}
    row |= {"threshold": direction * levels[best], "tpr": tpr[best], "fpr": fpr[best]}
    return Roc(row, fpr, tpr)


def _weights(species: Array, seed: int) -> Array:
    """How often each stock is drawn when whole species are resampled."""
    distinct, own = np.unique(species, return_inverse=True)
    even = np.full(len(distinct), 1 / len(distinct))
    return np.random.default_rng(seed).multinomial(len(distinct), even, _RESAMPLES)[:, own]


def resampled_areas(score: Array, concern: Array, weights: Array) -> Array:
    """The area under the ROC curve for each row of weights, all at once.

    The area is the chance that a stock of concern outscores another stock, with a tie as a half.
    A resample that lacks either kind of stock is left out.
    """
    order = np.argsort(score[~concern])
    other_scores = score[~concern][order]
    other_weights = weights[:, ~concern][:, order]
    concern_weights = weights[:, concern]
    # Column i is the weight of the i lowest other stocks.
    cumulative = np.pad(np.cumsum(other_weights, axis=1), ((0, 0), (1, 0)))
    below = cumulative[:, np.searchsorted(other_scores, score[concern], "left")]
    below_or_tied = cumulative[:, np.searchsorted(other_scores, score[concern], "right")]
    wins = (concern_weights * (below + below_or_tied)).sum(axis=1) / 2
    pairs = concern_weights.sum(axis=1) * cumulative[:, -1]
    return wins[pairs > 0] / pairs[pairs > 0]
