"""ICES's fractile rule, for a stock with a production model (category 2)."""

from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from msykit import UnsuitableDataError
from msykit.plugin import Array, Observations, Option, Remark
from msykit_plugins.rules.ices.sheet import IcesRule
from msykit_plugins.shared.hockey_stick import HockeyStick


def _of_status(ratio: str) -> Any:
    return Field(default=None, gt=0, le=0.5, description=f"a fractile for {ratio} alone")


class Fractile(IcesRule):
    """ICES's rule for a production model: a low estimate of the catch at Fmsy, cut if B is low."""

    name = "fractile"
    needs_fit = uses_forecast = True
    labels: ClassVar[Mapping[str, str]] = {
        "b_bmsy": "Biomass relative to the level that gives MSY, when the advice starts",
        "f_fmsy": "Fishing relative to the sustainable rate, just before",
        "safeguard": "Share of the sustainable rate that this biomass allows",
        "factor": "Factor on current fishing",
        "catch_at_last_f": "Median catch if current fishing went on",
        "catch_at_new_f": "Median catch at that rate of fishing",
        "log_sd": "Uncertainty of that catch (log-SD)",
        "advice": "Advised catch",
    }

    fractile: float = Field(
        default=0.35,
        gt=0,
        le=0.5,
        description="the quantile of the catch; use 0.15 for a vulnerable species",
    )
    strict: bool = Field(default=False, description="take that fractile of status too")
    b_fractile: float | None = _of_status("B/Bmsy")
    f_fractile: float | None = _of_status("F/Fmsy")
    trigger: float = Field(default=0.5, gt=0, description="B/Bmsy under which F is cut")
    closure: float = Field(default=0, ge=0, description="B/Bmsy at which that cut reaches zero")
    limit: float = Field(default=0.3, ge=0, description="B/Bmsy under which the advice is zero")
    interim_catch: float | None = Field(
        default=None,
        gt=0,
        description="the catch until the advice applies; default: the run's, or the last F",
    )

    @model_validator(mode="after")
    def _closes_under_the_trigger(self) -> Self:
        if self.closure >= self.trigger:
            raise ValueError("closure must be below trigger.")
        return self

    @property
    def _stick(self) -> HockeyStick:
        level = self.fractile if self.strict else 0.5
        levels = self.fractile, self.b_fractile or level, self.f_fractile or level
        return HockeyStick(self.trigger, self.closure, self.limit, *levels)

    def advise(self, observed: Observations) -> dict[str, Array]:
        """Scale current fishing to the rate that biomass allows, and take a low catch at it."""
        stick = self._stick
        if observed.own_forecast is not None:
            steps = stick.steps(observed.own_forecast)
            return {name: np.array([value]) for name, value in steps.items()}
        if observed.forecast is None:
            raise UnsuitableDataError("The rule needs a fit that can be projected.")
        ahead = observed.forecast(self.interim_catch)
        if not (ahead["catch"] > 0).all():
            raise UnsuitableDataError(
                "The rule scales current fishing, and there is none. "
                "Give the catch that you expect in the year after the data with {fix}.",
                code="no-current-fishing",
                fix=Option("rules", f"{self.name}:interim_catch=CATCH"),
            )
        b_bmsy = np.quantile(ahead["b_bmsy"], stick.b_fractile, axis=1)
        f_fmsy = np.quantile(ahead["f_fmsy"], 1 - stick.f_fractile, axis=1)
        safeguard = np.array([stick.safeguard(one) for one in b_bmsy])
        # One factor serves all draws: a manager cannot fish each at its own Fmsy.
        factor = safeguard / f_fmsy
        catch = np.median(ahead["catch"], axis=1)
        log_sd = np.log(ahead["catch"]).std(axis=1)
        return {
            "b_bmsy": b_bmsy,
            "f_fmsy": f_fmsy,
            "safeguard": safeguard,
            "factor": factor,
            "catch_at_last_f": catch,
            "log_sd": log_sd,
            "advice": factor * catch * np.exp(NormalDist().inv_cdf(self.fractile) * log_sd),
        }

    def explain(self, steps: Mapping[str, float]) -> str:
        if not steps["safeguard"]:
            level = max(self.limit, self.closure)
            return f"The advice is zero, because biomass is under {level:.0%} of Bmsy."
        rate = "the sustainable fishing rate"
        if steps["safeguard"] < 1:
            rate = f"{steps['safeguard']:.0%} of {rate}, since biomass is low"
        return f"The advice is the {self.fractile:.0%} quantile of the catch at {rate}."

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        barely = (
            "Doubt about status barely lowers the rule's advice, "
            "so it may raise the catch of a depleted stock."
        )
        if observed.is_diagnosed:
            return [f"ICES uses this rule only with a fit that passes its diagnostics. {barely}"]
        return [
            Remark(
                "ICES uses this rule only with a fit that has passed its diagnostics. "
                "Run them with {fix}. {barely}",
                code="needs-diagnostics",
                fix=Option("diagnostics"),
                barely=barely,
            )
        ]
