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
    if stated := stated_encoding(data, encoding):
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


def stated_encoding(data: bytes, encoding: str | None) -> str | None:
    """The encoding that a file's first bytes show, or else the user's."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return marked or encoding or _unmarked_utf16(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """The kind of UTF-16, if a file with no byte order mark has the zero bytes of one."""
    head = data[:2000]
    if head.count(0) < len(head) / 4 or not head:
        return None
    if head[1::2].count(0) > head[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def _guess_page(data: bytes) -> str:
    """The code page in which the words that are not ASCII read best."""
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
    """A score for how natural the characters that are not ASCII look where they stand."""
    score = 0.0
    for before, char, after in zip(text, text[1:], text[2:], strict=False):
        if not char.isascii():
            score += _score_of_character(before, char, after)
    return score


def _score_of_character(before: str, char: str, after: str) -> float:
    if char in _PUNCTUATION:
        is_inside_a_word = before.islower() and after.islower()
        if is_inside_a_word:
            return 0.9
        return 1.9
    if char.lower() not in _COMMON_LETTERS + _RARER_LETTERS:
        return -1
    if not _fits_as_a_letter(before, char, after):
        return 0
    if char.lower() in _COMMON_LETTERS:
        return 2
    return 1.5


def _fits_as_a_letter(before: str, char: str, after: str) -> bool:
    """Whether a letter is part of a word, and has the right case for its place."""
    if char == "ñ":
        # One system's ñ is the other's dash, and only the letter needs a vowel after it.
        is_in_a_word = after.lower() in "aeiou"
    else:
        is_in_a_word = (before + after).strip(" _0123456789") != ""
    if not is_in_a_word:
        return False
    if char.isupper():
        return not before.islower()
    return before.isalpha() or after.islower()
