"""Each rule's advice for one stock, or the reason for none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from msykit._advice.observing import observe, observe_with_fit
from msykit._contract.rule import Rule
from msykit._core.advice import ADVICE_COLUMNS, DEFAULT_RULE, STEP_COLUMNS, Advice, no_catch_advice
from msykit._core.assessment import Assessment
from msykit._core.contents import uses_index
from msykit._core.errors import FitError, MsykitError, UnsuitableDataError
from msykit._core.settings import whole
from msykit._core.stock import Stock
from msykit._fitting.assess import PluginPaths, blamed, listed, registry_with
from msykit._fitting.registry import Choice, Registry, chosen_rules
from msykit._review.projected_advice import PROJECTED_RULES


def advise(
    fit: Assessment,
    rules: Choice | Sequence[Choice] = DEFAULT_RULE,
    *,
    manage_from: int | None = None,
    plugins: PluginPaths = (),
) -> Assessment:
    """A copy of the assessment with the tables "advice" and "advice_steps".

    A rule is given by name, as "name:setting=value", or as an object. The first is the recommended
    one. The advice is for the year after the data, or for `manage_from`.
    """
    registry = registry_with(plugins)
    if manage_from is not None:
        manage_from = whole(manage_from, "manage_from")
    found = advice_for(fit.stock, fit, chosen_rules(registry, listed(rules)), registry, manage_from)
    if faults := [one.detail for one in found if one.failed]:
        raise FitError(" ".join(faults))
    table = pd.DataFrame([one.cells() for one in found], columns=ADVICE_COLUMNS)
    if (earlier := fit.tables.get("advice")) is not None:
        projected = earlier[earlier["rule"].isin(PROJECTED_RULES)]
        table = pd.DataFrame([*projected.to_dict("records"), *table.to_dict("records")])
        table["recommended"] = table["recommended"].eq(True)
    steps = pd.DataFrame([row for one in found for row in one.step_cells()], columns=STEP_COLUMNS)
    return replace(fit, tables={**fit.tables, "advice": table, "advice_steps": steps})


def advice_for(
    stock: Stock,
    fit: Assessment | None,
    rules: Sequence[Rule],
    registry: Registry,
    manage_from: int | None,
) -> list[Advice]:
    """Whatever goes wrong with a rule stays in its row."""
    year, found = max(manage_from or 0, stock.span[1] + 1), []
    for rule in rules:
        try:
            with blamed(registry):
                advice = _apply(rule, stock, fit)
            found.append(replace(advice, year=year, recommended=rule is rules[0]))
        except MsykitError as error:
            failed = not isinstance(error, UnsuitableDataError)
            found.append(Advice(rule.name, str(error), failed=failed))
    return found


def _apply(rule: Rule, stock: Stock, fit: Assessment | None) -> Advice:
    if reason := no_catch_advice(stock):
        raise UnsuitableDataError(reason)
    if not len(stock.years) and not stock.indices:
        raise UnsuitableDataError(
            "Lengths alone cannot set a catch. That needs the yearly catches."
        )
    if not rule.needs_fit:
        observed, has_scale = observe(stock)
    elif fit is None:
        raise UnsuitableDataError("No method gave a result for this stock, and the rule needs one.")
    else:
        observed, has_scale = observe_with_fit(fit)
    steps = _checked_steps(rule, rule.advise(observed))
    catch, recent = steps["advice"], float(observed.recent_catch[0])
    advice = Advice(
        rule.name,
        rule.explain(steps),
        change=catch / recent - 1 if recent else math.nan,
        steps=[(name, rule.labels.get(name, name), value) for name, value in steps.items()],
    )
    if rule.needs_fit and fit and stock.indices and not uses_index(fit):
        unused = f"The stock has an index, but {fit.method} does not use it."
        advice = replace(advice, detail=f"{advice.detail} {unused}")
    if not has_scale:
        relative = "The catch is not known, so every catch here is a share of the last one."
        return replace(advice, detail=f"{advice.detail} {relative}")
    msy = fit.estimates.get("msy") if fit else None
    return replace(advice, catch=catch, share_of_msy=catch / msy.value if msy else math.nan)


def _checked_steps(rule: Rule, steps: Mapping[str, object]) -> dict[str, float]:
    """The one replicate's value in each step."""
    if not isinstance(steps, Mapping) or "advice" not in steps:
        raise FitError(f"The rule '{rule.name}' must return its steps by name, with 'advice'.")
    values = {}
    for name, step in steps.items():
        if (array := np.asarray(step)).size != 1 or array.dtype.kind not in "biuf":
            raise FitError(f"The rule '{rule.name}' must give one number a replicate for '{name}'.")
        values[name] = array.item()
    if not 0 <= values["advice"] < math.inf:
        raise FitError(f"The rule '{rule.name}' advised a catch of {values['advice']}.")
    return values
