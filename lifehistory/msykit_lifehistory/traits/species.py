"""A species' traits, checked. All that is set aside or doubted is flagged."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msykit.plugin import Remark, group_of
from msykit_lifehistory.taxa.estimates import Estimate, Estimates
from msykit_lifehistory.taxa.groups import FISH, OTHER, TETRAPODS, is_fast_giant
from msykit_lifehistory.taxa.tree import Taxon, Tree
from msykit_lifehistory.wording import Flag, Question, Term, terms

# Traits by name: numbers, or columns of draws.
Traits = Mapping[str, Any]

MAX_AGE = 400

_SHARES = ("adult_survival", "juvenile_survival", "first_year_survival", "optimal_survival")
_MAY_BE_ZERO = (
    *("bycatch", "bycatch_cv", "bycatch_low", "bycatch_high", "abundance_cv", "n_min"),
    *("recovery_factor", "gestation", "depth_low", "post_release_mortality"),
)
_HIGHEST = {
    "linf": 1e5,
    "lmax": 1e5,
    "k": 20,
    "m": 20,
    "b": 6,
    "a": 1e3,
    "a50": MAX_AGE - 10,
    "tmax": 1000,
    "ato95": 20,
    "recovery_factor": 1,
    "post_release_mortality": 1,
    "female_share": 1,
    "gestation": 4,
    "rmax": 5,
    # A larger CV is a percentage.
    "abundance_cv": 5,
    "bycatch_cv": 5,
}
# The most that log10(k·L∞²) reaches, in most fish and in the fastest. Millimetres add 2 to it.
_FASTEST_GROWTH, _FASTEST_GIANT = 4.65, 5.4
# In years. Even sperm whales and sea turtles breed more often than this.
_LONGEST_BREEDING_INTERVAL = 9
_HIGHEST_TETRAPOD_RMAX = 1
# A user's rmax over these is queried. They are above every published figure that we know.
_LIKELY_RMAX = {
    "Cetacea": 0.13,
    "Procellariiformes": 0.25,
    "Testudinata": 0.2,
    "Chondrichthyes": 1.5,
}


@dataclass
class Species:
    """A species' traits by name, with where they came from and what is doubtful about them.

    A trait that the user did not give is either `estimated` from the species' name, as part of
    `estimates`, or `imputed`. That has the `Term` of the trait that it came from, or else words
    such as "as 3".
    `taxon` is what its name means, and `published` is an rmax to use in place of the traits'.
    """

    traits: dict[str, float]
    group: str
    imputed: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    estimated: dict[str, Estimate] = field(default_factory=dict)
    estimates: Estimates | None = None
    taxon: Taxon | None = None
    published: Estimate | None = None

    @property
    def by_fecundity(self) -> bool:
        """Whether its r comes from the number of its young, and not from steepness."""
        return "litter_size" in self.traits or self.is_tetrapod

    @property
    def is_tetrapod(self) -> bool:
        return self.group in TETRAPODS

    @property
    def is_bony_fish(self) -> bool:
        return self.group == FISH or not (self.group or self.by_fecundity)

    @property
    def has_abundance(self) -> bool:
        return "abundance" in self.traits or self.traits.get("n_min", 0) > 0

    @property
    def given(self) -> dict[str, float]:
        return {name: value for name, value in self.traits.items() if name not in self.imputed}

    @property
    def measured(self) -> dict[str, float]:
        """The traits that are the user's own."""
        return {name: value for name, value in self.given.items() if name not in self.estimated}

    @property
    def by_pace(self) -> bool:
        """Whether it is a bony fish whose growth or maturity rests on its name."""
        borrows = self.estimated.keys() & {"linf", "k", "a50"}
        return self.group == FISH and bool(borrows) and not self.by_fecundity

    @property
    def flags(self) -> list[str]:
        return [*self.doubts, *(imputed_flag(name, how) for name, how in self.imputed.items())]

    def is_among(self, *taxa: str) -> bool:
        """Whether its name is known to mean a member of one of these taxa."""
        return self.taxon is not None and Tree.packaged().is_within(self.taxon, *taxa)

    def impute(self, name: str, value: float, how: str) -> None:
        if name not in self.traits:
            self.traits[name] = value
            self.imputed[name] = how

    def doubt(self, text: str) -> None:
        if text not in self.doubts:
            self.doubts.append(text)

    def set_aside(self, name: str, why: str) -> None:
        self.doubts.append(stated(name, self.traits.pop(name)) + " set aside: " + why)


def stated(name: str, value: float) -> Flag:
    return Flag("{name} = {value:g}", name=Term(name), value=value)


def imputed_flag(name: str, how: str) -> Flag:
    template = "{name} {imputed} from {how}" if isinstance(how, Term) else "{name} {imputed} {how}"
    return Flag(template, code=f"imputed-{name.replace('_', '-')}", name=Term(name), how=how)


