"""Project a fit's draws forward: the Kobe II strategy matrix, and advice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from msykit._contract.components import Curve
from msykit._core.assessment import Assessment
from msykit._core.errors import InputError
from msykit._core.fit import median_and_limits
from msykit._core.series import Array
from msykit._fitting.assess import PluginPaths, blamed, recipe_of
from msykit._review.outlook import Outlook

_SHARES_OF_MSY = (0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5)
# For a method that was fitted with none.
_DEFAULT_PROCESS_SD = 0.05
# B/k does not fall below this, the level that the fits count as collapse.
_COLLAPSED = 0.01
_HIGHEST_SHARE = 20
_ADVICE_COLUMNS = ["rule", "catch", "f_fmsy", "share_of_msy", "detail"]


def _flat(fit: Assessment, name: str) -> Array:
    return fit.draws[name].values.ravel()


def _last_year(fit: Assessment, curve: Curve) -> tuple[Array, Array]:
    """Depletion in the last year, and that year's catch over k."""
    depletion = fit.draws["b_k"].values[..., -1].ravel().astype(float)
    if "k" in fit.estimates:
        catch = np.interp(fit.data["year"].values[-1], fit.stock.years, fit.stock.catch)
        return depletion, catch / _flat(fit, "k")
    # With no catch, the last known F goes on for a year.
    f = np.maximum(_flat(fit, "f_fmsy"), 0) * _flat(fit, "r") * curve.fmsy(depletion)
    return depletion, f * depletion


def next_depletion(fit: Assessment, curve: Curve) -> Array:
    """Each draw's B/k a year after the fit ends, without process error."""
    depletion, removal = _last_year(fit, curve)
    growth = _flat(fit, "r") * curve.production(depletion)
    return np.maximum(depletion + growth - removal, _COLLAPSED)


class _Futures:
    """A fit's draws, with one set of process errors for every strategy."""

    def __init__(self, fit: Assessment, curve: Curve, outlook: Outlook) -> None:
        self.years = int(fit.data["year"][-1]) + 1 + np.arange(outlook.years)
        self._curve, self._r, self._k = curve, _flat(fit, "r"), _flat(fit, "k")
        self._on_production = fit.draws.attrs["process_error"] == "production"
        sd = _flat(fit, "process_sd")
        self.note = ""
        if outlook.process_sd is not None:
            sd = np.full_like(sd, outlook.process_sd)
        elif not sd.any():
            sd = sd + _DEFAULT_PROCESS_SD
            self.note = f"The fit has no process error; projections use a log-SD of {sd[0]:g}."
        rng = np.random.default_rng([fit.seed, 1])
        self._errors = np.exp(sd * rng.standard_normal((outlook.years, len(sd))))
        self._first = self._step(*_last_year(fit, curve), self._errors[0])

    def _step(self, depletion: Array, removal: Array, error: Array) -> Array:
        growth = self._r * self._curve.production(depletion)
        if self._on_production:
            following = depletion + growth * error - removal
        else:
            following = (depletion + growth - removal) * error
        return np.fmax(following, np.minimum(depletion, _COLLAPSED))

    def under(self, strategy: str, level: float) -> tuple[Array, Array]:
        """B/Bmsy and F/Fmsy by year and draw, at a constant "catch" or "f_fmsy"."""
        depletion, b_bmsy, f_fmsy = self._first, [], []
        for year in range(len(self.years)):
            at_fmsy = self._r * self._curve.fmsy(depletion) * depletion
            ratio = (
                level / self._k / at_fmsy if strategy == "catch" else np.full_like(at_fmsy, level)
            )
            b_bmsy.append(depletion / self._curve.bmsy)
            f_fmsy.append(ratio)
            if year + 1 < len(self.years):
                depletion = self._step(depletion, ratio * at_fmsy, self._errors[year + 1])
        return np.array(b_bmsy), np.array(f_fmsy)


