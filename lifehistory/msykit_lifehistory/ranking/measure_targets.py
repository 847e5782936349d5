"""Which of a measure's changes apply to each species and fleet."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from msykit import InputError
from msykit.plugin import placed
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.kinship import Kinship
from msykit_lifehistory.risk.measures import BASE, Change
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.group_words import Group, group_named
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.wording import about, some_of

# How closely a change names a species. A taxon lies between the last two, by its depth.
_ANY, _BY_WORD, _BY_NAME = 0, 1, 10
_ALL = ("all", "all species")


class _Rival(NamedTuple):
    """A change that applies to a species and fleet, and how closely it names them."""

    closeness: int
    names_the_fleet: bool
    change: Change


class Targets:
    """The species and fleets that some measures name. Any that is not known is refused.

    Where two changes to a quantity both apply, the one that names its target more closely is used.
    `meanings` has the entries that each name touches, and `unsure` those that it may have meant.
    `groups` are the names that mean a group.
    """

    def __init__(
        self,
        measures: Mapping[str, Sequence[Change]],
        entries: Sequence[Entry],
        fleets: Sequence[str],
        index: SpeciesIndex,
        kinship: Kinship,
        codes: Codes,
    ) -> None:
        self._entries = entries
        self._index = index
        self._kinship = kinship
        self._codes = codes
        self._fleets = {name_key(name): name for name in fleets}
        self._by_word: dict[str, list[int]] = {}
        for place, entry in enumerate(entries):
            cells = (*entry.row.names.values(), *entry.row.others.values())
            for word in {*map(name_key, cells), entry.group} - {""}:
                self._by_word.setdefault(word, []).append(place)
        self.meanings: dict[str, dict[int, int]] = {}
        self.groups: list[str] = []
        self.unsure: dict[str, list[int]] = {}
        self._closeness: dict[Change, dict[int, int]] = {}
        self._first_named: dict[str, str] = {}
        for title, changes in measures.items():
            if title == BASE:
                fault = f"the name '{BASE}' is kept for the case with no measure."
                raise InputError(placed(changes[0].place, fault))
            for change in changes:
                self._check_fleets(change)
                self._closeness[change] = self._species_of(change)

    def _check_fleets(self, change: Change) -> None:
        for name in change.fleets:
            if name_key(name) in self._fleets:
                continue
            if near := get_close_matches(name_key(name), self._fleets, n=1, cutoff=0.6):
                hint = f" Did you mean '{self._fleets[near[0]]}'?"
            elif self._fleets:
                hint = f" The fleets are {', '.join(list(self._fleets.values())[:12])}."
            else:
                hint = " No table has fleets, so leave the fleet empty."
            raise InputError(placed(change.place, f"there is no fleet '{name}'.{hint}"))

    def _species_of(self, change: Change) -> dict[int, int]:
        """The places of the species that a change names, with how closely it names each."""
        found: dict[int, int] = {}
        for name in change.species:
            if name not in self.meanings:
                self.meanings[name] = self._meaning_of(name, change.place)
                self._first_named[name] = change.place
            for place, level in self.meanings[name].items():
                found[place] = max(level, found.get(place, _ANY))
        return found

    def _meaning_of(self, name: str, where: str) -> dict[int, int]:
        """A name means the rows that have it and, if it is a group's, all that are in the group."""
        if name_key(name) in _ALL:
            return dict.fromkeys(range(len(self._entries)), _ANY)
        named = self._index.places(name)
        found = dict.fromkeys(self._by_word.get(name_key(name), ()), _BY_WORD)
        group = self._group_of(name, named)
        if group is None and not found and not named:
            hint = self._index.hint(name) or (
                " Give a name from your list, a genus or family, "
                "or a group such as sharks, rays, turtles, albatrosses or dolphins."
            )
            raise InputError(placed(where, f"there is no species or group '{name}'." + hint))
        if group is not None:
            found = self._members(name, group, found)
        if found.keys() - set(named):
            self.groups.append(name)
        return found | dict.fromkeys(named, _BY_NAME)

    def _members(self, name: str, group: Group, by_word: Mapping[int, int]) -> dict[int, int]:
        """The entries in a group. The user's own word decides only where the name cannot."""
        found = {}
        for place, own in enumerate(self._kinship.seems_to_be):
            may_be_in = own is None or group.meets(own) or name == self._entries[place].group
            if own and group.holds(own):
                found[place] = group.depth
            elif may_be_in and place in by_word:
                found[place] = _BY_WORD
            elif (own and may_be_in) or place in by_word:
                self.unsure.setdefault(name, []).append(place)
        return found

    def _group_of(self, name: str, named: Sequence[int]) -> Group | None:
        """The group that a name means. "Thresher" means none if it is one listed species' name."""
        if not all(map(self._kinship.stands_for_a_taxon, named)):
            return None
        if group := group_named(self._codes.name_of(name)):
            return group
        match = self._codes.match(name, suggests=False)
        if match.taxon and match.is_firm and not match.warning:
            return Group.of(match.taxon)
        return None

    def warnings(self, labels: Sequence[str]) -> Iterator[str]:
        """The names that touch nothing, and the entries that a name may or may not mean."""
        for name, places in self.meanings.items():
            if unsure := [labels[place] for place in self.unsure.get(name, ())]:
                text = (
                    f"A measure for '{name}' was not applied to {some_of(unsure)}, since msykit "
                    "does not know them to be in that group. If you mean them, name them."
                )
                yield about(self._first_named[name], text)
            elif not places:
                text = f"A measure for '{name}' changes nothing, since the list has no such animal."
                yield about(self._first_named[name], text)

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
            fault = (
                f"{chosen.place} and {other.place} both change {chosen.quantity} "
                "for the same species and fleet. "
                "Keep one, or add a row that names both the species and the fleet."
            )
            raise InputError(about(chosen.place, fault))
    return chosen