def checked(
    traits: Mapping[str, float], group: str = "", name: str = "", taxon: Taxon | None = None
) -> Species:
    """The traits without those that are impossible, and with doubts about the unlikely.

    The `taxon` gives the group where `group` does not.
    """
    species = Species(dict(traits), group_of(group), taxon=taxon)
    if taxon and (not species.group or (species.group == OTHER and taxon.group != FISH)):
        species.group = taxon.group
    for trait, value in traits.items():
        if why := _impossible(trait, value):
            species.set_aside(trait, why)
    own = species.traits
    if species.is_tetrapod and own.get("rmax", 0) >= _HIGHEST_TETRAPOD_RMAX:
        species.set_aside("rmax", "it is a yearly rate such as 0.04, and not a percentage")
    if own.get("depth_low", -1) >= own.get("depth_high", math.inf):
        species.set_aside("depth_high", _beside("it is not deeper than", "depth_low", own))
    if own.get("l50", 0) >= own.get("linf", math.inf):
        species.set_aside("l50", _beside("it is not below", "linf", own))
    if own.get("tmax", math.inf) <= own.get("a50", 0):
        species.set_aside("tmax", _beside("it is not above", "a50", own))
    species.doubts += _doubts_of_units(species, f"{name} {group}")
    if own.get("breeding_interval", 0) > _LONGEST_BREEDING_INTERVAL:
        species.doubt(_query("{given} years: is it in months?", "breeding_interval", own))
    for holder, highest in _LIKELY_RMAX.items():
        if own.get("rmax", 0) > highest and species.is_among(holder):
            species.doubt(stated("rmax", own["rmax"]) + " is implausibly high for such an animal")
    if own.get("n_min", 0) > own.get("abundance", math.inf):
        species.doubt(stated("n_min", own["n_min"]) + _beside(" is above the", "abundance", own))
    if 0 < own.get("n_min", 0) < own.get("abundance", 0) / 100:
        species.set_aside("n_min", f"it is far below the abundance ({own['abundance']:g})")
    _check_range_of_bycatch(species)
    return species


def _beside(words: str, name: str, own: Traits) -> Remark:
    return f"{words} " + terms([name]) + f" ({own[name]:g})"


def _query(template: str, name: str, own: Traits) -> Question:
    return Question(template, given=stated(name, own[name]))


def _check_range_of_bycatch(species: Species) -> None:
    """Set aside a limit that is on the wrong side. Limits with no count stand in for one."""
    own = species.traits
    if own.get("bycatch_low", 0) > own.get("bycatch", own.get("bycatch_high", math.inf)):
        species.set_aside(
            "bycatch_low", "a lower limit cannot be above the count or the upper limit"
        )
    if own.get("bycatch_high", math.inf) < own.get("bycatch", 0):
        species.set_aside("bycatch_high", f"it is below the bycatch ({own['bycatch']:g})")
    if "bycatch_high" in own:
        middle = (own.get("bycatch_low", 0) + own["bycatch_high"]) / 2
        species.impute("bycatch", middle, "as the middle of its limits")
    elif "bycatch_low" in own:
        species.impute("bycatch", own["bycatch_low"], "as its lower limit")


def _impossible(name: str, value: float) -> str | None:
    """Why a trait cannot have this value, or None if it can."""
    if name == "t0":
        if not -50 < value < 1:
            return "it must be between -50 and 1, in years"
    elif name in _SHARES:
        if not 0 < value < 1:
            return "it must be a share between 0 and 1"
    elif name in ("steepness", "s"):
        if not 0.2 < value < 1:
            return "steepness lies between 0.2 and 1"
    else:
        is_allowed_zero = value == 0 and name in _MAY_BE_ZERO
        if value < 1e-9 and not is_allowed_zero:
            return "it must be above 0"
        highest = _HIGHEST.get(name, 1e15)
        if value > highest:
            return f"it is above {highest:g}"
    return None


def _doubts_of_units(species: Species, names: str) -> list[str]:
    """A doubt if the lengths do not seem to be in cm."""
    linf = species.traits.get("linf")
    if linf is None:
        return []
    k = species.traits.get("k")
    l50 = species.traits.get("l50")
    too_fast = k is not None and math.log10(k * linf**2) > _fastest_growth(species, names)
    if linf > _longest(species) or too_fast:
        question = "{given} is implausibly large: is it in mm, not cm?"
    elif linf < 3:
        question = "{given} is implausibly small: is it in metres, not cm?"
    elif l50 is not None and l50 < 0.15 * linf:
        question = "{l50} is implausibly small beside {given}: is one in mm and one in cm?"
    else:
        return []
    return [_query(question, "linf", species.traits)]


def _longest(species: Species) -> float:
    """The largest L∞, in cm, that is plausible for this kind of animal."""
    if species.is_bony_fish:
        return 600
    if species.is_tetrapod:
        return 3500
    return 2000


def _fastest_growth(species: Species, names: str) -> float:
    """The largest log10(k·L∞²) that is plausible for this kind of animal."""
    if species.is_tetrapod:
        return _FASTEST_GIANT + 1
    if is_fast_giant(names) or not species.is_bony_fish:
        return _FASTEST_GIANT
    return _FASTEST_GROWTH