def project(
    fit: Assessment, years: int = 10, *, plugins: PluginPaths = (), **settings: Any
) -> Assessment:
    """A copy of the assessment with the tables "kobe2" and "advice".

    Settings are the constant levels of `catch` or `f_fmsy` to try, the `probability` of the green
    quadrant that advice must reach and `by_year`, and `process_sd` in place of the fit's own.
    """
    outlook = Outlook._parse({"years": years, **settings}, "projection")
    method = recipe_of(fit, plugins)
    if "r" not in fit.draws or method.curve is None:
        reason = f"{fit.method} gives no biomass trajectories, so there is nothing to project."
        advice = pd.DataFrame([("none", *[math.nan] * 3, reason)], columns=_ADVICE_COLUMNS)
        return replace(fit, tables={**fit.tables, "advice": advice})
    with blamed(method.registry):
        futures = _Futures(fit, method.curve, outlook)
        strategies, notes = _strategies(fit, outlook)
        matrix = [
            row for name, levels in strategies.items() for row in _matrix(futures, name, levels)
        ]
        rules = [_largest_safe(fit, futures, outlook), _rule_of_thumb(fit, method.curve)]
    tables = {"kobe2": pd.DataFrame(matrix), "advice": pd.DataFrame(rules, columns=_ADVICE_COLUMNS)}
    remarks = dict.fromkeys(filter(None, (*fit.notes, futures.note, *notes)))
    return replace(fit, tables={**fit.tables, **tables}, notes=tuple(remarks))


def _strategies(fit: Assessment, outlook: Outlook) -> tuple[dict[str, Sequence[float]], list[str]]:
    if "k" not in fit.estimates:
        notes = [f"{fit.method} has no absolute scale, so it was projected by F, not by catch."]
        return {"f_fmsy": outlook.f_fmsy or _SHARES_OF_MSY}, notes if outlook.catch else []
    if outlook.catch or outlook.f_fmsy:
        return {"catch": outlook.catch, "f_fmsy": outlook.f_fmsy}, []
    levels = [share * float(fit.estimates["msy"].value) for share in _SHARES_OF_MSY]
    return {"catch": [float(f"{level:.3g}") for level in (*levels, fit.stock.catch[-1])]}, []


def _matrix(futures: _Futures, strategy: str, levels: Sequence[float]) -> Iterator[dict[str, Any]]:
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


def _largest_safe(fit: Assessment, futures: _Futures, outlook: Outlook) -> tuple[Any, ...]:
    year = int(futures.years[-1]) if outlook.by_year is None else outlook.by_year
    if year not in futures.years:
        raise InputError(
            f"by_year = {year} is outside the projection, {futures.years[0]}-{futures.years[-1]}. "
            "Change it, or project more years."
        )
    absolute = "k" in fit.estimates
    unit = fit.estimates["msy"].value if absolute else 1.0

    def is_safe(level: float) -> bool:
        paths = futures.under("catch" if absolute else "f_fmsy", level)
        b_bmsy, f_fmsy = (path[year - futures.years[0]] for path in paths)
        return bool(np.mean((b_bmsy >= 1) & (f_fmsy <= 1)) >= outlook.probability)

    goal = f"the green quadrant in {year} with probability {outlook.probability:g}"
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


def _rule_of_thumb(fit: Assessment, curve: Curve) -> tuple[Any, ...]:
    absolute = "k" in fit.estimates
    msy, b_bmsy = fit.estimates[fit._in_place_of("msy")], fit.estimates["b_bmsy"].value
    recruitment = 2 * float(curve.fmsy(np.array([b_bmsy * curve.bmsy]))[0])
    catch = msy.low * min(1, b_bmsy) * min(1, recruitment)
    detail = "The lower limit of MSY"
    detail += f", times B/Bmsy ({b_bmsy:.2f})" if b_bmsy < 1 else ""
    detail += f", times {recruitment:.2f} for reduced recruitment." if recruitment < 1 else "."
    return "rule_of_thumb", catch if absolute else math.nan, math.nan, catch / msy.value, detail
