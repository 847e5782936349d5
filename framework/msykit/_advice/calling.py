"""Call a rule, check what it returns, and hold its advice down where it may not rise."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from msykit._contract.rule import Observations, Rule
from msykit._core.errors import FitError
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock, recent_catch
from msykit._core.outputs.advice import Advice, Indicator
from msykit._core.remarks import sentences
from msykit._core.wording import amount

IN_DOUBT = "But the evidence for that is in doubt"
_ROUNDING = 1e-9


def call(rule: Rule, observed: Observations, stock: Stock, has_scale: bool, year: int) -> Advice:
    """The rule's answer, with its steps and its explanation."""
    returned = steps_of(rule, observed)
    steps = _checked_steps(rule, returned)
    catch, recent = steps["advice"], float(observed.recent_catch[0])
    said = [rule.explain(steps)]
    if not has_scale:
        said.append("The catch is not known, so every catch here is a share of the last one.")
        if stock.info.previous_advice is not None and "previous" in steps:
            said.append("Apply that share to the advice in force.")
    shown = {name: rule.step_text(name, value) for name, value in steps.items()}
    previous = math.nan
    if has_scale and observed.previous_advice is not None:
        previous = float(observed.previous_advice[0])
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
        settled=settled_by(rule, observed, returned) if has_scale or not rule.needs_fit else {},
        previous=previous,
        follows=rule.fits_once and "previous" in steps,
        indicators=list(map(_with_plain_numbers, rule.indicators(observed, steps))),
        citation=rule.citation,
    )


def settled_by(rule: Rule, observed: Observations, steps: Mapping[str, Array]) -> dict[str, Any]:
    """What a rule keeps for a real stock's next year, as it is stored."""
    settled = {}
    for name, values in rule.settle(observed, steps).items():
        array = np.asarray(values)
        if array.dtype.kind not in "biuf" or array.shape[:1] != (1,) or np.isnan(array).any():
            raise FitError(f"The rule '{rule.name}' must settle a row of numbers for '{name}'.")
        settled[name] = array[0].tolist()
    return settled


def _with_plain_numbers(indicator: Indicator) -> Indicator:
    return indicator._replace(
        years=np.asarray(indicator.years).tolist(),
        values=np.asarray(indicator.values, dtype=float).tolist(),
        reference=None if indicator.reference is None else float(indicator.reference),
        means=[(int(first), int(last), float(mean)) for first, last, mean in indicator.means],
    )


def no_rise(advice: Advice, stock: Stock) -> float:
    """The most that is above neither the last catch nor the recent mean, in the advice's unit.

    For advice that follows the advice in force, it is that. Otherwise each cut would beget another.
    """
    if math.isnan(advice.catch):
        return 1.0
    if advice.follows:
        return advice.previous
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
