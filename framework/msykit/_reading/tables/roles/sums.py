"""Columns are added only if nothing suggests that they differ in kind."""

from collections.abc import Sequence
from itertools import combinations

from msykit._core.errors import InputError
from msykit._core.inputs.series import Array
from msykit._core.remarks import Option, Remark, code_of, placed
from msykit._reading.tables import units
from msykit._reading.tables.headers import Role
from msykit._reading.tables.parts import kinds, totals
from msykit._reading.tables.parts.adding import Addition, Claim, Part
from msykit._reading.tables.roles.fitness import UNFIT
from msykit._reading.tables.roles.layout import Column, Layout, Use, names
from msykit._reading.tables.table import UnnamedRoleError

_MOST_STOCKS = 40


def add_columns(layout: Layout, parts: list[Column]) -> Layout:
    """Make the catch the sum of several columns, without any that are totals of the others."""
    if _are_named_one_by_one(layout, parts):
        return _add_named(layout, parts)
    return _add_unnamed(layout, parts)


def _add_named(layout: Layout, parts: list[Column]) -> Layout:
    """Add the columns that the user named. Even so, numbers of animals and weights are refused."""
    written = [layout.values(column.place) for column in parts]
    addition = _addition(layout, parts, written, are_named=True)
    stated = [kinds.unit_in(column.header) for column in parts]
    of_catch = [unit for unit in stated if units.measures_catch(unit)]
    if any(map(units.tonnes, of_catch)) and not all(map(units.tonnes, of_catch)):
        raise InputError(
            placed(
                layout.table.place,
                f"{names(parts)} cannot be added, "
                "since some are weights and some are numbers of animals. "
                "Name only those of one kind.",
            )
        )
    if unlike := addition.in_other_units(written):
        layout = layout.warn(f"{unlike}. They were added because you named them.")
    return _as_added(layout, parts, addition)


def _add_unnamed(layout: Layout, parts: list[Column]) -> Layout:
    """Add the columns that a matching total confirms or, without one, all if they seem alike."""
    parts = sorted([*parts, *layout.with_role(Role.TOTAL)], key=lambda column: column.place)
    written = [layout.values(column.place) for column in parts]
    addition = _addition(layout, parts, written)
    added = [parts[place] for place in addition.added]
    if kinds.are_species([column.name for column in added]):
        raise InputError(
            "{place}: {headers} seem to be species, which cannot be added. "
            "Leave out {fix} to read each as a stock.",
            code="species-not-added",
            place=layout.table.place,
            fix=Option("sum"),
            headers=addition.names(addition.added),
        )
    if addition.grand_total is None:
        unlike = _how_they_differ(parts, addition, written)
        total = _settling_total(parts, addition, bool(unlike))
        if total is not None:
            return _add_only_its_parts(layout, parts, written, addition, total)
        if unlike:
            raise _refusal(layout, added, unlike)
        layout = layout.warn(*_doubts(layout, _unconfirmed(parts, addition) or added))
    layout = layout.warn(*map(_with_a_choice, addition.doubts()))
    return _as_added(layout, parts, addition)


def _unconfirmed(parts: list[Column], addition: Addition) -> list[Column]:
    """The columns to be added that are part of no total."""
    confirmed: set[int] = set()
    for total in addition.totals:
        confirmed |= addition.leaves(total)
    return [parts[place] for place in addition.added if place not in confirmed]


def _are_named_one_by_one(layout: Layout, parts: list[Column]) -> bool:
    typed = layout.table.dialect.columns.get("catch", ())
    return parts[0].by_user and all(len(layout.table.headed(header)) < 2 for header in typed)


def _addition(
    layout: Layout, columns: list[Column], written: list[Array], are_named: bool = False
) -> Addition:
    """Work out how some columns add up. Weights in different units are compared in tonnes."""
    sizes = [units.tonnes(kinds.unit_in(column.header)) for column in columns]
    are_mixed = len(set(sizes) - {None}) > 1
    parts = []
    for column, values, size in zip(columns, written, sizes, strict=True):
        claim = kinds.claim_of(column.header)
        if are_named and claim in (Claim.NONE, Claim.ALL):
            claim = Claim.FLEET
        if are_mixed and size:
            values = values * size
        parts.append(Part(column.name, values, claim))
    return Addition(parts, layout.years)


