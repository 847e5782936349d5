"""The "More options" of an assessment, as keys of its pipeline."""

from collections.abc import Mapping
from typing import Any

from msykit._app.forms.controls import Answers, Control
from msykit._app.forms.options import Options
from msykit._contract.components import Component, Curve, Estimator, Filter, PriorSource, Summarizer
from msykit._contract.operating import OperatingModel
from msykit._contract.rule import Rule
from msykit._core.outputs.advice import DEFAULT_RULE
from msykit._fitting.registry import Registry

_DIAGNOSTICS = Control(
    "option.checks.diagnostics",
    "Check each fit",
    "box",
    "Each fit is repeated without the last years, and with other priors. "
    "The run takes several times as long.",
)
_PROJECTION = Control(
    "option.checks.years",
    "Years to project",
    "number",
    "A projection shows what would follow from several levels of catch. "
    "Leave it empty for no projection.",
)
_HELP_ON_PRIORS = "The sources that you tick are tried before each method's own."


def pipeline_keys(options: Options, registry: Registry, answers: Answers) -> dict[str, Any]:
    """Add each group of options to the form, and return what the user chose in them."""
    keys = _methods(options, registry) | _rules(options)
    options.add_group("checks", "Diagnostics and projections", "", _DIAGNOSTICS, _PROJECTION)
    keys["diagnostics"] = _DIAGNOSTICS.key in answers
    years = options.whole_number(_PROJECTION)
    if years is not None:
        keys["projection"] = {"years": years}
    keys["settings"] |= {
        "priors": _any_ticked(options, PriorSource, "Priors", _HELP_ON_PRIORS),
        "curve": _one_from_menu(options, registry, Curve, "Production curve"),
        "filters": _any_ticked(options, Filter, "Filters", "They are added to each method's own."),
        "summarizer": _one_from_menu(options, registry, Summarizer, "Summary of the draws"),
    }
    keys["settings"] = _without_empty(keys["settings"])
    return keys


def _without_empty(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _methods(options: Options, registry: Registry) -> dict[str, Any]:
    """The methods to run, the one that leads, and their settings."""
    help = "If you tick none, msykit runs the usual ones that your data allow."
    group = options.add_group("methods", "Methods", help)
    label = "The method that leads, and gives the verdict and the advice"
    headline = options.add_menu(group, Estimator, label, "The most reliable one")
    ticked = options.add_boxes(group, Estimator)
    estimators = registry.classes(Estimator)
    usual = [name for name, estimator in estimators.items() if not estimator.only_when_named]
    settings = options.settings(group, [*(ticked or usual), headline])
    if ticked and headline and headline not in ticked:
        ticked.append(headline)
    return {
        "methods": ticked,
        "headline": headline,
        "settings": {"method": _without_empty(settings)},
    }


def _rules(options: Options) -> dict[str, Any]:
    """The rules, with the recommended one first, and any stock on which to test them."""
    help = "The report shows the advice of any other rules that you tick, too."
    group = options.add_group("rules", "Rules for the advised catch", help)
    first = options.add_menu(group, Rule, "The rule to recommend", f"As usual: {DEFAULT_RULE}")
    rules = options.choices(group, [first or DEFAULT_RULE, *options.add_boxes(group, Rule)])
    if rules == [DEFAULT_RULE]:
        rules = []
    help = "This compares rules on simulations of each stock. It needs the species, or its traits."
    group = options.add_group("tests", "Tests of the rules", help)
    model = options.add_menu(group, OperatingModel, "The stock to simulate", "No tests")
    return {"rules": rules, "test_rules": model}


def _any_ticked(options: Options, base: type[Component], title: str, help: str) -> list[Any]:
    group = options.add_group(title.lower(), title, help)
    return options.choices(group, options.add_boxes(group, base))


def _one_from_menu(options: Options, registry: Registry, base: type[Component], title: str) -> Any:
    group = options.add_group(base.kind, title, "")
    name = options.add_menu(group, base, title, "Each method's own")
    options.add_offers(group, registry.classes(base))
    chosen = options.choices(group, [name])
    if not chosen:
        return None
    return chosen[0]
