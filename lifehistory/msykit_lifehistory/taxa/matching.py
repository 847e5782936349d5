"""Match a scientific name to a taxon. A doubtful match is suggested, and never applied."""

import csv
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

from msykit_lifehistory.taxa.spelling import one_edit_from, stem, within_two_edits
from msykit_lifehistory.taxa.tree import DATA, Taxon, Tree

KNOWN, SYNONYM, ENDING, MISSPELT = "known name", "former name", "ending", "spelling"
MEMBER, SEVERAL, UNKNOWN_EPITHET = "unnamed member", "several taxa", "unknown species"
CODE, FAMILY_OF_CODE = "code", "family of the code"

_UNNAMED = {"sp", "spp", "ssp", "species", "nei", "indet", "unidentified", "aff"}
_WHAT_IS_KNOWN = " It knows no common names, invertebrates or snakes."
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]?")
_BETWEEN_TAXA = re.compile(r"[,;/+&×]| (?:and|or|x) ")
_WORD = re.compile(r"[^\W\d_][\w-]*")
_LONGEST_NAME, _MOST_SUGGESTIONS = 60, 3


@dataclass(frozen=True)
class Match:
    """`rule` says how the `taxon` was found. A `warning` is for a match that the user should check.

    With no taxon, `remark` says why.
    """

    taxon: Taxon | None = None
    rule: str = ""
    remark: str = ""
    warning: str = ""

    @property
    def is_firm(self) -> bool:
        """Whether the name means that taxon, and not merely some member of it."""
        return self.taxon is not None and self.rule not in (UNKNOWN_EPITHET, FAMILY_OF_CODE)


