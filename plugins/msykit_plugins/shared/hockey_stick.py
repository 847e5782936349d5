"""ICES's hockey-stick rule on a lognormal forecast, as SPiCT works it out."""

import math
from statistics import NormalDist
from typing import NamedTuple

from msykit.plugin import Forecast


def quantile(lognormal: tuple[float, float], level: float) -> float:
    median, log_sd = lognormal
    return median * math.exp(NormalDist().inv_cdf(level) * log_sd)


class HockeyStick(NamedTuple):
    """F is Fmsy above a B/Bmsy of `trigger`, and falls in a line to zero at `closure`.

    Under `limit` it is zero at once. Each fractile is more cautious the lower it is.
    """

    trigger: float = 0.0
    closure: float = 0.0
    limit: float = 0.0
    catch_fractile: float = 0.5
    b_fractile: float = 0.5
    f_fractile: float = 0.5

    def safeguard(self, b_bmsy: float) -> float:
        """The share of Fmsy that a biomass allows."""
        if b_bmsy < max(self.limit, self.closure):
            return 0.0
        if b_bmsy >= self.trigger:
            return 1.0
        return (b_bmsy - self.closure) / (self.trigger - self.closure)

    def steps(self, forecast: Forecast) -> dict[str, float]:
        b_bmsy = quantile(forecast.b_bmsy, self.b_fractile)
        f_fmsy = quantile(forecast.f_fmsy, 1 - self.f_fractile)
        safeguard = self.safeguard(b_bmsy)
        factor = safeguard / f_fmsy
        catch, log_sd = forecast.catch(factor) if factor else (0.0, 0.0)
        return {
            "b_bmsy": b_bmsy,
            "f_fmsy": f_fmsy,
            "safeguard": safeguard,
            "factor": factor,
            "catch_at_new_f": catch,
            "log_sd": log_sd,
            "advice": quantile((catch, log_sd), self.catch_fractile),
        }
