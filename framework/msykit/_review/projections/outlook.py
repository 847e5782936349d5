"""A projection's goal, and the limit on its size."""

from typing import NamedTuple

from msykit._core.errors import InputError
from msykit._core.inputs.limits import (
    MAX_PROJECTED_VALUES,
)


class Goal(NamedTuple):
    """The chance of the green quadrant that is wanted, and the year by which it is."""

    probability: float
    year: int


def check_size(draws: int, years: int) -> None:
    if draws * years > MAX_PROJECTED_VALUES:
        raise InputError(
            f"Projecting {draws:,} draws for {years} years is past the limit of "
            f"{MAX_PROJECTED_VALUES:,} draws times years. "
            f"Keep at most {MAX_PROJECTED_VALUES // years:,} draws, or project fewer years."
        )
