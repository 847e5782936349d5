"""LBB's first stage: priors from the lengths of all years together, as in LBB_33a.R."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msykit import FitError
from msykit.plugin import Array

_FEWEST_ROWS = 4
_LINF_CV = 0.01


class Given(NamedTuple):
    """What the user fixes. `lcut` drops smaller fish, and `lstart` is the first fully caught."""

    linf: float | None = None
    lc: float | None = None
    lstart: float | None = None
    lcut: float | None = None


@dataclass(frozen=True)
class Pooled:
    """`linf`, `linf_sd` and `zk` come from the fitted curve, and the rest from the lengths."""

    lmax: float
    l10: float
    l90: float
    lc: float
    steepness: float
    first_zk: float
    lstart: float
    linf: float
    linf_sd: float
    zk: float


def pool(numbers: Array) -> Array:
    """Years added up, each over the square root of its total. A class that none lists is NaN."""
    totals = np.nansum(numbers, axis=1, keepdims=True)
    weighted = np.nansum(numbers / np.sqrt(np.where(totals > 0, totals, 1)), axis=0)
    return np.where(np.isnan(numbers).all(axis=0), np.nan, weighted)


def within_cuts(lengths: Array, given: Given) -> Array:
    return (lengths < (given.linf or np.inf) - 1e-9) & (lengths >= (given.lcut or 0) - 1e-9)


def pooled_priors(lengths: Array, numbers: Array, given: Given) -> Pooled:
    """Estimate first capture, L∞ and Z/K from all years together.

    `numbers` has a row for each year, with NaN for a length that it does not list.
    """
    lmax = float(np.median([lengths[row > 0][-1] for row in numbers]))
    frequency = pool(np.where(within_cuts(lengths, given), numbers, np.nan))
    seen = np.flatnonzero(frequency > 0)
    if len(seen) < _FEWEST_ROWS:
        raise FitError("Too few classes of length lie between the cut and L∞. Check both.")
    rows = np.arange(seen[0], seen[-1] + 1)
    rows = rows[~np.isnan(frequency[rows])]
    lengths, frequency = lengths[rows], frequency[rows] / frequency[seen].max()
    at_10, at_90 = (int(np.argmax(frequency > share)) for share in (0.1, 0.9))
    l10, l90 = float(lengths[at_10]), float(lengths[at_90])
    lc = given.lc or (l10 + l90) / 2
    linf = given.linf or lmax
    if not l10 < lc < lengths[-1]:
        raise FitError(
            "LBB cannot find the length at first capture, "
            f"since the lengths do not rise gradually from {l10:g} cm to a peak. "
            "If young fish swamp them, leave those out with lcut. "
            f"Or give an lc above {l10:g} cm."
        )
    steepness = -math.log(frequency[at_10]) / (lc - l10)
    mean = np.average(lengths[lengths >= lc], weights=frequency[lengths >= lc])
    first_zk = float((linf - mean) / (mean - lc))
    lstart = given.lstart or _fully_caught(lengths, frequency, lc, steepness)
    fitted = (lengths >= lstart - 1e-9) & (lengths < linf - 1e-9)
    if fitted.sum() < _FEWEST_ROWS or first_zk <= 0:
        start = f"the first length that is fully caught ({lstart:.3g} cm)"
        raise FitError(
            f"LBB needs {_FEWEST_ROWS} classes between {start} and L∞ ({linf:.3g} cm). "
            "Give a better L∞, or a lower lstart."
        )
    curve = _curve(lengths[fitted], frequency[fitted], first_zk, linf, given.linf is not None)
    return Pooled(lmax, l10, l90, lc, steepness, first_zk, lstart, *curve)


def _fully_caught(lengths: Array, frequency: Array, lc: float, steepness: float) -> float:
    """The length at 95% selection, but past the peak, and not among the last few classes."""
    start = math.inf
    if steepness:
        start = lc + math.log(19) / steepness
    row, peak = int(np.searchsorted(lengths, start)), int(frequency.argmax())
    if row <= peak:
        start = lengths[min(peak + 1, len(lengths) - 1)]
    if len(lengths) - 1 - row < _FEWEST_ROWS:
        start = lengths[max(row - 1, 0)]
    return float(start)


def _curve(
    lengths: Array, frequency: Array, zk: float, linf: float, is_fixed: bool
) -> tuple[float, float, float]:
    """L∞, its SD and Z/K, by least squares of (L∞ − L)^(Z/K) against the frequencies."""
    from scipy.optimize import least_squares

    def residuals(parameters: Array) -> Array:
        asymptote = linf if is_fixed else parameters[1]
        expected = np.maximum(1 - lengths / asymptote, 1e-12) ** parameters[0]
        return expected / expected.sum() - frequency / frequency.sum()

    if is_fixed:
        start, bounds = [zk], ([0.7 * zk], [1.3 * zk])
    else:
        start, bounds = [zk, linf], ([0.5 * zk, 0.999 * linf], [1.5 * zk, 1.2 * linf])
    found = least_squares(residuals, start, bounds=bounds, x_scale=start, gtol=1e-14, ftol=1e-12)
    if is_fixed:
        return linf, _LINF_CV * linf, float(found.x[0])
    variance = 2 * found.cost / (len(lengths) - 2) * np.linalg.pinv(found.jac.T @ found.jac)[1, 1]
    sd = np.clip(math.sqrt(max(variance, 0)), 1e-4 * linf, _LINF_CV * found.x[1])
    return float(found.x[1]), float(sd), float(found.x[0])
