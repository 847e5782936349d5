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
_K_OVER_PEAK_CATCH_PER_R, _K_LOG_SD = 1.5, 0.8
_Q_LOG_SD = 1.0
_PROCESS_SD, _PROCESS_LOG_SD = 0.11, 0.35


class WidePriors(PriorSource):
    """Wider priors for BSM, with no depletion guessed from catch. The user's ranges still hold."""

    name = "bsm-wide"
    provides = ("r", "start", "mid", "end", "k", "q", "process_sd")

    def unfit_for(self, estimator: Estimator) -> str | None:
        return None if "q" in estimator.quantities else "only a fit to an index can narrow it"

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        given = user_windows(stock).get(quantity)
        if quantity == "start":
            window = given or Prior(*_ANY_START)
            # A lower end such as 0.01 means "very low", and should not drag the centre with it.
            return _even_in_logs(window, max(window.low, window.high / 10) if given else window.low)
        if quantity == "r":
            by_class = None if stock.info.r else Resilience().prior(quantity, stock, settled)
            return by_class and _widened(by_class, _R_WIDENING * by_class.log_moments[1])
        if quantity in ("mid", "end"):
            return None if given else Prior(*_ANY_DEPLETION, year=sum(stock.span) // 2)
        if quantity == "process_sd":
            return Prior.lognormal(_PROCESS_SD, _PROCESS_LOG_SD)
        if quantity == "k":
            if stock.info.k or not has_basis(stock, settled):
                return None
            r = math.exp(settled["r"].log_moments[0])
            median = _K_OVER_PEAK_CATCH_PER_R * smoothed(stock.catch).max() / r
            return Prior.lognormal(median, _K_LOG_SD)
        published = CatchabilityPrior().prior(quantity, stock, settled)
        return published and _widened(published, _Q_LOG_SD)


def _widened(prior: Prior, least_log_sd: float) -> Prior:
    mean, log_sd = prior.log_moments
    return Prior.lognormal(math.exp(mean), max(log_sd, least_log_sd))


def _even_in_logs(window: Prior, low: float) -> Prior:
    """The lognormal with the mean and SD of a log-uniform spread over a range."""
    log_sd = math.log(window.high / low) / math.sqrt(12)
    return replace(window, median=math.sqrt(low * window.high), log_sd=log_sd)
