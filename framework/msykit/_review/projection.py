"""Project a fit's draws forward: the Kobe II strategy matrix, and advice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from msykit._core.advice import ADVICE_COLUMNS, Advice
from msykit._core.assessment import Assessment
from msykit._core.fit import median_and_limits
from msykit._fitting.assess import PluginPaths, blamed, recipe_of
from msykit._review.futures import Futures
from msykit._review.outlook import Outlook
from msykit._review.projected_advice import PROJECTED_RULES, projected_advice

_SHARES_OF_MSY = (0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5)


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
        advice = _advice_table(fit, [Advice("none", reason)])
        return replace(fit, tables={**fit.tables, "advice": advice})
    with blamed(method.registry):
        forecaster = method.estimator.forecaster(fit, method.curve)
        futures = Futures(forecaster, outlook)
        strategies, notes = _strategies(fit, outlook)
        matrix = [
            row for name, levels in strategies.items() for row in _matrix(futures, name, levels)
        ]
        rules = projected_advice(forecaster, futures, outlook)
    tables = {"kobe2": pd.DataFrame(matrix), "advice": _advice_table(fit, rules)}
    remarks = dict.fromkeys((*fit.notes, *futures.notes, *notes))
    return replace(fit, tables={**fit.tables, **tables}, notes=tuple(remarks))


def _advice_table(fit: Assessment, projected: Sequence[Advice]) -> pd.DataFrame:
    """These rows take the place of an earlier projection's. Those of `advise` stay."""
    rows = [one.cells() for one in projected]
    if (earlier := fit.tables.get("advice")) is not None:
        others = earlier[~earlier["rule"].isin(PROJECTED_RULES)].reindex(columns=ADVICE_COLUMNS)
        rows += others.to_numpy(dtype=object).tolist()
    return pd.DataFrame(rows, columns=ADVICE_COLUMNS)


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
