"""A user's list of species codes, such as FAO's ASFIS, and the taxon that a code or name means."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from msykit import InputError
from msykit.plugin import read_records
from msykit_lifehistory.places import table_of
from msykit_lifehistory.taxa.matching import CODE, FAMILY_OF_CODE, Match, Names

CODE_HEADERS = (
    *("alpha3 code", "3a code", "alpha3", "fao code", "asfis code", "species code", "sp code"),
    *("fao", "asfis"),
)
_COLUMNS = {
    "code": CODE_HEADERS,
    "species": ("scientific name", "latin name", "taxon", "name"),
    "family": (),
}
_GET_A_LIST = (
    "Give a list of codes with --codes: FAO's ASFIS list of species, which is on FAO's website, "
    "or your commission's own."
)


class Coded(NamedTuple):
    name: str
    family: str


@dataclass(frozen=True)
class Codes:
    """By code, in capitals. `place` is the file, and is empty if none was given."""

    entries: dict[str, Coded] = field(default_factory=dict)
    place: str = ""

    @classmethod
    def read(cls, source: Any, encoding: str | None = None) -> Self:
        """Read a list of codes. With no `source`, the list is empty."""
        if source is None:
            return cls()
        records = read_records(source, text=_COLUMNS, numbers={}, encoding=encoding)
        place = table_of(records[0].place)
        if not {"code", "species"} <= records[0].values.keys():
            raise InputError(
                f"{place} is not a list of codes. "
                "It needs a column headed 'code' or 'Alpha3_Code', "
                "and one headed 'Scientific_Name'."
            )
        entries: dict[str, Coded] = {}
        for record in records:
            code, name, family = (str(record.values.get(column, "")) for column in _COLUMNS)
            if not code or not name:
                continue
            first = entries.setdefault(code.upper(), Coded(name, family))
            if first.name != name:
                raise InputError(
                    f"{record.place}: the code {code} stands for both {first.name} and {name}. "
                    "Keep one of them."
                )
        return cls(entries, place)

    def name_of(self, text: str) -> str:
        """The name that a code stands for. Any other text is returned as it is."""
        if entry := self.entries.get(text.upper()):
            return entry.name
        return text

    def match(self, name: str, code: str = "", *, suggests: bool = True) -> Match:
        """What a row means, from its name and its code. The name may be a code too."""
        names = Names.packaged()
        if name.upper() in self.entries or re.fullmatch("[A-Z]{3}", name):
            code = name
            name = ""
        by_name = Match()
        if name:
            by_name = names.match(name, suggests=suggests)
        if code.upper() not in self.entries:
            if name:
                return by_name
            return Match(remark=self._why_unknown(code))

        meant = self.entries[code.upper()]
        by_code = self._match_code(code, meant)
        if by_name.is_firm and by_name.taxon != by_code.taxon:
            conflict = f"The code {code} means {meant.name}, but the name is {name}."
            if by_code.is_firm:
                return replace(by_code, warning=f"{conflict} The code was used.")
            return replace(by_name, warning=f"{conflict} The name was used.")
        if by_name.taxon and not by_code.taxon:
            return by_name
        return by_code

    def _why_unknown(self, code: str) -> str:
        if not code:
            return "It has no scientific name."
        if self.place:
            return f"The code {code} is not in {self.place}."
        return f"'{code}' looks like a code. {_GET_A_LIST}"

    def _match_code(self, code: str, meant: Coded) -> Match:
        """The taxon of a code's name, or else that of the family that the list gives for it."""
        names = Names.packaged()
        match = names.match(meant.name)
        if match.is_firm:
            remark = f"The code {code} means {meant.name}. {match.remark}"
            return replace(match, rule=CODE, remark=remark.strip())
        family = names.known(meant.family)
        if family and not match.taxon:
            warning = (
                f"{meant.name} ({code}) is not a known species, "
                f"and was taken as an unnamed member of {family.name}."
            )
            return Match(family, FAMILY_OF_CODE, warning=warning)
        return match
