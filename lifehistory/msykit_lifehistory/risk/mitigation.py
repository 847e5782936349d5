"""What a measure does to one species' fishing. It touches only its own fleets' part."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from msykit_lifehistory.risk.fishing import MORTALITIES, Fleet, Share
from msykit_lifehistory.risk.measures import BYCATCH, Change
from msykit_lifehistory.risk.mortality import WHOLE, best_values, missing_from, share_killed
from msykit_lifehistory.risk.rating import Exposure

# The changes that apply to one fleet's fishing of one species, by quantity.
Changes = Mapping[str, Change]


def under(
    exposure: Exposure, by_fleet: Sequence[Changes], to_all: Changes
) -> tuple[Exposure, list[str]]:
    """The exposure with a measure in force, and flags where it could not take full effect.

    `by_fleet` is in the order of the exposure's fleets, and `to_all` has what names no fleet.
    """
    pairs = list(zip(exposure.fleets, by_fleet, strict=True))
    flags = [
        f"{fleet.name} has capture_mortality and not its two parts, so the change has no effect: "
        "give at_vessel_mortality and post_release_mortality in its place"
        for fleet, changes in pairs
        if "capture_mortality" in fleet.shares and changes.keys() & set(MORTALITIES)
    ]
    changed = replace(exposure, fleets=[_changed(fleet, changes) for fleet, changes in pairs])
    if not exposure.has_counts:
        return changed, flags
    parts = [share_killed(best_values(fleet)) for fleet in exposure.fleets]
    if not any(parts):
        if BYCATCH not in to_all or len(to_all) > 1:
            flags.append(
                "no fleet's part of its counted bycatch is known, so only a change to all of its "
                "bycatch counts"
            )
        factor = to_all[BYCATCH].scale if BYCATCH in to_all else None
        return replace(changed, counted=1.0 if factor is None else factor), flags
    factors = [_factor_on_counts(fleet, changes) for fleet, changes in pairs]
    counted = sum(part * factor for part, factor in zip(parts, factors, strict=True)) / sum(parts)
    flags += [flag for pair in pairs for flag in _without_effect(*pair)]
    is_guessed = len(set(factors)) > 1 and any(map(missing_from, exposure.fleets))
    if is_guessed:
        flags.append("each fleet's part of the counted bycatch rests on missing shares taken as 1")
    return replace(changed, counted=counted, has_guessed_parts=is_guessed), flags


def _changed(fleet: Fleet, changes: Changes) -> Fleet:
    """A missing share that is scaled is still a bound. One that is set is known."""
    shares, assumed, scale = dict(fleet.shares), set[str](), 1.0
    for name, change in changes.items():
        if change.set is not None:
            shares[name] = Share(change.set, change.set, change.set)
    unknown = set(missing_from(replace(fleet, shares=shares)))
    # Capture mortality comes last, since it is made of its parts.
    for name in sorted(changes, key=lambda name: name == "capture_mortality"):
        if (factor := changes[name].scale) is None:
            continue
        if name == BYCATCH:
            scale = factor
            continue
        if name == "capture_mortality" and name not in shares:
            at_vessel, released = (shares.get(part, WHOLE) for part in MORTALITIES)
            shares[name] = Share(
                *(a + (1 - a) * b for a, b in zip(at_vessel, released, strict=True))
            )
            if unknown & set(MORTALITIES):
                assumed.add(name)
        if name not in shares:
            assumed.add(name)
        shares[name] = Share(*(min(factor * end, 1.0) for end in shares.get(name, WHOLE)))
    assumed |= unknown & shares.keys()
    return replace(fleet, shares=shares, assumed=frozenset(assumed), scale=scale)


def _is_unknown(fleet: Fleet, name: str) -> bool:
    missing = set(missing_from(fleet))
    if name == "capture_mortality":
        return bool(missing & {name, *MORTALITIES})
    return name in missing or (name in MORTALITIES and "capture_mortality" in missing)


def _cannot_be_judged(fleet: Fleet, change: Change) -> bool:
    """Whether its effect on counts depends on a share that is missing."""
    needs_the_share = change.set is not None or change.quantity in MORTALITIES
    return needs_the_share and _is_unknown(fleet, change.quantity)


def _without_effect(fleet: Fleet, changes: Changes) -> Iterator[str]:
    for name, change in changes.items():
        if _cannot_be_judged(fleet, change):
            yield f"{name} is not known for {fleet.name}, so changing it leaves the count as it is"


def _factor_on_counts(fleet: Fleet, changes: Changes) -> float:
    """A fleet's deaths with the changes, over those without."""
    if not (before := share_killed(best_values(fleet))):
        return 1.0
    usable = {name: one for name, one in changes.items() if not _cannot_be_judged(fleet, one)}
    # A missing share, taken as 1, has no room to rise, but the count does.
    direct = {name: one.scale for name, one in usable.items() if _is_unknown(fleet, name)}
    after = _changed(fleet, {name: one for name, one in usable.items() if name not in direct})
    factors = (factor for factor in direct.values() if factor is not None)
    return float(share_killed(best_values(after)) / before * math.prod(factors))
