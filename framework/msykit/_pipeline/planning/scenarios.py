"""A pipeline's scenarios: the base, the named ones, and a grid's combinations."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from msykit._core.errors import InputError
from msykit._core.inputs.limits import MAX_SCENARIOS
from msykit._core.inputs.reading import listed
from msykit._core.options.run import Layer
from msykit._pipeline.planning.schema import Pipeline, Scenario
from msykit._storage.tables import Row, has_result

BASE = "base"
# The keys that lead to a setting, such as ("method", NAME, "catch_cv").
_Setting = tuple[str, ...]


def expand(pipeline: Pipeline, place: str) -> dict[str, Scenario]:
    """Every scenario by its name. `place` names the pipeline in messages."""
    axes = dict(_axes(pipeline.grid, (), place))
    scenarios = {BASE: Scenario(), **pipeline.scenario}
    count = len(scenarios)
    if axes:
        count += math.prod(map(len, axes.values()))
    if count > MAX_SCENARIOS:
        raise InputError(
            f"{place}: there are {count:,} scenarios, which is over the limit of {MAX_SCENARIOS:,}."
            " Shorten the grid."
        )
    if not axes:
        return scenarios
    for values in itertools.product(*axes.values()):
        combination = dict(zip(axes, values, strict=True))
        name = _name(combination)
        if name in scenarios:
            raise InputError(f"{place}: grid: the scenario '{name}' is given twice. Keep one.")
        scenarios[name] = Scenario._parse(_nested(combination), f"{place}: grid")
    return scenarios


def layers_for(
    pipeline: Pipeline, scenarios: Mapping[str, Scenario], scenario: str, stock: str
) -> list[Layer]:
    """The settings of a stock in a scenario, from the weakest layer to the strongest."""
    changes = scenarios[scenario]
    layers: list[Layer] = []
    for table in (pipeline.settings, pipeline.stock.get(stock), changes, changes.stock.get(stock)):
        if table is None:
            continue
        layers.append(table)
        if table.index:
            layers.append(Layer(index_settings=table.index))
        if table is pipeline.settings and pipeline.index:
            layers.append(Layer(index_settings=pipeline.index))
    return layers


def without_effect(rows: list[Row]) -> Iterator[str]:
    """A note on the scenarios whose results equal the base's, which could pass for robustness."""
    if all(row["scenario"] == BASE for row in rows):
        return
    results: dict[str, list[str]] = {}
    for row in filter(has_result, rows):
        numbers = {key: value for key, value in row.items() if isinstance(value, float)}
        numbers.pop("seconds", None)
        catches = [advice["catch"] for advice in row.get("_advice", ())]
        # As text, a missing value equals itself.
        results.setdefault(row["scenario"], []).append(repr([sorted(numbers.items()), catches]))
    base = results.pop(BASE, None)
    if same := [name for name, own in results.items() if own == base]:
        yield (
            f"These scenarios gave exactly the results of the base: {listed(same)}. "
            "Either they repeat its settings, or what they change was not used. "
            "For example, a species' name gives no prior for r if the stock has a resilience."
        )


def _axes(
    grid: Mapping[str, Any], parents: _Setting, place: str
) -> Iterator[tuple[_Setting, list[Any]]]:
    """Each setting that the grid varies, with the values to try."""
    for key, values in grid.items():
        path = (*parents, key)
        if isinstance(values, Mapping):
            yield from _axes(values, path, place)
        elif isinstance(values, list | tuple) and values:
            yield path, list(values)
        else:
            raise InputError(f"{place}: grid.{'.'.join(path)} must be a list of values to try.")


def _nested(combination: Mapping[_Setting, Any]) -> dict[str, Any]:
    """The settings as the nested tables of a pipeline file."""
    table: dict[str, Any] = {}
    for (*parents, key), value in combination.items():
        branch = table
        for parent in parents:
            branch = branch.setdefault(parent, {})
        branch[key] = value
    return table


def _name(combination: Mapping[_Setting, Any]) -> str:
    """As "curve=fox, METHOD.catch_cv=0.2"."""
    parts = []
    for path, value in combination.items():
        setting = ".".join(path).removeprefix("method.")
        parts.append(f"{setting}={_label(value)}")
    return ", ".join(parts)


def _label(value: Any) -> str:
    """A value in a scenario's name, as "pella-tomlinson shape 3", "0.1-0.4" or "a+b"."""
    if isinstance(value, Mapping):
        words = []
        for key, item in value.items():
            if key == "name":
                words.append(_label(item))
            else:
                words.append(f"{key} {item}")
        return " ".join(words)
    if isinstance(value, list | tuple):
        is_range = all(isinstance(item, int | float) for item in value)
        separator = "-" if is_range else "+"
        return separator.join(map(_label, value)) or "none"
    return str(value)
