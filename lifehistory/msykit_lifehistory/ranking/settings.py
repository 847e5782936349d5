"""The settings of the tables of species."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pydantic import Field

from msykit.plugin import ChosenRows, NamedColumns, Settings
from msykit_lifehistory.population.assumptions import ScenarioSizes
from msykit_lifehistory.population.uncertainty import DRAWS, MAX_DRAWS
from msykit_lifehistory.risk.measures import Measure, Names

Lookup = Literal["missing", "all", "none"]
Decimal = Literal[".", ","] | None
Columns = Mapping[str, str | Sequence[str]] | None


class ReadingSettings(Settings):
    decimal: Decimal = None
    encoding: str | None = None
    columns: NamedColumns = Field(default_factory=dict, description="the header for each role")

    @property
    def dialect(self) -> dict[str, Any]:
        return self.model_dump(include=set(ReadingSettings.model_fields))


class TableSettings(ScenarioSizes, ReadingSettings):
    pass


class ScreeningSettings(TableSettings):
    percentile: float = Field(default=10, gt=0, lt=100, description="of HMSY, for concern")
    miss_cost: float = Field(default=1, gt=0, description="of a miss, over that of a false alarm")
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS, description="for each species")
    lookup: Lookup = Field(default="missing", description="which rows get traits from their names")
    strata: Names = Field(default=(), description="the columns by which records are raised")
    mean_years: int = Field(default=5, ge=1, description="the last years, whose mean deaths count")
    only: ChosenRows = Field(default_factory=dict, description="rows of the records and effort")
    mitigation: dict[str, Measure] = Field(default_factory=dict, description="measures, by name")
