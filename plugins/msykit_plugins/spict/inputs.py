"""A stock's series as SPiCT takes them, with what must be said about that."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from msykit import Index, InputError, Periods, Stock, UnsuitableDataError
from msykit.plugin import Array, Option, Remark, code_of, joined
from msykit_plugins.shared.indices import creep_notes, has_biomass, weight_notes
from msykit_plugins.shared.years import as_parts_of_a_year
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.series import Grid, Series

T = TypeVar("T")

# The index that the reader makes from effort. Here the effort itself takes its place.
FROM_EFFORT = "catch per effort"
_USUAL_STEPS = 16
# With fewer values, a series fits its own q and SD, and says nothing of the stock.
_FEWEST_VALUES = 3
# In years. Months are often written with two decimals.
_ROUNDING = 0.011


def prepared(stock: Stock) -> Stock:
    """The stock without series that are too short, or that would count twice, and without creep."""
    notes = [*creep_notes(stock), *weight_notes(stock)]
    # For most methods, an effort that could not be read is no loss.
    warnings = [note for note in stock.notes if code_of(note) == "faulty-effort"]
    effort = stock.effort
    for index in stock.indices:
        if len(index.years) < _FEWEST_VALUES:
            warnings.append(f"Index '{index.name}' was left out: spict needs three values or more.")
        elif effort and index.name != FROM_EFFORT and _is_catch_per_effort(index, stock):
            notes.append(
                f"'{index.name}' is the catch over the effort, so the effort was left out."
            )
            effort = None
    indices = [index for index in stock.indices if len(index.years) >= _FEWEST_VALUES]
    if FROM_EFFORT in stock.given_indices and FROM_EFFORT not in [one.name for one in indices]:
        effort = None
    if effort and np.count_nonzero(effort.values) < _FEWEST_VALUES:
        warnings.append("The effort was left out: spict needs three values or more.")
        effort = None
    if not indices and not effort:
        raise UnsuitableDataError(
            "spict needs an index of abundance or the effort, with three values or more. "
            "Give one with {fix} or {effort}.",
            code="needs-index",
            fix=Option("index"),
            effort=Option("effort"),
        )
    if effort:
        creep = next((stock.creep_of(one) for one in indices if one.name == FROM_EFFORT), None)
        effort = _with_creep(effort, stock.info.effort_creep if creep is None else creep)
        notes.append("spict fits the effort itself, as a measure of F.")
    indices = [index.without_creep(stock.creep_of(index)) for index in indices]
    return stock.replace(index=indices, effort=effort, notes=notes, warnings=warnings)


def _is_catch_per_effort(index: Index, stock: Stock) -> bool:
    assert stock.effort is not None
    effort = np.array(
        [stock.effort.values[stock.effort.years == year].sum() for year in index.years]
    )
    catch = np.interp(index.years, stock.years, stock.catch, left=0, right=0)
    known = (effort > 0) & (catch > 0)
    ratios = np.log(index.values[known] * effort[known] / catch[known])
    # Rounding leaves a little of the index's own variation.
    return len(ratios) >= _FEWEST_VALUES and ratios.std() < 0.05 * np.log(index.values[known]).std()


def _with_creep(effort: Periods, percent: float) -> Periods:
    """Each unit of effort counts for more, by the factor that is taken out of a catch rate."""
    factors = (1 - percent / 100) ** (effort.years[0] - effort.years)
    return Periods(effort.time, effort.values * factors, effort.length, effort.rel_sd)


def modelled_indices(stock: Stock) -> list[Index]:
    return [one for one in stock.indices if not (stock.effort and one.name == FROM_EFFORT)]


def for_each_index(setting: str, values: Sequence[T], stock: Stock) -> list[T]:
    """The modelled indices' values of a setting that has one for all, or one for each as given."""
    given = stock.given_indices
    if len(values) not in (1, len(given)):
        raise InputError(
            "Stock '{stock}' has {count}, but {setting} has {values} entries. "
            "Give one for all indices, or one for each in order, with {fix}.",
            setting=setting,
            code="entries-by-index",
            fix=Option(setting, of="spict"),
            stock=stock.name,
            count="1 index" if len(given) == 1 else f"{len(given)} indices",
            values=len(values),
        )
    return [values[given.index(one.name) % len(values)] for one in modelled_indices(stock)]


def series_of(stock: Stock, given: Arguments) -> list[Series]:
    """The catch, then each index, and then any effort."""
    catch = catch_periods(stock)
    data = [_of_periods(catch, "catch", 1.0, bool(given.robflagc))]
    are_robust = for_each_index("robflagi", given.robflagi or [False], stock)
    for place, index in enumerate(modelled_indices(stock)):
        count = len(index.years)
        time = index.years + _filled(index.time, count, 0.0)
        rel_sd = _filled(index.rel_sd if index.rel_sd is not None else _scaled(index.se), count)
        arrays = time, np.zeros(count), index.values, rel_sd
        own = stock.weight_of(index), are_robust[place]
        data.append(Series("index", index.name, f"i{place + 1}", *arrays, *own))
    if stock.effort:
        weights = [stock.weight_of(one) for one in stock.indices if one.name == FROM_EFFORT]
        data.append(_of_periods(stock.effort, "effort", [*weights, 1.0][0], bool(given.robflage)))
    return data


