"""Each rule's advice for one stock, or the reason for none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from msykit._advice.forecasting import forecast
from msykit._advice.observing import observe, observe_with_fit
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import FitError, MsykitError, UnsuitableDataError
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.advice import Advice, no_catch_advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import uses_index
from msykit._fitting.assess import blamed
from msykit._fitting.registry import Registry


def advice_for(
    stock: Stock,
    fit: Assessment | None,
    rules: Sequence[Rule],
    registry: Registry,
    manage_from: int | None,
) -> list[Advice]:
    """The advice of each rule. Whatever goes wrong with a rule stays in its own row."""
    found = []
    for rule in rules:
        year = max(manage_from or 0, stock.span[1] + rule.years_ahead)
        try:
            with blamed(registry):
                advice = _apply(rule, stock, fit, registry)
            found.append(replace(advice, year=year, recommended=rule is rules[0]))
        except MsykitError as error:
            failed = not isinstance(error, UnsuitableDataError)
            found.append(Advice(rule.name, str(error), failed=failed))
    return found


def _observed(
    rule: Rule, stock: Stock, fit: Assessment | None, registry: Registry
) -> tuple[Observations, bool]:
    """What the rule is shown, and whether the catch in it has a scale."""
    if reason := no_catch_advice(stock):
        raise UnsuitableDataError(reason)
    if not len(stock.years) and not stock.indices:
        raise UnsuitableDataError(
            "Lengths alone cannot set a catch. That needs the yearly catches."
        )
    if not rule.needs_fit:
        return observe(stock)
    if fit is None:
        raise UnsuitableDataError("No method gave a result for this stock, and the rule needs one.")
    observed, has_scale = observe_with_fit(fit)
    return replace(observed, forecast=partial(forecast, fit, registry)), has_scale


def _apply(rule: Rule, stock: Stock, fit: Assessment | None, registry: Registry) -> Advice:
    """One rule's advice, with its steps and its explanation."""
    observed, has_scale = _observed(rule, stock, fit, registry)
    steps = _checked_steps(rule, steps_of(rule, observed))
    catch = steps["advice"]
    recent = float(observed.recent_catch[0])
    change = math.nan
    if recent:
        change = catch / recent - 1
    detail = _explanation(rule, steps, stock, fit, has_scale)
    shown = {name: rule.step_text(name, value) for name, value in steps.items()}
    advice = Advice(
        rule.name,
        detail,
        change=change,
        steps=[(name, rule.step_label(name, observed), value) for name, value in steps.items()],
        shown={name: text for name, text in shown.items() if text is not None},
        caveats=list(rule.caveats_on(observed)),
        interval=int(rule.years_in_force(observed)),
    )
    if not has_scale:
        return advice
    share_of_msy = math.nan
    if fit and "msy" in fit.estimates:
        share_of_msy = catch / fit.estimates["msy"].value
    return replace(advice, catch=catch, share_of_msy=share_of_msy)


def _explanation(
    rule: Rule, steps: Mapping[str, float], stock: Stock, fit: Assessment | None, has_scale: bool
) -> str:
    """The rule's own words, and then what the reader must know of the data behind them."""
    sentences = [rule.explain(steps).strip()]
    if rule.needs_fit and fit and stock.indices and not uses_index(fit):
        sentences.append(f"The stock has an index, but {fit.method} does not use it.")
    if not has_scale:
        sentences.append("The catch is not known, so every catch here is a share of the last one.")
        if stock.info.previous_advice is not None and "previous" in steps:
            sentences.append("Apply that share to the advice in force.")
    return " ".join(sentences)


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
