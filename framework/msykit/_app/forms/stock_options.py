"""The "More options" of an assessment, as keys of its pipeline."""

from collections.abc import Mapping
from typing import Any

from msykit._app.forms.fields import ON_THE_RUN
from msykit._app.forms.options import OF_EVERY_RUN, Group, Options
from msykit._contract.components import Component, Curve, Estimator, Filter, PriorSource, Summarizer
from msykit._contract.operating import OperatingModel
from msykit._contract.rule import Rule
from msykit._core.options.run import Choices
from msykit._core.outputs.advice import DEFAULT_RULE
from msykit._fitting.registry import Registry

# These are chosen among the components. Each of the other options has its own control.
_OF_COMPONENTS = ("methods", "headline", "rules", "test_rules", *Choices.model_fields)


def pipeline_keys(options: Options, registry: Registry) -> dict[str, Any]:
    """Add each group of options to the form, and return what the user chose in them."""
    keys = _methods(options, registry) | _rules(options)
    others = [name for name in ON_THE_RUN if name not in (*_OF_COMPONENTS, *OF_EVERY_RUN)]
    keys |= options.add_fields("checks", "Diagnostics and projections", others)
    keys["settings"] |= {
        "priors": _any_ticked(options, PriorSource, "priors"),
        "curve": _one_from_menu(options, registry, Curve),
        "filters": _any_ticked(options, Filter, "filters"),
        "summarizer": _one_from_menu(options, registry, Summarizer),
    }
    keys["settings"] = _without_empty(keys["settings"])
    return keys


def _group(options: Options, name: str, key: str = "") -> Group:
    declared = ON_THE_RUN[name].input
    return options.add_group(key or name, declared.label, declared.form_help)


def _without_empty(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _methods(options: Options, registry: Registry) -> dict[str, Any]:
    """The methods to run, the one that leads, and their settings."""
    group, label = _group(options, "methods"), ON_THE_RUN["headline"].input.label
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
    group = _group(options, "rules")
    first = options.add_menu(group, Rule, "The rule to recommend", f"As usual: {DEFAULT_RULE}")
    rules = options.choices(group, [first or DEFAULT_RULE, *options.add_boxes(group, Rule)])
    if rules == [DEFAULT_RULE]:
        rules = []
    group = _group(options, "test_rules", "tests")
    model = options.add_menu(group, OperatingModel, "The stock to simulate", "No tests")
    return {"rules": rules, "test_rules": model}


def _any_ticked(options: Options, base: type[Component], name: str) -> list[Any]:
    group = _group(options, name)
    return options.choices(group, options.add_boxes(group, base))


def _one_from_menu(options: Options, registry: Registry, base: type[Component]) -> Any:
    group = _group(options, base.kind)
    name = options.add_menu(group, base, group.title, "Each method's own")
    options.add_offers(group, registry.classes(base))
    chosen = options.choices(group, [name])
    if not chosen:
        return None
    return chosen[0]
