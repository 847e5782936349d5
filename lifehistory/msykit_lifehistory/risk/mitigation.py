"""What a measure does to one species' fishing."""

from dataclasses import replace

from msykit_lifehistory.risk.fishing import MORTALITIES, Fleet, Share
from msykit_lifehistory.risk.measures import Measure
from msykit_lifehistory.risk.mortality import WHOLE, total_f
from msykit_lifehistory.risk.rating import Exposure
from msykit_lifehistory.traits.rows import name_key


def under(measure: Measure, exposure: Exposure) -> tuple[Exposure, list[str]]:
    """The exposure with the measure in force, and flags where it could not take full effect."""
    named, flags, fleets = set(map(name_key, measure.fleet)), [], []
    for fleet in exposure.fleets:
        applies = not named or name_key(fleet.name) in named
        fleets.append(_changed(fleet, measure) if applies else fleet)
        if (
            applies
            and "capture_mortality" in fleet.shares
            and {*measure.scale, *measure.set} & {*MORTALITIES}
        ):
            flags.append(
                f"{fleet.name} gives capture_mortality whole, so a change to its parts has no "
                "effect"
            )
    counted = measure.scale.get("bycatch", 1.0)
    if exposure.has_counts and "bycatch" not in measure.scale:
        if before := total_f(exposure.fleets):
            counted = float(total_f(fleets) / before)
            flags += ["the counted bycatch was scaled as the F from overlap is"] * (counted != 1)
        else:
            flags.append("no fleet's shares are known for it, so its counted bycatch is unchanged")
    return replace(exposure, fleets=fleets, counted=counted), flags


def _changed(fleet: Fleet, measure: Measure) -> Fleet:
    shares = fleet.shares | {
        name: Share(value, value, value) for name, value in measure.set.items()
    }
    for name, factor in measure.scale.items():
        if name == "capture_mortality" and name not in shares:
            at_vessel, released = (shares.get(part, WHOLE) for part in MORTALITIES)
            shares[name] = Share(
                *(a + (1 - a) * b for a, b in zip(at_vessel, released, strict=True))
            )
        if name != "bycatch":
            shares[name] = Share(*(min(factor * end, 1.0) for end in shares.get(name, WHOLE)))
    return replace(fleet, shares=shares)
