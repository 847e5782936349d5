"""Numbers as a user types them into the form."""

import re

from msykit._core.errors import InputError
from msykit._reading.cells import numbers

_WITH_A_COMMA = re.compile(r"(?<![\d.,])-?\d+,\d+(?![\d.]|,\d)")


def typed_number(text: str) -> float:
    """A decimal comma is accepted, unless it could as well mark thousands."""
    decimal_mark = None if "," in text else "."
    try:
        value = numbers.parse_number(text, decimal_mark)
    except ValueError:
        value = None
    if value is None:
        raise InputError(
            f"'{text}' cannot be read as one number. "
            "Write it as 1250 or 0.35, with no unit and nothing between the thousands."
        )
    return value


def with_decimal_points(text: str) -> str:
    """A number, or a list whose items have a semicolon or a comma and a space between them."""
    if _WITH_A_COMMA.fullmatch(text):
        return repr(typed_number(text))
    if text.startswith("[") and re.search(r";|, ", text):
        pointed = _WITH_A_COMMA.sub(lambda found: repr(typed_number(found[0])), text)
        return pointed.replace(";", ",")
    return text


def typed_amount(text: str) -> float:
    """A catch, in which a point could mark thousands too."""
    if "." in text and numbers.is_ambiguous(text):
        raise InputError(
            f"In '{text}', the point could mark thousands or decimals. "
            f"Write {text.replace('.', '')} for thousands, or {text}0 for decimals."
        )
    return typed_number(text)


def typed_whole_number(text: str) -> int:
    if not (text.isascii() and text.isdecimal()):
        raise InputError(f"'{text}' is not a whole number. Write digits alone.")
    return int(text)
