"""Rules that find the indices, and the index that each column of errors belongs to."""

import re
from pathlib import Path

from msykit._core.inputs.reading import not_used
from msykit._core.remarks import Option, Remark
from msykit._reading.tables.headers import (
    ERRORS,
    Header,
    Role,
    Sureness,
    meaning_of,
    subject_of_error,
)
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.roles.catch import say_guess
from msykit._reading.tables.roles.fitness import LEFT_OUT
from msykit._reading.tables.roles.layout import Column, Layout, Use, names
from msykit._reading.tables.values import move_together

# An assessment's input has errors of these too.
_NOT_AN_INDEX = {"length", "composition", "comp", "age", "recruitment", "process", "weight", "size"}


def find_the_indices(layout: Layout) -> Layout:
    """The indices are the columns named or headed so, or any numbers in a file of indices."""
    found = [column for column in layout.chosen(Role.INDEX) if column.use is Use.NONE]
    if layout.part == "se":
        return layout
    if layout.part == "index" and not any(one.by_user for one in layout.with_role(Role.INDEX)):
        reason = "It contains numbers, and is in the file of indices."
        unknown = {"role": Role.INDEX, "sureness": Sureness.DOUBTFUL, "use": Use.INDEX}
        layout = layout.decide(layout.with_role(Role.UNKNOWN), reason, **unknown)
        return layout.decide(found, reason, use=Use.INDEX)
    # A column that only might be an index is used if there is no surer one.
    surer = [column for column in found if column.sureness < Sureness.DOUBTFUL]
    for column in surer or found:
        layout = layout.decide([column], column.reason, use=Use.INDEX)
        layout = say_guess(layout, column, "an index")
    return layout


def say_guessed_indices(layout: Layout) -> None:
    """Of several indices, name those that only their file shows to be one."""
    if len(layout.indices) < 2:
        return
    by_doubt: dict[str, list[Column]] = {}
    for column in layout.indices:
        if column.sureness is Sureness.DOUBTFUL:
            by_doubt.setdefault(_doubt_about(layout, column), []).append(column)
    for doubt, columns in by_doubt.items():
        tell = layout.table.reading.warn if doubt else layout.table.reading.note
        tell(
            "no header says what is in {columns}, and each was taken as an index. {doubt}"
            "To choose, use {fix}.",
            code="guessed-role",
            fix=Option("columns", key="index"),
            columns=names(columns),
            doubt=doubt,
        )


def _doubt_about(layout: Layout, column: Column) -> str:
    """A sentence on what else a column of numbers may be, if anything suggests it."""

    def is_whole(one: Column) -> bool:
        return not (layout.values(one.place) % 1 > 0).any()

    if kinds.names_a_fleet(column.header):
        return ""
    others = [one for one in layout.indices if one is not column]
    surer = [one for one in others if one.sureness < Sureness.DOUBTFUL]
    if is_whole(column) and (surer or not all(map(is_whole, others))):
        return "Whole numbers may be sample sizes or codes. "
    for other in (*surer, *(one for one in others if one.place < column.place)):
        if move_together(layout.values(column.place), layout.values(other.place)):
            return f"It has the ups and downs of '{other.name}', and may be its limit or error. "
    return ""


def each_error_belongs_to_an_index(layout: Layout) -> Layout:
    """Give each column of errors to the series that it names, or else to the one on its left."""
    if layout.part == "se":
        return _in_a_file_of_errors(layout)
    by_key = {column.header.key: column for column in layout.columns if column.role not in ERRORS}
    errors = layout.with_role(*ERRORS)
    errors = [column for column in errors if column.by_user] or errors

    def rank(error: Column) -> tuple[bool, int]:
        """An index keeps the first error that it is given, so the doubtful ones go last."""
        names_no_column = error.of not in by_key and _names_another(error)
        return names_no_column, ERRORS.index(error.role)

    for error in sorted(errors, key=rank):
        if owner := by_key.get(error.of):
            layout = _give(layout, error, owner, f"Its header names '{owner.name}'.")
        else:
            layout = _place_unclaimed(layout, error)
    return layout


def _place_unclaimed(layout: Layout, error: Column) -> Layout:
    """Decide on a column of errors whose header names none of the columns in use."""
    left_out = _unused_owner(layout, error)
    is_an_index = left_out in indices_left_out(layout).values()
    if left_out and (not error.by_user or is_an_index or Header.parse(left_out).key == error.of):
        reason = "Its index was left out."
        return layout.decide([error], reason, fate=not_used(f"it belongs to '{left_out}'"))
    if not error.by_user and subject_of_error(error.header) & _NOT_AN_INDEX:
        reason = "Its header names another quantity."
        return layout.decide([error], reason, fate=not_used("it belongs to no index"))
    owner = _by_position(layout, error)
    if left_out and owner and _role_of(left_out) is Role.UNKNOWN:
        layout = layout.warn(
            Remark(
                "'{error}' was taken as the error of '{owner}', "
                "though it stands beside '{left_out}'. If it belongs to that, use {fix}.",
                code="error-beside-unused",
                fix=Option("columns", error.name, "unused"),
                error=error.name,
                owner=owner.name,
                left_out=left_out,
            )
        )
    else:
        layout = _say_whose(layout, error, owner)
    return _give(layout, error, owner, "It names no column, so its place decides.")


