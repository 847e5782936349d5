"""The columns that tell one stock's rows apart, and whether such rows may be added."""

import re
from collections.abc import Sequence

from msykit._core.inputs.reading import listed
from msykit._core.remarks import Option, Remark
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.cells.numbers import is_missing
from msykit._reading.tables.headers import Header, Role
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.parts.adding import Claim
from msykit._reading.tables.roles.layout import Column, Layout

_MOST_LABELS = 200
_FARMED = re.compile(r"(?i)a(q|c)u[ai]c[uo]l|farmed")


def values_of(column: Column, rows: Sequence[Row]) -> list[str]:
    """Its distinct labels, in the order of the rows. Case does not count."""
    cells = dict.fromkeys(row[column.place] for row in rows)
    texts = map(as_text, cells)
    return list({text.casefold(): text for text in texts if not is_missing(text)}.values())


def is_of_parts(column: Column, rows: Sequence[Row]) -> bool:
    """Whether its header, the user or its labels say that it tells parts of a catch apart."""
    if column.role is Role.PART or kinds.names_parts(column.header):
        return True
    labels = values_of(column, rows)[:_MOST_LABELS]
    return all(kinds.claim_of(Header.parse(label)) is not Claim.NONE for label in labels)


def is_of_species(column: Column, rows: Sequence[Row]) -> bool:
    if kinds.names_species(column.header) or column.role is Role.SPECIES:
        return True
    return not is_of_parts(column, rows) and kinds.are_species(values_of(column, rows))


def offer_to_add() -> Remark:
    text = "If they are parts of one catch, add them up with {fix}."
    return Remark(text, code="parts-of-a-catch", fix=Option("sum"))


def ways_to_part(layout: Layout, column: Column, rows: Sequence[Row]) -> str:
    """The options that keep apart the rows which a column tells apart."""
    stocks = sorted([*layout.stocks, column], key=lambda one: one.place)
    values = values_of(column, rows)
    others = kinds.not_catch(values[:_MOST_LABELS])
    likeliest = next(
        (value for value in values if value not in others and not _FARMED.search(value)), None
    )
    return Remark(
        "If that column separates stocks, use {fix}. "
        "To use some of the rows, choose them as in {some_rows}.",
        code="rows-differ",
        fix=Option("columns", tuple(one.name for one in stocks), "stock"),
        some_rows=Option("only", likeliest, column.name),
    )


def why_not_added(layout: Layout, labels: Sequence[Column], rows: Sequence[Row]) -> str:
    """The first sign, in the labels that differ, that these rows are not parts of one catch."""
    for column in labels:
        values = values_of(column, rows)
        if len(values) < 2:
            continue
        if is_of_species(column, rows):
            why = f"they are of different species ({listed(values)} under '{column.name}')"
        elif column.by_user:
            continue
        elif farmed := [value for value in values if _FARMED.search(value)]:
            if len(farmed) == len(values):
                continue
            why = f"{listed(farmed)} under '{column.name}' is not caught"
        elif kinds.names_versions(column.header):
            why = f"they are different versions ({listed(values)} under '{column.name}')"
        elif others := _other_quantities(column, values):
            why = f"{listed(others)} under '{column.name}' is of another kind than the rest"
        else:
            continue
        return f"{why}. " + ways_to_part(layout, column, rows)
    return ""


def _other_quantities(column: Column, values: list[str]) -> list[str]:
    """The name of a fleet or port may hold any word, as "Day boats" does."""
    if column.role in (Role.REMARK, Role.EFFORT) or kinds.names_parts(column.header):
        return []
    return kinds.not_catch(values[:_MOST_LABELS])
