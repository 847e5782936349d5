"""Wider priors for BSM. The figures were chosen on simulated stocks; see the validation page."""

import math
from collections.abc import Mapping
from dataclasses import replace

from msykit.plugin import Estimator, Prior, PriorSource, Stock
from msykit_plugins.bsm.priors import CatchabilityPrior, has_basis
from msykit_plugins.cmsy.priors import smoothed
from msykit_plugins.shared.priors import user_windows

_ANY_DEPLETION = (0.01, 1.0)
_ANY_START = (0.1, 1.0)
_K_OVER_PEAK_CATCH_PER_R, _K_LOG_SD = 2.0, 0.8
_Q_LOG_SD = 1.0
_PROCESS_SD, _PROCESS_LOG_SD = 0.1, 0.4


class WidePriors(PriorSource):
    """Wider priors for BSM's k, q, start and process error, and no depletion guessed from catch."""

    name = "bsm-wide"
    provides = ("start", "mid", "end", "k", "q", "process_sd")

    def unfit_for(self, estimator: Estimator) -> str | None:
        return None if "q" in estimator.quantities else "only a fit to an index can narrow it"

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        given = user_windows(stock).get(quantity)
        if quantity == "start":
            return _even_in_logs(given or Prior(*_ANY_START))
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
        if (published := CatchabilityPrior().prior(quantity, stock, settled)) is None:
            return None
        mean, log_sd = published.log_moments
        return Prior.lognormal(math.exp(mean), max(log_sd, _Q_LOG_SD))


def _even_in_logs(window: Prior) -> Prior:
    """The lognormal with the mean and SD of a log-uniform spread over a range."""
    low = max(window.low, window.high / 10)
    log_sd = math.log(window.high / low) / math.sqrt(12)
    return replace(window, median=math.sqrt(low * window.high), log_sd=log_sd)