def _role_of(header: str) -> Role:
    return meaning_of(Header.parse(header)).role


def indices_left_out(layout: Layout) -> dict[int, str]:
    """The columns that were left out, and that would have been indices, by their places."""
    roles = [Role.INDEX, Role.UNKNOWN] if layout.part == "index" else [Role.INDEX]
    table = layout.table
    unfit = {column.place: column.name for column in layout.columns if column.fate == LEFT_OUT}
    return {
        place: name
        for place, name in (table.unused | unfit).items()
        if _role_of(name) in roles and table.holds_numbers(place)
    }


def _unused_owner(layout: Layout, error: Column) -> str:
    """A column that the user left out, if the error names it or stands next to it."""
    unused = layout.table.unused
    for name in unused.values():
        if Header.parse(name).key == error.of:
            return name
    places = [*unused, *(column.place for column in (*layout.catches, *layout.indices))]
    nearest_on_the_left = max((place for place in places if place < error.place), default=-1)
    return unused.get(nearest_on_the_left, "")


def _names_another(error: Column) -> bool:
    return not error.by_user and bool(subject_of_error(error.header))


def _rival(layout: Layout, owner: Column) -> Column | None:
    return next((error for error in layout.errors if error.owner == owner.place), None)


def _give(layout: Layout, error: Column, owner: Column | None, reason: str) -> Layout:
    """Use a column as the error of its `owner`, if that is an index which has no error yet."""
    if owner is None:
        return layout.decide([error], reason, fate=not_used("it belongs to no index"))
    if owner.use is Use.CATCH and error.role is Role.CV and error.of:
        # Its header names the catch, so a later rule takes it.
        return layout.decide([error], reason, role=Role.CATCH_CV)
    if owner.use is not Use.INDEX:
        return layout.decide([error], reason, fate=not_used(f"it belongs to '{owner.name}'"))
    if first := _rival(layout, owner):
        fate = not_used(f"'{first.name}' is the error of '{owner.name}'")
        return layout.decide([error], reason, fate=fate).note(
            Remark(
                "the error of '{owner}' is '{first}', not '{error}'. Choose with {fix}.",
                code="two-errors",
                fix=Option("columns", key=error.role),
                owner=owner.name,
                first=first.name,
                error=error.name,
            )
        )
    used = f"the error of '{owner.name}'"
    return layout.decide([error], reason, use=Use.ERROR, owner=owner.place, fate=used)


def _by_position(layout: Layout, error: Column) -> Column | None:
    """An error's series: one of the kind that it names, the one on its left, or the only index."""
    series = sorted([*layout.catches, *layout.indices], key=lambda column: column.place)
    named = Role.UNKNOWN
    if error.of:
        named = meaning_of(Header.parse(error.of)).role
    if named not in (Role.UNKNOWN, Role.INDEX) and not error.by_user:
        return next((column for column in series if column.role is named), None)
    if error.by_user or named is Role.INDEX:
        series = layout.indices
    if left := [column for column in series if column.place < error.place]:
        return left[-1]
    if len(layout.indices) == 1:
        return layout.indices[0]
    return None


def _say_whose(layout: Layout, error: Column, owner: Column | None) -> Layout:
    """Tell the user which series an error was given to by its position, if that may be wrong."""
    if owner is None or _rival(layout, owner):
        return layout
    if owner.use is Use.CATCH:
        if not layout.indices or meaning_of(Header.parse(error.of)).role is Role.CATCH:
            return layout
        return layout.warn(
            Remark(
                "'{error}' was taken as the error of the catch on its left, and not used. "
                "If it is the error of an index, use {fix}. "
                "If it is the catch's CV, use {of_catch}.",
                code="error-of-catch",
                of_catch=Option("columns", error.name, "catch_cv"),
                fix=Option("columns", error.name, error.role),
                error=error.name,
            )
        )
    text = f"'{error.name}' was taken as the {error.role.upper()} of '{owner.name}'"
    if _names_another(error) and subject_of_error(error.header).isdisjoint(owner.header.words):
        return layout.warn(
            Remark(
                "{text}, though it names something else. Confirm it with {fix}.",
                code="error-of-another",
                fix=Option("columns", error.name, error.role),
                text=text,
            )
        )
    if error.sureness > Sureness.KNOWN or len(layout.indices) > 1 or error.role is Role.CV:
        return layout.note(f"{text}.")
    return layout


def _in_a_file_of_errors(layout: Layout) -> Layout:
    """Find the errors in a file of errors, where a column may have just the name of its index."""
    stated = layout.with_role(*ERRORS)
    bare = layout.with_role(Role.UNKNOWN, Role.INDEX, Role.CATCH)
    keys = {column.header.key for column in bare}
    if named := [column for column in stated if column.by_user]:
        stated = named
        bare = []
    elif any(column.of in keys or not column.of for column in stated):
        bare = []
    name = layout.table.sheet or Path(layout.table.place).name
    role = Role.SE
    if bare and re.search(r"(?i)(^|[\W_])cvs?([\W_]|$)", name):
        role = Role.CV
        layout = layout.note("its name says that it contains CVs, and they were read as such.")
    layout = layout.decide(stated, "Its header says so.", use=Use.ERROR)
    reason = "It contains numbers, and is in the file of errors."
    return layout.decide(bare, reason, role=role, use=Use.ERROR)
