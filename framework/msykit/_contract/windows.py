"""The filter that holds biomass inside a range of depletion."""

from typing import ClassVar

from msykit._contract.components import Estimator, Filter, YearState
from msykit._core.inputs.series import Array


class DepletionWindow(Filter):
    """Requires B/k to lie inside a depletion prior, in that prior's year.

    A subclass names the prior as its `quantity`. A method that samples a density may take a window
    as a smooth penalty.
    """

    quantity: ClassVar[str]

    def keep(self, state: YearState) -> Array | None:
        window = state.problem.priors.get(self.quantity)
        if window is None or window.year != state.year:
            return None
        return (state.depletion >= self._floor(window.low)) & (state.depletion <= window.high)

    def _floor(self, low: float) -> float:
        return low

    def unfit_for(self, estimator: Estimator) -> str | None:
        if self.quantity in estimator.quantities:
            return None
        return f"that method has no {self.quantity} depletion prior"
