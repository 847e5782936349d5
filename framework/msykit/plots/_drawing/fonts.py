"""Our font lacks some scripts, such as Japanese. Those letters are set in the computer's fonts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font

OURS = "DejaVu Sans"

# Words in the names of plain fonts, on Windows, macOS and Linux.
_PREFERRED = ("Yu Gothic", "Meiryo", "YaHei", "Malgun", "Hiragino Sans", "Sans CJK JP", "Sans")
# These have a sign for every letter, or only pictures.
_NOT_FOR_TEXT = ("Last Resort", "LastResort", "Emoji")
_undrawn: set[str] = set()


def font_for(text: str, font: FontProperties, is_drawn: bool = False) -> FontProperties:
    """The font, with others behind it for any letters that it lacks.

    If the text `is_drawn`, and not only measured, letters that no font has are remembered.
    """
    if text.isascii():
        return font
    families: list[str] = []
    for letter in dict.fromkeys(text):
        family = _family_with(letter)
        if family is None and is_drawn:
            _undrawn.add(letter)
        if family not in (None, OURS, *families):
            families.append(str(family))
    if not families:
        return font
    wider = font.copy()
    wider.set_family([OURS, *families])
    return wider


def take_undrawn() -> set[str]:
    """The letters that have been drawn as boxes since the last call."""
    letters = set(_undrawn)
    _undrawn.clear()
    return letters


def warning_on(letters: set[str]) -> str:
    return (
        f"No font on this computer has the letters {''.join(sorted(letters)[:10])}, "
        "so they are boxes in the PNG and PDF figures. Install a font for them, "
        "such as one of the Noto family, or use SVG figures."
    )


@cache
def _family_with(letter: str) -> str | None:
    if letter.isascii() or not letter.isprintable() or ord(letter) in _letters_of(OURS):
        return OURS
    return next((name for name in _families() if ord(letter) in _letters_of(name)), None)


@cache
def _letters_of(family: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError, ValueError):
        path = findfont(FontProperties(family=[family]), fallback_to_default=False)
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()


@cache
def _families() -> list[str]:
    """Those with an upright face of ordinary weight, and the plainest first."""
    for path in _newly_installed():
        with suppress(OSError, RuntimeError, NotImplementedError):
            fontManager.addfont(path)
    names = {one.name for one in fontManager.ttflist if one.style == "normal" and one.weight == 400}
    usable = [name for name in sorted(names) if not any(word in name for word in _NOT_FOR_TEXT)]
    return sorted(usable, key=lambda name: [word not in name for word in _PREFERRED])


def _newly_installed() -> Iterator[str]:
    """matplotlib lists the computer's fonts only once, when it is first used."""
    known = {one.fname for one in fontManager.ttflist}
    return (path for path in findSystemFonts() if path not in known)
