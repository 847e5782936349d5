"""Potential biological removal (Wade 1998)."""

import math

from msykit_lifehistory.population.rmax import MAMMAL_DEFAULTS
from msykit_lifehistory.traits.species import Species

# The 20th percentile of a normal, as a distance below its mean.
_Z = 0.842
_DEFAULT_CV = 0.5
_DEFAULT_RECOVERY = 0.5
EXCEEDED = "bycatch exceeds the potential biological removal"


def abundance_log_sd(species: Species) -> float:
    return math.sqrt(math.log1p(species.traits.get("abundance_cv", _DEFAULT_CV) ** 2))


def potential_removal(species: Species, rmax: float) -> tuple[dict[str, float], list[str]]:
    """The columns `pbr` and `bycatch_pbr`, where abundance and bycatch allow, and any flags."""
    traits = species.traits
    flags = []
    if "n_min" in traits:
        n_min = traits["n_min"]
    elif "abundance" in traits:
        n_min = traits["abundance"] * math.exp(-_Z * abundance_log_sd(species))
        if "abundance_cv" not in traits:
            flags.append(f"abundance_cv imputed as {_DEFAULT_CV}")
    else:
        if "bycatch" in traits:
            flags.append("bycatch cannot be judged without abundance or n_min")
        return {}, flags

    default_rmax = MAMMAL_DEFAULTS.get(species.group, math.inf)
    if "rmax" not in traits and rmax > default_rmax:
        flags.append(
            f"pbr uses the default rmax of {default_rmax:g}, which is lower than the estimate"
        )
        rmax = default_rmax
    if "recovery_factor" not in traits:
        flags.append(f"recovery_factor imputed as {_DEFAULT_RECOVERY}")
    pbr = max(rmax, 0) / 2 * n_min * traits.get("recovery_factor", _DEFAULT_RECOVERY)

    if "bycatch" not in traits:
        return {"pbr": pbr}, flags
    if traits["bycatch"] > pbr:
        flags.insert(0, EXCEEDED)
    return {"pbr": pbr, "bycatch_pbr": _bycatch_over_pbr(traits["bycatch"], pbr)}, flags


def _bycatch_over_pbr(bycatch: float, pbr: float) -> float:
    if pbr:
        return bycatch / pbr
    if bycatch:
        return math.inf
    return 0.0
