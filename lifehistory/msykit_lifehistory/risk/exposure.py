"""All that is known of one species' fishing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from msykit.plugin import Array
from msykit_lifehistory.population.rmax import Rmax
from msykit_lifehistory.population.uncertainty import normals_for
from msykit_lifehistory.risk.counts import Count
from msykit_lifehistory.risk.fishing import Fleet
from msykit_lifehistory.risk.observed import ObservedDeaths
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
    deaths: Count | ObservedDeaths
    is_same_species: bool = False


class Stray(NamedTuple):
    """A row of the fishing table that is not under this species' name, and may be its own."""

    name: str
    fleet: Fleet


@dataclass(frozen=True)
class Exposure:
    """One species, and the fishing that it meets. `count` is the number of draws.

    `counted` is a measure's factor on the deaths that the user typed, and not on the `observed`.
    """

    species: Species
    rmax: Rmax | None
    fleets: Sequence[Fleet]
    count: int
    seed: int
    strays: Sequence[Stray] = ()
    other_deaths: Sequence[OtherDeaths] = ()
    counted: Factor = _UNCHANGED
    observed: ObservedDeaths | None = None

    @cached_property
    def typed(self) -> Count | None:
        return Count.of(self.species)

    @cached_property
    def deaths(self) -> Count | ObservedDeaths | None:
        """Those in its row of traits, or those from observers' records, whichever are more."""
        if self.observed and not (self.typed and self.typed.value > self.observed.value):
            return self.observed
        return self.typed

    def with_observed(self, change: Callable[[ObservedDeaths], ObservedDeaths]) -> Self:
        """With a change to all the deaths from observers' records that may be its own."""
        others = [
            other._replace(deaths=change(other.deaths))
            if isinstance(other.deaths, ObservedDeaths)
            else other
            for other in self.other_deaths
        ]
        own = change(self.observed) if self.observed else None
        return replace(self, observed=own, other_deaths=others)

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
        return replace(self, species=replace(self.species, traits=traits), observed=None)

    def normals(self, name: str) -> Array:
        return normals_for(self.seed, self.count)[name].ravel()
