"""Units, as headers and cells state them."""

import re

from msykit._core.inputs.stock import column_key

_MASS = {
    1e-6: "g gram grams",
    1e-3: "kg kgs kilo kilos kilogram kilograms",
    4.5359237e-4: "lb lbs pound pounds",
    1.0: "t mt ton tons tonne tonnes tonnage tlw toneladas",
    1e3: "kt kiloton kilotons kilotonne kilotonnes",
}
_LENGTH = {
    0.1: "mm millimetre millimetres millimeter millimeters",
    1.0: "cm centimetre centimetres centimeter centimeters",
    2.54: "inch inches",
    30.48: "ft feet",
    100.0: "m metre metres meter meters",
    182.88: "fathom fathoms",
}
_TIME = {
    1 / 365.25: "d day days daily",
    7 / 365.25: "wk week weeks weekly",
    1 / 12: "mo mos mth mths month months monthly",
    1 / 4: "qtr qtrs quarter quarters quarterly",
    1.0: "y a yr yrs year years annum annual yearly",
}


def _sizes_by_word(words_by_size: dict[float, str]) -> dict[str, float]:
    sizes: dict[str, float] = {}
    for size, words in words_by_size.items():
        sizes |= dict.fromkeys(words.split(), size)
    return sizes


_TONNES = _sizes_by_word(_MASS)
_CM = _sizes_by_word(_LENGTH)
_YEARS = _sizes_by_word(_TIME)
_MULTIPLES = {"000": 1e3, "1000": 1e3, "thousand": 1e3, "thousands": 1e3, "million": 1e6}
_COUNTS = {"n", "no", "number", "numbers", "fish", "individuals", "animals", "pieces"}
_PERCENT = {"%", "pct", "perc", "percent", "percentage"}
# Words that go with a unit, and leave it as it is.
_FILLERS = {"in", "metric", "live", "weight", "s", "x", "per", "1", "tl", "fl", "sl", "dw"}
_REMARKS = {"total", "fork", "standard", "length", "female", "females", "male", "males", "mean"}
_OF_SHARES = {"0", "b", "k", "to", "share", "fraction", "proportion", "rate", *_TIME[1.0].split()}
_OF_CATCH = {*_TONNES, *_MULTIPLES, *_PERCENT, "in", "metric", "live", "weight", "s", "x"}
_OF_TRAITS = {*_CM, *_YEARS, *_PERCENT, *_FILLERS}
_CONVERSIONS = {
    "cm": _CM,
    "m": {word: size / 100 for word, size in _CM.items()},
    "years": _YEARS,
    "per year": {word: 1 / size for word, size in _YEARS.items()},
    "share": dict.fromkeys(_PERCENT, 0.01),
    "percent": {"fraction": 100.0, "proportion": 100.0},
}
# The units of other quantities, which are refused where one of these is wanted.
_INCONVERTIBLE = {"cm": {*_YEARS, *_TONNES}, "years": {*_CM, *_TONNES}}


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|%", text.casefold())


def is_catch_unit(word: str) -> bool:
    return word in _OF_CATCH


def measures_catch(unit: str) -> bool:
    """Whether a header's brackets hold a mass or a count, and not some other remark."""
    words = set(words_of(unit))
    is_count = bool(words & _COUNTS) and words <= {*_COUNTS, *_MULTIPLES, "in", "of", "s", "x"}
    return is_count or tonnes(unit) is not None


def is_only_a_unit(text: str) -> bool:
    """Whether a cell holds a unit of catch and nothing else, as "Tonnes - live weight" does."""
    return measures_catch(text) and set(words_of(text)) <= _OF_CATCH | _COUNTS | {"of"}


def is_trait_unit(word: str) -> bool:
    return word in _OF_TRAITS


def is_percent(unit: str) -> bool:
    return not _PERCENT.isdisjoint(words_of(unit))


def tonnes(unit: str) -> float | None:
    """How many tonnes a unit is, if it is one of mass."""
    words = words_of(re.sub(r"(?<=1)[ ,.](?=000)", "", unit))
    sizes = {_TONNES[word] for word in words if word in _TONNES}
    if len(sizes) != 1:
        return None
    return sizes.pop() * max(_MULTIPLES.get(word, 1.0) for word in words)


def centimetres(unit: str) -> float | None:
    """How many cm a unit is, if it is one of length."""
    words = words_of(unit)
    if words == ["in"]:
        return _CM["inch"]
    return next((_CM[word] for word in words if word in _CM), None)


def factor_to(wanted: str | None, stated: str) -> float:
    """The factor from the `stated` unit to the wanted one. A ValueError says why there is none."""
    if wanted is None:
        return 1.0
    words = words_of(stated)
    if wanted == "cm" and words == ["in"]:
        return _CM["inch"]
    sizes = _CONVERSIONS[wanted]
    for word in words:
        if word in sizes:
            return sizes[word]
    if any(word in _INCONVERTIBLE.get(wanted, ()) for word in words):
        raise ValueError(f"its unit, '{stated}', cannot be turned into {wanted}.")
    return 1.0


def is_understood(wanted: str | None, stated: str) -> bool:
    """Whether `factor_to` can be trusted with all that a header says of its unit."""
    words = set(words_of(stated))
    if wanted is None:
        return words.isdisjoint({*_MULTIPLES, "millions"})
    known = words & _CONVERSIONS[wanted].keys()
    rest = words - known - _FILLERS - _REMARKS
    if wanted in ("share", "percent"):
        return bool(known) or rest <= _PERCENT | _OF_SHARES
    if not known:
        return not rest
    # Beside a unit, only a number changes it, as in "6 months".
    return not any(word.isdecimal() or word == "half" for word in rest)


def without_unit(header: str) -> tuple[str, str]:
    """The key of a trait's header, and the unit that it states at its end or in brackets."""
    bare, *brackets = re.split(r"(?<=.)[(\[]", header, maxsplit=1)
    words = words_of(bare.replace("∞", "inf"))
    kept = len(words)
    while kept > 1 and is_trait_unit(words[kept - 1]):
        kept -= 1
    return column_key("".join(words[:kept])), " ".join([*words[kept:], *brackets]).rstrip(")]")
