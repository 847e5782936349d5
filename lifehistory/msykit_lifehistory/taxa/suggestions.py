"""Scientific names that a common name may mean. They are only suggested, and never applied."""

import math
import re
from collections import defaultdict
from functools import cached_property

from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.common_names import ENGLISH
from msykit_lifehistory.taxa.group_words import (
    Group,
    group_ending,
    group_named,
    is_collective,
    kind_in,
)
from msykit_lifehistory.taxa.matching import Names

_MOST = 3
# The share of a name's words, weighted by their rarity, that a suggestion must have.
_LEAST_SHARED = 0.5


def _stems(text: str) -> frozenset[str]:
    """Its words, without the endings by which "grey-back" and "grey-backed" differ."""
    words = re.findall(r"[^\W\d_]{2,}", text.casefold())
    return frozenset(re.sub(r"(?<=\w{3})(ed|e?s+|sses)$", "", word) for word in words)


class Suggester:
    def __init__(self, codes: Codes) -> None:
        self._codes = codes

    @cached_property
    def _words(self) -> dict[str, frozenset[str]]:
        """By scientific name, the words of its common name."""
        language = self._codes.spoken.language or ENGLISH
        entries = self._codes.entries.values()
        return {entry.name: _stems(entry.common.get(language, "")) for entry in entries}

    @cached_property
    def _holders(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for name, words in self._words.items():
            for word in words | _stems(name):
                found[word].add(name)
        return found

    def for_name(self, text: str) -> list[str]:
        """The taxon of a group's name, and then the names that share most of its rarer words."""
        if exact := group_named(text):
            return [" / ".join(sorted(taxon.name for taxon in exact.taxa))][: len(exact.taxa)]
        group = group_ending(text)
        found = []
        if group and len(group.taxa) == 1 and is_collective(text):
            found = [taxon.name for taxon in group.taxa]
        words = _stems(text)
        scores = {name: self._likeness(words, name) for name in self._candidates(words)}
        likely = [name for name, score in scores.items() if score[0] >= _LEAST_SHARED]
        kind = kind_in(text)
        for name in sorted(likely, key=lambda name: (-sum(scores[name]), name)):
            taxon = Names.packaged().match(name, suggests=False).taxon
            if kind is None or (taxon and kind.meets(Group.of(taxon))):
                found.append(name)
            if len(set(found)) == _MOST:
                break
        return list(dict.fromkeys(found))

    def _candidates(self, words: frozenset[str]) -> set[str]:
        return set().union(*(self._holders.get(word, ()) for word in words))

    def _rarity(self, words: frozenset[str]) -> float:
        counts = (len(self._holders.get(word, ())) + 1 for word in words)
        return sum(math.log1p(len(self._words) / count) for count in counts)

    def _likeness(self, words: frozenset[str], name: str) -> tuple[float, float]:
        """The share of the words that a name has, and the share of its own that are among them."""
        common = self._words[name]
        shared = self._rarity(words & (common | _stems(name))) / self._rarity(words)
        return shared, self._rarity(words & common) / (self._rarity(common) or 1)
