"""Rules on what a column holds, from its header, the user's word and its first cells."""

from dataclasses import replace

from msykit._reading.tables import columns, kinds
from msykit._reading.tables.headers import ERRORS, Header, Role, Sureness, meaning_of
from msykit._reading.tables.roles.layout import Column, Layout
from msykit._reading.tables.table import Table

# A user may also say that a column tells species apart, or the parts of one catch.
USER_ROLES = {name: Role(name) for name in columns.SERIES} | {
    "species": Role.SPECIES,
    "fleet": Role.PART,
}
_COMPASS = {"se": ("ne", "nw", "sw"), "n": ("s", "e", "w")}
_SAYS_SO = {
    Sureness.KNOWN: "Its header says so.",
    Sureness.LIKELY: "Its header suggests it.",
    Sureness.DOUBTFUL: "Its header may mean that.",
}


def headers_say_what_columns_hold(layout: Layout) -> Layout:
    table, found, seen = layout.table, [], set()
    for place, text in table.headers.items():
        header = _header(table, place)
        meaning, name = meaning_of(header), table.names[place]
        if meaning.role is Role.UNKNOWN and kinds.names_species(header) and _is_label(table, place):
            meaning = meaning._replace(role=Role.SPECIES)
        reason = _SAYS_SO[meaning.sureness]
        if meaning.role is Role.UNKNOWN:
            reason = "Its header is not one that msykit knows."
        title = name if text in seen else text
        found.append(Column(place, name, title, header, *meaning, reason=reason))
        seen.add(text)
    return replace(layout, columns=tuple(found))


def _is_label(table: Table, place: int) -> bool:
    """A header such as "Raja spp" may name a stock, and have its catch below it."""
    words = Header.parse(table.headers[place]).words
    return not table.holds_numbers(place) or (
        words[-1] in ("species", "code", "id") and "other" not in words
    )


def _header(table: Table, place: int) -> Header:
    """The words of a group count, unless they are only a name over a header that we know."""
    unit = table.units_below.get(place, "")
    own = Header.parse(table.headers[place], unit)
    if (in_full := table.in_full.get(place, own.text)) == own.text:
        return own
    both = Header.parse(in_full, unit)
    alone, together = meaning_of(own), meaning_of(both)
    if alone.role in (Role.YEAR, Role.STOCK, Role.UNIT, Role.PART, *ERRORS):
        return own
    if alone.role is not Role.UNKNOWN and together.role in (
        alone.role,
        Role.UNKNOWN,
        Role.DESCRIPTION,
    ):
        return own._replace(unit=own.unit or both.unit)
    return both


def the_user_overrules_a_header(layout: Layout) -> Layout:
    for place, role in layout.table.named_by_user(USER_ROLES).items():
        changes = {"role": USER_ROLES[role], "sureness": Sureness.KNOWN, "by_user": True}
        layout = layout.decide([layout.by_place[place]], "You named it.", **changes)
    return layout


def text_is_never_a_series(layout: Layout) -> Layout:
    guessed = [x for x in layout.with_role(Role.UNKNOWN, Role.INDEX, Role.TOTAL) if not x.by_user]
    # A plain header of catch stays one, so that its faulty cells are reported.
    guessed += [x for x in layout.with_role(Role.CATCH) if x.sureness is Sureness.DOUBTFUL]
    words = [column for column in guessed if not layout.table.holds_numbers(column.place)]
    return layout.decide(words, "It holds words, and no numbers.", role=Role.DESCRIPTION)


def a_name_may_look_like_an_error(layout: Layout) -> Layout:
    """A header "Cod SE" is an error beside a column "Cod", and else may be a name."""
    if layout.part == "catch" and layout.with_role(Role.CATCH, Role.TOTAL_CATCH, Role.INDEX):
        return layout
    keys = {column.header.key for column in layout.columns}
    as_a_name = {"role": Role.UNKNOWN, "sureness": Sureness.KNOWN}
    for column in layout.columns:
        is_settled = column.sureness < Sureness.DOUBTFUL or column.of in keys
        if is_settled or column.role in (Role.CATCH, Role.INDEX, Role.DESCRIPTION):
            continue
        last = column.header.words[-1] if column.header.words else ""
        if any(column.of + other in keys for other in _COMPASS.get(last, ())):
            layout = layout.decide([column], "It ends in a point of the compass.", **as_a_name)
        elif layout.part == "catch" or (layout.part == "se" and column.role not in ERRORS):
            layout = layout.decide([column], "Its header seems to be a name.", **as_a_name).note(
                f"'{column.name}' was taken as a name, and not as a {column.role} of some other "
                "column."
            )
        elif column.role not in ERRORS:
            layout = layout.warn(
                f"'{column.name}' was taken as a {column.role}, and not used. If it is an index, "
                "name each with --column index=HEADER."
            )
    return layout
