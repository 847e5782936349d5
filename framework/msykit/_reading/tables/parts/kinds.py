"""What a name says of a part of the catch, or of a column that labels such parts."""

import re
from collections.abc import Collection

from msykit._reading.tables import units
from msykit._reading.tables.headers import (
    CATCH_WORDS,
    GEARS,
    MODIFIERS,
    PART_WORDS,
    TOTAL_WORDS,
    Header,
    Role,
    meaning_of,
    word_set,
)
from msykit._reading.tables.parts.adding import Claim

_FLEETS = GEARS | word_set(
    "argentina australia belgium brazil canada chile china denmark france germany greece iceland "
    "india indonesia ireland italy japan korea mexico morocco netherlands norway peru poland "
    "portugal russia spain sweden taiwan turkey uk usa other others north south east west inshore "
    "offshore domestic foreign sport area"
)
_PERIODS = {"quarter", "qtr", "month", "season", "seas", "semester", "period", "week", "date"}
_PARTS = PART_WORDS | _PERIODS | word_set("fishery state party source metier vessel geo ground")
_SPECIES = {"species", "spp", "sp", "taxon", "scientific", "asfis", "especie", "especies", "espece"}
_VERSIONS = ("assessmentkey", "assessmentyear", "scenario", "run", "version", "model")
_OF_A_SURVEY = word_set("name survey index series fleet gear vessel ship quarter qtr season")
_ALL = {"all", "combined", "overall"}
_OF_ANY_TOTAL = CATCH_WORDS | {"gear", "gears", "fleets", "countries", "areas", "of"}
_OF_WHICH = re.compile(r"(of which|thereof|incl|including|dont|davon|de l[oa]s cuales)\b")
_LATIN = r"[a-z]{2,}(us|a|um|is|es|i|ae|on|ops|ys|x|er|as|ns|o|ar)"
_BINOMIAL = re.compile(rf"[A-Z]{_LATIN} {_LATIN}")
_NOT_CATCH = (Role.EFFORT, Role.QUOTA, Role.INDEX, Role.SAMPLE_SIZE, Role.OTHER, Role.ADVICE)


def _telling_words(header: Header) -> set[str]:
    """Its words, less units and the letters or numbers that only count fleets."""
    words = {word for word in header.words if not units.is_catch_unit(word)}
    return {word for word in words if len(word) > 1 and not word.isdecimal()}


def claim_of(header: Header) -> Claim:
    """What a name says that a part is: a total of some kind, a share, a fleet or a period."""
    words = _telling_words(header) | (set(header.aside) & TOTAL_WORDS)
    if _OF_WHICH.match(" ".join(header.words)):
        return Claim.SHARE
    if words & (TOTAL_WORDS - _ALL):
        is_whole = words - {"total", "totals", "grand", "sum"} <= _OF_ANY_TOTAL | _ALL
        if is_whole:
            return Claim.TOTAL
        return Claim.SUBTOTAL
    # A code of a fishery, such as "OTB_DEF_80-99_0_0_all", ends in the size of its vessels.
    if words & _ALL and not re.search(r"\d_all$", header.text, re.IGNORECASE):
        return Claim.ALL
    if words & _FLEETS and words <= _FLEETS | CATCH_WORDS:
        return Claim.FLEET
    if words <= _PERIODS and re.fullmatch(r"(q|t|quarter|qtr) ?[1-4]", " ".join(header.words)):
        return Claim.PERIOD
    return Claim.NONE


def is_catch_of_a_fleet(header: Header) -> bool:
    """Whether a header names one fleet's catch, as "Catch (trawl)" and "Catch 2" do.

    "Official catch" does not: it may be the whole catch, counted again.
    """
    aside = {word for word in header.aside if len(word) > 1 and not units.is_catch_unit(word)}
    return (_telling_words(header) | aside) <= _FLEETS | CATCH_WORDS


def names_a_fleet(header: Header) -> bool:
    return not _FLEETS.isdisjoint(header.words)


def unit_in(header: Header) -> str:
    """A column's unit. A header such as "Metric tons" is nothing else."""
    if not _telling_words(header) and units.measures_catch(header.text):
        return header.text
    return header.unit


def is_only_a_unit(header: Header) -> bool:
    return not _telling_words(header) - CATCH_WORDS and units.measures_catch(unit_in(header))


def is_a_remark(text: str) -> bool:
    """Whether brackets in a header of catch say whose it is, and so hold no unit."""
    known = _FLEETS | MODIFIERS | TOTAL_WORDS | _OF_ANY_TOTAL | {"live", "weight", "in", "and"}
    return set(units.words_of(text)) <= known


def names_parts(header: Header) -> bool:
    """Whether a label's header says that it tells fleets, areas, seasons or sources apart."""
    return not _PARTS.isdisjoint(header.words) and not names_species(header)


def names_periods(header: Header) -> bool:
    return not _PERIODS.isdisjoint(header.words)


def names_seasons(header: Header) -> bool:
    return header.key in ("quarter", "qtr", "month", "season", "seas", "semester")


def names_species(header: Header) -> bool:
    return not _SPECIES.isdisjoint(header.words) or header.key in ("commonname", "latinname")


def names_indices(header: Header) -> bool:
    """Whether a label's header says that its index has another scale wherever the label changes."""
    return not _OF_A_SURVEY.isdisjoint(header.words)


def names_money(header: Header) -> bool:
    """Whether a header suggests money.

    Ask only beside other columns of numbers: alone, a column "value" may be the catch.
    """
    return not {"value", "dollars"}.isdisjoint(header.words) and not units.tonnes(header.unit)


def names_versions(header: Header) -> bool:
    return header.key in _VERSIONS


def are_species(labels: Collection[str]) -> bool:
    return len(labels) > 1 and all(map(_BINOMIAL.fullmatch, labels))


def not_catch(labels: Collection[str]) -> list[str]:
    """Of the labels of some rows, those that name another quantity or unit than the rest do."""
    headers = {label: Header.parse(label) for label in labels}
    others = [
        label
        for label in labels
        if meaning_of(headers[label]).role in _NOT_CATCH
        and {"discard", "discards", "sampled"}.isdisjoint(headers[label].words[:1])
    ]
    others += [label for label in labels if headers[label].key in ("value", "values")]
    stated = {label: unit_in(header) for label, header in headers.items()}
    if others or not any(map(units.tonnes, stated.values())):
        return others
    first = next(filter(None, map(units.tonnes, stated.values())))
    return [label for label, unit in stated.items() if units.tonnes(unit) != first]
