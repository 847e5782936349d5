"""A pipeline's scenarios: the base, the named ones, and a grid's combinations."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from msykit._core.errors import InputError
from msykit._core.limits import MAX_SCENARIOS
from msykit._pipeline.schema import Pipeline, Scenario

BASE = "base"


def expand(pipeline: Pipeline, place: str) -> dict[str, Scenario]:
    axes = dict(_axes(pipeline.grid, (), place))
    scenarios = {BASE: Scenario(), **pipeline.scenario}
    count = len(scenarios) + (math.prod(map(len, axes.values())) if axes else 0)
    if count > MAX_SCENARIOS:
        raise InputError(
            f"{place}: {count:,} scenarios are past the limit of {MAX_SCENARIOS:,}. "
            "Shorten the grid."
        )
    for values in itertools.product(*axes.values()) if axes else ():
        table: dict[str, Any] = {}
        for (*parents, key), value in zip(axes, values, strict=True):
            branch = table
            for parent in parents:
                branch = branch.setdefault(parent, {})
            branch[key] = value
        name = ", ".join(
            f"{'.'.join(path).removeprefix('method.')}={_label(value)}"
            for path, value in zip(axes, values, strict=True)
        )
        if name in scenarios:
            raise InputError(f"{place}: grid: the scenario '{name}' stands twice.")
        scenarios[name] = Scenario._parse(table, f"{place}: grid")
    return scenarios


def _axes(
    grid: Mapping[str, Any], parents: tuple[str, ...], place: str
) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    for key, values in grid.items():
        path = (*parents, key)
        if isinstance(values, Mapping):
            yield from _axes(values, path, place)
        elif isinstance(values, list | tuple) and values:
            yield path, list(values)
        else:
            raise InputError(f"{place}: grid.{'.'.join(path)} must be a list of values to try.")


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(
            _label(item) if key == "name" else f"{key} {item}" for key, item in value.items()
        )
    if isinstance(value, list | tuple):
        numbers = all(isinstance(item, int | float) for item in value)
        return ("-" if numbers else "+").join(map(_label, value)) or "none"
    return str(value)
