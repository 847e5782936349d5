"""The five kinds of animal whose traits are modelled apart."""

from statistics import NormalDist
from typing import NamedTuple

from msykit_lifehistory.taxa.groups import BIRD, FISH, MAMMAL, PINNIPED, SHARK, TURTLE

Z_95 = NormalDist().inv_cdf(0.975)
# The assumed log-SD of a published value about the species' true one.
OBSERVATION_SD = {
    "linf": 0.12,
    "lmax": 0.12,
    "mass": 0.15,
    "breeding_interval": 0.2,
    "a50": 0.22,
    "k": 0.25,
    "tmax": 0.25,
    "litter_size": 0.25,
}


class Pool(NamedTuple):
    """`root` is the taxon that contains them all. `helpers` are fitted only to inform `traits`."""

    root: str
    traits: tuple[str, ...]
    helpers: tuple[str, ...] = ()

    @property
    def fitted(self) -> tuple[str, ...]:
        return self.traits + self.helpers


_GROWTH = ("linf", "k", "a50", "tmax", "lmax")
_MAMMALS = Pool("Mammalia", ("a50", "tmax", "breeding_interval"), ("mass",))

POOL_OF = {
    FISH: Pool("Actinopterygii", _GROWTH, ("mass",)),
    # Weight made the estimates for rays worse.
    SHARK: Pool("Chondrichthyes", (*_GROWTH, "litter_size")),
    # A number of eggs says nothing of growth without their survival, so it is never passed on.
    BIRD: Pool("Aves", ("a50", "tmax"), ("litter_size", "mass")),
    TURTLE: Pool("Testudinata", ("a50", "tmax"), ("litter_size", "mass")),
    MAMMAL: _MAMMALS,
    PINNIPED: _MAMMALS,
}
POOLS = tuple(dict.fromkeys(POOL_OF.values()))
