"""AMSY's five filters. The first four judge the catch that the index implies."""

from abc import abstractmethod

from msykit.plugin import Array, DepletionWindow, Estimator, Filter, YearState
from msykit_plugins.amsy.index import Constants, constants_for


class ImpliedCatchFilter(Filter):
    """A test of the catch that an index implies, against a limit set by resilience."""

    blames = ("r", "anchor")

    def unfit_for(self, estimator: Estimator) -> str | None:
        if estimator.needs_catch:
            return "it judges the catch that an index implies, and that method has real catch"
        return None

    def keep(self, state: YearState) -> Array | None:
        if state.catch is None:
            return None
        return self._passes(state.catch, state, constants_for(state.problem))

    @abstractmethod
    def _passes(self, catch: Array, state: YearState, limits: Constants) -> Array | None: ...


class CatchFloor(ImpliedCatchFilter):
    """Rejects implied catches that are negative, beyond a margin for slow growers."""

    name = "negative-catch"

    def _passes(self, catch: Array, state: YearState, limits: Constants) -> Array:
        return catch >= limits.least_catch_over_kq


class CatchBelowBiomass(ImpliedCatchFilter):
    """Rejects implied catches that are too large a share of biomass."""

    name = "catch-over-biomass"

    def _passes(self, catch: Array, state: YearState, limits: Constants) -> Array:
        return catch <= limits.most_catch_over_index * state.depletion


class CatchBelowMsy(ImpliedCatchFilter):
    """Rejects implied catches of many times MSY."""

    name = "catch-over-msy"

    def _passes(self, catch: Array, state: YearState, limits: Constants) -> Array:
        return catch <= state.problem.curve.msy(1.0, limits.most_catch_over_msy) * state.r


class ExploitationBounds(ImpliedCatchFilter):
    """Rejects implausible F/Fmsy, in all but the last two years."""

    name = "exploitation"

    def _passes(self, catch: Array, state: YearState, limits: Constants) -> Array | None:
        if state.remaining < 2 or state.index is None:
            return None
        f_fmsy = 2 * catch / (state.r * state.index)
        lowest, highest = limits.f_fmsy_bounds
        return (f_fmsy >= lowest) & (f_fmsy <= highest)


class AnchorWindow(DepletionWindow):
    """Requires B/k to lie in the user's range in its year."""

    name = "anchor-depletion"
    quantity = "anchor"
    blames = ("anchor", "kq")

    def _floor(self, low: float) -> float:
        if low <= 0.01:
            return 0.0001
        return low
