"""All that is known of one species' fishing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from msykit.plugin import Array
from msykit_lifehistory.population.rmax import Rmax
from msykit_lifehistory.population.uncertainty import normals_for
from msykit_lifehistory.risk.counts import Count
from msykit_lifehistory.risk.fishing import Fleet
from msykit_lifehistory.traits.species import Species


class Factor(NamedTuple):
    """What a measure multiplies counted deaths by. It is a range if their fleets are a guess."""

    value: float = 1.0
    least: float = 1.0
    most: float = 1.0


_UNCHANGED = Factor()


class OtherDeaths(NamedTuple):
    """Deaths in another row that may be this species': of a group, or of the same species."""

    name: str
    deaths: Count
    is_same_species: bool = False


class Stray(NamedTuple):
    """A row of the fishing table that is not under this species' name, and may be its own."""

    name: str
    fleet: Fleet


@dataclass(frozen=True)
class Exposure:
    """One species, and the fishing that it meets. `count` is the number of draws."""

    species: Species
    rmax: Rmax | None
    fleets: Sequence[Fleet]
    count: int
    seed: int
    strays: Sequence[Stray] = ()
    other_deaths: Sequence[OtherDeaths] = ()
    counted: Factor = _UNCHANGED

    @cached_property
    def deaths(self) -> Count | None:
        return Count.of(self.species)

    @property
    def has_counts(self) -> bool:
        """Whether F comes from counts of bycatch and abundance, and not from overlap."""
        return self.deaths is not None and self.species.has_abundance

    @property
    def by_pbr(self) -> bool:
        """Whether its risk is bycatch over the potential biological removal, and not F/Fmsm."""
        return self.has_counts and self.species.is_tetrapod

    def without_deaths(self) -> Self:
        traits = {name: value for name, value in self.species.traits.items() if name != "bycatch"}
        return replace(self, species=replace(self.species, traits=traits))

    def normals(self, name: str) -> Array:
        return normals_for(self.seed, self.count)[name].ravel()
