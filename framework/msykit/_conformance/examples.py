"""The example inputs of `msykit.testing`."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from msykit._advice.observing import observe
from msykit._conformance.siblings import registry_around
from msykit._contract.components import Component, Estimator, PriorSource, Problem, YearState
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import MsykitError
from msykit._core.inputs.index import Index
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.simulate import simulate
from msykit._core.inputs.simulated_lengths import simulate_lengths
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.quantity import STANDARD, Quantity
from msykit._fitting.assess import PluginPaths
from msykit._fitting.method import build_method

_TRAITS = {"linf": 60.0, "k": 0.25, "a50": 3.0, "tmax": 15.0, "m": 0.25}
_BATCH = 500
_REPLICATES = 20
_YEARS_OF_LENGTHS = 2
# Places among the years of an index. The gaps in the middle are recent, where most rules look.
_GAPS = {
    "its first two years": [0, 1],
    "some years in the middle": [-7, -6, -4, -2],
    "its last two years": [-2, -1],
}
_FEWEST_FOR_GAPS = 8


class Example(NamedTuple):
    """One method's problem in two units, and that method's quantities."""

    problem: Problem
    scaled: Problem
    quantities: Mapping[str, Quantity]


def require(condition: Any, component: Component, fault: str) -> None:
    if not condition:
        name = getattr(component, "name", type(component).__name__)
        raise AssertionError(f"The {component.kind} '{name}' {fault}.")


@cache
def _usual_stock(fishing: float = 1.0) -> Stock:
    """A simulated stock. `fishing` is F/M in the years that have lengths."""
    stock = simulate("example", years=25, r=0.5).stock
    rng = np.random.default_rng(1)
    f_m = dict.fromkeys(stock.years[-_YEARS_OF_LENGTHS:], fishing)
    mk = _TRAITS["m"] / _TRAITS["k"]
    years, fish = simulate_lengths(f_m, linf=_TRAITS["linf"], mk=mk, sl50=25, fish=1000, rng=rng)
    return stock.replace(traits=_TRAITS, lengths=Lengths(fish, years=years))


def example_stock(given: Stock | None, unit: float, cpue_unit: float | None = None) -> Stock:
    """A stock with catch, an index, lengths, depletion ranges and traits, in some unit."""
    units = {"biomass": unit, "cpue": cpue_unit or unit}
    stock = given or _usual_stock()
    indices = [index._times(units[index.kind]) for index in stock.indices]
    previous_advice, k = stock.info.previous_advice, stock.info.k
    if previous_advice:
        previous_advice = previous_advice * unit
    if k:
        k = (k[0] * unit, k[1] * unit)
    catch = dict(zip(stock.years, stock.catch * unit, strict=True))
    return stock.replace(catch=catch, index=indices, previous_advice=previous_advice, k=k)


def example_problems(
    component: Component, stock: Stock | None, unit: float, plugins: PluginPaths
) -> list[Example]:
    """For each known method that can use the component, a problem in two units."""
    registry = registry_around(component, plugins)
    problems = []
    for name in registry.classes(Estimator):
        try:
            method = build_method(registry, name)
            estimator = method.estimator
            if method.curve is None and not isinstance(component, PriorSource):
                continue
            if component.unfit_for(estimator) or estimator.refuses(component):
                continue
            plain, scaled = (method.pose(example_stock(stock, size), 1) for size in (1, unit))
            described = STANDARD | method.describe(plain.stock, plain.priors)
            problems.append(Example(plain, scaled, described))
        except MsykitError:
            continue
    require(problems, component, "suits no installed method on this stock")
    return problems


def year_states(problem: Problem, quantities: Mapping[str, Quantity]) -> Iterator[YearState]:
    """Batches of made-up trajectories, one for each year that a method could ask about."""
    rng = np.random.default_rng(1)
    first, last = problem.stock.span
    # A method that fits an index alone has another quantity in the place of k.
    stand_ins = [name for name, quantity in quantities.items() if quantity.stands_for == "k"]
    name_of_k = stand_ins[0] if stand_ins else "k"
    k_prior = problem.priors.get(name_of_k)
    if k_prior is None:
        return
    for step, year in enumerate(range(first, last + 2)):
        r, share, depletion, catch, index = rng.uniform(0.001, 1.1, (5, _BATCH)).astype(np.float32)
        k = (k_prior.low + share * (k_prior.high - k_prior.low)).astype(np.float32)
        catch = catch / 2
        if year > last:
            catch = None
        if not stand_ins:
            index = None
        years_left = last + 1 - year
        yield YearState(problem, year, step, years_left, r, k, depletion, catch=catch, index=index)


def example_observations(
    rule: Rule,
    stock: Stock | None,
    unit: float = 1.0,
    cpue_unit: float | None = None,
    rows: slice = slice(None),
) -> Observations:
    """Noisy replicates of a stock's data, with made-up draws that run from collapse to plenty."""
    # A rule may need a year in which the lengths show that fishing was light.
    stock = stock or _usual_stock(fishing=0.5)
    rng = np.random.default_rng(1)
    real, _ = observe(example_stock(stock, unit, cpue_unit))

    def replicated(values: Any) -> Any:
        return (values * rng.lognormal(0, 0.3, (_REPLICATES, values.shape[1])))[rows]

    indices = {name: replicated(values) for name, values in real.indices.items()}
    catch = replicated(real.catch)

    def repeated(values: Any) -> Any:
        if values is None:
            return None
        return np.repeat(values, len(catch), axis=0)

    observed = replace(
        real,
        catch=catch,
        indices=indices,
        traits={name: repeated(value) for name, value in real.traits.items()},
        previous_advice=repeated(real.previous_advice),
        lc=repeated(real.lc),
        mean_length=repeated(real.mean_length),
    )
    if not rule.needs_fit:
        return observed
    b_bmsy = replicated(np.geomspace(0.1, 3, _REPLICATES)[:, None] * np.ones(_BATCH))
    at_fmsy = b_bmsy * replicated(np.full((1, _BATCH), np.nanmean(real.catch)))
    draws = {"b_bmsy": b_bmsy, "catch_at_fmsy": at_fmsy}
    ahead = {"b_bmsy": b_bmsy, "f_fmsy": 1 / b_bmsy, "catch": at_fmsy / b_bmsy}
    return replace(observed, draws=draws, fitted_indices=tuple(indices), forecast=lambda _: ahead)


def with_gaps(observed: Observations) -> Iterator[tuple[str, Observations]]:
    """The observations with some years of each index blanked, after words for those years."""
    for where, places in _GAPS.items():
        indices = {name: values.copy() for name, values in observed.indices.items()}
        for values in indices.values():
            known = np.flatnonzero(~np.isnan(values[0]))
            if len(known) >= _FEWEST_FOR_GAPS:
                values[:, known[places]] = np.nan
        yield where, replace(observed, indices=indices)


def same(first: Any, second: Any) -> bool:
    """Deep equality. The state of a random generator does not count."""
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return type(first) is type(second) and np.array_equal(first, second, equal_nan=True)
    if isinstance(first, Stock | Index | Lengths) or is_dataclass(first):
        return type(first) is type(second) and same(vars(first), vars(second))
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(same(first[key], second[key]) for key in first)
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, np.random.Generator):
        return True
    # Only NaN differs from itself.
    return first == second or (first != first and second != second)
