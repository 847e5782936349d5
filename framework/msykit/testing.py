"""Conformance checks for components. Each raises `AssertionError`, and says what is wrong.

Call `check_component` from a plugin's tests. Every built-in component passes it.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from msykit._components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Step,
    Summarizer,
)
from msykit._conformance import example_problems, example_stock, require, same, year_states
from msykit._errors import MsykitError
from msykit._method import build_method
from msykit._prior import Prior
from msykit._registry import get_registry
from msykit._stock import Stock

__all__ = [
    "check_component",
    "check_curve",
    "check_estimator",
    "check_filter",
    "check_prior_source",
    "check_step",
    "check_summarizer",
]

_UNIT = 1000.0
_IN_UNITS = {"k", "msy", "bmsy", "kq", "msyq"}


def check_component(component: Component, stock: Stock | None = None) -> None:
    """Run the check for a component's kind, on an example stock or on one that suits it better."""
    name = getattr(component, "name", None)
    require(isinstance(name, str) and name, component, "has no name")
    require(type(component).__doc__, component, "has no docstring to say what it is for")
    rebuilt = type(component)(**component.model_dump(mode="json", exclude_none=True))
    require(rebuilt == component, component, "has settings that a pipeline file cannot hold")
    if isinstance(component, Curve):
        check_curve(component)
    elif isinstance(component, Step):
        check_step(component)
    for base, check in _ON_A_STOCK:
        if isinstance(component, base):
            check(component, stock)


def _repeatable(component: Component, call: Callable[..., Any], *given: Any) -> Any:
    """Call twice on copies of the inputs. The answers must be equal, and the inputs untouched."""
    answers = []
    for _ in range(2):
        inputs = copy.deepcopy(given)
        answers.append(call(*inputs))
        require(same(inputs, given), component, "changes its inputs")
    require(same(*answers), component, "gives different answers for the same input and seed")
    return answers[0]


def check_curve(curve: Curve) -> None:
    """Shapes, finite values, and the slope, Bmsy and scale against the curve's own values."""
    grid = np.linspace(0.002, 1.2, 600)
    for function in (curve.production, curve.slope, curve.fmsy):
        for depletion in (grid, grid.astype(np.float32).reshape(20, 30)):
            values = _repeatable(curve, function, depletion)
            require(
                np.shape(values) == depletion.shape,
                curve,
                f"{function.__name__} has the wrong shape",
            )
            require(np.isfinite(values).all(), curve, f"{function.__name__} is not finite")
    fine = np.linspace(0.0001, 1, 10_000)
    peak = fine[curve.production(fine).argmax()]
    require(
        abs(peak - curve.bmsy) < 1e-3, curve, f"peaks at {peak:.4f}, not at bmsy = {curve.bmsy}"
    )
    at_bmsy, at_k = curve.production(np.array([curve.bmsy, 1.0]))
    require(abs(at_bmsy / curve.bmsy - 0.5) < 1e-4, curve, "is not scaled so that Fmsy = r/2")
    require(abs(at_k) < 1e-6, curve, "has production at carrying capacity")
    require(np.allclose(curve.fmsy(np.array([curve.bmsy])), 0.5), curve, "fmsy is not 1/2 at Bmsy")
    # At a kink the slope may be that of either side.
    here, step = curve.production(grid), 1e-7
    sides = (
        np.array([here - curve.production(grid - step), curve.production(grid + step) - here])
        / step
    )
    slack = 1e-3 * (1 + np.abs(sides).max(axis=0))
    inside = np.abs(curve.slope(grid) - sides.mean(axis=0)) <= np.ptp(sides, axis=0) / 2 + slack
    require(inside.all(), curve, "slope is not the derivative of production")


def check_prior_source(source: PriorSource, stock: Stock | None = None) -> None:
    """Valid and repeatable priors, of which only k and kq follow the units."""
    answered = False
    for problem, scaled in example_problems(source, stock, _UNIT):
        names = list(problem.priors)
        for place, quantity in enumerate(names):
            if quantity.partition(":")[0] not in source.provides:
                continue
            first, second = (
                _repeatable(
                    source,
                    source.prior,
                    quantity,
                    one.stock,
                    {x: one.priors[x] for x in names[:place]},
                )
                for one in (problem, scaled)
            )
            if first is None and second is None:
                continue
            answered = True
            require(
                isinstance(first, Prior), source, f"gives {first!r} for {quantity}, not a Prior"
            )
            factor = _UNIT if quantity in _IN_UNITS else 1
            expected = [first.low * factor, first.high * factor]
            alike = second is not None and np.allclose([second.low, second.high], expected, 1e-6, 0)
            require(alike, source, f"gives a prior for {quantity} that depends on the units")
    require(answered, source, "gives no prior for this stock; pass a stock that it can use")


