"""Conformance checks for components. Each raises `AssertionError`, and says what is wrong."""

import copy
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from msykit._advice.calling import settled_by
from msykit._conformance.examples import (
    example_observations,
    example_problems,
    example_stock,
    require,
    same,
    with_gaps,
    year_states,
)
from msykit._conformance.formats import check_format
from msykit._conformance.siblings import registry_around
from msykit._contract.components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Problem,
    Step,
    Summarizer,
    YearState,
)
from msykit._contract.formats import Format
from msykit._contract.operating import History, OperatingModel
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import InputError, MsykitError, UnsuitableDataError
from msykit._core.inputs.stock import Stock, recent_catch
from msykit._core.outputs.prior import Prior
from msykit._core.outputs.quantity import STANDARD, Quantity
from msykit._fitting.assess import PluginPaths, fit_stock
from msykit._fitting.method import build_method
from msykit._fitting.own_dynamics import caveats_on_forecasts

# Amounts are multiplied by this, to see whether an answer depends on their unit.
_UNIT = 1000.0


def check_component(
    component: Component, stock: Stock | None = None, *, plugins: PluginPaths = ()
) -> None:
    """Run the checks for a component's kind.

    Any component must also have a name, a docstring, and settings that a pipeline file can hold.

    Parameters
    ----------
    component : Component
        An instance, with the settings to try. A curve, a step and a format use no `stock`.
    stock : Stock or None, default=None
        The stock to try it on. None means a simulated one, which has catch, an index, lengths,
        ranges of depletion and traits.
    plugins : path or sequence of paths, default=()
        Plugin files to load, as in `msykit.assess`. Their code is run. The hooks of the
        component's own module, and of its package, are found without this.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    InputError
        If a plugin file cannot be read.

    Warns
    -----
    UserWarning
        If a method keeps the default `Forecaster`, although its own biomass does not follow that
        step. Also if a plugin, or one of its components, cannot be loaded.
    """
    name = getattr(component, "name", None)
    require(isinstance(name, str) and name, component, "has no name")
    require(type(component).__doc__, component, "has no docstring to say what it is for")
    rebuilt = type(component)(**component.model_dump(mode="json", exclude_none=True))
    require(rebuilt == component, component, "has settings that a pipeline file cannot hold")
    if isinstance(component, Curve):
        check_curve(component)
    elif isinstance(component, Step):
        check_step(component)
    elif isinstance(component, Format):
        check_format(component)
    elif isinstance(component, Rule):
        check_rule(component, stock)
    elif isinstance(component, OperatingModel):
        _check_operating_model(component, stock)
    for base, check in _IN_A_METHOD:
        if isinstance(component, base):
            check(component, stock, plugins=plugins)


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
    """Check a production curve.

    Its values must be finite, and shaped as its input. Production must peak at `bmsy`, where
    Fmsy is r/2, and be zero at carrying capacity. `slope` must be its derivative.

    Parameters
    ----------
    curve : Curve
        An instance, with the settings to try.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    """
    grid = np.linspace(0.002, 1.2, 600)
    for function in (curve.production, curve.slope, curve.fmsy):
        name = function.__name__
        for depletion in (grid, grid.astype(np.float32).reshape(20, 30)):
            values = _repeatable(curve, function, depletion)
            require(np.shape(values) == depletion.shape, curve, f"gives the wrong shape in {name}")
            require(np.isfinite(values).all(), curve, f"gives a value that is not finite in {name}")
    _check_reference_points(curve)
    _check_slope(curve, grid)


def _check_reference_points(curve: Curve) -> None:
    """Production must peak at Bmsy, where Fmsy is r/2, and be zero at carrying capacity."""
    depletion = np.linspace(0.0001, 1, 10_000)
    peak = depletion[curve.production(depletion).argmax()]
    peaks_at_bmsy = abs(peak - curve.bmsy) < 1e-3
    require(peaks_at_bmsy, curve, f"peaks at {peak:.4f}, not at bmsy = {curve.bmsy}")
    at_bmsy, at_k = curve.production(np.array([curve.bmsy, 1.0]))
    require(abs(at_bmsy / curve.bmsy - 0.5) < 1e-4, curve, "is not scaled so that Fmsy = r/2")
    require(abs(at_k) < 1e-6, curve, "has production at carrying capacity")
    fmsy = curve.fmsy(np.array([curve.bmsy]))
    require(np.allclose(fmsy, 0.5), curve, "has an fmsy that is not 1/2 at Bmsy")


