"""InterCatch's tables. Each row is a stratum of its own: a country, fleet, area and season."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from msykit import InputError
from msykit.plugin import FileTable, Format, Option, Remark, Tidy, column_key, joined

_WEIGHT = ("CATON", "Catch. kg")
_CATEGORY = ("CatchCategory", "Catch Cat.")
_OF_A_STRATUM = (
    *(["Stock"], ["Year"], ["Country"], ["Area"], ["Season"], ["Fleet", "Fleets"]),
    *(_CATEGORY, ["ReportingCategory", "Report cat."]),
)
# Where a table has only some of those columns, this share of its rows may be alike by chance.
_BY_CHANCE = 0.02
# These fish are among the estimated discards already.
_COUNTED_ELSEWHERE = ("logbookregistereddiscard", "logbookregistereddiscards", "r")
_KNOWN = re.compile(r"[ldb]|landings?|discards?|bms(landings?)?")
_TOTAL = re.compile(r"(?i)(grand |sub-?)?total|sum$")
# A share of a year's catch.
_MUCH = 0.2
_TONNES = {"t": 1.0, "kg": 0.001}
_CLASS = re.compile(r"(?:undetermined|male|female)?lngt(\d+)")
_AGE = re.compile(r"(?:undetermined|male|female)age\d+")
# In a column that may hold either, lengths in mm pass this, and ages do not.
_OLDEST = 60


def _stock_in(table: FileTable) -> str:
    """The column that names the stocks. Without one, species are never added together."""
    species = table.find("Species")
    has_several = species and len(set(table.texts(species))) > 1
    return table.find("Stock") or (species if has_several else "")


def _stocks(table: FileTable) -> list[str]:
    header = _stock_in(table)
    return table.texts(header) if header else [""] * len(table)


def _refuse_totals(table: FileTable) -> None:
    for header in filter(None, (table.find(*names) for names in _OF_A_STRATUM)):
        for row, text in enumerate(table.texts(header)):
            if _TOTAL.match(text):
                fault = "a total would be added to its own parts. Delete the rows of totals."
                raise table.fault(row, header, fault)


def _on_missing_parts(table: FileTable, weight: str) -> list[str]:
    """A warning if a year lacks a quarter, or a country, that had much of the catch before."""
    weights = [0.0] * len(table)
    with suppress(InputError):
        weights = np.nan_to_num(table.numbers(weight)).tolist()
    keys = list(zip(_stocks(table), table.texts(table.find("Year")), strict=True))
    for header in filter(None, map(table.find, ("Season", "Country"))):
        sums: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for key, part, caught in zip(keys, table.texts(header), weights, strict=True):
            sums[key][part] += caught
        for before, (stock, year) in reversed(list(pairwise(sorted(sums)))):
            own, usual = sums[stock, year], sums[before]
            # A season may be the year itself, which then stands for any quarter.
            lacking = {one: usual[one] for one in usual if one not in own and one != before[1]}
            is_much = sum(lacking.values()) > _MUCH * sum(usual.values())
            if before[0] == stock and year not in own and is_much:
                part = max(lacking, key=lacking.__getitem__)
                return [
                    f"{year} has no row for the {header.lower()} '{part[:60]}', which has much of "
                    f"the catch of {before[1]}. The catch of {year} may be too low."
                ]
    return []


def _without_double_counts(table: FileTable) -> tuple[FileTable, list[str]]:
    header = table.find(*_CATEGORY)
    if not header:
        return table, []
    is_twice = np.array([column_key(text) in _COUNTED_ELSEWHERE for text in table.texts(header)])
    if not is_twice.any() or is_twice.all():
        return table, []
    note = "the discards that logbooks registered were left out, since they are among the discards."
    return table.where(~is_twice), [note]


def _on_categories(table: FileTable, values: str) -> tuple[list[str], list[str]]:
    """A note on which categories were added, and a warning if some years lack the discards."""
    header = table.find(*_CATEGORY)
    if not header:
        return [], []
    rows = zip(_stocks(table), table.texts(table.find("Year")), table.texts(header), strict=True)
    found: dict[str, dict[str, set[str]]] = {}
    for (stock, year, category), cell in zip(rows, table.cells(values), strict=True):
        if cell not in ("", "NA", "0", 0):
            found.setdefault(stock, {}).setdefault(category, set()).add(year)
    categories = sorted({category for own in found.values() for category in own})
    if len(categories) < 2:
        return [], []

    landings = next((one for one in categories if one.upper().startswith("L")), categories[0])
    fix = Option("only", landings, header)
    text = "{kinds} were added together. For one of them, use {fix}."
    note = Remark(text, code="catch-categories", fix=fix, kinds=joined(categories[:5]))
    if unknown := [one for one in categories if not _KNOWN.fullmatch(column_key(one))]:
        text = (
            "'{kind}' was added to the other categories, and may include them. Choose with {fix}."
        )
        return [note], [Remark(text, code="catch-categories", fix=fix, kind=unknown[0][:60])]
    for own in found.values():
        discards = [years for name, years in own.items() if name.upper().startswith("D")]
        if discards and (lacking := own.get(landings, set()) - discards[0]):
            warning = Remark(
                "{count} of its years have no discards, such as {year}, so the catch may jump "
                "where they begin or end. For the landings alone, use {fix}.",
                code="spliced-catch",
                fix=fix,
                count=len(lacking),
                year=max(lacking),
            )
            return [note], [warning]
    return [note], []


class InterCatchCatches(Format):
    """InterCatch's catches by stratum, which are added up by stock and year."""

    name = "intercatch"
    title = "InterCatch's catches"
    example = "Stock,Year,Fleet,CATON,OfficialLandings\n" + "".join(
        f"xyz.27.0,{2001 + n // 2},{'OTB' if n % 2 else 'GNS'},{9000 + n * n},700\n"
        for n in range(12)
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        keys = set(map(column_key, headers))
        is_an_overview = {"catchkg", "catchcat"} <= keys
        is_by_class = "canum" in keys or any(_CLASS.match(key) or _AGE.match(key) for key in keys)
        return "year" in keys and ("caton" in keys or is_an_overview) and not is_by_class

    def tidy(self, table: FileTable) -> list[Tidy]:
        year, stock = table.find("Year"), _stock_in(table)
        weight, *more = table.named("catch") or [table.find(*_WEIGHT)]
        if more or not weight or table.named("index"):
            return []
        _refuse_totals(table)
        table, notes = _without_double_counts(table)
        on_categories, warnings = _on_categories(table, weight)
        warnings += [*_on_repeats(table, weight), *_on_missing_parts(table, weight)]
        roles = {"year": year, "stock": stock, "catch": weight}
        if unit := table.find("UnitCATON"):
            table = _in_one_unit(table, weight, unit)
            roles["unit"] = unit

        summed = table.added(weight, by=[stock, year, unit])
        if len(summed) < len(table):
            notes.insert(0, f"its {len(table):,} strata were added up by year.")
        return [Tidy(summed, roles, notes=notes + on_categories, warnings=warnings)]


def _on_repeats(table: FileTable, weight: str) -> list[str]:
    """A warning if a stratum seems to be there twice, as when two exports are pasted together."""
    headers = [table.find(*names) for names in _OF_A_STRATUM]
    rows = zip(*map(table.cells, filter(None, headers)), table.cells(weight), strict=True)
    counts = Counter(row for row in rows if row[-1] not in ("", "NA", "0", 0))
    repeats = counts.total() - len(counts)
    if repeats <= _BY_CHANCE * counts.total():
        return []
    return [
        f"{repeats:,} rows repeat the stratum and the weight of another, and were added too. "
        "Check that no catch is there twice."
    ]


def _in_one_unit(table: FileTable, weight: str, unit: str) -> FileTable:
    """Countries report in kg or in t. A table that has both is put in t."""
    units = [text.lower() for text in table.texts(unit)]
    if len(set(units)) < 2:
        return table
    for row, text in enumerate(units):
        if text not in _TONNES:
            raise table.fault(row, unit, "the unit must be t or kg. Correct it.")
    tonnes = table.numbers(weight) * [_TONNES[text] for text in units]
    return table.with_column(weight, tonnes).with_column(unit, ["t"] * len(table))


class InterCatchLengths(Format):
    """InterCatch's numbers at length, in mm, with a row or a column for each class."""

    name = "intercatch-lengths"
    title = "InterCatch's numbers at length"
    parts = ("lengths",)
    example = (
        "Stock,Year,Fleets,UndeterminedLngt140,UndeterminedLngt180,UndeterminedLngt220\n"
        "xyz.27.0,2022,OTB,4,19,6\nxyz.27.0,2022,GNS,2,15,8\n"
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        keys = set(map(column_key, headers))
        is_wide = sum(bool(_CLASS.fullmatch(key) or _AGE.fullmatch(key)) for key in keys) > 1
        return "year" in keys and (is_wide or {"ageorlength", "canum"} <= keys)

    def tidy(self, table: FileTable) -> list[Tidy]:
        table, notes = _without_double_counts(table)
        length, numbers = table.find("AgeOrLength"), table.find("CANUM")
        matches = {header: _CLASS.fullmatch(column_key(header)) for header in table.headers}
        if classes := {header: found[1] for header, found in matches.items() if found}:
            length, numbers = "length class", "numbers"
            table = table.stacked(classes, length, numbers)
            table = table.with_column(numbers, np.nan_to_num(table.numbers(numbers)))
        elif not length or not (table.numbers(length) > _OLDEST).any():
            text = "these are numbers at age. Export the numbers at length from InterCatch."
            raise table.fault(0, length, text)

        parts = [table.find(*names) for names in (["Fleet", "Fleets"], _CATEGORY, ["Sex"])]
        roles = {"year": table.find("Year"), "stock": table.find("Stock")}
        roles |= {"length": length, "numbers": numbers}
        pooled = roles | {"fleet": parts}
        return [Tidy(table, pooled, length_unit="mm", length_labels="lower", notes=notes)]
