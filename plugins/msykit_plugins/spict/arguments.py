"""SPiCT's settings, under its own names. One that is None has SPiCT's default."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from msykit.plugin import Settings, joined

PARAMETERS = (
    *("logm", "logK", "logq", "logqf", "logn", "logsdb", "logsdf", "logsdi", "logsde", "logsdc"),
    *("logitpp", "logp1robfac"),
)
OF_EACH_INDEX = ("logq", "logsdi")
PLAIN_PRIORS = (
    *("logn", "logngamma", "logbeta", "logm", "logqf", "logsdb", "logsdf", "logsdc", "logsde"),
    "BmsyB0",
)
TIMED_PRIORS = ("logB", "logF", "logBBmsy", "logFFmsy")
TABLES = ("ini", "phases", "scenarios")
# SPiCT's settings for what is left out here. Each is harmless at the value shown.
_LEFT_OUT = {
    "nseasons": (1, "seasonal F"),
    "timevaryinggrowth": (False, "an MSY that varies in time"),
    "effortmodel": ("RW", "an F that returns to a mean"),
    **dict.fromkeys(("MSYregime", "logmcovariate"), (None, "regimes or covariates in MSY")),
    **dict.fromkeys(("mapq", "mapsdi"), (None, "a q or an SD that indices share")),
}
# No prior or starting value on the log scale can be this far from 0.
_LARGEST_LOG = 50


def _prior(numbers: tuple[float, ...]) -> tuple[float, ...]:
    """As [mean, SD, on], whatever follows. The third may be left out."""
    if len(numbers) == 2:
        numbers = (*numbers, 1)
    if len(numbers) < 3 or numbers[2] not in (0, 1):
        raise ValueError("a prior is [mean, SD, 1], or [0, 0, 0] to turn it off.")
    if numbers[2] and not 0 < numbers[1] <= 100:
        raise ValueError("the second number of a prior, its SD, must be above 0 and at most 100.")
    if abs(numbers[0]) > _LARGEST_LOG:
        raise ValueError("the mean of a prior is on the log scale. Give the natural log.")
    return numbers


def _untimed(numbers: tuple[float, ...]) -> tuple[float, ...]:
    if len(numbers) > 3 and any(numbers[3:]):
        raise ValueError("this prior is [mean, SD, 1], and has no time.")
    return numbers


def _timed(numbers: tuple[float, ...]) -> tuple[float, ...]:
    if numbers[2] and len(numbers) < 4:
        raise ValueError("this prior is for one time. Give [mean, SD, 1, time].")
    return numbers


def _of_numbers(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        raise ValueError("write a prior as plain numbers in square brackets, as in [-1.2, 0.5, 1].")
    return value


def _listed(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


def _list_of_priors(value: Any) -> Any:
    is_one = _of_numbers(value) and not isinstance(value[0], list | tuple)
    return [value] if is_one else value


_Prior = Annotated[tuple[float, ...], BeforeValidator(_of_numbers), AfterValidator(_prior)]
Normal = Annotated[_Prior, AfterValidator(_untimed)]
Timed = Annotated[_Prior, AfterValidator(_timed)]
ByIndex = Annotated[tuple[Normal, ...], BeforeValidator(_list_of_priors), Field(min_length=1)]
Log = Annotated[float, Field(ge=-_LARGEST_LOG, le=_LARGEST_LOG)]
Logs = Annotated[tuple[Log, ...], BeforeValidator(_listed), Field(min_length=1)]
Flags = Annotated[tuple[bool, ...], BeforeValidator(_listed), Field(min_length=1)]
Time = Annotated[float, Field(ge=0, le=9999)]


def _about(description: str, **limits: Any) -> Any:
    return Field(default=None, description=description, **limits)


def _prior_on(what: str, default: str = "") -> Any:
    return _about(f"prior on {what}, as [mean, SD, 1]" + (default and f"; default {default}"))


def _prior_at_a_time(what: str) -> Any:
    return _about(f"prior on {what}, as [mean, SD, 1, time]")


class Fractiles(Settings):
    catch: float = Field(default=0.5, gt=0, lt=1)
    bbmsy: float = Field(default=0.5, gt=0, lt=1)
    ffmsy: float = Field(default=0.5, gt=0, lt=1)


class Scenario(Settings):
    """A factor on F or on the last catch, a catch, or else the hockey-stick rule."""

    ffac: float | None = Field(default=None, ge=0, le=100)
    cfac: float | None = Field(default=None, ge=0, le=100)
    cabs: float | None = Field(default=None, ge=0)
    breakpointB: Annotated[
        tuple[Annotated[float, Field(ge=0)], ...], BeforeValidator(_listed), Field(max_length=2)
    ] = ()
    limitB: float = Field(default=0, ge=0)
    fractiles: Fractiles | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        is_a_rule = any(self.breakpointB) or self.limitB or self.fractiles is not None
        if sum(one is not None for one in (self.ffac, self.cfac, self.cabs)) + bool(is_a_rule) > 1:
            raise ValueError("give only one of ffac, cfac, cabs and the settings of the rule.")
        if len(self.breakpointB) == 2 and self.breakpointB[0] >= self.breakpointB[1]:
            raise ValueError("of the two numbers in breakpointB, the lower comes first.")
        return self


class Arguments(Settings):
    logr: Normal | None = _prior_on("ln r")
    logn: Normal | None = _prior_on("ln n, the shape", "[0.693, 2, 1]")
    logbkfrac: Normal | None = _prior_on("ln B/K at the start")
    logalpha: ByIndex | None = _prior_on("ln(sdi/sdb)", "[0, 2, 1]")
    logbeta: Normal | None = _prior_on("ln(sdc/sdf)", "[0, 2, 1]")
    logsdb: Normal | None = _prior_on("the log of the SD of biomass")
    logsdf: Normal | None = _prior_on("the log of the SD of F")
    logsdc: Normal | None = _prior_on("the log of the SD of catch")
    logsdi: ByIndex | None = _prior_on("the log of each index's SD")
    logsde: Normal | None = _prior_on("the log of the SD of effort")
    logK: Normal | None = _prior_on("ln K")
    logm: Normal | None = _prior_on("the log of the deterministic MSY")
    logq: ByIndex | None = _prior_on("each index's ln q")
    logqf: Normal | None = _prior_on("the log of F per unit of effort")
    BmsyB0: Normal | None = _prior_on("Bmsy/K, which is not logged")
    logngamma: Normal | None = _about("gamma prior on ln n, as [shape, rate, 1]")
    logB: Timed | None = _prior_at_a_time("ln B")
    logF: Timed | None = _prior_at_a_time("ln F")
    logBBmsy: Timed | None = _prior_at_a_time("ln(B/Bmsy)")
    logFFmsy: Timed | None = _prior_at_a_time("ln(F/Fmsy)")
    ini: dict[str, Logs] | None = _about("starting values, as {logn=0.693}")
    phases: dict[str, int] | None = _about("-1 holds a parameter at its start, as {logn=-1}")
    dteuler: float | None = _about("the time step in years; default 0.0625", ge=1 / 64, le=1)
    nspinup: int | None = _about("steps before the first data; default 0", ge=0, le=3200)
    robflagc: bool | None = _about("robust errors on the catch")
    robflagi: Flags | None = _about("robust errors on each index, as [0, 1]")
    robflage: bool | None = _about("robust errors on the effort")
    stabilise: bool | None = _about("add SPiCT's weak hidden priors; default true")
    msytype: Literal["s", "d"] | None = _about("stochastic or deterministic reference points")
    nseasons: Literal[1] | None = _about("F has no seasonal pattern here, so only 1 is possible")
    maninterval: tuple[Time, Time] | None = _about("the management interval, as [start, end]")
    maneval: Time | None = _about("when the scenarios' status is given; default: that end")
    intermediatePeriodCatch: float | None = _about("the catch before that interval", gt=0)
    scenarios: dict[str, Scenario] | None = _about("more catch scenarios, by name", max_length=50)
    nretroyear: int | None = _about("peels in the retrospective; default 5", ge=1, le=20)
    npeels: int | None = _about("peels in the hindcast; default 5", ge=1, le=20)
    ntrials: int | None = _about("fits from random starts; default 10", ge=1, le=200)

    @model_validator(mode="before")
    @classmethod
    def _flattened(cls, given: Any) -> Any:
        """Take priors out of SPiCT's list of them, and "ini.logn" as the key of a table."""
        if not isinstance(given, Mapping):
            return given
        values: dict[str, Any] = {}
        for key, value in given.items():
            table, dot, name = key.partition(".")
            if key in _LEFT_OUT and value != _LEFT_OUT[key][0] and value is not None:
                raise ValueError(f"msykit's spict has no {_LEFT_OUT[key][1]}. Leave '{key}' out.")
            if key == "priors" and isinstance(value, Mapping):
                values |= value
            elif dot and table == "priors":
                values[name] = value
            elif dot and table in TABLES:
                values[table] = {**values.get(table, {}), name: value}
            elif key in TABLES and isinstance(value, Mapping):
                values[key] = {**value, **values.get(key, {})}
            elif key not in _LEFT_OUT or key in cls.model_fields:
                values[key] = value
        return values

    @field_validator("ini", "phases")
    @classmethod
    def _names_parameters(cls, table: dict[str, Any] | None) -> dict[str, Any] | None:
        for name, value in (table or {}).items():
            if name not in PARAMETERS:
                raise ValueError(f"'{name}' is not a parameter. They are {joined(PARAMETERS)}.")
            if isinstance(value, tuple) and len(value) > 1 and name not in OF_EACH_INDEX:
                raise ValueError(f"'{name}' takes one number.")
        return table

    @field_validator("logngamma")
    @classmethod
    def _has_a_shape(cls, prior: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if prior and prior[2] and prior[0] <= 0:
            raise ValueError("the shape of a gamma prior must be above 0.")
        return prior

    @field_validator("maninterval")
    @classmethod
    def _runs_forward(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and not 0.25 <= ends[1] - ends[0] <= 10:
            raise ValueError("it must end 0.25 to 10 years after it starts, as [2025, 2026] does.")
        return ends

    def over(self, weaker: "Arguments") -> "Arguments":
        """These settings, with another's wherever they have none."""
        values = {}
        for name in Arguments.model_fields:
            own, other = getattr(self, name), getattr(weaker, name)
            if name in TABLES and own and other:
                own = other | own
            values[name] = other if own is None else own
        return Arguments.model_construct(**values)