def _says_catch(column: Column) -> bool:
    return column.role is Role.CATCH or units.measures_catch(kinds.unit_in(column.header))


def _is_plainly_a_part(column: Column) -> bool:
    """Whether every word of its header is one for catch, a fleet or a season."""
    if column.role is Role.CATCH and kinds.is_catch_of_a_fleet(column.header):
        return True
    return kinds.claim_of(column.header) in (Claim.FLEET, Claim.PERIOD, Claim.ALL)


def _seems_to_be_catch(column: Column) -> bool:
    return _says_catch(column) or _is_plainly_a_part(column)


def _unlike_units(columns: Sequence[Column]) -> str:
    """A clause on the units that prevent a sum, if any do.

    Weights can be converted, unless they may be one catch written twice.
    """
    stated = {}
    for column in columns:
        unit = kinds.unit_in(column.header)
        if unit and not kinds.is_a_remark(unit):
            stated[unit] = column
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
    money = [column for column in added if kinds.names_money(column.header)]
    if len(added) > 1 and money:
        return f"{names(money[:1])} seems to be money"
    known = [column for column in added if _says_catch(column)]
    unknown = [column for column in added if not _seems_to_be_catch(column)]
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
        is_of_catch = all(_seems_to_be_catch(parts[place]) for place in inside)
        is_whole = claims_all or (is_of_catch and (match.is_proven or are_unlike))
        if is_whole and not any(map(_is_plainly_a_part, outside)):
            found.append(total)
    for total in reversed(found):
        if all(addition.leaves(total) >= addition.leaves(other) for other in found):
            return total
    return None


def _add_only_its_parts(
    layout: Layout, parts: list[Column], written: list[Array], addition: Addition, total: int
) -> Layout:
    """Add the columns that make up one total, and warn that the others were left out."""
    inside = addition.leaves(total)
    kept = [place for place in range(len(parts)) if addition.leaves(place) <= inside]
    outside = [column for place, column in enumerate(parts) if place not in kept]
    reason = f"It is not a part of '{parts[total].name}'."
    layout = layout.decide(outside, reason, fate="not added").warn(
        _with_a_choice(
            f"'{parts[total].name}' is the sum of {addition.names(inside)}, "
            f"so only those were added, and not {names(outside)}."
        )
    )
    parts = [parts[place] for place in kept]
    addition = _addition(layout, parts, [written[place] for place in kept])
    return _as_added(layout, parts, addition)


def _doubts(layout: Layout, added: list[Column]) -> list[str]:
    """Warnings on columns that were added with no total to confirm them.

    Effort or value under a name that we do not know would look like any fleet.
    """
    doubts = []
    if unsure := [column for column in added if not _is_plainly_a_part(column)]:
        doubts.append(
            f"no header or total confirms that {names(unsure)} can be added to the catch. "
            "Check for effort, value, or a catch counted twice."
        )
    said_to_be_catch = [column for column in unsure if column.role is Role.CATCH]
    for pair in combinations(said_to_be_catch[:10], 2):
        if totals.are_near([layout.values(column.place) for column in pair]):
            text = "{pair} were added, but they are so alike that they may be the same catch."
            doubts.append(Remark(text, code=UNFIT, pair=names(pair)))
            break
    stated = {kinds.unit_in(column.header) for column in added}
    if len(set(map(units.tonnes, stated)) - {None}) > 1:
        doubts.append(f"{names(added)} are in different units, and were converted.")
    return list(map(_with_a_choice, doubts))


def _with_a_choice(doubt: str) -> Remark:
    text = "{doubt} To choose, name each column to add with {fix}."
    code = code_of(doubt) or "doubtful-sum"
    return Remark(text, code=code, fix=Option("columns", key="catch"), doubt=doubt)


