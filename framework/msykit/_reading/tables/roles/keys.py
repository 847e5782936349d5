"""Rules on the columns that say what a row is about: its year, stock, unit and part."""

from collections import Counter
from dataclasses import replace

import numpy as np

from msykit._core.remarks import Option, Remark
from msykit._reading.cells.grid import Cell, as_text
from msykit._reading.cells.numbers import are_years, is_missing
from msykit._reading.tables import columns, units
from msykit._reading.tables.headers import Role
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.parts.adding import Claim
from msykit._reading.tables.roles.catch import BY_SEASON
from msykit._reading.tables.roles.layout import Column, Layout, Use, names
from msykit._reading.tables.values import YEARS, why_no_series

_OF_UNITS = {"unit", "units", "uom", "measure"}
_MOST_UNITS = 20
_MOST_YEARS_ALIKE = 0.8


def _by_synonym(layout: Layout, role: Role) -> list[Column]:
    """The columns for a role, in the order in which the manual lists their names."""
    places = layout.table.find(role, *columns.SERIES[role])

    def rank(column: Column) -> int:
        if column.place in places:
            return places.index(column.place)
        return len(places)

    return sorted(layout.chosen(role), key=rank)


def one_column_is_the_year(layout: Layout) -> Layout:
    """Choose the column of years. Any other, such as a season, labels parts of the year."""
    found = _by_synonym(layout, Role.YEAR)
    unnamed = layout.by_place.get(0)
    if not found and unnamed and unnamed.name == "column 1":
        reason = "It has no header, and holds years."
        return layout.decide([unnamed], reason, role=Role.YEAR, use=Use.YEAR)
    if not found:
        raise layout.table.lacks("year", f"only {names(layout.columns)}")
    # A column "season" may hold quarters, beside one whose years have another header.
    found.sort(key=lambda column: not are_years(layout.table.first_texts(column.place)))
    year, *others = found
    for other in others:
        layout = layout.note(
            Remark(
                "the year is '{year}', not '{other}'. Choose with {fix}.",
                code="two-year-columns",
                fix=Option("columns", key="year"),
                year=year.name,
                other=other.name,
            )
        )
    others = [column for column in layout.with_role(Role.YEAR) if column.place != year.place]
    layout = layout.decide(others, f"The year is '{year.name}'.", role=Role.PART)
    return layout.decide([year], year.reason, use=Use.YEAR)


def stocks_are_named_by_a_column(layout: Layout) -> Layout:
    """Choose the columns that name the stocks. A species or an ID can stand in for them."""
    if found := _by_synonym(layout, Role.STOCK):
        if not found[0].by_user:
            found = found[:1]
        return layout.decide(found, found[0].reason, use=Use.STOCK)
    rows = layout.table.rows
    for place in layout.table.find(*columns.STOCK_STAND_INS):
        column = layout.by_place[place]
        numbers_the_rows = 1 < len(rows) == len({row[column.place] for _, row in rows})
        if not numbers_the_rows and (not column.by_user or column.role is Role.SPECIES):
            reason = "There is no column 'stock', and this one can stand in."
            return layout.decide([column], reason, role=Role.STOCK, use=Use.STOCK)
    return layout


def a_column_may_give_the_unit(layout: Layout) -> Layout:
    """Find a column of units, by its header or by its cells.

    Under a header such as "Country", MT and NO are countries and not units.
    """
    if found := layout.chosen(Role.UNIT):
        return layout.decide(found[-1:], found[-1].reason, use=Use.UNIT)
    if layout.part != "catch":
        return layout
    for column in layout.with_role(Role.DESCRIPTION):
        cells = {row[column.place] for _, row in layout.table.rows}
        texts = {text for text in map(as_text, cells) if not is_missing(text)}
        if len(texts) > _MOST_UNITS or not any(map(units.is_only_a_unit, texts)):
            continue
        is_headed_so = not _OF_UNITS.isdisjoint(column.header.words)
        are_all_units = len(texts) > 1 and all(map(units.is_only_a_unit, texts))
        if is_headed_so or (are_all_units and not kinds.names_parts(column.header)):
            return layout.decide([column], "Its cells are units.", role=Role.UNIT, use=Use.UNIT)
    return layout


def numbers_that_recur_each_year_are_codes(layout: Layout) -> Layout:
    """Take an unknown column as a label if it has codes, such as 1 to 4 for the quarters."""
    unknown = layout.with_role(Role.UNKNOWN)
    unknown = [column for column in unknown if kinds.claim_of(column.header) is Claim.NONE]
    # A column "index" or "survey" may only number the surveys.
    unknown += [column for column in layout.with_role(Role.INDEX) if not column.by_user]
    if not unknown or not layout.years_repeat:
        return layout
    codes = [column for column in unknown if _is_a_code(layout, column)]
    reason = "It has the same few numbers in most years."
    return layout.decide(codes, reason, role=Role.DESCRIPTION, use=Use.LABEL)


def _is_a_code(layout: Layout, column: Column) -> bool:
    """Whether a column has the same set of whole numbers in most years."""
    by_year: dict[Cell, set[Cell]] = {}
    for _, row in layout.table.rows:
        by_year.setdefault(layout.year_of(row), set()).add(row[column.place])
    usual, count = Counter(map(frozenset, by_year.values())).most_common(1)[0]
    is_whole = all(as_text(cell).isdecimal() for cell in usual)
    return is_whole and len(usual) > 1 and count > 2 and count >= _MOST_YEARS_ALIKE * len(by_year)


def seasons_make_up_a_year(layout: Layout) -> Layout:
    """Catches by quarter or by month are added up unasked, if nothing else tells the rows apart."""
    if not layout.catches or layout.adds_up or not layout.years_repeat:
        return layout
    seasons = [column for column in layout.labels if kinds.names_seasons(column.header)]
    places = [column.place for column in (layout.year, *layout.stocks, *seasons)]
    rows = layout.table.rows
    if len({tuple(row[place] for place in places) for _, row in rows}) < len(rows):
        return layout
    if not seasons and not any(time % 1 for time in layout.times.values()):
        return layout
    return replace(layout, adds_up=True).note(BY_SEASON)


def a_series_may_have_years_of_its_own(layout: Layout) -> Layout:
    """Warn of a second column of years before a series, if it does not agree with the first."""
    last = max((column.place for column in (*layout.catches, *layout.indices)), default=0)
    for column in layout.columns:
        is_between = layout.year.place < column.place < last and column.use in (Use.NONE, Use.LABEL)
        if not is_between or not are_years(layout.table.first_texts(column.place)):
            continue
        own = layout.values(column.place)
        differs = np.abs(own // 1 - layout.years) > 1
        if differs.any() and why_no_series(own, layout.years, layout.groups) == YEARS:
            layout = layout.warn(
                f"'{column.name}' has other years than '{layout.year.name}', and was not used. "
                "If it dates the columns after it, put those in a file of their own."
            )
    return layout
