"""Compare rules on simulations of the user's own stock."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from msykit._advice import conditioning
from msykit._advice.applying import advice_for
from msykit._advice.baselines import NoFishing, RecentCatch, without_the_closing
from msykit._advice.in_force import FIRST_RUN, InForce
from msykit._advice.loop import Decision, Future, check_independence, close_loop
from msykit._advice.observing import observe
from msykit._advice.scores import fitted_scores, starts_depleted
from msykit._advice.trying import NEEDS_FITS
from msykit._contract.operating import SimulatedStock
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import InputError, MsykitError, UnsuitableDataError
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import recent_catch
from msykit._core.options.choices import as_typed
from msykit._core.outputs.advice import RECENT_CATCH, Advice, no_catch_advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.comparison import ACCEPTABLE_RISK, Comparison
from msykit._fitting.assess import blamed, one_thread
from msykit._fitting.registry import Registry

_QUANTILES_SHOWN = (0.05, 0.5, 0.95)
_PAST_YEARS_SHOWN = 20
_ROUNDING = 1e-12
_NOTHING_TO_FOLLOW = (
    "With no recent index to follow, it needs a new assessment at every decision, "
    "which would take too long."
)


class _Candidate(NamedTuple):
    """A rule, and its name in the table.

    `cells` has today's advice or, as "detail", the reason why the rule is not tested. Its "typed"
    is the rule with its settings, as a user would choose it. A rule that `fits_once` goes on from
    the advice of `today`.
    """

    name: str
    rule: Rule
    cells: dict[str, Any]
    today: Advice | None = None


def compare_rules(
    fit: Assessment,
    named: Sequence[Rule],
    registry: Registry,
    model: str,
    in_force: InForce = FIRST_RUN,
) -> Comparison:
    """Test the named rules or, with none, all that the data allow. No fault is raised."""
    try:
        if reason := no_catch_advice(registry.group_of(fit.stock)):
            raise UnsuitableDataError(reason)
        with blamed(registry), one_thread():
            return _compare(fit, named, registry, model, in_force)
    except MsykitError as error:
        return Comparison(detail=str(error), failed=not isinstance(error, UnsuitableDataError))


def _compare(
    fit: Assessment, named: Sequence[Rule], registry: Registry, model: str, in_force: InForce
) -> Comparison:
    """Simulate the fitted stock, and manage it by each rule in turn."""
    rng = np.random.default_rng([fit.seed, 3])
    history = conditioning.draw_history(fit, conditioning.REPLICATES, rng)
    stock = conditioning.condition(history, registry, model, rng)
    real, _ = observe(in_force.given_to(fit.stock))
    past = conditioning.like_the_real_data(stock.past, real)
    rows, paths = [], {}
    for name, rule, cells, today in _candidates(fit, named, registry, in_force):
        row = {"rule": name, **cells}
        if "detail" not in row:
            try:
                future = _managed_by(rule, stock, past, registry, today)
                row |= without_the_closing(rule, fitted_scores(stock, future))
                paths[name] = _paths(stock, future)
            except MsykitError as error:
                row |= {"detail": str(error), "failed": not isinstance(error, UnsuitableDataError)}
        rows.append(row)
    _mark_acceptable(rows)
    shown = slice(-_PAST_YEARS_SHOWN, None)
    return Comparison(
        rows,
        replicates=conditioning.REPLICATES,
        share_depleted=float(starts_depleted(stock).mean()),
        share_missed=conditioning.share_missed(stock, history),
        assumptions=list(stock.assumptions),
        warnings=list(stock.warnings),
        past={
            "years": past.years[shown].tolist(),
            "b_bmsy": _quantiles(stock.past_ssb[:, shown] / stock.bmsy[:, None]),
            "catch": fit.stock.catch[shown].tolist(),
        },
        paths=paths,
    )


def _managed_by(
    rule: Rule, stock: SimulatedStock, past: Observations, registry: Registry, today: Advice | None
) -> Future:
    with blamed(registry):
        if today is None:
            check_independence(rule, past)
            return close_loop(stock, rule, past, past.recent_catch)
        count = len(past.catch)
        settled = {name: np.array([value] * count) for name, value in today.settled.items()}
        first = Decision(np.full(count, today.catch), settled)
        check_independence(rule, replace(past, previous_advice=first.advice, settled=settled))
        return close_loop(stock, rule, past, past.recent_catch, lambda _: first)


def _mark_acceptable(rows: list[dict[str, Any]]) -> None:
    """A rule is acceptable if it adds little to the risk with no fishing, which is the last row."""
    highest_risk = rows[-1]["risk_half_bmsy"] + ACCEPTABLE_RISK
    for row in rows:
        if "detail" not in row:
            row["acceptable"] = row["risk_half_bmsy"] <= highest_risk + _ROUNDING


def _candidates(
    fit: Assessment, named: Sequence[Rule], registry: Registry, in_force: InForce
) -> list[_Candidate]:
    """The rules to list in the table, followed by those with which they are compared."""
    rules = list(named) or _every_rule(registry)
    testable = [rule for rule in rules if rule.fits_once or not rule.needs_fit]
    today = {
        one.rule: one for one in advice_for(fit.stock, fit, testable, registry, None, in_force)
    }
    candidates = []
    for rule in rules:
        cells: dict[str, Any]
        advice = today.get(rule.name)
        if advice is None:
            cells = {"detail": NEEDS_FITS}
        elif advice.year is None:
            cells = {"detail": advice.detail}
        elif rule.needs_fit and not (advice.follows or _settles_anew(advice, in_force)):
            cells = {"detail": _NOTHING_TO_FOLLOW}
        else:
            cells = {"advice": advice.catch, "shown": advice.shown.get("advice")}
        cells["typed"] = as_typed(rule)
        candidates.append(_Candidate(rule.name, rule, cells, advice if rule.needs_fit else None))
    return [*candidates, *_baselines(fit, rules)]


def _settles_anew(advice: Advice, in_force: InForce) -> bool:
    return any(in_force.settled.get(name) != value for name, value in advice.settled.items())


def _baselines(fit: Assessment, rules: Sequence[Rule]) -> list[_Candidate]:
    """A constant recent catch, unless one of the `rules` is just that, and then no fishing."""
    baselines = []
    cells = {"advice": recent_catch(fit.stock)}
    constant = next((rule for rule in rules if rule.name == RecentCatch.name), None)
    if constant is None:
        baselines.append(_Candidate(RecentCatch.name, RecentCatch(), cells))
    elif constant.model_dump(exclude_defaults=True):
        # The usual name is taken by a constant catch with other settings.
        baselines.append(_Candidate(RECENT_CATCH, RecentCatch(), cells))
    baselines.append(_Candidate(NoFishing.name, NoFishing(), {"advice": 0.0}))
    return baselines


def _every_rule(registry: Registry) -> list[Rule]:
    """Those that need a new fit at each decision are left out."""
    rules = []
    for kind in registry.classes(Rule).values():
        if kind.fits_once or not kind.needs_fit:
            # One that has a setting with no default must be named.
            with suppress(InputError):
                rules.append(kind())
    return rules


def _paths(stock: SimulatedStock, future: Future) -> dict[str, Any]:
    return {
        "years": future.years.tolist(),
        "b_bmsy": _quantiles(future.ssb / stock.bmsy[:, None]),
        "catch": _quantiles(future.catch),
    }


def _quantiles(values: Array) -> list[list[float]]:
    """Quantiles over the replicates. They are stored for a figure, so three digits will do."""
    rounded = []
    for by_year in np.quantile(values, _QUANTILES_SHOWN, axis=0):
        rounded.append([float(f"{value:.3g}") for value in by_year])
    return rounded
