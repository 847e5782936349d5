"""Two procedures of Geromont and Butterworth (2015), as DLMtool has them."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import Array, Observations, Option, Remark
from msykit_plugins.rules.series import (
    IndexRule,
    doubts_on_advice_in_force,
    last_year_of,
    mean_of,
    window,
)

_RECENT_YEARS = 5
_REFERENCE_YEARS = 10
_FEWEST_FOR_A_SLOPE = 3
# Under this share of its reference level, the index cuts the catch with its square.
_INDEX_LIMIT = 0.8
_CITATION = "A procedure of Geromont and Butterworth (2015), as the R package DLMtool has it."


def _move_of_the_index(change: float) -> str:
    return "the index rose" if change > 0 else "the index fell"


class Islope1(IndexRule):
    """Moves the catch with the slope of the index over the last five years."""

    name = "islope1"
    citation = _CITATION
    labels: ClassVar[Mapping[str, str]] = {
        "previous": "The advice in force or, at first use, a share of the mean of five catches",
        "slope": "Slope of the log of the index over the last five years",
        "advice": "Advised catch",
    }

    gain: float = Field(default=0.4, ge=0, description="how strongly the catch follows the slope")
    first_share: float = Field(
        default=0.8, gt=0, description="the share of recent catch from which the rule starts"
    )

    def advise(self, observed: Observations) -> dict[str, Array]:
        index = self._index(observed)
        recent = window(observed, index, last_year_of(observed, index), _RECENT_YEARS, "the index")
        known = ~np.isnan(recent[0])
        if known.sum() < _FEWEST_FOR_A_SLOPE:
            raise UnsuitableDataError("The rule needs the index in three of its last five years.")
        time = np.flatnonzero(known) - np.flatnonzero(known).mean()
        slope = np.log(recent[:, known]) @ time / (time @ time)
        previous = observed.previous_advice
        if previous is None or observed.last_year == observed.adopted:
            catches = window(observed, observed.catch, observed.last_year, _RECENT_YEARS, "catch")
            previous = self.first_share * mean_of(catches)
        advice = previous * np.maximum(1 + self.gain * slope, 0)
        return {"previous": previous, "slope": slope, "advice": advice}

    def explain(self, steps: Mapping[str, float]) -> str:
        return "The advice follows the slope of the index over the last five years."

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        return _move_of_the_index(steps["slope"])

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        if observed.previous_advice is None:
            start = f"{self.first_share:.0%} of the mean of the last five catches"
            first_use = f"No earlier advice was given, so the rule started from {start}."
            return [first_use, *super().caveats_on(observed)]
        return [*doubts_on_advice_in_force(observed), *super().caveats_on(observed)]


class Itarget1(IndexRule):
    """Sets the catch by how near the index is to a target above its past level."""

    name = "itarget1"
    citation = _CITATION
    labels: ClassVar[Mapping[str, str]] = {
        "base": "Mean catch of the five years to the rule's first use",
        "index_recent": "Mean index of the last five years",
        "index_reference": "Mean index of the ten years to the rule's first use",
        "ratio": "The first mean index divided by the second",
        "advice": "Advised catch",
    }

    start_year: int | None = Field(default=None, description="last year of data at first use")
    target: float = Field(
        default=1.5,
        gt=_INDEX_LIMIT,
        description="the target, as a multiple of the index's past level",
    )

    def _start(self, observed: Observations) -> int | None:
        if self.start_year is None and "itarget_year" in observed.settled:
            return int(observed.settled["itarget_year"][0])
        return self.start_year

    def settle(self, observed: Observations, steps: Mapping[str, Array]) -> dict[str, Array]:
        year = self._start(observed) or observed.last_year
        return {"itarget_year": np.full(len(observed.catch), year)}

    def advise(self, observed: Observations) -> dict[str, Array]:
        """Scale the catch at first use by the recent index, relative to its level then."""
        index = self._index(observed)
        start = self._start(observed) or observed.adopted or observed.last_year
        if start > observed.last_year:
            raise UnsuitableDataError(f"The rule's start_year, {start}, is after the last catch.")
        base = mean_of(window(observed, observed.catch, start, _RECENT_YEARS, "catch"))
        reference = mean_of(window(observed, index, start, _REFERENCE_YEARS, "the index"))
        last = last_year_of(observed, index)
        recent = mean_of(window(observed, index, last, _RECENT_YEARS, "the index"))
        ratio = recent / reference
        above = 1 + (ratio - _INDEX_LIMIT) / (self.target - _INDEX_LIMIT)
        below = (ratio / _INDEX_LIMIT) ** 2
        return {
            "base": base,
            "index_recent": recent,
            "index_reference": reference,
            "ratio": ratio,
            "advice": base / 2 * np.where(ratio > _INDEX_LIMIT, above, below),
        }

    def explain(self, steps: Mapping[str, float]) -> str:
        return "The advice depends on how near the index is to a target above its past level."

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        return _move_of_the_index(steps["ratio"] - before["ratio"])

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        found = list(super().caveats_on(observed))
        if self._start(observed) is None:
            found.append(
                Remark(
                    "The rule was taken to start now. "
                    "In later years, keep its reference levels with {run}, or with {fix}.",
                    run=Option("previous_run"),
                    code="rule-starts-now",
                    fix=Option("rules", f"{self.name}:start_year={observed.last_year}"),
                )
            )
        return found
