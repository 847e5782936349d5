"""Fill in the traits that the model needs and the user did not give."""

import math

from msykit import InputError
from msykit_lifehistory.taxa.groups import SHARK
from msykit_lifehistory.traits.derived import adult_m
from msykit_lifehistory.traits.species import MAX_AGE, Species
from msykit_lifehistory.wording import Flag, Term

USUAL_T0 = -0.1
_SHARE_REACHING_TMAX = 0.01
# The first-year survival of the young of a very large litter. It is Mollet's guess for the whale
# shark. A litter of up to so many young survives as well as the adults do.
_LEAST_FIRST_YEAR_SURVIVAL = 0.1
_SMALL_LITTER = 5
# The rule is not for mackerel sharks, whose young are born large. Nor is it for the rest of these,
# whose litter is a year's eggs: published rates give no sign that so few of those survive.
_EXEMPT = (
    "Lamniformes",
    *("Rajiformes", "Chimaeriformes", "Heterodontiformes", "Scyliorhinidae", "Pentanchidae"),
    *("Hemiscylliidae", "Parascylliidae", "Stegostomatidae"),
)


class TooFewTraitsError(InputError):
    """r cannot be had. The message names the trait that would help most."""


def complete(species: Species) -> None:
    """Impute what the model needs, or raise `TooFewTraitsError`."""
    if species.by_fecundity:
        _complete_for_fecundity(species)
        return
    if "linf" not in species.traits:
        raise TooFewTraitsError(Flag("{linf} would help most"))
    _impute_growth(species)
    _impute_maturity(species)
    species.impute("b", 3.0, "as 3")
    if species.group == SHARK:
        species.doubts.append(
            Flag(
                "a shark or ray with no {litter_size} falls back on steepness, which overstates {r}"
            )
        )


def complete_growth(species: Species) -> None:
    """Impute the growth curve, which a species with litters needs only to be fished by weight."""
    _impute_growth(species)
    species.impute("b", 3.0, "as 3")


def _impute_growth(species: Species) -> None:
    if "linf" in species.traits:
        # Gislason et al. (2008).
        species.impute("k", 3.15 * species.traits["linf"] ** -0.64, Term("linf"))
    species.impute("t0", USUAL_T0, f"as {USUAL_T0}")


def l50_from_linf(linf: float) -> float:
    """Beverton's (1992) length at maturity."""
    return min(0.72 * linf**0.93, 0.95 * linf)


def _impute_maturity(species: Species) -> None:
    own = species.traits
    if "a50" not in own:
        species.impute("l50", l50_from_linf(own["linf"]), Term("linf"))
        age = _age_at(own["l50"], own["linf"], own["k"], own["t0"])
        if age > 0.5:
            species.impute("a50", age, Term("l50"))
        else:
            species.impute("a50", 0.5, "as 0.5, the least allowed")


def _complete_for_fecundity(species: Species) -> None:
    """Impute the ages and the breeding interval of an animal whose young are counted."""
    own = species.traits
    has_survival = own.keys() & {"optimal_survival", "adult_survival", "m", "tmax"}
    if "litter_size" not in own and not (species.is_tetrapod and has_survival):
        needed = Flag("{adult_survival} with {a50}, or else {litter_size} would help most")
        raise TooFewTraitsError(needed)
    if "a50" not in own:
        if "linf" not in own:
            raise TooFewTraitsError(Flag("{a50} would help most"))
        _impute_growth(species)
        _impute_maturity(species)
        if own.get("tmax", math.inf) <= own["a50"]:
            species.set_aside(
                "tmax", Flag("it is not above the imputed {a50} ({age:.3g})", age=own["a50"])
            )
    if "tmax" not in own:
        _impute_tmax(species)
    if "litter_size" in own:
        species.impute("breeding_interval", 1.0, "as 1")
        if species.group == SHARK and species.estimates and not species.is_among(*_EXEMPT):
            _impute_first_year_survival(species)
    if own["tmax"] > MAX_AGE:
        fault = "{tmax} = {age:.0f} is past the limit of {limit} years: check it and {k}"
        raise InputError(Flag(fault, age=own["tmax"], limit=MAX_AGE))


def _impute_first_year_survival(species: Species) -> None:
    """Most young of a large litter die, though a larger one never leaves fewer survivors."""
    own = species.traits
    if own["litter_size"] <= _SMALL_LITTER or "juvenile_survival" in own:
        return
    surplus = own["litter_size"] - _SMALL_LITTER
    adult_survival = math.exp(-adult_m(own))
    survivors = _SMALL_LITTER * adult_survival + surplus * _LEAST_FIRST_YEAR_SURVIVAL
    species.impute("first_year_survival", survivors / own["litter_size"], Term("litter_size"))


def _impute_tmax(species: Species) -> None:
    """Impute tmax from adult mortality, or else from growth. It is at least 2 years past a50."""
    own = species.traits
    if known := [name for name in ("adult_survival", "m", "optimal_survival") if name in own]:
        source = known[0]
        if source == "m":
            m = own["m"]
        else:
            m = -math.log(own[source])
        adult_years = -math.log(_SHARE_REACHING_TMAX) / m
        species.impute("tmax", min(own["a50"] + max(adult_years, 2), MAX_AGE), Term(source))
    elif "k" in own or "linf" in own:
        _impute_growth(species)
        species.impute("tmax", max(own["t0"] + 3 / own["k"], own["a50"] + 2), Term("k"))
    else:
        raise TooFewTraitsError(Flag("{tmax} would help most"))


def _age_at(length: float, linf: float, k: float, t0: float) -> float:
    return t0 - math.log(1 - length / linf) / k
