"""Which of a measure's changes apply to each species and fleet."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from msykit import InputError
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.risk.measures import BASE, Change
from msykit_lifehistory.taxa.groups import BIRD, FISH, SHARK, TURTLE
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.joining import SpeciesIndex

# How closely a change names a species.
_ANY, _BY_GROUP, _BY_NAME = 0, 1, 2
# Words that mean a whole group. One for a part of it, such as "ray", would reach too far.
_GROUP_WORDS = {"fish": FISH, "elasmobranch": SHARK, "turtle": TURTLE, "sea turtle": TURTLE}
_GROUP_WORDS |= {"bird": BIRD, "seabird": BIRD}


class _Rival(NamedTuple):
    """A change that applies to a species and fleet, and how closely it names them."""

    closeness: int
    names_the_fleet: bool
    change: Change


class Targets:
    """The species and fleets that measures can name. Call `check` before `changes`.

    Where two changes to a quantity both apply, the one that names its target more closely is used.
    """

    def __init__(
        self, entries: Sequence[Entry], index: SpeciesIndex, fleets: Sequence[str]
    ) -> None:
        self._index = index
        self._fleets = {name_key(name): name for name in fleets}
        self._by_word: dict[str, list[int]] = {}
        for place, entry in enumerate(entries):
            for word in {*map(name_key, entry.row.names.values()), entry.group}:
                self._by_word.setdefault(word, []).append(place)
        self._groups = sorted({entry.group for entry in entries})
        self._closeness: dict[Change, dict[int, int]] = {}

    def check(self, measures: Mapping[str, Sequence[Change]]) -> None:
        """Find the species of each change, and refuse any species or fleet that is not known."""
        for title, changes in measures.items():
            if title == BASE:
                raise InputError(
                    f"{changes[0].place}: the name '{BASE}' is kept for the case with no measure."
                )
            for change in changes:
                self._check_fleets(change)
                self._closeness[change] = self._species_of(change)

    def _check_fleets(self, change: Change) -> None:
        for name in change.fleets:
            if name_key(name) in self._fleets:
                continue
            if near := get_close_matches(name_key(name), self._fleets, n=1, cutoff=0.5):
                hint = f" Did you mean '{self._fleets[near[0]]}'?"
            elif self._fleets:
                hint = f" The fleets are {', '.join(list(self._fleets.values())[:12])}."
            else:
                hint = " Without a fishing table, leave the fleet empty."
            raise InputError(f"{change.place}: there is no fleet '{name}'.{hint}")

    def _species_of(self, change: Change) -> dict[int, int]:
        """The places of the species that a change names, with how closely it names each."""
        found: dict[int, int] = {}
        for name in change.species:
            group = _GROUP_WORDS.get(name_key(name).removesuffix("s"), "")
            places = self._by_word.get(name_key(name)) or self._by_word.get(group, [])
            own = dict.fromkeys(places, _BY_GROUP)
            own |= dict.fromkeys(self._index.places(name), _BY_NAME)
            if not own:
                hint = self._index.hint(name) or f" The groups are {', '.join(self._groups)}."
                raise InputError(f"{change.place}: there is no species or group '{name}'.{hint}")
            found |= {place: max(level, found.get(place, _ANY)) for place, level in own.items()}
        return found

    def is_meant_for(self, changes: Sequence[Change], place: int) -> bool:
        """Whether any of a measure's changes is for this species, in any fleet."""
        return any(not change.species or place in self._closeness[change] for change in changes)

    def changes(self, changes: Sequence[Change], place: int, fleet: str = "") -> dict[str, Change]:
        """The changes for one species and fleet, by quantity.

        With no fleet, they are the changes that name no fleet.
        """
        rivals: dict[str, list[_Rival]] = {}
        for change in changes:
            closeness: int | None = _ANY
            if change.species:
                closeness = self._closeness[change].get(place)
            is_of_fleet = not change.fleets or name_key(fleet) in map(name_key, change.fleets)
            if closeness is not None and is_of_fleet:
                rival = _Rival(closeness, bool(change.fleets), change)
                rivals.setdefault(change.quantity, []).append(rival)
        return {quantity: _closest(own) for quantity, own in rivals.items()}


def _closest(rivals: list[_Rival]) -> Change:
    """The change that names the species most closely, and then the fleet.

    A different change is an error if it is just as close, or if only it names the fleet.
    """
    best = max(rivals, key=lambda rival: (rival.closeness, rival.names_the_fleet))
    chosen = best.change
    for closeness, names_the_fleet, other in rivals:
        is_as_close = (closeness, names_the_fleet) == (best.closeness, best.names_the_fleet)
        is_closer_on_fleet = names_the_fleet and not best.names_the_fleet
        differs = (other.set, other.scale) != (chosen.set, chosen.scale)
        if differs and (is_as_close or is_closer_on_fleet):
            raise InputError(
                f"{chosen.place} and {other.place} both change {chosen.quantity} "
                "for the same species and fleet. "
                "Keep one, or add a row that names both the species and the fleet."
            )
    return chosen