def _check_slope(curve: Curve, depletion: Any) -> None:
    """The slope must match finite differences. At a kink it may be that of either side."""
    step = 1e-7
    here = curve.production(depletion)
    from_below = here - curve.production(depletion - step)
    from_above = curve.production(depletion + step) - here
    sides = np.array([from_below, from_above]) / step
    slack = 1e-3 * (1 + np.abs(sides).max(axis=0))
    error = np.abs(curve.slope(depletion) - sides.mean(axis=0))
    inside = error <= np.ptp(sides, axis=0) / 2 + slack
    require(inside.all(), curve, "has a slope that is not the derivative of production")


def check_prior_source(
    source: PriorSource, stock: Stock | None = None, *, plugins: PluginPaths = ()
) -> None:
    """Check a source of priors, in each method that can use it.

    It must give at least one `Prior`, give the same again, and leave its inputs unchanged. Only
    its priors for amounts, such as k, may follow the unit of the data.

    Parameters
    ----------
    source : PriorSource
        An instance, with the settings to try.
    stock : Stock or None, default=None
        The stock to try it on. None means a simulated one, which has catch, an index, lengths,
        ranges of depletion and traits.
    plugins : path or sequence of paths, default=()
        Plugin files to load, as in `msykit.assess`. Their code is run. The hooks of the
        component's own module, and of its package, are found without this.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    InputError
        If a plugin file cannot be read.
    """
    answered = False
    for problem, scaled, quantities in example_problems(source, stock, _UNIT, plugins):
        names = list(problem.priors)
        for place, quantity in enumerate(names):
            if quantity.partition(":")[0] not in source.provides:
                continue
            first = _prior_from(source, quantity, problem, names[:place])
            second = _prior_from(source, quantity, scaled, names[:place])
            if first is None and second is None:
                continue
            answered = True
            is_a_prior = isinstance(first, Prior)
            require(is_a_prior, source, f"gives {first!r} for {quantity}, not a Prior")
            expected = [first.low, first.high]
            if quantity in quantities and quantities[quantity].unit:
                expected = [first.low * _UNIT, first.high * _UNIT]
            alike = second is not None and _close([second.low, second.high], expected)
            require(alike, source, f"gives a prior for {quantity} that depends on the units")
    require(answered, source, "gives no prior for this stock. Pass a stock that it can use")


def _prior_from(source: PriorSource, quantity: str, problem: Problem, earlier: list[str]) -> Any:
    """The source's answer, once the priors of the `earlier` quantities are settled."""
    settled = {name: problem.priors[name] for name in earlier}
    return _repeatable(source, source.prior, quantity, problem.stock, settled)


def _close(found: Any, expected: Any, tolerance: float = 1e-6) -> bool:
    return np.allclose(found, expected, rtol=tolerance, atol=0)


def check_filter(test: Filter, stock: Stock | None = None, *, plugins: PluginPaths = ()) -> None:
    """Check a filter, in each method that can use it.

    It must judge at least one year, with one boolean for each trajectory. Its answer must not
    depend on the unit of the data, or on the other trajectories.

    Parameters
    ----------
    test : Filter
        An instance, with the settings to try.
    stock : Stock or None, default=None
        The stock to try it on. None means a simulated one, which has catch, an index, lengths,
        ranges of depletion and traits.
    plugins : path or sequence of paths, default=()
        Plugin files to load, as in `msykit.assess`. Their code is run. The hooks of the
        component's own module, and of its package, are found without this.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    InputError
        If a plugin file cannot be read.
    """
    judged = False
    for problem, scaled, quantities in example_problems(test, stock, _UNIT, plugins):
        states = year_states(problem, quantities)
        scaled_states = year_states(scaled, quantities)
        for state, scaled_state in zip(states, scaled_states, strict=True):
            keep = _repeatable(test, test.keep, state)
            require(same(keep, test.keep(scaled_state)), test, "depends on the units")
            if keep is None:
                continue
            judged = True
            is_boolean = isinstance(keep, np.ndarray) and keep.dtype == bool
            is_mask = is_boolean and keep.shape == state.r.shape
            require(is_mask, test, "must give one boolean for each trajectory")
            keep_of_few = test.keep(_first_trajectories(state, 7))
            require(same(keep_of_few, keep[:7]), test, "depends on the rest of the batch")
    require(judged, test, "judges no year of this stock. Pass a stock that it can use")


def _first_trajectories(state: YearState, count: int) -> YearState:
    arrays: dict[str, Any] = {}
    for name, values in vars(state).items():
        if isinstance(values, np.ndarray):
            arrays[name] = values[:count]
    return replace(state, **arrays)


