"""What a header of a table of yearly series says that its column holds."""

import re
import unicodedata
from typing import NamedTuple

from msykit._core.stock import column_key
from msykit._reading.tables import columns, units

ERRORS = ("se", "cv", "index_sd")


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_KNOWN = {column_key(word): role for role, of in columns.SERIES.items() for word in (role, *of)}
_CATCH = _set("catch ct catches landings landing yield capture captures")
_RATES = _set("cpue lpue bt index indices idx")
_INDEX = _RATES | _set("abundance biomass survey")
_SE = _set("se sd sem stderr stdev stddev err error errors sigma deviation")
_OF_ERRORS = _SE | _set("cv log ln standard std of the for coefficient variation % pct percent")
_TOTAL = _set("total totals subtotal sum all overall combined grand mean average")
GEARS = _set(
    "trawl trawlers trawls otter beam longline longliners line lines handline net nets "
    "gillnet seine "
    "purse pole troll trap traps pot pots dredge acoustic ll ps bb gn hl fleet gear artisanal "
    "industrial commercial recreational"
)
_MODIFIERS = GEARS | _set(
    "standardised standardized std stand nominal relative scaled reported official annual yearly "
    "estimated observed mean north south east west spring summer autumn fall winter"
)
# Columns that are recognised, and never become a series. The first kind that matches wins.
_ASIDE = {
    "limit": _set(
        "lcl ucl lci uci ci cl lwr upr bound bounds limit limits percentile quantile "
        "confidence variance"
    ),
    "sample size": _set(
        "sample samples sampled obs nobs observations count records hauls tows stations"
    ),
    "effort": _set("effort hooks sets trips days hours vessels boats kwdays"),
    "quota": _set("tac tacs quota quotas advice allowable acl abc target"),
    "remark": _set("note notes comment comments remark remarks source sources flag flags status"),
    "other quantity": _set(
        "price revenue usd eur euro euros share fraction proportion ratio discard discards rank "
        "temperature sst depth date month day week recruitment"
    ),
}
# These may also be part of a name, as in "Hake N" and "Upper Bay".
_PERHAPS_ASIDE = {
    "limit": _set("low lo lower high hi upper min max minimum maximum var"),
    "sample size": _set("n number"),
}
_PARTS = _set(
    "fleet gear country flag nation area region subarea division zone sector port quarter month"
)
_NOT_A_SERIES = _PARTS | _set("year yr type name id code key value unit units vessel method")
_ORDINARY = _INDEX | _CATCH | _MODIFIERS | _set("% stock size of")


class Header(NamedTuple):
    """`words` are those outside any brackets, less a unit at the end; `aside` are those inside."""

    text: str
    words: tuple[str, ...]
    aside: tuple[str, ...]
    unit: str

    @classmethod
    def parse(cls, text: str, unit_below: str = "") -> "Header":
        plain = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
        plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain)
        brackets = " ".join(re.findall(r"(?<=.)[(\[]([^()\[\]]*)[)\]]", plain))
        words = units.words_of(re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]", " ", plain))
        kept = len(words)
        while kept > 1 and units.is_catch_unit(words[kept - 1]):
            kept -= 1
        suffix = " ".join(words[kept:])
        if not units.tonnes(suffix) and not units.is_percent(suffix):
            kept, suffix = len(words), ""
        is_unit = _is_rate(brackets) or brackets.casefold() in ("n", "number", "numbers")
        aside = () if is_unit else tuple(units.words_of(brackets))
        # In a row of units, a dash stands for none.
        below = "" if unit_below == "-" else unit_below
        return cls(text, tuple(words[:kept]), aside, below or brackets or suffix)

    @property
    def key(self) -> str:
        """What another column would name this one by."""
        return "".join(self.words + (() if units.tonnes(self.unit) else self.aside))


