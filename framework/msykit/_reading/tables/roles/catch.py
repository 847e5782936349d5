"""Rules that find the catch: in one column, in a column for each stock, or as a sum of columns."""

from dataclasses import replace
from itertools import permutations, product

from msykit._core.remarks import Option, Remark
from msykit._reading.tables import units
from msykit._reading.tables.headers import GEARS, Role, Sureness
from msykit._reading.tables.parts import kinds, totals
from msykit._reading.tables.parts.adding import Claim
from msykit._reading.tables.roles.layout import Column, Layout, Use, names
from msykit._reading.tables.roles.sums import add_columns, check_stocks, compare_with_its_parts
from msykit._reading.tables.table import UnnamedRoleError

BY_SEASON = "the catch is given by parts of the year. Annual methods use each year's sum."
SEVERAL_CATCHES = "several-catches"


def find_the_catch(layout: Layout) -> Layout:
    """Find the catch by the first of these rules that applies."""
    if layout.part != "catch":
        return layout
    layout = layout.decide(layout.with_role(Role.FALLBACK)[:1], "", use=Use.FALLBACK)
    ways = (
        _as_landings_and_discards,
        _by_its_header,
        _by_a_guess,
        _in_several_columns,
        _as_a_total,
    )
    for way in ways:
        if found := way(layout):
            return found
    return layout


def _plain(layout: Layout) -> list[Column]:
    return [column for column in layout.chosen(Role.CATCH) if column.sureness is Sureness.KNOWN]


def _is_the_catch(layout: Layout, column: Column, reason: str) -> Layout:
    return layout.decide([column], reason, role=Role.CATCH, use=Use.CATCH)


def _as_landings_and_discards(layout: Layout) -> Layout | None:
    """Of several columns that may be the catch, it is the one that is another plus the discards."""
    found = layout.with_role(Role.CATCH, Role.TOTAL_CATCH)
    discards = [one for one in layout.columns if {"discard", "discards"} & set(one.header.words)]
    if len(found) > 10 or any(column.by_user for column in found):
        return None
    for (whole, landed), discarded in product(permutations(found, 2), discards):
        total, *parts = (layout.values(column.place) for column in (whole, landed, discarded))
        if (parts[1] > 0).any() and totals.is_their_sum(total, parts):
            is_one_fleets = GEARS.intersection(whole.header.words + whole.header.aside)
            if is_one_fleets or sum(one.header.words == whole.header.words for one in found) > 1:
                return None
            reason = f"It is the sum of {names([landed, discarded])}."
            layout = _is_the_catch(layout, whole, reason)
            return say_guess(layout, replace(whole, sureness=Sureness.LIKELY), "the catch")
    return None


def _by_its_header(layout: Layout) -> Layout | None:
    """The catch is in the columns that are plainly headed as catch, or else as total catch."""
    totals = layout.with_role(Role.TOTAL_CATCH)
    found = _plain(layout) or totals
    if not found:
        return None
    first = found[0]
    if len(found) == 1:
        if totals and first not in totals and not first.by_user:
            layout = layout.warn(
                Remark(
                    "catch is '{first}', and not {totals}. Choose with {fix}.",
                    code="catch-not-total",
                    fix=Option("columns", key="catch"),
                    first=first.name,
                    totals=names(totals),
                )
            )
        if layout.adds_up and first in totals:
            layout = compare_with_its_parts(layout, first)
        return _is_the_catch(layout, first, first.reason)
    # "Catch (trawl)" and "Catch (line)" are parts, but "Catch" and "Landings" are rivals.
    word = first.header.words[:1]
    headers = [column.header for column in found]
    are_parts = all(header.words[:1] == word and (header.key,) != word for header in headers)
    if not first.by_user and not are_parts:
        problem = Remark(
            "{place}: the columns {headers} both mean catch.",
            code="two-columns-of-a-role",
            place=layout.table.place.at(layout.table.header_row),
            headers=names(found),
        )
        raise UnnamedRoleError(problem, "catch", (column.place for column in found))
    return _several(layout, found)


