"""Check a species' traits, and fill in the missing ones. All that is done is flagged."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from msykit import InputError
from msykit_lifehistory._schedules import MAX_AGE, age_at, plus_group

_GROUPS = {
    "elasmobranch": r"shark|ray|skate|dogfish|batoid|chimaera|elasmobranch\w*|chondrichth\w*",
    "tetrapod": r"\w*turtle|reptile|\w*bird|aves|albatross(es)?|petrel|penguin|mammal(ia)?"
    r"|cetacean?|dolphin|porpoise|whale|seal|pinniped|sirenian?",
    "bony fish": r"\w*fish(es)?|teleost\w*|actinopteryg\w*|bony|tuna",
}
_SHARES = ("adult_survival", "juvenile_survival")
_MAY_BE_ZERO = ("bycatch", "abundance_cv")
_HIGHEST = {
    "linf": 1e5,
    "k": 20,
    "m": 20,
    "b": 6,
    "a": 1e3,
    "a50": MAX_AGE - 10,
    "tmax": 1000,
    "ato95": 20,
    "recovery_factor": 1,
}
# log10(k·L∞²) reaches about this in marlins and tunas. Millimetres add 2 to it.
_FASTEST_GROWTH = 4.2


class TooFewTraitsError(InputError):
    """r cannot be had. The message names the trait that would help most."""


@dataclass
class Species:
    """Traits by name. `imputed` says how each filled-in one was got."""

    traits: dict[str, float]
    group: str
    imputed: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    @property
    def by_fecundity(self) -> bool:
        return "litter_size" in self.traits or self.group == "tetrapod"

    @property
    def is_bony_fish(self) -> bool:
        return self.group == "bony fish" or not (self.group or self.by_fecundity)

    @property
    def given(self) -> dict[str, float]:
        return {name: x for name, x in self.traits.items() if name not in self.imputed}

    @property
    def flags(self) -> list[str]:
        return [*self.doubts, *(f"{name} imputed {how}" for name, how in self.imputed.items())]

    def impute(self, name: str, value: float, how: str) -> None:
        if name not in self.traits:
            self.traits[name], self.imputed[name] = value, how

    def set_aside(self, name: str, why: str) -> None:
        self.doubts.append(f"{name} = {self.traits.pop(name):g} set aside: {why}")


def checked(traits: Mapping[str, float], group: str = "") -> Species:
    """The traits without those that are impossible, and with doubts about the unlikely."""
    words = re.findall(r"[a-z]+", group.lower())
    kinds = (
        kind for kind, of in _GROUPS.items() if any(re.fullmatch(f"({of})s?", w) for w in words)
    )
    species = Species(dict(traits), next(kinds, ""))
    for name, value in traits.items():
        if why := _impossible(name, value):
            species.set_aside(name, why)
    own = species.traits
    if own.get("l50", 0) >= own.get("linf", math.inf):
        species.set_aside("l50", f"it is not below linf ({own['linf']:g})")
    if own.get("tmax", math.inf) <= own.get("a50", 0):
        species.set_aside("tmax", f"it is not above a50 ({own['a50']:g})")
    species.doubts += _doubts_of_units(species)
    return species


def _impossible(name: str, value: float) -> str | None:
    if name == "t0":
        return None if -50 < value < 1 else "it must be below 1, and of the order of a year"
    if name in _SHARES:
        return None if 0 < value < 1 else "it must be a share between 0 and 1"
    if name in ("steepness", "s"):
        return None if 0.2 < value < 1 else "steepness lies between 0.2 and 1"
    if value < 1e-9 and not (value == 0 and name in _MAY_BE_ZERO):
        return "it must be above 0"
    return f"it is above {_HIGHEST.get(name, 1e15):g}" if value > _HIGHEST.get(name, 1e15) else None


def _doubts_of_units(species: Species) -> list[str]:
    if (linf := species.traits.get("linf")) is None:
        return []
    k, l50 = species.traits.get("k"), species.traits.get("l50")
    longest = 600 if species.is_bony_fish else 3500 if species.group == "tetrapod" else 2000
    too_fast = k is not None and math.log10(k * linf**2) > _FASTEST_GROWTH + (
        not species.is_bony_fish
    )
    if linf > longest or too_fast:
        return [f"linf = {linf:g} is implausibly large: is it in mm, not cm?"]
    if linf < 3:
        return [f"linf = {linf:g} is implausibly small: is it in m, not cm?"]
    if l50 is not None and l50 < 0.15 * linf:
        return [f"l50 is implausibly small beside linf = {linf:g}: is one in mm and one in cm?"]
    return []


def complete(species: Species) -> None:
    """Impute what the model needs, or raise `TooFewTraitsError`."""
    if species.by_fecundity:
        _complete_for_fecundity(species)
        return
    if "linf" not in species.traits:
        raise TooFewTraitsError("linf would help most")
    _impute_growth(species)
    _impute_maturity(species)
    species.impute("b", 3.0, "as 3")
    if species.group == "elasmobranch":
        species.doubts.append(
            "a shark or ray with no litter_size falls back on steepness, which overstates r"
        )
    if (ages := plus_group(species.traits)) > MAX_AGE:
        raise InputError(
            f"k = {species.traits['k']:g} needs {ages:.0f} age classes, past the limit of "
            f"{MAX_AGE}: check k"
        )


def _impute_growth(species: Species) -> None:
    if "linf" in species.traits:
        # Gislason et al. (2008).
        species.impute("k", 3.15 * species.traits["linf"] ** -0.64, "from linf")
    species.impute("t0", -0.1, "as -0.1")


def _impute_maturity(species: Species) -> None:
    own = species.traits
    if "a50" not in own:
        # Beverton (1992).
        species.impute("l50", min(0.72 * own["linf"] ** 0.93, 0.95 * own["linf"]), "from linf")
        age = age_at(own["l50"], own["linf"], own["k"], own["t0"])
        species.impute(
            "a50", max(age, 0.5), "from l50" if age > 0.5 else "as 0.5, the least allowed"
        )


def _complete_for_fecundity(species: Species) -> None:
    own = species.traits
    if "litter_size" not in own:
        raise TooFewTraitsError("litter_size would help most")
    if "a50" not in own:
        if "linf" not in own:
            raise TooFewTraitsError("a50 would help most")
        _impute_growth(species)
        _impute_maturity(species)
        if own.get("tmax", math.inf) <= own["a50"]:
            species.set_aside("tmax", f"it is not above the imputed a50 ({own['a50']:.3g})")
    if "tmax" not in own:
        if "adult_survival" in own:
            years = math.log(0.01) / math.log(own["adult_survival"])
            species.impute("tmax", min(own["a50"] + max(years, 2), MAX_AGE), "from adult_survival")
        elif "k" in own or "linf" in own:
            _impute_growth(species)
            species.impute("tmax", max(own["t0"] + 3 / own["k"], own["a50"] + 2), "from k")
        else:
            raise TooFewTraitsError("tmax would help most")
    species.impute("breeding_interval", 1.0, "as 1")
    if own["tmax"] > MAX_AGE:
        raise InputError(
            f"tmax = {own['tmax']:.0f} is past the limit of {MAX_AGE} years: check it and k"
        )
    if species.group == "tetrapod" and "juvenile_survival" not in own:
        species.doubts.append(
            "with no juvenile_survival the young survive as adults do, which overstates r"
        )
