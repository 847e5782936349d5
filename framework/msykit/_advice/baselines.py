"""What every rule is compared with."""

from msykit._contract.rule import Observations, Rule
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import RECENT_YEARS
from msykit._core.outputs.advice import CONSTANT_CATCH, NO_FISHING


class NoFishing(Rule):
    """No catch at all. The risk that remains is what no rule can avoid."""

    name = NO_FISHING

    def advise(self, observed: Observations) -> dict[str, Array]:
        return {"advice": 0 * observed.last_catch}


class RecentCatch(Rule):
    """The mean of the last three real catches is taken every year."""

    name = CONSTANT_CATCH

    def advise(self, observed: Observations) -> dict[str, Array]:
        real = observed.catch[:, observed.years <= (observed.adopted or observed.last_year)]
        return {"advice": real[:, -RECENT_YEARS:].mean(axis=1)}


def without_the_closing(rule: Rule, scores: dict[str, float]) -> dict[str, float]:
    """A rule's scores. With no fishing the catch never varies, though it falls once, to 0."""
    if isinstance(rule, NoFishing):
        return scores | {"icv": 0.0}
    return scores
