"""The animals in observers' records, from a column of species or from a column for each."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from msykit import InputError
from msykit.plugin import Array, Remark, column_key
from msykit_lifehistory.observers.effort_units import is_an_effort
from msykit_lifehistory.observers.headers import describes_the_fishing, quoted, words_in
from msykit_lifehistory.observers.sheet import Sheet, firsts_of
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.wording import some_of

NO_NAME = "(no species given)"
_NOTHING = ("", "na", "nan", "none", "nil", "null", "nocatch", "nobycatch", "nocaptures", "0")
_WEIGHTS = {"kg", "t", "mt", "tons", "tonnes", "lb", "lbs", "weight"}
_FATE_IN_A_HEADER = re.compile(r"(.+?)[\W_]+\(?(dead|alive)\)?|(dead|alive)[\W_]+(.+)", re.I)
# WCPFC's categories.
_GROUPS = {"BRD": "bird", "MAM": "mammal", "SHK": "shark or ray", "TTX": "turtle"}


@dataclass
class Captures:
    """Sparse arrays with a column for each of the `names`. The rest of the `caught` have no fate.

    `groups` has the kind of animal that the records give for a name. With `is_unnamed`, the one
    name is only a header such as "bycatch".
    """

    names: list[str]
    caught: Any
    dead: Any
    alive: Any
    groups: dict[str, str] = field(default_factory=dict)
    is_wide: bool = False
    is_unnamed: bool = False

    def added_up(self, into: Array) -> "Captures":
        """With each row added to the row of a new table that `into` gives."""
        adding = adder(into)
        counts = (self.caught, self.dead, self.alive)
        caught, dead, alive = (sparse.csc_array(adding @ one) for one in counts)
        return replace(self, caught=caught, dead=dead, alive=alive)


def adder(groups: Array, count: int | None = None) -> Any:
    """The matrix that adds up rows by their groups. A row whose group is -1 is left out."""
    rows = np.flatnonzero(groups >= 0)
    shape = (count or int(groups.max()) + 1, len(groups))
    return sparse.csr_array((np.ones(len(rows)), (groups[rows], rows)), shape)


def species_in_rows(sheet: Sheet, header: str) -> pd.Categorical:
    """Each row's species, as it is first spelt. It is missing in a row with no capture."""
    texts = sheet.texts(header)
    spellings: dict[str, str] = {}
    names = [
        None if column_key(text) in _NOTHING else spellings.setdefault(name_key(text), text)
        for text in texts.categories
    ]
    codes, distinct = pd.factorize(np.array(names, object))
    return pd.Categorical.from_codes(codes[texts.codes], distinct)


def long_captures(sheet: Sheet, header: str) -> Captures:
    """From a table with a row for each trip or set, and species."""
    sheet.use(header, "species")
    species = species_in_rows(sheet, header)
    roles = {role: _headers_of(sheet, role) for role in ("caught", "dead", "alive")}
    if not any(roles.values()):
        raise sheet.lacks("caught", " with the number of animals")
    counts = {role: _total(sheet, headers, role) for role, headers in roles.items() if headers}
    is_blank = np.logical_and.reduce([np.isnan(one) for one in counts.values()])
    fault = "it names a species, but no number. Give the number caught, or 0."
    sheet.refuse(is_blank & species.notna(), next(filter(None, roles.values()))[0], fault)
    caught, dead, alive = _with_fates(sheet, counts, roles)
    if ((caught > 0) & species.isna()).any():
        species = species.add_categories(NO_NAME)
        species[(caught > 0) & species.isna()] = NO_NAME
    rows = np.flatnonzero(species.notna())
    shape = (len(sheet), len(species.categories))
    caught, dead, alive = (
        sparse.csc_array((one[rows], (rows, species.codes[rows])), shape)
        for one in (caught, dead, alive)
    )
    return Captures(list(species.categories), caught, dead, alive, _groups(sheet, species))


def _headers_of(sheet: Sheet, role: str) -> list[str]:
    """All that the user named, to be added up, or else the likeliest one."""
    found = sheet.table.find(role)
    if len(found) > 1 and not sheet.table.named(role):
        raise InputError(
            "{place}: the columns {headers} may each be the number {role}. Choose with {fix}.",
            code="two-columns-of-a-role",
            place=sheet.place,
            headers=some_of(quoted(found)),
            role=role,
            fix=sheet.fix(role),
        )
    return list(found)


def _counts(sheet: Sheet, header: str, role: str) -> Array:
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


def _total(sheet: Sheet, headers: list[str], role: str) -> Array:
    counts = np.array([_counts(sheet, header, role) for header in headers])
    return np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))


def _with_fates(
    sheet: Sheet, counts: dict[str, Array], headers: dict[str, list[str]]
) -> tuple[Array, Array, Array]:
    """The numbers caught, dead and alive, from those of the three that are given."""
    nothing = np.zeros(len(sheet))
    dead, alive = (np.nan_to_num(counts.get(fate, nothing)) for fate in ("dead", "alive"))
    caught = counts.get("caught", dead + alive)
    caught = np.where(np.isnan(caught), dead + alive, caught)
    fates = [fate for fate in ("dead", "alive") if fate in counts]
    if fates:
        fault = "there are more dead than caught. The number caught must include the dead."
        sheet.refuse(dead > caught, headers[fates[0]][0], fault)
        fault = "the dead and the living are more than the number caught, which must include both."
        sheet.refuse(dead + alive > caught, headers[fates[-1]][0], fault)
    if len(fates) == 1:
        # Where 0 is written out, an empty cell is a fate that was not recorded.
        given = counts[fates[0]]
        rest = np.where(np.isnan(given) & (given == 0).any(), 0, caught - dead - alive)
        return (caught, dead, rest) if fates == ["dead"] else (caught, rest, alive)
    if not fates and (header := sheet.header("fate")):
        sheet.use(header, "fate")
        texts = sheet.texts(header)
        is_dead, is_alive = _fates_in(sheet, header, list(texts.categories))
        return caught, caught * is_dead[texts.codes], caught * is_alive[texts.codes]
    return caught, dead, alive


