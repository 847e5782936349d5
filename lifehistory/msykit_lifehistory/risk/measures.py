"""A mitigation measure: a change to some fleets' shares."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from msykit.plugin import Settings

Names = Annotated[tuple[str, ...], BeforeValidator(lambda x: [x] if isinstance(x, str) else x)]
ShareName = Literal[
    "catchability",
    "overlap",
    "encounter",
    "selectivity",
    "capture_mortality",
    "season",
    "at_vessel_mortality",
    "post_release_mortality",
]


class Measure(Settings):
    """`scale` multiplies shares, or the counted `bycatch`, and `set` replaces shares.

    It applies to every fleet and species, unless some are named.
    """

    fleet: Names = ()
    species: Names = ()
    scale: dict[ShareName | Literal["bycatch"], Annotated[float, Field(ge=0)]] = Field(
        default_factory=dict
    )
    set: dict[ShareName, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.scale and not self.set:
            raise ValueError("a measure needs `scale` or `set`, such as scale = { overlap = 0.5 }.")
        return self
