"""The default priors of CMSY++, as in the script CMSY++16.R, but for its neural net."""

import math
from collections.abc import Mapping

import numpy as np

from msykit.plugin import Array, Prior, PriorSource, Stock

# A 95% range is so many SD wide.
RANGE_IN_SD = 3.92
# The kernel that smooths the catch, in years.
_KERNEL_SD = 1.11195
_KERNEL_REACH = 4

# The guess at MSY. Catch is flat if its CV is under _FLAT_CV, and it stays over _FLAT_RATIO of
# its peak.
_MSY_LOG_SD = 0.3
_FLAT_CV = 0.1
_FLAT_RATIO = 0.66
_RECENT_PEAK_YEARS = 4
_SHARE_OF_PEAK = 0.75

# The ranges of B/k, by the catch over that MSY. The start and the end are each _EDGE_YEARS long.
_EDGE_YEARS = 5
_ABOVE_MSY = 1.21
_RANGE_ABOVE_MSY = (0.256, 0.721)
_HEALTHY_START_BELOW = 0.5

# The year of the mid range. The last two are shares of a peak in the catch.
_YEARS_LOOKED_BACK = 30
_LITTLE_CONTRAST = 0.7
_CLEAR_FALL = 0.75

_LEAST_K_SD_GIVEN_R = 0.2


def kernel_smoothed(catch: Array) -> Array:
    lags = np.subtract.outer(np.arange(len(catch)), np.arange(len(catch)))
    weights = np.exp(-((lags / _KERNEL_SD) ** 2) / 2) * (np.abs(lags) <= _KERNEL_REACH)
    return weights @ catch / weights.sum(axis=1)


def _shares_of_peak(catch: Array) -> Array:
    """Smoothed catch, rounded so that a tie is a tie in any unit."""
    smooth = kernel_smoothed(catch)
    return np.round(smooth / smooth.max(), 12)


def msy_centre(catch: Array) -> float:
    """A guess at MSY from the largest catches."""
    smooth, largest = _shares_of_peak(catch), np.sort(catch)[::-1]
    is_flat = smooth.std(ddof=1) / smooth.mean() < _FLAT_CV and smooth.min() > _FLAT_RATIO
    peaked_lately = smooth.argmax() >= len(catch) - _RECENT_PEAK_YEARS
    if is_flat or peaked_lately:
        return float(largest[:3].mean())
    return float(_SHARE_OF_PEAK * largest[:5].mean())


def _r_log_sd(r: Prior) -> float:
    return math.log(r.high / r.low) / RANGE_IN_SD


def r_k_covariance(r: Prior, k: Prior) -> float:
    """The covariance of ln r and ln k. A k from another source is independent of r.

    The script's covariance is too strong to be valid for a wide range of r, so it is held to what
    leaves ln k some spread of its own.
    """
    if k.source != ScaleRules.name:
        return 0.0
    r_sd, k_sd = r.log_moments[1], k.log_moments[1]
    return -min(_r_log_sd(r) ** 2, r_sd * math.sqrt(k_sd**2 - _LEAST_K_SD_GIVEN_R**2))


class ScaleRules(PriorSource):
    """The rules of CMSY++ for k, from the largest catches and r, and for q."""

    name = "cmsy-plus-scale"
    provides = ("k", "q")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        r, k = settled.get("r"), settled.get("k")
        if quantity == "k" and len(stock.catch) and r:
            centre = 4 * msy_centre(stock.catch) / math.sqrt(r.low * r.high)
            spread = math.exp(RANGE_IN_SD / 2 * math.hypot(_r_log_sd(r), _MSY_LOG_SD))
            return Prior(centre / spread, centre * spread)
        index = next((one for one in stock.indices if quantity == f"q:{one.name}"), None)
        if index is None or k is None:
            return None
        highest = np.sort(index.values)[-3:].mean()
        return Prior(highest / k.high, 4 * highest / k.low)


class CatchRatioRule(PriorSource):
    """Ranges of B/k from catch over MSY. A stated rule, not a neural net, picks the branch."""

    name = "cmsy-plus-catch-ratio"
    provides = ("start", "mid", "end")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """The range of B/k for a period, from its catch over the guess at MSY."""
        if len(stock.catch) < 2 * _EDGE_YEARS:
            return None
        catch = stock.catch / msy_centre(stock.catch)
        smooth = kernel_smoothed(catch)
        year = None
        if quantity == "start":
            ratio = period_ratio = catch[:_EDGE_YEARS].mean()
        elif quantity == "mid":
            year = stock.info.mid_year or _intermediate_year(stock)
            ratio = period_ratio = smooth[year - stock.years[0]]
        else:
            period_ratio = catch[-_EDGE_YEARS:].mean()
            ratio = min(smooth[-1], period_ratio)

        if period_ratio >= _ABOVE_MSY:
            return Prior(*_RANGE_ABOVE_MSY, year=year)
        if quantity == "start" and ratio < _HEALTHY_START_BELOW:
            note = "a small first catch was taken to mean a healthy stock."
            return Prior(0.8 - 0.45 * ratio, 1.02 - 0.247 * ratio, note=note)
        note = (
            "a catch below MSY was taken to mean a depleted stock. "
            "The CMSY++ script decides this with a neural net."
        )
        return Prior(0.01 + 0.203 * ratio, 0.2 + 0.431 * ratio, year=year, note=note)


def _intermediate_year(stock: Stock) -> int:
    """The year of the mid range: the trough after a clear fall in catch, or else the lowest."""
    smooth = _shares_of_peak(stock.catch)
    if smooth.min() > _LITTLE_CONTRAST:
        return sum(stock.span) // 2
    inner = slice(max(_EDGE_YEARS - 1, len(smooth) - _YEARS_LOOKED_BACK), -_EDGE_YEARS)
    years, window = stock.years[inner], smooth[inner]
    peak = int(window.argmax())
    trough = peak + int(window[peak:].argmin())
    if window[trough] < _CLEAR_FALL * window[peak]:
        return int(years[trough])
    return int(years[window.argmin()])
