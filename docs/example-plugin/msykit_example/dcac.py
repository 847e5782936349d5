"""A small estimator."""

import numpy as np
from pydantic import Field

from msykit.plugin import Estimate, Estimator, Fit, Problem

_BMSY_OVER_K = 0.4
# A stock that grew much would make the divisor vanish. Count at most half the years as lost.
_LEAST_SHARE_OF_YEARS = 0.5


class Dcac(Estimator):
    """Depletion-corrected average catch: a yield that is likely to be sustainable."""

    name = "dcac"
    citation = (
        "MacCall (2009). Depletion-corrected average catch: a simple formula for estimating "
        "sustainable yields in data-poor situations. ICES Journal of Marine Science 66."
    )
    quantities = ("r", "start", "end")
    default_priors = ("user", "resilience", "cmsy-depletion")

    draws: int = Field(default=10_000, ge=100, le=1_000_000)

    def fit(self, problem: Problem) -> Fit:
        catch, priors, rng = problem.stock.catch, problem.priors, problem.rng
        fmsy = rng.lognormal(*priors["r"].log_moments, self.draws) / 2
        start, end = (
            rng.uniform(priors[x].low, priors[x].high, self.draws) for x in ("start", "end")
        )
        windfall_years = (start - end) / (_BMSY_OVER_K * fmsy)
        years = np.maximum(len(catch) + windfall_years, _LEAST_SHARE_OF_YEARS * len(catch))
        return Fit(
            {"dcac": Estimate.from_draws(catch.sum() / years)},
            caveats=[
                "DCAC is not MSY, and it assumes the change in depletion that its priors give."
            ],
        )
