"""The two rules that come with a projection. Neither is ever the recommended one.

`python -m tests.validation advice` writes advice_record.json, which their caveats quote.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files

import numpy as np

from msykit._contract.forecaster import Forecaster
from msykit._core.advice import Advice, no_catch_advice
from msykit._core.assessment import Assessment
from msykit._core.contents import own_name
from msykit._core.stock import recent_catch
from msykit._review.futures import Futures
from msykit._review.outlook import Goal
from msykit._review.strategies import Matrix

LARGEST_SAFE, _RULE_OF_THUMB = "largest_safe", "rule_of_thumb"
# The rows that a projection writes. "none" is for a fit that cannot be projected.
PROJECTED_RULES = (LARGEST_SAFE, _RULE_OF_THUMB, "none")
NOT_RECOMMENDED = "This rule is not recommended."
# The search for the largest safe level ends at this multiple of MSY, or of Fmsy.
_MOST_MSY, _MOST_FMSY = 20, 2


def projected_advice(
    forecaster: Forecaster, futures: Futures, matrices: Mapping[str, Matrix], goal: Goal
) -> list[Advice]:
    fit = forecaster.fit
    if reason := no_catch_advice(fit.stock):
        return [Advice(name, reason) for name in (LARGEST_SAFE, _RULE_OF_THUMB)]
    recent = recent_catch(fit.stock) or np.nan
    return [
        replace(
            one,
            detail=f"{one.detail} {_record(one.rule)}",
            change=one.catch / recent - 1,
            year=futures.first_managed,
        )
        for one in (_largest_safe(fit, futures, matrices, goal), _rule_of_thumb(fit, forecaster))
    ]


@cache
def _record(rule: str) -> str:
    found = json.loads(files("msykit._review").joinpath("advice_record.json").read_bytes())[rule]
    return (
        f"{NOT_RECOMMENDED} It was tried with the default method on {found['stocks']} "
        f"assessed stocks under half of Bmsy, and raised the catch for {found['real']:.0%} of them "
        f"with a real index, and for {found['catch']:.0%} from catch alone."
    )


def _largest_safe(
    fit: Assessment, futures: Futures, matrices: Mapping[str, Matrix], goal: Goal
) -> Advice:
    absolute = "k" in fit.estimates
    if absolute:
        level = matrices["catch"].largest_safe(_MOST_MSY * fit.estimates["msy"].value)
    else:
        level = matrices["f_fmsy"].largest_safe(_MOST_FMSY)
    aim = (
        f"the green quadrant in {goal.year} with probability {goal.probability:g}, if it applies "
        f"from {futures.first_managed}"
    )
    if level is None:
        return Advice(LARGEST_SAFE, f"Even with no fishing, the stock misses {aim}.")
    if absolute:
        detail = f"The largest constant catch that reaches {aim}."
        share = level / fit.estimates["msy"].value
        return Advice(LARGEST_SAFE, detail, catch=level, share_of_msy=share)
    detail = f"The largest constant F/Fmsy that reaches {aim}. The method has no absolute scale."
    return Advice(LARGEST_SAFE, detail, f_fmsy=level)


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
