"""What a projection is asked for."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from msykit._core.errors import InputError
from msykit._core.inputs.info import Catches
from msykit._core.inputs.limits import (
    MAX_PROJECTED_VALUES,
    MAX_PROJECTION_LEVELS,
    MAX_PROJECTION_YEARS,
)
from msykit._core.settings import Settings

Levels = Annotated[
    tuple[Annotated[float, Field(ge=0)], ...], Field(max_length=MAX_PROJECTION_LEVELS)
]


class Goal(NamedTuple):
    """The chance of the green quadrant that is wanted, and the year by which it is."""

    probability: float
    year: int


class Outlook(Settings):
    years: int = Field(default=10, ge=1, le=MAX_PROJECTION_YEARS)
    catch: Levels = ()
    f_fmsy: Levels = ()
    probability: float = Field(default=0.6, gt=0, lt=1)
    by_year: int | None = None
    process_sd: float | None = Field(default=None, ge=0, le=1)
    manage_from: int | None = None
    interim_catch: Catches = ()

    @model_validator(mode="after")
    def _interim_has_an_end(self) -> Self:
        if self.interim_catch and self.manage_from is None:
            raise ValueError("interim_catch needs manage_from, the first year of management.")
        return self


def check_size(draws: int, years: int) -> None:
    if draws * years > MAX_PROJECTED_VALUES:
        raise InputError(
            f"Projecting {draws:,} draws for {years} years is past the limit of "
            f"{MAX_PROJECTED_VALUES:,} draws times years. "
            f"Keep at most {MAX_PROJECTED_VALUES // years:,} draws, or project fewer years."
        )
