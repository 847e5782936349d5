"""The mean length in the catch against its reference: ICES's proxy for fishing pressure."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from msykit import InputError, Lengths, UnsuitableDataError
from msykit.plugin import Array, Indicator, Observations, Option, Settings
from msykit_plugins.rules.series import Years, known, last_year_of, latest

_YEARS_FOR_LC = 5
_USUAL_THETA = 2 / 3
_SAME_THETA = 0.02
# A reference length so many times the longest fish is in another unit.
_MOST_OVER_LONGEST = 2


class MeanLengths(NamedTuple):
    """`by_year` has a column for each year."""

    lc: Array
    by_year: Array
    lref: Array

    def steps(self) -> dict[str, Array]:
        lmean = latest(self.by_year)
        lengths = {"lc": self.lc, "lmean": lmean, "lref": self.lref}
        return lengths | {"pressure": self.lref / lmean, "f": lmean / self.lref}


def has_lengths(observed: Observations) -> bool:
    return observed.lengths is not None or observed.mean_length is not None


class LengthSettings(Settings):
    """A simulated fishery has its own Lc, so of these it takes only theta and gamma."""

    lc: float | None = Field(
        default=None, gt=0, description="length at first capture, cm; default: from the lengths"
    )
    lc_years: Years | None = Field(
        default=None, description="the years that give Lc; default: the last five with lengths"
    )
    lc_how: Literal["pooled", "mean"] = Field(
        default="pooled", description="pool those years, or take the mean of their Lc"
    )
    lc_bin: float | None = Field(default=None, gt=0, description="width of a class for Lc, in cm")
    lref: float | None = Field(
        default=None, gt=0, description="the mean length at F = M, cm; default: from Lc and L∞"
    )
    theta: float = Field(default=_USUAL_THETA, gt=0, description="k/M")
    gamma: float = Field(default=1.0, ge=0, description="the target F/M")

    def _mean_lengths(self, observed: Observations) -> MeanLengths:
        """Lc, each year's mean length from Lc up, and the reference length."""
        if observed.lengths is None:
            if observed.lc is None or observed.mean_length is None:
                raise UnsuitableDataError(
                    "The rule needs the lengths of the catch, with their years, "
                    "as well as the yearly catches. Give them with {fix}.",
                    code="no-lengths",
                    fix=Option("lengths"),
                )
            return MeanLengths(observed.lc, observed.mean_length, self._lref(observed, observed.lc))
        lengths = _checked(observed)
        lc = np.full(len(observed.catch), self._lc(observed, lengths))
        by_year = np.full_like(observed.catch, np.nan)
        by_year[:, lengths.years - observed.years[0]] = lengths.mean_from(lc[0])
        if np.isnan(by_year).all():
            raise UnsuitableDataError(f"No fish is as long as Lc, {lc[0]:g}. Give lc in cm.")
        if self.lref:
            lref = np.full_like(lc, self.lref)
        else:
            lref = self._lref(observed, lc)
        if not lc[0] < lref[0] < _MOST_OVER_LONGEST * lengths.lengths[-1]:
            raise UnsuitableDataError(
                f"The reference length, {lref[0]:.4g}, does not fit the lengths, "
                f"whose Lc is {lc[0]:g}. Check linf and any lref, which are in cm."
            )
        return MeanLengths(lc, by_year, lref)

    def _lc(self, observed: Observations, lengths: Lengths) -> float:
        """The user's, or else that of a previous run, unless the user has named its years."""
        if self.lc:
            return self.lc
        if "lc" in observed.settled and not self.lc_years:
            return float(observed.settled["lc"][0])
        return self._first_capture(lengths)

    def _length_indicator(self, observed: Observations) -> Indicator:
        lengths = self._mean_lengths(observed)
        years, means = known(observed, lengths.by_year)
        lref = float(lengths.lref[0])
        side, sign = "below", "fishing is above"
        if means[-1] >= lref:
            side, sign = "at or above", "fishing is not above"
        sentence = (
            f"The mean length in the catch, at {means[-1]:.1f} cm in {years[-1]}, is {side} its "
            f"target of {lref:.1f} cm. That is a sign that {sign} the sustainable rate."
        )
        return Indicator(
            "Mean length in the catch", "Length (cm)", years, means, sentence, lref, "L(F=M)"
        )

    def _first_capture(self, lengths: Lengths) -> float:
        lengths = lengths.of_years(self.lc_years or lengths.years[-_YEARS_FOR_LC:])
        if not len(lengths.years):
            raise UnsuitableDataError("None of the years in lc_years has lengths. Name others.")
        if self.lc_how == "pooled":
            return lengths.first_capture(self.lc_bin)
        yearly = [lengths.of_years([year]).first_capture(self.lc_bin) for year in lengths.years]
        return float(np.mean(yearly))

    def _lref(self, observed: Observations, lc: Array) -> Array:
        """Beverton and Holt's mean length at equilibrium (Jardim et al. 2015)."""
        if "linf" not in observed.traits:
            raise UnsuitableDataError(
                "The rule needs this stock's asymptotic length, in cm. Give it with {fix}.",
                code="no-linf",
                fix=Option("traits", key="linf"),
            )
        linf, theta, gamma = observed.traits["linf"], self.theta, self.gamma
        return (theta * linf + (gamma + 1) * lc) / (theta + gamma + 1)

    def _last_year_of_lengths(self, observed: Observations) -> int:
        return last_year_of(observed, self._mean_lengths(observed).by_year)

    def _with_year_of_lengths(self, name: str, label: str, observed: Observations) -> str:
        if name == "lmean":
            return f"{label} ({self._last_year_of_lengths(observed)})"
        return label

    def _doubts_on_lengths(self, observed: Observations) -> list[str]:
        if observed.lengths is None:
            return []
        found = list(_checked(observed).warnings)
        last = self._last_year_of_lengths(observed)
        if last < observed.last_year:
            found.append(f"The latest mean length is that of {last}, so it may be out of date.")
        return [*found, *self._on_own_mk(observed)]

    def _on_own_mk(self, observed: Observations) -> Iterator[str]:
        """ICES takes M/K as 1.5, whatever the stock's own, unless theta is set."""
        if "mk" not in observed.traits or self.lref or self.theta != _USUAL_THETA:
            return
        mk = float(observed.traits["mk"][0])
        if math.isclose(1 / mk, self.theta, rel_tol=_SAME_THETA):
            return
        used = self._mean_lengths(observed)
        own = self.model_copy(update={"theta": 1 / mk})._lref(observed, used.lc)
        yield (
            f"As ICES does, the rule took M/K as 1.5, so L(F=M) is {used.lref[0]:.1f} cm. "
            f"Your M/K of {mk:.3g} would give {own[0]:.1f} cm. "
            f"To use it, give the rule the setting theta={1 / mk:.3g}."
        )


def _checked(observed: Observations) -> Lengths:
    """The plausible lengths. If they do not fit L∞ at all, the rule gives no advice."""
    assert observed.lengths is not None
    linf = None
    if "linf" in observed.traits:
        linf = float(observed.traits["linf"][0])
    try:
        return observed.lengths.plausible(linf)
    except InputError as error:
        raise UnsuitableDataError(str(error)) from None
