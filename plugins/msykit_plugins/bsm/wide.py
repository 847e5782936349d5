"""Wider priors for BSM. The figures were chosen on simulated stocks; see the validation page."""

import math
from collections.abc import Mapping
from dataclasses import replace

from msykit.plugin import Estimator, Prior, PriorSource, Stock
from msykit_plugins.bsm.priors import CatchabilityPrior, has_basis
from msykit_plugins.shared.catch_rules import smoothed
from msykit_plugins.shared.priors import Resilience, user_windows

_ANY_DEPLETION = (0.01, 1.0)
_ANY_START = (0.05, 1.0)
_R_WIDENING = 1.3
_K_OVER_PEAK_CATCH_PER_R = 1.5
_K_LOG_SD = 0.8
_Q_LOG_SD = 1.0
_PROCESS_SD = 0.11
_PROCESS_LOG_SD = 0.35


class WidePriors(PriorSource):
    """Wider priors for BSM, with no depletion guessed from catch. The user's ranges are kept."""

    name = "bsm-wide"
    provides = ("r", "start", "mid", "end", "k", "q", "process_sd")

    def unfit_for(self, estimator: Estimator) -> str | None:
        if "q" not in estimator.quantities:
            return "its priors are so wide that only a fit to an index can narrow them"
        return None

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """The wide prior for a quantity, or None where the user's own range should be used."""
        given = user_windows(stock).get(quantity)
        if quantity == "start":
            return _wide_start(given)
        if quantity in ("mid", "end"):
            if given:
                return None
            return Prior(*_ANY_DEPLETION, year=sum(stock.span) // 2)
        if quantity == "r":
            return _wide_r(stock, settled)
        if quantity == "k":
            return _wide_k(stock, settled)
        if quantity == "process_sd":
            return Prior.lognormal(_PROCESS_SD, _PROCESS_LOG_SD)
        return _wide_q(quantity, stock, settled)


def _wide_start(given: Prior | None) -> Prior:
    if given is None:
        window = Prior(*_ANY_START)
        return _even_in_logs(window, window.low)
    # A lower end such as 0.01 means "very low", and should not drag the centre with it.
    return _even_in_logs(given, max(given.low, given.high / 10))


def _wide_r(stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
    if stock.info.r:
        return None
    by_class = Resilience().prior("r", stock, settled)
    if by_class is None:
        return None
    return _widened(by_class, _R_WIDENING * by_class.log_moments[1])


def _wide_k(stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
    if stock.info.k or not has_basis(stock, settled):
        return None
    r = math.exp(settled["r"].log_moments[0])
    median = _K_OVER_PEAK_CATCH_PER_R * smoothed(stock.catch).max() / r
    return Prior.lognormal(median, _K_LOG_SD)


def _wide_q(quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
    published = CatchabilityPrior().prior(quantity, stock, settled)
    if published is None:
        return None
    return _widened(published, _Q_LOG_SD)


def _widened(prior: Prior, least_log_sd: float) -> Prior:
    mean, log_sd = prior.log_moments
    return Prior.lognormal(math.exp(mean), max(log_sd, least_log_sd))


def _even_in_logs(window: Prior, low: float) -> Prior:
    """The lognormal with the mean and SD of a log-uniform spread over a range."""
    log_sd = math.log(window.high / low) / math.sqrt(12)
    return replace(window, median=math.sqrt(low * window.high), log_sd=log_sd)
