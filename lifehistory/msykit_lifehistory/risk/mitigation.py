"""What a measure does to one species' fishing. It touches only its own fleets' part."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from msykit_lifehistory.risk.exposure import Exposure, Factor
from msykit_lifehistory.risk.fishing import MORTALITIES, Fleet
from msykit_lifehistory.risk.fleet_changes import Changes, changed, factor_on_counts, without_effect
from msykit_lifehistory.risk.measures import BYCATCH
from msykit_lifehistory.risk.mortality import best_values, missing_from, share_killed
from msykit_lifehistory.risk.observed_measures import observed_under
from msykit_lifehistory.wording import Flag


def under(exposure: Exposure, changes_for: Callable[[str], Changes]) -> tuple[Exposure, list[str]]:
    """The exposure with a measure in force, and flags where it could not take full effect.

    `changes_for` gives the changes to a fleet by its name. For "", they are those that name none.
    """
    by_fleet = [changes_for(fleet.name) for fleet in exposure.fleets]
    changed_fleets = []
    flags: list[str] = []
    for fleet, changes in zip(exposure.fleets, by_fleet, strict=True):
        changed_fleets.append(changed(fleet, changes))
        if "capture_mortality" in fleet.shares and changes.keys() & set(MORTALITIES):
            flag = (
                "{fleet} has {capture_mortality} and not its two parts, so the change has no "
                "effect: give {at_vessel_mortality} and {post_release_mortality} in its place"
            )
            flags.append(Flag(flag, code="opens-with-name", fleet=fleet.name))
    strays = [
        stray._replace(fleet=changed(stray.fleet, changes_for(stray.fleet.name)))
        for stray in exposure.strays
    ]
    if any(share_killed(best_values(fleet)) for fleet in exposure.fleets):
        factor, on_count = _effect_by_fleet(exposure.fleets, by_fleet)
    else:
        factor, on_count = _effect_on_whole_count(changes_for(""))
    for stray in exposure.strays:
        # The counted deaths may be that fleet's.
        on_stray = factor_on_counts(stray.fleet, changes_for(stray.fleet.name))
        factor = factor._replace(most=max(factor.most, on_stray))
    if exposure.has_counts and exposure.typed:
        flags += on_count
    if exposure.observed:
        flags += observed_under(exposure.observed, changes_for)[1]
    # Deaths under another name count against it only if they are its own, so they change with it.
    exposure = exposure.with_observed(lambda deaths: observed_under(deaths, changes_for)[0])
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
        factors.append(factor_on_counts(fleet, changes))
        flags += without_effect(fleet, changes)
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
