"""What a measure's changes do to one fleet's shares, and so to its deaths."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from msykit_lifehistory.risk.fishing import MORTALITIES, Fleet, Share
from msykit_lifehistory.risk.measures import BYCATCH, Change
from msykit_lifehistory.risk.mortality import WHOLE, best_values, missing_from, share_killed
from msykit_lifehistory.wording import Flag, Term

# The changes that apply to one fleet's fishing of one species, by quantity.
Changes = Mapping[str, Change]


def changed(fleet: Fleet, changes: Changes) -> Fleet:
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


def without_effect(fleet: Fleet, changes: Changes) -> Iterator[str]:
    for name, change in changes.items():
        if _cannot_be_judged(fleet, change):
            flag = "{share} is not known for {fleet}, so changing it leaves the count as it is"
            yield Flag(flag, share=Term(name), fleet=fleet.name)


def factor_on_counts(fleet: Fleet, changes: Changes) -> float:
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
    after = share_killed(best_values(changed(fleet, to_known_shares)))
    return float(after / before * math.prod(direct_factors))
