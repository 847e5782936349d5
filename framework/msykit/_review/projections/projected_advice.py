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
from msykit._core.inputs.stock import recent_catch
from msykit._core.outputs.advice import Advice, no_catch_advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import own_name
from msykit._core.remarks import Remark
from msykit._fitting.own_dynamics import caveats_on_forecasts
from msykit._review.projections.futures import Futures
from msykit._review.projections.outlook import Goal
from msykit._review.projections.strategies import Matrix

LARGEST_SAFE, _RULE_OF_THUMB = "largest_safe", "rule_of_thumb"
# The rows that a projection writes. "none" is for a fit that cannot be projected.
PROJECTED_RULES = (LARGEST_SAFE, _RULE_OF_THUMB, "none")
RECORD_OF_RULE = "record-of-rule"
# The search for the largest safe level ends at this multiple of MSY, or of Fmsy.
_MOST_MSY = 20
_MOST_FMSY = 2


def projected_advice(
    forecaster: Forecaster, futures: Futures, matrices: Mapping[str, Matrix], goal: Goal, group: str
) -> list[Advice]:
    """The advice of both rules, each with its record on real stocks."""
    fit = forecaster.fit
    if reason := no_catch_advice(group):
        return [Advice(name, reason) for name in (LARGEST_SAFE, _RULE_OF_THUMB)]
    recent = recent_catch(fit.stock) or np.nan
    largest = _largest_safe(fit, futures, matrices, goal)
    found = [replace(largest, caveats=caveats_on_forecasts(fit)), _rule_of_thumb(fit, forecaster)]
    return [
        replace(
            advice,
            caveats=[*advice.caveats, _record(advice.rule)],
            change=advice.catch / recent - 1,
            year=futures.first_managed,
        )
        for advice in found
    ]


@cache
def _record(rule: str) -> str:
    """How a rule did on real stocks that were depleted."""
    path = files("msykit._review.projections").joinpath("advice_record.json")
    record = json.loads(path.read_bytes())[rule]
    return Remark(
        "This figure is not the advised catch, and its rule is not recommended. "
        "That rule was tried with the default method, "
        "on {stocks} assessed stocks under half of Bmsy. "
        "With a real index, it raised the catch for {real:.0%} of them. "
        "From catch alone, it did so for {catch:.0%}.",
        code=RECORD_OF_RULE,
        **record,
    )


def _largest_safe(
    fit: Assessment, futures: Futures, matrices: Mapping[str, Matrix], goal: Goal
) -> Advice:
    """The largest constant catch that meets the goal or, with no scale, the largest F/Fmsy."""
    has_scale = "k" in fit.estimates
    if has_scale:
        level = matrices["catch"].largest_safe(_MOST_MSY * fit.estimates["msy"].value)
    else:
        level = matrices["f_fmsy"].largest_safe(_MOST_FMSY)
    aim = f"the green quadrant in {goal.year} with probability {goal.probability:g}"
    start = f"if it applies from {futures.first_managed}"
    if level is None:
        return Advice(
            LARGEST_SAFE,
            f"Even with no fishing from {futures.first_managed}, the stock does not reach {aim}.",
        )
    if has_scale:
        detail = f"This is the largest constant catch that reaches {aim}, {start}."
        share = level / fit.estimates["msy"].value
        return Advice(LARGEST_SAFE, detail, catch=level, share_of_msy=share)
    detail = (
        f"This is the largest constant F/Fmsy that reaches {aim}, {start}. "
        "The method has no absolute scale."
    )
    return Advice(LARGEST_SAFE, detail, f_fmsy=level)


def _rule_of_thumb(fit: Assessment, forecaster: Forecaster) -> Advice:
    """The lower end of MSY's interval, cut for low biomass and for reduced recruitment."""
    msy = fit.estimates[own_name(fit, "msy")]
    b_bmsy = fit.estimates["b_bmsy"].value
    depletion = np.full_like(forecaster.r, b_bmsy) * forecaster.bmsy
    recruitment = float(np.median(2 * forecaster.fmsy(depletion) / forecaster.r))
    catch = msy.low * min(1, b_bmsy) * min(1, recruitment)
    detail = "This is the lower end of the 95% interval for MSY"
    if b_bmsy < 1:
        detail += f", times B/Bmsy ({b_bmsy:.2f})"
    if recruitment < 1:
        detail += f", times {recruitment:.2f} for reduced recruitment"
    advice = Advice(_RULE_OF_THUMB, f"{detail}.", share_of_msy=catch / msy.value)
    if "k" not in fit.estimates:
        return advice
    return replace(advice, catch=catch)
