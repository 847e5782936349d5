"""Lay an estimator's `Fit` out as the labelled arrays of an `Assessment`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from msykit._contract.components import Problem
from msykit._core.assessment import BOUNDS, STATUS
from msykit._core.errors import FitError
from msykit._core.fit import (
    LEVELS,
    QUARTILES,
    Draws,
    Estimate,
    Fit,
    IndexFit,
    LengthFit,
    median_and_limits,
)
from msykit._core.labelled import dataset
from msykit._core.series import Array

_CLOUD_POINTS = 2000
_CURVE_LENGTHS = 150
_CURVE_GRID = np.linspace(0.0025, 1, 400)


def lay_out(fit: Fit, problem: Problem) -> tuple[xr.Dataset, xr.Dataset]:
    """The results and the draws."""
    problem = problem if fit.curve is None else replace(problem, _curve=fit.curve)
    estimates, years = _reference_points(fit, problem), _years(fit, problem)
    variables: dict[str, Any] = {"estimates": (("parameter", "bound"), list(estimates.values()))}
    coords: dict[str, Any] = {"parameter": list(estimates), "bound": BOUNDS}
    yearly = {} if fit.draws is None else _yearly_draws(fit.draws, problem)
    if series := _series(fit, yearly, problem):
        coords |= {"year": years, "quantity": list(series)}
        coords["quartile"] = list(QUARTILES)
        stacked = np.stack(list(series.values()))
        variables["series"] = ("quantity", "year", "bound"), stacked[..., : len(BOUNDS)]
        variables["quartiles"] = ("quantity", "year", "quartile"), stacked[..., len(BOUNDS) :]
    if fit.indices:
        coords |= {"year": years, "index": [index.name for index in fit.indices]}
        variables |= _index_variables(fit.indices)
    if fit.lengths is not None:
        coords["year"] = years
        variables |= _length_variables(fit.lengths)
    if fit.draws is None:
        return dataset(variables, coords), _status_draws(fit)
    r, k = fit.viable_pairs or (fit.draws.r.ravel(), fit.draws.k.ravel())
    spaced = np.linspace(0, len(r) - 1, min(len(r), _CLOUD_POINTS)).astype(int)
    coords |= {"depletion": _CURVE_GRID, "pair": np.arange(len(spaced), dtype=np.int16)}
    variables |= {
        "production": ("depletion", problem.curve.production(_CURVE_GRID)),
        "pair_r": ("pair", r[spaced]),
        "pair_k": ("pair", k[spaced]),
    }
    data = dataset(variables, coords, attrs={"bmsy_k": float(problem.curve.bmsy)})
    return data, _draws(fit.draws, yearly, problem)


def _years(fit: Fit, problem: Problem) -> Array:
    first, last = problem.stock.span
    given = fit.years if fit.draws is None else fit.draws.years
    years = np.arange(first, last + 1) if given is None else np.asarray(given)
    for name, values in (*fit.series.items(), *((one.name, one.fitted) for one in fit.indices)):
        if np.shape(values)[-1:] != years.shape:
            raise FitError(
                f"The method gave '{name}' in the shape {np.shape(values)}, for {len(years)} "
                "years. Its last axis must be the years of the draws, or `Fit.years`."
            )
    return years


def _index_variables(indices: Sequence[IndexFit]) -> dict[str, Any]:
    observed = np.stack([index.observed for index in indices])
    fitted = np.stack([median_and_limits(_flat(index.fitted)) for index in indices])
    sd = np.full(observed.shape, np.nan)
    for row, index in zip(sd, indices, strict=True):
        if index.sd is not None:
            row[:] = np.where(np.isnan(index.observed), np.nan, index.sd)
    return {
        "index_observed": (("index", "year"), observed),
        "index_sd": (("index", "year"), sd),
        "index_fitted": (("index", "year", "bound"), fitted),
        "residual": (("index", "year"), np.log(observed / fitted[..., 0])),
    }


def _length_variables(lengths: LengthFit) -> dict[str, Any]:
    """Selectivity and maturity are kept at finer steps than the classes, to be drawn as curves."""
    fine = np.linspace(0, lengths.midpoint[-1], _CURVE_LENGTHS)
    variables = {
        "length": lengths.midpoint,
        "length_observed": (("year", "length"), lengths.observed),
        "curve_length": fine,
        "length_mark": ["l50", "lopt"],
        "length_marks": ("length_mark", np.array([lengths.l50, lengths.lopt], dtype=float)),
    }
    if lengths.fitted is not None:
        variables["length_fitted"] = ("year", "length"), lengths.fitted
    if lengths.selectivity is not None:
        variables["selectivity"] = ("year", "curve_length"), lengths.selectivity(fine)
    if lengths.maturity is not None:
        variables["maturity"] = "curve_length", lengths.maturity(fine)
    return variables


def _status_draws(fit: Fit) -> xr.Dataset:
    """The last year's status by draw, for a fit that has that but no draws of r and k."""
    paths = {
        name: _flat(fit.series[name]) for name in STATUS if np.ndim(fit.series.get(name, 0)) > 1
    }
    if len({len(path) for path in paths.values()}) != 1:
        return dataset({}, {})
    last = {name: path[:, ~np.isnan(path[0])][:, -1] for name, path in paths.items()}
    coords = {"chain": [0], "draw": np.arange(len(next(iter(last.values()))))}
    return dataset({name: (("chain", "draw"), x[None]) for name, x in last.items()}, coords)


