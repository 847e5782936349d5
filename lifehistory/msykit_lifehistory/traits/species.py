"""A species' traits, checked. All that is set aside or doubted is flagged."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# Traits by name: numbers, or columns of draws.
Traits = Mapping[str, Any]

MAX_AGE = 400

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
