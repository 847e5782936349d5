"""What the data support about a species: that it is at risk, that it is not, or neither."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from msykit_lifehistory.risk.mortality import missing_from
from msykit_lifehistory.risk.rating import Exposure
from msykit_lifehistory.traits.provenance import lacks_own

AT_RISK, NOT_CLEARED, CLEARED = "at risk", "not cleared", "cleared"
FINDINGS = (AT_RISK, NOT_CLEARED, CLEARED)
# The chance of unsustainable fishing above which a species is at risk, and up to which it is
# cleared. These thresholds are our own.
LIKELY, UNLIKELY = 0.65, 0.1


class Finding(NamedTuple):
    """One of `FINDINGS`, with its reason.

    `needs` are the inputs that would decide it: names of columns, or else a few words.
    """

    name: str
    reason: str
    needs: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, Any]:
        reason = self.reason
        if self.needs:
            reason += f"; it needs {', '.join(self.needs)}"
        return {"finding": self.name, "finding_reason": reason}


NO_FISHING = Finding(NOT_CLEARED, "nothing is known of the fishing", ("fishing data",))
LEFT_OUT = Finding(
    NOT_CLEARED,
    "a row of the fishing table was left out, and may be meant for it",
    ("the same name in both tables",),
)


def finding_of(
    exposure: Exposure, rating: Mapping[str, Any], is_declining: bool, is_mistaken: bool
) -> Finding:
    """Whether a species is at risk, cleared or neither. The first rule that applies decides.

    `is_mistaken` says that it was not treated as the kind of animal that its name means.
    """
    if exposure.rmax is None:
        reason = "the population's growth rate is not known"
        return Finding(NOT_CLEARED, reason, ("a known name, or traits",))
    chance = rating["p_unsustainable"]
    missing = _missing(exposure)
    if chance > LIKELY and not missing:
        return Finding(AT_RISK, "it is probably fished faster than it can grow back")
    if is_declining:
        reason = "the rates of survival and breeding that were given imply a decline"
        needs = ["the cause of the decline"]
        if chance > UNLIKELY:
            needs += missing
        return Finding(NOT_CLEARED, reason, tuple(needs))
    if chance > UNLIKELY and missing:
        reason = "fishing may be too high, but inputs are missing, so only an upper bound is known"
        return Finding(NOT_CLEARED, reason, missing)
    if chance > UNLIKELY:
        reason = "the estimate is too uncertain to tell whether fishing is sustainable"
        return Finding(NOT_CLEARED, reason, _needed_to_tell(exposure, rating))
    return _finding_at_low_fishing(exposure, is_mistaken)


def _needed_to_tell(exposure: Exposure, rating: Mapping[str, Any]) -> tuple[str, ...]:
    """The input that is most needed. If that is rmax, any borrowed traits behind it are named."""
    needed = exposure.most_needed(rating) or "rmax"
    borrowed = lacks_own(exposure.species)
    if needed == "rmax" and borrowed:
        return tuple(borrowed)
    return (needed,)


def _finding_at_low_fishing(exposure: Exposure, is_mistaken: bool) -> Finding:
    """Clear a species whose fishing seems low, unless there is a reason to doubt the figures."""
    if exposure.may_lack_a_fleet and not exposure.has_counts:
        return LEFT_OUT
    if is_mistaken:
        return Finding(NOT_CLEARED, "the group and the name disagree", ("the right group",))
    if borrowed := lacks_own(exposure.species):
        reason = "fishing seems low, but the growth rate does not rest on the species' own data"
        return Finding(NOT_CLEARED, reason, tuple(borrowed))
    if exposure.has_guessed_parts:
        reason = "fishing seems low, but each fleet's part of the bycatch is a guess"
        return Finding(NOT_CLEARED, reason, _missing_shares(exposure))
    return Finding(CLEARED, "it is very probably fished more slowly than it can grow back")


def _missing(exposure: Exposure) -> tuple[str, ...]:
    """The missing inputs that make its fishing only an upper bound."""
    if not exposure.has_counts:
        return _missing_shares(exposure)
    if exposure.by_pbr or "abundance" in exposure.species.traits:
        return ()
    return ("abundance",)


def _missing_shares(exposure: Exposure) -> tuple[str, ...]:
    missing = []
    for fleet in exposure.fleets:
        missing += missing_from(fleet)
    return tuple(dict.fromkeys(missing))


def is_a_bound(exposure: Exposure) -> bool:
    """Whether only an upper bound of its fishing is known."""
    return bool(_missing(exposure))
