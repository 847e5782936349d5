"""A prior source, a curve, a filter and a summarizer, which work in the built-in methods."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

from msykit.plugin import (
    Array,
    Curve,
    Estimate,
    Filter,
    Prior,
    PriorSource,
    Problem,
    Stock,
    Summarizer,
    Summary,
    YearState,
)


class LightlyFished(PriorSource):
    """The series starts near carrying capacity."""

    name = "lightly-fished"
    provides = ("start",)
    lowest: float = Field(default=0.7, gt=0, lt=1, description="B/k")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        return Prior(self.lowest, 1.0)


class Sine(Curve):
    """Production that follows half a sine wave. Its slope is inherited."""

    name = "sine"

    @property
    def bmsy(self) -> float:
        return 0.5

    def production(self, depletion: Array) -> Array:
        return np.sin(np.pi * depletion) / 4


class HarvestCap(Filter):
    """Rejects a trajectory in which one year's catch takes too much of the stock."""

    name = "harvest-cap"
    blames = ("k", "end")
    share: float = Field(default=0.6, gt=0, description="catch over biomass")

    def keep(self, state: YearState) -> Array | None:
        return None if state.catch is None else state.catch <= self.share * state.depletion


class Mean(Summarizer):
    """Arithmetic means, with the 2.5% and 97.5% quantiles."""

    name = "mean"

    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        samples = r, k, problem.curve.msy(r, k)
        return Summary(*(Estimate.from_draws(x)._replace(value=float(x.mean())) for x in samples))