def _is_rate(unit: str) -> bool:
    """Whether a unit is per some effort. An amount a year is no rate."""
    per = re.search(r"(?:/|\bper\b)\s*(\S+)", unit.casefold())
    return bool(per and per[1] not in ("y", "yr", "year", "a", "annum"))


class Meaning(NamedTuple):
    """A `role` of a column in the manual, a kind of column that is set aside, or "" if unknown.

    `of` is the rest of the header, which may name the series that an error or limit belongs to.
    `doubt` is 0 for a known header, 1 for a fair guess, and 2 where the header could mean another
    thing, or be the name of a stock or index.
    """

    role: str
    of: str = ""
    doubt: int = 0


def meaning_of(header: Header) -> Meaning:
    words, every, key = header.words, {*header.words, *header.aside}, "".join(header.words)
    if key in _KNOWN and _KNOWN[key] not in ("catch", "index"):
        return Meaning(_KNOWN[key])
    if found := _error(header, every, key):
        return found
    is_rate = _is_rate(header.unit) or _is_rate(header.text.replace("_", " ")) or "rate" in every
    amount = every & (_CATCH | _INDEX) or any(map(units.tonnes, every))
    for kind, marks in _ASIDE.items():
        if every & marks and not (
            kind == "effort" and amount and (is_rate or any(map(units.tonnes, every)))
        ):
            return Meaning(kind)
    for kind, marks in _PERHAPS_ASIDE.items():
        if every & marks:
            return _named_by_rest(kind, header, marks)
    if re.fullmatch(r"[qpx]? ?0?(2 ?5|97 ?5|5|95)( ?%)?", " ".join(words)):
        return Meaning("limit", doubt=2 * key.isdecimal())
    if is_rate and amount:
        return Meaning("index", doubt=int(not every & _RATES))
    if every & _TOTAL and not (every & _INDEX and every & {"mean", "average"}):
        rest = every - _TOTAL - {word for word in every if units.is_catch_unit(word)}
        return Meaning("total catch" if rest and rest <= _CATCH else "total", "".join(sorted(rest)))
    return _series(header, key)


def _error(header: Header, every: set[str], key: str) -> Meaning | None:
    if "cv" in every or "variation" in every:
        return _named_by_rest("cv", header, _OF_ERRORS)._replace(doubt=0)
    if every & _SE:
        found = _named_by_rest("se", header, _OF_ERRORS)
        return found if every & {"se", "sd"} else found._replace(doubt=0)
    if (glued := re.fullmatch(r"(\w+?)(se|cv|sd)", key)) and glued[1] in _INDEX | _CATCH | {"log"}:
        return Meaning("cv" if glued[2] == "cv" else "se", glued[1].removeprefix("log"))
    return None


def _named_by_rest(role: str, header: Header, marks: frozenset[str]) -> Meaning:
    rest = [word for word in (*header.words, *header.aside) if word not in marks]
    rest = [word for word in rest if word not in ("95", "90", "%") and not units.tonnes(word)]
    return Meaning(role, "".join(rest), 0 if set(rest) <= _ORDINARY else 2)


def _series(header: Header, key: str) -> Meaning:
    """A word for catch or an index counts only if every word beside it leaves it one."""
    words = set(header.words)
    if key in _KNOWN:
        return Meaning(
            "other quantity"
            if units.is_percent(header.unit) and _KNOWN[key] == "catch"
            else _KNOWN[key]
        )
    if words <= _NOT_A_SERIES | _set("fao major fishing ices stat") and words & _PARTS:
        return Meaning("part")
    if words & _NOT_A_SERIES - GEARS:
        return Meaning("description" if words & (_INDEX | _CATCH) else "")
    for role, marks in (("index", _INDEX), ("catch", _CATCH)):
        if words & marks:
            others = {word for word in words - marks if len(word) > 2 and not word.isdecimal()}
            is_plain = others <= _MODIFIERS | {"weight", "numbers"} or bool(words & _RATES)
            return Meaning(role, doubt=0 if words <= marks else 1 if is_plain else 2)
    return Meaning("")
