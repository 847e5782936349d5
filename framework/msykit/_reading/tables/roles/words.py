"""Rules on what a column holds, from its header, the user's word and its first cells."""

from dataclasses import replace

from msykit._core.remarks import Option, Remark
from msykit._reading.tables import columns
from msykit._reading.tables.headers import ERRORS, RATES, Header, Role, Sureness, meaning_of
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.roles.layout import Column, Layout, Use
from msykit._reading.tables.table import Table

# A user may also say that a column tells species apart, or the parts of one catch.
USER_ROLES = {name: Role(name) for name in columns.SERIES} | {
    "species": Role.SPECIES,
    "fleet": Role.PART,
    "fallback": Role.FALLBACK,
    "rel_sd": Role.REL_SD,
    "dt": Role.DT,
}
_COMPASS = {"se": ("ne", "nw", "sw"), "n": ("s", "e", "w")}
_SAYS_SO = {
    Sureness.KNOWN: "Its header says so.",
    Sureness.LIKELY: "Its header suggests it.",
    Sureness.DOUBTFUL: "Its header may mean that.",
}


def headers_say_what_columns_hold(layout: Layout) -> Layout:
    """Give each column the role that its header suggests."""
    table = layout.table
    found = []
    seen = set()
    for place, text in table.headers.items():
        header = _header(table, place)
        meaning = meaning_of(header)
        name = table.names[place]
        if meaning.role is Role.UNKNOWN and kinds.names_species(header) and _is_label(table, place):
            meaning = meaning._replace(role=Role.SPECIES)
        reason = _SAYS_SO[meaning.sureness]
        if meaning.role is Role.UNKNOWN:
            reason = "Its header is not one that msykit knows."
        elif meaning.sureness is Sureness.KNOWN and meaning.role not in (Role.YEAR, Role.STOCK):
            # Beside "not used", the plainer reason would say that the header asks for that.
            reason = f"Its header marks it as “{meaning.role}”."
        title = text
        if text in seen:
            title = name
        found.append(Column(place, name, title, header, *meaning, reason=reason))
        seen.add(text)
    return replace(layout, columns=tuple(found))


def _is_label(table: Table, place: int) -> bool:
    """Whether a column that is headed as species lists them.

    A header such as "Raja spp" may instead name a stock, and have its catch below it.
    """
    if not table.holds_numbers(place):
        return True
    words = Header.parse(table.headers[place]).words
    return words[-1] in ("species", "code", "id") and "other" not in words


def _header(table: Table, place: int) -> Header:
    """A column's header, with the words of the group above it.

    Those words are left out if they are only a name over a header that we know.
    """
    unit = table.units_below.get(place, "")
    own = Header.parse(table.headers[place], unit)
    in_full = table.in_full.get(place, own.text)
    if in_full == own.text:
        return own
    both = Header.parse(in_full, unit)
    role_alone = meaning_of(own).role
    if role_alone in (Role.YEAR, Role.STOCK, Role.UNIT, Role.PART, *ERRORS):
        return own
    group_adds_nothing = meaning_of(both).role in (role_alone, Role.UNKNOWN, Role.DESCRIPTION)
    if role_alone is not Role.UNKNOWN and group_adds_nothing:
        return own._replace(unit=own.unit or both.unit)
    return both


def the_user_overrules_a_header(layout: Layout) -> Layout:
    for place, role in layout.table.named_by_user(USER_ROLES).items():
        changes = {"role": USER_ROLES[role], "sureness": Sureness.KNOWN, "by_user": True}
        layout = layout.decide([layout.by_place[place]], layout.table.why_named(place), **changes)
    return layout


def text_is_never_a_series(layout: Layout) -> Layout:
    """Take a column with no numbers as a description, if its role was only a guess."""
    candidates = layout.with_role(Role.UNKNOWN, Role.INDEX, Role.TOTAL)
    guessed = [column for column in candidates if not column.by_user]
    # A plain header of catch stays one, so that its faulty cells are reported.
    catches = layout.with_role(Role.CATCH)
    guessed += [column for column in catches if column.sureness is Sureness.DOUBTFUL]
    words = [column for column in guessed if not layout.table.holds_numbers(column.place)]
    return layout.decide(words, "It contains words, and no numbers.", role=Role.DESCRIPTION)


def a_name_may_look_like_an_error(layout: Layout) -> Layout:
    """A header "Cod SE" is an error beside a column "Cod", and else may be a name."""
    if layout.part == "catch" and layout.with_role(Role.CATCH, Role.TOTAL_CATCH, Role.INDEX):
        return layout
    if layout.part == "index":
        # Decimals under "CPUE area 1" are an index, though "Survey area" describes one.
        described = [one for one in layout.with_role(Role.DESCRIPTION) if one.use is Use.NONE]
        rates = [one for one in described if (layout.values(one.place) % 1 > 0).any()]
        rates = [one for one in rates if RATES.intersection(one.header.words)]
        layout = layout.decide(rates, "Its header suggests it.", role=Role.INDEX)
    keys = {column.header.key for column in layout.columns}
    as_a_name = {"role": Role.UNKNOWN, "sureness": Sureness.KNOWN}
    for column in layout.columns:
        is_settled = column.sureness < Sureness.DOUBTFUL or column.of in keys
        if is_settled or column.role in (Role.CATCH, Role.INDEX, Role.DESCRIPTION):
            continue
        if _ends_in_a_compass_point(column, keys):
            layout = layout.decide([column], "It ends in a point of the compass.", **as_a_name)
        elif layout.part == "catch" or (layout.part == "se" and column.role not in ERRORS):
            layout = layout.decide([column], "Its header seems to be a name.", **as_a_name).note(
                f"'{column.name}' was taken as a name, "
                f"and not as a {column.role} of some other column."
            )
        elif column.role not in ERRORS:
            layout = layout.warn(
                Remark(
                    "'{column}' was taken as a {role}, and not used. "
                    "If it is an index, name each with {fix}.",
                    code="index-as-error",
                    fix=Option("columns", key="index"),
                    column=column.name,
                    role=column.role,
                )
            )
    return layout


def _ends_in_a_compass_point(column: Column, keys: set[str]) -> bool:
    """Whether a header such as "Cod SE" stands beside one such as "Cod NW"."""
    if not column.header.words:
        return False
    other_points = _COMPASS.get(column.header.words[-1], ())
    return any(column.of + point in keys for point in other_points)
