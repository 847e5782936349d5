"""From a Leslie matrix's r to the r of a production model, which is 2·HMSY."""

import json
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Self

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.wording import Flag


@cache
def stored() -> dict[str, Any]:
    """The figures that lifehistory/scripts/fit_reference.py drew from assessed stocks."""
    return json.loads(files("msykit_lifehistory").joinpath("reference.json").read_bytes())


@dataclass(frozen=True)
class Calibration:
    """ln(2·HMSY) = intercept + slope·ln r. `sd` is the scatter that trait error leaves."""

    intercept: float
    slope: float
    sd: float
    lowest_r: float
    highest_r: float

    @classmethod
    def fit(cls, r: Array, trait_sd: Array, hmsy: Array) -> Self:
        """Fit the line to assessed stocks. `trait_sd` is the log-SD of each one's Leslie r."""
        x, y = np.log(r), np.log(2 * hmsy)
        slope, intercept = np.polyfit(x, y, 1)
        residuals = y - intercept - slope * x
        variance = np.var(residuals, ddof=2) - np.mean((slope * trait_sd) ** 2)
        return cls(
            intercept=float(intercept),
            slope=float(slope),
            sd=math.sqrt(variance),
            lowest_r=float(r.min()),
            highest_r=float(r.max()),
        )

    @classmethod
    def packaged(cls) -> Self:
        return cls(**stored()["calibration"])

    def median(self, r: float) -> float:
        return math.exp(self.intercept + self.slope * math.log(r))

    def log_sd(self, trait_sd: float) -> float:
        return math.hypot(self.sd, self.slope * trait_sd)

    def doubt(self, r: float) -> str:
        """A flag if r is outside the range that was fitted, and otherwise an empty text."""
        if 0.999 * self.lowest_r <= r <= 1.001 * self.highest_r:
            return ""
        return Flag("the Leslie {r} of ") + (
            f"{r:.3g} is outside the range that the calibration was fitted on, "
            f"which is {self.lowest_r:.2g} to {self.highest_r:.2g}"
        )
