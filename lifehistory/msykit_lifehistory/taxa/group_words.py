"""The animals that words such as "sharks", "Diomedeidae" or "unidentified albatrosses" mean."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

from msykit.plugin import group_of
from msykit_lifehistory.taxa.groups import PINNIPED
from msykit_lifehistory.taxa.matching import Names
from msykit_lifehistory.taxa.pools import POOL_OF
from msykit_lifehistory.taxa.tree import Taxon, Tree, packaged_rows

# These say that the animals were not identified any further.
_UNIDENTIFIED = {
    *("unidentified", "unid", "unknown", "unspecified", "indet", "identified"),
    *("other", "others", "various", "misc", "nei", "sp", "spp"),
}
_FILLERS = _UNIDENTIFIED | {"not", "all", "species", "etc"}
_LEAVES_OUT = re.compile(r"\b(other than|except\w*|excl\w*|non)\b", re.IGNORECASE)
_BETWEEN_GROUPS = re.compile(r"[,;/+&]|\b(?:and|or)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Group:
    """Some taxa, with all that lies below them. Invertebrates are a group with no taxa."""

    taxa: frozenset[Taxon]

    @classmethod
    def of(cls, *taxa: Taxon) -> "Group":
        return cls(frozenset(taxa))

    @cached_property
    def _lineages(self) -> list[frozenset[Taxon]]:
        return [frozenset(Tree.packaged().lineage(taxon)) for taxon in self.taxa]

    @cached_property
    def _with_holders(self) -> frozenset[Taxon]:
        return frozenset().union(*self._lineages)

    def holds(self, other: "Group") -> bool:
        """Whether every animal of the other group is in this one."""
        return bool(other.taxa) and all(self.taxa & lineage for lineage in other._lineages)

    def meets(self, other: "Group") -> bool:
        """Whether some animal is in both."""
        return bool(self.taxa & other._with_holders or other.taxa & self._with_holders)

    @property
    def depth(self) -> int:
        """How narrow it is: 1 for a class, and 5 for a species."""
        return min(map(len, self._lineages), default=0)

    def widened(self) -> "Group":
        """All the animals of its kinds, such as all birds."""
        return union(of_kind(taxon.group) for taxon in self.taxa)


def union(groups: Iterable[Group | None]) -> Group:
    return Group(frozenset().union(*(group.taxa for group in groups if group)))


@cache
def _by_words() -> dict[str, Group]:
    found: dict[str, Group] = {}
    for row in packaged_rows("group_words.csv"):
        group = Group.of(*map(Tree.packaged().named, row["taxa"].split()))
        found |= dict.fromkeys(row["words"].split(";"), group)
    return found


def _words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text.casefold())


def _looked_up(words: list[str]) -> Group | None:
    """The group that a phrase means, in the singular or the plural."""
    phrase = " ".join(words)
    singulars = (phrase.removesuffix("s"), phrase.removesuffix("es"), re.sub("ies$", "y", phrase))
    for form in (phrase, *singulars):
        if form in _by_words():
            return _by_words()[form]
    return None


def _parts_of(text: str) -> list[list[str]]:
    """The words of each group that a text lists, without those that only fill it out."""
    parts = []
    for part in _BETWEEN_GROUPS.split(text):
        if words := [word for word in _words_in(part) if word not in _FILLERS]:
            parts.append(words)
    return parts


def of_kind(kind: str) -> Group | None:
    """All the animals of a kind that `group_of` tells apart. None for any other word."""
    if kind not in POOL_OF:
        return None
    if kind == PINNIPED:
        return _by_words()[kind]
    return Group.of(Tree.packaged().named(POOL_OF[kind].root))


def group_named(text: str) -> Group | None:
    """The group that a text names exactly. None if any of its words is not understood."""
    groups = []
    for words in _parts_of(text):
        group = _looked_up(words)
        if group is None and (taxon := Names.packaged().known(" ".join(words))):
            group = Group.of(taxon)
        if group is None:
            return None
        groups.append(group)
    if not groups:
        return None
    return union(groups)


def group_ending(text: str) -> Group | None:
    """The group that the last words of each part name, as albatrosses in "shy-type albatrosses"."""
    groups = []
    for words in _parts_of(re.sub(r"\(.*\)", " ", text)):
        endings = (_looked_up(words[start:]) for start in range(len(words)))
        if group := next(filter(None, endings), None):
            groups.append(group)
    if not groups:
        return None
    # "Sharks other than mako" ends with what it leaves out.
    return union(groups).widened() if _LEAVES_OUT.search(text) else union(groups)


def kind_in(text: str) -> Group | None:
    """All the animals of the kind that an unknown name suggests, as sharks and rays for a mako."""
    if group := group_ending(text):
        return group.widened()
    for word in re.findall(r"\b[A-Z][a-z]+", text):
        if taxon := Names.packaged().known(word):
            return of_kind(taxon.group)
    return of_kind(group_of(text))


def is_collective(text: str) -> bool:
    """Whether a text speaks of unidentified animals, or of a group in the plural."""
    words = _words_in(text)
    if _UNIDENTIFIED.intersection(words):
        return True
    return bool(words) and words[-1] not in _by_words() and _looked_up(words[-1:]) is not None
