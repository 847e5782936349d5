"""What a measure does to the deaths that were raised from observers' records, fleet by fleet."""

from collections.abc import Callable
from dataclasses import replace

from msykit_lifehistory.risk.fishing import Fleet, Share, capture_mortality
from msykit_lifehistory.risk.fleet_changes import (
    Changes,
    changed,
    factor_on_counts,
    without_effect,
)
from msykit_lifehistory.risk.mortality import best_values
from msykit_lifehistory.risk.observed import (
    AFTER_RELEASE,
    AT_VESSEL,
    OF_DYING,
    ObservedDeaths,
    lethality_of,
    mortalities_of,
)


def observed_under(
    deaths: ObservedDeaths, changes_for: Callable[[str], Changes]
) -> tuple[ObservedDeaths, list[str]]:
    """The deaths with a measure in force, and flags where it could not take full effect."""
    dead, alive = deaths.estimates.main.by_fleet(deaths.column)
    by_fleet = []
    flags: list[str] = []
    for place, fleet in enumerate(deaths.fleets):
        changes = changes_for(fleet.name)
        on_dying = {name: change for name, change in changes.items() if name in OF_DYING}
        on_captures = {name: change for name, change in changes.items() if name not in OF_DYING}
        shares = {name: share for name, share in fleet.shares.items() if name not in OF_DYING}
        catching = replace(fleet, shares=shares)
        factor = factor_on_counts(catching, on_captures)
        flags += without_effect(catching, on_captures)
        pairs = []
        for mortalities in mortalities_of(fleet):
            if deaths.has_fates:
                # A fleet that caught none is taken to be like the others.
                own = [place] if dead[place] + alive[place] else slice(None)
                caught = dead[own].sum() + alive[own].sum()
                share = dead[own].sum() / caught if caught else 1.0
                pair = _with_fates(share, mortalities[AFTER_RELEASE], on_dying)
            else:
                pair = (capture_mortality(_after(mortalities, on_dying)),) * 2
            pairs.append((factor * pair[0], factor * pair[1]))
        by_fleet.append(pairs)
    measured = replace(deaths, measured=lethality_of(by_fleet))
    if measured.split_is_a_guess:
        flags.append(
            "each fleet's part of the deaths is a guess from its effort, "
            "because the fleets are not among the strata"
        )
    return measured, flags


def _after(mortalities: dict[str, float], changes: Changes) -> dict[str, float]:
    shares = {name: Share(value, value, value) for name, value in mortalities.items()}
    return best_values(changed(Fleet("", shares), changes))


def _with_fates(at_vessel: float, after_release: float, changes: Changes) -> tuple[float, float]:
    """What the dead and the living that observers saw would count for."""
    after = _after({AT_VESSEL: at_vessel, AFTER_RELEASE: after_release}, changes)
    if changes.keys() <= {AFTER_RELEASE}:
        return 1.0, after[AFTER_RELEASE]
    # The measure changes which animals die, so their fates as they were seen no longer count.
    return capture_mortality(after), capture_mortality(after)
