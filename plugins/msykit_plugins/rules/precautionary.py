"""`precautionary`, the default rule.

Honest estimates shrink towards the average stock, so they are too high for every collapsed one. The
rule therefore lets the fit lower the catch freely, but raise it only a little, and on evidence.
That is its first advice. In later years it goes on as `steady` has it.
"""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from msykit.plugin import UNLIKELY, Array, Observations, Option, Remark, Rule, number
from msykit_plugins.rules import steady
from msykit_plugins.rules.index_trend import as_it_stands
from msykit_plugins.rules.steady import RECENT_YEARS

# The quantile that ICES takes in its fractile rule.
_FRACTILE = 0.35
# The largest rise of ICES's stability clause, and its precautionary buffer.
_LARGEST_RISE = 1.2
_BUFFER = 0.8


class Precautionary(Rule):
    """A low estimate of the catch at Fmsy, cut for a depleted stock, capped near recent catch."""

    name = "precautionary"
    needs_fit = True
    fits_once = True
    labels: ClassVar[Mapping[str, str]] = {
        "catch_at_fmsy": "Catch at the sustainable fishing rate (Fmsy). "
        "This is a cautious estimate: there is a 65% chance that the truth is higher",
        "b_bmsy": "Biomass relative to the level that gives MSY (B/Bmsy). "
        "This estimate is equally cautious",
        "unclipped": "Catch at the sustainable rate, multiplied by B/Bmsy if that is under 1",
        "p_overfished": "Chance that the stock is overfished",
        "recent_index": "The fit used an index for one of the last three years",
        "recent_catch": "Recent catch: the mean of the last three years",
        "last_catch": "Catch in the last year",
        "cap": "Cap on the advice, which keeps it near recent catches",
        "advice": "Advised catch",
    }
    settle_in: int | None = Field(
        default=None, description="settle the level again if the catch ends in this year"
    )

    def _settles_again(self, observed: Observations) -> bool:
        return self.settle_in == observed.last_year and observed.adopted is None

    def _follows(self, observed: Observations) -> bool:
        return bool(steady.followed(observed)) and not self._settles_again(observed)

    def _has_lost_its_index(self, observed: Observations) -> bool:
        had_one = "level" in observed.settled and observed.previous_advice is not None
        return had_one and not self._follows(observed) and not self._settles_again(observed)

    def advise(self, observed: Observations) -> dict[str, Array]:
        if not self._follows(observed):
            return self._first_advice(observed)
        return steady.follow(observed, self._first_advice(observed) if observed.draws else {})

    def _first_advice(self, observed: Observations) -> dict[str, Array]:
        """The lower of a cautious catch at Fmsy, and a cap that depends on the evidence."""
        catch_at_fmsy = np.quantile(observed.catch_at_fmsy, _FRACTILE, axis=1)
        b_bmsy = np.quantile(observed.b_bmsy, _FRACTILE, axis=1)
        unclipped = catch_at_fmsy * np.minimum(1, b_bmsy)
        p_overfished = (observed.b_bmsy < 1).mean(axis=1)
        recent_index = _has_recent_index(observed)
        # Collapsed stocks mostly have falling catches, so the recent mean alone would raise theirs.
        lower = np.minimum(observed.recent_catch, observed.last_catch)
        cap = np.select(
            [recent_index & (p_overfished < UNLIKELY), recent_index],
            [_LARGEST_RISE * observed.recent_catch, lower],
            default=_BUFFER * lower,
        )
        advice = np.minimum(unclipped, cap)
        # Leaving out an index that has fallen must not bring a rise.
        if self._has_lost_its_index(observed):
            advice = np.minimum(advice, np.asarray(observed.previous_advice))
        return {
            "catch_at_fmsy": catch_at_fmsy,
            "b_bmsy": b_bmsy,
            "unclipped": unclipped,
            "p_overfished": p_overfished,
            "recent_index": recent_index,
            "recent_catch": observed.recent_catch,
            "last_catch": observed.last_catch,
            "cap": cap,
            "advice": advice,
        }

    def settle(self, observed: Observations, steps: Mapping[str, Array]) -> dict[str, Array]:
        """The level is the cautious catch before its cap. It waits through a gap in the index."""
        kept = {name: one for name, one in observed.settled.items() if name.startswith("level")}
        if not _has_recent_index(observed).all():
            return kept
        year = np.full(len(observed.catch), steady.last_index_year(observed))
        latest = {"level_last_year": year, "level_last_advice": steps["advice"]}
        if "level" in steps:
            return kept | latest
        return {
            **latest,
            **as_it_stands(observed),
            "level": steps["unclipped"],
            "level_year": year,
            "level_b_bmsy": steps["b_bmsy"],
            "level_catch": steps["recent_catch"],
        }

    def step_label(self, name: str, observed: Observations) -> str:
        return (steady.LABELS if self._follows(observed) else self.labels)[name]

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        if "level" in steps:
            return steady.why_changed(steps)
        if "level" in before:
            return "the level was settled again"
        if steps["cap"] <= steps["unclipped"]:
            return "the advice is capped near the latest catches"
        return ""

    def years_in_force(self, observed: Observations) -> int:
        if _has_recent_index(observed).all():
            return 1
        return RECENT_YEARS

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        if self._follows(observed):
            steps = {name: values[0] for name, values in self.advise(observed).items()}
            return list(steady.caveats(observed, steps))
        if self._has_lost_its_index(observed):
            return [
                "The fit has no recent index from when the rule's level was settled. "
                "So the advice was worked out afresh, and may not rise this year."
            ]
        if observed.previous_advice is None or self._settles_again(observed):
            return []
        return [
            Remark(
                "This rule follows the previous advice only if it has an index, and a level from "
                "an earlier run, which you give with {run}. "
                "For ICES's rules, which need no such run, use {fix}.",
                code="previous-advice-unused",
                fix=Option("rules", "ices"),
                run=Option("previous_run"),
            )
        ]

    def explain(self, steps: Mapping[str, float]) -> str:
        """Say whether the estimate or the cap set the advice."""
        if "level" in steps:
            return steady.explain(steps)
        if not steps["cap"]:
            return _why_closed(steps)
        if steps["advice"] < min(steps["unclipped"], steps["cap"]):
            return "The advice is kept at the advice in force."
        if steps["unclipped"] < steps["cap"]:
            text = _why_estimated(steps)
        else:
            text = _why_capped(steps)
        if not steps["recent_index"]:
            text += (
                " Keep this advice for three years. "
                "Without an index, using the rule every year would cut the catch again and again."
            )
        return text


