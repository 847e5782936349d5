"""The rule that finds what goes with a catch: its effort, its CV, and the advice of past years."""

from msykit._core.errors import InputError
from msykit._core.inputs.reading import not_used
from msykit._core.remarks import placed
from msykit._reading.tables import values
from msykit._reading.tables.headers import Role, word_set
from msykit._reading.tables.roles.layout import Column, Layout, Use

_OF_EFFORT = word_set("effort fishing total nominal days hours hooks trips sets pesca")
_FATES = {
    Role.EFFORT: "the effort, which gives an index if there is no other",
    Role.CATCH_CV: "the CV of the catch",
    Role.ADVICE: "its last value is the previous advice",
}
_DETAILS = {Role.REL_SD: "the relative SD of its row", Role.DT: "the length of its row's period"}


def find_effort_advice_and_cv(layout: Layout) -> Layout:
    """Each is taken only from one column that the user named, or whose header says just that."""
    if layout.part == "se" or layout.is_wide:
        return layout
    for role, fate in _FATES.items():
        found = [one for one in layout.chosen(role) if one.use is Use.NONE and _says_so(one)]
        if len(found) != 1 or not layout.table.first_texts(found[0].place):
            continue
        [column] = found
        if why := _why_not(layout, column):
            layout = layout.decide(found, column.reason, fate=not_used(why))
            if column.by_user:
                layout = layout.warn(f"'{column.name}' was not used, since {why}.")
        else:
            layout = layout.decide(found, column.reason, use=Use.EXTRA, fate=fate)
    return layout


def details_are_named(layout: Layout) -> Layout:
    """Only a format or the user can say that a column has relative SDs, or lengths of periods."""
    for role, fate in _DETAILS.items():
        found = layout.with_role(role)
        if len(found) > 1:
            raise InputError(placed(layout.table.place, f"only one column can be {fate}."))
        layout = layout.decide(found, "", use=Use.DETAIL, fate=fate)
    return layout


def _says_so(column: Column) -> bool:
    """Days, hooks and vessels may be those of a sample, or of one fleet."""
    if column.role is not Role.EFFORT or column.by_user:
        return True
    return "effort" in column.header.words and set(column.header.words) <= _OF_EFFORT


def _why_not(layout: Layout, column: Column) -> str:
    if column.role is Role.CATCH_CV and layout.adds_up:
        return "the CVs of the parts of a catch cannot be added"
    if column.role is not Role.EFFORT:
        return ""
    why = values.why_no_series(layout.values(column.place), layout.years, layout.groups)
    return why if why in (values.YEARS, values.CONSTANT) else ""