class Names:
    """The names of a tree, and the former names that lists still use."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self._nodes = tree, dict(tree.nodes)
        for row in csv.DictReader((DATA / "other_names.csv").read_text("utf-8").splitlines()):
            if (node := tree.nodes.get(row["means"].lower())) is not None:
                self._nodes[row["name"].lower()] = node

    @classmethod
    @cache
    def packaged(cls) -> Self:
        return cls(Tree.packaged())

    def known(self, name: str) -> Taxon | None:
        node = self._nodes.get(name.lower())
        return None if node is None else self.tree.taxon(node)

    def match(self, text: str, *, suggests: bool = True) -> Match:
        """The taxon that a cell names. Several taxa give the lowest one that holds them all."""
        text = " ".join(text.split())
        matches = [self._match_one(words) for words in self._names_in(text)]
        if len(matches) > 1:
            return self._holding_all(text, matches)
        if matches and matches[0].is_firm:
            return self._explained(text, matches[0])
        hint = self._hint(self._names_in(text)[0]) if matches and suggests else ""
        if matches and (genus := matches[0].taxon):
            warning = f"'{text}' is not a known species, and was taken as some {genus.name}.{hint}"
            return replace(matches[0], warning=warning)
        remark = f"'{text}' is not a scientific name that msykit knows."
        return Match(remark=remark + (hint or _WHAT_IS_KNOWN))

    def _names_in(self, text: str) -> list[list[str]]:
        """The words of each name in a cell, without authorities and subspecies."""
        plain = _BRACKETS.sub(" ", text.replace("_", " ")).lower()
        parts = [_WORD.findall(part) for part in _BETWEEN_TAXA.split(plain)]
        parts = [[word for word in words if word != "cf"] for words in parts if words]
        if not parts or not all(parts):
            return []
        first, *later = parts
        if len(first) > 2:
            # What follows may be more authors, as in "Müller & Henle".
            later = [words for words in later if self._match_one(words).rule == KNOWN]
        names = [first[:2]]
        for words in later:
            if len(words[0]) == 1 and names[-1][0].startswith(words[0]):
                words[0] = names[-1][0]
            names.append(words[:2])
        return names

    def _match_one(self, words: list[str]) -> Match:
        """The first rule that applies."""
        above = self.known(words[0])
        if len(words) == 1 or words[1] in _UNNAMED or (above and above.rank != "genus"):
            return Match(above, MEMBER)
        genus, epithet = above.name.lower() if above else words[0], words[1]
        given = f"{words[0]} {epithet}"
        if taxon := self.known(given) or self.known(f"{genus} {epithet}"):
            return Match(taxon, KNOWN if taxon.name.lower() == given else SYNONYM)
        if taxon := self._only(self._by_stem.get((genus, stem(epithet)), [])):
            return Match(taxon, ENDING)
        if len(given) < _LONGEST_NAME and (taxon := self._only(list(one_edit_from(given)))):
            return Match(taxon, MISSPELT)
        return Match(above, UNKNOWN_EPITHET)

    def _only(self, names: list[str]) -> Taxon | None:
        """The species that some names mean, if they mean just one."""
        nodes = {self._nodes[name] for name in names if " " in name and name in self._nodes}
        return self.tree.taxon(nodes.pop()) if len(nodes) == 1 else None

    def _explained(self, text: str, match: Match) -> Match:
        assert match.taxon is not None
        name, rank = match.taxon.name, match.taxon.rank
        remarks = {
            KNOWN: "",
            SYNONYM: f"'{text}' is another name for {name}.",
            ENDING: f"'{text}' was taken as {name}, which differs only in its ending.",
            MISSPELT: "",
            MEMBER: f"'{text}' was taken as an unnamed member of the {rank} {name}.",
        }
        warning = f"'{text}' was taken as a misspelling of {name}."
        return replace(
            match, remark=remarks[match.rule], warning=warning if match.rule == MISSPELT else ""
        )

    def _holding_all(self, text: str, matches: list[Match]) -> Match:
        taxa = [match.taxon for match in matches if match.taxon]
        holder = self.tree.lowest_holding(taxa) if len(taxa) == len(matches) else None
        if holder is None:
            return Match(
                remark=f"'{text}' is not one scientific name, nor several known ones of one group."
            )
        remark = f"'{text}' was taken as the {holder.rank} {holder.name}, which holds them all."
        return Match(holder, SEVERAL, remark)

    def _hint(self, words: list[str]) -> str:
        if len(" ".join(words)) >= _LONGEST_NAME:
            return ""
        if len(words) == 1 or words[1] in _UNNAMED:
            names = [name for name in one_edit_from(words[0]) if name in self._nodes]
        else:
            names = [*self._misspellings(*words), *self._namesakes(*words)]
        found = list(dict.fromkeys(self.tree.taxon(self._nodes[name]).name for name in names))
        return f" Did you mean {' or '.join(found[:_MOST_SUGGESTIONS])}?" if found else ""

    def _misspellings(self, genus: str, epithet: str) -> list[str]:
        """Two edits leave the epithet whole, or the genus within one."""
        candidates = list(self._by_epithet.get(stem(epithet), []))
        for near in sorted({genus, *one_edit_from(genus)} & self._by_genus.keys()):
            candidates += self._by_genus[near]
        return within_two_edits(f"{genus} {epithet}", candidates)

    def _namesakes(self, genus: str, epithet: str) -> list[str]:
        """The same epithet in another genus of the family. Too often it is another animal."""
        family = self._family_of(genus)
        names = self._by_epithet.get(stem(epithet), [])
        return [name for name in names if family and self._family_of(name) == family]

    def _family_of(self, name: str) -> Taxon | None:
        taxon = self.known(name)
        lineage = self.tree.lineage(taxon) if taxon else ()
        return next((one for one in lineage if one.rank == "family"), None)

    @cached_property
    def _by_stem(self) -> dict[tuple[str, str], list[str]]:
        """The names of species, by their genus and the stem of their epithet."""
        found = defaultdict(list)
        for name in self._nodes:
            genus, _, epithet = name.partition(" ")
            if epithet:
                found[genus, stem(epithet)].append(name)
        return found

    @cached_property
    def _by_genus(self) -> dict[str, list[str]]:
        found = defaultdict[str, list[str]](list)
        for (genus, _), names in self._by_stem.items():
            found[genus] += names
        return found

    @cached_property
    def _by_epithet(self) -> dict[str, list[str]]:
        found = defaultdict[str, list[str]](list)
        for (_, epithet), names in self._by_stem.items():
            found[epithet] += names
        return found