def _fates_in(sheet: Sheet, header: str, texts: list[str]) -> tuple[Array, Array]:
    """Which words mean dead, and which alive. Others may be the dying, so they are doubted."""
    words = [set(words_in(text)) for text in texts]
    is_dead = np.array([bool(one & {"dead", "dying", "killed", "retained"}) for one in words])
    is_alive = np.array([bool(one & {"alive", "live"}) for one in words]) & ~is_dead
    others = [
        text
        for text, is_known in zip(texts, is_dead | is_alive, strict=True)
        if not is_known and column_key(text) not in (*_NOTHING, "unknown")
    ]
    if others:
        sheet.doubt(
            f"'{header}' has {some_of(quoted(others))}, which was taken as an unknown fate. "
            "Write 'dead', 'alive' or 'unknown'.",
            "some fates were not understood",
            "each fate as dead or alive",
        )
    return is_dead, is_alive


def _groups(sheet: Sheet, species: pd.Categorical) -> dict[str, str]:
    header = sheet.header("group")
    if header is None:
        return {}
    sheet.use(header, "group")
    texts = sheet.texts(header)
    pairs = pd.DataFrame({"name": species, "group": texts}).dropna().drop_duplicates()
    # "Others" may stand under several groups, and is then of none.
    pairs = pairs.drop_duplicates("name", keep=False)
    return {name: _GROUPS.get(group, group) for name, group in pairs.itertuples(index=False)}


def wide_captures(
    sheet: Sheet, shared: Collection[str], is_an_animal: Callable[[str], bool]
) -> Captures:
    """From a table with a row for each trip or set. `shared` columns are in the effort too."""
    by_name = _columns_by_species(sheet, shared, is_an_animal)
    if not by_name:
        raise sheet.lacks("caught", ", no column 'species', and no column of counts for a species")
    columns: list[list[Any]] = [[], [], []]
    with_gaps = []
    for name, headers in by_name.items():
        counts = {role: _total(sheet, own, role) for role, own in headers.items()}
        is_blank = np.logical_and.reduce([np.isnan(one) for one in counts.values()])
        if is_blank.any() and any((one == 0).any() for one in counts.values()):
            with_gaps.append(name)
        for kept, values in zip(columns, _with_fates(sheet, counts, headers), strict=True):
            kept.append(sparse.csc_array(values[:, None]))
    if with_gaps:
        sheet.doubt(
            f"some cells for {some_of(quoted(with_gaps))} are empty, where others have 0. They "
            "were taken as 0. If the animals were not counted, leave out those rows.",
            "empty cells may be animals that were not counted",
            "a number in every cell",
            names=frozenset(with_gaps),
        )
    caught, dead, alive = (sparse.hstack(one, format="csc") for one in columns)
    names = list(by_name)
    is_unnamed = len(names) == 1 and not is_an_animal(names[0])
    return Captures(names, caught, dead, alive, is_wide=True, is_unnamed=is_unnamed)


def _columns_by_species(
    sheet: Sheet, shared: Collection[str], is_an_animal: Callable[[str], bool]
) -> dict[str, dict[str, list[str]]]:
    """Each species' headers, by role. A column such as "BSH dead" has the fates of "BSH"."""
    general = {role: sheet.table.find(role) for role in ("caught", "dead", "alive")}
    with_a_role = [header for headers in general.values() for header in headers]
    headers = sheet.table.named("caught")
    if not headers:
        others = [header for header in sheet.unused if header not in with_a_role]
        headers = [one for one in others if _is_a_count(sheet, one, shared, is_an_animal)]
        # Beside a column such as "bycatch", only a known name shows another to be a species.
        if with_a_role:
            headers = [*filter(is_an_animal, headers)] or general["caught"]
    by_name: dict[str, dict[str, list[str]]] = {}
    for header in headers:
        name, role = header, "caught"
        if found := _FATE_IN_A_HEADER.fullmatch(header):
            name, role = found[1] or found[4], (found[2] or found[3]).lower()
        by_name.setdefault(name, {}).setdefault(role, []).append(header)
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
    if is_an_animal(header) and not (is_described and len(words_in(header)) == 1):
        return True
    if is_described or header in shared:
        return False
    return not (sheet.table.numbers(header) % 1 > 0).any()


def doubt_other_counts(sheet: Sheet) -> None:
    """An unused column of whole numbers may be more animals, such as the injured."""
    for header in sheet.unused:
        if describes_the_fishing(header) or is_an_effort(header):
            continue
        if sheet.table.holds_numbers(header) and _are_whole(sheet.texts(header)):
            warning = Remark(
                "the column '{header}' was not read. If it has more animals, add them to the "
                "number caught. If not, leave it out with {fix}.",
                code="unread-column",
                header=header,
                fix=sheet.fix("unused", header),
            )
            sheet.doubt(warning, "a column of the records was not read", "a check of that column")


def _are_whole(texts: pd.Categorical) -> bool:
    """Whether they may be counts: whole numbers, which do not just number the rows."""
    is_whole = all(re.fullmatch(r"\d*(\.0)?", text) for text in texts.categories)
    return is_whole and len(firsts_of(texts.codes)) < len(texts)
