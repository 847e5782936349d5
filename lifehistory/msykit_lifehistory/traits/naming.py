"""Find what each row's name or code means."""

from dataclasses import replace

from msykit.plugin import column_key, joined
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.common_names import ENGLISH, HEADERS
from msykit_lifehistory.taxa.matching import COMMON_NAME, MISSPELT, Names, is_a_species
from msykit_lifehistory.traits.rows import NAME_COLUMNS, Row, Rows

# Looking for near names is slow, and nobody reads so many suggestions.
_MOST_SUGGESTIONS = 200
_ROWS_TO_TELL = 50
_COMMON_HEADERS = set(map(column_key, (ENGLISH, *HEADERS[ENGLISH], "common", "vernacular name")))


def name_column(rows: Rows, codes: Codes) -> str | None:
    """The column of scientific names: one in which most cells are such names, or else `species`.

    A column headed `species` may well have common names, beside another with the scientific ones.
    """
    columns = sorted(rows[0].names, key=lambda column: column != "species")
    if columns == ["species"]:
        return "species"
    for through_codes in (False, True):
        for column in columns:
            cells = [row.names[column] for row in rows[:_ROWS_TO_TELL] if row.names[column]]
            if through_codes and column in NAME_COLUMNS:
                known = [cell for cell in cells if codes.name_of(cell) != cell]
            else:
                known = [cell for cell in cells if _is_known(cell, column)]
            if column != "group" and 2 * len(known) > len(cells):
                return column
    if "species" in columns:
        return "species"
    return None


def _is_known(text: str, column: str) -> bool:
    """Only a species counts in another column, which may be one of families."""
    match = Names.packaged().match(text, suggests=False)
    return match.is_species or (column == "species" and match.taxon is not None)


def with_matches(rows: Rows, codes: Codes) -> Rows:
    """The rows, each with the match of its name. They are unchanged if the table has no names."""
    column = name_column(rows, codes)
    if column is None and not any(row.code for row in rows):
        return rows
    if column not in (None, "species"):
        rows.readings[0].note(f"the names of the species were taken from '{column}'.")
    matched = Rows()
    unmatched = 0
    for row in rows:
        name = name_in(row, column)
        match = codes.match(name, row.code, suggests=unmatched < _MOST_SUGGESTIONS)
        if not match.is_firm:
            unmatched += 1
        listed_as = codes.name_of(row.code or name)
        common = match.beside or codes.common_name_of(listed_as)
        matched.append(replace(row, match=match, common_name=common))
    if any(row.match and row.match.rule == COMMON_NAME for row in matched):
        rows.readings[0].note(
            f"its common names were read as {codes.spoken.language}, through {codes.place}. "
            "One name may mean several animals, so check the scientific names."
        )
    if others := _columns_of_other_species(matched, column):
        rows.readings[0].warn(
            f"the species under {joined(others)} were left out, "
            "since only one name in each row is read. Put each species in a row of its own."
        )
    matched.readings, matched.other_sheets = rows.readings, rows.other_sheets
    return matched


def _columns_of_other_species(rows: Rows, used: str | None) -> list[str]:
    """The columns that are mostly names of species, and not of those in their own rows."""
    found = []
    for column in rows[0].names:
        filled = [row for row in rows[:_ROWS_TO_TELL] if row.names[column] and column != used]
        named = [(Names.packaged().known(row.names[column]), row.taxon) for row in filled]
        others = [one for one, own in named if one and one.rank == "species" and one != own]
        if others and 2 * len(others) >= len(filled):
            found.append(f"'{column}'")
    return found


def name_in(row: Row, column: str | None) -> str:
    """A row's cell in the column of names, unless its `species` is itself a known species."""
    own = row.names.get("species", "")
    if column in (None, "species") or is_a_species(own):
        return own
    return row.names[str(column)] or own


def names_in(rows: Rows) -> list[str]:
    """The cells that may be common names."""
    names = []
    for column in NAME_COLUMNS:
        names += [row.names[column] for row in rows if column in row.names]
    return names


def other_name(row: Row, label: str) -> str | None:
    """The first of its scientific and common names that the label does not contain."""
    own = [text for header, text in row.names.items() if column_key(header) in _COMMON_HEADERS]
    others = [row.names.get("species"), *own, row.common_name]
    if row.match and (row.estimates or row.match.is_firm):
        # A label that is not yet a scientific name needs one more than it needs a common name.
        is_scientific = row.match.rule not in (COMMON_NAME, MISSPELT)
        others.insert(len(others) if is_scientific else 1, matched_name(row))
    for name in others:
        if name and name.lower() not in label.lower():
            return name
    return None


def matched_name(row: Row) -> str | None:
    if row.taxon is None:
        return None
    return row.taxon.name
