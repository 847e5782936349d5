"""Find the rows of the species that another table names, by name or by code."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from msykit.plugin import Option, Remark
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.taxa.tree import Taxon
from msykit_lifehistory.traits.rows import NAME_COLUMNS, Row, first_name


def _names_of(row: Row) -> list[str]:
    """Every name that a row has, and its code."""
    names = [row.names.get(column) for column in NAME_COLUMNS]
    if row.match and row.match.beside and row.taxon:
        names += [row.match.beside, row.taxon.name]
    return [name for name in (*names, row.code) if name]


class SpeciesIndex:
    """Finds the rows of the list of species that a name in another table means.

    A name joins the rows that spell it alike. Failing those, it joins the rows of the same
    species under another name, if they were looked up or there is a list of codes.
    """

    def __init__(self, rows: Sequence[Row], codes: Codes) -> None:
        self._rows = rows
        self._codes = codes
        self._spelt: dict[str, str] = {}
        self._by_name = defaultdict[str, list[int]](list)
        self._by_taxon = defaultdict[Taxon, list[int]](list)
        for place, row in enumerate(rows):
            spellings = {name_key(name): name for name in _names_of(row)}
            for key, name in spellings.items():
                self._by_name[key].append(place)
                self._spelt[key] = name
            if row.match and row.match.taxon and row.match.is_firm:
                self._by_taxon[row.match.taxon].append(place)

    def places(self, name: str, code: str = "") -> list[int]:
        """The places, among the rows, of those that a name or code joins."""
        for text in (code, name):
            if text and name_key(text) in self._by_name:
                return self._by_name[name_key(text)]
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
        return {name_key(self._codes.name_of(name)) for name in _names_of(row)}

    def spelt_like(self, name: str) -> list[int]:
        """The rows whose name is the nearest in spelling, if any is near."""
        if near := self._nearest(name):
            return self._by_name[near]
        return []

    def _nearest(self, name: str) -> str | None:
        if near := get_close_matches(name_key(name), self._spelt, n=1, cutoff=0.75):
            return near[0]
        return None

    def hint(self, name: str, code: str = "") -> str:
        """A suggestion for a name that joins no row, with a space before it."""
        if not self._codes.place and len(name) == 3 and name.isupper():
            hint = " If it is a code, give a list of codes with {fix}."
            return Remark(hint, code="needs-codes", fix=Option("codes"))
        if places := self._of_the_same_taxon(name, code):
            meant = first_name(self._rows[places[0]], ["species", "common_name", "stock"])
            return f" Did you mean '{meant}'?"
        if near := self._nearest(name):
            return f" Did you mean '{self._spelt[near]}'?"
        return ""
