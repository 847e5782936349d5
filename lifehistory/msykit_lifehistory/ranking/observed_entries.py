"""Give each species its deaths from observers' records, and find what keeps them in doubt."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from msykit.plugin import Option, Remark, placed
from msykit_lifehistory.observers.estimates import Estimates
from msykit_lifehistory.observers.sheet import Doubt
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.kinship import Kinship
from msykit_lifehistory.ranking.observed_names import Sighted
from msykit_lifehistory.ranking.unread import Unread
from msykit_lifehistory.risk.finding import Finding, not_cleared
from msykit_lifehistory.risk.fishing import Fishing
from msykit_lifehistory.risk.observed import AFTER_RELEASE, ObservedDeaths, observed_fleets
from msykit_lifehistory.taxa.group_words import group_named, is_collective
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.wording import some_of

NAMES_FILE = "species_names"

_NOT_RECORDED = not_cleared(
    "none was seen, but the observers may not record such animals",
    "a record of it with 0 caught, if they do",
)
_UNDER_ANOTHER_NAME = not_cleared(
    "its captures may stand in the records under another name", "the scientific names"
)


class Observed:
    """The `estimates` from a programme, and the `deaths` of the entries, by their places.

    A listed species that the records never name has a count of zero, unless something else is
    known of its fishing, or unless it would have needed a column of its own.
    """

    def __init__(
        self,
        sighted: Sighted,
        entries: Sequence[Entry],
        labels: Sequence[str],
        fishing: Fishing,
        kinship: Kinship,
        mean_years: int,
    ) -> None:
        self.sighted, self.programme = sighted, sighted.programme
        self._entries, self._labels, self._kinship = entries, labels, kinship
        is_wide = self.programme.captures.is_wide
        self._names = {}
        for place, entry in enumerate(entries):
            has_evidence = fishing.fleets.get(place) or "bycatch" in entry.species.traits
            names = sighted.names_of(place)
            if names or not (has_evidence or is_wide or place in kinship.collectives):
                self._names[place] = names
        species = np.zeros((len(self._names), len(sighted.places)))
        for column, names in enumerate(self._names.values()):
            species[column, names] = 1
        self.estimates = Estimates(self.programme, species, mean_years)
        self.deaths: dict[int, ObservedDeaths] = {}
        for column, (place, names) in enumerate(self._names.items()):
            own = entries[place].species.traits.get(AFTER_RELEASE)
            rows = fishing.fleets.get(place, ())
            fleets = observed_fleets(list(self.programme.fleets.categories), rows, own)
            is_shared = any(len(sighted.places[name]) > 1 for name in names)
            self.deaths[place] = ObservedDeaths(self.estimates, column, fleets, is_shared)

    @property
    def unknown_names(self) -> list[int]:
        """The places of the rows that were added for names which mean no known animals."""
        added = range(self.sighted.listed, len(self._entries))
        return [
            place
            for place in added
            if not self._is_firm(place) and group_named(self._labels[place]) is None
        ]

    def _is_firm(self, place: int) -> bool:
        match = self._entries[place].row.match
        return match is not None and match.is_firm

    def unread(self) -> Iterator[Unread]:
        """All that keeps a species from being cleared, apart from its deaths."""
        if self.unknown_names and not self.programme.captures.is_unnamed:
            yield Unread(self._on_unknown_names(), _UNDER_ANOTHER_NAME, self._spelt_alike())
        for doubt in self.estimates.doubts:
            finding = not_cleared(doubt.reason, doubt.needs)
            yield Unread(doubt.warning, finding, self._places_of(doubt), doubt.voids)
        never_named = [place for place, names in self._names.items() if not names]
        if places := [place for place in never_named if self._may_have_another_name(place)]:
            text = "the records never name {}, but they have names that may mean the same."
            yield self._about(places, text, _UNDER_ANOTHER_NAME)
        if places := [place for place in never_named if not self._would_be_recorded(place)]:
            text = (
                "nothing shows that the observers record {}. "
                "If they do, add it to the records with 0 caught."
            )
            yield self._about(places, text, _NOT_RECORDED)
        listed = set(range(self.sighted.listed)) - self.deaths.keys() - self._kinship.collectives
        if self.programme.captures.is_wide and listed:
            text = "it has no column for {}, so it gives no deaths for them."
            yield self._about(sorted(listed), text, _NOT_RECORDED)._replace(places=frozenset())

    def _about(self, places: list[int], text: str, finding: Finding) -> Unread:
        named = some_of([self._labels[place] for place in places])
        return Unread(placed(self.programme.place, text.format(named)), finding, frozenset(places))

    def _places_of(self, doubt: Doubt) -> frozenset[int]:
        if doubt.names is None:
            return frozenset(self.deaths)
        named = zip(self.programme.captures.names, self.sighted.places, strict=True)
        return frozenset(place for name, own in named if name in doubt.names for place in own)

    def _on_unknown_names(self) -> str:
        places = sorted(self.unknown_names, key=lambda place: -self.deaths[place].value)
        warning = Remark(
            "msykit does not know {count} of its names: {names}. Their deaths are estimated, and "
            "none is left out. Fill in their scientific names in "
            "{file}.csv. Then use that as the list of codes: {fix}.",
            code="unknown-names",
            count=len(places),
            names=some_of([f"'{self._labels[place]}'" for place in places]),
            file=NAMES_FILE,
            fix=Option("codes"),
        )
        return placed(self.programme.place, warning)

    def _spelt_alike(self) -> frozenset[int]:
        """The species whose names are near an unknown one that suggests no kind of animal."""
        names = self.programme.captures.names
        keys = {name_key(self._labels[place]): place for place in self.deaths}
        for place, own in self._names.items():
            keys |= {name_key(names[name]): place for name in own}
        found: set[int] = set()
        for place in self.unknown_names:
            if self._kinship.may_be[place] is None:
                near = get_close_matches(name_key(self._labels[place]), keys, 5, cutoff=0.8)
                found |= {keys[key] for key in near} - {place}
        return frozenset(found)

    def _may_have_another_name(self, place: int) -> bool:
        """Two names are surely of different species only if both are known."""
        own = self._kinship.may_be[place]
        for other in range(self.sighted.listed, len(self._entries)):
            kind = self._kinship.may_be[other]
            if self._is_firm(place) and self._is_firm(other):
                continue
            if is_collective(self._labels[other]) or not self.deaths[other].was_seen:
                continue
            if own is None or kind is None or own.meets(kind):
                return True
        return False

    def _would_be_recorded(self, place: int) -> bool:
        """Whether the records name other animals of its kind."""
        own = self._kinship.may_be[place]
        if own is None:
            return False
        kinds = [self._kinship.may_be[other] for other, names in self._names.items() if names]
        return any(kind and kind.meets(own.widened()) for kind in kinds)
