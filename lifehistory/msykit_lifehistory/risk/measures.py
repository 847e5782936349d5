"""A mitigation measure: changes to some fleets' shares, or to their bycatch."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from msykit.plugin import Settings

# The name of the case with no measure.
BASE = "base"
BYCATCH = "bycatch"


def _as_list(names: object) -> object:
    """Let a single name stand for a list of one."""
    if isinstance(names, str):
        return [names]
    return names


Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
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


class Change(NamedTuple):
    """One quantity is `set` and then multiplied by `scale`, where those are not None.

    No `fleets`, or no `species`, means all of them. `place` is where the user asked for it.
    """

    quantity: str
    set: float | None
    scale: float | None
    fleets: tuple[str, ...]
    species: tuple[str, ...]
    place: str


class Measure(Settings):
    """`scale` multiplies shares, or the `bycatch` itself, and `set` replaces shares.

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

    def changes(self, place: str) -> list[Change]:
        sets = {str(name): value for name, value in self.set.items()}
        scales = {str(name): value for name, value in self.scale.items()}
        return [
            Change(name, sets.get(name), scales.get(name), self.fleet, self.species, place)
            for name in sets | scales
        ]
