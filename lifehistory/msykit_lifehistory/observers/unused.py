"""Columns that were not read, and that may show more deaths."""

import re

from msykit.plugin import Remark, column_key
from msykit_lifehistory.observers.counts import ALIVE, DEAD, LET_GO
from msykit_lifehistory.observers.effort_units import Unit, is_an_effort, unit_in
from msykit_lifehistory.observers.headers import (
    WATCHED,
    describes_the_fishing,
    marks_the_sample,
    states_a_unit,
    words_in,
)
from msykit_lifehistory.observers.sheet import Sheet

_NO = {"0", "00", "n", "no", "false", "f", "none"}
_OF_A_PART = {"coverage", "proportion", "percent", "pct", "share", "fraction", "raised", "raising"}
# With one of these, a header that names hooks or sets is about the gear, or is a rate.
_NO_EFFORT = {"per", "rate", "between", "type", "size", "depth", "basket", "id", "hook", "lost"}
_OF_ANIMALS = {
    *(*DEAD, *ALIVE, *LET_GO, "injured", "cryptic", "entangled", "hooked", "unidentified"),
    *("caught", "captures", "catch", "bycatch", "deaths", "mortality", "mortalities", "animals"),
}


def doubt_unused_columns(records: Sheet, effort: Sheet, own: Unit | None, total: Unit) -> None:
    for header in records.unused:
        if marks_the_sample(header) and _has_unobserved_rows(records, header):
            continue
        if _may_be_animals(records, header):
            _doubt(records, header, "If it has more animals, add them to the number caught.")
        elif _bears_on_effort(header, own) and not _is_the_same_unit(records, effort, header):
            _doubt(records, header, "If less was observed, give only that as the effort.")
    for header in effort.unused:
        is_of_sample = unit_in(header).is_observed or marks_the_sample(header)
        is_harmless = is_of_sample or _is_the_same_unit(records, effort, header)
        if _bears_on_effort(header, total) and not is_harmless:
            _doubt(effort, header, "If there was more effort, put it all in one column.")


def _doubt(sheet: Sheet, header: str, advice: str) -> None:
    warning = Remark(
        "the column '{header}' was not read, so no species is cleared. {advice} "
        "Then delete it, or leave it out with {fix}.",
        code="unread-column",
        header=header,
        advice=advice,
        fix=sheet.fix("unused", header),
    )
    sheet.doubt(warning, "a column that may bear on it was not read", "a check of that column")


def _has_unobserved_rows(records: Sheet, header: str) -> bool:
    """Such rows would count as trips on which nothing was seen. The user is warned of them."""
    labels = list(records.texts(header).categories)
    others = [text for text in labels if column_key(text) not in _NO]
    if len(others) == len(labels):
        return False
    warning = Remark(
        "'{header}' seems to say that some rows had no observer, but they were counted as "
        "observed. The deaths are then too low. Keep only the observed rows, with {fix}.",
        code="unobserved-rows",
        header=header,
        fix=records.only(header, next(filter(None, others), None)),
    )
    records.doubt(warning, "some of the records had no observer", "only the observed trips")
    return True


def _may_be_animals(records: Sheet, header: str) -> bool:
    """Whether its numbers may be more animals, or more of their fates.

    Records have many other numbers, so beside a total caught only a header can show that.
    """
    if describes_the_fishing(header) or is_an_effort(header):
        return False
    texts = records.texts(header).categories
    if not any(texts) or not all(re.fullmatch(r"\d*(\.0)?", text) for text in texts):
        return False
    has_a_total = any(role == "caught" for role, _ in records.uses.values())
    return not has_a_total or not _OF_ANIMALS.isdisjoint(words_in(header))


def _bears_on_effort(header: str, used: Unit | None) -> bool:
    """Whether it may be more of the effort, the part of it that was watched, or its unit."""
    words = set(words_in(header))
    if states_a_unit(header) or words & _OF_A_PART or "%" in header:
        return True
    if words & WATCHED and not (
        marks_the_sample(header) or words & _NO_EFFORT or is_an_effort(header)
    ):
        return not describes_the_fishing(header)
    if used is None or words & _NO_EFFORT or (used.is_observed and is_an_effort(header)):
        return False
    return "effort" in words or (bool(used.kind) and unit_in(header).kind == used.kind)


def _is_the_same_unit(records: Sheet, effort: Sheet, header: str) -> bool:
    """Whether it is a column of units that says one thing, in both tables."""
    if not states_a_unit(header):
        return False
    units = []
    for sheet in (records, effort):
        own = [one for one in sheet.table.headers if states_a_unit(one)]
        units.append({column_key(text) for one in own for text in sheet.texts(one).categories})
    return len(units[0]) == 1 and units[0] == units[1]
