"""JABBA's arguments, in lower case and with _ for a point, and the priors that they state."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    StrictBool,
    model_validator,
)

from msykit.plugin import RESILIENCE, Prior, Settings

_LARGEST_SHAPE = 1000.0
_FIXED_SHAPES = {"schaefer": 2.0, "fox": 1.001}
_SHAPE_GRID = np.arange(100, 10_001) / 1000
# JABBA's default priors, as a centre and a spread. That of k is a multiple of the largest catch.
DEFAULTS = {"r": (0.2, 0.5), "k": (8.0, 1.0), "start": (0.9, 0.25)}
CATCH_CV = 0.1


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError(f"the lower end must come first, not {ends[0]:g} and then {ends[1]:g}.")
    return ends


def _lower_case(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_lower_case, value))
    if isinstance(value, str):
        return value.lower()
    return value


def _truth(value: Any) -> Any:
    """R writes TRUE and FALSE, which reach us as text."""
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return value


def _as_list(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return [value]


_any_case = BeforeValidator(_lower_case)
_listed = BeforeValidator(_as_list)
Pair = tuple[PositiveFloat, PositiveFloat]
Bounds = Annotated[tuple[Annotated[float, Field(ge=0)], PositiveFloat], AfterValidator(_ordered)]
Groups = Annotated[tuple[PositiveInt, ...], _listed]
Dist = Annotated[Literal["lnorm", "range"], _any_case]
StatusPrior = tuple[PositiveFloat, PositiveFloat, int, Literal["bk", "bbmsy", "ffmsy"]]


def log_sd(cv: float) -> float:
    return math.sqrt(math.log1p(cv**2))


def _check_beta(mean: float, cv: float) -> None:
    """Refuse a mean and CV for psi that no Beta distribution has."""
    largest_cv_squared = (1 - mean) / mean
    if cv**2 >= largest_cv_squared:
        if mean < 1:
            advice = f"Give a CV below {math.sqrt(largest_cv_squared):.3g}."
        else:
            advice = "Give a mean below 1."
        raise ValueError(
            f"psi_prior: no Beta distribution has the mean {mean:g} and the CV {cv:g}. {advice}"
        )


class Arguments(Settings):
    """A prior that is left out comes from the stock, or else is JABBA's default."""

    model_type: Annotated[Literal["schaefer", "fox", "pella", "pella_m"], _any_case] = "schaefer"
    bmsyk: float = Field(default=0.4, gt=0.07, lt=0.78, description="Bmsy/K, for pella and pella_m")
    shape_cv: float = Field(default=0.3, gt=0, le=2, description="log-SD of m, for pella_m")
    plim: float = Field(default=0.0, ge=0, lt=1, description="B/K below which production falls")
    r_dist: Dist = "lnorm"
    r_prior: Annotated[Pair | str | None, _any_case] = Field(
        default=None, description="prior for JABBA's r, which is m·Fmsy"
    )
    k_dist: Dist = "lnorm"
    k_prior: Pair | None = None
    psi_dist: Annotated[Literal["lnorm", "beta"], _any_case] = "lnorm"
    psi_prior: Pair | None = None
    b_prior: Annotated[StatusPrior | Literal[False] | None, _any_case, BeforeValidator(_truth)] = (
        Field(default=None, description="value, CV, year, and bk, bbmsy or ffmsy")
    )
    q1_dist: Dist = "range"
    q1_prior: Pair | None = None
    sets_q: Groups | None = None
    sets_var: Groups | None = None
    sigma_est: bool = True
    fixed_obse: float = Field(default=0.001, ge=0, le=2)
    sigma_proc: Annotated[StrictBool | PositiveFloat, BeforeValidator(_truth)] = True
    igamma: Pair = (4.0, 0.01)
    proc_dev_all: bool = True
    add_catch_cv: bool = True
    catch_cv: (
        Annotated[float, Field(ge=0, le=2)] | tuple[Annotated[float, Field(ge=0, le=2)], ...]
    ) = Field(default=CATCH_CV, description="a stock's yearly CV replaces the default")
    catch_error: Annotated[Literal["random", "under"], _any_case] = "random"
    p_bound: Bounds = (0.02, 1.3)
    sigmaobs_bound: PositiveFloat = 1.0
    sigmaproc_bound: PositiveFloat = 0.2
    # JABBA's own upper bound, 1000, would distort the fit to an index in large units.
    q_bounds: Bounds = (1e-30, 1e30)
    k_bounds: Bounds = (0.01, 1e10)
    proc_dyn: Literal[False] = Field(default=False, description="only false is supported")
    projection: Literal[False] = Field(
        default=False, description="msykit makes its own projections"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """Refuse settings that contradict each other."""
        for name in ("r", "k", "q1"):
            ends = getattr(self, f"{name}_prior")
            is_range = getattr(self, f"{name}_dist") == "range"
            if is_range and isinstance(ends, tuple) and ends[0] >= ends[1]:
                raise ValueError(
                    f"{name}_dist says that {name}_prior is a range, so put its lower end first."
                )
        if isinstance(self.r_prior, str) and self.r_prior not in RESILIENCE:
            raise ValueError(f"r_prior must be two numbers, or one of: {', '.join(RESILIENCE)}.")
        if self.sigma_proc is False:
            raise ValueError(
                "sigma_proc must be true, to estimate the process SD, or a number to fix it."
            )
        if not self.sigma_est and not self.fixed_obse:
            raise ValueError("with sigma_est off, fixed_obse must be above 0.")
        if self.psi_dist == "beta":
            _check_beta(*(self.psi_prior or DEFAULTS["start"]))
        return self

    @property
    def shape(self) -> float:
        """m, or the median of its prior."""
        if self.model_type in _FIXED_SHAPES:
            return _FIXED_SHAPES[self.model_type]
        grid = _SHAPE_GRID[_SHAPE_GRID != 1]
        bmsy_over_k = grid ** (-1 / (grid - 1))
        return float(grid[np.abs(bmsy_over_k - self.bmsyk).argmin()])

    def _as_r_prior(self, given: tuple[float, float] | str, is_range: bool, **fields: Any) -> Prior:
        """JABBA's r is m·Fmsy, and ours is 2·Fmsy."""
        if isinstance(given, str):
            given, is_range = RESILIENCE[given], True
        if is_range:
            mean, sd = Prior(*given).log_moments
        else:
            mean, sd = math.log(given[0]), given[1]
        return Prior.lognormal(2 * math.exp(mean) / self.shape, sd, **fields)

    def _as_k_prior(self, given: tuple[float, float], is_range: bool, **fields: Any) -> Prior:
        if not is_range:
            return Prior.lognormal(given[0], log_sd(given[1]), **fields)
        # JABBA adds a correction for bias here, and never takes it out.
        mean, sd = Prior(*given).log_moments
        return Prior.lognormal(math.exp(mean + sd**2 / 2), sd, **fields)

    def _as_psi_prior(self, given: tuple[float, float], **fields: Any) -> Prior:
        mean, cv = given
        if self.psi_dist == "lnorm":
            return Prior.lognormal(mean, log_sd(cv), **fields)
        alpha = min((1 - mean) / cv**2 - mean, _LARGEST_SHAPE)
        return Prior.beta(alpha, alpha * (1 - mean) / mean, **fields)


def status_kind(given: Arguments) -> str:
    """What b_prior is a prior for: "bk", "bbmsy" or "ffmsy"."""
    if not given.b_prior:
        return "bk"
    return given.b_prior[3]
