"""Relations of length that several methods use."""

import math
from typing import Any

import numpy as np

from msykit.plugin import Array


def logistic(length: Any, at_50: Any, at_95: Any) -> Array:
    """The share that is caught, or mature, at a length."""
    exponent = -math.log(19) * (length - at_50) / (at_95 - at_50)
    return 1 / (1 + np.exp(np.minimum(exponent, 300)))


def optimal_length(linf: Any, mk: Any) -> Any:
    """Lopt, at which an unfished cohort weighs most (Beverton 1992)."""
    return 3 * linf / (3 + mk)


def mean_length_at_f_equal_m(linf: Any, mk: Any, lc: Any) -> Any:
    """The mean length above first capture, `lc`, when F = M (Beverton and Holt 1957)."""
    return (linf + 2 * mk * lc) / (1 + 2 * mk)
