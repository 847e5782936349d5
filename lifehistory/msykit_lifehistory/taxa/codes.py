"""A user's list of species codes, such as FAO's ASFIS, and the taxon that a code or name means."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from msykit import InputError
from msykit.plugin import Option, Remark, placed, read_records
from msykit_lifehistory.taxa import common_names
from msykit_lifehistory.taxa.common_names import ENGLISH, CommonNames
from msykit_lifehistory.taxa.matching import CODE, COMMON_NAME, FAMILY_OF_CODE, Match, Names
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.wording import Flag

CODE_HEADERS = (
    *("alpha3 code", "3a code", "alpha3", "fao code", "asfis code", "species code", "sp code"),
    *("fao", "asfis"),
)
_COLUMNS = {
    "code": CODE_HEADERS,
    "species": ("scientific name", "latin name", "taxon", "name"),
    "family": (),
}


class Coded(NamedTuple):
    """`common` has its common names, by language."""

    name: str
    family: str
    common: dict[str, str]


@dataclass(frozen=True)
class Codes:
    """By code, in capitals. `place` is the file, and is empty if none was given.

    `spoken` has the meanings of the user's common names, once `with_language_of` has seen them.
    """

    entries: dict[str, Coded] = field(default_factory=dict)
    place: str = ""
    spoken: CommonNames = field(default_factory=lambda: CommonNames("", {}))

    @classmethod
    def read(cls, source: Any, encoding: str | None = None) -> Self:
        """Read a list of codes. With no `source`, the list is empty."""
        if source is None:
            return cls()
        records = read_records(
            source, text=_COLUMNS | common_names.HEADERS, numbers={}, encoding=encoding
        )
        place = records[0].place.at()
        if not {"code", "species"} <= records[0].values.keys():
            raise InputError(
                "{place} is not a list of codes. It needs a column headed 'code' or "
                "'Alpha3_Code', and one headed 'Scientific_Name'.",
                place=place,
            )
        entries: dict[str, Coded] = {}
        for record in records:
            code, name, family = (str(record.values.get(column, "")) for column in _COLUMNS)
            if not code or not name:
                continue
            common = {
                language: str(record.values[language])
                for language in common_names.HEADERS
                if record.values.get(language)
            }
            first = entries.setdefault(code.upper(), Coded(name, family, common))
            if first.name != name:
                fault = f"the code {code} stands for both {first.name} and {name}."
                raise InputError(placed(record.place, f"{fault} Keep one of them."))
        return cls(entries, place)

    def with_language_of(self, texts: Iterable[str]) -> Self:
        """The list, ready to read these names in the one language that fits most of them."""
        by_language: dict[str, list[tuple[str, str]]] = {}
        for entry in self.entries.values():
            for language, name in entry.common.items():
                by_language.setdefault(language, []).append((name, entry.name))
        if not by_language:
            return self
        known = Names.packaged().known
        others = [
            text
            for text in set(texts)
            if text not in self.entries and not (" " in text and known(text))
        ]
        spoken = common_names.in_best_language(others, by_language)
        # "Manta" or "Mola" is also a genus, and is no sign that a list has common names.
        if all(map(known, spoken.meanings)):
            return self
        return replace(self, spoken=spoken)

    @cached_property
    def _code_by_name(self) -> dict[str, str]:
        return {entry.name: code for code, entry in self.entries.items()}

    def _code_of_common(self, text: str) -> str | None:
        """The code that a common name means, if it means just one."""
        meanings = self.spoken.meanings.get(name_key(text), ())
        if len(meanings) != 1:
            return None
        return self._code_by_name[min(meanings)]

    def common_name_of(self, scientific: str) -> str:
        """In the user's language, or else in English. Empty if the list has none."""
        if scientific not in self._code_by_name:
            return ""
        common = self.entries[self._code_by_name[scientific]].common
        return common.get(self.spoken.language or ENGLISH, "")

    def name_of(self, text: str) -> str:
        """The name that a code or a common name stands for. Any other text is returned as it is."""
        if entry := self.entries.get(self._code_of_common(text) or text.upper()):
            return entry.name
        return text

    def match(self, name: str, code: str = "", *, suggests: bool = True) -> Match:
        """What a row means, from its name and its code. The name may be a code too."""
        names = Names.packaged()
        if name_key(name) in self.spoken.meanings and code.upper() not in self.entries:
            return self._match_common(name)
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
                return replace(by_code, warning=f"{conflict} The code was used", has_conflict=True)
            return replace(by_name, warning=f"{conflict} The name was used", has_conflict=True)
        if by_name.taxon and not by_code.taxon:
            return by_name
        return by_code

    def _match_common(self, name: str) -> Match:
        code = self._code_of_common(name)
        if code is None:
            meanings = tuple(sorted(self.spoken.meanings[name_key(name)]))
            remark = f"'{name}' may mean {' or '.join(meanings)}. Give its scientific name"
            return Match(remark=remark, suggestions=meanings)
        meant = self.entries[code]
        match = self._match_code(code, meant)
        if not match.is_firm:
            return match
        remark = f"'{name}' is the {self.spoken.language} name of {meant.name}"
        return replace(match, rule=COMMON_NAME, remark=remark)

    def _why_unknown(self, code: str) -> str:
        if not code:
            return "It has no scientific name"
        if self.place:
            return f"The code {code} is not in {self.place}"
        return Remark(
            "'{text}' looks like a code. Give a list of codes with {fix}: FAO's ASFIS list of "
            "species, which is on FAO's website, or your commission's own",
            code="needs-codes",
            text=code,
            fix=Option("codes"),
        )

    def _match_code(self, code: str, meant: Coded) -> Match:
        """The taxon of a code's name, or else that of the family that the list gives for it."""
        names = Names.packaged()
        match = names.match(meant.name)
        if match.is_firm:
            remarks = filter(None, [f"The code {code} means {meant.name}", match.remark])
            return replace(match, rule=CODE, remark=". ".join(remarks))
        family = names.known(meant.family)
        if family and not match.taxon:
            warning = Flag(
                "{name} ({letters}) is not a known species, "
                "and was taken as an unnamed member of {family}",
                code="opens-with-name",
                name=meant.name,
                letters=code,
                family=family.name,
            )
            return Match(family, FAMILY_OF_CODE, warning=warning)
        return match
