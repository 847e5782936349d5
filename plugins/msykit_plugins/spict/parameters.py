"""The parameters θ, their starting values, and what follows from them.

Each may be a number, or a column of complex numbers with a row for each parameter that was nudged.
So one pass through any formula gives all its derivatives, to rounding error.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.series import Series, indices_of

NUDGE = 1e-30
_START_SD = math.log(0.2)
# The curve is 0/0 at n = 1, where it becomes Fox's.
_NEARLY_FOX = 1e-6
# A regression that explains less than this gives no starting value for m.
_LEAST_R2 = 0.3


def nudged(values: Array) -> Array:
    """A row for each value, in which that value has a tiny imaginary part."""
    return values + 1j * NUDGE * np.eye(len(values))


def slopes(results: Any) -> Array:
    """The derivatives of what was worked out from `nudged` values."""
    return np.imag(results) / NUDGE


class Theta:
    """The parameters by SPiCT's names, all on the log scale, and the reference points."""

    def __init__(self, values: Mapping[str, Any], is_stochastic: bool) -> None:
        self._values, self._is_stochastic = values, is_stochastic
        self.logn = values["logn"]
        if np.max(abs(np.real(self.logn))) < _NEARLY_FOX:
            self.logn = self.logn + 2 * _NEARLY_FOX
        self.n = np.exp(self.logn)
        self.logk = values["logK"]
        self.log_bmsy_d = self.logk - self.logn / np.expm1(self.logn)
        self.log_fmsy_d = values["logm"] - self.log_bmsy_d
        self.logr = self.log_fmsy_d + self.logn
        self.process_variance = np.exp(2 * values["logsdb"])

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    @cached_property
    def _corrections(self) -> tuple[Any, Any, Any]:
        """Bmsy, Fmsy and MSY over their deterministic values (Bordet and Rivest 2014)."""
        if not self._is_stochastic:
            return 1.0, 1.0, 1.0
        x, n, variance = np.exp(self.log_fmsy_d), self.n, self.process_variance
        return (
            1 - variance * (1 + x * (n - 2) / 2) / (x * (2 - x) ** 2),
            1 - variance * (n - 1) * (1 - x) / (x * (2 - x) ** 2),
            1 - variance * (n / 2) / (1 - (1 - x) ** 2),
        )

    @property
    def has_reference_points(self) -> bool:
        """They are negative if the process error is large beside Fmsy."""
        return all(np.all(np.real(factor) > 0) for factor in self._corrections)

    @property
    def log_bmsy(self) -> Any:
        return self.log_bmsy_d + np.log(self._corrections[0])

    @property
    def log_fmsy(self) -> Any:
        return self.log_fmsy_d + np.log(self._corrections[1])

    @property
    def log_msy(self) -> Any:
        return self["logm"] + np.log(self._corrections[2])

    def growth(self, log_biomass: Any) -> Any:
        """The yearly change in ln B without fishing: r/(n − 1)·(1 − (B/K)^(n − 1)) − σ²/2."""
        power = np.expm1(self.logn)
        surplus = -np.exp(self.logr) * np.expm1(power * (log_biomass - self.logk)) / power
        return surplus - self.process_variance / 2


@dataclass(frozen=True)
class Parameters:
    """Every parameter's starting value, and the names of those that are estimated, in order."""

    initial: Mapping[str, float]
    free: tuple[str, ...]
    is_stochastic: bool

    @property
    def start(self) -> Array:
        return np.array([self.initial[name] for name in self.free])

    def at(self, values: Array) -> Theta:
        """θ at these values of the free parameters, which may be `nudged`."""
        columns = values.tolist() if values.ndim == 1 else values.T[..., None]
        return Theta(
            {**self.initial, **dict(zip(self.free, columns, strict=True))}, self.is_stochastic
        )

    def holding(self, held: Collection[str]) -> Self:
        return replace(self, free=tuple(name for name in self.free if name not in held))


def parameters_for(
    data: Sequence[Series], ini: Mapping[str, float], fixed: Collection[str], is_stochastic: bool
) -> Parameters:
    """SPiCT's parameters for these series, with the user's starting values in place of its own."""
    catch, indices = data[0], indices_of(data)
    effort = [series for series in data if series.kind == "effort"]
    start = {
        "logm": math.log(_guess_at_msy(catch, indices)),
        "logK": math.log(4 * catch.value.max()),
    }
    start |= {"logn": math.log(2), "logsdb": _START_SD} | dict(ini)
    for place in range(1, len(indices) + 1):
        start.setdefault(f"logq{place}", math.log(indices[0].value.max()) - start["logK"])
    for series in effort:
        start.setdefault("logqf", Theta(start, False).logr - math.log(series.value.max()))

    names = ["logm", "logK", *(f"logq{place}" for place in range(1, len(indices) + 1))]
    names += ["logqf"] * len(effort) + ["logn", "logsdb", "logsdf"]
    names += [f"logsd{series.suffix}" for series in (*indices, *effort, catch)]
    if any(series.is_robust for series in data):
        names += ["logitpp", "logp1robfac"]
    # An SD with no data behind it is held at its start, and still enters the priors.
    sds = {name: _START_SD for name in (*names, "logsdi1", "logsde") if name.startswith("logsd")}
    robust = {"logitpp": math.log(0.95 / 0.05), "logp1robfac": math.log(15 - 1)}
    return Parameters(sds | robust | start, tuple(names), is_stochastic).holding(fixed)


def _guess_at_msy(catch: Series, indices: Sequence[Series]) -> float:
    """The peak of an equilibrium Schaefer curve through the first index, or else the mean catch."""
    if indices:
        _, of_catch, of_index = np.intersect1d(
            np.round(catch.time), np.round(indices[0].time), return_indices=True
        )
        index = indices[0].value[of_index]
        effort = catch.value[of_catch] / index
        if len(index) > 2 and np.ptp(index) and np.ptp(effort) > 1e-9 * effort.max():
            slope = np.cov(effort, index)[0, 1] / effort.var(ddof=1)
            if slope < 0 and np.corrcoef(effort, index)[0, 1] ** 2 >= _LEAST_R2:
                return -((index.mean() - slope * effort.mean()) ** 2) / (4 * slope)
    return float(catch.value.mean())
