"""Lay an estimator's `Fit` out as the labelled arrays of an `Assessment`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msykit._contract.components import Problem
from msykit._core.errors import FitError
from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import BOUNDS, STATUS
from msykit._core.outputs.contents import KEPT
from msykit._core.outputs.fit import (
    LEVELS,
    QUARTILES,
    Draws,
    Estimate,
    Fit,
    IndexFit,
    LengthFit,
    median_and_limits,
)
from msykit._core.outputs.labelled import Labelled, labelled

_CLOUD_POINTS = 2000
_CURVE_LENGTHS = 150
_CURVE_GRID = np.linspace(0.0025, 1, 400)


def lay_out(fit: Fit, problem: Problem) -> tuple[Labelled, Labelled]:
    """Make an assessment's two datasets: its results, and its draws."""
    if fit.curve is not None:
        problem = replace(problem, _curve=fit.curve)
    estimates = _reference_points(fit, problem)
    years = _years(fit, problem)
    variables: dict[str, Any] = {"estimates": (("parameter", "bound"), list(estimates.values()))}
    coords: dict[str, Any] = {"parameter": list(estimates), "bound": BOUNDS}
    variables |= {KEPT + name: np.ravel(values).astype(float) for name, values in fit.kept.items()}
    yearly = {}
    if fit.draws is not None:
        yearly = _yearly_draws(fit.draws, problem)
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
        return labelled(variables, coords), _status_draws(fit)
    r, k = fit.viable_pairs or (fit.draws.r.ravel(), fit.draws.k.ravel())
    spaced = np.linspace(0, len(r) - 1, min(len(r), _CLOUD_POINTS)).astype(int)
    coords |= {"depletion": _CURVE_GRID, "pair": np.arange(len(spaced), dtype=np.int16)}
    variables |= {
        "production": ("depletion", problem.curve.production(_CURVE_GRID)),
        "pair_r": ("pair", r[spaced]),
        "pair_k": ("pair", k[spaced]),
    }
    data = labelled(variables, coords, attrs={"bmsy_k": float(problem.curve.bmsy)})
    return data, _draws(fit.draws, yearly, problem)


def _years(fit: Fit, problem: Problem) -> Array:
    """The years of a fit, which each of its series must match."""
    if fit.draws is not None:
        years = np.asarray(fit.draws.years)
    elif fit.years is not None:
        years = np.asarray(fit.years)
    else:
        first, last = problem.stock.span
        years = np.arange(first, last + 1)
    fitted_indices = [(index.name, index.fitted) for index in fit.indices]
    for name, values in (*fit.series.items(), *fitted_indices):
        if np.shape(values)[-1:] != years.shape:
            raise FitError(
                f"The method gave '{name}' in the shape {np.shape(values)}, "
                f"for {len(years)} years. "
                "Its last axis must be the years of the draws, or `Fit.years`."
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


def _status_draws(fit: Fit) -> Labelled:
    """The last year's status by draw, for a fit that has that but no draws of r and k."""
    paths = {
        name: _flat(fit.series[name]) for name in STATUS if np.ndim(fit.series.get(name, 0)) > 1
    }
    if len({len(path) for path in paths.values()}) != 1:
        return labelled({}, {})
    last = {name: path[:, ~np.isnan(path[0])][:, -1] for name, path in paths.items()}
    coords = {"chain": [0], "draw": np.arange(len(next(iter(last.values()))))}
    return labelled({name: (("chain", "draw"), x[None]) for name, x in last.items()}, coords)


def _reference_points(fit: Fit, problem: Problem) -> dict[str, Estimate]:
    estimates = dict(fit.estimates)
    if not estimates:
        raise FitError("The method gave no estimate.")
    gives_no_biomass = fit.draws is None and bool(fit.answer) and "r" not in estimates
    if problem._curve is not None and not gives_no_biomass:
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
    catch = np.interp(draws.years, stock.years, stock.catch, left=np.nan, right=np.nan)
    if draws.catch is not None:
        catch = _flat(draws.catch)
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


def _draws(draws: Draws, yearly: dict[str, Array], problem: Problem) -> Labelled:
    """The draws as a dataset, by chain and draw, as ArviZ expects them."""
    shape = np.atleast_2d(draws.r).shape
    scalars = _scalar_draws(draws, yearly, problem)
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
    return labelled(variables, coords, attrs={"process_error": draws.process_error})


def _scalar_draws(draws: Draws, yearly: dict[str, Array], problem: Problem) -> dict[str, Array]:
    """The quantities that have one value for each draw. Status is that of its last year."""
    years_with_f = np.flatnonzero(~np.isnan(yearly["f_fmsy"][0]))
    bmsy: Array | float = problem.curve.bmsy
    if draws.bmsy is not None:
        bmsy = draws.bmsy.ravel()
    msy_on_curve = np.ravel(problem.curve.msy(draws.r, draws.k))
    scalars = {
        "r": draws.r,
        "k": draws.k,
        "msy": msy_on_curve * (bmsy / problem.curve.bmsy),
        "b_bmsy": yearly["b_k"][:, -1] / bmsy,
        "f_fmsy": yearly["f_fmsy"][:, years_with_f[-1]],
        "process_sd": np.broadcast_to(draws.process_sd, draws.r.shape),
    }
    if draws.bmsy is not None:
        scalars["bmsy_k"] = draws.bmsy
    if draws.catch is not None:
        scalars["last_catch"] = draws.catch[..., -1]
    return scalars | dict(draws.extra)