def _by_a_guess(layout: Layout) -> Layout | None:
    """One header speaks of catch, and the unknown columns beside it cannot be stocks or fleets."""
    found = layout.chosen(Role.CATCH)
    unknown = layout.with_role(Role.UNKNOWN)
    if len(found) != 1 or (unknown and not layout.with_role(Role.INDEX) and not layout.stocks):
        return None
    if layout.adds_up and any(kinds.claim_of(column.header) is Claim.FLEET for column in unknown):
        return None
    return say_guess(_is_the_catch(layout, found[0], found[0].reason), found[0], "the catch")


def say_guess(layout: Layout, column: Column, what: str) -> Layout:
    """Warn of a column's role if it is doubtful, and note it if it is only likely."""
    text = Remark(
        "'{column}' was taken as {what}. To choose, use {fix}.",
        code="guessed-role",
        fix=Option("columns", key=column.role),
        column=column.name,
        what=what,
    )
    if column.sureness is Sureness.DOUBTFUL:
        return layout.warn(text)
    if column.sureness is Sureness.LIKELY:
        return layout.note(text)
    return layout


def _in_several_columns(layout: Layout) -> Layout | None:
    if layout.with_role(Role.INDEX) and not layout.adds_up:
        parts = layout.with_role(Role.CATCH)
    else:
        parts = layout.with_role(Role.CATCH, Role.UNKNOWN)
    if not parts:
        return None
    return _several(layout, parts)


def _several(layout: Layout, parts: list[Column]) -> Layout:
    """Add several columns of catch if the user asked. Else each is a stock, or they are refused."""
    if len(parts) > 1 and {kinds.claim_of(column.header) for column in parts} == {Claim.PERIOD}:
        layout = layout.note(BY_SEASON)
        return add_columns(layout, parts)
    if layout.adds_up:
        return add_columns(layout, parts)
    if layout.stocks or layout.with_role(Role.INDEX):
        parts = sorted(parts, key=lambda column: column.role is not Role.CATCH)
        text = "{place} does not say which of {parts} is the catch."
        likeliest = [column.place for column in parts if not column.by_user]
        if len(parts) == 1:
            text = "{place} does not say that {parts} is the catch."
        elif not likeliest:
            text = "{place}: each of {parts} was named as the catch, but a stock has only one."
        problem = Remark(text, code=SEVERAL_CATCHES, place=layout.table.place, parts=names(parts))
        raise UnnamedRoleError(problem, "catch", likeliest)
    layout = check_stocks(layout, parts)
    reason = "No column names the stocks, so each column of numbers is one."
    changes = {"role": Role.CATCH, "use": Use.CATCH, "fate": "the catch of a stock of this name"}
    return replace(layout.decide(parts, reason, **changes), is_wide=True)


def _as_a_total(layout: Layout) -> Layout | None:
    totals = layout.with_role(Role.TOTAL)
    if len(totals) != 1 or totals[0].of or layout.with_role(Role.INDEX):
        return None
    layout = _is_the_catch(layout, totals[0], "No other column could be the catch.")
    return layout.note(f"'{totals[0].name}' was taken as the catch.")


def an_unknown_unit_is_queried(layout: Layout) -> Layout:
    """Warn if the catch has a unit that we do not know.

    Brackets that differ between columns are left alone, since they may be parts of names.
    """
    stated = {column.header.unit for column in layout.catches}
    if len(stated) != 1 or (layout.is_wide and len(layout.catches) == 1):
        return layout
    unit = stated.pop()
    if not unit or units.measures_catch(unit) or kinds.is_a_remark(unit):
        return layout
    return layout.warn(
        f"'{unit}' in {names(layout.catches)} is not a unit of catch that msykit knows. "
        "The values were used as they stand: check that they are a weight or a number of animals."
    )