def _scaled(errors: Array | None) -> Array | None:
    """Standard errors or CVs as relative SDs. One of 0 says nothing of how good its value is."""
    if errors is None or not (errors > 0).any():
        return None
    return np.where(errors > 0, errors / errors[errors > 0].mean(), np.nan)


def _filled(values: Array | None, count: int, usual: float = 1.0) -> Array:
    """The values with their median in any gap."""
    if values is None or np.isnan(values).all():
        return np.full(count, usual)
    return np.where(np.isnan(values), np.nanmedian(values), values)


def catch_periods(stock: Stock) -> Periods:
    """The catch by its own periods, and by year wherever it has none."""
    own = stock.catch_periods or Periods([], [])
    lacking = ~np.isin(stock.years, own.years)
    time, length = stock.years[lacking] + 0.0, np.ones(lacking.sum())
    if len(own.time) and (own.length == 1).all():
        # Fishing years all start in the same month.
        time += own.time[-1] % 1
    years = np.r_[own.years, stock.years[lacking]]
    rel_sd = _scaled(stock.catch_cv)
    if own.rel_sd is not None:
        rel_sd = np.r_[own.rel_sd, np.full(len(time), np.nan)]
    elif rel_sd is not None:
        rel_sd = rel_sd[years - stock.years[0]]
    values = np.r_[own.values, stock.catch[lacking]]
    return Periods(np.r_[own.time, time], values, np.r_[own.length, length], rel_sd)


def _of_periods(periods: Periods, kind: str, weight: float, is_robust: bool) -> Series:
    length = as_parts_of_a_year(periods.length)
    exact = np.round(periods.time / length) * length
    time = np.where(abs(periods.time - exact) < _ROUNDING, exact, periods.time)
    arrays = time, length, periods.values, _filled(periods.rel_sd, len(time))
    series = Series(
        "catch" if kind == "catch" else "effort", kind, kind[0], *arrays, weight, is_robust
    )
    return series.where(periods.values > 0)


def grid_for(data: Sequence[Series], given: Arguments) -> Grid:
    """SPiCT's grid. Its usual step is shortened for periods, such as months, that do not fit it."""
    lengths = np.unique(np.concatenate([series.length for series in data]))
    lengths = lengths[lengths > 0]
    steps = [given.dteuler] if given.dteuler else [1 / count for count in range(_USUAL_STEPS, 65)]
    for step in steps:
        counts = lengths / step
        if (abs(counts - np.round(counts)) < 0.02 * counts).all():
            return Grid.of(
                data, 1 / round(1 / step) if _divides_a_year(step) else step, given.nspinup or 0
            )
    raise InputError(
        "The periods of the catch or effort are {lengths} years long, which the time step does "
        "not divide. Choose one that does, with {fix}.",
        code="step-and-periods",
        fix=Option("dteuler", of="spict"),
        lengths=joined([f"{length:.3g}" for length in lengths[:5]]),
    )


def _divides_a_year(step: float) -> bool:
    return math.isclose(1 / step, round(1 / step), rel_tol=0.02)


def notes_on(stock: Stock, given: Arguments) -> Iterator[str]:
    """How the series were taken, where a user of other methods might expect otherwise."""
    indices = modelled_indices(stock)
    if untimed := [f"'{index.name}'" for index in indices if index.time is None]:
        yield Remark(
            "As in SPiCT, each value of {indices} was taken to be for the start of its year. "
            "For a catch rate, or a survey at mid-year, use {fix}.",
            code="index-at-start-of-year",
            fix=Option("index_settings", 0.5, key="NAME.time"),
            indices=joined(untimed),
        )
    scaled = [f"'{one.name}'" for one in indices if one.rel_sd is None and one.se is not None]
    has_own = stock.catch_periods is not None and stock.catch_periods.rel_sd is not None
    if stock.catch_cv is not None and not has_own:
        scaled.append("the catch")
    if scaled:
        yield (
            f"The errors given for {joined(scaled)} were divided by their mean, and used as "
            "relative SDs. spict estimates the size of each series's error itself."
        )
    if has_biomass(stock):
        yield Remark(
            "spict estimates q even for an index of absolute biomass. Give q a prior with {fix}.",
            code="q-of-biomass",
            fix=Option("logq", of="spict"),
        )
    if any(phase > 1 for phase in (given.phases or {}).values()):
        yield "All parameters were estimated together, and not in phases."
