"""Potential biological removal (Wade 1998)."""

import math
from collections.abc import Mapping

# The 20th percentile of a normal, as a distance below its mean.
_Z = 0.842
_CV, _RECOVERY = 0.5, 0.5


def potential_removal(traits: Mapping[str, float], r: float) -> tuple[dict[str, float], list[str]]:
    """The columns `pbr` and `bycatch_pbr`, where abundance and bycatch allow, and any flags."""
    if "abundance" not in traits:
        return {}, []
    cv = traits.get("abundance_cv", _CV)
    fewest = traits["abundance"] * math.exp(-_Z * math.sqrt(math.log1p(cv**2)))
    pbr = max(r, 0) / 2 * fewest * traits.get("recovery_factor", _RECOVERY)
    flags = [] if "abundance_cv" in traits else [f"abundance_cv imputed as {_CV}"]
    if "bycatch" not in traits:
        return {"pbr": pbr}, flags
    if traits["bycatch"] > pbr:
        flags.insert(0, "bycatch exceeds the potential biological removal")
    share = traits["bycatch"] / pbr if pbr else math.inf if traits["bycatch"] else 0.0
    return {"pbr": pbr, "bycatch_pbr": share}, flags
