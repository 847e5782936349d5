"""What rfb, rb and chr share: the biomass safeguard, the stability clause and discards."""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from msykit import UnsuitableDataError
from msykit.plugin import Array, Observations
from msykit_plugins.rules.ices.sheet import IcesIndexRule
from msykit_plugins.rules.series import (
    doubts_on_advice_in_force,
    known,
    last_year_of,
    mean_of,
    until_adoption,
    window,
)

# A trigger so many times beyond the range of the index is in another unit, or is a year.
_BEYOND_THE_INDEX = 10
# What ICES settles when a rule is first used.
_KEPT = ("iloss_year", "lc", "hr_years")


class SafeguardedRule(IcesIndexRule):
    itrigger: float | None = Field(
        default=None,
        gt=0,
        description="the index value under which the catch is cut; default: w times iloss",
    )
    iloss: float | None = Field(
        default=None, gt=0, description="the lowest index value; default: that of iloss_year"
    )
    iloss_year: int | None = Field(
        default=None, description="the year that gives iloss; default: that of the lowest index"
    )
    w: float = Field(default=1.4, gt=0, le=10, description="Itrigger divided by the lowest index")
    upper: float = Field(
        default=1.2,
        ge=1,
        le=5,
        description="the highest advice, as a multiple of the advice in force",
    )
    lower: float = Field(
        default=0.7, ge=0, le=1, description="the lowest advice, as a share of the advice in force"
    )
    discard_rate: float = Field(
        default=0, ge=0, lt=1, description="discards as a share of the catch"
    )

    @model_validator(mode="after")
    def _has_one_trigger(self) -> Self:
        if sum(value is not None for value in (self.itrigger, self.iloss, self.iloss_year)) > 1:
            raise ValueError("give only one of itrigger, iloss and iloss_year.")
        return self

    def _kept_iloss_year(self, observed: Observations) -> int | None:
        """The previous run's year of the lowest index, if no setting replaces it."""
        if self.itrigger or self.iloss or self.iloss_year or "iloss_year" not in observed.settled:
            return None
        return int(observed.settled["iloss_year"][0])

    def _iloss_year(self, observed: Observations) -> int | None:
        """The year that the user gave, or else one that was kept and still has a value."""
        kept = self._kept_iloss_year(observed)
        if kept is not None and kept in known(observed, self._index(observed))[0]:
            return kept
        return self.iloss_year

    def settle(self, observed: Observations, steps: Mapping[str, Array]) -> dict[str, Array]:
        settled = {name: observed.settled[name] for name in _KEPT if name in observed.settled}
        if self.iloss_year:
            settled["iloss_year"] = np.full(len(observed.catch), self.iloss_year)
        return settled | {name: steps[name] for name in _KEPT if name in steps}

    def _trigger(self, observed: Observations) -> Array:
        """Itrigger: the user's own, or else w times the lowest index."""
        index = self._index(observed)
        if (year := self._iloss_year(observed)) is not None:
            return self.w * window(observed, index, year, 1, "the index")[:, 0]
        given = self.itrigger or self.iloss
        if given is None:
            return self.w * np.fmin.reduce(until_adoption(observed, index), axis=1)
        low, high = np.nanmin(index), np.nanmax(index)
        is_near = low / _BEYOND_THE_INDEX <= given <= high * _BEYOND_THE_INDEX
        if observed.adopted is None and not is_near:
            raise UnsuitableDataError(
                f"The index runs from {low:.3g} to {high:.3g}, "
                f"so {given:g} cannot be its itrigger or iloss. "
                "Give it in the unit of the index, or give a year as iloss_year."
            )
        return np.full(len(index), self.itrigger or self.w * given)

    def _safeguard(self, observed: Observations, years: int = 1) -> dict[str, Array]:
        """The factor b, from the mean index of the last few years."""
        series, itrigger = self._index(observed), self._trigger(observed)
        last = last_year_of(observed, series)
        index = mean_of(window(observed, series, last, years, "the index"))
        steps = {"index": index}
        if observed.adopted is None and not (self.itrigger or self.iloss or self.iloss_year):
            lowest = observed.years[np.nanargmin(series, axis=1)]
            steps["iloss_year"] = np.full_like(lowest, self._iloss_year(observed) or lowest)
        return steps | {"itrigger": itrigger, "b": np.minimum(1, index / itrigger)}

    def _conclusion(
        self, unclipped: Array, b: Array, previous: Array, dead_share: float = 1.0
    ) -> dict[str, Array]:
        """The last steps: the stability clause, the advice, and its landings and discards.

        The clause is lifted when the index is under its trigger.
        """
        limited = np.clip(unclipped, self.lower * previous, self.upper * previous)
        dead = np.where(b < 1, unclipped, limited)
        steps = {"unclipped": unclipped, "clipped": dead != unclipped, "advice": dead / dead_share}
        landings = steps["advice"] * (1 - self.discard_rate)
        if not self.discard_rate:
            return steps | {"landings": landings}
        return steps | {
            "discard_rate": np.full_like(dead, self.discard_rate),
            "landings": landings,
            "discards": steps["advice"] - landings,
        }

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        found = [*doubts_on_advice_in_force(observed), *super().caveats_on(observed)]
        if (kept := self._kept_iloss_year(observed)) and not self._iloss_year(observed):
            found.append(
                f"The previous run took the lowest index from {kept}, which now has no value. "
                "That year was settled afresh."
            )
        m = self.model_dump(exclude_defaults=True).get("m")
        if m is not None:
            found.append(
                f"You set the precautionary multiplier m to {m:g}. "
                "ICES expects a simulation to support any value other than its own."
            )
        if self.discard_rate:
            found.append("The advice includes discards. Check that your catches do too.")
        return found


def change_from(previous: Array, advice: Array) -> Array:
    return advice / np.where(previous > 0, previous, np.nan) - 1


def limits_in_words(steps: Mapping[str, float]) -> str:
    """What the safeguard or the stability clause did, if anything, to follow another sentence."""
    if steps["b"] < 1:
        return (
            " The index is under its trigger value. "
            "That lowers the advice, and removes the usual limit on how much it may change."
        )
    if steps["clipped"] and steps["previous"]:
        direction = "cut"
        if steps["unclipped"] > steps["previous"]:
            direction = "rise"
        return (
            f" The {direction} from the previous advice is {abs(steps['change']):.0%}, "
            "the most that the rule allows in one step."
        )
    return ""
