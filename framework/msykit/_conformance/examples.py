"""The example inputs of `msykit.testing`."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from msykit._advice.observing import observe
from msykit._contract.components import Component, Estimator, PriorSource, Problem, YearState
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import MsykitError
from msykit._core.lengths import Lengths
from msykit._core.quantity import STANDARD, Quantity
from msykit._core.simulate import simulate
from msykit._core.simulated_lengths import simulate_lengths
from msykit._core.stock import Index, Stock
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry

_TRAITS = {"linf": 60.0, "k": 0.25, "a50": 3.0, "tmax": 15.0, "m": 0.25}
_BATCH, _REPLICATES, _YEARS_OF_LENGTHS = 500, 20, 2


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
    stock, rng = simulate("example", years=25, r=0.5).stock, np.random.default_rng(1)
    f_m = dict.fromkeys(stock.years[-_YEARS_OF_LENGTHS:], fishing)
    mk = _TRAITS["m"] / _TRAITS["k"]
    years, fish = simulate_lengths(f_m, linf=_TRAITS["linf"], mk=mk, sl50=25, fish=1000, rng=rng)
    return stock.replace(traits=_TRAITS, lengths=Lengths(fish, years=years))


def example_stock(given: Stock | None, unit: float, cpue_unit: float | None = None) -> Stock:
    """A stock with catch, an index, lengths, depletion ranges and traits, in some unit."""
    units = {"biomass": unit, "cpue": cpue_unit or unit}
    stock = given or _usual_stock()
    return stock.replace(
        catch=dict(zip(stock.years, stock.catch * unit, strict=True)),
        index=[
            Index(
                i.name, i.values * units[i.kind], years=i.years, se=i.se, kind=i.kind, se_gaps=True
            )
            for i in stock.indices
        ],
        previous_advice=stock.info.previous_advice and stock.info.previous_advice * unit,
        k=stock.info.k and (stock.info.k[0] * unit, stock.info.k[1] * unit),
    )


def example_problems(component: Component, stock: Stock | None, unit: float) -> list[Example]:
    """For each installed method that can use the component, a problem in two units."""
    registry, problems = get_registry(()), []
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
    rng, (first, last) = np.random.default_rng(1), problem.stock.span
    relative = [name for name, quantity in quantities.items() if quantity.stands_for == "k"]
    if (scale := problem.priors.get(relative[0] if relative else "k")) is None:
        return
    for step, year in enumerate(range(first, last + 2)):
        r, share, depletion, catch, index = rng.uniform(0.001, 1.1, (5, _BATCH)).astype(np.float32)
        k = (scale.low + share * (scale.high - scale.low)).astype(np.float32)
        yield YearState(
            problem,
            year,
            step,
            last + 1 - year,
            r,
            k,
            depletion,
            catch=catch / 2 if year <= last else None,
            index=index if relative else None,
        )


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
    rng, (one, _) = np.random.default_rng(1), observe(example_stock(stock, unit, cpue_unit))

    def replicated(values: Any) -> Any:
        return (values * rng.lognormal(0, 0.3, (_REPLICATES, values.shape[1])))[rows]

    indices = {name: replicated(values) for name, values in one.indices.items()}
    catch = replicated(one.catch)

    def repeated(values: Any) -> Any:
        return None if values is None else np.repeat(values, len(catch), axis=0)

    observed = replace(
        one,
        catch=catch,
        indices=indices,
        traits={name: repeated(value) for name, value in one.traits.items()},
        **{name: repeated(getattr(one, name)) for name in ("previous_advice", "lc", "mean_length")},
    )
    if not rule.needs_fit:
        return observed
    b_bmsy = replicated(np.geomspace(0.1, 3, _REPLICATES)[:, None] * np.ones(_BATCH))
    at_fmsy = b_bmsy * replicated(np.full((1, _BATCH), np.nanmean(one.catch)))
    draws = {"b_bmsy": b_bmsy, "catch_at_fmsy": at_fmsy}
    ahead = {"b_bmsy": b_bmsy, "f_fmsy": 1 / b_bmsy, "catch": at_fmsy / b_bmsy}
    return replace(observed, draws=draws, fitted_indices=tuple(indices), forecast=lambda _: ahead)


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
    return (
        isinstance(first, np.random.Generator)
        or first == second
        or (first != first and second != second)
    )
