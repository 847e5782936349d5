"""Check a fit's good news against other optima, and against its effort or its indices alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msykit.plugin import LIKELY, UNLIKELY, Fit, Option, Remark, number
from msykit_plugins.spict.acceptance import last_status
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.messages import what_helps
from msykit_plugins.spict.model import Mode
from msykit_plugins.spict.refits import refitted

# Another optimum is a rival if its likelihood is over a twentieth of the best one's.
_RIVAL_WITHIN = 3.0
# Two estimates agree within the first ratio. Beyond the second, one is clearly worse.
_ALIKE, _CLEARLY = math.log(1.02), math.log(1.1)


def with_rivals(fit: Fit, best: Gaussian, others: Sequence[Mode]) -> Fit:
    """The fit, with word of any other optimum that is nearly as good."""
    for mode in others:
        gap = mode.objective() - best.mode.objective()
        if gap < _RIVAL_WITHIN and (rival := Gaussian.around(mode)):
            opening = (
                "spict found two optima that fit almost equally well (their objectives differ by "
                f"{number(gap, 2)}). The results are for the better one. "
            )
            fit = _with_rival(fit, best, rival, opening)
    return fit


def _with_rival(fit: Fit, best: Gaussian, rival: Gaussian, opening: str) -> Fit:
    remedy = what_helps(best.mode.model)
    if not rival.mode.theta.has_reference_points:
        text = opening + "The other has negative reference points. " + remedy
        return replace(fit, doubts=[text, *fit.doubts], in_doubt=True)
    (own_b, own_f), (other_b, other_f) = last_status(best), last_status(rival)
    own = np.array([own_b.mean, own_f.mean, best.mode.theta.log_msy])
    other = np.array([other_b.mean, other_f.mean, rival.mode.theta.log_msy])
    denies = own_b.chance_under_1 < UNLIKELY <= other_b.chance_under_1
    if abs(other - own).max() < _ALIKE:
        return replace(fit, notes=[*fit.notes, opening + "The other has the same status and MSY."])
    b, f, msy = (f"{number(one)}, not {number(mine)}" for one, mine in np.exp([other, own]).T)
    text = f"{opening}In the other, B/Bmsy is {b}; F/Fmsy is {f}; and MSY is {msy}. " + remedy
    if denies or max(own_b.mean - other_b.mean, other_f.mean - own_f.mean) > _CLEARLY:
        return replace(fit, doubts=[text, *fit.doubts], in_doubt=fit.in_doubt or denies)
    return replace(fit, warnings=[text, *fit.warnings])


def with_conflict(fit: Fit, whole: Gaussian) -> Fit:
    """The fit, with a doubt if its indices alone, or its effort alone, find the stock overfished.

    The framework checks each index against the others, but knows nothing of effort.
    """
    data = whole.mode.model.data
    has_both = {"index", "effort"} <= {series.kind for series in data}
    if not has_both or last_status(whole)[0].chance_under_1 > LIKELY:
        return fit
    for kind, words in (("effort", "the effort"), ("index", "any index")):
        part = [one.where(np.full(len(one), one.kind != kind)) for one in data]
        mode = refitted(whole, part)
        alone = Gaussian.around(mode) if mode and mode.theta.has_reference_points else None
        if alone and (b_bmsy := last_status(alone)[0]).chance_under_1 > LIKELY:
            text = Remark(
                "The effort and the indices give different answers. Without {which}, the stock is "
                "overfished (B/Bmsy {b_bmsy}). Decide which follows the stock, and leave the other "
                "out. If the fleet has become more efficient, use {fix}.",
                code="effort-against-index",
                fix=Option("effort_creep"),
                which=words,
                b_bmsy=number(b_bmsy.estimate.value),
            )
            return replace(fit, doubts=[text, *fit.doubts], in_doubt=True)
    return fit
