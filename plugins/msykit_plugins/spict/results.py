"""Fit the model, and report it in the framework's terms."""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter, itemgetter

import numpy as np

from msykit.plugin import Array, Draws, Estimate, Fit, IndexFit, Problem, Stock
from msykit_plugins.shared.curves import Fox, PellaTomlinson
from msykit_plugins.spict import acceptance, inputs, messages
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.cautions import with_cautions
from msykit_plugins.spict.gaussian import Gaussian, Logged, OfTheta, Sample
from msykit_plugins.spict.parameters import Theta
from msykit_plugins.spict.rivals import with_conflict, with_rivals
from msykit_plugins.spict.search import optima
from msykit_plugins.spict.series import indices_of
from msykit_plugins.spict.setup import model_of, yearly_points
from msykit_plugins.spict.terms import B, F
from msykit_plugins.spict.timing import with_timing

_DRAWS = 4000
_LOG_2 = math.log(2)
# The standard estimates, from the reference points that were asked for.
_STANDARD: dict[str, OfTheta] = {
    "r": lambda theta: theta.log_fmsy + _LOG_2,
    "msy": attrgetter("log_msy"),
    "fmsy": attrgetter("log_fmsy"),
    "bmsy": attrgetter("log_bmsy"),
}
_ALWAYS: dict[str, OfTheta] = {
    "k": attrgetter("logk"),
    "spict_r": attrgetter("logr"),
    "msy_d": itemgetter("logm"),
    "fmsy_d": attrgetter("log_fmsy_d"),
    "bmsy_d": attrgetter("log_bmsy_d"),
}
_SDS = ("logsdb", "logsdf", "logsdc", "logsde")


def fitted(problem: Problem, given: Arguments) -> Fit:
    model, stock = model_of(problem, given), problem.stock
    found = optima(model)
    gaussian = Gaussian.around(found[0]) if found else None
    if gaussian is None:
        raise messages.no_fit(model, has_optimum=bool(found))
    mode = gaussian.mode
    fit = Fit(
        _estimates(gaussian),
        years=yearly_points(model.data, model.grid)[0],
        series=_series(gaussian),
        indices=list(_index_fits(gaussian, stock)),
        statistics={
            "objective": mode.objective(),
            "gradient": float(abs(mode.gradient()).max(initial=0)),
        },
        notes=[*messages.notes_on(model), *inputs.notes_on(stock, given)],
        kept={
            "theta": mode.values,
            "states": mode.states,
            "covariance": gaussian.with_last_states(),
            "time": np.array([model.grid.time(model.grid.last_point(model.data)) + 1e-9]),
        },
    )
    fit = with_cautions(with_timing(fit, model, stock, given), gaussian, problem, given)
    if not mode.theta.has_reference_points:
        said = messages.negative_reference_points(fit.estimates)
        answer = ["spict gives no status for this stock.", "Its reference points are negative."]
        return replace(fit, answer=answer, warnings=[said, *fit.warnings], precedence=0)
    fit = replace(
        fit,
        draws=_draws(gaussian, problem),
        curve=_curve(mode.theta),
        caveats=list(messages.record_of(model, problem)),
    )
    if unsound := list(acceptance.doubts(gaussian)):
        fit = replace(fit, doubts=[*unsound, *fit.doubts], in_doubt=True)
    return with_conflict(with_rivals(fit, gaussian, found[1:]), gaussian)


def _estimates(gaussian: Gaussian) -> dict[str, Estimate]:
    free = gaussian.mode.model.parameters.free
    named = dict(_ALWAYS)
    if gaussian.mode.theta.has_reference_points:
        named = _STANDARD | named
    if "logn" in free:
        named["shape"] = attrgetter("logn")
    named |= {name.removeprefix("log"): itemgetter(name) for name in _SDS if name in free}
    return {name: gaussian.of(of_theta).estimate for name, of_theta in named.items()}


