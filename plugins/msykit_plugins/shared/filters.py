"""Filters on biomass."""

from pydantic import Field

from msykit.plugin import Array, DepletionWindow, Filter, YearState


class Collapse(Filter):
    """Rejects a trajectory that falls to a threshold."""

    name = "collapse"
    blames = ("mid", "start", "r", "k")
    threshold: float = Field(default=0.01, ge=0, lt=1, description="B/k")

    def keep(self, state: YearState) -> Array | None:
        if state.step == 0:
            return None
        return state.depletion > self.threshold


class Overshoot(Filter):
    """Rejects a trajectory that rises above carrying capacity."""

    name = "overshoot"
    blames = ("r", "k")
    ceiling: float = Field(default=1.0, gt=0, description="B/k")

    def keep(self, state: YearState) -> Array | None:
        if state.step == 0:
            return None
        return state.depletion <= self.ceiling


class StartWindow(DepletionWindow):
    """Requires B/k to lie in the start range in the first year."""

    name = "start-depletion"
    quantity = "start"
    blames = ("start",)


class MidWindow(DepletionWindow):
    """Requires B/k to lie in the intermediate range in its year."""

    name = "mid-depletion"
    quantity = "mid"
    blames = ("mid", "start", "r")


class EndWindow(DepletionWindow):
    """Requires B/k to lie in the final range at the end."""

    name = "end-depletion"
    quantity = "end"
    blames = ("end", "mid", "r")
