"""The settings of the tables of species."""

from typing import Literal

from pydantic import Field

from msykit_lifehistory.population.assumptions import ScenarioSizes
from msykit_lifehistory.population.uncertainty import DRAWS, MAX_DRAWS


class TableSettings(ScenarioSizes):
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


class ScreeningSettings(TableSettings):
    percentile: float = Field(default=10, gt=0, lt=100, description="of HMSY, for concern")
    miss_cost: float = Field(default=1, gt=0, description="of a miss, over that of a false alarm")
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS, description="for each species")
