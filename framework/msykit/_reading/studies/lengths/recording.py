"""Record how a table of lengths was read."""

from msykit._core.inputs.reading import ColumnUse, listed, not_used
from msykit._core.remarks import Option
from msykit._reading.cells.grid import as_text
from msykit._reading.cells.numbers import looks_like_a_number
from msykit._reading.studies.lengths import words
from msykit._reading.studies.lengths.finding import has_header
from msykit._reading.studies.lengths.layout import LengthLayout, Shape
from msykit._reading.tables.headers import Header
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.table import Table, is_total

_MOST_GROUPS = 30
_OF_PARTS = {
    "sex",
    "sexo",
    "sexe",
    "puerto",
    "site",
    "trip",
    "observer",
    "boat",
    "maturity",
    "stage",
    "fate",
    "notes",
    "comment",
}


def record(layout: LengthLayout, unit: str) -> None:
    """Write the table's reading, and name what was pooled or left unused."""
    table = layout.table
    pooled = [place for place in layout.others if _tells_groups_apart(table, place)]
    uses = _uses(layout, unit) | dict.fromkeys(pooled, ("", "", "its rows are pooled"))
    table.reading.layout = layout.shape.value
    table.record_columns(
        ColumnUse(name, *uses.get(place, ("", "", not_used())))
        for place, name in table.names.items()
    )
    named_by_user = table.named_by_user(words.SYNONYMS)
    for place in uses.keys() - pooled:
        if place in named_by_user:
            reason = table.why_named(place)
        elif words.role_of(table.headers[place]) or (place in layout.across and has_header(table)):
            reason = "Its header says so."
        else:
            reason = "Its place and its values suggest it."
        table.reading.reasons[table.names[place]] = reason
    _tell_of_pooling(layout, pooled)
    _tell_of_unused_numbers(layout, pooled)


def _uses(layout: LengthLayout, unit: str) -> dict[int, tuple[str, str, str]]:
    """The role, unit and fate of each column that is used, by its place."""
    uses = {place: (role, "", "used") for role, place in layout.place_of.items()}
    uses |= dict.fromkeys(layout.stocks, ("stock", "", "used"))
    uses |= dict.fromkeys(layout.more_numbers, ("numbers", "", "added"))
    if "length" in layout.place_of:
        uses[layout.place_of["length"]] = "length", unit, "used"
    if layout.shape is Shape.FISH_BY_YEAR:
        uses |= dict.fromkeys(layout.across, ("length", unit, "used"))
    else:
        uses |= dict.fromkeys(layout.across, ("numbers", "", "used"))
    return uses


def _tell_of_unused_numbers(layout: LengthLayout, pooled: list[int]) -> None:
    """Name the unused columns that hold numbers, other than totals."""
    table, unused = layout.table, []
    for place in layout.others:
        if place in pooled or is_total(table.headers[place]):
            continue
        if any(map(looks_like_a_number, table.first_texts(place))):
            unused.append(place)
    if not unused:
        return
    text = f"these columns of numbers were not used: {layout.names(unused)}."
    if layout.across:
        table.reading.warn(text)
    else:
        table.reading.note(text)


def _tell_of_pooling(layout: LengthLayout, pooled: list[int]) -> None:
    """Gears, areas and sexes are parts of one catch. Under another header, the rows may not be."""
    table, parts = layout.table, []
    for place in pooled:
        header = Header.parse(table.headers[place])
        if (
            place in table.named_by_user(["fleet"])
            or kinds.names_parts(header)
            or not _OF_PARTS.isdisjoint(header.words)
        ):
            parts.append(place)
            continue
        values = listed(list(dict.fromkeys(as_text(row[place]) for _, row in table.rows)))
        table.reading.warn(
            "the fish were pooled over '{header}' ({values}). If those are different species, "
            "stocks or kinds of length, choose one with {fix}, or use {as_stocks}.",
            code="pooled-over-unknown",
            fix=Option("only"),
            as_stocks=Option("columns", key="stock"),
            header=table.names[place],
            values=values,
        )
    if parts:
        table.reading.note(
            "the fish were pooled over {parts}. "
            "If their sizes differ by gear or sex, it is better to take one at a time, with {fix}.",
            code="pooled-over-parts",
            fix=Option("only"),
            parts=layout.names(parts),
        )


def _tells_groups_apart(table: Table, place: int) -> bool:
    """Whether a column has a few different words, as one of gears or sexes does."""
    if table.holds_numbers(place) and place not in table.named_by_user(["fleet"]):
        return False
    cells = {row[place] for _, row in table.rows}
    return 1 < len(set(map(as_text, cells))) <= _MOST_GROUPS
