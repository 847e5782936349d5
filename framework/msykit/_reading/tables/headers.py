"""What a header of a table of yearly series says that its column holds."""

import re
import unicodedata
from enum import IntEnum, StrEnum
from typing import NamedTuple

from msykit._core.inputs.stock import column_key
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
    CATCH_CV = "catch_cv"
    ADVICE = "previous_advice"
    FALLBACK = "fallback"
    REL_SD = "rel_sd"
    DT = "dt"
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


def _roles_by_synonym() -> dict[str, Role]:
    roles = {}
    for role, synonyms in columns.SERIES.items():
        for word in (role, *synonyms):
            roles[column_key(word)] = Role(role)
    return roles


_KNOWN = _roles_by_synonym()
CATCH_WORDS = word_set("catch ct catches landings landing yield capture captures")
RATES = word_set("cpue lpue bt index indices idx")
_INDEX = RATES | word_set("abundance biomass survey")
_SE = word_set("se sd sem stderr stdev stddev err error errors sigma deviation")
_OF_ERRORS = _SE | word_set("cv log ln standard std of the for coefficient variation % pct percent")
TOTAL_WORDS = word_set("total totals subtotal sum all overall combined grand mean average")
GEARS = word_set(
    "trawl trawlers trawls otter beam longline longliners line lines handline net nets gillnet "
    "seine purse pole troll trap traps pot pots dredge acoustic ll ps bb gn hl fleet gear "
    "artisanal industrial commercial recreational"
)
MODIFIERS = GEARS | word_set(
    "standardised standardized std stand nominal relative scaled reported official annual yearly "
    "estimated observed mean north south east west spring summer autumn fall winter"
)
# Columns that are recognised, and never become a series. The first kind that matches is used.
_ASIDE = {
    Role.LIMIT: word_set(
        "lcl ucl lci uci ci cl lwr upr bound bounds limit limits percentile quantile "
        "confidence variance"
    ),
    Role.SAMPLE_SIZE: word_set(
        "sample samples sampled obs nobs observations count records hauls tows stations"
    ),
    Role.EFFORT: word_set("effort hooks sets trips days hours vessels boats kwdays"),
    Role.QUOTA: word_set(
        "tac tacs quota quotas advice allowable acl abc target ofl cba acceptable recommended"
    ),
    Role.REMARK: word_set(
        "note notes comment comments remark remarks source sources flag flags status"
    ),
    Role.OTHER: word_set(
        "price revenue usd eur euro euros share fraction proportion ratio discard discards rank "
        "temperature sst depth date month day week recruitment pressure exploitation mortality "
        "nao enso amo pdo"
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
_OTHER_QUANTITIES = word_set(
    "linf lmax l50 a50 tmax t0 fbar ffmsy harvestrate catchindex predictedcatch"
)
_JOINING = word_set("de del d du des da do la l en em")
_ORDINARY = _INDEX | CATCH_WORDS | MODIFIERS | word_set("% stock size of")


class Header(NamedTuple):
    """A header, split into its words and its unit.

    `words` are those outside any brackets, less a unit at the end. `aside` are those inside.
    """

    text: str
    words: tuple[str, ...]
    aside: tuple[str, ...]
    unit: str

    @classmethod
    def parse(cls, text: str, unit_below: str = "") -> "Header":
        """Split a header. Its unit is the one in a row of units, in brackets, or at its end."""
        decomposed = unicodedata.normalize("NFKD", text)
        plain = "".join(char for char in decomposed if not unicodedata.combining(char))
        # "TotalCatch" and "CPUEIndex" are two words each.
        plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain)
        brackets = " ".join(re.findall(r"(?<=.)[(\[]([^()\[\]]*)[)\]]", plain))
        outside = re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]", " ", plain)
        words, suffix = _split_off_unit(_in_english(outside))
        aside = tuple(_in_english(brackets))
        if _is_rate(brackets) or brackets.casefold() in ("n", "number", "numbers"):
            aside = ()
        if unit_below == "-":
            # In a row of units, a dash stands for none.
            unit_below = ""
        return cls(text, tuple(words), aside, unit_below or brackets or suffix)

    @property
    def key(self) -> str:
        """What another column would name this one by."""
        if units.tonnes(self.unit):
            return "".join(self.words)
        return "".join(self.words + self.aside)


def _in_english(text: str) -> list[str]:
    """A header's words. Those that only join others, as in "indice de abundancia", are dropped."""
    words = units.words_of(re.sub(r"(?i)\b(erreur|ecart)[ _-]type\b", "error", text))
    if columns.IN_ENGLISH.keys().isdisjoint(words):
        return words
    return [columns.IN_ENGLISH.get(word, word) for word in words if word not in _JOINING]


def _split_off_unit(words: list[str]) -> tuple[list[str], str]:
    """The words before a final unit of mass or percent, and that unit if there is one."""
    kept = len(words)
    while kept > 1 and units.is_catch_unit(words[kept - 1]):
        kept -= 1
    suffix = " ".join(words[kept:])
    if units.tonnes(suffix) or units.is_percent(suffix):
        return words[:kept], suffix
    return words, ""


def _is_rate(unit: str) -> bool:
    """Whether a unit is per some effort. An amount a year is no rate."""
    per = re.search(r"(?:/|\bper\b)\s*(\S+)", unit.casefold())
    return bool(per and per[1] not in ("y", "yr", "year", "a", "annum"))


