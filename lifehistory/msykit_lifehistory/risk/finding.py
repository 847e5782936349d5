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
    """`needs` are the inputs that would settle it: columns, or else a few words."""

    name: str
    reason: str
    needs: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, Any]:
        needs = f"; it needs {', '.join(self.needs)}" if self.needs else ""
        return {"finding": self.name, "finding_reason": self.reason + needs}


NO_FISHING = Finding(NOT_CLEARED, "nothing is known of the fishing", ("fishing data",))
LEFT_OUT = Finding(
    NOT_CLEARED,
    "a row of the fishing table was left out, and may be meant for it",
    ("the same name in both tables",),
)


def finding_of(
    exposure: Exposure, rating: Mapping[str, Any], is_declining: bool, is_mistaken: bool
) -> Finding:
    """`is_mistaken` says that it was not treated as the kind of animal that its name means."""
    if exposure.rmax is None:
        return Finding(
            NOT_CLEARED, "the population's growth rate is not known", ("a known name, or traits",)
        )
    chance, missing = rating["p_unsustainable"], _missing(exposure)
    if chance > LIKELY and not missing:
        return Finding(AT_RISK, "it is probably fished faster than it can grow back")
    if is_declining:
        reason = "the rates of survival and breeding that were given imply a decline"
        unsettled = missing if chance > UNLIKELY else ()
        return Finding(NOT_CLEARED, reason, ("the cause of the decline", *unsettled))
    if chance > UNLIKELY and missing:
        reason = "fishing may be too high, but inputs are missing, so only an upper bound is known"
        return Finding(NOT_CLEARED, reason, missing)
    borrowed = tuple(lacks_own(exposure.species))
    if chance > UNLIKELY:
        needed = exposure.most_needed(rating) or "rmax"
        needs = borrowed if borrowed and needed == "rmax" else (needed,)
        return Finding(NOT_CLEARED, "fishing is too near the sustainable rate to tell", needs)
    if exposure.may_lack_a_fleet and not exposure.has_counts:
        return LEFT_OUT
    if is_mistaken:
        return Finding(NOT_CLEARED, "the group and the name disagree", ("the right group",))
    if borrowed:
        reason = "fishing seems low, but the growth rate does not rest on the species' own data"
        return Finding(NOT_CLEARED, reason, borrowed)
    if exposure.has_guessed_parts:
        reason = "fishing seems low, but each fleet's part of the bycatch is a guess"
        return Finding(NOT_CLEARED, reason, _missing_shares(exposure))
    return Finding(CLEARED, "it is very probably fished more slowly than it can grow back")


def _missing(exposure: Exposure) -> tuple[str, ...]:
    """The inputs for want of which its fishing is only an upper bound."""
    if not exposure.has_counts:
        return _missing_shares(exposure)
    return () if exposure.by_pbr or "abundance" in exposure.species.traits else ("abundance",)


def _missing_shares(exposure: Exposure) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for fleet in exposure.fleets for name in missing_from(fleet)))


def is_a_bound(exposure: Exposure) -> bool:
    return bool(_missing(exposure))
