"""`msykit.advise`."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from msykit._advice.applying import advice_for
from msykit._advice.comparing import compare_rules
from msykit._core.advice import ADVICE_COLUMNS, STEP_COLUMNS
from msykit._core.assessment import Assessment
from msykit._core.comparison import DEFAULT_MODEL, TEST_COLUMNS
from msykit._core.errors import FitError
from msykit._core.settings import whole
from msykit._fitting.assess import PluginPaths, listed, registry_with
from msykit._fitting.registry import Choice, chosen_rules
from msykit._review.projected_advice import PROJECTED_RULES


def advise(
    fit: Assessment,
    rules: Choice | Sequence[Choice] = (),
    *,
    manage_from: int | None = None,
    plugins: PluginPaths = (),
    previous_advice: float | None = None,
    test_rules: bool | str = False,
) -> Assessment:
    """A copy of the assessment with the tables "advice" and "advice_steps".

    A rule is given by name, as "name:setting=value", or as an object. The first is the recommended
    one, and the default is "precautionary". The advice is for the first year that the rule allows,
    or for `manage_from`. `previous_advice` replaces the stock's own.

    `test_rules` adds the table "rule_tests": the named rules, or else all that the data allow, on
    simulations of this stock. It may be the name of an operating model.
    """
    registry, named = registry_with(plugins), listed(rules)
    if manage_from is not None:
        manage_from = whole(manage_from, "manage_from")
    if previous_advice is not None:
        fit = replace(fit, stock=fit.stock.replace(previous_advice=previous_advice))
    chosen = chosen_rules(registry, named)
    found = advice_for(fit.stock, fit, chosen, registry, manage_from)
    if faults := [one.detail for one in found if one.failed]:
        raise FitError(" ".join(faults))
    table = pd.DataFrame([one.cells() for one in found], columns=ADVICE_COLUMNS)
    if (earlier := fit.tables.get("advice")) is not None:
        projected = earlier[earlier["rule"].isin(PROJECTED_RULES)]
        table = pd.DataFrame([*projected.to_dict("records"), *table.to_dict("records")])
        table["recommended"] = table["recommended"].eq(True)
    steps = pd.DataFrame([row for one in found for row in one.step_cells()], columns=STEP_COLUMNS)
    tables = {**fit.tables, "advice": table, "advice_steps": steps}
    if test_rules:
        model = DEFAULT_MODEL if test_rules is True else test_rules
        comparison = compare_rules(fit, chosen if named else [], registry, model)
        if comparison.faults:
            raise FitError(" ".join(comparison.faults))
        tables["rule_tests"] = pd.DataFrame(comparison.cells(), columns=TEST_COLUMNS)
    return replace(fit, tables=tables)
