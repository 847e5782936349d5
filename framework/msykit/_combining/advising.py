"""`msykit.advise`."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import chain
from os import PathLike
from pathlib import Path

import pandas as pd

from msykit._advice.comparing import compare_rules
from msykit._advice.in_force import InForce
from msykit._combining import yearly
from msykit._combining.changes import Today, changes_of
from msykit._combining.handover import Handover, hand_over
from msykit._combining.runs import FinishedRun, result_of
from msykit._contract.rule import Rule
from msykit._core.errors import FitError
from msykit._core.outputs.advice import ADVICE_COLUMNS, SCENARIO_COLUMNS, STEP_COLUMNS, Advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.comparison import DEFAULT_MODEL, TEST_COLUMNS
from msykit._core.remarks import sentences
from msykit._core.settings import as_list, whole
from msykit._fitting.assess import PluginPaths, registry_with
from msykit._fitting.registry import Choice, Registry, chosen_rules
from msykit._review.projections.projected_advice import PROJECTED_RULES
from msykit._storage.tables import summary_row


def advise(
    fit: Assessment,
    rules: Choice | Sequence[Choice] = (),
    *,
    manage_from: int | None = None,
    plugins: PluginPaths = (),
    previous_advice: float | None = None,
    test_rules: bool | str = False,
    interim_catch: float | Sequence[float] | None = None,
    previous_run: str | PathLike[str] | None = None,
) -> Assessment:
    """A copy of the assessment with the tables "advice" and "advice_steps".

    Parameters
    ----------
    fit : Assessment
        The result from which to advise. It is not changed.
    rules : rule or list of rules, default=()
        A rule is given by name, as "name:setting=value", or as an object. The first is the
        recommended one. If none is given, the rule is "precautionary".
    manage_from : int, default=None
        The year that the advice is for. None is the first year that the rule allows, after any
        interim catches.
    plugins : path or list of paths, default=()
        `.py` files that add rules, or that a loaded assessment's method needs. They are run.
    previous_advice : float, default=None
        The advised catch that is in force, in the unit of the stock's catch. It replaces the
        stock's own, which None keeps.
    test_rules : bool or str, default=False
        Whether to test the named rules, or else all that the data allow, on simulations of this
        stock. It may be the name of an operating model.
    interim_catch : float or list of float, default=None
        The catch until the year of the advice: one value, or one for each year. It replaces the
        stock's own, which None keeps.
    previous_run : str or path, default=None
        The results folder of the last assessment. It gives the advice in force, and what the rules
        have settled.

    Returns
    -------
    Assessment
        A copy with more `tables`. "advice" has a row for each rule, with its "catch" and "year".
        A rule that gives no advice has the reason in "detail". "advice_steps" has each step of
        each calculation. `test_rules` adds the table "rule_tests". A rule that works from a
        method's own forecast adds "catch_scenarios". `previous_run` adds "changes", "revisions" and
        "advice_history", if that run has this stock.

    Raises
    ------
    InputError
        If a rule is unknown, or if a setting cannot be used.
    FitError
        If a rule or its test fails.
    """
    registry, named = registry_with(plugins), as_list(rules)
    if manage_from is not None:
        manage_from = whole(manage_from, "manage_from")
    if previous_advice is not None:
        fit = replace(fit, stock=fit.stock.replace(previous_advice=previous_advice))
    if interim_catch is not None:
        fit = replace(fit, stock=fit.stock.replace(interim_catch=interim_catch))
    chosen = chosen_rules(registry, named)
    handover = Handover()
    if previous_run is not None:
        earlier = FinishedRun.read(Path(previous_run).expanduser(), registry)
        handover = hand_over(earlier.find(fit.scenario, fit.stock.name, among=1), fit.stock)
    found = handover.advice(fit.stock, fit, chosen, registry, manage_from)
    if faults := [one.detail for one in found if one.failed]:
        raise FitError(sentences(faults))
    changes = None
    if handover.earlier:
        today = Today(fit.stock, fit.stock, fit, chosen[0], found[0], manage_from)
        changes = changes_of(handover, today, registry)
        found[0] = replace(found[0], caveats=[*changes.warnings, *found[0].caveats])
    steps = chain.from_iterable(one.step_cells() for one in found)
    tables = {
        **fit.tables,
        "advice": _advice_table(fit, found),
        "advice_steps": pd.DataFrame(steps, columns=STEP_COLUMNS),
    }
    for name in ("catch_scenarios", *yearly.TABLES):
        tables.pop(name, None)
    if changes:
        row = summary_row(fit) | {"_advice": [asdict(found[0])]}
        row["_history"] = [*handover.history, result_of(row, fit.stock.span[1])]
        row["_changes"] = asdict(changes)
        for name, columns in yearly.TABLES.items():
            tables[name] = pd.DataFrame(yearly.lines_of(name, row), columns=columns)
    if scenarios := list(chain.from_iterable(one.scenario_cells() for one in found)):
        tables["catch_scenarios"] = pd.DataFrame(scenarios, columns=SCENARIO_COLUMNS)
    if test_rules:
        model = DEFAULT_MODEL
        if test_rules is not True:
            model = test_rules
        to_test: Sequence[Rule] = []
        if named:
            to_test = chosen
        tables["rule_tests"] = _tests_table(fit, to_test, registry, model, handover.in_force)
    return replace(fit, tables=tables)


def _advice_table(fit: Assessment, found: Sequence[Advice]) -> pd.DataFrame:
    """A row for each rule, after any rows that a projection wrote."""
    table = pd.DataFrame([one.cells() for one in found], columns=ADVICE_COLUMNS)
    earlier = fit.tables.get("advice")
    if earlier is not None:
        projected = earlier[earlier["rule"].isin(PROJECTED_RULES)]
        table = pd.DataFrame([*projected.to_dict("records"), *table.to_dict("records")])
        table["recommended"] = table["recommended"].eq(True)
    return table


def _tests_table(
    fit: Assessment, rules: Sequence[Rule], registry: Registry, model: str, in_force: InForce
) -> pd.DataFrame:
    """With no `rules`, all that the data allow are tested."""
    comparison = compare_rules(fit, rules, registry, model, in_force)
    if comparison.faults:
        raise FitError(sentences(comparison.faults))
    return pd.DataFrame(comparison.cells(), columns=TEST_COLUMNS)
