"""rfb, rb and 2 over 3: the advice in force, moved by the trend in an index."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import Array, Indicator, Observations, Option, Remark
from msykit_plugins.rules.ices.mean_length import LengthSettings
from msykit_plugins.rules.ices.safeguards import SafeguardedRule, change_from, limits_in_words
from msykit_plugins.rules.ices.sheet import IcesIndexRule, labels_with
from msykit_plugins.rules.series import (
    advice_in_force,
    doubts_on_advice_in_force,
    last_year_of,
    mean_of,
    window,
)

# Von Bertalanffy's k, under which a species grows slowly, moderately, and not too fast for chr.
SLOW_K = 0.2
MEDIUM_K = 0.32
FAST_K = 0.45
# The precautionary multiplier of rfb, by growth.
_M_IF_SLOW = 0.95
_M_IF_MEDIUM = 0.9
# The precautionary buffer of the 2 over 3 rule.
_BUFFER = 0.8


def trend(observed: Observations, index: Array, new: int = 2, old: int = 3) -> dict[str, Array]:
    """The mean of the index's last years, over that of the years before."""
    last = last_year_of(observed, index)
    index_a = mean_of(window(observed, index, last, new, "the index"))
    index_b = mean_of(window(observed, index, last - new, old, "the index"))
    return {"index_a": index_a, "index_b": index_b, "r": index_a / index_b}


def growth_of(observed: Observations) -> float | None:
    """The growth coefficient k, on which all replicates' managers agree."""
    if "k" not in observed.traits:
        return None
    return float(observed.traits["k"][0])


def why_short_lived(observed: Observations) -> str:
    """A sentence if the user's k, or else that of the species, is too high for these rules."""
    k, whose = growth_of(observed), "a growth coefficient k of"
    if k is None and "k_from_name" in observed.traits:
        k, whose = observed.traits["k_from_name"][0], "its species' growth coefficient k of about"
    if k is None or k < FAST_K:
        return ""
    text = (
        f"With {whose} {k:.3g}, this is a short-lived species. "
        f"Where k is {FAST_K} or more, ICES uses other rules, which msykit does not have."
    )
    if growth_of(observed) is None:
        text += Remark(
            " If this stock grows more slowly, give its own k with {fix}.",
            code="short-lived",
            fix=Option("traits", key="k"),
        )
    return text


class _Biennial(IcesIndexRule):
    def years_in_force(self, observed: Observations) -> int:
        return 2


class Rb(_Biennial, SafeguardedRule):
    """ICES's last resort, for an index with no lengths. It keeps cutting the catch."""

    name = "rb"
    labels = labels_with("A × r × b × m")
    m: float = Field(default=0.5, ge=0, le=2, description="precautionary multiplier")

    def advise(self, observed: Observations) -> dict[str, Array]:
        previous = advice_in_force(observed)
        steps = {"previous": previous, **trend(observed, self._index(observed))}
        steps |= self._safeguard(observed)
        steps["m"] = np.full_like(previous, self.m)
        unclipped = previous * steps["r"] * steps["b"] * self.m
        steps |= self._conclusion(unclipped, steps["b"], previous)
        return steps | {"change": change_from(previous, steps["advice"])}

    def explain(self, steps: Mapping[str, float]) -> str:
        return (
            "ICES's rb rule moves the previous advice with the trend in the index. "
            "It has no target, and cuts the catch at every use unless the index rises steeply."
            f"{limits_in_words(steps)}"
        )

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        return [*filter(None, [why_short_lived(observed)]), *super().caveats_on(observed)]


