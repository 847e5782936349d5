"""What a header of a table of yearly series says that its column holds."""

import re
import unicodedata
from enum import IntEnum, StrEnum
from typing import NamedTuple

from msykit._core.stock import column_key
from msykit._reading.tables import columns, units


class Role(StrEnum):
    """What a column holds. Those after UNIT never become a series by themselves."""

    UNKNOWN = "unknown"
    YEAR = "year"
    STOCK = "stock"
    CATCH = "catch"
    TOTAL_CATCH = "total catch"
    TOTAL = "total"
    INDEX = "index"
    SE = "se"
    CV = "cv"
    INDEX_SD = "index_sd"
    UNIT = "unit"
    PART = "part"
    SPECIES = "species"
    DESCRIPTION = "description"
    LIMIT = "limit"
    SAMPLE_SIZE = "sample size"
    EFFORT = "effort"
    QUOTA = "quota"
    REMARK = "remark"
    OTHER = "other quantity"


class Sureness(IntEnum):
    """A DOUBTFUL header could mean another thing, or be the name of a stock or an index."""

    KNOWN = 0
    LIKELY = 1
    DOUBTFUL = 2


ERRORS = (Role.SE, Role.CV, Role.INDEX_SD)


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_KNOWN = {
    column_key(word): Role(role) for role, of in columns.SERIES.items() for word in (role, *of)
}
CATCH_WORDS = word_set("catch ct catches landings landing yield capture captures")
_RATES = word_set("cpue lpue bt index indices idx")
_INDEX = _RATES | word_set("abundance biomass survey")
_SE = word_set("se sd sem stderr stdev stddev err error errors sigma deviation")
_OF_ERRORS = _SE | word_set("cv log ln standard std of the for coefficient variation % pct percent")
TOTAL_WORDS = word_set("total totals subtotal sum all overall combined grand mean average")
GEARS = word_set(
    "trawl trawlers trawls otter beam longline longliners line lines handline net nets "
    "gillnet seine "
    "purse pole troll trap traps pot pots dredge acoustic ll ps bb gn hl fleet gear artisanal "
    "industrial commercial recreational"
)
MODIFIERS = GEARS | word_set(
    "standardised standardized std stand nominal relative scaled reported official annual yearly "
    "estimated observed mean north south east west spring summer autumn fall winter"
)
# Columns that are recognised, and never become a series. The first kind that matches wins.
_ASIDE = {
    Role.LIMIT: word_set(
        "lcl ucl lci uci ci cl lwr upr bound bounds limit limits percentile quantile "
        "confidence variance"
    ),
    Role.SAMPLE_SIZE: word_set(
        "sample samples sampled obs nobs observations count records hauls tows stations"
    ),
    Role.EFFORT: word_set("effort hooks sets trips days hours vessels boats kwdays"),
    Role.QUOTA: word_set("tac tacs quota quotas advice allowable acl abc target"),
    Role.REMARK: word_set(
        "note notes comment comments remark remarks source sources flag flags status"
    ),
    Role.OTHER: word_set(
        "price revenue usd eur euro euros share fraction proportion ratio discard discards rank "
        "temperature sst depth date month day week recruitment"
    ),
}
# These may also be part of a name, as in "Hake N" and "Upper Bay".
_PERHAPS_ASIDE = {
    Role.LIMIT: word_set("low lo lower high hi upper min max minimum maximum var"),
    Role.SAMPLE_SIZE: word_set("n number"),
}
PART_WORDS = word_set(
    "fleet gear country flag nation area region subarea division zone sector port quarter "
    "month qtr seas semester"
)
_NOT_A_SERIES = PART_WORDS | word_set(
    "year yr type name id code key value unit units vessel method"
)
_ORDINARY = _INDEX | CATCH_WORDS | MODIFIERS | word_set("% stock size of")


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
    """`of` is the rest of the header, which may name the series of an error or a limit."""

    role: Role
    of: str = ""
    sureness: Sureness = Sureness.KNOWN


