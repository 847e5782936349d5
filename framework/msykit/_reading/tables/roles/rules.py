"""The rules that give each column its role, in the order in which they apply."""

from msykit._core.errors import InputError
from msykit._core.remarks import Option, Remark, code_of, placed
from msykit._reading.tables.headers import GEARS, Role
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.parts.adding import Claim
from msykit._reading.tables.roles import catch, extras, fitness, indices, keys, words
from msykit._reading.tables.roles.layout import Column, Layout, Part, Use, names
from msykit._reading.tables.table import Table, UnnamedRoleError


def the_rest_may_tell_rows_apart(layout: Layout) -> Layout:
    """Take an unused column as a label if its header says so, or if it contains words."""
    for column in layout.used_as(Use.NONE):
        says_so = (
            kinds.names_versions(column.header)
            or column.header.key in ("month", "week")
            or column.role in (Role.PART, Role.SPECIES, Role.STOCK)
        )
        if not column.fate and (says_so or not layout.table.holds_numbers(column.place)):
            layout = layout.decide([column], column.reason, use=Use.LABEL)
    return layout


def nothing_vanishes(layout: Layout) -> Layout:
    """There must be a series, and each column of numbers that is not used is named."""
    has_effort = layout.part == "index" and layout.used_as(Use.EXTRA)
    if not (
        layout.catches or layout.indices or layout.errors or layout.used_as(Use.AGE) or has_effort
    ):
        raise _no_series(layout)
    unused = [
        column
        for column in layout.used_as(Use.NONE)
        if column.role is not Role.REMARK or layout.table.first_texts(column.place)
        if column.fate != fitness.LEFT_OUT
    ]
    if not unused:
        return layout
    unexplained = [column for column in unused if not column.fate]
    for column in unexplained:
        why = "It is neither catch nor an index."
        if column.role in (Role.TOTAL, Role.UNKNOWN) and not layout.catches:
            why = "Nothing shows that it is the catch or an index."
        elif column.role in (Role.CATCH, Role.TOTAL_CATCH, Role.TOTAL, Role.INDEX, Role.UNKNOWN):
            why = "Other columns give the series."
        layout = layout.decide([column], f"{column.reason} {why}")
    text = Remark(
        "columns not used: {unused}. To use one, give its role with {fix}.",
        code="unused-columns",
        fix=Option("columns"),
        unused=names(unused),
    )
    if _wants_more_catch(layout) and any(_could_be_catch(layout, column) for column in unexplained):
        return layout.warn(text)
    if fleets := _other_fleets(layout, unexplained):
        layout = layout.warn(
            Remark(
                "the catch is only {catches}, and {fleets} may be more of it. "
                "If so, name each part with {fix}, and add them with {add_up}. "
                "If not, use {leave_out}.",
                code="more-catch",
                fix=Option("columns", key="catch"),
                add_up=Option("sum"),
                leave_out=Option("columns", key="unused"),
                catches=names(layout.catches),
                fleets=names(fleets),
            )
        )
    return layout.note(text)


def _other_fleets(layout: Layout, unused: list[Column]) -> list[Column]:
    """The columns that look like another fleet's catch, where only one fleet's was taken."""
    if len(layout.catches) != 1:
        return []
    (taken,) = layout.catches
    if taken.by_user or GEARS.isdisjoint(taken.header.words + taken.header.aside):
        return []
    fleets = []
    for column in unused:
        has_its_unit = taken.header.unit and column.header.unit == taken.header.unit
        names_a_fleet = not column.header.unit and kinds.claim_of(column.header) is Claim.FLEET
        if _could_be_catch(layout, column) and (has_its_unit or names_a_fleet):
            fleets.append(column)
    return fleets


def _no_series(layout: Layout) -> InputError:
    """The refusal of a table that has no column of what it was given for."""
    told = [text for text in (*layout.warnings, *layout.notes) if code_of(text) == fitness.UNFIT]
    if told:
        return InputError(placed(layout.table.place, told[0]))
    problem = Remark(
        "{place} has no column of {wanted}, only {columns}.",
        code="no-series",
        place=layout.table.place,
        wanted="catch or index" if layout.part == "catch" else layout.part,
        columns=names(layout.columns),
    )
    role = "catch" if layout.part == "catch" else f"{layout.part}:{layout.part}"
    if layout.part == "index" and (efforts := layout.with_role(Role.EFFORT)):
        problem += " Effort gives an index too, if it is that of the whole catch."
        return UnnamedRoleError(problem, "effort", (column.place for column in efforts))
    # A column that is known to be something else would pass every test of its values.
    others = layout.with_role(Role.UNKNOWN, Role.TOTAL, Role.SAMPLE_SIZE, Role.DESCRIPTION)
    return UnnamedRoleError(problem, role, (one.place for one in others if one.use is Use.NONE))


def _wants_more_catch(layout: Layout) -> bool:
    """Whether the user seems to expect more columns of catch than were found."""
    if layout.part != "catch":
        return False
    if not layout.catches:
        return True
    is_settled = any(
        column.by_user or kinds.claim_of(column.header) is Claim.TOTAL for column in layout.catches
    )
    # With one row a year, adding up can only have been meant for the columns.
    return layout.adds_up and not layout.years_repeat and not is_settled


def _could_be_catch(layout: Layout, column: Column) -> bool:
    if column.role in (Role.UNKNOWN, Role.CATCH, Role.TOTAL):
        return True
    return bool(layout.catches) and "discard" in column.header.key


RULES = (
    words.headers_say_what_columns_hold,
    words.the_user_overrules_a_header,
    extras.details_are_named,
    keys.one_column_is_the_year,
    keys.stocks_are_named_by_a_column,
    words.text_is_never_a_series,
    keys.a_column_may_give_the_unit,
    keys.numbers_that_recur_each_year_are_codes,
    fitness.ages_are_one_index,
    words.a_name_may_look_like_an_error,
    fitness.a_series_is_no_year_or_code,
    fitness.an_index_is_no_logarithm_or_effort,
    fitness.a_series_is_no_limit_or_multiple,
    catch.find_the_catch,
    catch.an_unknown_unit_is_queried,
    indices.find_the_indices,
    indices.each_error_belongs_to_an_index,
    the_rest_may_tell_rows_apart,
    keys.seasons_make_up_a_year,
    keys.a_series_may_have_years_of_its_own,
    extras.find_effort_advice_and_cv,
    nothing_vanishes,
)


def decide_roles(table: Table, part: Part, adds_up: bool) -> Layout:
    layout = Layout(table, part, adds_up)
    for rule in RULES:
        layout = rule(layout)
    return layout
