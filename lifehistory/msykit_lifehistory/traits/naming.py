"""Find what each row's name or code means."""

from dataclasses import replace

from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.matching import Names
from msykit_lifehistory.traits.rows import Row, Rows

# Looking for near names is slow, and nobody reads so many suggestions.
_MOST_SUGGESTIONS = 200
_ROWS_TO_TELL = 50


def name_column(rows: Rows, codes: Codes) -> str | None:
    """The column of scientific names: `species`, or else one in which most cells are such names."""
    if "species" in rows[0].names:
        return "species"
    for column in rows[0].names:
        if column == "group":
            continue
        cells = [row.names[column] for row in rows[:_ROWS_TO_TELL] if row.names[column]]
        known = [cell for cell in cells if _is_known_species(cell)]
        if column in ("stock", "common_name"):
            known += [cell for cell in cells if codes.name_of(cell) != cell]
        if 2 * len(known) > len(cells):
            return column
    return None


def _is_known_species(text: str) -> bool:
    taxon = Names.packaged().match(text, suggests=False).taxon
    return taxon is not None and taxon.rank == "species"


def with_matches(rows: Rows, codes: Codes) -> Rows:
    """The rows, each with the match of its name. They are unchanged if the table has no names."""
    column = name_column(rows, codes)
    if column is None and not any(row.code for row in rows):
        return rows
    if column not in (None, "species"):
        rows.readings[0].note(
            "it has no column 'species', so the column that contains scientific names was used."
        )
    matched = Rows()
    unmatched = 0
    for row in rows:
        name = ""
        if column:
            name = row.names[column]
        match = codes.match(name, row.code, suggests=unmatched < _MOST_SUGGESTIONS)
        if not match.is_firm:
            unmatched += 1
        matched.append(replace(row, match=match))
    matched.readings = rows.readings
    return matched


def matched_name(row: Row) -> str | None:
    if row.taxon is None:
        return None
    return row.taxon.name