def check_summarizer(
    summarizer: Summarizer, stock: Stock | None = None, *, plugins: PluginPaths = ()
) -> None:
    """Check a summarizer, in each method that can use it.

    Its r, k and MSY must be finite, repeatable, and inside their intervals. Only k and MSY may
    follow the unit of the catch.

    Parameters
    ----------
    summarizer : Summarizer
        An instance, with the settings to try.
    stock : Stock or None, default=None
        The stock to try it on. None means a simulated one, which has catch, an index, lengths,
        ranges of depletion and traits.
    plugins : path or sequence of paths, default=()
        Plugin files to load, as in `msykit.assess`. Their code is run. The hooks of the
        component's own module, and of its package, are found without this.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    InputError
        If a plugin file cannot be read.
    """
    for example in example_problems(summarizer, stock, _UNIT, plugins):
        plain = _summary_from(summarizer, example.problem)
        scaled = _summary_from(summarizer, example.scaled)
        _check_estimates(summarizer, plain, scaled, STANDARD, tolerance=1e-6)


def _summary_from(summarizer: Summarizer, problem: Problem) -> dict[str, Any]:
    """The summarizer's estimates from made-up viable pairs."""
    rng = np.random.default_rng(1)
    r_prior = problem.priors["r"]
    r = rng.uniform(r_prior.low, r_prior.high, 2000)
    k = 4 * problem.stock.catch.max() / r * rng.lognormal(0, 0.1, len(r))
    summary = _repeatable(summarizer, summarizer.summarize, r, k, problem)
    is_complete = np.shape(summary) == (3, 3)
    require(is_complete, summarizer, "must give r, k and MSY, each with its interval")
    return dict(zip(("r", "k", "msy"), summary, strict=True))


def check_estimator(
    estimator: Estimator, stock: Stock | None = None, *, plugins: PluginPaths = ()
) -> None:
    """Check a method, by fitting a stock several times.

    Its estimates must be finite, repeatable, and inside their intervals. Each must follow the
    unit that it is described with, to within 2%.

    Parameters
    ----------
    estimator : Estimator
        An instance, with the settings to try.
    stock : Stock or None, default=None
        The stock to try it on. None means a simulated one, which has catch, an index, lengths,
        ranges of depletion and traits.
    plugins : path or sequence of paths, default=()
        Plugin files to load, as in `msykit.assess`. Their code is run. The hooks of the
        component's own module, and of its package, are found without this.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    InputError
        If a plugin file cannot be read.

    Warns
    -----
    UserWarning
        If a method keeps the default `Forecaster`, although its own biomass does not follow that
        step. Also if a plugin, or one of its components, cannot be loaded.
    """
    registry = registry_around(estimator, plugins)
    try:
        method = build_method(registry, estimator)
    except InputError as error:
        raise AssertionError(
            f"'{estimator.name}' cannot be put together: {error} "
            "Return each of your own components from a hook. "
            "If that hook is in another file, name the file in `plugins`."
        ) from error
    described = dict(STANDARD)
    on_forecasts: set[str] = set()

    def estimates(example: Stock) -> Any:
        try:
            fit = fit_stock(example, method, seed=1)
        except MsykitError as error:
            require("read-only" not in str(error), estimator, "changes its inputs")
            raise AssertionError(f"'{estimator.name}' fails on this stock: {error}") from error
        described.update(fit.quantities)
        on_forecasts.update(caveats_on_forecasts(fit))
        return fit.estimates

    plain = _repeatable(estimator, estimates, example_stock(stock, 1))
    # This is no failure, since a plugin that passed in an earlier release must pass in this one.
    for caveat in on_forecasts:
        warnings.warn(
            f"The method '{estimator.name}' has dynamics of its own, but keeps the default step. "
            "Set its `forecaster` to a subclass of Forecaster that overrides `step` or "
            f"`production`. Until then, its fits have this caveat: {caveat}",
            stacklevel=2,
        )
    scaled = _repeatable(estimator, estimates, example_stock(stock, _UNIT))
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
    """Check the `first` estimates, and compare them with the `second`, made in another unit."""
    for name, (value, low, high) in first.items():
        is_finite = np.isfinite([value, low, high]).all()
        require(is_finite, component, f"gives a {name} that is not finite")
        require(low <= value <= high, component, f"gives a {name} that lies outside its interval")
        if name not in described:
            # It may be a rate or an amount.
            factors = [1.0, _UNIT]
        elif described[name].unit in scaled_units:
            factors = [_UNIT]
        else:
            factors = [1.0]
        alike = np.isclose(second[name][0], value * np.array(factors), rtol=tolerance, atol=0)
        require(alike.any(), component, f"gives a {name} that depends on the units")


