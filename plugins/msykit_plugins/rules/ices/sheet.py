"""How ICES's advice sheets word and round each step."""

import math
from collections.abc import Mapping
from typing import ClassVar

from msykit.plugin import Indicator, Observations, Rule, number
from msykit_plugins.rules.series import IndexRule, known, last_year_of

LABELS = {
    "previous": "A: the previous advice",
    "index_a": "Index A: the mean of the last two years",
    "index_b": "Index B: the mean of the three years before",
    "r": "r: the trend in biomass (index A divided by index B)",
    "lc": "Lc: length at first capture (cm), which is kept in later years",
    "lmean": "Lmean: mean length in the catch from Lc up, in cm",
    "lref": "L(F=M): the mean length expected under sustainable fishing, in cm",
    "pressure": "Fishing pressure proxy (L(F=M) divided by Lmean)",
    "f": "f: multiplier for fishing pressure (Lmean divided by L(F=M))",
    "index": "I: the latest index value",
    "iloss_year": "Year of the lowest index, which is kept in later years",
    "itrigger": "Itrigger: the index value under which the safeguard cuts the catch",
    "b": "b: biomass safeguard (I divided by Itrigger, but at most 1)",
    "hr": "H: the target harvest rate (catch divided by index)",
    "m": "m: precautionary multiplier",
    "buffer": "Precautionary buffer",
    "clipped": "The limit on change from A was applied",
    "advice": "Advised catch",
    "discard_rate": "Discards as a share of the catch",
    "landings": "Landings that go with the advised catch",
    "discards": "Discards that go with it",
    "change": "Change from A",
}
_CATCHES = (
    "previous",
    "unclipped",
    "advice",
    "landings",
    "discards",
    "catch_at_last_f",
    "catch_at_new_f",
)
_INDICES = ("index_a", "index_b", "index", "itrigger", "hr")
_LENGTHS = ("lc", "lmean", "lref")
_WHOLE_FROM = 100
_IF_CUT = {
    "r": "the index fell",
    "f": "the mean length in the catch is below its target",
    "b": "the index is below its trigger value",
    "m": "the rule's precautionary multiplier cuts the catch at every use",
    "buffer": "the precautionary buffer was applied",
}
_IF_RAISED = {"r": "the index rose", "f": "the mean length in the catch is above its target"}


def labels_with(formula: str) -> Mapping[str, str]:
    return LABELS | {"unclipped": f"Catch by the formula: {formula}"}


def ices_round(value: float) -> str:
    """Three significant digits if the first is 1, and otherwise two, with trailing zeros."""
    if value == 0:
        return "0.00"
    leading = f"{abs(value):.14e}"
    digits = 3 if leading.startswith("1") else 2
    decimals = digits - 1 - int(leading.partition("e")[2])
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def against(ratio: float) -> str:
    """As "12% above", to stand before the figure that another is compared with."""
    if not round(100 * (ratio - 1)):
        return "about the same as"
    return f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}"


class IcesRule(Rule):
    """Advice is worked out in the year after the data, for the year after that."""

    years_ahead = 2
    labels: ClassVar[Mapping[str, str]] = LABELS

    def step_text(self, name: str, value: float) -> str | None:
        """A step's value, rounded as on ICES's advice sheets."""
        if isinstance(value, bool) or not math.isfinite(value):
            return None
        if name in (*_CATCHES, *_INDICES) and value >= _WHOLE_FROM:
            return f"{value:,.0f}"
        # ICES's catches are in tonnes. Whole units would ruin one that is in thousands.
        if name in _CATCHES:
            return None
        if name == "iloss_year":
            return f"{value:.0f}"
        if name in _LENGTHS:
            return f"{value:.1f}"
        if name in ("change", "discard_rate"):
            percent = f"{ices_round(round(100 * value, 9))}%"
            if name == "change" and value > 0:
                return f"+{percent}"
            return percent
        return ices_round(value)


class IcesIndexRule(IcesRule, IndexRule):
    """Its sheet says which years each figure is for."""

    citation = (
        "ICES's rules for its category 3, as tested by Fischer et al. in the ICES Journal of "
        "Marine Science (doi:10.1093/icesjms/fsab018, fsab169 and fsac103), and as the R package "
        "cat3advice has them."
    )

    def _text(self, name: str, value: float) -> str:
        return self.step_text(name, value) or number(value)

    def indicators(self, observed: Observations, steps: Mapping[str, float]) -> list[Indicator]:
        """The index, against any trigger, and with the two means of any trend."""
        index = self._index(observed)
        last, sentences, means = last_year_of(observed, index), [], []
        if "itrigger" in steps:
            side = "below" if steps["b"] < 1 else "not below"
            if steps["index"] > steps["itrigger"]:
                side = "above"
            sentences.append(
                f"The index, at {self._text('index', steps['index'])} in {last}, is {side} "
                f"its trigger value of {self._text('itrigger', steps['itrigger'])}."
            )
        if "r" in steps:
            means = [(last - 4, last - 2, steps["index_b"]), (last - 1, last, steps["index_a"])]
            whose = "Its mean" if sentences else "The mean index"
            sentences.append(
                f"{whose} of {last - 1} and {last} is {against(steps['r'])} "
                "that of the three years before."
            )
        name, sentence = self._index_name(observed), " ".join(sentences)
        years, values = known(observed, index)
        trigger = steps.get("itrigger")
        return [Indicator("Index", name, years, values, sentence, trigger, "Itrigger", means)]

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        """The factor of the formula that pulls hardest in the direction of the change."""
        factors = {name: steps[name] for name in _IF_CUT if name in steps}
        if steps["advice"] > steps["previous"]:
            return _IF_RAISED.get(max(factors, key=factors.__getitem__), "")
        return _IF_CUT[min(factors, key=factors.__getitem__)]

    def step_label(self, name: str, observed: Observations) -> str:
        last = last_year_of(observed, self._index(observed))
        if name == "previous" and observed.previous_advice is None:
            return "A: the mean of the last three catches, in place of a previous advice"
        label = self.labels[name]
        if name == "index_a":
            return f"{label} ({last - 1}-{last})"
        if name == "index_b":
            return f"{label} ({last - 4}-{last - 2})"
        if name == "index":
            return f"{label} ({last})"
        return label
