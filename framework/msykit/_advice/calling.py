"""Call a rule, check what it returns, and hold its advice down where it may not rise."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from msykit._contract.rule import Observations, Rule
from msykit._core.errors import FitError
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock, recent_catch
from msykit._core.outputs.advice import Advice
from msykit._core.remarks import sentences
from msykit._core.wording import amount

IN_DOUBT = "But the evidence for that is in doubt"
_ROUNDING = 1e-9


def call(rule: Rule, observed: Observations, stock: Stock, has_scale: bool, year: int) -> Advice:
    """The rule's answer, with its steps and its explanation."""
    steps = _checked_steps(rule, steps_of(rule, observed))
    catch, recent = steps["advice"], float(observed.recent_catch[0])
    said = [rule.explain(steps)]
    if not has_scale:
        said.append("The catch is not known, so every catch here is a share of the last one.")
        if stock.info.previous_advice is not None and "previous" in steps:
            said.append("Apply that share to the advice in force.")
    shown = {name: rule.step_text(name, value) for name, value in steps.items()}
    return Advice(
        rule.name,
        sentences(said),
        catch=catch if has_scale else math.nan,
        change=catch / recent - 1 if recent else math.nan,
        year=year,
        steps=[(name, rule.step_label(name, observed), value) for name, value in steps.items()],
        shown={name: text for name, text in shown.items() if text is not None},
        caveats=list(rule.caveats_on(observed)),
        interval=int(rule.years_in_force(observed)),
    )


def no_rise(advice: Advice, stock: Stock) -> float:
    """The most that is above neither the last catch nor the recent mean, in the advice's unit."""
    if math.isnan(advice.catch):
        return 1.0
    return float(min(stock.catch[-1], recent_catch(stock)))


def in_words(advice: Advice, stock: Stock) -> str:
    if math.isnan(advice.catch):
        return f"{advice.value:.0%} of the last catch"
    return amount(advice.catch, stock.catch_unit)


def held(advice: Advice, ceiling: float, stock: Stock, reason: str) -> Advice:
    """The advice, cut to a ceiling for a reason. The steps that built on its old value go."""
    if advice.value <= ceiling * (1 + _ROUNDING):
        return advice
    share = ceiling / advice.value
    place = [name for name, _, _ in advice.steps].index("advice")
    steps = [
        *(step for step in advice.steps[:place] if step[0] != "unheld"),
        ("unheld", "Catch by the rule, before it was kept from rising", advice.value),
        ("advice", "Advised catch", ceiling),
    ]
    return replace(
        advice,
        detail=f"The rule gives {in_words(advice, stock)}. {reason}, so the catch is not raised.",
        catch=advice.catch if math.isnan(advice.catch) else ceiling,
        change=(1 + advice.change) * share - 1,
        steps=steps,
        shown={name: text for name, text in advice.shown.items() if name != "advice"},
    )


def steps_of(rule: Rule, observed: Observations) -> Mapping[str, Array]:
    """What the rule returns, once it is known to hold an advice."""
    steps = rule.advise(observed)
    if not isinstance(steps, Mapping) or "advice" not in steps:
        raise FitError(f"The rule '{rule.name}' must return its steps by name, with 'advice'.")
    return steps


def _checked_steps(rule: Rule, steps: Mapping[str, object]) -> dict[str, float]:
    """The one replicate's value in each step."""
    values = {}
    for name, step in steps.items():
        array = np.asarray(step)
        is_numeric = array.dtype.kind in "biuf"
        if array.size != 1 or not is_numeric:
            raise FitError(f"The rule '{rule.name}' must give one number a replicate for '{name}'.")
        values[name] = array.item()
    if not 0 <= values["advice"] < math.inf:
        text = f"The rule '{rule.name}' advised a catch of {values['advice']}."
        if math.isnan(values["advice"]):
            text += " The rule may not allow for years in which an index has no value."
        raise FitError(text)
    return values
