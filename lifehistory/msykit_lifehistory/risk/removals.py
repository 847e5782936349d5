"""Potential biological removal (Wade 1998)."""

import math

from msykit_lifehistory.population.rmax import MAMMAL_DEFAULTS
from msykit_lifehistory.traits.species import Species

# The 20th percentile of a normal, as a distance below its mean.
_Z = 0.842
_CV, _RECOVERY = 0.5, 0.5


def abundance_log_sd(species: Species) -> float:
    return math.sqrt(math.log1p(species.traits.get("abundance_cv", _CV) ** 2))


def potential_removal(species: Species, rmax: float) -> tuple[dict[str, float], list[str]]:
    """The columns `pbr` and `bycatch_pbr`, where abundance and bycatch allow, and any flags."""
    traits, flags = species.traits, []
    if "n_min" in traits:
        fewest = traits["n_min"]
    elif "abundance" in traits:
        fewest = traits["abundance"] * math.exp(-_Z * abundance_log_sd(species))
        flags += [] if "abundance_cv" in traits else [f"abundance_cv imputed as {_CV}"]
    else:
        return {}, ["bycatch needs abundance or n_min to be judged"] * ("bycatch" in traits)
    if "rmax" not in traits and rmax > (default := MAMMAL_DEFAULTS.get(species.group, math.inf)):
        flags.append(f"pbr uses the default rmax of {default:g}, which is lower than the estimate")
        rmax = default
    flags += [] if "recovery_factor" in traits else [f"recovery_factor imputed as {_RECOVERY}"]
    pbr = max(rmax, 0) / 2 * fewest * traits.get("recovery_factor", _RECOVERY)
    if "bycatch" not in traits:
        return {"pbr": pbr}, flags
    if traits["bycatch"] > pbr:
        flags.insert(0, "bycatch exceeds the potential biological removal")
    share = traits["bycatch"] / pbr if pbr else math.inf if traits["bycatch"] else 0.0
    return {"pbr": pbr, "bycatch_pbr": share}, flags
