"""chr: a constant harvest rate, taken from the years in which fishing seemed sustainable."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import Array, Indicator, Observations, Option
from msykit_plugins.rules.ices.mean_length import LengthSettings, MeanLengths, has_lengths
from msykit_plugins.rules.ices.safeguards import SafeguardedRule, change_from, limits_in_words
from msykit_plugins.rules.ices.sheet import against, labels_with
from msykit_plugins.rules.ices.trend import FAST_K, MEDIUM_K, growth_of, why_short_lived
from msykit_plugins.rules.series import (
    Years,
    advice_in_force,
    has_catch_series,
    known,
    mean_of,
    until_adoption,
)
from msykit_plugins.shared.years import runs_of

# The rule was designed on this index, which the study's simulations offer beside a survey.
_TOTAL_BIOMASS = "total biomass"


class Chr(LengthSettings, SafeguardedRule):
    """ICES's rule for species of medium growth: a constant share of the index is caught."""

    name = "chr"
    labels: ClassVar[Mapping[str, str]] = {
        **labels_with("I × H × b × m"),
        "f": "Lmean divided by L(F=M). It is not in the formula, "
        "but H comes from the years when it reached 1",
    }
    m: float = Field(default=0.5, ge=0, le=2, description="precautionary multiplier")
    hr_years: Years | None = Field(
        default=None, description="the years of sustainable fishing; default: from the lengths"
    )
    hr_factor: float = Field(default=1.0, gt=0, le=5, description="multiplies their harvest rate")
    n_index: int = Field(default=1, ge=1, description="years in the latest index value")
    discard_survival: float = Field(
        default=0, ge=0, le=1, description="the share of discards that survives"
    )
    discards: dict[int, float] | None = Field(
        default=None,
        description="each year's discards, which are part of its catch; default: from discard_rate",
    )
    previous_landings: float | None = Field(
        default=None,
        ge=0,
        description="the landings in the advice in force; default: from discard_rate",
    )

    def _index_name(self, observed: Observations) -> str:
        is_simulated = observed.adopted is not None
        if self.index is None and is_simulated and _TOTAL_BIOMASS in observed.indices:
            return _TOTAL_BIOMASS
        return super()._index_name(observed)

    def _hr_years(self, observed: Observations) -> Sequence[int] | None:
        """The years of sustainable fishing, if the user or a previous run has named them."""
        if self.hr_years is None and "hr_years" in observed.settled:
            return observed.settled["hr_years"][0].tolist()
        return self.hr_years

    def _uses_lengths(self, observed: Observations) -> bool:
        """Once the years of H are kept, lengths are still shown if there are any."""
        if self._hr_years(observed) is None:
            return True
        return self.hr_years is None and has_lengths(observed) and "lc" in observed.settled

    def advise(self, observed: Observations) -> dict[str, Array]:
        """I × H × b × m, within the stability clause. The steps count only the catch that dies."""
        safeguard = self._safeguard(observed, self.n_index)
        if not has_catch_series(observed):
            raise UnsuitableDataError("The rule needs the yearly catches, to find a harvest rate.")
        total = advice_in_force(observed)
        dead_share = 1 - self.discard_rate * self.discard_survival
        steps = {"previous": self._dead_advice(observed, total, dead_share)}
        lengths = None
        if self._uses_lengths(observed):
            if not has_lengths(observed):
                raise UnsuitableDataError(
                    "The rule needs the lengths of the catch, "
                    "to find the years of sustainable fishing. "
                    "Give them with {fix}. Or name the years: for example, use {years}.",
                    code="no-lengths",
                    fix=Option("lengths"),
                    years=Option("rules", f"{self.name}:hr_years=2007-2012"),
                )
            lengths = self._mean_lengths(observed)
            steps |= lengths.steps()
        steps |= safeguard
        steps["hr"] = self.hr_factor * self._harvest_rate(observed, lengths)
        steps["m"] = np.full_like(total, self.m)
        unclipped = steps["index"] * steps["hr"] * steps["b"] * self.m
        steps |= self._conclusion(unclipped, steps["b"], steps["previous"], dead_share)
        return steps | {"change": change_from(total, steps["advice"])}

    def _dead_advice(self, observed: Observations, total: Array, dead_share: float) -> Array:
        """The advice in force, less the discards in it that survive."""
        if self.previous_landings is None or observed.adopted is not None:
            return total * dead_share
        if self.previous_landings > total.min():
            raise UnsuitableDataError("previous_landings is more than the advice in force.")
        return total - self.discard_survival * (total - self.previous_landings)

    def _dead_catch(self, observed: Observations) -> Array:
        discards = self.discard_rate * observed.catch
        # A simulated past has catches of its own, to which the real discards do not belong.
        if self.discards and observed.adopted is None:
            for year, amount in self.discards.items():
                discards[:, observed.years == year] = amount
            if (discards < 0).any() or (discards > observed.catch).any():
                raise UnsuitableDataError("Each year's discards must be a part of its catch.")
        return observed.catch - self.discard_survival * discards

    def _harvest_rate(self, observed: Observations, lengths: MeanLengths | None) -> Array:
        """H: the mean of dead catch over index, in the years of sustainable fishing."""
        rates = until_adoption(observed, self._dead_catch(observed) / self._index(observed))
        if (years := self._hr_years(observed)) or lengths is None:
            named = np.isin(observed.years[: rates.shape[1]], years or ())
            if np.isnan(rates[:, named]).all():
                raise UnsuitableDataError("No year of hr_years has both a catch and an index.")
            return mean_of(rates[:, named])
        is_sustainable = until_adoption(observed, lengths.by_year) >= lengths.lref[:, None]
        rate = mean_of(np.where(is_sustainable, rates, np.nan))
        if observed.adopted is not None:
            # A simulated manager has taken up the rule already, and must make do.
            return np.where(np.isnan(rate), np.fmin.reduce(rates, axis=1), rate)
        if np.isnan(rate).any():
            raise UnsuitableDataError(
                "The rule needs a year with a catch, an index, "
                "and a mean length of at least {lref:.1f} cm, "
                "which is a sign of sustainable fishing. There is none. "
                "If you know such years, name them. For example, use {fix}.",
                code="no-sustainable-year",
                fix=Option("rules", f"{self.name}:hr_years=2007-2012"),
                lref=lengths.lref[0],
            )
        return rate

    def settle(self, observed: Observations, steps: Mapping[str, Array]) -> dict[str, Array]:
        """The years of H are kept, and not its value, which would not suit a rescaled index."""
        years = self._hr_years(observed) or self._rated_years(observed)
        return super().settle(observed, steps) | {"hr_years": np.array([years])}

    def indicators(self, observed: Observations, steps: Mapping[str, float]) -> list[Indicator]:
        years, rates = known(observed, self._dead_catch(observed) / self._index(observed))
        # The rule aims at H times its multiplier.
        target = steps["hr"] * steps["m"]
        side = against(rates[-1] / target) if target else "above"
        sentence = (
            "The harvest rate, which is the catch divided by the index, was "
            f"{self._text('hr', rates[-1])} in {years[-1]}. That is {side} "
            f"its target of {self._text('hr', target)} (H × m)."
        )
        rate = Indicator("Harvest rate", "Catch/index", years, rates, sentence, target, "H × m")
        found = [*super().indicators(observed, steps), rate]
        if self._uses_lengths(observed):
            found.append(self._length_indicator(observed))
        return found

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        """The index, if it explains half of the change. Otherwise the limit had held it back."""
        is_cut = steps["advice"] < steps["previous"]
        moved = before["unclipped"] - steps["unclipped"]
        if 2 * (moved if is_cut else -moved) >= abs(steps["advice"] - steps["previous"]):
            return "the index fell" if is_cut else "the index rose"
        side = "above" if is_cut else "below"
        return f"the advice in force is {side} the catch at the target harvest rate"

    def explain(self, steps: Mapping[str, float]) -> str:
        text = "ICES's chr rule sets the catch in proportion to the latest index."
        if self.discard_survival:
            text += " Its steps leave out the discards that survive, and the advice includes them."
        return text + limits_in_words(steps)

    def _years_looked_at(self) -> int:
        return self.n_index

    def _rated_years(self, observed: Observations) -> Array:
        """The years from which H comes."""
        rated = observed.years[~np.isnan(observed.catch[0] * self._index(observed)[0])]
        if years := self._hr_years(observed):
            return np.intersect1d(rated, years)
        lengths = self._mean_lengths(observed)
        return np.intersect1d(rated, observed.years[lengths.by_year[0] >= lengths.lref[0]])

    def step_label(self, name: str, observed: Observations) -> str:
        if name == "hr":
            years = " ".join(runs_of(self._rated_years(observed)))
            return f"{self.labels[name]}. Its years, which are kept, are {years}"
        if name == "index" and self.n_index > 1:
            return f"I: the mean of the last {self.n_index} years of the index"
        return self._with_year_of_lengths(name, super().step_label(name, observed), observed)

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        """Add doubts on the years behind H, on the discards, and on the species' growth."""
        found = list(super().caveats_on(observed))
        if self._uses_lengths(observed):
            found += self._doubts_on_lengths(observed)
        if named := self._hr_years(observed):
            lacking = np.setdiff1d(named, self._rated_years(observed))
            if len(lacking):
                years = ", ".join(map(str, lacking))
                found.append(
                    f"The harvest rate leaves out {years}, for lack of a catch or an index."
                )
        if self.discard_survival and not self.discard_rate:
            found.append("discard_survival was given with no discard_rate. Give that too.")
        k = growth_of(observed)
        if reason := why_short_lived(observed):
            found.append(reason)
        elif k is not None and not MEDIUM_K <= k < FAST_K:
            found.append(
                f"ICES uses chr where the growth coefficient k is from {MEDIUM_K} to {FAST_K}, "
                f"and here it is {k:.3g}."
            )
        return found
