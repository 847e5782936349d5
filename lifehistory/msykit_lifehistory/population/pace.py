"""The r of a bony fish from its pace of life, for when its traits come from its name."""

import math

from msykit_lifehistory.traits.provenance import lacks_own
from msykit_lifehistory.traits.species import Species, Traits

# ln(2·HMSY) against pace, over assessed stocks whose traits were estimated from their names.
INTERCEPT, SLOPE = 0.33, 0.745
# The log-SD about that line, with and without data on the species itself.
_WITH_OWN_DATA, _FROM_RELATIVES = 0.73, 0.80


def pace(traits: Traits) -> float:
    return (math.log(traits["k"]) - math.log(traits["a50"]) - math.log(traits["tmax"])) / 3


def r_from_pace(traits: Traits) -> float:
    return math.exp(INTERCEPT + SLOPE * pace(traits))


def error_of_pace(species: Species) -> float:
    if lacks_own(species):
        return _FROM_RELATIVES
    return _WITH_OWN_DATA