def _series(gaussian: Gaussian) -> dict[str, Array]:
    model = gaussian.mode.model
    places = 2 * yearly_points(model.data, model.grid)[1]
    logs = {
        "b_k": gaussian.of(lambda theta: -theta.logk, places + B),
        "f": gaussian.of(lambda theta: 0.0, places + F),
    }
    if gaussian.mode.theta.has_reference_points:
        logs["b_bmsy"] = gaussian.of(lambda theta: -theta.log_bmsy, places + B)
        logs["f_fmsy"] = gaussian.of(lambda theta: -theta.log_fmsy, places + F)
    return {name: logged.quantiles for name, logged in logs.items()}


def _index_fits(gaussian: Gaussian, stock: Stock) -> Iterator[IndexFit]:
    """Each index at its own time of year. With effort alone, it is the catch per effort."""
    model, theta = gaussian.mode.model, gaussian.mode.theta
    for place, index in enumerate(indices_of(model.data), 1):
        sd = math.exp(theta[f"logsdi{place}"]) * index.rel_sd
        yield _index_fit(gaussian, index.name, f"logq{place}", index.time, index.value, sd)
    for rate in stock.indices:
        if rate not in inputs.modelled_indices(stock):
            sd = np.full(len(rate.years), math.hypot(*np.exp([theta["logsdc"], theta["logsde"]])))
            yield _index_fit(gaussian, rate.name, "logqf", rate.years + 0.5, rate.values, sd)


def _index_fit(
    gaussian: Gaussian, name: str, log_q: str, time: Array, values: Array, sd: Array
) -> IndexFit:
    model = gaussian.mode.model
    years = yearly_points(model.data, model.grid)[0]
    places = np.clip(np.floor(time).astype(int) - years[0], 0, len(years) - 1)
    observed, errors = np.full((2, len(years)), np.nan)
    times = years + np.median(time % 1)
    observed[places], errors[places], times[places] = values, sd, time
    points = np.clip(model.grid.nearest(times), 0, model.points - 1)
    predicted: Logged = gaussian.of(itemgetter(log_q), 2 * points + B)
    return IndexFit(name, observed, predicted.quantiles, errors)


def _draws(gaussian: Gaussian, problem: Problem) -> Draws:
    model = gaussian.mode.model
    years, points = yearly_points(model.data, model.grid)
    of_b, of_f, first = 2 * points + B, 2 * points + F, np.array([B])
    sample = Sample(gaussian, np.r_[first, of_b, of_f], _DRAWS, problem.rng)
    named = {name: _ALWAYS[name] for name in ("spict_r", "fmsy_d", "bmsy_d")}
    named |= {"msy": _STANDARD["msy"], "shape": attrgetter("logn")}
    for place in range(1, len(indices_of(model.data)) + 1):
        named[f"q_{place}"] = itemgetter(f"logq{place}")
        named[f"sigma_{place}"] = itemgetter(f"logsdi{place}")
    extra = {name: sample.of(of_theta) for name, of_theta in named.items()}
    extra["bkfrac"] = sample.of(lambda theta: -theta.logk, first)[:, 0]
    return Draws(
        years,
        r=sample.of(_STANDARD["r"]),
        k=sample.of(_ALWAYS["k"]),
        depletion=sample.of(lambda theta: -theta.logk, of_b),
        f_fmsy=sample.of(lambda theta: -theta.log_fmsy, of_f),
        # The log of an SD may be so vague that some draws of it would overflow a projection.
        process_sd=np.minimum(sample.of(itemgetter("logsdb")), 2),
        bmsy=sample.of(lambda theta: theta.log_bmsy - theta.logk),
        extra=extra,
    )


def _curve(theta: Theta) -> Fox | PellaTomlinson:
    if abs(theta.n - 1) < 0.005:
        return Fox()
    return PellaTomlinson.model_construct(shape=float(theta.n))
