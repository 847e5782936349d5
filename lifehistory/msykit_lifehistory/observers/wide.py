"""The animals in records that have a column for each species."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from scipy import sparse

from msykit import InputError
from msykit_lifehistory.observers.captures import Captures
from msykit_lifehistory.observers.counts import (
    ALIVE,
    DEAD,
    LET_GO,
    FatesInWords,
    counts_in,
    doubt_empty_deaths,
)
from msykit_lifehistory.observers.effort_units import is_an_effort
from msykit_lifehistory.observers.headers import describes_the_fishing, kind_of, quoted, words_in
from msykit_lifehistory.observers.sheet import Sheet
from msykit_lifehistory.wording import some_of

_NAME_OTHER_ANIMALS = {"bait", "target", "vessel", "port", "observer"}
_NAMES_TO_TELL = 30
_FATE = "|".join(sorted(DEAD | ALIVE | LET_GO))
_FATE_AT_END = re.compile(rf"(?i)(?P<name>.*?)(?P<fate>(?:(?:^|[\W_]+)(?:{_FATE}))+)\)?")
_FATE_AT_START = re.compile(rf"(?i)(?P<fate>(?:(?:{_FATE})[\W_]+)+)(?P<name>.+)")


def wide_captures(
    sheet: Sheet, shared: Collection[str], is_an_animal: Callable[[str], bool]
) -> Captures:
    """From a table with a row for each trip or set. `shared` columns are in the effort too."""
    by_name = _columns_by_species(sheet, shared, is_an_animal)
    if not by_name:
        raise sheet.lacks("caught", ", no column 'species', and no column of counts for a species")
    for headers in by_name.values():
        for role, own in headers.items():
            for header in own:
                sheet.use(header, role)
    fates = FatesInWords(sheet)
    if len(by_name) == 1:
        _refuse_a_column_of_species(sheet, shared, is_an_animal)
    columns: list[list[Any]] = [[], [], []]
    with_gaps, with_no_dead = [], []
    for name, headers in by_name.items():
        counts = fates.applied_to(counts_in(sheet, headers))
        if counts.is_blank.any() and (counts.caught[~counts.is_blank] == 0).any():
            with_gaps.append(name)
        if counts.has_no_dead.any():
            with_no_dead.append(name)
        for kept, values in zip(columns, counts, strict=False):
            kept.append(sparse.csc_array(values[:, None]))
    if with_gaps:
        sheet.doubt(
            f"some cells for {some_of(quoted(with_gaps))} are empty, where others have 0. They "
            "were taken as 0. If the animals were not counted, leave out those rows.",
            "empty cells may be animals that were not counted",
            "a number in every cell",
            names=frozenset(with_gaps),
        )
    doubt_empty_deaths(sheet, with_no_dead)
    caught, dead, alive = (sparse.hstack(one, format="csc") for one in columns)
    names = list(by_name)
    is_unnamed = len(names) == 1 and not is_an_animal(names[0])
    return Captures(names, caught, dead, alive, is_wide=True, is_unnamed=is_unnamed)


def _refuse_a_column_of_species(
    sheet: Sheet, shared: Collection[str], is_an_animal: Callable[[str], bool]
) -> None:
    """Under an unknown header, it would leave every species as one, and each effort repeated."""
    counts = [header for header, (role, _) in sheet.uses.items() if role == "caught"]
    has_captures = np.nansum([sheet.numbers(header) for header in counts], axis=0) > 0
    for header in sheet.unused:
        is_other = kind_of(header) or _NAME_OTHER_ANIMALS.intersection(words_in(header))
        if header in shared or is_other or sheet.table.holds_numbers(header):
            continue
        texts = sheet.texts(header)
        names = [text for text in texts.categories if text][:_NAMES_TO_TELL]
        follows_captures = np.array_equal(texts != "", has_captures) and "" in texts.categories
        if follows_captures or 2 * sum(map(is_an_animal, names)) > len(names):
            raise InputError(
                "{place} seems to name the species. "
                "Say so with {fix}, or leave it out with {other}.",
                code="no-species-column",
                place=sheet.place.at(column=header),
                fix=sheet.fix("species", header),
                other=sheet.fix("unused", header),
            )


def _name_and_role(header: str, is_an_animal: Callable[[str], bool]) -> tuple[str, str]:
    """A column such as "BSH released alive" has a part of the captures of "BSH".

    Such words stand in names too, as in "Short-finned pilot whale" and "Live sharksucker".
    """
    found = _FATE_AT_END.fullmatch(header)
    if not found and (leading := _FATE_AT_START.fullmatch(header)):
        found = leading if is_an_animal(leading["name"]) else None
    words = set(words_in(found["fate"])) if found else set()
    # "Unknown shark" is a name.
    if not found or not words - {"unknown"}:
        return header, "caught"
    name = found["name"]
    if words & (DEAD | ALIVE):
        return name, "dead" if words & DEAD else "alive"
    return name, "let go"


def _columns_by_species(
    sheet: Sheet, shared: Collection[str], is_an_animal: Callable[[str], bool]
) -> dict[str, dict[str, list[str]]]:
    """Each species' headers, by role."""
    general = {role: sheet.table.find(role) for role in ("caught", "dead", "alive")}
    with_a_role = [header for headers in general.values() for header in headers]
    headers = sheet.table.named("caught")
    if not headers:
        others = [
            one
            for one in sheet.unused
            if one not in with_a_role and _name_and_role(one, is_an_animal)[0]
        ]
        headers = [one for one in others if _is_a_count(sheet, one, shared, is_an_animal)]
        # Beside a column such as "bycatch", only a known name shows another to be a species.
        if with_a_role:
            known = [one for one in headers if is_an_animal(_name_and_role(one, is_an_animal)[0])]
            headers = known or general["caught"]
    by_name: dict[str, dict[str, list[str]]] = {}
    for header in headers:
        name, role = _name_and_role(header, is_an_animal)
        by_name.setdefault(name or "bycatch", {}).setdefault(role, []).append(header)
    fates = {fate: general[fate] for fate in ("dead", "alive") if general[fate]}
    if fates and len(by_name) <= 1:
        by_name.setdefault(next(iter(by_name), "bycatch"), {}).update(fates)
    return by_name


def _is_a_count(
    sheet: Sheet, header: str, shared: Collection[str], is_an_animal: Callable[[str], bool]
) -> bool:
    if is_an_effort(header) or not sheet.table.holds_numbers(header):
        return False
    is_described = describes_the_fishing(header)
    # A code such as "SST" is likelier the sea's temperature, but "Longline snapper" is a fish.
    if is_an_animal(_name_and_role(header, is_an_animal)[0]) and not (
        is_described and len(words_in(header)) == 1
    ):
        return True
    if is_described or header in shared:
        return False
    return not (sheet.table.numbers(header) % 1 > 0).any()