def _has_recent_index(observed: Observations) -> Array:
    """For each replicate, whether the fit used an index value of the last three years, or later."""
    is_recent = observed.last_year - observed.years < RECENT_YEARS
    found = np.zeros(len(observed.catch), dtype=bool)
    for name in observed.fitted_indices:
        found |= ~np.isnan(observed.indices[name][:, is_recent]).all(axis=1)
    return found


def _why_closed(steps: Mapping[str, float]) -> str:
    when = "the last three years"
    if steps["recent_catch"]:
        when = "the last year"
    return (
        f"The advice is capped at 0, because nothing was caught in {when}. "
        "This rule cannot set a catch for reopening the fishery. "
        "If those zeros are missing values, leave them out."
    )


def _why_estimated(steps: Mapping[str, float]) -> str:
    estimate = "a cautious estimate of the catch at the sustainable fishing rate"
    cut = 1 - steps["b_bmsy"]
    if cut < 0.005:
        return f"The advice is {estimate}."
    size = f"{cut:.0%}"
    if cut > 0.99:
        size = "over 99%"
    return (
        f"The rule starts from a catch of {number(steps['catch_at_fmsy'])}. "
        f"That is {estimate}. "
        f"The rule takes {size} off that, because biomass may be too low."
    )


def _why_capped(steps: Mapping[str, float]) -> str:
    """Which of the three caps applied, and why."""
    if steps["last_catch"] < steps["recent_catch"]:
        lower = f"the last catch of {number(steps['last_catch'])}"
    else:
        lower = f"the recent catch of {number(steps['recent_catch'])}"
    if not steps["recent_index"]:
        return (
            f"The advice is capped at {_BUFFER:.0%} of {lower}, "
            "because the fit used no index of abundance for the last three years."
        )
    if steps["p_overfished"] >= UNLIKELY:
        return f"The advice is capped at {lower}, because the stock may be overfished."
    return (
        f"The advice is capped at {_LARGEST_RISE - 1:.0%} above recent catch, "
        "the largest rise that the rule allows."
    )
