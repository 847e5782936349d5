"""Evidence under another name that may belong to a species: a group's deaths, or a stray row."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.risk.counts import Count
from msykit_lifehistory.risk.exposure import OtherDeaths, Stray
from msykit_lifehistory.risk.fishing import Fishing, FishingRow, Share
from msykit_lifehistory.risk.mortality import total_f
from msykit_lifehistory.risk.observed import ObservedDeaths
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.group_words import (
    Group,
    group_ending,
    group_named,
    is_collective,
    kind_in,
    of_kind,
    union,
)
from msykit_lifehistory.taxa.matching import Match
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.rows import Row

# Looking for near names is slow.
_MOST_BY_SPELLING = 100
# Two estimates of one population differ by rounding, or from year to year.
_SAME_ABUNDANCE = 0.1


class Kinship:
    """Which animals each entry is, or may be. Entries are known by their places."""

    def __init__(self, entries: Sequence[Entry], labels: Sequence[str], codes: Codes) -> None:
        self._entries = entries
        self._labels = labels
        self._codes = codes

    def _names_of(self, row: Row) -> list[str]:
        names = (row.code, *map(row.names.get, ("species", "common_name", "stock")))
        return [name for name in names if name]

    @cached_property
    def _listed_in(self) -> dict[str, Group]:
        """The species by the genus in which the list has them, which may be a former one."""
        found: dict[str, Group] = {}
        for entry in self._entries:
            row = entry.row
            if row.taxon and row.taxon.rank == "species":
                name = name_key(self._codes.name_of(row.names.get("species") or row.code))
                genus = name.partition(" ")[0]
                found[genus] = union([found.get(genus), Group.of(row.taxon)])
        return found

    def _group_of(self, match: Match | None, names: Sequence[str]) -> Group | None:
        """The animals that a species' name, or a collective one, may stand for."""
        if match and match.taxon and match.is_species:
            return Group.of(match.taxon)
        # A name may mean more than its match: FAO's "Petrels nei" is one genus, and "Testudines" is
        # matched to one family. It may also mean less: "Batoidea" is matched to the sharks too.
        scientific = [self._codes.name_of(name) for name in names]
        groups = list(map(group_named, scientific[:1]))
        if match and match.taxon:
            groups = list(filter(None, groups)) or [Group.of(match.taxon)]
            groups.append(self._listed_in.get(match.taxon.name.casefold()))
        groups += map(group_named, [*names, *map(self._codes.common_name_of, scientific)])
        if not any(groups):
            groups = list(map(group_ending, filter(is_collective, names)))
        return union(groups) if any(groups) else None

    @cached_property
    def may_be(self) -> list[Group | None]:
        """The animals among which each entry lies. None if nothing tells."""
        found: list[Group | None] = []
        for place, entry in enumerate(self._entries):
            names = self._names_of(entry.row)
            group = None
            if entry.row.taxon or self.stands_for_a_taxon(place):
                group = self._group_of(entry.row.match, names)
            group = group or of_kind(entry.group) or kind_in(" / ".join(names))
            if group is None and not names and found:
                # A row with no name may continue the one above.
                group = found[-1]
            labels = map(group_named, entry.row.names.values())
            found.append(group or next(filter(None, labels), None))
        return found

    @cached_property
    def seems_to_be(self) -> list[Group | None]:
        """As `may_be`. But an entry with no known name is in the narrowest group that it names."""
        found = []
        for entry, narrowest in zip(self._entries, self.may_be, strict=True):
            if narrowest and not entry.row.taxon:
                named = [group_named(entry.row.names.get("group", ""))]
                named += map(group_ending, self._names_of(entry.row))
                for group in named:
                    if group and narrowest.holds(group):
                        narrowest = group
            found.append(narrowest)
        return found

    def stands_for_a_taxon(self, place: int) -> bool:
        """Whether an entry's name is that of a group, and not of one species."""
        row = self._entries[place].row
        if row.match and row.match.is_firm:
            return not row.match.is_species
        return any(map(is_collective, self._names_of(row)))

    def _is_collective(self, place: int) -> bool:
        """Whether an entry may be of several species: a group, or an unknown name and no more."""
        entry = self._entries[place]
        if self.stands_for_a_taxon(place):
            return True
        is_known = entry.row.match is not None and entry.row.match.is_firm
        has_own_traits = entry.rmax is not None and not entry.row.estimates
        return not (is_known or has_own_traits or entry.species.has_abundance)

    def _meeting(self, group: Group | None) -> list[int]:
        """The entries that may be in a group. All may be in one that is not known."""
        return [
            place
            for place, own in enumerate(self.may_be)
            if group is None or own is None or group.meets(own)
        ]

    def members_of(self, place: int) -> list[int] | None:
        """The other entries that a collective one may hold. None if it names no group."""
        if self.may_be[place] is None:
            return None
        return [other for other in self._meeting(self.may_be[place]) if other != place]

    @cached_property
    def collectives(self) -> set[int]:
        """The entries that may be of several species."""
        return set(filter(self._is_collective, range(len(self._entries))))

    def other_deaths(self) -> dict[int, list[OtherDeaths]]:
        """For each entry, the deaths in other rows that may be its own."""
        found: dict[int, list[OtherDeaths]] = {}
        by_species: dict[object, list[int]] = {}
        for place, entry in enumerate(self._entries):
            if place not in self.collectives and (key := _population_of(entry.row)):
                by_species.setdefault(key, []).append(place)
        for place, entry in enumerate(self._entries):
            typed, observed = Count.of(entry.species), entry.observed
            counts: list[Count | ObservedDeaths] = [typed] if typed and typed.size else []
            # Rows of one species that share their observed deaths each have them already.
            is_repeated = observed and observed.is_shared and place not in self.collectives
            if observed and observed.was_seen and not is_repeated:
                counts.append(observed)
            if not counts:
                continue
            is_collective = place in self.collectives
            if is_collective:
                others = self.may_hold(place)
            else:
                namesakes = by_species.get(_population_of(entry.row), [])
                others = [other for other in namesakes if self._may_be_one(place, other)]
            own = [OtherDeaths(self._labels[place], one, not is_collective) for one in counts]
            for other in others:
                found.setdefault(other, []).extend(own)
        return found

    def is_an_unknown_capture(self, place: int) -> bool:
        """Whether observers wrote a name that is not known, and that seems to be of one species."""
        is_observed = self._entries[place].observed is not None
        return is_observed and place in self.collectives and not self.stands_for_a_taxon(place)

    def may_hold(self, place: int) -> list[int]:
        """The other entries whose deaths may be among those of a collective one.

        An unknown name in observers' records may be any of its kind, since its genus may be a
        former one. With no kind, it may be any known species, unless each has a column of its own.
        It is not taken for another unknown name, since those are one list's own codes.
        """
        observed = self._entries[place].observed
        if observed is None or not self.is_an_unknown_capture(place):
            return self.members_of(place) or []
        group = self.may_be[place]
        if group is not None:
            return [other for other in self._meeting(group.widened()) if other != place]
        if observed.estimates.programme.captures.is_wide:
            return []
        matches = [entry.row.match for entry in self._entries]
        return [other for other, match in enumerate(matches) if match and match.is_firm]

    def _may_be_one(self, place: int, other: int) -> bool:
        """Whether two rows of a species may be one population: no abundance tells them apart."""
        first, second = (self._entries[one].species.traits for one in (place, other))
        shared = first.keys() & second.keys() & {"abundance", "n_min"}
        return place != other and all(
            math.isclose(first[name], second[name], rel_tol=_SAME_ABUNDANCE) for name in shared
        )

    def strays(self, fishing: Fishing, index: SpeciesIndex) -> dict[int, list[Stray]]:
        """For each entry and fleet, the worst row under another name that may be its own.

        That is a row which was left out, or one of a wider group for a fleet that the entry lacks.
        """
        worst: dict[int, dict[str, tuple[float, Stray]]] = {}

        def offer(row: FishingRow, places: Sequence[int]) -> None:
            # Its ranges are taken at their tops, so that one row is plainly the worst.
            tops = {name: Share(high, high, high) for name, (*_, high) in row.fleet.shares.items()}
            stray = Stray(row.name or row.code or row.place, replace(row.fleet, shares=tops))
            f = float(total_f([stray.fleet]))
            for place in places:
                by_fleet = worst.setdefault(place, {})
                if f > by_fleet.get(name_key(row.fleet.name), (0.0,))[0]:
                    by_fleet[name_key(row.fleet.name)] = f, stray

        meant: dict[tuple[str, str], list[int]] = {}
        for row in fishing.left_out:
            if (row.name, row.code) not in meant:
                meant[row.name, row.code] = self._may_mean(row, index, len(meant))
            offer(row, meant[row.name, row.code])
        for place, fleets in fishing.fleets.items():
            group = self.may_be[place]
            if group is None or not self.stands_for_a_taxon(place):
                continue
            members = [one for one, own in enumerate(self.seems_to_be) if own and group.holds(own)]
            for fleet in fleets:
                lacking = [one for one in members if not fishing.has_fleet(one, fleet.name)]
                offer(FishingRow("", self._labels[place], "", fleet), lacking)
        return {place: [stray for _, stray in own.values()] for place, own in worst.items()}

    def _may_mean(self, row: FishingRow, index: SpeciesIndex, earlier: int) -> list[int]:
        """The entries that a row which joins none may be meant for."""
        match = self._codes.match(row.name, row.code, suggests=False)
        names = [name for name in (row.code, row.name) if name]
        if match.is_firm:
            return self._meeting(self._group_of(match, names))
        if match.taxon:
            # A species of this genus may be in another genus in the list.
            group: Group | None = Group.of(match.taxon).widened()
        else:
            group = self._group_of(match, names) or kind_in(" / ".join(names))
        places = self._meeting(group)
        if earlier < _MOST_BY_SPELLING:
            places += index.spelt_like(row.name)
        return places


def _population_of(row: Row) -> tuple[str, ...] | None:
    """What the rows of one population share. A stock's name tells populations apart."""
    species = name_key(row.names.get("species", ""))
    if row.match and row.match.taxon and row.match.is_species:
        species = row.match.taxon.name
    labels = (name_key(row.names.get(column, "")) for column in ("stock", "common_name"))
    key = (species, *labels)
    return key if any(key) else None
