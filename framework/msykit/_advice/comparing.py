"""Compare rules on simulations of the user's own stock."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from msykit._advice import conditioning
from msykit._advice.applying import advice_for
from msykit._advice.baselines import NoFishing, RecentCatch
from msykit._advice.loop import Future, check_independence, close_loop
from msykit._advice.observing import observe
from msykit._advice.scores import fitted_scores, starts_depleted
from msykit._advice.trying import NEEDS_FITS
from msykit._contract.operating import SimulatedStock
from msykit._contract.rule import Rule
from msykit._core.advice import DEFAULT_RULE, no_catch_advice
from msykit._core.assessment import Assessment
from msykit._core.comparison import ACCEPTABLE_RISK, Comparison
from msykit._core.errors import InputError, MsykitError, UnsuitableDataError
from msykit._core.series import Array
from msykit._core.stock import recent_catch
from msykit._fitting.assess import blamed, one_thread
from msykit._fitting.registry import Registry

_LEVELS = (0.05, 0.5, 0.95)
_PAST_YEARS_SHOWN = 20


def compare_rules(
    fit: Assessment, named: Sequence[Rule], registry: Registry, model: str
) -> Comparison:
    """The named rules or, with none, all that the data allow. No fault is raised."""
    try:
        if reason := no_catch_advice(fit.stock):
            raise UnsuitableDataError(reason)
        with blamed(registry), one_thread():
            return _compare(fit, named, registry, model)
    except MsykitError as error:
        return Comparison(detail=str(error), failed=not isinstance(error, UnsuitableDataError))


def _compare(fit: Assessment, named: Sequence[Rule], registry: Registry, model: str) -> Comparison:
    rng = np.random.default_rng([fit.seed, 3])
    history = conditioning.draw_history(fit, conditioning.REPLICATES, rng)
    stock = conditioning.condition(history, registry, model, rng)
    past = conditioning.like_the_real_data(stock.past, observe(fit.stock)[0])
    rows, paths = [], {}
    for name, rule, row in _candidates(fit, named, registry):
        if "detail" not in row:
            try:
                with blamed(registry):
                    check_independence(rule, past)
                    future = close_loop(stock, rule, past, past.recent_catch)
                row |= fitted_scores(stock, future)
                paths[name] = _paths(stock, future)
            except MsykitError as error:
                row |= {"detail": str(error), "failed": not isinstance(error, UnsuitableDataError)}
        rows.append({"rule": name, **row})
    # No fishing comes last.
    highest = rows[-1]["risk_half_bmsy"] + ACCEPTABLE_RISK
    for row in (row for row in rows if "detail" not in row):
        row["acceptable"] = row["risk_half_bmsy"] <= highest + 1e-12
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


def _candidates(
    fit: Assessment, named: Sequence[Rule], registry: Registry
) -> list[tuple[str, Rule, dict[str, Any]]]:
    """Each rule's name in the table, with today's advice or the reason why it is not tested."""
    rules = list(named) or _every_rule(registry)
    simple = [rule for rule in rules if not rule.needs_fit]
    today = {one.rule: one for one in advice_for(fit.stock, fit, simple, registry, None)}
    found: list[tuple[str, Rule, dict[str, Any]]] = []
    for rule in rules:
        if rule.needs_fit:
            found.append((rule.name, rule, {"detail": NEEDS_FITS}))
        elif (advice := today[rule.name]).year is None:
            found.append((rule.name, rule, {"detail": advice.detail}))
        else:
            found.append(
                (rule.name, rule, {"advice": advice.catch, "shown": advice.shown.get("advice")})
            )
    recent = {"advice": recent_catch(fit.stock)}
    own = next((rule for rule in rules if rule.name == RecentCatch.name), None)
    if own is None:
        found.append((RecentCatch.name, RecentCatch(), recent))
    elif own.model_dump(exclude_defaults=True):
        found.append(("recent-catch", RecentCatch(), recent))
    return [*found, (NoFishing.name, NoFishing(), {"advice": 0.0})]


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
    """They are stored for a figure, so three digits will do."""
    return [[float(f"{x:.3g}") for x in row] for row in np.quantile(values, _LEVELS, axis=0)]
