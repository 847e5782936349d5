"""JABBA's list of terms. As there, catch and K are in units of the mean catch."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from msykit import InputError
from msykit.plugin import Prior, Problem, Stock
from msykit_plugins.jabba.arguments import Arguments, log_sd
from msykit_plugins.jabba.terms import Shape, StatusPrior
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
_FLOOR, _PENALTY, _WALL = 0.001, 500.0, 5000.0
_INDEX_GAMMA = (0.001, 0.001)
_MISSING_SE = 0.09
# A fixed process SD is a row like any other, held by a prior with this log-SD.
_FIXED = 1e-3
_PROCESS = slice(PROCESS_SD, PROCESS_SD + 1)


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
        f"Stock '{stock.name}': jabba.{name} has {len(given)} values, for {len(names)} indices "
        f"({', '.join(names)}). Give one for each, in that order."
    )


def check_lengths(given: Arguments, stock: Stock) -> None:
    """Refuse lists that do not suit the stock. Errors of catch may outrun a series that was cut."""
    groups("sets_q", given.sets_q, stock)
    groups("sets_var", given.sets_var, stock)
    if not isinstance(cvs := given.catch_cv, tuple) or len(cvs) == len(stock.years):
        return
    if len(cvs) > len(stock.years) and stock.info.last_year:
        return
    raise InputError(
        f"Stock '{stock.name}': jabba.catch_cv has {len(cvs)} values, for {len(stock.years)} years "
        "of catch. Give one for each year, or one number."
    )


def jabba_model(given: Arguments, problem: Problem, dtype: type) -> Model:
    stock, priors = problem.stock, problem.priors
    layout = Layout(stock.years, float(stock.catch.mean()), dtype)
    shape = Shape(layout, given.shape, "shape" in priors, given.plim)
    catch = KnownCatch(layout, stock.catch)
    if given.add_catch_cv:
        cvs, under = np.atleast_1d(given.catch_cv)[: len(stock.years)], given.catch_error == "under"
        catch = LatentCatch(layout, stock.catch, cvs, under)
    first_index = min((index.years[0] for index in stock.indices), default=stock.years[0])
    quiet_years = 0 if given.proc_dev_all else int(first_index - stock.years[0])
    beta = priors["start"].shapes
    terms: list[Term] = [
        Dynamics(layout, shape, catch, _FLOOR, start_is_logit=bool(beta), quiet_years=quiet_years),
        *([catch] if isinstance(catch, LatentCatch) else []),
        _normal_priors(given, problem, layout, shape),
        *([BetaStart(*beta)] if beta else []),
        Bound(layout, layout.states, *given.p_bound, _PENALTY),
        Bound(layout, slice(K, K + 1), *given.k_bounds, _PENALTY),
        *_status_priors(given, problem, layout, shape, catch),
        *(_index_terms(given, stock, layout) if stock.indices else ()),
    ]
    if given.sigma_proc is True:
        terms += [
            GammaPrecision(_PROCESS, *given.igamma),
            Bound(layout, _PROCESS, 0, given.sigmaproc_bound, _PENALTY),
        ]
    return Model(layout, terms)


def _normal_priors(given: Arguments, problem: Problem, layout: Layout, shape: Shape) -> Normal:
    priors = problem.priors
    (r, r_sd), (k, k_sd) = priors["r"].log_moments, priors["k"].log_moments
    moments = {R: (r + math.log(given.shape / 2), r_sd), K: (k - math.log(layout.scale), k_sd)}
    covariances = {}
    if not priors["start"].shapes:
        moments[START] = priors["start"].log_moments
    if given.sigma_proc is not True:
        moments[PROCESS_SD] = math.log(given.sigma_proc), _FIXED
    if shape.row is not None:
        moments[shape.row] = log_shape, shape_sd = priors["shape"].log_moments
        if priors["r"].source not in OWN_SOURCES:
            # The stock's prior is for 2·Fmsy, so JABBA's r moves with the shape.
            moments[R] = r + log_shape - math.log(2), math.hypot(r_sd, shape_sd)
            covariances[R, shape.row] = shape_sd**2
    return Normal(layout, moments, covariances)


def _status_priors(
    given: Arguments, problem: Problem, layout: Layout, shape: Shape, catch: KnownCatch
) -> Iterator[StatusPrior]:
    for name in ("mid", "end", "status"):
        if (prior := problem.priors.get(name)) and prior.year != layout.years[0]:
            kind = given.b_prior[3] if name == "status" and given.b_prior else "bk"
            yield StatusPrior(layout, prior, kind, shape, catch)


def _index_terms(given: Arguments, stock: Stock, layout: Layout) -> Iterator[Term]:
    absent = _MISSING_SE if any(index.se is not None for index in stock.indices) else 0.0
    errors = (
        absent if one.se is None else np.nan_to_num(one.se, nan=absent) for one in stock.indices
    )
    variances = groups("sets_var", given.sets_var, stock)
    indices = Indices(
        layout,
        stock.indices,
        known=[se**2 + given.fixed_obse**2 for se in errors],
        q_groups=groups("sets_q", given.sets_q, stock),
        sd_groups=variances if given.sigma_est else [None] * len(variances),
    )
    yield indices
    if given.sigma_est:
        yield GammaPrecision(indices.sd_rows, *_INDEX_GAMMA)
        yield Bound(layout, indices.sd_rows, 0, given.sigmaobs_bound, _PENALTY)
    yield from _catchabilities(given, indices, layout)


def _catchabilities(given: Arguments, indices: Indices, layout: Layout) -> Iterator[Term]:
    """JABBA's priors and bounds are for q times the mean catch."""
    rows, first = indices.q_rows, 0
    ends = np.tile(given.q_bounds, (rows.stop - rows.start, 1))
    if given.q1_prior and given.q1_dist == "lnorm":
        mean, sd = given.q1_prior[0] / layout.scale, log_sd(given.q1_prior[1])
        yield Normal(
            layout, indices.q_moments([Prior.lognormal(mean * math.exp(-(sd**2) / 2), sd)])
        )
        first = 1
    elif given.q1_prior:
        ends[0] = given.q1_prior
    even = slice(rows.start + first, rows.stop)
    low, high = (ends.T / layout.scale / np.exp(indices.q_offsets))[:, first:]
    inset = np.minimum(wall_inset(_WALL), np.sqrt(high / np.maximum(low, 1e-300)))
    yield Flat(even)
    yield Bound(layout, even, low * inset, high / inset, _WALL)