def meaning_of(header: Header) -> Meaning:
    """The first kind of header that fits. Errors come first, since they name a series too."""
    words, every, key = header.words, {*header.words, *header.aside}, "".join(header.words)
    if key in _KNOWN and _KNOWN[key] not in (Role.CATCH, Role.INDEX):
        return Meaning(_KNOWN[key])
    if found := _error(header, every, key):
        return found
    is_rate = _is_rate(header.unit) or _is_rate(header.text.replace("_", " ")) or "rate" in every
    has_mass = any(map(units.tonnes, every))
    is_amount = has_mass or bool(every & (CATCH_WORDS | _INDEX))
    # Catch per hook, and tonnes by vessels, name the effort without being it.
    only_names_effort = is_amount and (is_rate or has_mass)
    for role, marks in _ASIDE.items():
        if every & marks and not (role is Role.EFFORT and only_names_effort):
            return Meaning(role)
    for role, marks in _PERHAPS_ASIDE.items():
        if every & marks:
            return _named_by_rest(role, header, marks)
    if re.fullmatch(r"[qpx]? ?0?(2 ?5|97 ?5|5|95)( ?%)?", " ".join(words)):
        return Meaning(Role.LIMIT, "", Sureness.DOUBTFUL if key.isdecimal() else Sureness.KNOWN)
    if is_rate and is_amount:
        return Meaning(Role.INDEX, "", Sureness.KNOWN if every & _RATES else Sureness.LIKELY)
    if every & TOTAL_WORDS and not (every & _INDEX and every & {"mean", "average"}):
        rest = every - TOTAL_WORDS - {word for word in every if units.is_catch_unit(word)}
        role = Role.TOTAL_CATCH if rest and rest <= CATCH_WORDS else Role.TOTAL
        return Meaning(role, "".join(sorted(rest)))
    return _series(header, key)


def _error(header: Header, every: set[str], key: str) -> Meaning | None:
    if "cv" in every or "variation" in every:
        return _named_by_rest(Role.CV, header, _OF_ERRORS)._replace(sureness=Sureness.KNOWN)
    if every & _SE:
        found = _named_by_rest(Role.SE, header, _OF_ERRORS)
        return found if every & {"se", "sd"} else found._replace(sureness=Sureness.KNOWN)
    glued = re.fullmatch(r"(\w+?)(se|cv|sd)", key)
    if glued and glued[1] in _INDEX | CATCH_WORDS | {"log"}:
        return Meaning(Role.CV if glued[2] == "cv" else Role.SE, glued[1].removeprefix("log"))
    return None


def _rest(header: Header, marks: frozenset[str]) -> list[str]:
    rest = [word for word in (*header.words, *header.aside) if word not in marks]
    return [word for word in rest if word not in ("95", "90", "%") and not units.tonnes(word)]


def _named_by_rest(role: Role, header: Header, marks: frozenset[str]) -> Meaning:
    rest = _rest(header, marks)
    sureness = Sureness.KNOWN if set(rest) <= _ORDINARY else Sureness.DOUBTFUL
    return Meaning(role, "".join(rest), sureness)


def subject_of_error(header: Header) -> set[str]:
    """The words of an error's header that could only be a name, or another quantity."""
    words = set(_rest(header, _OF_ERRORS)) - _ORDINARY
    return {word for word in words if len(word) > 2 and not word.endswith(tuple(ERRORS))}


def _series(header: Header, key: str) -> Meaning:
    """A word for catch or an index counts only if every word beside it leaves it one."""
    words = set(header.words)
    if key in _KNOWN:
        is_a_share = units.is_percent(header.unit) and _KNOWN[key] is Role.CATCH
        return Meaning(Role.OTHER if is_a_share else _KNOWN[key])
    if words <= _NOT_A_SERIES | word_set("fao major fishing ices stat") and words & PART_WORDS:
        return Meaning(Role.PART)
    if words & _NOT_A_SERIES - GEARS:
        return Meaning(Role.DESCRIPTION if words & (_INDEX | CATCH_WORDS) else Role.UNKNOWN)
    for role, marks in ((Role.INDEX, _INDEX), (Role.CATCH, CATCH_WORDS)):
        if not words & marks:
            continue
        if words <= marks:
            return Meaning(role)
        others = {word for word in words - marks if len(word) > 2 and not word.isdecimal()}
        is_plain = others <= MODIFIERS | {"weight", "numbers"} or bool(words & _RATES)
        return Meaning(role, "", Sureness.LIKELY if is_plain else Sureness.DOUBTFUL)
    return Meaning(Role.UNKNOWN)
