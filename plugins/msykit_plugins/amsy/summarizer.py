"""AMSY's summary."""

from msykit.plugin import Array, Problem, Summary
from msykit_plugins.shared.summarizers import Quantiles


class MedianMsy(Quantiles):
    """Medians of k and MSY, and the r that they imply, with 2.5% and 97.5% quantiles."""

    name = "median-msy"

    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        medians = super().summarize(r, k, problem)
        implied = medians.msy.value / problem.curve.msy(1.0, medians.k.value)
        return medians._replace(r=medians.r._replace(value=implied))
