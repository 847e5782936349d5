"""The numbers caught, dead and alive in each row of observers' records."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from msykit import InputError
from msykit.plugin import Array, Remark, column_key
from msykit_lifehistory.observers.headers import describes_the_fishing, quoted, words_in
from msykit_lifehistory.observers.sheet import Sheet
from msykit_lifehistory.wording import some_of

NOTHING = ("", "na", "nan", "none", "nil", "null", "nocatch", "nobycatch", "nocaptures", "0")
DEAD = {"dead", "dying", "killed", "retained", "kept", "landed", "finned"}
ALIVE = {"alive", "live"}
# These say nothing of whether an animal lived.
LET_GO = {"released", "discarded", "discards", "escaped", "unknown"}
_WEIGHTS = {"kg", "t", "mt", "tons", "tonnes", "lb", "lbs", "weight"}
_OF_A_FATE = {"fate", "condition", "disposition"}
_MOST_FATES, _LONGEST_FATE = 50, 3
_ENOUGH_TO_SEE_A_FLAG = 20


class Counts(NamedTuple):
    """By row. `is_blank` where no number was given, and `has_no_dead` where that alone was not."""

    caught: Array
    dead: Array
    alive: Array
    is_blank: Array
    has_no_dead: Array


def _numbers(sheet: Sheet, header: str, role: str) -> Array:
    if _WEIGHTS.intersection(words_in(header)):
        raise InputError(
            "{place} seems to be a weight. Give numbers of animals, or leave it out with {fix}.",
            code="not-animals",
            place=sheet.place.at(column=header),
            fix=sheet.fix("unused", header),
        )
    sheet.use(header, role)
    counts = sheet.numbers(header)
    if (counts % 1 > 0).any():
        sheet.doubt(
            f"'{header}' has numbers that are not whole. "
            "Give the animals that were seen, and not weights, rates or raised numbers.",
            "the records may not be counts of animals",
            "whole numbers of animals",
        )
    return counts


def _total(sheet: Sheet, headers: Sequence[str], role: str) -> Array:
    counts = np.array([_numbers(sheet, header, role) for header in headers])
    return np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))


def counts_in(sheet: Sheet, headers: Mapping[str, Sequence[str]]) -> Counts:
    """From the `headers` of any of "caught", "dead", "alive", and "let go" with no stated fate."""
    given = {role: _total(sheet, own, role) for role, own in headers.items() if own}
    nothing = np.zeros(len(sheet))
    dead, alive, let_go = (
        np.nan_to_num(given.get(one, nothing)) for one in ("dead", "alive", "let go")
    )
    caught = given.get("caught", dead + alive + let_go)
    caught = np.where(np.isnan(caught), dead + alive + let_go, caught)
    fates = [fate for fate in ("dead", "alive") if fate in given]
    if fates:
        fault = "there are more dead than caught. The number caught must include the dead."
        sheet.refuse(dead > caught, headers[fates[0]][0], fault)
        fault = "the dead and the living are more than the number caught, which must include both."
        sheet.refuse(dead + alive > caught, headers[fates[-1]][0], fault)
    if dead.max() == 1 and ((dead == 1) & (caught > 2)).sum() >= _ENOUGH_TO_SEE_A_FLAG:
        sheet.doubt(
            f"'{headers['dead'][0]}' is never above 1, even where many were caught. "
            "If it means yes or no, the deaths are too low. Give the number that died.",
            "the number dead may be only a yes or no",
            "the number dead in every row",
        )
    has_no_dead = nothing > 0
    if len(fates) == 1 and "let go" not in given:
        is_empty = np.isnan(given[fates[0]]) & (caught > 0)
        rest = caught - dead - alive
        if (given[fates[0]][caught > 0] == 0).any():
            # Where 0 is written out, an empty cell is a fate that was not recorded.
            rest[is_empty] = 0
        elif fates == ["dead"]:
            has_no_dead = is_empty
        dead, alive = (dead, rest) if fates == ["dead"] else (rest, alive)
    is_blank = np.logical_and.reduce([np.isnan(one) for one in given.values()])
    return Counts(caught, dead, alive, is_blank, has_no_dead)


def doubt_empty_deaths(sheet: Sheet, names: Sequence[str]) -> None:
    if names:
        sheet.doubt(
            f"the number dead is empty for some captures of {some_of(quoted(names))}, and is never "
            "0. Those were taken as alive. Write 0 where none died, and leave it empty only if the "
            "fate is not known.",
            "empty cells may be deaths that were not recorded",
            "the number dead in every row",
            names=frozenset(names),
        )


class FatesInWords:
    """The columns that give each row's fate. An animal is dead if any of them says so."""

    def __init__(self, sheet: Sheet) -> None:
        self._is_dead, self._is_alive = np.zeros((2, len(sheet)), bool)
        named = sheet.table.find("fate")
        for header in sheet.unused:
            words = set(words_in(header))
            is_other = describes_the_fishing(header) or "sea" in words
            is_headed_so = header in named or bool(words & _OF_A_FATE and not is_other)
            if is_headed_so or not (
                describes_the_fishing(header) or sheet.table.holds_numbers(header)
            ):
                self._add(sheet, header, is_headed_so)

    def _add(self, sheet: Sheet, header: str, is_headed_so: bool) -> None:
        texts = sheet.texts(header)
        if len(texts.categories) > _MOST_FATES and not is_headed_so:
            return
        words = [set(words_in(text)) for text in texts.categories]
        if not is_headed_so:
            # A longer remark may be about another animal.
            words = [one if len(one) <= _LONGEST_FATE else set() for one in words]
        is_dead, is_alive = (
            np.array([bool(one & fate) for one in words]) for fate in (DEAD, ALIVE)
        )
        if not (is_headed_so or is_dead.any()):
            return
        if not is_headed_so:
            word = texts.categories[is_dead.argmax()]
            sheet.table.reading.note(f"rows with '{word}' under '{header}' were taken as deaths.")
        sheet.use(header, "fate")
        self._is_dead |= is_dead[texts.codes]
        self._is_alive |= is_alive[texts.codes]
        others = [
            text
            for text, own in zip(texts.categories, words, strict=True)
            if own.isdisjoint(DEAD | ALIVE | LET_GO) and column_key(text) not in NOTHING
        ]
        if others and is_headed_so:
            warning = Remark(
                "'{header}' has {others}, which was taken as an unknown fate. "
                "Write 'dead', 'alive' or 'unknown', or leave that column out with {fix}.",
                header=header,
                others=some_of(quoted(others)),
                fix=sheet.fix("unused", header),
            )
            sheet.doubt(warning, "some fates were not understood", "each fate as dead or alive")

    def applied_to(self, counts: Counts) -> Counts:
        dead = np.where(self._is_dead, counts.caught, counts.dead)
        alive = np.where(self._is_dead | self._is_alive, counts.caught - dead, counts.alive)
        return counts._replace(dead=dead, alive=alive)
