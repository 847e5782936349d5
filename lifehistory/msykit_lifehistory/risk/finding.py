"""What the data support about a species: that it is at risk, that it is not, or neither."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from msykit.plugin import LIKELY
from msykit_lifehistory.population.rmax import Rmax
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.mortality import missing_from
from msykit_lifehistory.risk.rating import Rating
from msykit_lifehistory.risk.sustainable import over
from msykit_lifehistory.risk.unknowns import AT_BEST, AT_WORST, Pressure, Unknown, pressure
from msykit_lifehistory.traits.provenance import lacks_own

AT_RISK, NOT_CLEARED, CLEARED = "at risk", "not cleared", "cleared"
FINDINGS = (AT_RISK, NOT_CLEARED, CLEARED)
# A species is at risk if unsustainable fishing is `LIKELY`. It is cleared only up to this chance,
# which is stricter than that for calling a stock not overfished. The threshold is our own.
VERY_UNLIKELY = 0.1
# An unknown is named if it can change the ratio of fishing to its limit by this factor.
_WORTH_NAMING = 1.2


class Finding(NamedTuple):
    """One of `FINDINGS`, with its reason.

    `needs` are the inputs that would decide it: names of columns, or else a few words.
    """

    name: str
    reason: str
    needs: tuple[str, ...] = ()


def not_cleared(reason: str, *needs: str) -> Finding:
    return Finding(NOT_CLEARED, reason, needs)


# The finding when one unknown does most to keep a species from being cleared.
BECAUSE_OF = {
    Unknown.UPPER_BOUND: not_cleared(
        "the count has no upper limit, so any number of deaths may have been missed",
        "bycatch_high",
    ),
    Unknown.ABUNDANCE: not_cleared("deaths cannot be judged without an abundance", "abundance"),
    Unknown.RELATIVES: not_cleared(
        "the deaths of animals that were not identified may belong here", "those deaths by species"
    ),
    Unknown.OTHER_ROWS: not_cleared(
        "another row of the same species has deaths too, which may be from the same population",
        "one row for each population",
    ),
    Unknown.STRAYS: not_cleared(
        "a row of the fishing table under another name may belong here",
        "the name from your list in that row",
    ),
    Unknown.SHARES: not_cleared(
        "fishing may be too high, but inputs are missing, so only an upper bound is known"
    ),
    Unknown.CONFLICT: not_cleared(
        "the fishing table implies more deaths than were counted",
        "a check of both",
    ),
    Unknown.SPLIT: not_cleared("each fleet's part of the counted bycatch is a guess"),
    Unknown.RECOVERY: not_cleared(
        "the deaths may be over the removal limit, which depends on a missing recovery factor",
        "recovery_factor",
    ),
    Unknown.COUNT_ERROR: not_cleared(
        "the deaths are too near the limit, given the error that a count may have", "bycatch_cv"
    ),
    Unknown.GROWTH: not_cleared(
        "fishing is too high unless growth is faster than estimated, as some evidence suggests",
        "rmax",
    ),
    Unknown.STRATA: not_cleared(
        "the finding depends on how the observers' records are raised to the whole effort",
        "observers spread evenly over the strata",
    ),
    Unknown.RELEASE: not_cleared(
        "the deaths may be too many, if the animals that were let go died later",
        "post_release_mortality",
    ),
    Unknown.BOTH_COUNTS: not_cleared(
        "the bycatch in its row may be in addition to the deaths from the observers' records",
        "one figure for all its deaths",
    ),
}


class Judgement(NamedTuple):
    """A finding, and the fishing at its `best` and `worst`. Those are None if it is not rated."""

    exposure: Exposure
    finding: Finding
    best: Pressure | None = None
    worst: Pressure | None = None

    @property
    def order(self) -> tuple[int, float, float]:
        """Its place in a table: by finding, and then from the most heavily fished."""
        if self.best is None or self.worst is None:
            return FINDINGS.index(self.finding.name), 1, 1
        return FINDINGS.index(self.finding.name), -self.best.ratio, -self.worst.ratio

    @property
    def columns(self) -> dict[str, Any]:
        name, reason, needs = self.finding
        if needs:
            reason += f"; it needs {', '.join(needs)}"
        p_best, p_worst = self.chances
        return {"finding": name, "finding_reason": reason, "p_worst": p_worst, "p_best": p_best}

    @property
    def chances(self) -> tuple[float, float]:
        """Of unsustainable fishing, at best and at worst.

        A wider error lowers a chance that is over a half. The worst case is then the narrower one.
        """
        if self.best is None or self.worst is None:
            return math.nan, math.nan
        return self.best.chance, max(self.best.chance, self.worst.chance)


def judge(
    exposure: Exposure, is_declining: bool, doubt: Finding | None, explains: bool = True
) -> Judgement:
    """Whether a species is at risk, cleared or neither. The first rule that applies decides.

    A `doubt` is a reason, apart from its fishing, why it cannot be cleared. To find which unknown
    stands in the way is slow, and is done only if it `explains`.
    """
    rmax = exposure.rmax
    if rmax is None:
        reason = "the population's growth rate is not known"
        return Judgement(exposure, not_cleared(reason, "a known name, or traits"))
    best, worst = pressure(exposure, rmax, AT_BEST), pressure(exposure, rmax, AT_WORST)
    may_be_too_high = max(best.chance, worst.chance) > VERY_UNLIKELY
    if best.chance > LIKELY:
        finding = Finding(AT_RISK, "it is probably fished faster than it can sustain")
    elif is_declining:
        reason = "the rates of survival and breeding that were given imply a decline"
        finding = not_cleared(reason, "the cause of the decline")
        if may_be_too_high:
            finding = finding._replace(needs=(*finding.needs, *_missing_shares(exposure)))
    elif may_be_too_high:
        finding = _undecided(exposure, rmax) if explains else not_cleared("")
    elif doubt:
        finding = doubt
    elif borrowed := lacks_own(exposure.species):
        reason = "fishing seems low, but the growth rate does not rest on the species' own data"
        finding = not_cleared(reason, *borrowed)
    else:
        finding = Finding(CLEARED, "it is very probably fished more slowly than it can sustain")
    return Judgement(exposure, finding, best, worst)


def _undecided(exposure: Exposure, rmax: Rmax) -> Finding:
    """Name the unknown that matters most, and the inputs that would settle each that matters."""
    as_estimated = pressure(exposure, rmax, {Unknown.GROWTH})
    if as_estimated.chance > LIKELY:
        return BECAUSE_OF[Unknown.GROWTH]
    effects = _effects(exposure, rmax)
    ordered = sorted(effects, key=lambda unknown: -effects[unknown])
    named = [unknown for unknown in ordered if effects[unknown] >= _WORTH_NAMING]
    if as_estimated.chance <= VERY_UNLIKELY:
        # Only the unknowns stand in its way, however slight they are.
        named = named or ordered[:1]
    if not named or (as_estimated.chance > VERY_UNLIKELY and named == [Unknown.COUNT_ERROR]):
        reason = "the estimate is too uncertain to tell whether fishing is sustainable"
        return not_cleared(reason, *_needed_to_tell(exposure))
    needs: list[str] = []
    for unknown in named:
        needs += _needs_of(unknown, exposure)
    return not_cleared(BECAUSE_OF[named[0]].reason, *dict.fromkeys(needs))


def _needs_of(unknown: Unknown, exposure: Exposure) -> tuple[str, ...]:
    observed = exposure.observed
    if observed and unknown is Unknown.SPLIT:
        return ("the fleet of each observed trip",)
    if observed and unknown is Unknown.RELEASE and not observed.has_fates:
        return "the fate of each capture", *BECAUSE_OF[unknown].needs
    return BECAUSE_OF[unknown].needs or _missing_shares(exposure)


def _effects(exposure: Exposure, rmax: Rmax) -> dict[Unknown, float]:
    """The factor by which each unknown raises the fishing, with the rest at their best or worst."""

    @cache
    def reach(worst: frozenset[Unknown]) -> float:
        found = pressure(exposure, rmax, worst | {Unknown.GROWTH})
        # An error moves only the upper draws. A limit of 0 would hide every effect.
        high = np.sort(found.taken.draws)[int((1 - VERY_UNLIKELY) * exposure.count)]
        return float(high / (found.limit.value or 1))

    def rise(higher: float, lower: float) -> float:
        return 1.0 if higher == lower else float(over(higher, lower))

    at_best, at_worst = reach(AT_BEST), reach(AT_WORST)
    effects = {}
    for unknown in _present(exposure):
        alone = rise(reach(frozenset({unknown})), at_best)
        effects[unknown] = max(alone, rise(at_worst, reach(AT_WORST - {unknown})))
    # A table that is higher only with its missing shares as 1 does not contradict the counts.
    if Unknown.CONFLICT in effects and Unknown.SHARES in effects:
        effects[Unknown.CONFLICT] = rise(reach(frozenset({Unknown.CONFLICT})), at_best)
    return effects


def _present(exposure: Exposure) -> list[Unknown]:
    """The unknowns that a species has, but for its growth."""
    species, deaths, others = exposure.species, exposure.deaths, exposure.other_deaths
    observed = exposure.observed
    has_deaths = deaths is not None or bool(others)
    is_present = {
        Unknown.UPPER_BOUND: exposure.typed is not None and exposure.typed.has_no_upper_bound,
        Unknown.RELATIVES: any(not other.is_same_species for other in others),
        Unknown.OTHER_ROWS: any(other.is_same_species for other in others)
        or (observed is not None and observed.is_shared),
        Unknown.ABUNDANCE: has_deaths and "abundance" not in species.traits,
        Unknown.STRAYS: bool(exposure.strays),
        Unknown.CONFLICT: exposure.has_counts and bool(exposure.fleets),
        Unknown.SPLIT: exposure.counted.least < exposure.counted.most
        or (observed is not None and observed.split_is_a_guess),
        Unknown.SHARES: bool(_missing_shares(exposure)),
        Unknown.RECOVERY: species.is_tetrapod and "recovery_factor" not in species.traits,
        Unknown.COUNT_ERROR: has_deaths and (observed is None or exposure.typed is not None),
        Unknown.STRATA: observed is not None and len(observed.estimates.ways) > 1,
        Unknown.RELEASE: observed is not None and observed.lacks_mortality and observed.was_seen,
        Unknown.BOTH_COUNTS: observed is not None and exposure.typed is not None,
    }
    return [unknown for unknown, present in is_present.items() if present]


def _needed_to_tell(exposure: Exposure) -> tuple[str, ...]:
    """The input that is most needed. If that is rmax, any borrowed traits behind it are named."""
    needed = Rating(exposure).most_needed or "rmax"
    borrowed = lacks_own(exposure.species)
    if needed == "rmax" and borrowed:
        return tuple(borrowed)
    return (needed,)


def _missing_shares(exposure: Exposure) -> tuple[str, ...]:
    missing = []
    for fleet in exposure.fleets:
        missing += missing_from(fleet)
    return tuple(dict.fromkeys(missing))
