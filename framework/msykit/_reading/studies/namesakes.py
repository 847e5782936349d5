"""Names that are so alike that they may be one name, typed in two ways."""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations

from msykit._core.inputs.stock import column_key

# A letter tells "Bay A" from "Bay B", and "cod-n" from "cod-s". In a longer word it is a slip.
_LONG_WORD = re.compile(r"[^\W\d_]{4,}")
_LONGEST_NAME = 60
_MOST_ALIKE = 10
_BRACKETS_TO_SPACES = str.maketrans("([", "  ")


def same_but_for_form(one: str, other: str) -> bool:
    """Whether they differ only in case, accents, spacing or punctuation."""
    return _key(one) == _key(other)


def _key(name: str) -> str:
    """Brackets count here, and so does a mark between digits, as in "27.1.1" and "27.11"."""
    return column_key(re.sub(r"(?<=\d)\W+(?=\d)", "x", name).translate(_BRACKETS_TO_SPACES))


def _near_keys(name: str) -> set[str]:
    """Its key, and those with one letter of a long word left out."""
    keys = {_key(name)}
    for word in _LONG_WORD.finditer(name[:_LONGEST_NAME]):
        for place in range(word.start(), word.end()):
            keys.add(_key(name[:place] + name[place + 1 :]))
    return keys


def namesakes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The pairs that differ only in their form, or in one letter."""
    by_key: dict[str, list[str]] = {}
    for name in names:
        for key in sorted(_near_keys(name) - {""}):
            by_key.setdefault(key, []).append(name)
    pairs: list[tuple[str, str]] = []
    for group in by_key.values():
        # Many that are alike follow some scheme of codes.
        if len(group) <= _MOST_ALIKE:
            pairs += combinations(group, 2)
    yield from dict.fromkeys(pairs)