class Rfb(LengthSettings, _Biennial, SafeguardedRule):
    """ICES's rule for slow-growing species: it follows an index and the mean length."""

    name = "rfb"
    labels: ClassVar[Mapping[str, str]] = {
        **labels_with("A × r × f × b × m"),
        "m": f"m: precautionary multiplier. ICES's is {_M_IF_SLOW} if k is under {SLOW_K}, "
        f"and otherwise {_M_IF_MEDIUM}",
    }
    m: float | None = Field(
        default=None,
        ge=0,
        le=2,
        description="precautionary multiplier; default: 0.95 if k is under 0.2, and otherwise 0.9",
    )

    def advise(self, observed: Observations) -> dict[str, Array]:
        previous = advice_in_force(observed)
        steps = {"previous": previous, **trend(observed, self._index(observed))}
        steps |= self._mean_lengths(observed).steps()
        steps |= self._safeguard(observed)
        steps["m"] = np.full_like(previous, self._multiplier(observed))
        unclipped = previous * steps["r"] * steps["f"] * steps["b"] * steps["m"]
        steps |= self._conclusion(unclipped, steps["b"], previous)
        return steps | {"change": change_from(previous, steps["advice"])}

    def step_label(self, name: str, observed: Observations) -> str:
        return self._with_year_of_lengths(name, super().step_label(name, observed), observed)

    def indicators(self, observed: Observations, steps: Mapping[str, float]) -> list[Indicator]:
        return [*super().indicators(observed, steps), self._length_indicator(observed)]

    def _multiplier(self, observed: Observations) -> float:
        """The user's m, or else ICES's for the species' growth."""
        if self.m is not None:
            return self.m
        k = growth_of(observed)
        if k is None:
            if reason := why_short_lived(observed):
                raise UnsuitableDataError(reason)
            return _M_IF_MEDIUM
        # A simulation may try the rule where ICES would not use it.
        if k >= MEDIUM_K and observed.adopted is None:
            raise UnsuitableDataError(
                "ICES uses rfb only where the growth coefficient k is under {medium}, "
                "and here it is {k:.3g}. From {medium} to {fast} it uses chr. "
                "To use rfb anyway, set its multiplier with {fix}.",
                code="too-fast-for-rfb",
                fix=Option("rules", f"rfb:m={_M_IF_MEDIUM}"),
                k=k,
                medium=MEDIUM_K,
                fast=FAST_K,
            )
        if k < SLOW_K:
            return _M_IF_SLOW
        return _M_IF_MEDIUM

    def explain(self, steps: Mapping[str, float]) -> str:
        return (
            "ICES's rfb rule moves the previous advice with the trend in the index, "
            f"and with the mean length in the catch.{limits_in_words(steps)}"
        )

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        found = [*super().caveats_on(observed), *self._doubts_on_lengths(observed)]
        if self.m is None and growth_of(observed) is None:
            found.append(
                Remark(
                    "The growth coefficient was not given, so m is {m}. "
                    "Give it with {fix}, because the rule is unsafe where k is {medium} or more.",
                    code="no-growth",
                    fix=Option("traits", key="k"),
                    m=_M_IF_MEDIUM,
                    medium=MEDIUM_K,
                )
            )
        return found


class TwoOverThree(_Biennial):
    """ICES's rule of 2012, which it has replaced: the catch follows the index by up to 20%."""

    name = "2-over-3"
    labels = labels_with("A × r")
    citation = "ICES's rule of 2012 for its category 3, as the R package icesAdvice has it."
    buffer: bool = Field(default=False, description="cut the result by a further 20%")
    limit: float = Field(default=0.2, ge=0, le=1, description="the largest change before that")

    def advise(self, observed: Observations) -> dict[str, Array]:
        """A × r, with r held within the limit, and then any buffer."""
        previous = advice_in_force(observed)
        steps = {"previous": previous, **trend(observed, self._index(observed))}
        limited = np.clip(steps["r"], 1 - self.limit, 1 + self.limit)
        buffer = np.ones_like(previous)
        if self.buffer:
            buffer = np.full_like(previous, _BUFFER)
        advice = previous * limited * buffer
        return steps | {
            "unclipped": previous * steps["r"],
            "clipped": limited != steps["r"],
            "buffer": buffer,
            "advice": advice,
            "change": change_from(previous, advice),
        }

    def explain(self, steps: Mapping[str, float]) -> str:
        return (
            "The previous advice moves with the index, "
            f"by at most {self.limit:.0%} before any buffer. "
            "ICES has replaced this rule, because it proved not to be precautionary."
        )

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        return [*doubts_on_advice_in_force(observed), *super().caveats_on(observed)]
