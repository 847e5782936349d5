"""`ices`: the rule that ICES's guidelines give for a stock's growth and data."""

from collections.abc import Mapping, Sequence

from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import Array, Indicator, Observations, Option, Remark
from msykit_plugins.rules.ices.harvest_rate import Chr
from msykit_plugins.rules.ices.mean_length import has_lengths
from msykit_plugins.rules.ices.safeguards import SafeguardedRule
from msykit_plugins.rules.ices.trend import FAST_K, MEDIUM_K, Rb, Rfb, growth_of, why_short_lived


class Ices(Chr):
    """ICES's rule for the stock: rfb or chr by its growth, or rb if it has no lengths."""

    name = "ices"
    m: float | None = Field(
        default=None, ge=0, le=2, description="default: that of the chosen rule"
    )  # type: ignore[assignment]

    def _choice(self, observed: Observations) -> type[SafeguardedRule]:
        if reason := why_short_lived(observed):
            raise UnsuitableDataError(reason)
        k = growth_of(observed)
        if k is not None and k >= MEDIUM_K and (self._hr_years(observed) or has_lengths(observed)):
            return Chr
        if has_lengths(observed):
            return Rfb
        return Rb

    def _chosen(self, observed: Observations) -> SafeguardedRule:
        rule = self._choice(observed)
        return rule(**self.model_dump(include=set(rule.model_fields), exclude_defaults=True))

    def advise(self, observed: Observations) -> dict[str, Array]:
        return dict(self._chosen(observed).advise(observed))

    def settle(self, observed: Observations, steps: Mapping[str, Array]) -> dict[str, Array]:
        return self._chosen(observed).settle(observed, steps)

    def indicators(self, observed: Observations, steps: Mapping[str, float]) -> list[Indicator]:
        return self._chosen(observed).indicators(observed, steps)

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        if "hr" in steps and "hr" in before:
            return super().why_changed(steps, before)
        return "" if "hr" in steps else Rfb().why_changed(steps, before)

    def years_in_force(self, observed: Observations) -> int:
        return self._chosen(observed).years_in_force(observed)

    def step_label(self, name: str, observed: Observations) -> str:
        return self._chosen(observed).step_label(name, observed)

    def explain(self, steps: Mapping[str, float]) -> str:
        if "hr" in steps:
            reason = f"its growth coefficient k is from {MEDIUM_K} to {FAST_K}"
            return f"{super().explain(steps)} It suits this stock because {reason}."
        if "f" in steps:
            reason = "It suits a stock that has lengths, and that does not grow fast."
            return f"{Rfb().explain(steps)} {reason}"
        return f"{Rb().explain(steps)} It was chosen because there are no lengths by year."

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        rule = self._choice(observed)
        found = []
        given = self.model_dump(exclude_defaults=True)
        if unused := [name for name in given if name not in rule.model_fields]:
            found.append(f"The chosen rule, {rule.name}, does not use {', '.join(unused)}.")
        if rule is Rb and growth_of(observed) is None:
            found.append(
                Remark(
                    "Give the growth coefficient with {fix}. "
                    "Where k is {fast} or more, ICES uses none of these rules.",
                    code="no-growth",
                    fix=Option("traits", key="k"),
                    fast=FAST_K,
                )
            )
        return [*found, *self._chosen(observed).caveats_on(observed)]
