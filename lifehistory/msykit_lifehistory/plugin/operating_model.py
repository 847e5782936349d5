"""The operating model on which a stock's rules are tested."""

from __future__ import annotations

import numpy as np

from msykit import InputError, UnsuitableDataError
from msykit.plugin import History, OperatingModel, Option, SimulatedStock, Stock
from msykit_lifehistory.operating import biology, fitted
from msykit_lifehistory.plugin.priors import given_traits, match_of, stated_group, unedited_traits
from msykit_lifehistory.traits.imputation import TooFewTraitsError
from msykit_lifehistory.traits.lookup import estimates_given, groups_differ, with_estimates
from msykit_lifehistory.traits.species import Species, checked

_WORDS = {"linf": ("L∞", " cm"), "k": ("k", ""), "a50": ("age at maturity", " years")}


class AgeStructured(OperatingModel):
    """An age-structured stock, from the traits that you gave and the name of the species."""

    name = "age-structured"

    def condition(
        self, history: History, future_years: int, rng: np.random.Generator
    ) -> SimulatedStock:
        """Simulated stocks with this history, and with sentences on what they assume."""
        species = _species(history.stock)
        try:
            steepness = biology.steepness_of(species)
        except TooFewTraitsError:
            raise UnsuitableDataError(
                "The test needs the species' growth and maturity. Give its scientific name with "
                "{fix}, or its L∞ with {linf}. If you know k and a50, give them in the same way.",
                code="no-traits-to-test",
                fix=Option("species"),
                linf=Option("traits", key="linf"),
            ) from None
        except UnsuitableDataError:
            raise
        except InputError as error:
            raise UnsuitableDataError(f"The stock's traits cannot be used: {error}.") from None
        stock = fitted.fitted_stock(history, species, steepness, future_years, rng)
        stock.assumptions = _assumptions(species, steepness)
        if species.doubts:
            stock.warnings = [f"the traits are in doubt ({'; '.join(species.doubts)})."]
        return stock


def _species(stock: Stock) -> Species:
    """The stock's own traits, with the gaps filled from its name."""
    given = given_traits(stock)
    m = stock.trait("m")
    if m is not None:
        given["m"] = m
    match = match_of(stock)
    taxon = match.taxon
    if taxon is None or groups_differ(stated_group(stock), taxon):
        return checked(given, stated_group(stock), f"{stock.name} {stock.info.species}")
    marked = unedited_traits(stock, given)
    own = {name: value for name, value in given.items() if name not in marked}
    species = with_estimates(own, taxon, estimates_given(own, taxon).for_one_stock())
    if match.warning:
        species.doubt(match.warning)
    return species


def _trait_in_words(species: Species, name: str) -> str:
    """As "L∞ = 85 cm (yours)"."""
    origin = "yours"
    if name in species.estimated:
        origin = "from the name"
    elif name in species.imputed:
        origin = "worked out from other traits"
    words, unit = _WORDS[name]
    return f"{words} = {species.traits[name]:.3g}{unit} ({origin})"


def _steepness_in_words(species: Species, steepness: float | None) -> str:
    if steepness is None:
        lowest, highest = fitted.STEEPNESSES
        return f"between {lowest:g} and {highest:g}"
    if species.by_fecundity:
        return f"around {steepness:.2g} (from the litter size)"
    return f"around {steepness:.2g} (yours)"


def _assumptions(species: Species, steepness: float | None) -> list[str]:
    """What the simulation assumes, in paragraphs for the page."""
    traits = ", ".join(_trait_in_words(species, name) for name in _WORDS)
    mortality = "falls with length (Gislason et al. 2010)"
    if biology.has_constant_m(species):
        mortality = "is the same at all ages"
    of_traits = f"Each replicate has its own traits, drawn around {traits}."
    of_biology = (
        f"Natural mortality {mortality}, with a log-SD of {fitted.M_SD} between replicates. "
        f"The steepness of recruitment lies {_steepness_in_words(species, steepness)}. "
        f"Recruitment varies with a log-SD of {fitted.RECRUITMENT_SD} "
        f"and an autocorrelation of {fitted.RECRUITMENT_MEMORY}."
    )
    of_catch = (
        "Fish are caught from half a year before they mature. "
        "The advised catch is taken exactly, if the stock is large enough, "
        "and catches are reported without error."
    )
    of_index = (
        "The index is simulated, for past years too. "
        f"Its error has a log-SD of {fitted.INDEX_SD} "
        f"and an autocorrelation of {fitted.INDEX_MEMORY}, as real indices have. "
        "It is still better than many real indices, because it has no drift and no gaps."
    )
    of_lengths = (
        f"Any mean length has an error with a log-SD of {fitted.LENGTH_SD}. "
        f"The L∞ that the rule uses has an error with a log-SD of {fitted.LINF_SD}."
    )
    return [of_traits, of_biology, of_catch, of_index, of_lengths]
