"""The rules that give each column its role, in the order in which they apply."""

from msykit._core.errors import InputError
from msykit._reading.tables import kinds
from msykit._reading.tables.adding import Claim
from msykit._reading.tables.headers import Role
from msykit._reading.tables.roles import catch, indices, keys, words
from msykit._reading.tables.roles.layout import Layout, Part, Use, names
from msykit._reading.tables.table import Table


def the_rest_may_tell_rows_apart(layout: Layout) -> Layout:
    for column in layout.used_as(Use.NONE):
        header = column.header
        says_so = kinds.names_versions(header) or header.key == "month"
        says_so |= column.role in (Role.PART, Role.SPECIES, Role.STOCK)
        if not column.fate and (says_so or not layout.table.holds_numbers(column.place)):
            layout = layout.decide([column], column.reason, use=Use.LABEL)
    return layout


def nothing_vanishes(layout: Layout) -> Layout:
    """There must be a series, and each column of numbers that is not used is named."""
    if not (layout.catches or layout.indices or layout.errors):
        wanted = "catch or index" if layout.part == "catch" else layout.part
        aimed = "catch" if layout.part == "catch" else f"{layout.part}:{layout.part}"
        raise InputError(
            f"{layout.table.place} has no column of {wanted}, only {names(layout.columns)}. Name "
            f"it with --column {aimed}=HEADER."
        )
    unused = layout.used_as(Use.NONE)
    unused = [x for x in unused if x.role is not Role.REMARK or layout.table.first_texts(x.place)]
    if not unused:
        return layout
    for column in (column for column in unused if not column.fate):
        why = "It is neither catch nor an index."
        if column.role in (Role.CATCH, Role.TOTAL_CATCH, Role.TOTAL, Role.INDEX, Role.UNKNOWN):
            why = "Another column was preferred."
        layout = layout.decide([column], f"{column.reason} {why}")
    text = f"columns not used: {names(unused)}. Name any that is wanted with --column ROLE=HEADER."
    # With one row a year, --sum can only have been meant for the columns.
    is_settled = any(x.by_user or kinds.claim_of(x.header) is Claim.TOTAL for x in layout.catches)
    wants_more_catch = layout.adds_up and not layout.years_repeat and not is_settled
    wants_more_catch |= not layout.catches
    could_be_catch = [x for x in unused if x.role in (Role.UNKNOWN, Role.CATCH, Role.TOTAL)]
    could_be_catch += [x for x in unused if layout.catches and "discard" in x.header.key]
    if layout.part == "catch" and wants_more_catch and any(not x.fate for x in could_be_catch):
        return layout.warn(text)
    return layout.note(text)


RULES = (
    words.headers_say_what_columns_hold,
    words.the_user_overrules_a_header,
    keys.one_column_is_the_year,
    keys.stocks_are_named_by_a_column,
    words.text_is_never_a_series,
    keys.a_column_may_give_the_unit,
    keys.numbers_that_recur_each_year_are_codes,
    words.a_name_may_look_like_an_error,
    catch.find_the_catch,
    catch.an_unknown_unit_is_queried,
    indices.find_the_indices,
    indices.each_error_belongs_to_an_index,
    the_rest_may_tell_rows_apart,
    nothing_vanishes,
)


def decide_roles(table: Table, part: Part, adds_up: bool) -> Layout:
    layout = Layout(table, part, adds_up)
    for rule in RULES:
        layout = rule(layout)
    return layout
