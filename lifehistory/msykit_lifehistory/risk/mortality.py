"""Fishing mortality from overlap, as in SAFE and EASI-Fish, or from counts."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.risk.fishing import FACTORS, MORTALITIES, Fleet, Share, capture_mortality
from msykit_lifehistory.traits.species import Species

_MOST_TAKEN = 0.99
# Among a fleet's values, the factor that a measure puts on its deaths.
_SCALE = "scale"
WHOLE = Share(1.0, 1.0, 1.0)
_NONE = Share(0.0, 0.0, 0.0)


def f_of(taken: Any) -> Any:
    """The yearly rate that takes a share of the animals."""
    return -np.log1p(-np.minimum(taken, _MOST_TAKEN))


def with_encounter(fleet: Fleet, species: Species) -> Fleet:
    """The fleet with the share of the species' depths that its gear reaches, if that is needed."""
    if "encounter" in fleet.shares or not fleet.depths or "depth_high" not in species.traits:
        return fleet
    top, bottom = species.traits.get("depth_low", 0.0), species.traits["depth_high"]
    gear_top, gear_bottom = fleet.depths
    metres_reached = max(min(bottom, gear_bottom) - max(top, gear_top), 0)
    if not metres_reached and species.is_tetrapod:
        # It breathes at the surface, through which deep gear is set and hauled.
        return fleet
    share = metres_reached / (bottom - top)
    return replace(fleet, shares=fleet.shares | {"encounter": Share(share, share, share)})


def missing_from(fleet: Fleet) -> list[str]:
    """The shares that are taken as 1."""
    known = fleet.shares.keys() - fleet.assumed
    missing = [name for name in FACTORS if name not in known]
    if "capture_mortality" in missing and known & set(MORTALITIES):
        missing.remove("capture_mortality")
        missing += [name for name in MORTALITIES if name not in known]
    return missing


def with_missing_as_zero(fleet: Fleet) -> Fleet:
    return replace(fleet, shares=fleet.shares | dict.fromkeys(missing_from(fleet), _NONE))


def susceptibility(values: Mapping[str, Any]) -> Any:
    """The product of a fleet's shares other than catchability, as numbers or as draws."""
    product = capture_mortality(values)
    for name in ("overlap", "season", "encounter", "selectivity"):
        product = product * values.get(name, 1.0)
    return product


def share_killed(values: Mapping[str, Any]) -> Any:
    """The share of the animals that a fleet kills in a year."""
    return values.get("catchability", 1.0) * susceptibility(values) * values.get(_SCALE, 1.0)


def best_values(fleet: Fleet) -> dict[str, float]:
    return {name: share.value for name, share in fleet.shares.items()} | {_SCALE: fleet.scale}


def total_f(
    fleets: Sequence[Fleet], values: Callable[[Fleet], Mapping[str, Any]] = best_values
) -> Any:
    return sum(f_of(share_killed(values(fleet))) for fleet in fleets)


@lru_cache(maxsize=256)
def _uniform(seed: int, count: int, fleet: str, share: str) -> Array:
    """Uniform draws for one share of one fleet.

    Every species and measure gets the same draws, so that none depends on the rest of the table.
    """
    return np.random.default_rng([seed, zlib.crc32(f"{fleet}/{share}".encode())]).random(count)


def draw_f(fleets: Sequence[Fleet], count: int, seed: int) -> Array:
    """Draws of total F, in which each share that has a range is uniform over it."""

    def drawn(fleet: Fleet) -> dict[str, Any]:
        values: dict[str, Any] = best_values(fleet)
        for name, (_, low, high) in fleet.shares.items():
            if high > low:
                values[name] = low + (high - low) * _uniform(seed, count, fleet.name, name)
        return values

    return np.broadcast_to(total_f(fleets, drawn), count)
