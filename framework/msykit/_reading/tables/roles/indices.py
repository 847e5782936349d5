"""Rules that find the indices, and the index that each column of errors belongs to."""

import re
from pathlib import Path

from msykit._reading.tables.across import Turned
from msykit._reading.tables.dialect import quoted
from msykit._reading.tables.headers import (
    ERRORS,
    Header,
    Role,
    Sureness,
    meaning_of,
    subject_of_error,
)
from msykit._reading.tables.roles.catch import say_guess
from msykit._reading.tables.roles.layout import Column, Layout, Use

# An assessment's input has errors of these too.
_NOT_AN_INDEX = {"length", "composition", "comp", "age", "recruitment", "process", "weight", "size"}


def find_the_indices(layout: Layout) -> Layout:
    found = layout.chosen(Role.INDEX)
    if layout.part == "se":
        return layout
    if layout.part == "index" and not any(column.by_user for column in found):
        roles = [Role.INDEX, Role.UNKNOWN]
        if isinstance(layout.table, Turned):
            # Its values have no header of their own, and were called catch.
            roles.append(Role.CATCH)
        reason = "It holds numbers, in the file of indices."
        return layout.decide(layout.with_role(*roles), reason, role=Role.INDEX, use=Use.INDEX)
    for column in [x for x in found if x.sureness < Sureness.DOUBTFUL] or found:
        layout = layout.decide([column], column.reason, use=Use.INDEX)
        layout = say_guess(layout, column, "an index")
    return layout


def each_error_belongs_to_an_index(layout: Layout) -> Layout:
    """To the series that it names, or else to the one on its left."""
    if layout.part == "se":
        return _in_a_file_of_errors(layout)
    by_key = {column.header.key: column for column in layout.columns if column.role not in ERRORS}
    errors = layout.with_role(*ERRORS)
    errors = [column for column in errors if column.by_user] or errors
    errors.sort(key=lambda x: (x.of not in by_key and _names_another(x), ERRORS.index(x.role)))
    for error in errors:
        if owner := by_key.get(error.of):
            layout = _give(layout, error, owner, f"Its header names '{owner.name}'.")
        elif not error.by_user and subject_of_error(error.header) & _NOT_AN_INDEX:
            reason = "Its header names another quantity."
            layout = layout.decide([error], reason, fate="not used: it belongs to no index")
        else:
            owner = _by_position(layout, error)
            layout = _say_whose(layout, error, owner)
            layout = _give(layout, error, owner, "It names no column, so its place decides.")
    return layout


def _names_another(error: Column) -> bool:
    return not error.by_user and bool(subject_of_error(error.header))


def _rival(layout: Layout, owner: Column) -> Column | None:
    return next((error for error in layout.errors if error.owner == owner.place), None)


def _give(layout: Layout, error: Column, owner: Column | None, reason: str) -> Layout:
    if owner is None or owner.use is not Use.INDEX:
        whose = f"'{owner.name}'" if owner else "no index"
        return layout.decide([error], reason, fate=f"not used: it belongs to {whose}")
    if first := _rival(layout, owner):
        fate = f"not used: '{first.name}' is the error of '{owner.name}'"
        return layout.decide([error], reason, fate=fate).note(
            f"the error of '{owner.name}' is '{first.name}', not '{error.name}'. Choose with "
            f"--column {error.role}=HEADER."
        )
    fate = f"the error of '{owner.name}'"
    return layout.decide([error], reason, use=Use.ERROR, owner=owner.place, fate=fate)


def _by_position(layout: Layout, error: Column) -> Column | None:
    series = sorted([*layout.catches, *layout.indices], key=lambda column: column.place)
    named = meaning_of(Header.parse(error.of)).role if error.of else Role.UNKNOWN
    if named not in (Role.UNKNOWN, Role.INDEX) and not error.by_user:
        return next((column for column in series if column.role is named), None)
    if error.by_user or named is Role.INDEX:
        series = layout.indices
    if left := [column for column in series if column.place < error.place]:
        return left[-1]
    return layout.indices[0] if len(layout.indices) == 1 else None


def _say_whose(layout: Layout, error: Column, owner: Column | None) -> Layout:
    if owner is None or _rival(layout, owner):
        return layout
    option = f"--column {error.role}={quoted(error.name)}"
    if owner.use is Use.CATCH:
        if not layout.indices or meaning_of(Header.parse(error.of)).role is Role.CATCH:
            return layout
        return layout.warn(
            f"'{error.name}' was taken as the error of the catch on its left, and not used. If it "
            f"is an index's, say {option}."
        )
    text = f"'{error.name}' was taken as the {error.role.upper()} of '{owner.name}'"
    if _names_another(error) and subject_of_error(error.header).isdisjoint(owner.header.words):
        return layout.warn(f"{text}, though it names something else. Confirm it with {option}.")
    if error.sureness > Sureness.KNOWN or len(layout.indices) > 1 or error.role is Role.CV:
        return layout.note(f"{text}.")
    return layout


def _in_a_file_of_errors(layout: Layout) -> Layout:
    """There, a column may bear just the name of its index."""
    stated, bare = layout.with_role(*ERRORS), layout.with_role(Role.UNKNOWN, Role.INDEX, Role.CATCH)
    keys = {column.header.key for column in bare}
    if named := [column for column in stated if column.by_user]:
        stated, bare = named, []
    elif any(column.of in keys or not column.of for column in stated):
        bare = []
    name = layout.table.sheet or Path(layout.table.place).name
    are_cvs = re.search(r"(?i)(^|[\W_])cvs?([\W_]|$)", name)
    if are_cvs and bare:
        layout = layout.note("its name says that it holds CVs, and they were read as such.")
    layout = layout.decide(stated, "Its header says so.", use=Use.ERROR)
    reason = "It holds numbers, in the file of errors."
    return layout.decide(bare, reason, role=Role.CV if are_cvs else Role.SE, use=Use.ERROR)
