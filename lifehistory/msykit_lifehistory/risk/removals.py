"""Potential biological removal (Wade 1998)."""

import math

from msykit_lifehistory.population.rmax import MAMMAL_DEFAULTS
from msykit_lifehistory.risk.counts import log_sd_of
from msykit_lifehistory.risk.sustainable import over
from msykit_lifehistory.traits.species import Species, imputed_flag
from msykit_lifehistory.wording import Flag

# The 20th percentile of a normal, as a distance below its mean.
_Z = 0.842
_DEFAULT_CV = 0.5
DEFAULT_RECOVERY = 0.5
# NOAA uses this for an endangered stock, such as the North Atlantic right whale.
LOWEST_RECOVERY = 0.1


def abundance_log_sd(species: Species) -> float:
    return log_sd_of(species.traits.get("abundance_cv", _DEFAULT_CV))


def minimum_abundance(species: Species) -> float:
    """The user's n_min, or else the 20th percentile of abundance."""
    if "n_min" in species.traits:
        return species.traits["n_min"]
    return species.traits["abundance"] * math.exp(-_Z * abundance_log_sd(species))


def rmax_for_limit(species: Species, rmax: float) -> float:
    """For a mammal with no rmax of the user's, the lower of the estimate and the default."""
    if "rmax" in species.traits:
        return rmax
    return min(rmax, MAMMAL_DEFAULTS.get(species.group, math.inf))


def allowed_share(species: Species, rmax: float, recovery: float = DEFAULT_RECOVERY) -> float:
    """The share of the population that may die in a year. The user's recovery factor wins."""
    half_rmax = max(rmax_for_limit(species, rmax), 0) / 2
    return half_rmax * species.traits.get("recovery_factor", recovery)


def potential_removal(
    species: Species, rmax: float, observed: float | None = None
) -> tuple[dict[str, float], list[str]]:
    """The columns `pbr` and `bycatch_pbr`, where abundance and bycatch allow, and any flags.

    Deaths from observers' records are the bycatch, unless the species' own is higher.
    """
    traits = species.traits
    if observed is not None:
        traits = traits | {"bycatch": max(observed, traits.get("bycatch", 0))}
    flags: list[str] = []
    if "n_min" not in traits and "abundance" not in traits:
        if "bycatch" in traits:
            flags.append(Flag("bycatch cannot be judged without abundance or {n_min}"))
        return {}, flags
    if "n_min" not in traits and "abundance_cv" not in traits:
        flags.append(imputed_flag("abundance_cv", f"as {_DEFAULT_CV}"))
    if (used := rmax_for_limit(species, rmax)) < rmax:
        flag = "{pbr} uses the default {rmax} of {used:g}, which is lower than the estimate"
        flags.append(Flag(flag, used=used))
    if "recovery_factor" not in traits:
        flags.append(imputed_flag("recovery_factor", f"as {DEFAULT_RECOVERY}"))
    pbr = allowed_share(species, rmax) * minimum_abundance(species)

    if "bycatch" not in traits:
        return {"pbr": pbr}, flags
    if traits["bycatch"] > pbr:
        flags.insert(0, Flag("bycatch exceeds the potential biological removal", code="over-pbr"))
    return {"pbr": pbr, "bycatch_pbr": float(over(traits["bycatch"], pbr))}, flags
