"""Common names, which are used only through a list of codes, and in one language at a time.

One word may mean two animals: the French "Albacore" is the English yellowfin.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from msykit_lifehistory.taxa.spelling import name_key

_LANGUAGES = {
    **{"English": "en", "French": "fr", "Spanish": "es", "Portuguese": "pt"},
    **{"Arabic": "ar", "Chinese": "zh", "Russian": "ru", "Japanese": "ja"},
}
# The headers of each language's column, besides the language's own name.
HEADERS: dict[str, tuple[str, ...]] = {
    language: (f"{language} name", f"name {language}", f"name {tag}", f"common name {tag}")
    for language, tag in _LANGUAGES.items()
}
ENGLISH = "English"
HEADERS[ENGLISH] += ("common name",)


class CommonNames(NamedTuple):
    """What the user's common names mean in `language`: by their keys, the scientific names."""

    language: str
    meanings: Mapping[str, frozenset[str]]


def in_best_language(
    texts: Iterable[str], by_language: Mapping[str, Iterable[tuple[str, str]]]
) -> CommonNames:
    """Read some names in the language that fits most of them.

    Each language has pairs of a common and a scientific name. Where several fit equally well, a
    name has the meanings of them all.
    """
    wanted = set(map(name_key, texts)) - {""}
    found: dict[str, dict[str, frozenset[str]]] = {}
    for language, pairs in by_language.items():
        own = found.setdefault(language, {})
        for common, scientific in pairs:
            if (key := name_key(common)) in wanted:
                own[key] = own.get(key, frozenset()) | {scientific}
    most = max(map(len, found.values()), default=0)
    if not most:
        return CommonNames("", {})
    best, *equals = (language for language, own in found.items() if len(own) == most)
    meanings = found[best]
    for language in equals:
        for key in meanings.keys() & found[language].keys():
            meanings[key] |= found[language][key]
    return CommonNames(best, meanings)
