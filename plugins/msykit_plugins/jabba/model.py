"""JABBA's list of terms. As there, catch and K are in units of the mean catch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from msykit import Index, InputError
from msykit.plugin import Array, Option, Prior, Problem, Stock
from msykit_plugins.jabba.arguments import CATCH_CV, Arguments, log_sd, status_kind
from msykit_plugins.jabba.terms import Shape, StatusPrior, log_bmsy
from msykit_plugins.shared.catch_errors import catch_cvs
from msykit_plugins.shared.state_space.catch import KnownCatch, LatentCatch
from msykit_plugins.shared.state_space.dynamics import Dynamics
from msykit_plugins.shared.state_space.indices import Indices
from msykit_plugins.shared.state_space.model import (
    PROCESS_SD,
    START,
    K,
    Layout,
    Model,
    R,
    Term,
)
from msykit_plugins.shared.state_space.priors import (
    BetaStart,
    Bound,
    Flat,
    GammaPrecision,
    Normal,
    wall_inset,
)

OWN_SOURCES = ("jabba", "jabba settings")
_FLOOR = 0.001
# The weights of JABBA's own bounds, and of those that stand in for its hard limits on q.
_PENALTY = 500.0
_WALL = 5000.0
_INDEX_GAMMA = (0.001, 0.001)
_MISSING_SE = 0.09
# A fixed process SD is a row like any other, held by a prior with this log-SD.
_FIXED = 1e-3
_PROCESS = slice(PROCESS_SD, PROCESS_SD + 1)


def bmsy_of(given: Arguments) -> float:
    """Bmsy/K at the fixed shape, or at the median of its prior."""
    return float(np.exp(log_bmsy(given.shape)))


def groups(name: str, given: Sequence[int] | None, stock: Stock) -> list[int]:
    """Each index's group, from 0. When a diagnostic drops an index, the rest keep theirs."""
    names = [index.name for index in stock.indices]
    if given is None or not names:
        return list(range(len(names)))
    for order in (names, stock.given_indices):
        if len(given) == len(order) and set(names) <= set(order):
            own = [given[order.index(one)] for one in names]
            return [sorted(set(own)).index(group) for group in own]
    raise InputError(
        "Stock '{stock}': {setting} needs one value for each index, and has {count}. "
        "Give them with {fix}, in this order: {names}.",
        code="groups-of-indices",
        fix=Option(name, of="jabba"),
        stock=stock.name,
        setting=name,
        count=len(given),
        names=", ".join(names),
    )


def check_lengths(given: Arguments, stock: Stock) -> None:
    """Refuse lists that do not suit the stock. Errors of catch may outrun a series that was cut."""
    groups("sets_q", given.sets_q, stock)
    groups("sets_var", given.sets_var, stock)
    cvs = given.catch_cv
    if not isinstance(cvs, tuple) or len(cvs) == len(stock.years):
        return
    if len(cvs) > len(stock.years) and stock.info.last_year:
        return
    raise InputError(
        "Stock '{stock}': catch_cv has {count} values, but the stock has {years} years of catch. "
        "Give one for each year, or one number, with {fix}.",
        code="cvs-of-catch",
        fix=Option("catch_cv", of="jabba"),
        stock=stock.name,
        count=len(cvs),
        years=len(stock.years),
    )


def jabba_model(given: Arguments, problem: Problem, dtype: type) -> Model:
    """The stock's log posterior, with the terms that JABBA's settings call for."""
    stock, priors = problem.stock, problem.priors
    layout = Layout(stock.years, float(stock.catch.mean()), dtype)
    shape = Shape(layout, given.shape, "shape" in priors, given.plim)
    catch = _catch(given, stock, layout)
    beta_shapes = priors["start"].shapes
    dynamics = Dynamics(
        layout,
        shape,
        catch,
        _FLOOR,
        start_is_logit=bool(beta_shapes),
        quiet_years=_quiet_years(given, stock),
    )

    terms: list[Term] = [dynamics]
    if isinstance(catch, LatentCatch):
        terms.append(catch)
    terms.append(_normal_priors(given, problem, layout, shape))
    if beta_shapes:
        terms.append(BetaStart(*beta_shapes))
    terms.append(Bound(layout, layout.states, *given.p_bound, _PENALTY))
    terms.append(Bound(layout, slice(K, K + 1), *given.k_bounds, _PENALTY))
    terms.extend(_status_priors(given, problem, layout, shape, catch))
    if stock.indices:
        terms.extend(_index_terms(given, stock, layout))
    if given.sigma_proc is True:
        terms.append(GammaPrecision(_PROCESS, *given.igamma))
        terms.append(Bound(layout, _PROCESS, 0, given.sigmaproc_bound, _PENALTY))
    return Model(layout, terms)


def _catch(given: Arguments, stock: Stock, layout: Layout) -> KnownCatch:
    if not given.add_catch_cv:
        return KnownCatch(layout, stock.catch)
    if given.catch_cv == CATCH_CV:
        cvs = catch_cvs(stock, CATCH_CV)
    else:
        cvs = np.atleast_1d(given.catch_cv)[: len(stock.years)]
    return LatentCatch(layout, stock.catch, cvs, under=given.catch_error == "under")


