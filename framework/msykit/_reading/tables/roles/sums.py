"""Columns are added only if nothing suggests that they differ in kind."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from msykit._core.errors import InputError
from msykit._core.series import Array
from msykit._reading.cells import numbers
from msykit._reading.tables import kinds, units
from msykit._reading.tables.adding import Addition, Claim, Part
from msykit._reading.tables.dialect import quoted
from msykit._reading.tables.headers import Role
from msykit._reading.tables.roles.layout import Column, Layout, Use, names

_MOST_ROWS, _MOST_STOCKS, _MOST_OFFERED = 20_000, 40, 6
_TO_SETTLE = "To settle it, name each column to add with --column catch=HEADER."


def add_columns(layout: Layout, parts: list[Column]) -> Layout:
    """A matching total settles which columns to add, and so does the user's naming each one."""
    are_named = _are_named_one_by_one(layout, parts)
    if not are_named:
        parts = sorted([*parts, *layout.with_role(Role.TOTAL)], key=lambda column: column.place)
    written = [_values(layout, column) for column in parts]
    addition = _addition(layout, parts, written, are_named)
    if not are_named and kinds.are_species([parts[place].name for place in addition.added]):
        raise InputError(
            f"{layout.table.place}: {addition.names(addition.added)} seem to be species, which "
            "cannot be added. Leave out --sum to read each as a stock."
        )
    if are_named:
        layout = _check_named(layout, parts, addition, written)
    elif addition.grand_total is None:
        unlike = _how_they_differ(parts, addition, written)
        if (total := _settling_total(parts, addition, bool(unlike))) is not None:
            return _add_only_its_parts(layout, parts, written, addition, total)
        if unlike:
            raise InputError(_refusal(layout, [parts[n] for n in addition.added], unlike))
        confirmed = {leaf for total in addition.totals for leaf in addition.leaves(total)}
        unconfirmed = [
            place for place in addition.added if place not in confirmed
        ] or addition.added
        layout = layout.warn(*_doubts([parts[place] for place in unconfirmed]))
    if not are_named:
        layout = layout.warn(*(f"{text} {_TO_SETTLE}" for text in addition.doubts()))
    return _as_added(layout, parts, addition)


def _are_named_one_by_one(layout: Layout, parts: list[Column]) -> bool:
    typed = layout.table.dialect.columns.get("catch", ())
    return parts[0].by_user and all(len(layout.table.headed(header)) < 2 for header in typed)


def _values(layout: Layout, column: Column) -> Array:
    """A faulty cell is missing here. It is reported when its stock is built."""
    table = layout.table
    values = np.full(min(len(table.rows), _MOST_ROWS), np.nan)
    for at, (number, row) in enumerate(table.rows[:_MOST_ROWS]):
        with suppress(InputError):
            cell = numbers.under_flag(*numbers.split_flag(row[column.place]))
            values[at] = table.number(number, cell, column.place)
    return np.where(values >= 0, values, np.nan)


def _years(layout: Layout) -> Array:
    years = np.full(min(len(layout.table.rows), _MOST_ROWS), np.nan)
    for at, (_, row) in enumerate(layout.table.rows[:_MOST_ROWS]):
        with suppress(ValueError):
            years[at] = numbers.parse_year(row[layout.year.place])
    return years


def _addition(
    layout: Layout, columns: list[Column], written: list[Array], are_named: bool = False
) -> Addition:
    """Weights in different units are compared in tonnes."""
    sizes = [units.tonnes(kinds.unit_in(column.header)) for column in columns]
    are_mixed, parts = len(set(sizes) - {None}) > 1, []
    for column, values, size in zip(columns, written, sizes, strict=True):
        claim = kinds.claim_of(column.header)
        if are_named and claim in (Claim.NONE, Claim.ALL):
            claim = Claim.FLEET
        parts.append(Part(column.name, values * size if are_mixed and size else values, claim))
    return Addition(parts, _years(layout))


def _says_catch(column: Column) -> bool:
    return column.role is Role.CATCH or units.measures_catch(kinds.unit_in(column.header))


