"""What a measure does to one species' fishing. It touches only its own fleets' part."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from msykit_lifehistory.risk.exposure import Exposure, Factor
from msykit_lifehistory.risk.fishing import MORTALITIES, Fleet, Share
from msykit_lifehistory.risk.measures import BYCATCH, Change
from msykit_lifehistory.risk.mortality import WHOLE, best_values, missing_from, share_killed
from msykit_lifehistory.wording import Flag, Term

# The changes that apply to one fleet's fishing of one species, by quantity.
Changes = Mapping[str, Change]


def under(exposure: Exposure, changes_for: Callable[[str], Changes]) -> tuple[Exposure, list[str]]:
    """The exposure with a measure in force, and flags where it could not take full effect.

    `changes_for` gives the changes to a fleet by its name. For "", they are those that name none.
    """
    by_fleet = [changes_for(fleet.name) for fleet in exposure.fleets]
    changed_fleets = []
    flags: list[str] = []
    for fleet, changes in zip(exposure.fleets, by_fleet, strict=True):
        changed_fleets.append(_changed(fleet, changes))
        if "capture_mortality" in fleet.shares and changes.keys() & set(MORTALITIES):
            flag = (
                "{fleet} has {capture_mortality} and not its two parts, so the change has no "
                "effect: give {at_vessel_mortality} and {post_release_mortality} in its place"
            )
            flags.append(Flag(flag, code="opens-with-name", fleet=fleet.name))
    strays = [
        stray._replace(fleet=_changed(stray.fleet, changes_for(stray.fleet.name)))
        for stray in exposure.strays
    ]
    if any(share_killed(best_values(fleet)) for fleet in exposure.fleets):
        factor, on_count = _effect_by_fleet(exposure.fleets, by_fleet)
    else:
        factor, on_count = _effect_on_whole_count(changes_for(""))
    for stray in exposure.strays:
        # The counted deaths may be that fleet's.
        on_stray = _factor_on_counts(stray.fleet, changes_for(stray.fleet.name))
        factor = factor._replace(most=max(factor.most, on_stray))
    if exposure.has_counts:
        flags += on_count
    return replace(exposure, fleets=changed_fleets, strays=strays, counted=factor), flags


def _effect_by_fleet(
    fleets: Sequence[Fleet], by_fleet: Sequence[Changes]
) -> tuple[Factor, list[str]]:
    """Split the count among the fleets by the share that each kills, and change each part."""
    parts = []
    factors = []
    flags: list[str] = []
    for fleet, changes in zip(fleets, by_fleet, strict=True):
        parts.append(share_killed(best_values(fleet)))
        factors.append(_factor_on_counts(fleet, changes))
        flags += _without_effect(fleet, changes)
    overall = sum(part * factor for part, factor in zip(parts, factors, strict=True)) / sum(parts)
    # The split does not matter if every fleet's part changes by the same factor.
    if len(set(factors)) == 1 or not any(missing_from(fleet) for fleet in fleets):
        return Factor(overall, overall, overall), flags
    flags.append(
        "each fleet's part of the counted bycatch is a guess, "
        "because missing shares were taken as 1"
    )
    return Factor(overall, min(factors), max(factors)), flags


def _effect_on_whole_count(to_all: Changes) -> tuple[Factor, list[str]]:
    """Where the count cannot be split among fleets, only a factor on all bycatch applies."""
    factor = 1.0
    on_bycatch = to_all.get(BYCATCH)
    if on_bycatch is not None and on_bycatch.scale is not None:
        factor = on_bycatch.scale
    flags = []
    if to_all.keys() != {BYCATCH}:
        flags.append(
            "the counted bycatch cannot be split among fleets, "
            "so only a change to the bycatch of all fleets has an effect"
        )
    return Factor(factor, factor, factor), flags


def _changed(fleet: Fleet, changes: Changes) -> Fleet:
    """The fleet after the changes: shares are first set, and then scaled.

    A missing share that is scaled is still an upper bound. One that is set is known.
    """
    shares = dict(fleet.shares)
    for name, change in changes.items():
        if change.set is not None:
            shares[name] = Share(change.set, change.set, change.set)
    unknown = set(missing_from(replace(fleet, shares=shares)))
    assumed = set()
    scale = 1.0
    # Capture mortality comes last, since it is made of its parts.
    for name in sorted(changes, key=lambda name: name == "capture_mortality"):
        factor = changes[name].scale
        if factor is None:
            continue
        if name == BYCATCH:
            scale = factor
            continue
        if name == "capture_mortality" and name not in shares:
            shares[name] = _capture_mortality_from_parts(shares)
            if unknown & set(MORTALITIES):
                assumed.add(name)
        if name not in shares:
            assumed.add(name)
        shares[name] = Share(*(min(factor * end, 1.0) for end in shares.get(name, WHOLE)))
    assumed |= unknown & shares.keys()
    return replace(fleet, shares=shares, assumed=frozenset(assumed), scale=scale)


def _capture_mortality_from_parts(shares: Mapping[str, Share]) -> Share:
    """The animals that die at the vessel, and those of the rest that die after release."""
    at_vessel = shares.get("at_vessel_mortality", WHOLE)
    after_release = shares.get("post_release_mortality", WHOLE)
    pairs = zip(at_vessel, after_release, strict=True)
    return Share(*(at_once + (1 - at_once) * later for at_once, later in pairs))


def _is_unknown(fleet: Fleet, name: str) -> bool:
    """Whether a share is missing. Capture mortality and its two parts count for each other."""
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
            flag = "{share} is not known for {fleet}, so changing it leaves the count as it is"
            yield Flag(flag, share=Term(name), fleet=fleet.name)


def _factor_on_counts(fleet: Fleet, changes: Changes) -> float:
    """A fleet's deaths with the changes, over those without."""
    before = share_killed(best_values(fleet))
    if not before:
        return 1.0
    to_known_shares = {}
    direct_factors = []
    for name, change in changes.items():
        if _cannot_be_judged(fleet, change):
            continue
        if not _is_unknown(fleet, name):
            to_known_shares[name] = change
        elif change.scale is not None:
            # A missing share, taken as 1, has no room to rise, but the count does.
            direct_factors.append(change.scale)
    after = share_killed(best_values(_changed(fleet, to_known_shares)))
    return float(after / before * math.prod(direct_factors))
