"""Record how a table of lengths was read."""

from msykit._core.reading import ColumnUse, listed
from msykit._reading.cells.grid import as_text
from msykit._reading.cells.numbers import looks_like_a_number
from msykit._reading.studies.lengths import words
from msykit._reading.studies.lengths.finding import has_header
from msykit._reading.studies.lengths.layout import LengthLayout, Shape
from msykit._reading.tables import kinds
from msykit._reading.tables.headers import Header
from msykit._reading.tables.table import Table, is_total

_MOST_GROUPS = 30
_OF_PARTS = {
    "sex",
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
    table, user = layout.table, layout.table.named_by_user(words.SYNONYMS)
    uses = {place: (role, "", "used") for role, place in layout.at.items()}
    uses |= dict.fromkeys(layout.stocks, ("stock", "", "used"))
    uses |= dict.fromkeys(layout.more_numbers, ("numbers", "", "added"))
    if "length" in layout.at:
        uses[layout.at["length"]] = "length", unit, "used"
    fish = layout.shape is Shape.FISH_BY_YEAR
    uses |= dict.fromkeys(
        layout.across, ("length", unit, "used") if fish else ("numbers", "", "used")
    )
    pooled = [place for place in layout.others if _tells_groups_apart(table, place)]
    uses |= dict.fromkeys(pooled, ("", "", "its rows are pooled"))
    table.reading.layout = layout.shape.value
    table.reading.columns = [
        ColumnUse(name, *uses.get(place, ("", "", "not used")))
        for place, name in table.names.items()
    ]
    for place in uses.keys() - pooled:
        is_known = words.role_of(table.headers[place]) or (
            place in layout.across and has_header(table)
        )
        reason = "Its header says so." if is_known else "Its place and its values suggest it."
        table.reading.reasons[table.names[place]] = "You named it." if place in user else reason
    _tell_of_pooling(layout, pooled)
    unused = [n for n in layout.others if n not in pooled and not is_total(table.headers[n])]
    if numeric := [n for n in unused if any(map(looks_like_a_number, table.first_texts(n)))]:
        tell = table.reading.warn if layout.across else table.reading.note
        tell(f"columns of numbers not used: {layout.names(numeric)}.")


def _tell_of_pooling(layout: LengthLayout, pooled: list[int]) -> None:
    """Gears, areas and sexes are parts of one catch. Under another header, the rows may not be."""
    table, parts = layout.table, []
    for place in pooled:
        header = Header.parse(table.headers[place])
        if kinds.names_parts(header) or not _OF_PARTS.isdisjoint(header.words):
            parts.append(place)
            continue
        values = listed(list(dict.fromkeys(as_text(row[place]) for _, row in table.rows)))
        table.reading.warn(
            f"the fish were pooled over '{table.names[place]}' ({values}). If those are different "
            "species, stocks or kinds of length, choose one with --only HEADER=VALUE, or say "
            "--column stock=HEADER."
        )
    if parts:
        table.reading.note(
            f"the fish were pooled over {layout.names(parts)}. Gears and sexes that differ in "
            "size are better taken one at a time, with --only HEADER=VALUE."
        )
    for place in table.find("LngtCode"):
        table.reading.warn(
            f"'{table.names[place]}' was not used. It may mean that some rows are in mm and others "
            "in cm. If so, add a column 'unit' that says which."
        )


def _tells_groups_apart(table: Table, place: int) -> bool:
    """Whether a column has a few different words, as one of gears or sexes does."""
    if table.holds_numbers(place):
        return False
    return 1 < len({as_text(x) for x in {row[place] for _, row in table.rows}}) <= _MOST_GROUPS
