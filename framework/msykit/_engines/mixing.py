"""How well many short chains have mixed. Arrays here are (quantity, chain, draw).

The effective sample sizes are those of Vehtari et al. (2021), and nested R-hat is that of
Margossian et al. (2024). Tests hold them to ArviZ's, whose import alone outlasts several fits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array

_TAILS, _LIMITS = (0.05, 0.95), (0.025, 0.975)
# It stands for a diagnostic that cannot be worked out, as when the chains never move.
_UNMIXED = 99.0

# From the widths of the quantities' 95% intervals to the standard errors allowed in their limits.
AllowedErrors = Callable[[Array], Array]


class Mixing(NamedTuple):
    """How well the draws have mixed. Each figure is the worst among the monitored quantities.

    `ess` is the bulk or tail effective sample size, and `rhat` the nested R-hat. `limit_error` is
    the standard error of an end of a 95% interval, and `excess` is that error divided by what is
    allowed.
    """

    ess: float
    rhat: float
    excess: float
    limit_error: float


def mixing(monitored: Array, superchain: Array, allowed: AllowedErrors | None) -> Mixing:
    """Judge draws that are by chain, draw and quantity."""
    from scipy.special import ndtri

    values = np.ascontiguousarray(np.moveaxis(monitored, -1, 0))
    flat = values.reshape(len(values), -1)
    count = flat.shape[1]
    order = flat.argsort(axis=1)
    ordered = np.take_along_axis(flat, order, axis=1)
    # The bulk is judged on the normal scores of the ranks, so that heavy tails do not matter.
    normal_scores = ndtri((np.arange(count) + 5 / 8) / (count + 1 / 4))
    scores = np.empty(flat.shape, np.float32)
    np.put_along_axis(scores, order, normal_scores[None], axis=1)
    bulk = scores.reshape(values.shape)
    tails = (values <= _quantiles(ordered, level)[:, None, None] for level in _TAILS)
    ess = min(effective_sizes(one.astype(np.float32)).min() for one in (bulk, *tails))
    errors = np.maximum(*(_limit_errors(values, ordered, level) for level in _LIMITS))
    widths = _quantiles(ordered, _LIMITS[1]) - _quantiles(ordered, _LIMITS[0])
    allowed_errors: Array | float = np.inf
    if allowed:
        allowed_errors = allowed(widths)
    excess = np.nan_to_num(errors / allowed_errors, nan=_UNMIXED)
    return Mixing(
        float(np.nan_to_num(ess, nan=1.0)),
        float(np.nan_to_num(nested_rhats(bulk, superchain).max(), nan=_UNMIXED, posinf=_UNMIXED)),
        float(excess.max()),
        float(errors[excess.argmax()]),
    )


def _quantiles(ordered: Array, level: Array | float) -> Array:
    places = np.round(np.clip(level, 0, 1) * (ordered.shape[1] - 1)).astype(int)
    return ordered[np.arange(len(ordered)), places]


def effective_sizes(values: Array) -> Array:
    """From split chains, with Geyer's initial monotone sequence of autocorrelations."""
    length = values.shape[2] // 2
    halves = np.concatenate([values[..., :length], values[..., -length:]], axis=1)
    means = halves.mean(axis=2, keepdims=True)
    centred = halves - means
    products = centred.transpose(0, 2, 1) @ centred
    lagged = np.stack([np.trace(products, lag, 1, 2) for lag in range(length)], axis=1)
    covariance = lagged.astype(float) / halves[0].size
    within = covariance[:, :1] * length / (length - 1)
    correlation = 1 - (within - covariance) / (covariance[:, :1] + means.var(axis=1, ddof=1))
    correlation[:, 0] = 1
    # The sum stops at the first pair that is not positive, and takes only that pair's first half.
    last = max((length - 3) // 2, 1)
    correlation = np.pad(correlation, ((0, 0), (0, 2)))
    firsts = correlation[:, 0 : 2 * last + 1 : 2]
    pairs = np.minimum.accumulate(firsts[:, :-1] + correlation[:, 1 : 2 * last : 2], axis=1)
    rest = firsts[np.arange(len(pairs)), (pairs > 0).sum(axis=1)]
    time = 2 * np.maximum(pairs, 0).sum(axis=1) + np.maximum(rest, 0) - 1
    return halves[0].size / np.maximum(time, 1 / np.log10(halves[0].size))


def nested_rhats(values: Array, superchain: Array) -> Array:
    groups = np.stack([values[:, superchain == one] for one in np.unique(superchain)], axis=1)
    means = groups.mean(axis=3, dtype=float)
    between_chains = 0
    if groups.shape[2] > 1:
        between_chains = means.var(axis=2, ddof=1)
    within = (between_chains + groups.var(axis=3, ddof=1).mean(axis=2)).mean(axis=1)
    return np.sqrt(1 + means.mean(axis=2).var(axis=1, ddof=1) / within)


def _limit_errors(values: Array, ordered: Array, level: float) -> Array:
    """Each chain has its own share of draws below a limit, and their scatter gives its error."""
    shares = (values <= _quantiles(ordered, level)[:, None, None]).mean(axis=2)
    error = shares.std(axis=1) / np.sqrt(shares.shape[1])
    return (_quantiles(ordered, level + 2 * error) - _quantiles(ordered, level - 2 * error)) / 4
