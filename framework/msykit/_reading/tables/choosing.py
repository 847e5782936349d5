"""What the user chose by name: columns with --column, and rows with --only."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence

from msykit._core.errors import InputError, suggest
from msykit._core.reading import listed
from msykit._reading.cells.grid import Cell, as_text
from msykit._reading.tables.dialect import PARTS, Dialect, aim_of, quoted
from msykit._reading.tables.table import Table

TablesByPart = Mapping[str, Sequence[Table]]


def check_user_columns(dialect: Dialect, tables: TablesByPart, roles: Collection[str]) -> None:
    """Refuse a role that is unknown, or a header that none of the tables has."""
    for key, headers in dialect.columns.items():
        part, role = aim_of(key)
        if ":" in role:
            raise InputError(
                f"--column {key}=...: '{role.partition(':')[0]}' is not a kind of file. "
                f"Choose from: {', '.join(PARTS)}."
            )
        if role not in roles:
            raise InputError(
                f"--column {key}=...: there is no role '{role}'. {suggest(role, roles)}"
            )
        for header in headers:
            _check_header(f"--column {key}={header}", header, part, tables)
    for key, values in dialect.only.items():
        part, header = aim_of(key)
        _check_header(f"--only {key}={values[0]}", header, part, tables)


def _check_header(option: str, header: str, part: str, by_part: TablesByPart) -> None:
    tables = [table for name, own in by_part.items() for table in own if part in ("", name)]
    if not tables:
        raise InputError(f"{option}: no file was given as '{part}'.")
    if not any(table.headed(header) for table in tables):
        hint = suggest(header, (name for table in tables for name in table.names.values()))
        places = " or ".join(dict.fromkeys(table.place for table in tables))
        raise InputError(f"{option}: {places} has no column '{header}'. {hint}")


def _plain(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", as_text(cell)).casefold()
    return " ".join(text.split()).removesuffix(".0").rstrip(".")


def keep_chosen_rows(table: Table) -> None:
    """Keep the rows that have one of the chosen values under each header that the table has."""
    for header, values in table.dialect.only.items():
        if not (places := table.headed(header)):
            continue
        if len(places) > 1:
            names = listed([table.names[place] for place in places])
            raise InputError(f"--only {header}=...: {table.place} has {names}. Name one of them.")
        cells = dict.fromkeys(row[places[0]] for _, row in table.rows)
        wanted = {cell for value in values for cell in _meant(table, header, value, cells)}
        before, table.rows = table.rows, [one for one in table.rows if one[1][places[0]] in wanted]
        # A total under the table is of the rows that were left out, too.
        table.footers = []
        table.reading.note(
            f"{len(table.rows):,} of {len(before):,} rows were kept: those whose "
            f"'{table.names[places[0]]}' is {' or '.join(map(repr, values))}."
        )


def _meant(table: Table, header: str, value: str, cells: Collection[Cell]) -> list[Cell]:
    """The cells that a value means. Case and spacing do not count, lest a few rows be lost."""
    if found := [cell for cell in cells if _plain(cell) == _plain(value)]:
        return found
    sentences = (
        f"--only {header}={value}: no row of {table.place} that is left has that value.",
        suggest(value, filter(None, map(as_text, cells))),
        f"To choose in one file alone, name its kind, as in --only catch:{quoted(header)}=VALUE.",
    )
    raise InputError(" ".join(filter(None, sentences)))
