"""Project a fit's draws forward: the Kobe II strategy matrix, and advice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from msykit._contract.forecaster import Forecaster
from msykit._core.assessment import Assessment
from msykit._core.errors import InputError
from msykit._core.fit import median_and_limits
from msykit._fitting.assess import PluginPaths, blamed, recipe_of
from msykit._review.futures import Futures
from msykit._review.outlook import Outlook

_SHARES_OF_MSY = (0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5)
_HIGHEST_SHARE = 20
_ADVICE_COLUMNS = ["rule", "catch", "f_fmsy", "share_of_msy", "detail"]


def project(
    fit: Assessment, years: int = 10, *, plugins: PluginPaths = (), **settings: Any
) -> Assessment:
    """A copy of the assessment with the tables "kobe2" and "advice".

    Settings are the constant levels of `catch` or `f_fmsy` to try, the `probability` of the green
    quadrant that advice must reach and `by_year`, and `process_sd` in place of the fit's own.
    Management starts in the year `manage_from`, and `interim_catch` is taken until then.
    """
    outlook = Outlook._parse({"years": years, **settings}, "projection")
    method = recipe_of(fit, plugins)
    if "r" not in fit.draws:
        reason = f"{fit.method} gives no biomass trajectories, so there is nothing to project."
        advice = pd.DataFrame([("none", *[math.nan] * 3, reason)], columns=_ADVICE_COLUMNS)
        return replace(fit, tables={**fit.tables, "advice": advice})
    with blamed(method.registry):
        forecaster = method.estimator.forecaster(fit, method.curve)
        futures = Futures(forecaster, outlook)
        strategies, notes = _strategies(fit, outlook)
        matrix = [
            row for name, levels in strategies.items() for row in _matrix(futures, name, levels)
        ]
        rules = [_largest_safe(fit, futures, outlook), _rule_of_thumb(fit, forecaster)]
    tables = {"kobe2": pd.DataFrame(matrix), "advice": pd.DataFrame(rules, columns=_ADVICE_COLUMNS)}
    remarks = dict.fromkeys((*fit.notes, *futures.notes, *notes))
    return replace(fit, tables={**fit.tables, **tables}, notes=tuple(remarks))


def _strategies(fit: Assessment, outlook: Outlook) -> tuple[dict[str, Sequence[float]], list[str]]:
    if "k" not in fit.estimates:
        notes = [f"{fit.method} has no absolute scale, so it was projected by F, not by catch."]
        return {"f_fmsy": outlook.f_fmsy or _SHARES_OF_MSY}, notes if outlook.catch else []
    if outlook.catch or outlook.f_fmsy:
        return {"catch": outlook.catch, "f_fmsy": outlook.f_fmsy}, []
    levels = [share * float(fit.estimates["msy"].value) for share in _SHARES_OF_MSY]
    return {"catch": [float(f"{level:.3g}") for level in (*levels, fit.stock.catch[-1])]}, []


def _matrix(futures: Futures, strategy: str, levels: Sequence[float]) -> Iterator[dict[str, Any]]:
    safe_b: Any = True
    safe_f: Any = True
    for level in sorted(set(levels)):
        b_bmsy, f_fmsy = futures.under(strategy, level)
        # Where r is high the yearly map can overshoot, so that a larger catch happens to land a
        # draw higher. A draw counts as safe only if it also is at every smaller level.
        safe_b, safe_f = safe_b & (b_bmsy >= 1), safe_f & (f_fmsy <= 1)
        for place, (middle, low, high) in enumerate(median_and_limits(b_bmsy.T).tolist()):
            yield {
                **({"catch": math.nan, "f_fmsy": math.nan} | {strategy: float(level)}),
                "year": int(futures.years[place]),
                "p_no_overfishing": float(safe_f[place].mean()),
                "p_not_overfished": float(safe_b[place].mean()),
                "p_green": float((safe_b[place] & safe_f[place]).mean()),
                "b_bmsy": middle,
                "b_bmsy_low": low,
                "b_bmsy_high": high,
            }


def _largest_safe(fit: Assessment, futures: Futures, outlook: Outlook) -> tuple[Any, ...]:
    year = int(futures.years[-1]) if outlook.by_year is None else outlook.by_year
    if not futures.first_managed <= year <= futures.years[-1]:
        raise InputError(
            f"by_year = {year} is outside the projection, "
            f"{futures.first_managed}-{futures.years[-1]}. "
            "Change it, or project more years."
        )
    absolute = "k" in fit.estimates
    unit = fit.estimates["msy"].value if absolute else 1.0

    def is_safe(level: float) -> bool:
        paths = futures.under("catch" if absolute else "f_fmsy", level)
        b_bmsy, f_fmsy = (path[year - futures.years[0]] for path in paths)
        return bool(np.mean((b_bmsy >= 1) & (f_fmsy <= 1)) >= outlook.probability)

    goal = f"the green quadrant in {year} with probability {outlook.probability:g}"
    goal += f", if it applies from {futures.first_managed}"
    if not is_safe(0):
        return "largest_safe", *[math.nan] * 3, f"Even with no fishing, the stock misses {goal}."
    low, high = 0.0, _HIGHEST_SHARE * unit if absolute else 2.0
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if is_safe(middle) else (low, middle)
    if absolute:
        detail = f"The largest constant catch that reaches {goal}."
        return "largest_safe", low, math.nan, low / unit, detail
    detail = f"The largest constant F/Fmsy that reaches {goal}. The method has no absolute scale."
    return "largest_safe", math.nan, low, math.nan, detail


def _rule_of_thumb(fit: Assessment, forecaster: Forecaster) -> tuple[Any, ...]:
    absolute = "k" in fit.estimates
    msy, b_bmsy = fit.estimates[fit._in_place_of("msy")], fit.estimates["b_bmsy"].value
    depletion = np.full_like(forecaster.r, b_bmsy) * forecaster.bmsy
    recruitment = float(np.median(2 * forecaster.fmsy(depletion) / forecaster.r))
    catch = msy.low * min(1, b_bmsy) * min(1, recruitment)
    detail = "The lower limit of MSY"
    detail += f", times B/Bmsy ({b_bmsy:.2f})" if b_bmsy < 1 else ""
    detail += f", times {recruitment:.2f} for reduced recruitment." if recruitment < 1 else "."
    return "rule_of_thumb", catch if absolute else math.nan, math.nan, catch / msy.value, detail
