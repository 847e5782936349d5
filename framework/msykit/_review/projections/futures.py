"""A fit's draws, carried forward by its method's own step under one strategy after another."""

import numpy as np

from msykit._contract.forecaster import Forecaster
from msykit._core.errors import InputError, name_years
from msykit._core.inputs.series import Array
from msykit._core.options.run import Outlook
from msykit._core.outputs.contents import last_year_fished
from msykit._core.remarks import Option
from msykit._core.wording import number
from msykit._review.projections.outlook import check_size

# For a method that was fitted with none.
_DEFAULT_PROCESS_SD = 0.05

# What is held constant, "catch" or "f_fmsy", and at what level.
Strategy = tuple[str, Array | float]


class Futures:
    """Every strategy meets the same process errors, and the same years before management."""

    def __init__(self, forecaster: Forecaster, outlook: Outlook) -> None:
        fit, self._forecaster = forecaster.fit, forecaster
        self.years = int(fit.data["year"].values[-1]) + 1 + np.arange(outlook.years)
        self.notes: list[str] = []
        sd = self._process_sd(outlook)
        check_size(len(sd), outlook.years)
        rng = np.random.default_rng([fit.seed, 1])
        self._errors = np.exp(sd * rng.standard_normal((outlook.years, len(sd))))
        # The fit has gone through any years of interim catch that an index reaches.
        self._passed = last_year_fished(fit) - fit.stock.span[1]
        self._catches = fit.stock.info.interim_catch
        removal = forecaster.last_removal()
        if self._passed and self._catches:
            removal = self._catches[: self._passed][-1] / forecaster.k
        self._first_depletion = forecaster.first_step(removal, self._errors[0])
        self._interim = self._until_management(outlook, removal)

    @property
    def first_managed(self) -> int:
        return int(self.years[len(self._interim)])

    def _process_sd(self, outlook: Outlook) -> Array:
        sd = self._forecaster.draws("process_sd")
        if outlook.process_sd is not None:
            return np.full_like(sd, outlook.process_sd)
        if sd.any():
            return sd
        self.notes.append(
            "The fit has no process error, "
            f"so the projections use a log-SD of {_DEFAULT_PROCESS_SD:g}."
        )
        return sd + _DEFAULT_PROCESS_SD

    def _until_management(self, outlook: Outlook, last_removal: Array) -> list[Strategy]:
        """The strategy of each year before management starts. A note says what was assumed."""
        forecaster = self._forecaster
        catches = self._catches
        start = outlook.manage_from or self.years[0] + max(len(catches) - self._passed, 0)
        if start > self.years[-1]:
            raise InputError(
                "Management would start in {start}, which is after the projection, {years}. "
                "Project more years, or start earlier with {fix}.",
                code="managed-too-late",
                fix=Option("manage_from"),
                start=start,
                years=name_years(self.years),
            )
        years = self.years[self.years < start]
        if not len(years):
            if start < self.years[0] or (catches and not self._passed):
                self.notes.append(f"Management starts in {self.years[0]}, just after the data.")
            return []
        opening = f"Management starts in {start}. In {name_years(years)},"
        if "k" not in forecaster.fit.estimates:
            self.notes.append(
                f"{opening} fishing stays at its last rate, "
                "because the method has no absolute scale."
            )
            last_f_fmsy = last_removal / forecaster.depletion / (forecaster.r / 2)
            return [("f_fmsy", last_f_fmsy)] * len(years)
        if not catches:
            last_catch = last_removal * forecaster.k
            shown = number(np.median(last_catch))
            self.notes.append(f"{opening} the catch stays at the fit's last catch, {shown}.")
            return [("catch", last_catch)] * len(years)
        interim_years = np.arange(years[0] - self._passed, start)
        if len(catches) not in (1, len(interim_years)):
            raise InputError(
                "The interim catch has {count} values for {years}. "
                "Give one for each of those years, or one for all, with {fix}.",
                code="interim-catches",
                fix=Option("interim_catch"),
                count=len(catches),
                years=name_years(interim_years),
            )
        catches = catches[-len(years) :]
        self.notes.append(f"{opening} the catch is {' and '.join(map(number, catches))}.")
        return [("catch", catch) for catch in np.broadcast_to(catches, len(years))]

    def under(self, held: str, level: float) -> tuple[Array, Array]:
        """B/Bmsy and F/Fmsy by year and draw. A constant F is `level` times the draw's r/2."""
        forecaster = self._forecaster
        depletion = self._first_depletion
        b_bmsy, f_fmsy = [], []
        managed: list[Strategy] = [(held, level)] * (len(self.years) - len(self._interim))
        for year, (kind, size) in enumerate([*self._interim, *managed], 1):
            if kind == "catch":
                f = size / forecaster.k / depletion
            else:
                f = forecaster.rate_at(depletion, size)
            b_bmsy.append(depletion / forecaster.bmsy)
            f_fmsy.append(f / forecaster.fmsy(depletion))
            if year < len(self.years):
                depletion = forecaster.step(depletion, f * depletion, self._errors[year])
        return np.array(b_bmsy), np.array(f_fmsy)
