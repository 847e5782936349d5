"""What the model assumes beyond the traits, and the six scenarios of the ICCAT paper."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar

from pydantic import Field

from msykit.plugin import Settings

STEEPNESS = 0.9

Convention = Literal["default", "flife"]
Selectivity = Literal["maturity", "flat", "double-normal"] | None
_Kind = TypeVar("_Kind", bound=Settings)


class Assumptions(Settings):
    convention: Convention = "default"
    steepness: float | None = Field(
        default=None, gt=0.2, lt=1, description="if not set, the species' own, or else 0.9"
    )
    selectivity: Selectivity = None
    dome: float | None = Field(
        default=None,
        gt=0,
        description="years past its peak at which a double normal falls to half (sr)",
    )
    constant_m: bool = Field(default=False, description="use the column m, not Gislason's M")
    m_multiplier: float = Field(default=1.0, gt=0, le=10)


class ScenarioSizes(Settings):
    """The paper gives no sizes for its dome and its changes in M."""

    low_steepness: float = Field(default=0.7, gt=0.2, lt=1)
    dome_width: float = Field(default=5.0, gt=0)
    high_m: float = Field(default=1.25, gt=0, le=3)
    low_m: float = Field(default=0.75, gt=0, le=3)


def among(kind: type[_Kind], arguments: Mapping[str, Any], /, **unknown: Any) -> _Kind:
    """The settings among a function's arguments. Any that are `unknown` are refused."""
    return kind(**{name: arguments[name] for name in kind.model_fields}, **unknown)


def scenarios(base: Assumptions, sizes: ScenarioSizes) -> dict[str, Assumptions]:
    changes: dict[str, dict[str, object]] = {
        "base": {},
        "low-steepness": {"steepness": sizes.low_steepness},
        "flat-selectivity": {"selectivity": "flat"},
        "domed-selectivity": {"selectivity": "double-normal", "dome": sizes.dome_width},
        "high-m": {"m_multiplier": base.m_multiplier * sizes.high_m},
        "low-m": {"m_multiplier": base.m_multiplier * sizes.low_m},
    }
    return {name: base.model_copy(update=change) for name, change in changes.items()}