def check_rule(rule: Rule, stock: Stock | None = None) -> None:
    """Check a rule for advice, on noisy replicates of a stock's data.

    Each replicate must get a finite catch of 0 or more, which follows the unit of the catch. It
    must not depend on the unit of a relative index, or on the other replicates.

    The rule is also tried on an index that lacks years at its start, in its middle, and at its
    end. It must then give such a catch too, or raise `UnsuitableDataError`. An index of under
    eight years is left whole. It must also be able to go on from what it settles.

    Parameters
    ----------
    rule : Rule
        An instance, with the settings to try.
    stock : Stock or None, default=None
        The stock to try it on. None means a simulated one, which has catch, an index, lengths,
        ranges of depletion and traits.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    """

    def advice(**options: Any) -> Any:
        """The rule's catches for the example, once its steps and explanation are checked."""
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
    require(_close(advice(unit=_UNIT), _UNIT * plain), rule, "depends on the units")
    require(_close(advice(cpue_unit=_UNIT), plain), rule, "depends on the units")
    for row in (0, len(plain) - 1):
        alone = advice(rows=slice(row, row + 1))
        require(_close(alone, plain[row], 1e-9), rule, "depends on the other replicates")
    _check_next_year(rule, example_observations(rule, stock, rows=slice(1)))
    # As for today's advice, there is one replicate. `caveats_on` is never given more.
    for where, observed in with_gaps(example_observations(rule, stock, rows=slice(1))):
        if fault := _fault_with_gaps(rule, observed):
            raise AssertionError(
                f"The rule '{rule.name}' {fault} when the index lacks {where}. "
                "An index is NaN in a year with no value. Use functions such as np.nanmean, "
                "or raise msykit.UnsuitableDataError to say which years the rule needs."
            )


def _check_next_year(rule: Rule, observed: Observations) -> None:
    """The rule must be able to go on from its own advice, with no fit if it `fits_once`."""
    steps = rule.advise(observed)
    try:
        settled = settled_by(rule, observed, steps)
        later = replace(
            observed,
            previous_advice=steps["advice"],
            settled={name: np.array([value]) for name, value in settled.items()},
            draws={} if rule.fits_once and settled else observed.draws,
        )
        advice = rule.advise(later)["advice"]
    except MsykitError as error:
        raise AssertionError(f"'{rule.name}' cannot go on from what it settled: {error}") from error
    require(np.isfinite(advice).all(), rule, "gives no finite catch from what it settled")


def _fault_with_gaps(rule: Rule, observed: Observations) -> str:
    """What goes wrong in the advice, or in the words that go with it. A refusal is no fault."""
    try:
        steps = rule.advise(observed)
        if not np.all(np.isfinite(steps["advice"]) & (steps["advice"] >= 0)):
            return "gives a catch that is negative or not finite"
        values = {name: step[0] for name, step in steps.items()}
        rule.explain(values)
        rule.caveats_on(observed)
        rule.indicators(observed, values)
        settled_by(rule, observed, steps)
    except UnsuitableDataError:
        return ""
    except Exception as error:
        return f"raises {type(error).__name__} ({error})"
    return ""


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
    require(same(*futures), model, "gives a different future after a restart")
    require(np.allclose(futures[0][0].catch, recent / 10, 1e-3), model, "does not take the catch")


def check_step(step: Step) -> None:
    """Check a step, by running it twice.

    It must give a table or a figure. Its tables must be data frames that are the same for the
    same seed, and its figures must draw.

    Parameters
    ----------
    step : Step
        An instance, whose settings name the files to try it on.

    Returns
    -------
    None
        It returns only if every check passes.

    Raises
    ------
    AssertionError
        At the first fault. The message says what is wrong.
    """
    import pandas as pd
    from matplotlib.figure import Figure

    first, second = step.run(1), step.run(1)
    require(first.tables or first.figures, step, "gives no table and no figure")
    for name, table in first.tables.items():
        is_frame = isinstance(table, pd.DataFrame)
        require(is_frame, step, f"gives a table '{name}' that is not a DataFrame")
        is_repeated = table.equals(second.tables[name])
        require(is_repeated, step, "gives different answers for the same seed")
    for caption, draw in first.figures.items():
        require(isinstance(draw(), Figure), step, f"does not draw a figure for '{caption}'")


_IN_A_METHOD: list[tuple[type[Component], Any]] = [
    (PriorSource, check_prior_source),
    (Filter, check_filter),
    (Summarizer, check_summarizer),
    (Estimator, check_estimator),
]