def _is_plainly_a_part(column: Column) -> bool:
    """Whether every word of its header is one for catch, a fleet or a season."""
    if column.role is Role.CATCH and kinds.is_catch_of_a_fleet(column.header):
        return True
    return kinds.claim_of(column.header) in (Claim.FLEET, Claim.PERIOD, Claim.ALL)


def _unlike_units(columns: Sequence[Column]) -> str:
    """Weights can be converted, unless they may be one catch written twice."""
    stated = {kinds.unit_in(column.header): column for column in columns}
    stated = {unit: x for unit, x in stated.items() if unit and not kinds.is_a_remark(unit)}
    kinds_of_unit = {units.tonnes(unit) or unit.casefold() for unit in stated}
    if len(kinds_of_unit) < 2 or not any(map(units.measures_catch, stated)):
        return ""
    stems = {column.header.words for column in columns if not kinds.is_only_a_unit(column.header)}
    if all(map(units.tonnes, stated)) and len(stems) == len(columns):
        return ""
    return f"{names(stated.values())} are in different units"


def _how_they_differ(parts: list[Column], addition: Addition, written: list[Array]) -> str:
    """The first sign that the columns to be added are not all of one kind."""
    added = [parts[place] for place in addition.added]
    if unlike := addition.in_other_units(written) or _unlike_units(added):
        return unlike
    if added[1:] and (money := [x for x in added if kinds.names_money(x.header)]):
        return f"{names(money[:1])} seems to be money"
    known = [column for column in added if _says_catch(column)]
    unknown = [x for x in added if not _says_catch(x) and not _is_plainly_a_part(x)]
    if known and unknown:
        return f"{names(known[:1])} is catch, but nothing says what is in {names(unknown)}"
    return ""


def _settling_total(parts: list[Column], addition: Addition, are_unlike: bool) -> int | None:
    """A total that holds only some columns, where the others need not be catch at all."""
    found = []
    for total, match in addition.totals.items():
        inside = addition.leaves(total)
        outside = [parts[place] for place in addition.added if place not in inside]
        claims_all = addition.parts[total].claim in (Claim.TOTAL, Claim.ALL)
        is_of_catch = all(_says_catch(parts[n]) or _is_plainly_a_part(parts[n]) for n in inside)
        is_whole = claims_all or (is_of_catch and (match.is_proven or are_unlike))
        if is_whole and not any(map(_is_plainly_a_part, outside)):
            found.append(total)
    largest = [n for n in found if all(addition.leaves(n) >= addition.leaves(x) for x in found)]
    return largest[-1] if largest else None


def _add_only_its_parts(
    layout: Layout, parts: list[Column], written: list[Array], addition: Addition, total: int
) -> Layout:
    inside = addition.leaves(total)
    kept = [n for n in range(len(parts)) if addition.leaves(n) <= inside]
    outside = [column for place, column in enumerate(parts) if place not in kept]
    reason = f"It is not a part of '{parts[total].name}'."
    layout = layout.decide(outside, reason, fate="not added").warn(
        f"'{parts[total].name}' is the sum of {addition.names(inside)}, so only those were "
        f"added, and not {names(outside)}. {_TO_SETTLE}"
    )
    parts = [parts[place] for place in kept]
    addition = _addition(layout, parts, [written[place] for place in kept])
    return _as_added(layout, parts, addition)


def _doubts(added: list[Column]) -> list[str]:
    """Effort or value under a name that we do not know would look like any fleet."""
    doubts = []
    if unsure := [column for column in added if not _is_plainly_a_part(column)]:
        doubts.append(
            f"no header or total confirms that {names(unsure)} can be added to the catch. Check "
            f"for effort, value, or a catch counted twice. {_TO_SETTLE}"
        )
    stated = {kinds.unit_in(column.header) for column in added}
    if len(set(map(units.tonnes, stated)) - {None}) > 1:
        doubts.append(f"{names(added)} are in different units, and were converted. {_TO_SETTLE}")
    return doubts


