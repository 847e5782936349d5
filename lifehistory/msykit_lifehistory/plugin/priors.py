"""Priors for r from a stock's traits."""

from collections.abc import Mapping

from pydantic import Field

from msykit import InputError
from msykit.plugin import Prior, PriorSource, Stock
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.calibration import Calibration
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.uncertainty import DRAWS, MAX_DRAWS, draw_r, log_sd
from msykit_lifehistory.traits.imputation import TooFewTraitsError
from msykit_lifehistory.traits.species import checked

_USED = (
    *("linf", "k", "t0", "l50", "a50", "tmax", "b", "steepness", "ato95"),
    *("litter_size", "breeding_interval", "adult_survival", "juvenile_survival"),
)
_MOST_DECLINING = 0.05


class _FromTraits(PriorSource):
    provides = ("r",)
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS)

    def _model(self, stock: Stock) -> LifeHistory | None:
        found = {name: stock.trait(name) for name in _USED}
        traits = {name: value for name, value in found.items() if value is not None}
        species = checked(traits, str(stock.info.traits.get("group", "")))
        try:
            model = LifeHistory(species, Assumptions())
        except TooFewTraitsError:
            return None
        except InputError as error:
            raise InputError(f"Stock '{stock.name}': {error}.") from None
        if model.r <= 0:
            raise InputError(
                f"Stock '{stock.name}': its traits give r = {model.r:.3g}, so it could not replace "
                "itself. Check its survival and litter size, or give a range for r."
            )
        return model

    def _prior(self, model: LifeHistory, calibration: Calibration | None) -> Prior:
        species, draws = model._species, draw_r(model, self.draws)
        median, sd, doubts = model.r, log_sd(draws), list(species.doubts)
        note = (
            f"from life-history traits, by {'litter size' if species.by_fecundity else 'steepness'}"
        )
        if calibration and not species.by_fecundity:
            median, sd = calibration.median(model.r), calibration.log_sd(sd)
            note += f"; the Leslie r of {model.r:.3g} was calibrated to {median:.3g}"
            doubts += filter(None, [calibration.doubt(model.r)])
        if (share := float((draws <= 0).mean())) > _MOST_DECLINING:
            doubts.append(f"{share:.0%} of its draws give r <= 0, which the prior leaves out")
        note += f"; imputed: {', '.join(species.imputed)}." if species.imputed else "."
        warning = f"The prior for r is in doubt: {'; '.join(doubts)}." if doubts else ""
        return Prior.lognormal(median, sd, note=note, warning=warning)


class PlainPrior(_FromTraits):
    """The Leslie matrix's r, with the uncertainty of its traits. For fish it runs high."""

    name = "life-history"

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        model = self._model(stock)
        return None if model is None else self._prior(model, None)


class CalibratedPrior(_FromTraits):
    """The Leslie matrix's r, calibrated on assessed stocks unless it comes from litter size."""

    name = "life-history-calibrated"
    fallback = True

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        model = self._model(stock)
        return None if model is None else self._prior(model, Calibration.packaged())
