"""Names that are nearly the same."""

import re
from collections.abc import Iterator
from string import ascii_lowercase

# Latin endings, which change when a species moves to a genus of another gender.
_ENDING = re.compile(r"(us|um|is|ys|ii|ae|a|e|i)$")


def name_key(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def stem(epithet: str) -> str:
    return _ENDING.sub("", epithet)


def one_edit_from(word: str) -> Iterator[str]:
    """Every text that one insertion, deletion, substitution or swap makes of a word."""
    for place in range(len(word) + 1):
        before, after = word[:place], word[place:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for letter in ascii_lowercase:
            yield before + letter + after
            yield before + letter + after[1:]


def within_two_edits(word: str, others: list[str]) -> list[str]:
    near = set(one_edit_from(word))
    # Two edits change the length by two at most, and bring in two letters at most.
    likely = [
        other
        for other in others
        if abs(len(other) - len(word)) <= 2 and len(set(other) - set(word)) <= 2
    ]
    return [other for other in likely if not near.isdisjoint(one_edit_from(other))]