def _check_named(
    layout: Layout, parts: list[Column], addition: Addition, written: list[Array]
) -> Layout:
    """The user's word cannot add numbers of animals to weights."""
    stated = [unit for x in parts if units.measures_catch(unit := kinds.unit_in(x.header))]
    if any(map(units.tonnes, stated)) and not all(map(units.tonnes, stated)):
        raise InputError(
            f"{layout.table.place}: {names(parts)} cannot be added, since some are weights and "
            "some are numbers of animals. Name only those of one kind."
        )
    if unlike := addition.in_other_units(written):
        return layout.warn(f"{unlike}. They were added because you named them.")
    return layout


def _refusal(layout: Layout, columns: list[Column], why: str) -> str:
    columns = [x for x in columns if _says_catch(x) or _is_plainly_a_part(x)] or columns
    options = ", ".join(f"--column catch={quoted(x.name)}" for x in columns[:_MOST_OFFERED])
    return (
        f"{layout.table.place}: its columns cannot all be catch, since {why}. Name the column of "
        f"catch. To add several, name each. The likely choices are {options}"
        f"{', and so on' if columns[_MOST_OFFERED:] else ''}."
    )


def _as_added(layout: Layout, parts: list[Column], addition: Addition) -> Layout:
    layout = layout.note(*addition.notes()).warn(*addition.mismatches())
    added, grand_total = [parts[place] for place in addition.added], addition.grand_total
    reason = "You asked for a sum, and nothing suggests that it differs from the others."
    if grand_total is not None:
        reason = f"It is a part of '{parts[grand_total].name}'."
    layout = layout.decide(added, reason, role=Role.CATCH, use=Use.CATCH, fate="added to the catch")
    for place, match in addition.totals.items():
        reason = f"It is the sum of {addition.names(match.parts)}."
        layout = layout.decide([parts[place]], reason, role=Role.TOTAL, use=Use.TOTAL)
    doubted = [parts[place] for place in addition.doubted]
    layout = layout.decide(doubted, "Its header says so, but it does not match.", use=Use.TOTAL)
    if grand_total is not None:
        total = layout.by_place[parts[grand_total].place]
        fate = "a total, used only where all its parts are empty"
        layout = layout.decide([total], total.reason, use=Use.FALLBACK, fate=fate)
    return layout.note(f"catch is the sum of {names(added)}.") if added[1:] else layout


def compare_with_its_parts(layout: Layout, total: Column) -> Layout:
    """A column of total catch is used as it is, but the user expects it to be the sum."""
    parts = [x for x in layout.with_role(Role.CATCH, Role.UNKNOWN) if _is_plainly_a_part(x)]
    if len(parts) < 2:
        return layout
    columns = [*parts, total]
    addition = _addition(layout, columns, [_values(layout, column) for column in columns])
    if addition.grand_total is not None and not any(addition.mismatches()):
        return layout
    return layout.warn(
        f"catch is '{total.name}', which is not the sum of {names(parts)} in every year. To add "
        "those instead, name each with --column catch=HEADER."
    )


def check_stocks(layout: Layout, parts: list[Column]) -> Layout:
    """Columns that are to be stocks must not be one stock's catch in several forms."""
    if not 1 < len(parts) <= _MOST_STOCKS or parts[0].by_user:
        return layout
    written = [_values(layout, column) for column in parts]
    addition = _addition(layout, parts, written)
    if bare := [column for column in parts if kinds.is_only_a_unit(column.header)]:
        raise InputError(
            _refusal(
                layout, parts, f"{names(bare[:1])} names a way to measure catch, and not a stock"
            )
        )
    if unlike := _how_they_differ(parts, addition, written):
        layout = layout.warn(
            f"each column was read as a stock, but {unlike}. Name those that are catch with "
            "--column catch=HEADER."
        )
    for place, match in addition.totals.items():
        layout = layout.warn(
            f"'{parts[place].name}' was read as a stock, but it is the sum of "
            f"{addition.names(match.parts)}. To assess it alone, say --column "
            f"catch={quoted(parts[place].name)}."
        )
    return layout
