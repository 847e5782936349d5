"""What a rule is shown of a real stock and its fit."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from msykit._contract.rule import Observations
from msykit._core.errors import InputError, UnsuitableDataError
from msykit._core.inputs.index import Index
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import (
    answer_of,
    draws_of,
    first_recent_year,
    fitted_indices,
    is_from_lengths,
    recent_indices,
    uses_index,
    yearly,
)
from msykit._core.remarks import Option

# What a previous run's rules settled, by name.
Settled = Mapping[str, Any]
NOTHING_SETTLED: Settled = MappingProxyType({})

# A draw in which an index implies no fishing, or less than none, counts as this F/Fmsy.
_LEAST_F_FMSY = 1e-3
# ICES pools the lengths of so many years to find Lc.
_YEARS_FOR_LC = 5


def observe(stock: Stock, settled: Settled = NOTHING_SETTLED) -> tuple[Observations, bool]:
    """The data alone, and whether the catch in them has a scale."""
    years, indices = _indices(stock, lambda index: stock._own(index).creep or 0)
    weights = {one.name: stock.weight_of(one) for one in stock.indices if stock.weight_of(one) != 1}
    observed = Observations(
        years, _unit_catch(years), indices, traits=_traits(stock), index_weights=weights
    )
    observed = replace(observed, settled={name: np.array([settled[name]]) for name in settled})
    if not len(stock.years):
        return _with_lengths(observed, stock), False
    observed = replace(observed, catch=_by_year(years, stock.years, stock.catch))
    if stock.info.previous_advice is not None:
        observed = replace(observed, previous_advice=np.array([stock.info.previous_advice]))
    return _with_lengths(observed, stock), True


def _traits(stock: Stock) -> dict[str, Array]:
    """L∞, K and M/K. An unusable value is left out: a rule that needs it will say so."""
    traits = {}
    for name in ("linf", "k", "mk", "m"):
        with suppress(InputError):
            value = stock.trait(name)
            if value is not None and value > 0:
                traits[name] = np.array([value])
    m = traits.pop("m", None)
    if m is not None and "k" in traits:
        traits.setdefault("mk", m / traits["k"])
    return traits


def _with_lengths(observed: Observations, stock: Stock) -> Observations:
    """Add any lengths that have years, with their Lc and each year's mean length."""
    if stock.lengths is None or not stock.lengths.dated:
        return observed
    lengths = stock.lengths.between(observed.years[0], observed.years[-1])
    if not len(lengths.years):
        return observed
    if str(stock.info.traits.get("linffrom", "user")).lower() != "user":
        lengths.warnings += (
            "Your table marks L∞ as an estimate from the name. Check that it suits this stock.",
        )
    observed = replace(observed, lengths=lengths)
    # Lengths that do not fit L∞ must not cost a rule that has no use for them.
    with suppress(InputError):
        lengths = lengths.plausible(*observed.traits.get("linf", ()))
        lc = lengths.of_years(lengths.years[-_YEARS_FOR_LC:]).first_capture()
        means = _by_year(observed.years, lengths.years, lengths.mean_from(lc))
        observed = replace(observed, lc=np.array([lc]), mean_length=means)
    return observed


def lacking(fit: Assessment, need: str) -> UnsuitableDataError:
    return UnsuitableDataError(
        "{need}, which {method} does not give. Run another method too, or choose one with {fix}.",
        code="unsuitable-headline",
        fix=Option("headline"),
        need=need,
        method=fit.method,
    )


def check_usable(fit: Assessment) -> None:
    """Refuse a fit whose draws cannot be built on."""
    if not fit.converged:
        raise UnsuitableDataError(
            f"The fit by {fit.method} did not converge, so it gives no advice. "
            "Its warning says what to do."
        )
    if answer_of(fit) and not is_from_lengths(fit) and "b_bmsy" not in fit.estimates:
        raise UnsuitableDataError(f"The fit by {fit.method} gives no status, and so no advice.")
    if not {"b_bmsy", "f_fmsy"} <= draws_of(fit).variables.keys():
        raise lacking(fit, "The rule needs the uncertainty of biomass and fishing")


def observe_with_fit(
    fit: Assessment, settled: Settled = NOTHING_SETTLED
) -> tuple[Observations, bool]:
    """The data and the fit's draws, and whether the catch in them has a scale."""
    check_usable(fit)
    stock = fit.stock
    drawn = draws_of(fit)
    b_bmsy = drawn["b_bmsy"].values.reshape(1, -1)
    observed, has_scale = observe(stock, settled)
    observed = replace(observed, indices=_indices(stock, stock.creep_of)[1])
    if has_scale and "k" in fit.estimates and "msy" in drawn:
        at_fmsy = drawn["msy"].values.reshape(1, -1) * b_bmsy
    else:
        # With no scale of its own, a fit still says by what factor its last F exceeds Fmsy.
        at_fmsy = 1 / np.maximum(drawn["f_fmsy"].values.reshape(1, -1), _LEAST_F_FMSY)
        caught = stock.catch[stock.years == yearly(fit, "f_fmsy").years[-1]]
        has_scale = len(caught) > 0
        if has_scale:
            at_fmsy = at_fmsy * caught
        else:
            observed = replace(observed, catch=_unit_catch(observed.years), previous_advice=None)
    draws = {"b_bmsy": b_bmsy, "catch_at_fmsy": at_fmsy}
    observed = replace(observed, is_diagnosed="diagnostics" in fit.tables)
    return replace(observed, draws=draws, fitted_indices=_indices_used(fit)), has_scale


def _unit_catch(years: Array) -> Array:
    """The catch of a stock whose catch has no known scale: 1 in the last year alone."""
    return _by_year(years, years[-1:], np.ones(1))


def _indices(stock: Stock, creep_of: Callable[[Index], float]) -> tuple[Array, dict[str, Array]]:
    """The years that the stock's data span, and each index in those years, less its creep."""
    every_year = np.concatenate([stock.years, *(index.years for index in stock.indices)])
    last = every_year.max()
    if len(stock.years) and stock.lengths is not None and stock.lengths.dated:
        last = max(last, stock.lengths.years[-1])
    years = np.arange(every_year.min(), last + 1)
    indices = [index.without_creep(creep_of(index)) for index in stock.indices]
    return years, {one.name: _by_year(years, one.years, one.values) for one in indices}


def _by_year(years: Array, known: Array, values: Array) -> Array:
    """One row, with the `values` in the `known` years and NaN in the rest."""
    row = np.full((1, len(years)), np.nan)
    row[0, known - years[0]] = values
    return row


def _indices_used(fit: Assessment) -> tuple[str, ...]:
    """The names of the indices on which a fit rests.

    A rule would take any that has a recent value for evidence of today. So such an index is named
    only if the fit did learn from that value.
    """
    if not uses_index(fit):
        return ()
    predicted, recent = fitted_indices(fit), recent_indices(fit)
    return tuple(
        index.name
        for index in fit.stock.indices
        if index.name in recent
        or (index.years[-1] < first_recent_year(fit) and (index.name in predicted or not predicted))
    )