def _quiet_years(given: Arguments, stock: Stock) -> int:
    """Without proc_dev_all, the years before any index have almost no process error."""
    if given.proc_dev_all or not stock.indices:
        return 0
    return int(min(index.years[0] for index in stock.indices) - stock.years[0])


def _normal_priors(given: Arguments, problem: Problem, layout: Layout, shape: Shape) -> Normal:
    """The lognormal priors, with r turned from 2·Fmsy into JABBA's m·Fmsy."""
    priors = problem.priors
    log_r, r_sd = priors["r"].log_moments
    log_k, k_sd = priors["k"].log_moments
    moments = {
        R: (log_r + math.log(given.shape / 2), r_sd),
        K: (log_k - math.log(layout.scale), k_sd),
    }
    covariances = {}
    if not (priors["start"].shapes or _starts_by_status(problem)):
        moments[START] = priors["start"].log_moments
    if given.sigma_proc is not True:
        moments[PROCESS_SD] = math.log(given.sigma_proc), _FIXED
    if shape.row is not None:
        log_shape, shape_sd = priors["shape"].log_moments
        moments[shape.row] = log_shape, shape_sd
        if priors["r"].source not in OWN_SOURCES:
            # The stock's prior is for 2·Fmsy, so JABBA's r moves with the shape.
            moments[R] = log_r + log_shape - math.log(2), math.hypot(r_sd, shape_sd)
            covariances[R, shape.row] = shape_sd**2
    return Normal(layout, moments, covariances)


def _status_priors(
    given: Arguments, problem: Problem, layout: Layout, shape: Shape, catch: KnownCatch
) -> Iterator[StatusPrior]:
    if _starts_by_status(problem):
        start = _as_b_bmsy(problem.priors["start"], given)
        yield StatusPrior(layout, start, "bbmsy", shape, catch, row=START)
    for name, prior in problem.ranges("mid", "end", "status").items():
        if prior.year == layout.years[0]:
            continue
        if name == "status":
            yield StatusPrior(layout, prior, status_kind(given), shape, catch)
        elif prior.b_bmsy:
            yield StatusPrior(layout, _as_b_bmsy(prior, given), "bbmsy", shape, catch)
        else:
            yield StatusPrior(layout, prior, "bk", shape, catch)


def _starts_by_status(problem: Problem) -> bool:
    """Whether the prior for psi is one for B/Bmsy, and so moves with an estimated shape."""
    return bool(problem.priors["start"].b_bmsy) and "shape" in problem.priors


def _as_b_bmsy(prior: Prior, given: Arguments) -> Prior:
    """A lognormal for B/k as one for B/Bmsy, which then holds at any shape."""
    mean, sd = prior.log_moments
    return replace(prior, median=math.exp(mean) / bmsy_of(given), log_sd=sd)


def _standard_errors(indices: Sequence[Index]) -> Iterator[Array | float]:
    """Each index's errors. Where any index has some, those that are missing get JABBA's value."""
    missing = 0.0
    if any(index.se is not None for index in indices):
        missing = _MISSING_SE
    for index in indices:
        if index.se is None:
            yield missing
        else:
            yield np.nan_to_num(index.se, nan=missing)


def _index_terms(given: Arguments, stock: Stock, layout: Layout) -> Iterator[Term]:
    """The likelihood of the indices, and the priors for their SDs and catchabilities."""
    sd_groups: Sequence[int | None] = groups("sets_var", given.sets_var, stock)
    if not given.sigma_est:
        sd_groups = [None] * len(sd_groups)
    indices = Indices(
        layout,
        stock.indices,
        known=[se**2 + given.fixed_obse**2 for se in _standard_errors(stock.indices)],
        q_groups=groups("sets_q", given.sets_q, stock),
        sd_groups=sd_groups,
        weights=[stock.weight_of(index) for index in stock.indices],
    )
    yield indices
    if given.sigma_est:
        yield GammaPrecision(indices.sd_rows, *_INDEX_GAMMA)
        yield Bound(layout, indices.sd_rows, 0, given.sigmaobs_bound, _PENALTY)
    yield from _catchabilities(given, indices, layout)


def _catchabilities(given: Arguments, indices: Indices, layout: Layout) -> Iterator[Term]:
    """The priors for q: flat between bounds, unless q1_prior gives the first a lognormal.

    JABBA's priors and bounds are for q times the mean catch.
    """
    rows = indices.q_rows
    ends = np.tile(given.q_bounds, (rows.stop - rows.start, 1))
    first_flat = 0
    if given.q1_prior and given.q1_dist == "lnorm":
        mean = given.q1_prior[0] / layout.scale
        sd = log_sd(given.q1_prior[1])
        median = mean * math.exp(-(sd**2) / 2)
        yield Normal(layout, indices.q_moments([Prior.lognormal(median, sd)]))
        first_flat = 1
    elif given.q1_prior:
        ends[0] = given.q1_prior
    flat_rows = slice(rows.start + first_flat, rows.stop)
    low, high = (ends.T / layout.scale / np.exp(indices.q_offsets))[:, first_flat:]
    inset = np.minimum(wall_inset(_WALL), np.sqrt(high / np.maximum(low, 1e-300)))
    yield Flat(flat_rows)
    yield Bound(layout, flat_rows, low * inset, high / inset, _WALL)