def _is_a_catch_rate(unit: str) -> bool:
    """A unit such as kg/h shows an index in any language. A price, in USD/kg, does not."""
    caught = re.split(r"/|\bper\b", unit.casefold())[0]
    return _is_rate(unit) and units.is_only_a_unit(caught)


class Meaning(NamedTuple):
    """The role that a header suggests, and how surely.

    `of` is the rest of the header, which may name the series of an error or a limit.
    """

    role: Role
    of: str = ""
    sureness: Sureness = Sureness.KNOWN


def meaning_of(header: Header) -> Meaning:
    """The first kind of header that fits. Errors come first, since they name a series too."""
    every = {*header.words, *header.aside}
    key = "".join(header.words)
    if key in _KNOWN and _KNOWN[key] not in (Role.CATCH, Role.INDEX):
        return Meaning(_KNOWN[key])
    if key in _OTHER_QUANTITIES:
        return Meaning(Role.OTHER)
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
    if found := _percentile(header, key):
        return found
    if is_rate and (is_amount or _is_a_catch_rate(header.unit)):
        if every & RATES:
            return Meaning(Role.INDEX)
        return Meaning(Role.INDEX, sureness=Sureness.LIKELY)
    return _total(every) or _series(header, key)


def _percentile(header: Header, key: str) -> Meaning | None:
    """The meaning of a header such as "q2.5" or "95%", which is an end of an interval."""
    if not re.fullmatch(r"[qpx]? ?0?(2 ?5|97 ?5|5|95)( ?%)?", " ".join(header.words)):
        return None
    if key.isdecimal():
        return Meaning(Role.LIMIT, sureness=Sureness.DOUBTFUL)
    return Meaning(Role.LIMIT)


def _total(every: set[str]) -> Meaning | None:
    """The meaning of a header with a word for a total. "Mean CPUE" is an index, and no total."""
    is_mean_index = every & _INDEX and every & {"mean", "average"}
    if not every & TOTAL_WORDS or is_mean_index:
        return None
    rest = {word for word in every - TOTAL_WORDS if not units.is_catch_unit(word)}
    of = "".join(sorted(rest))
    if rest and rest <= CATCH_WORDS:
        return Meaning(Role.TOTAL_CATCH, of)
    return Meaning(Role.TOTAL, of)


def _error(header: Header, every: set[str], key: str) -> Meaning | None:
    """The meaning of a header with a word for a CV or a standard error, even as in "cpuese"."""
    if "cv" in every or "variation" in every:
        return _named_by_rest(Role.CV, header, _OF_ERRORS)._replace(sureness=Sureness.KNOWN)
    if every & _SE:
        found = _named_by_rest(Role.SE, header, _OF_ERRORS)
        if every & {"se", "sd"}:
            # These two may also be part of a name, as in "Cod SE".
            return found
        return found._replace(sureness=Sureness.KNOWN)
    glued = re.fullmatch(r"(\w+?)(se|cv|sd)", key)
    if not glued or glued[1] not in _INDEX | CATCH_WORDS | {"log"}:
        return None
    of = glued[1].removeprefix("log")
    if glued[2] == "cv":
        return Meaning(Role.CV, of)
    return Meaning(Role.SE, of)


def _rest(header: Header, marks: frozenset[str]) -> list[str]:
    rest = [word for word in (*header.words, *header.aside) if word not in marks]
    return [word for word in rest if word not in ("95", "90", "%") and not units.tonnes(word)]


def _named_by_rest(role: Role, header: Header, marks: frozenset[str]) -> Meaning:
    """The role that the `marks` show. It is doubtful if the other words could be a name."""
    rest = _rest(header, marks)
    if set(rest) <= _ORDINARY:
        return Meaning(role, "".join(rest))
    return Meaning(role, "".join(rest), Sureness.DOUBTFUL)


def subject_of_error(header: Header) -> set[str]:
    """The words of an error's header that could only be a name, or another quantity."""
    words = set(_rest(header, _OF_ERRORS)) - _ORDINARY
    return {word for word in words if len(word) > 2 and not word.endswith(tuple(ERRORS))}


def _series(header: Header, key: str) -> Meaning:
    """The meaning of a header that may be catch or an index.

    A word for either counts only if the words beside it do not change its sense.
    """
    words = set(header.words)
    if key in _KNOWN:
        if units.is_percent(header.unit) and _KNOWN[key] is Role.CATCH:
            return Meaning(Role.OTHER)
        return Meaning(_KNOWN[key])
    if words <= _NOT_A_SERIES | word_set("fao major fishing ices stat") and words & PART_WORDS:
        return Meaning(Role.PART)
    if words & (_NOT_A_SERIES - GEARS):
        if words & (_INDEX | CATCH_WORDS):
            return Meaning(Role.DESCRIPTION)
        return Meaning(Role.UNKNOWN)
    for role, marks in ((Role.INDEX, _INDEX), (Role.CATCH, CATCH_WORDS)):
        if not words & marks:
            continue
        if words <= marks:
            return Meaning(role)
        others = {word for word in words - marks if len(word) > 2 and not word.isdecimal()}
        if others <= MODIFIERS | {"weight", "numbers"} or words & RATES:
            return Meaning(role, sureness=Sureness.LIKELY)
        return Meaning(role, sureness=Sureness.DOUBTFUL)
    return Meaning(Role.OTHER if "length" in words else Role.UNKNOWN)
