"""A species' growth under the best conditions, from the first source that applies, with draws.

In each function, `model` is the species' life history or, if none could be built, the reason.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.calibration import Calibration
from msykit_lifehistory.population.invariant import best_survival
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.pace import error_of_pace, r_from_pace
from msykit_lifehistory.population.uncertainty import draw_invariant, draw_r, log_sd, normals_for
from msykit_lifehistory.taxa.groups import MAMMAL, OTHER, PINNIPED, TURTLE
from msykit_lifehistory.taxa.growth_rates import fastest_growth_of_nesters
from msykit_lifehistory.taxa.pools import Z_95
from msykit_lifehistory.traits.species import Species
from msykit_lifehistory.wording import Flag

GIVEN, PUBLISHED, INVARIANT, FECUNDITY = "given", "published", "demographic invariant", "fecundity"
CALIBRATED, PACE, DEFAULT = "calibrated steepness", "pace of life", "default"
# Wade (1998).
MAMMAL_DEFAULTS = {PINNIPED: 0.12, MAMMAL: 0.04}
# The log-SD of each source's own error. Published rmax of sharks and rays scatter about the Leslie
# r by the figure for fecundity; the others are assumptions.
_MODEL_ERROR = {GIVEN: 0.2, PUBLISHED: 0.35, INVARIANT: 0.2, FECUNDITY: 0.35, DEFAULT: 0.3}


@dataclass(frozen=True)
class Rmax:
    """`centres` are draws from the traits' uncertainty, each with a lognormal `error` about it.

    `may_reach` is a higher rate for which there is also evidence, or 0. The interval reaches it.
    """

    value: float
    basis: str
    centres: Array
    error: float
    draws: Array
    flags: list[str] = field(default_factory=list)
    may_reach: float = 0.0

    @property
    def limits(self) -> tuple[float, float]:
        if len(self.centres) == 1:
            reach = Z_95 * self.error
            low, high = self.value * math.exp(-reach), self.value * math.exp(reach)
        else:
            low, high = map(float, np.quantile(self.draws, [0.025, 0.975]))
        if self.may_reach > 0:
            high = max(high, self.may_reach)
        return min(low, self.value), max(high, self.value)

    def with_exact_traits(self, seed: int) -> "Rmax":
        """The same rmax with its model's error alone."""
        centre = np.array([self.value])
        return _drawn(self.value, self.basis, centre, self.error, len(self.draws), seed)

    def at(self, value: float) -> "Rmax":
        """Another rmax, with the same relative uncertainty."""
        factor = value / self.value
        return replace(self, value=value, centres=self.centres * factor, draws=self.draws * factor)

    @property
    def log_sd(self) -> float:
        if len(self.centres) == 1:
            return self.error
        return math.hypot(self.error, log_sd(self.centres))

    def chance_below(self, level: float) -> float:
        from scipy.special import ndtr

        return float(ndtr(np.log(level / np.maximum(self.centres, 1e-300)) / self.error).mean())


def basis_of(species: Species, model: LifeHistory | str) -> str | None:
    """The first source of rmax that applies, if any. A `model` that is text could not be built."""
    if "rmax" in species.traits:
        return GIVEN
    if species.published:
        return PUBLISHED
    if species.by_pace:
        return PACE
    if isinstance(model, str):
        if species.group in MAMMAL_DEFAULTS:
            return DEFAULT
        return None
    if species.by_fecundity:
        if best_survival(species):
            return INVARIANT
        return FECUNDITY
    if species.group == OTHER:
        return None
    return CALIBRATED


def point_rmax(species: Species, model: LifeHistory | str) -> float | None:
    basis = basis_of(species, model)
    if basis is None:
        return None
    if species.published:
        return species.published.value
    if basis == PACE:
        return r_from_pace(species.traits)
    if isinstance(model, LifeHistory):
        return model.rmax
    return species.traits.get("rmax") or MAMMAL_DEFAULTS[species.group]


def rmax_flags(species: Species, model: LifeHistory | str) -> list[str]:
    """What the user should know about the source of this rmax."""
    basis = basis_of(species, model)
    survival = best_survival(species)
    if species.published:
        flag = (
            "{rmax} is a published figure ({sources}): "
            "to use your own traits instead, give {a50} or {tmax}"
        )
        return [Flag(flag, sources=" and ".join(species.published.sources))]
    if basis == DEFAULT:
        flag = (
            "{rmax} is the default for a {group}: "
            "give {a50} and {adult_survival} to estimate it for this species"
        )
        return [Flag(flag, group=species.group)]
    if basis == INVARIANT and survival and survival[1] == "adult_survival":
        flag = (
            "if {adult_survival} includes bycatch, {rmax} and the limits on removals are too high: "
            "give {optimal_survival}"
        )
        return [Flag(flag)]
    if basis == PACE and "steepness" in species.traits:
        return [Flag("steepness has no effect on {rmax} unless you give {linf}, {k} and {a50} too")]
    if basis == CALIBRATED and isinstance(model, LifeHistory):
        doubt = Calibration.packaged().doubt(model.r)
        if doubt:
            return [doubt]
    return []


def _drawn(value: float, basis: str, centres: Array, error: float, count: int, seed: int) -> Rmax:
    draws = centres * np.exp(error * normals_for(seed, count)["model"].ravel())
    return Rmax(value, basis, centres, error, draws)


def estimate_of_r(model: LifeHistory, count: int, seed: int = 1) -> Rmax:
    """The Leslie matrix's r on a production model's scale: a fish's or a shark's rmax."""
    centres = draw_r(model, count, seed)
    if model._species.by_fecundity:
        return _drawn(model.r, FECUNDITY, centres, _MODEL_ERROR[FECUNDITY], count, seed)
    calibration = Calibration.packaged()
    value = calibration.median(model.r)
    error = calibration.log_sd(log_sd(centres))
    return _drawn(value, CALIBRATED, np.array([value]), error, count, seed)


def rmax_of(species: Species, model: LifeHistory | str, count: int, seed: int = 1) -> Rmax | None:
    """A species' rmax, with `count` draws and its flags. None if no source applies."""
    value = point_rmax(species, model)
    basis = basis_of(species, model)
    if value is None or basis is None:
        return None
    if isinstance(model, LifeHistory) and basis in (FECUNDITY, CALIBRATED):
        found = estimate_of_r(model, count, seed)
    elif basis == PACE:
        found = _drawn(value, basis, np.array([value]), error_of_pace(species), count, seed)
    elif basis == INVARIANT:
        centres = draw_invariant(species, count, seed)
        found = _drawn(value, basis, centres, _MODEL_ERROR[basis], count, seed)
        if species.group == TURTLE:
            found = replace(found, may_reach=fastest_growth_of_nesters(species.taxon))
    elif published := species.published:
        spread = math.log(published.high / published.low) / (2 * Z_95)
        found = _drawn(
            value, basis, np.array([value]), max(spread, _MODEL_ERROR[basis]), count, seed
        )
        if isinstance(model, LifeHistory):
            found = replace(found, may_reach=model.rmax)
    else:
        found = _drawn(value, basis, np.array([value]), _MODEL_ERROR[basis], count, seed)
    return replace(found, flags=rmax_flags(species, model))
