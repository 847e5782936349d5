"""`constant-catch`, the rule against which others are judged."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import Array, Observations, Rule
from msykit_plugins.rules.series import has_catch_series, mean_of, until_adoption


class ConstantCatch(Rule):
    """The advice is the same every year, whatever happens to the stock."""

    name = "constant-catch"
    labels: ClassVar[Mapping[str, str]] = {
        "base": "The catch that was named, or else the mean of the last years",
        "share": "The share of it that is advised",
        "advice": "Advised catch",
    }

    catch: float | None = Field(default=None, ge=0, description="default: the mean of recent years")
    years: int = Field(default=3, ge=1, description="the number of years in that mean")
    share: float = Field(default=1.0, ge=0, description="the share of that catch to advise")

    def advise(self, observed: Observations) -> dict[str, Array]:
        catches = until_adoption(observed, observed.catch)
        base = mean_of(catches[:, ~np.isnan(catches[0])][:, -self.years :])
        if self.catch is not None:
            if not has_catch_series(observed):
                raise UnsuitableDataError("A named catch needs the stock's yearly catches.")
            base = np.full_like(base, self.catch)
        return {"base": base, "share": np.full_like(base, self.share), "advice": self.share * base}
