"""Turn the bytes of a text file into text."""

import codecs
import re

from msykit._core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "mac_roman", "cp1250")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_COMMON_LETTERS = "áàâãäåæçéèêíñóôõöøúüß"
_RARER_LETTERS = "ëîïìòùûðþýšžœčćłřěńśżźąęőűşğ"
_PUNCTUATION = "–—’‘“”°µ±²³€£\xa0…•×∞"


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if stated := marked or encoding or _unmarked_utf16(data):
        try:
            return data.decode(stated), None
        except (UnicodeError, LookupError):
            raise InputError(f"it is not valid {stated}. Save it again as CSV UTF-8.") from None
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
        if len(re.findall("[^\x00-\x7f\ufffd]", text)) > 2 * text.count("\ufffd"):
            return text, "UTF-8 with a few bytes lost"
        page = _guess_page(data)
        return data.decode(page, errors="replace"), page


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    if head.count(0) < len(head) / 4 or not head:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _guess_page(data: bytes) -> str:
    words = list(dict.fromkeys(re.findall(rb"[\w\x80-\xff]+", data[:2_000_000])))
    words = [word for word in words if not word.isascii()][:2000]
    if any(re.search(rb"[\x80-\xff]{3}|([\x80-\xff].){4}", word) for word in words):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    # Statistical detectors need more than the handful of accents that a table of numbers holds.
    sample = b" " + b" ".join(words) + b" "
    return max(_LATIN_PAGES, key=lambda page: _plausibility(sample.decode(page, errors="replace")))


def _plausibility(text: str) -> float:
    score = 0.0
    for before, char, after in zip(text, text[1:], text[2:], strict=False):
        if char.isascii():
            continue
        if char in _PUNCTUATION:
            score += 0.9 if before.islower() and after.islower() else 1.9
        elif char.lower() in _COMMON_LETTERS + _RARER_LETTERS:
            # One system's ñ is the other's dash, and only the letter needs a vowel after it.
            in_word = (
                after.lower() in "aeiou" if char == "ñ" else (before + after).strip(" _0123456789")
            )
            fits = not before.islower() if char.isupper() else before.isalpha() or after.islower()
            score += (2 if char.lower() in _COMMON_LETTERS else 1.5) if in_word and fits else 0
        else:
            score -= 1
    return score
