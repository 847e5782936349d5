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
DEFAULTS = {"r": (0.2, 0.5), "k": (8.0, 1.0), "start": (0.9, 0.25)}


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError(f"the lower end must come first, not {ends[0]:g} and then {ends[1]:g}.")
    return ends


def _words(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_words, value))
    return value.lower() if isinstance(value, str) else value


def _truth(value: Any) -> Any:
    """R writes TRUE and FALSE, which reach us as text."""
    return (
        {"true": True, "false": False}.get(value.lower(), value)
        if isinstance(value, str)
        else value
    )


_any_case = BeforeValidator(_words)
_listed = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Pair = tuple[PositiveFloat, PositiveFloat]
Bounds = Annotated[tuple[Annotated[float, Field(ge=0)], PositiveFloat], AfterValidator(_ordered)]
Groups = Annotated[tuple[PositiveInt, ...], _listed]
Dist = Annotated[Literal["lnorm", "range"], _any_case]
StatusPrior = tuple[PositiveFloat, PositiveFloat, int, Literal["bk", "bbmsy", "ffmsy"]]


def log_sd(cv: float) -> float:
    return math.sqrt(math.log1p(cv**2))


class Arguments(Settings):
    """A prior that is left out comes from the stock, or else is JABBA's default."""

    model_type: Annotated[Literal["schaefer", "fox", "pella", "pella_m"], _any_case] = "schaefer"
    bmsyk: float = Field(default=0.4, gt=0.07, lt=0.78, description="Bmsy/K, for pella and pella_m")
    shape_cv: float = Field(default=0.3, gt=0, le=2, description="log-SD of m, for pella_m")
    plim: float = Field(default=0.0, ge=0, lt=1, description="B/K below which production falls")
    r_dist: Dist = "lnorm"
    r_prior: Annotated[Pair | str | None, _any_case] = Field(default=None, description="of m·Fmsy")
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
    ) = 0.1
    catch_error: Annotated[Literal["random", "under"], _any_case] = "random"
    p_bound: Bounds = (0.02, 1.3)
    sigmaobs_bound: PositiveFloat = 1.0
    sigmaproc_bound: PositiveFloat = 0.2
    # JABBA's own upper bound, 1000, would distort the fit to an index in large units.
    q_bounds: Bounds = (1e-30, 1e30)
    k_bounds: Bounds = (0.01, 1e10)
    proc_dyn: Literal[False] = Field(default=False, description="only false is supported")
    projection: Literal[False] = Field(default=False, description="use --project")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("r", "k", "q1"):
            ends, is_range = (
                getattr(self, f"{name}_prior"),
                getattr(self, f"{name}_dist") == "range",
            )
            if is_range and isinstance(ends, tuple) and ends[0] >= ends[1]:
                raise ValueError(
                    f"{name}_prior is a range, by {name}_dist: put its lower end first."
                )
        if isinstance(self.r_prior, str) and self.r_prior not in RESILIENCE:
            raise ValueError(f"r_prior is two numbers, or one of: {', '.join(RESILIENCE)}.")
        if self.sigma_proc is False:
            raise ValueError(
                "sigma_proc is true, to estimate the process SD, or a number to fix it."
            )
        if not self.sigma_est and not self.fixed_obse:
            raise ValueError("with sigma_est off, fixed_obse must be above 0.")
        mean, cv = self.psi_prior or DEFAULTS["start"]
        if self.psi_dist == "beta" and cv**2 >= (1 - mean) / mean:
            advice = (
                f"a CV below {math.sqrt((1 - mean) / mean):.3g}" if mean < 1 else "a mean below 1"
            )
            raise ValueError(
                f"psi_prior: no Beta has the mean {mean:g} and the CV {cv:g}. Give {advice}."
            )
        return self

    @property
    def shape(self) -> float:
        """m, or the median of its prior."""
        if self.model_type in _FIXED_SHAPES:
            return _FIXED_SHAPES[self.model_type]
        grid = _SHAPE_GRID[_SHAPE_GRID != 1]
        return float(grid[np.abs(grid ** (-1 / (grid - 1)) - self.bmsyk).argmin()])

    def _r(self, given: tuple[float, float] | str, is_range: bool, **fields: Any) -> Prior:
        """JABBA's r is m·Fmsy, and ours is 2·Fmsy."""
        if isinstance(given, str):
            given, is_range = RESILIENCE[given], True
        mean, sd = Prior(*given).log_moments if is_range else (math.log(given[0]), given[1])
        return Prior.lognormal(2 * math.exp(mean) / self.shape, sd, **fields)

    def _k(self, given: tuple[float, float], is_range: bool, **fields: Any) -> Prior:
        if not is_range:
            return Prior.lognormal(given[0], log_sd(given[1]), **fields)
        # JABBA adds a correction for bias here, and never takes it out.
        mean, sd = Prior(*given).log_moments
        return Prior.lognormal(math.exp(mean + sd**2 / 2), sd, **fields)

    def _psi(self, given: tuple[float, float], **fields: Any) -> Prior:
        mean, cv = given
        if self.psi_dist == "lnorm":
            return Prior.lognormal(mean, log_sd(cv), **fields)
        alpha = min((1 - mean) / cv**2 - mean, _LARGEST_SHAPE)
        return Prior.beta(alpha, alpha * (1 - mean) / mean, **fields)