def _reference_points(fit: Fit, problem: Problem) -> dict[str, Estimate]:
    estimates = dict(fit.estimates)
    if not estimates:
        raise FitError("The method gave no estimate.")
    if problem._curve is not None:
        for name, basis, factor in (("fmsy", "r", 0.5), ("bmsy", "k", problem.curve.bmsy)):
            if basis in estimates:
                estimates.setdefault(name, Estimate(*(factor * x for x in estimates[basis])))
    for name, estimate in estimates.items():
        if not np.isfinite(estimate).all():
            raise FitError(f"The estimate of {name} is not finite: {tuple(estimate)}.")
    return estimates


def _flat(values: Array) -> Array:
    return np.reshape(values, (-1, np.shape(values)[-1]))


def _yearly_draws(draws: Draws, problem: Problem) -> dict[str, Array]:
    depletion = _flat(draws.depletion)
    if not (np.isfinite(depletion) & (depletion > 0)).all():
        raise FitError("Some kept trajectories have no biomass. Turn the collapse filter on.")
    if draws.f_fmsy is not None:
        return {"b_k": depletion, "f_fmsy": _flat(draws.f_fmsy)}
    stock = problem.stock
    reported = np.interp(draws.years, stock.years, stock.catch, left=np.nan, right=np.nan)
    catch = reported if draws.catch is None else _flat(draws.catch)
    f = (catch / draws.k.reshape(-1, 1)).astype(depletion.dtype) / depletion
    fmsy = draws.r.reshape(-1, 1).astype(depletion.dtype) * problem.curve.fmsy(depletion)
    return {"b_k": depletion, "f": f, "f_fmsy": f / fmsy}


def _series(fit: Fit, yearly: dict[str, Array], problem: Problem) -> dict[str, Array]:
    """For each quantity and year: the estimate, its limits, and the quartiles."""

    def summarized(values: Array) -> Array:
        return median_and_limits(_flat(values), (*LEVELS, *QUARTILES))

    series = {name: summarized(values) for name, values in yearly.items()}
    for name, values in (*fit.series.items(), *fit.point_estimates.items()):
        if np.ndim(values) > 1:
            series[name] = summarized(values)
            continue
        # A point estimate made by another rule than the median must not lie outside the limits.
        _, low, high, *quartiles = series.get(name, np.full((len(values), 5), np.nan)).T
        limits = np.minimum(low, values), np.maximum(high, values)
        series[name] = np.stack([values, *limits, *quartiles], axis=1)
    if fit.draws is None:
        return series
    depletion = series.pop("b_k")
    if fit.draws.bmsy is None:
        return {"b_k": depletion, "b_bmsy": depletion / problem.curve.bmsy, **series}
    b_bmsy = summarized(yearly["b_k"] / fit.draws.bmsy.reshape(-1, 1))
    return {"b_k": depletion, "b_bmsy": b_bmsy, **series}


def _draws(draws: Draws, yearly: dict[str, Array], problem: Problem) -> xr.Dataset:
    shape = np.atleast_2d(draws.r).shape
    with_f = np.flatnonzero(~np.isnan(yearly["f_fmsy"][0]))
    bmsy = problem.curve.bmsy if draws.bmsy is None else draws.bmsy
    scalars = {
        "r": draws.r,
        "k": draws.k,
        "msy": problem.curve.msy(draws.r, draws.k) * (bmsy / problem.curve.bmsy),
        "b_bmsy": yearly["b_k"][:, -1] / (bmsy if draws.bmsy is None else draws.bmsy.ravel()),
        "f_fmsy": yearly["f_fmsy"][:, with_f[-1]],
        "process_sd": np.broadcast_to(draws.process_sd, draws.r.shape),
        **({} if draws.bmsy is None else {"bmsy_k": draws.bmsy}),
        **({} if draws.catch is None else {"last_catch": draws.catch[..., -1]}),
        **draws.extra,
    }
    variables: dict[str, Any] = {
        name: (("chain", "draw"), np.reshape(values, shape).astype(float))
        for name, values in scalars.items()
    }
    depletion = draws.depletion.reshape(*shape, -1).astype(np.float32)
    variables["b_k"] = (("chain", "draw", "year"), depletion)
    coords: dict[str, Any] = {
        "chain": np.arange(shape[0]),
        "draw": np.arange(shape[1]),
        "year": np.asarray(draws.years),
    }
    if draws.superchain is not None:
        coords["superchain"] = ("chain", draws.superchain)
    return dataset(variables, coords, attrs={"process_error": draws.process_error})
