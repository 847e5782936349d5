"""The two rules that come with a projection. Neither is ever the recommended one.

`python -m tests.validation advice` writes advice_record.json, which their caveats quote.
"""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files

import numpy as np

from msykit._contract.forecaster import Forecaster
from msykit._core.advice import Advice, no_catch_advice
from msykit._core.assessment import Assessment
from msykit._core.contents import own_name
from msykit._core.errors import InputError
from msykit._core.stock import recent_catch
from msykit._review.futures import Futures
from msykit._review.outlook import Outlook

_LARGEST_SAFE, _RULE_OF_THUMB = "largest_safe", "rule_of_thumb"
# The rows that a projection writes. "none" is for a fit that cannot be projected.
PROJECTED_RULES = (_LARGEST_SAFE, _RULE_OF_THUMB, "none")
_HIGHEST_SHARE = 20


def projected_advice(forecaster: Forecaster, futures: Futures, outlook: Outlook) -> list[Advice]:
    fit = forecaster.fit
    if reason := no_catch_advice(fit.stock):
        return [Advice(name, reason) for name in (_LARGEST_SAFE, _RULE_OF_THUMB)]
    recent = recent_catch(fit.stock) or np.nan
    return [
        replace(
            one,
            detail=f"{one.detail} {_record(one.rule)}",
            change=one.catch / recent - 1,
            year=futures.first_managed,
        )
        for one in (_largest_safe(fit, futures, outlook), _rule_of_thumb(fit, forecaster))
    ]


@cache
def _record(rule: str) -> str:
    found = json.loads(files("msykit._review").joinpath("advice_record.json").read_bytes())[rule]
    return (
        f"This rule is not recommended. It was tried with the default method on {found['stocks']} "
        f"assessed stocks under half of Bmsy, and raised the catch for {found['real']:.0%} of them "
        f"with a real index, and for {found['catch']:.0%} from catch alone."
    )


def _largest_safe(fit: Assessment, futures: Futures, outlook: Outlook) -> Advice:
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
        return Advice(_LARGEST_SAFE, f"Even with no fishing, the stock misses {goal}.")
    low, high = 0.0, _HIGHEST_SHARE * unit if absolute else 2.0
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if is_safe(middle) else (low, middle)
    if absolute:
        detail = f"The largest constant catch that reaches {goal}."
        return Advice(_LARGEST_SAFE, detail, catch=low, share_of_msy=low / unit)
    detail = f"The largest constant F/Fmsy that reaches {goal}. The method has no absolute scale."
    return Advice(_LARGEST_SAFE, detail, f_fmsy=low)


def _rule_of_thumb(fit: Assessment, forecaster: Forecaster) -> Advice:
    msy, b_bmsy = fit.estimates[own_name(fit, "msy")], fit.estimates["b_bmsy"].value
    depletion = np.full_like(forecaster.r, b_bmsy) * forecaster.bmsy
    recruitment = float(np.median(2 * forecaster.fmsy(depletion) / forecaster.r))
    catch = msy.low * min(1, b_bmsy) * min(1, recruitment)
    detail = "The lower limit of MSY"
    detail += f", times B/Bmsy ({b_bmsy:.2f})" if b_bmsy < 1 else ""
    detail += f", times {recruitment:.2f} for reduced recruitment." if recruitment < 1 else "."
    advice = Advice(_RULE_OF_THUMB, detail, share_of_msy=catch / msy.value)
    return replace(advice, catch=catch) if "k" in fit.estimates else advice
