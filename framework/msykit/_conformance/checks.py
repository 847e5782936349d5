"""Conformance checks for components. Each raises `AssertionError`, and says what is wrong."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from msykit._conformance.examples import (
    example_observations,
    example_problems,
    example_stock,
    require,
    same,
    year_states,
)
from msykit._contract.components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Step,
    Summarizer,
)
from msykit._contract.operating import History, OperatingModel
from msykit._contract.rule import Rule
from msykit._core.errors import MsykitError
from msykit._core.prior import Prior
from msykit._core.quantity import STANDARD, Quantity
from msykit._core.stock import Stock, recent_catch
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry

_UNIT = 1000.0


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
    """Valid and repeatable priors, of which only amounts follow the units."""
    answered = False
    for problem, scaled, quantities in example_problems(source, stock, _UNIT):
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
            factor = _UNIT if quantity in quantities and quantities[quantity].unit else 1
            expected = [first.low * factor, first.high * factor]
            alike = second is not None and np.allclose([second.low, second.high], expected, 1e-6, 0)
            require(alike, source, f"gives a prior for {quantity} that depends on the units")
    require(answered, source, "gives no prior for this stock; pass a stock that it can use")


def check_filter(test: Filter, stock: Stock | None = None) -> None:
    """One boolean for each trajectory, whatever the units and the rest of the batch."""
    judged = False
    for problem, scaled, quantities in example_problems(test, stock, _UNIT):
        for state, other in zip(
            year_states(problem, quantities), year_states(scaled, quantities), strict=True
        ):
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
    for *problems, _ in example_problems(summarizer, stock, _UNIT):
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
        _check_estimates(summarizer, found[0], found[1], STANDARD, tolerance=1e-6)


def check_estimator(estimator: Estimator, stock: Stock | None = None) -> None:
    """A whole fit: finite, ordered and repeatable estimates, which follow the units."""
    from msykit._fitting.assess import fit_stock

    method, described = build_method(get_registry(()), estimator), dict(STANDARD)

    def estimates(one: Stock) -> Any:
        try:
            fit = fit_stock(one, method, seed=1)
        except MsykitError as error:
            require("read-only" not in str(error), estimator, "changes its inputs")
            raise AssertionError(f"'{estimator.name}' fails on this stock: {error}") from error
        described.update(fit.quantities)
        return fit.estimates

    plain, scaled = (_repeatable(estimator, estimates, example_stock(stock, x)) for x in (1, _UNIT))
    _check_estimates(estimator, plain, scaled, described, tolerance=0.02)
    is_relative = any(index.kind == "cpue" for index in example_stock(stock, 1).indices)
    if is_relative and estimator.describe(example_stock(stock, 1)):
        by_index = estimates(example_stock(stock, 1, cpue_unit=_UNIT))
        known = {name: estimate for name, estimate in plain.items() if name in described}
        _check_estimates(estimator, known, by_index, described, 0.02, scaled_units=("index",))


def _check_estimates(
    component: Component,
    first: Any,
    second: Any,
    described: Mapping[str, Quantity],
    tolerance: float,
    scaled_units: tuple[str, ...] = ("catch", "index"),
) -> None:
    for name, (value, low, high) in first.items():
        require(
            np.isfinite([value, low, high]).all(), component, f"gives a {name} that is not finite"
        )
        require(low <= value <= high, component, f"gives a {name} that lies outside its limits")
        # A quantity that is not described may be a rate or an amount.
        factors = [1.0, _UNIT]
        if name in described:
            factors = [_UNIT if described[name].unit in scaled_units else 1.0]
        alike = np.isclose(second[name][0], value * np.array(factors), tolerance, 0)
        require(alike.any(), component, f"gives a {name} that depends on the units")


def check_rule(rule: Rule, stock: Stock | None = None) -> None:
    """A catch for each replicate, which follows the catch's unit and not the other replicates."""

    def advice(**options: Any) -> Any:
        observed = example_observations(rule, stock, **options)
        try:
            steps = _repeatable(rule, rule.advise, observed)
        except MsykitError as error:
            raise AssertionError(
                f"'{rule.name}' gives no advice for this stock: {error}"
            ) from error
        require(isinstance(steps, Mapping) and "advice" in steps, rule, "has no step 'advice'")
        for name, values in steps.items():
            is_whole = np.shape(values) == (len(observed.catch),)
            require(is_whole, rule, f"must give one value for each replicate in '{name}'")
        words = rule.explain({name: values[0] for name, values in steps.items()})
        require(isinstance(words, str) and words, rule, "does not explain its advice")
        return steps["advice"]

    plain = advice()
    require(np.isfinite(plain).all(), rule, "gives a catch that is not finite")
    require((plain >= 0).all(), rule, "gives a negative catch")
    require(np.allclose(advice(unit=_UNIT), _UNIT * plain, 1e-6, 0), rule, "depends on the units")
    require(np.allclose(advice(cpue_unit=_UNIT), plain, 1e-6, 0), rule, "depends on the units")
    for row in (0, len(plain) - 1):
        alone = advice(rows=slice(row, row + 1))
        require(np.allclose(alone, plain[row], 1e-9, 0), rule, "depends on the other replicates")


def _check_operating_model(model: OperatingModel, stock: Stock | None = None) -> None:
    """A past that ends at the real catch, and futures that take a catch and can be repeated."""
    real = example_stock(stock, 1.0)
    b_bmsy = np.linspace(2, 1, len(real.years)) * np.ones((20, 1))
    simulated = model.condition(History(real, b_bmsy / 2, b_bmsy), 3, np.random.default_rng(1))
    recent = simulated.past.recent_catch
    require(np.allclose(recent, recent_catch(real)), model, "does not end at the real catch")
    futures = []
    for _ in range(2):
        simulated.restart()
        futures.append([simulated.fish(recent / 10) for _ in range(simulated.future_years)])
    require(same(*futures), model, "has another future after a restart")
    require(np.allclose(futures[0][0].catch, recent / 10, 1e-3), model, "does not take the catch")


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
    (Rule, check_rule),
    (OperatingModel, _check_operating_model),
]
