"""CMSY's summary of the viable pairs."""

import numpy as np

from msykit import FitError
from msykit.plugin import Array, Estimator, Problem, Summarizer, Summary
from msykit_plugins.shared.summarizers import from_logs

# How many bins, by how much of the prior range of r the viable pairs reach.
_BINS = ((0.8, 100), (0.5, 50), (0.3, 25), (-np.inf, 12))


class TipOfTriangle(Summarizer):
    """r from the upper part of the triangle of viable pairs, and k and MSY to match."""

    name = "tip-of-triangle"

    def unfit_for(self, estimator: Estimator) -> str | None:
        if estimator.needs_index or "r" not in estimator.quantities:
            return "it reads the outline of pairs drawn evenly over a range of r"
        return None

    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        """Take r from the occupied bins of ln r, and MSY from the pairs above their median."""
        prior, log_r = problem.priors["r"], np.log(r)
        reach = (r.max() - prior.low) / (prior.high - prior.low)
        bin_count = next(bins for least, bins in _BINS if reach > least)
        counts, edges = np.histogram(log_r, bin_count)
        occupied = ((edges[:-1] + edges[1:]) / 2)[counts > 0]
        median, lower, centre, upper = np.quantile(occupied, [0.5, 0.5125, 0.75, 0.9875])
        log_rk = (log_r + np.log(k))[log_r > median]
        if len(log_rk) < 2:
            raise FitError(
                f"Only {len(r)} distinct r-k pairs were viable, which is too few for an interval. "
                "Check the depletion priors and the prior for r."
            )
        mean, sd = log_rk.mean(), log_rk.std(ddof=1)
        return Summary(
            r=from_logs(centre, upper - centre),
            k=from_logs(mean - centre, centre - lower + sd),
            msy=from_logs(mean + np.log(problem.curve.msy(1.0, 1.0)), 1.96 * sd),
        )
