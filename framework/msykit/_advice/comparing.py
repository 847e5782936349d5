"""Compare rules on simulations of the user's own stock."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from msykit._advice import conditioning
from msykit._advice.applying import advice_for
from msykit._advice.baselines import NoFishing, RecentCatch, without_the_closing
from msykit._advice.loop import Future, check_independence, close_loop
from msykit._advice.observing import observe
from msykit._advice.scores import fitted_scores, starts_depleted
from msykit._advice.trying import NEEDS_FITS
from msykit._contract.operating import SimulatedStock
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import InputError, MsykitError, UnsuitableDataError
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import recent_catch
from msykit._core.options.choices import as_typed
from msykit._core.outputs.advice import DEFAULT_RULE, RECENT_CATCH, no_catch_advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.comparison import ACCEPTABLE_RISK, Comparison
from msykit._fitting.assess import blamed, one_thread
from msykit._fitting.registry import Registry

_QUANTILES_SHOWN = (0.05, 0.5, 0.95)
_PAST_YEARS_SHOWN = 20
_ROUNDING = 1e-12


class _Candidate(NamedTuple):
    """A rule, and its name in the table.

    `cells` has today's advice or, as "detail", the reason why the rule is not tested. Its "typed"
    is the rule with its settings, as a user would choose it.
    """

    name: str
    rule: Rule
    cells: dict[str, Any]


def compare_rules(
    fit: Assessment, named: Sequence[Rule], registry: Registry, model: str
) -> Comparison:
    """Test the named rules or, with none, all that the data allow. No fault is raised."""
    try:
        if reason := no_catch_advice(registry.group_of(fit.stock)):
            raise UnsuitableDataError(reason)
        with blamed(registry), one_thread():
            return _compare(fit, named, registry, model)
    except MsykitError as error:
        return Comparison(detail=str(error), failed=not isinstance(error, UnsuitableDataError))


def _compare(fit: Assessment, named: Sequence[Rule], registry: Registry, model: str) -> Comparison:
    """Simulate the fitted stock, and manage it by each rule in turn."""
    rng = np.random.default_rng([fit.seed, 3])
    history = conditioning.draw_history(fit, conditioning.REPLICATES, rng)
    stock = conditioning.condition(history, registry, model, rng)
    real, _ = observe(fit.stock)
    past = conditioning.like_the_real_data(stock.past, real)
    rows, paths = [], {}
    for name, rule, cells in _candidates(fit, named, registry):
        row = {"rule": name, **cells}
        if "detail" not in row:
            try:
                future = _managed_by(rule, stock, past, registry)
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
    rule: Rule, stock: SimulatedStock, past: Observations, registry: Registry
) -> Future:
    with blamed(registry):
        check_independence(rule, past)
        return close_loop(stock, rule, past, interim_catch=past.recent_catch)


def _mark_acceptable(rows: list[dict[str, Any]]) -> None:
    """A rule is acceptable if it adds little to the risk with no fishing, which is the last row."""
    highest_risk = rows[-1]["risk_half_bmsy"] + ACCEPTABLE_RISK
    for row in rows:
        if "detail" not in row:
            row["acceptable"] = row["risk_half_bmsy"] <= highest_risk + _ROUNDING


def _candidates(fit: Assessment, named: Sequence[Rule], registry: Registry) -> list[_Candidate]:
    """The rules to list in the table, followed by those with which they are compared."""
    rules = list(named) or _every_rule(registry)
    testable = [rule for rule in rules if not rule.needs_fit]
    today = {one.rule: one for one in advice_for(fit.stock, fit, testable, registry, None)}
    candidates = []
    for rule in rules:
        cells: dict[str, Any]
        if rule.needs_fit:
            cells = {"detail": NEEDS_FITS}
        elif today[rule.name].year is None:
            cells = {"detail": today[rule.name].detail}
        else:
            advice = today[rule.name]
            cells = {"advice": advice.catch, "shown": advice.shown.get("advice")}
        candidates.append(_Candidate(rule.name, rule, cells | {"typed": as_typed(rule)}))
    return [*candidates, *_baselines(fit, rules)]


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
    """Of those that need a fit, only the default is listed, to say that it was not tested."""
    rules = []
    for name, kind in registry.classes(Rule).items():
        if name == DEFAULT_RULE or not kind.needs_fit:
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
