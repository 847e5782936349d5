"""Gather all that bears on each species' finding, from its own row and from every other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from msykit.plugin import number, placed
from msykit_lifehistory.observers.estimates import (
    LATER_RECORDS,
    MISSING_EFFORT,
    NO_FATE_AS_DEAD,
    WITHOUT_LAST_YEAR,
)
from msykit_lifehistory.ranking.entries import Entry, mistaken_group
from msykit_lifehistory.ranking.kinship import Kinship
from msykit_lifehistory.ranking.unread import Unread
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.finding import (
    BECAUSE_OF,
    NOT_CLEARED,
    Finding,
    Judgement,
    judge,
    not_cleared,
)
from msykit_lifehistory.risk.fishing import Fishing
from msykit_lifehistory.risk.mortality import with_encounter
from msykit_lifehistory.risk.unknowns import Unknown
from msykit_lifehistory.taxa.group_words import kind_in
from msykit_lifehistory.taxa.groups import FISH, OTHER
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.rows import NAME_COLUMNS, first_name

_NO_FISHING = not_cleared("nothing is known of the fishing", "fishing data")
_FAULTY_FLEET = not_cleared("the fishing table has a faulty row", "a correction of that row")
_FAULTY_VALUE = not_cleared(
    "a value is faulty or doubtful, in its own row or in that of a group which holds it",
    "a correction of that value",
)
_MISTAKEN = not_cleared("the group and the name disagree", "the right group")
_NO_GROUP = not_cleared(
    "it was judged as a bony fish, which its name does not suggest", "its group"
)
_TWO_NAMES = not_cleared("the code and the name disagree", "the right code")
_OF_A_GROUP = not_cleared(
    "they were not identified, so their deaths count against each species that they may be",
    "those deaths by species",
)

_LEFT_UNOBSERVED = not_cleared(
    "much of the fishing that the measure leaves had next to no observers", "observers for it"
)
# Where one way to raise observers' records gives another finding than the first.
_BY_WAY = {
    NO_FATE_AS_DEAD: not_cleared(
        "the finding depends on the captures that have no stated fate", "the fate of each capture"
    ),
    LATER_RECORDS: not_cleared(
        "the records of later years point another way", "the effort of those years"
    ),
    WITHOUT_LAST_YEAR: not_cleared(
        "the finding depends on the last year, whose effort is so low that it may be incomplete",
        "a check of that year",
    ),
    MISSING_EFFORT: not_cleared(
        "the finding depends on effort that seems to be missing", "a complete table of effort"
    ),
}


class Evidence:
    """The `exposures` of the entries, by their places."""

    def __init__(
        self,
        entries: Sequence[Entry],
        fishing: Fishing,
        kinship: Kinship,
        index: SpeciesIndex,
        unread: Sequence[Unread],
        draws: int,
        seed: int,
    ) -> None:
        self.fishing = fishing
        self._entries = entries
        self._kinship = kinship
        self._unread = unread
        strays = kinship.strays(fishing, index)
        other_deaths = kinship.other_deaths()
        self.exposures = []
        for place, entry in enumerate(entries):
            fleets = []
            # A rate from only some of its rows would look like the whole.
            if not fishing.faults.get(place):
                fleets = fishing.fleets.get(place, [])
            own_strays = strays.get(place, [])
            if observed := entry.observed:
                fleets = [fleet for fleet in fleets if not observed.takes_all_of(fleet)]
                if own_strays:
                    observed = observed.with_doubtful([one.fleet for one in own_strays])
                own_strays = [one for one in own_strays if not observed.takes_all_of(one.fleet)]
            self.exposures.append(
                Exposure(
                    entry.species,
                    entry.rmax,
                    [with_encounter(fleet, entry.species) for fleet in fleets],
                    draws,
                    seed,
                    own_strays,
                    other_deaths.get(place, ()),
                    observed=observed,
                )
            )
        self._has_doubtful_values = {
            place for place, entry in enumerate(entries) if entry.has_doubtful_values
        }
        # For each entry, the groups that may hold it, and whose rows are in doubt.
        self._holders: dict[int, list[int]] = {}
        in_doubt = self._has_doubtful_values.union(*(one.places or () for one in unread))
        for place in sorted(kinship.collectives & in_doubt):
            for member in kinship.members_of(place) or ():
                self._holders.setdefault(member, []).append(place)

    @property
    def exists(self) -> bool:
        """Whether anything is known of any species' fishing."""
        return bool(self.fishing.readings) or any(one.deaths for one in self.exposures)

    def is_of_a_group(self, place: int) -> bool:
        """Whether an entry is only the deaths of unidentified animals, counted against others."""
        exposure = self.exposures[place]
        if exposure.fleets or exposure.has_counts:
            return False
        is_known = self._kinship.may_be[place] is not None
        return is_known and self._kinship.stands_for_a_taxon(place) and exposure.deaths is not None

    def judge(self, place: int, exposure: Exposure) -> Judgement:
        """The finding on an entry, from its own exposure or from that under a measure."""
        entry = self._entries[place]
        if self.is_of_a_group(place):
            return Judgement(exposure, _OF_A_GROUP)
        if self.fishing.faults.get(place) and not exposure.has_counts:
            return Judgement(exposure, _FAULTY_FLEET)
        for unread in self._unread:
            if unread.voids_counts and unread.bears_on(place):
                exposure = exposure.without_deaths()
                if not exposure.fleets:
                    return Judgement(exposure, unread.finding)
        if exposure.fleets or exposure.deaths:
            doubt = self._doubt(place)
            if exposure.observed and exposure.observed.rests_on_unobserved_fishing:
                doubt = doubt or _LEFT_UNOBSERVED
            judgement = judge(exposure, entry.is_declining, doubt)
            is_open = judgement.finding.name == NOT_CLEARED
            findings = self.findings_by_way(place, exposure) if is_open else {}
            first = next(iter(findings.values()), "")
            if way := next((way for way, found in findings.items() if found != first), None):
                return judgement._replace(finding=_BY_WAY.get(way, BECAUSE_OF[Unknown.STRATA]))
            return judgement
        finding = _NO_FISHING
        if exposure.other_deaths:
            finding = not_cleared(
                "no deaths were counted under this name, but those of other rows may belong here"
            )
            finding = finding._replace(needs=("bycatch",))
        elif exposure.strays:
            finding = BECAUSE_OF[Unknown.STRAYS]
        if entry.rmax is None:
            finding = finding._replace(needs=(*finding.needs, "traits"))
        return Judgement(exposure, finding)

    def findings_by_way(self, place: int, exposure: Exposure) -> dict[str, str]:
        """The finding under each way of raising observers' records, if there are several."""
        observed = exposure.observed
        if observed is None or not exposure.has_counts or len(observed.estimates.ways) == 1:
            return {}
        is_declining, doubt = self._entries[place].is_declining, self._doubt(place)
        findings = {}
        for way in observed.estimates.ways:
            alone = exposure.with_observed(partial(replace, way=way))
            findings[way] = judge(alone, is_declining, doubt, explains=False).finding.name
        return findings

    def holders_of(self, place: int) -> list[int]:
        """The entries of unidentified or unknown animals, among which an entry's may be."""
        kinship = self._kinship
        return [one for one in sorted(kinship.collectives) if place in kinship.may_hold(one)]

    def why_in_doubt(self, place: int) -> str:
        """What was not read, or not observed, that bears on an entry's deaths."""
        return next((unread.finding.reason for unread in self._unread_for(place)), "")

    def kind_of(self, place: int) -> str:
        """An entry's kind of animal, which the words of an unknown name may show."""
        entry, group = self._entries[place], self._kinship.may_be[place]
        kinds = {taxon.group for taxon in group.taxa} if group else set()
        return kinds.pop() if entry.group == OTHER and len(kinds) == 1 else entry.group

    def _doubt(self, place: int) -> Finding | None:
        """Evidence that was dropped or is in conflict, so that no figure can stand for it."""
        row = self._entries[place].row
        if mistaken_group(row):
            return _MISTAKEN
        if self._may_be_no_fish(place):
            return _NO_GROUP
        if row.match and row.match.has_conflict:
            return _TWO_NAMES
        if self.fishing.faults.get(place):
            return _FAULTY_FLEET
        if self._has_doubtful_values & {place, *self._holders.get(place, ())}:
            return _FAULTY_VALUE
        return next((unread.finding for unread in self._unread_for(place)), None)

    def _may_be_no_fish(self, place: int) -> bool:
        """Whether it was judged as a fish for want of a group, though its name suggests another."""
        entry = self._entries[place]
        if entry.species.group not in ("", OTHER) or entry.row.taxon:
            return False
        names = (entry.row.names.get(column, "") for column in NAME_COLUMNS)
        suggested = kind_in(" / ".join(names))
        return suggested is not None and any(taxon.group != FISH for taxon in suggested.taxa)

    def _unread_for(self, place: int) -> list[Unread]:
        """What was not read in an entry's own row, or in that of a group which may hold it."""
        rows = [place, *self._holders.get(place, ())]
        return [unread for unread in self._unread if any(map(unread.bears_on, rows))]

    def warnings(self) -> Iterator[str]:
        """On the evidence that counts against no species."""
        for unread in self._unread:
            yield unread.warning
        for place in sorted(self._kinship.collectives):
            deaths = self.exposures[place].deaths
            row, observed = self._entries[place].row, self._entries[place].observed
            which = "these deaths"
            if observed and deaths is observed:
                if not observed.was_seen or self._kinship.is_an_unknown_capture(place):
                    continue
                which = f"the deaths under '{first_name(row, NAME_COLUMNS)}'"
            if deaths and deaths.size and self._kinship.may_be[place] is None:
                yield placed(
                    row.place,
                    f"{which} ({number(deaths.size)} a year) are of no known species or "
                    "group, so they count against no species. "
                    "If they may be of a listed one, give their group.",
                )