def check_filter(test: Filter, stock: Stock | None = None) -> None:
    """One boolean for each trajectory, whatever the units and the rest of the batch."""
    judged = False
    for problem, scaled in example_problems(test, stock, _UNIT):
        for state, other in zip(year_states(problem), year_states(scaled), strict=True):
            keep = _repeatable(test, test.keep, state)
            require(same(keep, test.keep(other)), test, "depends on the units")
            if keep is None:
                continue
            judged = True
            is_mask = isinstance(keep, np.ndarray) and keep.dtype == bool
            require(
                is_mask and keep.shape == state.r.shape,
                test,
                "must give one boolean for each trajectory",
            )
            arrays: dict[str, Any] = {
                name: x[:7] for name, x in vars(state).items() if isinstance(x, np.ndarray)
            }
            require(
                same(test.keep(replace(state, **arrays)), keep[:7]),
                test,
                "depends on the rest of the batch",
            )
    require(judged, test, "judges no year of this stock; pass a stock that it can use")


def check_summarizer(summarizer: Summarizer, stock: Stock | None = None) -> None:
    """Finite, ordered and repeatable estimates, of which k and MSY follow the units."""
    for problems in example_problems(summarizer, stock, _UNIT):
        found = []
        for problem in problems:
            rng, r_prior = np.random.default_rng(1), problem.priors["r"]
            r = rng.uniform(r_prior.low, r_prior.high, 2000)
            k = 4 * problem.stock.catch.max() / r * rng.lognormal(0, 0.1, len(r))
            summary = _repeatable(summarizer, summarizer.summarize, r, k, problem)
            require(
                np.shape(summary) == (3, 3), summarizer, "must give r, k and MSY, each with limits"
            )
            found.append(dict(zip(("r", "k", "msy"), summary, strict=True)))
        _check_estimates(summarizer, *found, tolerance=1e-6)


def check_estimator(estimator: Estimator, stock: Stock | None = None) -> None:
    """A whole fit: finite, ordered and repeatable estimates, which follow the units."""
    from msykit._assess import fit_stock

    method, found = build_method(get_registry(()), estimator), []

    def estimates(one: Stock) -> Any:
        try:
            return fit_stock(one, method, seed=1).estimates
        except MsykitError as error:
            require("read-only" not in str(error), estimator, "changes its inputs")
            raise AssertionError(f"'{estimator.name}' fails on this stock: {error}") from error

    for unit in (1, _UNIT):
        found.append(_repeatable(estimator, estimates, example_stock(stock, unit)))
    _check_estimates(estimator, *found, tolerance=0.02)


def _check_estimates(component: Component, first: Any, second: Any, *, tolerance: float) -> None:
    for name, (value, low, high) in first.items():
        require(
            np.isfinite([value, low, high]).all(), component, f"gives a {name} that is not finite"
        )
        require(low <= value <= high, component, f"gives a {name} that lies outside its limits")
        alike = (
            np.isclose(second[name][0], value * factor, tolerance, 0) for factor in _factors(name)
        )
        require(any(alike), component, f"gives a {name} that depends on the units")


def _factors(name: str) -> Iterator[float]:
    """How a quantity may scale. One that msykit does not know may be a rate or an amount."""
    if name not in _IN_UNITS:
        yield 1.0
    if name not in ("r", "fmsy", "b_bmsy", "f_fmsy"):
        yield _UNIT


def check_step(step: Step) -> None:
    """Tables that are DataFrames and the same for the same seed, and figures that draw."""
    import pandas as pd
    from matplotlib.figure import Figure

    first, second = step.run(1), step.run(1)
    require(first.tables or first.figures, step, "gives no table and no figure")
    for name, table in first.tables.items():
        require(
            isinstance(table, pd.DataFrame), step, f"gives a table '{name}' that is not a DataFrame"
        )
        require(
            table.equals(second.tables[name]), step, "gives different answers for the same seed"
        )
    for caption, draw in first.figures.items():
        require(isinstance(draw(), Figure), step, f"does not draw a figure for '{caption}'")


_ON_A_STOCK: list[tuple[type[Component], Any]] = [
    (PriorSource, check_prior_source),
    (Filter, check_filter),
    (Summarizer, check_summarizer),
    (Estimator, check_estimator),
]