def _refusal(layout: Layout, columns: list[Column], why: str) -> InputError:
    """The error for columns that cannot all be catch. Those that most likely are get tried."""
    likely = [column for column in columns if _seems_to_be_catch(column)] or columns
    text = "{place}: its columns cannot all be catch, since {why}. To add several, name each."
    problem = Remark(text, code="not-all-catch", place=layout.table.place, why=why)
    return UnnamedRoleError(problem, "catch", (column.place for column in likely))


def _as_added(layout: Layout, parts: list[Column], addition: Addition) -> Layout:
    """Write an addition into the layout: which columns are added, and which are totals."""
    layout = layout.note(*addition.notes()).warn(*addition.mismatches())
    added = [parts[place] for place in addition.added]
    grand_total = addition.grand_total
    reason = "You asked for a sum, and nothing suggests that it differs from the others."
    if grand_total is not None:
        reason = f"It is a part of '{parts[grand_total].name}'."
    layout = layout.decide(added, reason, role=Role.CATCH, use=Use.CATCH, fate="added to the catch")
    for place, match in addition.totals.items():
        reason = f"It is the sum of {addition.names(match.parts)}."
        layout = layout.decide([parts[place]], reason, role=Role.TOTAL, use=Use.TOTAL)
    doubted = [parts[place] for place in addition.doubted]
    reason = "Its header says that it is a total, but it does not match the sum."
    layout = layout.decide(doubted, reason, use=Use.TOTAL)
    if grand_total is not None:
        total = layout.by_place[parts[grand_total].place]
        fate = "a total, used only where all its parts are empty"
        layout = layout.decide([total], total.reason, use=Use.FALLBACK, fate=fate)
    if len(added) > 1:
        layout = layout.note(f"catch is the sum of {names(added)}.")
    return layout


def compare_with_its_parts(layout: Layout, total: Column) -> Layout:
    """Warn if a column of total catch, which is used as it is, is not the sum of its parts."""
    candidates = layout.with_role(Role.CATCH, Role.UNKNOWN)
    parts = [column for column in candidates if _is_plainly_a_part(column)]
    if len(parts) < 2:
        return layout
    columns = [*parts, total]
    addition = _addition(layout, columns, [layout.values(column.place) for column in columns])
    if addition.grand_total is not None and not any(addition.mismatches()):
        return layout
    return layout.warn(
        Remark(
            "catch is '{total}', which is not the sum of {parts} in every year. "
            "To add those instead, name each with {fix}.",
            code="total-not-the-sum",
            fix=Option("columns", key="catch"),
            total=total.name,
            parts=names(parts),
        )
    )


def check_stocks(layout: Layout, parts: list[Column]) -> Layout:
    """Columns that are to be stocks must not be one stock's catch in several forms."""
    if not 1 < len(parts) <= _MOST_STOCKS or parts[0].by_user:
        return layout
    written = [layout.values(column.place) for column in parts]
    addition = _addition(layout, parts, written)
    if bare := [column for column in parts if kinds.is_only_a_unit(column.header)]:
        why = f"{names(bare[:1])} names a way to measure catch, and not a stock"
        raise _refusal(layout, parts, why)
    if unlike := _how_they_differ(parts, addition, written):
        layout = layout.warn(
            Remark(
                "each column was read as a stock, but {unlike}. "
                "Name those that are catch with {fix}.",
                code="unlike-stocks",
                fix=Option("columns", key="catch"),
                unlike=unlike,
            )
        )
    for place, match in addition.totals.items():
        name = parts[place].name
        layout = layout.warn(
            Remark(
                "'{name}' was read as a stock, but it is the sum of {parts}. "
                "To assess it alone, use {fix}.",
                code="total-as-stock",
                fix=Option("columns", name, "catch"),
                name=name,
                parts=addition.names(match.parts),
            )
        )
    return layout
