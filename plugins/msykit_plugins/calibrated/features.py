"""What the learnt correction sees of a stock and of its first fit. None of it has a unit."""

import math

import numpy as np

from msykit.plugin import Array
from msykit_plugins.calibrated.model import FMSY, LAST, MSY, Evidence, Mode

# An index says less of today for each year since it ended.
_FADING_YEARS = 5
_FEWEST_FOR_A_LEVEL = 5
_OF_INDICES = (
    *("indexed", "covered", "index_years", "index_sd"),
    *("index_change", "index_fall", "catch_since", "follows_catch"),
)


def features_of(evidence: Evidence, mode: Mode) -> dict[str, float]:
    theta, c = mode.parameters, evidence.log_catch
    x = theta[:MSY]
    found = {
        "last": x[-1],
        "last_if_low": min(x[-1], -0.3),
        "last_if_high": max(x[-1], 0.5),
        "before_last": x[-6:-1].mean(),
        "last_decade": x[-10:].mean(),
        "first": x[0],
        "mean": x.mean(),
        "highest": x.max(),
        "lowest": x.min(),
        "spread": x.std(),
        "msy": theta[MSY],
        "fmsy": theta[FMSY],
        "last_sd": math.sqrt(mode.covariance[LAST, LAST]),
        "msy_sd": math.sqrt(mode.covariance[MSY, MSY]),
        "shock": mode.shocks.mean(),
        "recent_shock": mode.shocks[-5:].mean(),
        "shock_sd": mode.shocks.std(),
        "r": evidence.log_r,
        "years": math.log(len(c)),
        "catch": c[-1],
        "catch_if_low": min(c[-1], -2),
        "catch_change": c[-1] - c[-4:-1].mean(),
        "recent_catch": c[-3:].mean(),
        "decade_catch": c[-10:].mean(),
        "first_catch": c[:3].mean(),
        "mean_catch": c.mean(),
        "total_catch": math.log(evidence.catch.sum()),
        "peak_time": c.argmax() / len(c),
        "effort_sd": math.log(evidence.effort_sd),
        "recent_catch_sd": math.log(0.05 + np.diff(c[-11:]).std()),
    }
    return {name: float(value) for name, value in (found | _of_indices(evidence, x)).items()}


def _of_indices(evidence: Evidence, x: Array) -> dict[str, float]:
    """Each is scaled by `indexed`, which runs from 0 with no index to 1 with a current one."""
    if not evidence.surveys:
        return dict.fromkeys(_OF_INDICES, 0.0)
    at, c = np.unique(np.concatenate([one.at for one in evidence.surveys])), evidence.log_catch
    weight = math.exp((at[-1] + 1 - len(x)) / _FADING_YEARS) * min(1, len(at) / _FEWEST_FOR_A_LEVEL)
    change, (catch, state) = x[-1] - x[at].mean(), (y[at] - y[at].mean() for y in (c, x))
    values = (
        1.0,
        len(at) / len(x),
        math.log(len(at)),
        float(np.concatenate([one.sd for one in evidence.surveys]).mean()),
        change,
        min(change, 0),
        c[-1] - c[at].mean(),
        catch @ state / math.sqrt((catch @ catch + 0.01) * (state @ state + 0.01)),
    )
    return {name: weight * value for name, value in zip(_OF_INDICES, values, strict=True)}
