"""Summaries that suit any method."""

import numpy as np

from msykit.plugin import Array, Estimate, Problem, Summarizer, Summary


class GeometricMean(Summarizer):
    """Geometric means, with intervals of two log-SD either way."""

    name = "geometric-mean"

    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        logs = map(np.log, (r, k, problem.curve.msy(r, k)))
        return Summary(*(from_logs(values.mean(), 2 * values.std(ddof=1)) for values in logs))


class Quantiles(Summarizer):
    """Medians, with the 2.5% and 97.5% quantiles."""

    name = "quantiles"

    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        return Summary(*map(Estimate.from_draws, (r, k, problem.curve.msy(r, k))))


def from_logs(centre: float, half_width: float) -> Estimate:
    """An estimate whose interval is symmetric in logs."""
    return Estimate(*np.exp([centre, centre - half_width, centre + half_width]).tolist())
