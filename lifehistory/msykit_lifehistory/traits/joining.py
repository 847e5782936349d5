"""Find the rows of the species that another table names, by name or by code."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property

from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.matching import Match
from msykit_lifehistory.taxa.tree import Taxon, Tree
from msykit_lifehistory.traits.rows import Row, name_key

_NAME_COLUMNS = ("stock", "species", "common_name")


class SpeciesIndex:
    """A name joins the rows that spell it alike. Failing those, it joins the rows of the same
    species under another name, if they were looked up or there is a list of codes."""

    def __init__(self, rows: Sequence[Row], codes: Codes) -> None:
        self._rows, self._codes, self._spelt = rows, codes, dict[str, str]()
        self._by_name = defaultdict[str, list[int]](list)
        self._by_taxon = defaultdict[Taxon, list[int]](list)
        for place, row in enumerate(rows):
            names = filter(None, [*map(row.names.get, _NAME_COLUMNS), row.code])
            for key, name in {name_key(name): name for name in names}.items():
                self._by_name[key].append(place)
                self._spelt[key] = name
            if row.match and row.match.taxon and row.match.is_firm:
                self._by_taxon[row.match.taxon].append(place)

    def places(self, name: str, code: str = "") -> list[int]:
        for text in filter(None, (code, name)):
            if found := self._by_name.get(name_key(text)):
                return found
        meant = name_key(self._codes.name_of(code or name))
        if found := self._by_name.get(meant):
            return found
        same = self._of_the_same_taxon(name, code)
        return [place for place in same if self._is_looked_up(place) or self._codes.place]

    def _is_looked_up(self, place: int) -> bool:
        return bool(self._rows[place].estimates or self._rows[place].marked)

    def _of_the_same_taxon(self, name: str, code: str) -> list[int]:
        if not self._by_taxon:
            return []
        match = self._codes.match(name, code, suggests=False)
        if not match.taxon or not match.is_firm:
            return []
        found = self._by_taxon.get(match.taxon, [])
        if match.taxon.rank == "species":
            return found
        # Different catch-alls, such as sharks and rays, may be matched to one taxon.
        meant = name_key(self._codes.name_of(code or name))
        return [place for place in found if meant in self._meanings(self._rows[place])]

    def _meanings(self, row: Row) -> set[str]:
        texts = [*map(row.names.get, _NAME_COLUMNS), row.code]
        return {name_key(self._codes.name_of(text)) for text in texts if text}

    def may_mean(self, name: str, code: str, by_spelling: bool) -> list[int] | None:
        """The rows that a name which joins none may be meant for: those of its taxon or within
        it, or else the nearest in spelling. None if nothing tells which animal it is."""
        match = self._codes.match(name, code, suggests=False) if self._by_taxon else Match()
        if match.taxon and match.is_firm:
            return self._within.get(match.taxon, [])
        if by_spelling and (near := self._nearest(name)):
            return self._by_name[near]
        return self._within.get(match.taxon) if match.taxon else None

    @cached_property
    def _within(self) -> dict[Taxon, list[int]]:
        found: dict[Taxon, list[int]] = {}
        for taxon, places in self._by_taxon.items():
            for holder in Tree.packaged().lineage(taxon):
                found.setdefault(holder, []).extend(places)
        return found

    def _nearest(self, name: str) -> str | None:
        return next(iter(get_close_matches(name_key(name), self._spelt, 1, 0.75)), None)

    def hint(self, name: str, code: str = "") -> str:
        """A suggestion for a name that joins no row, with a space before it."""
        if not self._codes.place and len(name) == 3 and name.isupper():
            return " If it is a code, give a list of codes with --codes."
        for place in self._of_the_same_taxon(name, code):
            own = next(filter(None, map(self._rows[place].names.get, _NAME_COLUMNS[::-1])), "")
            return f" Did you mean '{self._rows[place].names.get('species', own)}'?"
        near = self._nearest(name)
        return f" Did you mean '{self._spelt[near]}'?" if near else ""
