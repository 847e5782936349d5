"""The indicators, as ICES's application of June 2017 computes them."""

from typing import Any

import numpy as np

from msykit import Lengths
from msykit.plugin import Array
from msykit_plugins.shared.lengths.classes import Classes, grouped, midpoints, steps_to, usual_step
from msykit_plugins.shared.lengths.curves import mean_length_at_f_equal_m, optimal_length

# Lmax5 is the mean length of this share of the fish.
_LARGEST_SHARE = 0.05
# Pmega counts the fish of at least this multiple of Lopt.
_MEGA_OVER_LOPT = 1.1
# Exact ties occur, and count.
_ROUNDING = 1e-9


def in_classes(sample: Lengths, width: float) -> Classes:
    """Classes whose edges are multiples of the width. So a label of 20 stands at 19.5.

    If the user has said what the labels are, their own edges are kept instead.
    """
    lengths, origin = midpoints(sample), 0.0
    if sample.labels:
        origin = (lengths[0] - usual_step(lengths) / 2) % width
    # With an origin above zero, the first class may be the one that ends at the origin.
    fewest_steps = -1 if origin else 0
    first = origin + width * max(steps_to(lengths[0] - origin, width) - 1, fewest_steps)
    count = max(steps_to(lengths[-1] - first, width), 1)
    return grouped(sample, lengths, first + width * np.arange(count + 1))


def indicators(midpoint: Array, shares: Array, linf: Any, mk: Any, l50: Any) -> dict[str, Array]:
    """Each length and ratio, by name.

    The last axis of `shares` is the classes. The traits broadcast against its other axes.
    """
    below = np.cumsum(shares, axis=-1)
    reaches_half_of_peak = shares >= shares.max(axis=-1, keepdims=True) / 2 - _ROUNDING
    lc = midpoint[reaches_half_of_peak.argmax(axis=-1)]
    l25, l95 = (midpoint[(below >= share - _ROUNDING).argmax(axis=-1)] for share in (0.25, 0.95))
    caught = shares * (midpoint >= lc[..., None])
    lmean = caught @ midpoint / caught.sum(axis=-1)
    # Each class's part in the largest 5% of the fish.
    lmax5 = np.clip(below - (1 - _LARGEST_SHARE), 0, shares) @ midpoint / _LARGEST_SHARE
    lopt = optimal_length(linf, mk) * np.ones_like(lc)
    are_mega = midpoint >= _MEGA_OVER_LOPT * lopt[..., None] * (1 - _ROUNDING)
    lfem = mean_length_at_f_equal_m(linf, mk, lc)
    return {
        "lc": lc,
        "lmean": lmean,
        "l25": l25,
        "l95": l95,
        "lmax5": lmax5,
        "lopt": lopt,
        "lfem": lfem,
        "lc_lmat": lc / l50,
        "l25_lmat": l25 / l50,
        "lmax5_linf": lmax5 / linf,
        "pmega": (shares * are_mega).sum(axis=-1),
        "lmean_lopt": lmean / lopt,
        "lmean_lfem": lmean / lfem,
    }
