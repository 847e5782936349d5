"""What every rule is compared with."""

from msykit._contract.rule import Observations, Rule
from msykit._core.advice import NO_FISHING
from msykit._core.series import Array
from msykit._core.stock import RECENT_YEARS


class NoFishing(Rule):
    """Its risk is what no rule can avoid."""

    name = NO_FISHING

    def advise(self, observed: Observations) -> dict[str, Array]:
        return {"advice": 0 * observed.last_catch}


class RecentCatch(Rule):
    """The mean of the last three real catches goes on."""

    name = "constant-catch"

    def advise(self, observed: Observations) -> dict[str, Array]:
        real = observed.catch[:, observed.years <= (observed.adopted or observed.last_year)]
        return {"advice": real[:, -RECENT_YEARS:].mean(axis=1)}
