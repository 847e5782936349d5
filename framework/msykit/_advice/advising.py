"""`msykit.advise`."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from msykit._advice.applying import advice_for
from msykit._advice.comparing import compare_rules
from msykit._contract.rule import Rule
from msykit._core.errors import FitError
from msykit._core.outputs.advice import ADVICE_COLUMNS, STEP_COLUMNS, Advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.comparison import DEFAULT_MODEL, TEST_COLUMNS
from msykit._core.settings import as_list, whole
from msykit._fitting.assess import PluginPaths, registry_with
from msykit._fitting.registry import Choice, Registry, chosen_rules
from msykit._review.projections.projected_advice import PROJECTED_RULES


def advise(
    fit: Assessment,
    rules: Choice | Sequence[Choice] = (),
    *,
    manage_from: int | None = None,
    plugins: PluginPaths = (),
    previous_advice: float | None = None,
    test_rules: bool | str = False,
    interim_catch: float | Sequence[float] | None = None,
) -> Assessment:
    """A copy of the assessment with the tables "advice" and "advice_steps".

    A rule is given by name, as "name:setting=value", or as an object. The first is the recommended
    one, and the default is "precautionary". The advice is for the first year that the rule allows,
    or for `manage_from`. `interim_catch` is the catch until then: one value, or one for each year.
    That and `previous_advice` replace the stock's own.

    `test_rules` adds the table "rule_tests": the named rules, or else all that the data allow, on
    simulations of this stock. It may be the name of an operating model.
    """
    registry, named = registry_with(plugins), as_list(rules)
    if manage_from is not None:
        manage_from = whole(manage_from, "manage_from")
    if previous_advice is not None:
        fit = replace(fit, stock=fit.stock.replace(previous_advice=previous_advice))
    if interim_catch is not None:
        fit = replace(fit, stock=fit.stock.replace(interim_catch=interim_catch))
    chosen = chosen_rules(registry, named)
    found = advice_for(fit.stock, fit, chosen, registry, manage_from)
    if faults := [one.detail for one in found if one.failed]:
        raise FitError(" ".join(faults))
    tables = {
        **fit.tables,
        "advice": _advice_table(fit, found),
        "advice_steps": _steps_table(found),
    }
    if test_rules:
        model = DEFAULT_MODEL
        if test_rules is not True:
            model = test_rules
        to_test: Sequence[Rule] = []
        if named:
            to_test = chosen
        tables["rule_tests"] = _tests_table(fit, to_test, registry, model)
    return replace(fit, tables=tables)


def _advice_table(fit: Assessment, found: Sequence[Advice]) -> pd.DataFrame:
    """A row for each rule, after any rows that a projection wrote."""
    table = pd.DataFrame([advice.cells() for advice in found], columns=ADVICE_COLUMNS)
    earlier = fit.tables.get("advice")
    if earlier is not None:
        projected = earlier[earlier["rule"].isin(PROJECTED_RULES)]
        table = pd.DataFrame([*projected.to_dict("records"), *table.to_dict("records")])
        table["recommended"] = table["recommended"].eq(True)
    return table


def _steps_table(found: Sequence[Advice]) -> pd.DataFrame:
    rows = []
    for advice in found:
        rows.extend(advice.step_cells())
    return pd.DataFrame(rows, columns=STEP_COLUMNS)


def _tests_table(
    fit: Assessment, rules: Sequence[Rule], registry: Registry, model: str
) -> pd.DataFrame:
    """With no `rules`, all that the data allow are tested."""
    comparison = compare_rules(fit, rules, registry, model)
    if comparison.faults:
        raise FitError(" ".join(comparison.faults))
    return pd.DataFrame(comparison.cells(), columns=TEST_COLUMNS)
