"""Priors for r from a stock's traits."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from msykit import InputError
from msykit.plugin import Prior, PriorSource, Stock, group_of
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.rmax import (
    CALIBRATED,
    DEFAULT,
    FECUNDITY,
    GIVEN,
    INVARIANT,
    rmax_of,
)
from msykit_lifehistory.population.uncertainty import DRAWS, MAX_DRAWS, draw_r, log_sd
from msykit_lifehistory.traits.groups import OTHER, TETRAPODS
from msykit_lifehistory.traits.imputation import TooFewTraitsError
from msykit_lifehistory.traits.species import Species, checked

_USED = (
    *("linf", "k", "t0", "l50", "a50", "tmax", "b", "steepness", "ato95", "rmax"),
    *("litter_size", "breeding_interval", "clutches", "gestation", "female_share"),
    *("adult_survival", "juvenile_survival", "first_year_survival", "optimal_survival"),
)
_BASES = {
    GIVEN: "the given rmax",
    INVARIANT: "the demographic invariant",
    FECUNDITY: "litter size",
    CALIBRATED: "steepness",
    DEFAULT: "the default for its group",
}
_MOST_DECLINING = 0.05


class _FromTraits(PriorSource):
    provides = ("r",)
    calibrates: ClassVar[bool]
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        species, model = _model(stock)
        if (rmax := rmax_of(species, model, self.draws)) is None:
            return None
        if rmax.value <= 0:
            raise InputError(
                f"Stock '{stock.name}': its traits give r = {rmax.value:.3g}, so it could not "
                "replace itself. Check its survival and litter size, or give a range for r."
            )
        median, sd, doubts = rmax.value, rmax.log_sd, [*species.doubts, *rmax.flags]
        note = f"from life-history traits, by {_BASES[rmax.basis]}"
        if isinstance(model, LifeHistory) and rmax.basis == CALIBRATED:
            if self.calibrates:
                note += f"; the Leslie r of {model.r:.3g} was calibrated to {median:.3g}"
            else:
                median, sd, doubts = model.r, log_sd(draw_r(model, self.draws)), species.doubts
        if (share := float((rmax.draws <= 0).mean())) > _MOST_DECLINING:
            doubts.append(f"{share:.0%} of its draws give r <= 0, which the prior leaves out")
        note += f"; imputed: {', '.join(species.imputed)}." if species.imputed else "."
        warning = ""
        if doubts:
            warning = f"The prior for r is in doubt: {'; '.join(doubts)}. Check the traits."
        return Prior.lognormal(median, sd, note=note, warning=warning)


def _model(stock: Stock) -> tuple[Species, LifeHistory | str]:
    found = {name: stock.trait(name) for name in _USED}
    group = str(stock.info.traits.get("group", ""))
    # The Group of the scripts' ID files, such as "Large predators", says nothing of a stock's kind.
    group = "" if group_of(group) == OTHER else group
    if found["litter_size"] or group_of(group) in TETRAPODS:
        found["m"] = stock.trait("m")
    traits = {name: value for name, value in found.items() if value is not None}
    species = checked(traits, group, f"{stock.name} {stock.info.species}")
    try:
        return species, LifeHistory(species, Assumptions())
    except TooFewTraitsError as error:
        return species, str(error)
    except InputError as error:
        raise InputError(f"Stock '{stock.name}': {error}.") from None


class PlainPrior(_FromTraits):
    """rmax from traits. For a fish it is the Leslie matrix's r, which runs high."""

    name = "life-history"
    calibrates = False


class CalibratedPrior(_FromTraits):
    """rmax from traits. For a fish it is the Leslie matrix's r, calibrated on assessed stocks."""

    name = "life-history-calibrated"
    fallback = calibrates = True
