"""The filter that holds biomass inside a range of depletion."""

from typing import ClassVar

from msykit._contract.components import Estimator, Filter, YearState
from msykit._core.inputs.series import Array


class DepletionWindow(Filter):
    """Requires B/k to lie inside a depletion prior, in that prior's year.

    A method that samples a density may take a window as a smooth penalty.

    Attributes
    ----------
    quantity : str
        The name of the prior, such as "mid" or "end". A subclass sets it, and needs no `keep`.
        The window also imposes any further ranges of that kind, such as "mid:2005".
    """

    quantity: ClassVar[str]

    def keep(self, state: YearState) -> Array | None:
        """True for each trajectory whose B/k lies inside the prior's range, ends included.

        Parameters
        ----------
        state : YearState
            A batch of trajectories in one year.

        Returns
        -------
        ndarray of bool of shape (n_trajectories,), or None
            It is None in any year but the prior's, and if the stock has no such prior.
        """
        ranges = state.problem.ranges(self.quantity).values()
        windows = [window for window in ranges if window.year == state.year]
        if not windows:
            return None
        low = self._floor(max(window.low for window in windows))
        high = min(window.high for window in windows)
        return (state.depletion >= low) & (state.depletion <= high)

    def _floor(self, low: float) -> float:
        return low

    def unfit_for(self, estimator: Estimator) -> str | None:
        """Why this window makes no sense in a method, or None if it does.

        Parameters
        ----------
        estimator : Estimator
            The method in which it would be used.

        Returns
        -------
        str or None
            A reason if the window's prior is not among the method's `quantities`.
        """
        if self.quantity in estimator.quantities:
            return None
        return f"that method has no {self.quantity} depletion prior"
