"""Priors for r from a stock's traits, or from the name of its species."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from msykit import InputError
from msykit.plugin import Array, Option, Prior, PriorSource, Remark, Stock, group_of
from msykit_lifehistory.plugin.page.methods import SOURCES_OF_TRAITS
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.rmax import (
    CALIBRATED,
    DEFAULT,
    FECUNDITY,
    GIVEN,
    INVARIANT,
    PACE,
    rmax_of,
)
from msykit_lifehistory.population.uncertainty import DRAWS, MAX_DRAWS, draw_r, log_sd
from msykit_lifehistory.taxa.groups import OTHER, TETRAPODS
from msykit_lifehistory.taxa.matching import KNOWN, Match, Names
from msykit_lifehistory.traits.imputation import TooFewTraitsError
from msykit_lifehistory.traits.lookup import (
    estimates_given,
    groups_differ,
    weaknesses,
    with_estimates,
)
from msykit_lifehistory.traits.marks import unedited
from msykit_lifehistory.traits.provenance import traits_from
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
    PACE: "its pace of life (how fast it grows, matures and dies)",
    DEFAULT: "the default for its group",
}
_WHOSE = {
    "user": "your own traits",
    "species": "data on the species itself",
    "genus": "data on its genus",
    "family": "data on its family",
    "higher": "data on distant relatives",
}
# The prior gets a warning if a larger share of its draws have an r of 0 or less.
_MOST_DECLINING = 0.05


class _FromTraits(PriorSource):
    provides = ("r",)
    citation = (
        "The prior for r from traits rests on Gislason and others (2010), Pardo and others (2016), "
        "and Niel and Lebreton (2005). For a fish it may be calibrated on the RAM Legacy Stock "
        "Assessment Database (Ricard and others 2012)."
    )
    calibrates: ClassVar[bool]
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """A prior for r from the stock's traits, or None if they are too few.

        If some are unedited estimates of `msykit traits`, they are made again from the name.
        """
        given = given_traits(stock)
        if marked := unedited_traits(stock, given):
            own = {name: value for name, value in given.items() if name not in marked}
            if prior := _from_name(stock, own, self.draws):
                return prior
        # With no traits there is nothing to do, and the names need not be loaded.
        taxon = match_of(stock).taxon if given else None
        species = checked(given, stated_group(stock), f"{stock.name} {stock.info.species}", taxon)
        model = _model(stock, species)
        rmax = rmax_of(species, model, self.draws)
        if rmax is None:
            return None
        if rmax.value <= 0:
            raise InputError(
                f"Stock '{stock.name}': its traits give r = {rmax.value:.3g}, "
                "so it could not replace itself. "
                "Check its survival and litter size, or give a range for r."
            )
        median = rmax.value
        sd = rmax.log_sd
        doubts = [*species.doubts, *rmax.flags]
        note = f"from life-history traits, by {_BASES[rmax.basis]}"
        if isinstance(model, LifeHistory) and rmax.basis == CALIBRATED:
            if self.calibrates:
                note += f"; the Leslie r of {model.r:.3g} was calibrated to {median:.3g}"
            else:
                median = model.r
                sd = log_sd(draw_r(model, self.draws))
                doubts = species.doubts
        if species.imputed:
            note += f"; imputed: {', '.join(species.imputed)}"
        return Prior.lognormal(median, sd, note=f"{note}.", warning=_warning(doubts, rmax.draws))


def unedited_traits(stock: Stock, traits: Mapping[str, float]) -> tuple[str, ...]:
    """Which of these traits of a stock are estimates of `msykit traits` that were not edited."""
    cells = {header: str(value) for header, value in stock.info.traits.items()}
    return unedited(traits, cells)


def stated_group(stock: Stock) -> str:
    group = str(stock.info.traits.get("group", ""))
    # The Group of the scripts' ID files, such as "Large predators", says nothing of a stock's kind.
    if group_of(group) == OTHER:
        return ""
    return group


def given_traits(stock: Stock) -> dict[str, float]:
    """The stock's traits that bear on r. M is among them only for a litter or a tetrapod."""
    found = {name: stock.trait(name) for name in _USED}
    if found["litter_size"] or group_of(stated_group(stock)) in TETRAPODS:
        found["m"] = stock.trait("m")
    # Only the estimates from a name use the maximum length, and ID files give it in many forms.
    lmax = stock.info.traits.get("lmax")
    if isinstance(lmax, float):
        found["lmax"] = lmax
    return {name: value for name, value in found.items() if value is not None}


def match_of(stock: Stock) -> Match:
    """What the stock's species means. With no species, its own name is used if that is exact."""
    if stock.info.species:
        return Names.packaged().match(stock.info.species)
    if len(stock.name.replace("_", " ").split()) != 2:
        return Match()
    match = Names.packaged().match(stock.name, suggests=False)
    if match.rule == KNOWN:
        return match
    return Match()


def _from_name(stock: Stock, given: Mapping[str, float], draws: int) -> Prior | None:
    """A prior for r from the species' name and the given traits, or None if they give no rmax."""
    match = match_of(stock)
    taxon = match.taxon
    if taxon is None or groups_differ(stated_group(stock), taxon):
        return None
    species = with_estimates(given, taxon, estimates_given(given, taxon).for_one_stock())
    rmax = rmax_of(species, _model(stock, species), draws)
    if rmax is None or rmax.value <= 0:
        return None
    note = Remark(
        "from the name {species}, by {basis}. Its traits were estimated from {whose}; "
        "{fix} shows them.",
        fix=Option("msykit traits"),
        code="r-from-name",
        species=taxon.name,
        basis=_BASES[rmax.basis],
        whose=_WHOSE[traits_from(species)],
    )
    doubts = [*species.doubts, *weaknesses(species), *rmax.flags]
    if match.warning:
        doubts.insert(0, match.warning)
    warning = _warning(doubts, rmax.draws)
    return Prior.lognormal(rmax.value, rmax.log_sd, note=note, warning=warning)


def _warning(doubts: list[str], draws: Array) -> str:
    declining = float((draws <= 0).mean())
    if declining > _MOST_DECLINING:
        doubts = [*doubts, f"{declining:.0%} of its draws give r <= 0, which the prior leaves out"]
    if not doubts:
        return ""
    return f"The prior for r is in doubt: {'; '.join(doubts)}. Check the traits."


def _model(stock: Stock, species: Species) -> LifeHistory | str:
    try:
        return LifeHistory(species, Assumptions())
    except TooFewTraitsError as error:
        return str(error)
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


class SpeciesPrior(PriorSource):
    """rmax from the scientific name of the stock's species, and from any traits that it has."""

    name = "species-name"
    citation = SOURCES_OF_TRAITS
    provides = ("r",)
    fallback = last_resort = True
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        return _from_name(stock, given_traits(stock), self.draws)

    def trait_from_name(self, trait: str, stock: Stock) -> float | str | None:
        taxon = match_of(stock).taxon
        if taxon is None or groups_differ(stated_group(stock), taxon):
            return None
        if trait == "group":
            return taxon.group
        estimate = estimates_given({}, taxon).for_one_stock().by_trait.get(trait)
        return estimate.value if estimate else None
