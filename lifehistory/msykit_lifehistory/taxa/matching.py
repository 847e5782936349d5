"""Match a scientific name to a taxon. A doubtful match is suggested, and never applied."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import Self

from msykit_lifehistory.taxa.spelling import one_edit_from, stem, within_two_edits
from msykit_lifehistory.taxa.tree import Taxon, Tree, packaged_rows
from msykit_lifehistory.wording import Question

KNOWN, SYNONYM, ENDING, MISSPELT = "known name", "former name", "ending", "spelling"
MEMBER, SEVERAL, UNKNOWN_EPITHET = "unnamed member", "several taxa", "unknown species"
CODE, FAMILY_OF_CODE, COMMON_NAME = "code", "family of the code", "common name"

_UNNAMED = {"sp", "spp", "ssp", "species", "nei", "indet", "unidentified", "aff"}
_WHAT_IS_KNOWN = (
    "A common name needs a list of codes that has it. msykit knows no invertebrates or snakes"
)
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]?")
_BETWEEN_TAXA = re.compile(r"[,;/+&×]| (?:and|or|x) ")
_WORD = re.compile(r"[^\W\d_][\w-]*")
# What parts a common name from a scientific one.
_BETWEEN_NAMES = re.compile(r"[()\[\]:=\t]|\s[-–—]\s|[–—]")
_SEVERAL_ANIMALS = re.compile(r"[/+&×]| (?:and|or|x) ")
_LONGEST_NAME = 60
_MOST_SUGGESTIONS = 3


@dataclass(frozen=True)
class Match:
    """`rule` says how the `taxon` was found. A `warning` is for a match that the user should check.

    With no taxon, `remark` says why. `suggestions` are the names that a doubtful one may mean.
    `beside` is a common name that stood in the same cell. The two texts are flags, and so lack
    their last full stop.
    """

    taxon: Taxon | None = None
    rule: str = ""
    remark: str = ""
    warning: str = ""
    suggestions: tuple[str, ...] = ()
    beside: str = ""
    has_conflict: bool = False

    @property
    def is_firm(self) -> bool:
        """Whether the name means that taxon, and not merely some member of it."""
        return self.taxon is not None and self.rule not in (UNKNOWN_EPITHET, FAMILY_OF_CODE)

    @property
    def is_species(self) -> bool:
        return self.taxon is not None and self.taxon.rank == "species"


def _doubtful(text: str, match: Match, suggestions: tuple[str, ...]) -> Match:
    """The outcome for a name of which at most the genus is known, with what to tell the user."""
    told = f"'{text}' is not a scientific name that msykit knows"
    if genus := match.taxon:
        told = f"'{text}' is not a known species, and was taken as an unnamed member of "
        told += genus.name
    if suggestions:
        told = Question("{told}. Did you mean {names}?", told=told, names=" or ".join(suggestions))
    elif not genus:
        told += f". {_WHAT_IS_KNOWN}"
    if genus:
        return replace(match, warning=told, suggestions=suggestions)
    return Match(remark=told, suggestions=suggestions)


class Names:
    """The names of a tree, and the former names that lists still use."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self._nodes = dict(tree.nodes)
        for row in packaged_rows("other_names.csv"):
            node = tree.nodes.get(row["means"].lower())
            if node is not None:
                self._nodes[row["name"].lower()] = node

    @classmethod
    @cache
    def packaged(cls) -> Self:
        return cls(Tree.packaged())

    def known(self, name: str) -> Taxon | None:
        node = self._nodes.get(name.lower())
        if node is None:
            return None
        return self.tree.taxon(node)

    def match(self, text: str, *, suggests: bool = True) -> Match:
        """The taxon that a cell names, perhaps beside a common name.

        Several taxa give the lowest one that contains them all.
        """
        whole = self._match_whole(" ".join(text.split()), suggests)
        if whole.is_firm and (whole.is_species or whole.rule == SEVERAL):
            return whole
        return self._beside_other_words(text, whole) or whole

    def _beside_other_words(self, text: str, whole: Match) -> Match | None:
        """The scientific name in a cell such as "Mola (Masturus lanceolatus)", if it has just one.

        `whole` is the match of all the cell, which may have taken the common name for a genus.
        """
        parts = [part.strip(" ,;*") for part in _BETWEEN_NAMES.split(text)]
        parts = [part for part in parts if _WORD.search(part)]
        is_set_apart = len(parts) > 1
        if len(parts) == 1 and not _SEVERAL_ANIMALS.search(text):
            parts = self._split_at_a_species(parts[0])
        if len(parts) < 2:
            return None
        matches = {part: self._match_whole(part, suggests=False) for part in parts}
        named = [part for part in parts if matches[part].is_species]
        # A genus in the middle of a name is a subgenus, and is no name by itself.
        if not named and not whole.is_firm and is_set_apart and len(parts) == 2:
            named = [part for part in reversed(parts) if matches[part].is_firm][:1]
        if len({matches[part].taxon for part in named}) != 1:
            return None
        beside = next((part for part in parts if part not in named), "")
        return replace(matches[named[0]], beside=beside)

    def _split_at_a_species(self, text: str) -> list[str]:
        """The words before a known binomial, and the rest. Otherwise the parts between commas."""
        words = list(_WORD.finditer(text))
        for genus, epithet in pairwise(words[1:]):
            if self.known(f"{genus[0]} {epithet[0]}"):
                return [text[: genus.start()].strip(" ,;"), text[genus.start() :]]
        return [part.strip() for part in re.split("[,;]", text) if _WORD.search(part)]

    def _match_whole(self, text: str, suggests: bool) -> Match:
        names = self._names_in(text)
        if not names:
            return _doubtful(text, Match(), ())
        matches = [self._match_one(words) for words in names]
        if len(matches) > 1:
            return self._holding_all(text, matches)
        if matches[0].is_firm:
            return self._explained(text, matches[0])
        near: tuple[str, ...] = ()
        if suggests:
            near = self._suggestions(names[0])
        return _doubtful(text, matches[0], near)

    def _names_in(self, text: str) -> list[list[str]]:
        """The words of each name in a cell, without authorities and subspecies."""
        plain = _BRACKETS.sub(" ", text.replace("_", " ")).lower()
        parts = []
        for part in _BETWEEN_TAXA.split(plain):
            if words := _WORD.findall(part):
                parts.append([word for word in words if word != "cf"])
        if not parts or not all(parts):
            return []
        first, *later = parts
        if len(first) > 2:
            # What follows may be more authors, as in "Müller & Henle".
            later = [words for words in later if self._match_one(words).rule == KNOWN]
        names = [first[:2]]
        for words in later:
            # An initial stands for the genus of the name before it, and so does no genus at all.
            last_genus = names[-1][0]
            if len(words[0]) == 1 and last_genus.startswith(words[0]):
                words[0] = last_genus
            elif len(words) == 1 and self.known(f"{last_genus} {words[0]}"):
                words.insert(0, last_genus)
            names.append(words[:2])
        return names

    def _match_one(self, words: list[str]) -> Match:
        """Match the words of one name, by the first rule that applies."""
        above = self.known(words[0])
        if len(words) == 1 or words[1] in _UNNAMED or (above and above.rank != "genus"):
            return Match(above, MEMBER)
        genus, epithet = words[:2]
        given = f"{genus} {epithet}"
        if above:
            # The genus may have been given under a former name.
            genus = above.name.lower()
        if taxon := self.known(given) or self.known(f"{genus} {epithet}"):
            if taxon.name.lower() == given:
                return Match(taxon, KNOWN)
            return Match(taxon, SYNONYM)
        if taxon := self._only(self._by_stem.get((genus, stem(epithet)), [])):
            return Match(taxon, ENDING)
        if len(given) < _LONGEST_NAME:
            taxon = self._only(list(one_edit_from(given)))
            if taxon:
                return Match(taxon, MISSPELT)
        return Match(above, UNKNOWN_EPITHET)

    def _only(self, names: list[str]) -> Taxon | None:
        """The species that some names mean, if they mean just one."""
        nodes = {self._nodes[name] for name in names if " " in name and name in self._nodes}
        if len(nodes) != 1:
            return None
        return self.tree.taxon(nodes.pop())

    def _explained(self, text: str, match: Match) -> Match:
        """A firm match, with a remark or a warning on how the name was read."""
        assert match.taxon is not None
        name, rank = match.taxon.name, match.taxon.rank
        if match.rule == MISSPELT:
            warning = f"'{text}' was taken as a misspelling of {name}"
            return replace(match, warning=warning, suggestions=(name,))
        remarks = {
            KNOWN: "",
            SYNONYM: f"'{text}' is another name for {name}",
            ENDING: f"'{text}' was taken as {name}, which differs only in its ending",
            MEMBER: f"'{text}' was taken as an unnamed member of the {rank} {name}",
        }
        return replace(match, remark=remarks[match.rule])

    def _holding_all(self, text: str, matches: list[Match]) -> Match:
        """The match for a cell of several names: the lowest taxon that contains them all."""
        taxa = [match.taxon for match in matches if match.taxon]
        holder = None
        if len(taxa) == len(matches):
            holder = self.tree.lowest_holding(taxa)
        if holder is None:
            return Match(
                remark=f"'{text}' is not a single scientific name, "
                "nor a list of known names from one group of animals"
            )
        remark = f"'{text}' was taken as the {holder.rank} {holder.name}, which contains them all"
        return Match(holder, SEVERAL, remark)

    def _suggestions(self, words: list[str]) -> tuple[str, ...]:
        if len(" ".join(words)) >= _LONGEST_NAME:
            return ()
        if len(words) == 1 or words[1] in _UNNAMED:
            names = [name for name in one_edit_from(words[0]) if name in self._nodes]
        else:
            names = [*self._misspellings(*words), *self._namesakes(*words)]
        found = list(dict.fromkeys(self.tree.taxon(self._nodes[name]).name for name in names))
        return tuple(found[:_MOST_SUGGESTIONS])

    def _misspellings(self, genus: str, epithet: str) -> list[str]:
        """The names within two edits. Those leave the epithet whole, or the genus within one."""
        candidates = list(self._by_epithet.get(stem(epithet), []))
        for near in sorted({genus, *one_edit_from(genus)} & self._by_genus.keys()):
            candidates += self._by_genus[near]
        return within_two_edits(f"{genus} {epithet}", candidates)

    def _namesakes(self, genus: str, epithet: str) -> list[str]:
        """The names with this epithet in the same family. Too often they are other animals."""
        family = self._family_of(genus)
        names = self._by_epithet.get(stem(epithet), [])
        return [name for name in names if family and self._family_of(name) == family]

    def _family_of(self, name: str) -> Taxon | None:
        if taxon := self.known(name):
            for holder in self.tree.lineage(taxon):
                if holder.rank == "family":
                    return holder
        return None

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


def is_a_species(text: str) -> bool:
    return Names.packaged().match(text, suggests=False).is_species
