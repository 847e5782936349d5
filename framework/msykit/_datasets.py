"""Lay an estimator's `Fit` out as the labelled arrays of an `Assessment`."""

from typing import Any

import numpy as np
import xarray as xr

from msykit._assessment import BOUNDS
from msykit._components import Problem
from msykit._errors import FitError
from msykit._fit import Draws, Estimate, Fit, median_and_limits
from msykit._series import Array

_CLOUD_POINTS = 2000
_CURVE_GRID = np.linspace(0.0025, 1, 400)


def lay_out(fit: Fit, problem: Problem) -> tuple[xr.Dataset, xr.Dataset]:
    """The results and the draws."""
    estimates = _reference_points(fit, problem)
    variables: dict[str, Any] = {"estimates": (("parameter", "bound"), list(estimates.values()))}
    coords: dict[str, Any] = {"parameter": list(estimates), "bound": BOUNDS}
    if fit.draws is None:
        return xr.Dataset(variables, coords), xr.Dataset()
    yearly = _yearly_draws(fit.draws, problem)
    series = _series(fit, yearly, problem)
    r, k = fit.viable_pairs or (fit.draws.r.ravel(), fit.draws.k.ravel())
    spaced = np.linspace(0, len(r) - 1, min(len(r), _CLOUD_POINTS)).astype(int)
    coords |= {
        "year": np.asarray(fit.draws.years),
        "quantity": list(series),
        "depletion": _CURVE_GRID,
    }
    coords["pair"] = np.arange(len(spaced), dtype=np.int16)
    variables |= {
        "series": (("quantity", "year", "bound"), np.stack(list(series.values()))),
        "production": ("depletion", problem.curve.production(_CURVE_GRID)),
        "pair_r": ("pair", r[spaced]),
        "pair_k": ("pair", k[spaced]),
    }
    if fit.indices:
        observed = np.stack([index.observed for index in fit.indices])
        fitted = np.stack([median_and_limits(_flat(index.fitted)) for index in fit.indices])
        coords["index"] = [index.name for index in fit.indices]
        variables |= {
            "index_observed": (("index", "year"), observed),
            "index_fitted": (("index", "year", "bound"), fitted),
            "residual": (("index", "year"), np.log(observed / fitted[..., 0])),
        }
    data = xr.Dataset(variables, coords, attrs={"bmsy_k": float(problem.curve.bmsy)})
    return data, _draws(fit.draws, yearly, problem)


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
    return values.reshape(-1, values.shape[-1])


def _yearly_draws(draws: Draws, problem: Problem) -> dict[str, Array]:
    depletion = _flat(draws.depletion)
    if not (np.isfinite(depletion) & (depletion > 0)).all():
        raise FitError("Some kept trajectories have no biomass. Turn the collapse filter on.")
    if draws.f_fmsy is not None:
        return {"b_k": depletion, "f_fmsy": _flat(draws.f_fmsy)}
    stock = problem.stock
    catch = np.interp(draws.years, stock.years, stock.catch, left=np.nan, right=np.nan)
    f = (catch / draws.k.reshape(-1, 1)).astype(depletion.dtype) / depletion
    fmsy = draws.r.reshape(-1, 1).astype(depletion.dtype) * problem.curve.fmsy(depletion)
    return {"b_k": depletion, "f": f, "f_fmsy": f / fmsy}


def _series(fit: Fit, yearly: dict[str, Array], problem: Problem) -> dict[str, Array]:
    series = {name: median_and_limits(values) for name, values in yearly.items()}
    for name, values in fit.series.items():
        if values.ndim > 1:
            series[name] = median_and_limits(_flat(values))
        else:
            # A point estimate made by another rule than the median must not lie outside them.
            _, low, high = series[name].T
            series[name] = np.stack([values, np.fmin(low, values), np.fmax(high, values)], axis=1)
    depletion = series.pop("b_k")
    return {"b_k": depletion, "b_bmsy": depletion / problem.curve.bmsy, **series}


def _draws(draws: Draws, yearly: dict[str, Array], problem: Problem) -> xr.Dataset:
    shape = np.atleast_2d(draws.r).shape
    with_f = np.flatnonzero(~np.isnan(yearly["f_fmsy"][0]))
    scalars = {
        "r": draws.r,
        "k": draws.k,
        "msy": problem.curve.msy(draws.r, draws.k),
        "b_bmsy": yearly["b_k"][:, -1] / problem.curve.bmsy,
        "f_fmsy": yearly["f_fmsy"][:, with_f[-1]],
        "process_sd": np.broadcast_to(draws.process_sd, draws.r.shape),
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
    return xr.Dataset(variables, coords, attrs={"process_error": draws.process_error})
