"""What the user chose by name: the columns of some roles, and the rows to keep."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence

from msykit._core.errors import InputError, suggest
from msykit._core.inputs.reading import listed
from msykit._core.remarks import Option, Remark
from msykit._reading.cells.grid import Cell, as_text
from msykit._reading.tables.dialect import PARTS, UNUSED, Dialect, aim_of
from msykit._reading.tables.table import Table

TablesByPart = Mapping[str, Sequence[Table]]


def check_user_columns(dialect: Dialect, tables: TablesByPart, roles: Collection[str]) -> None:
    """Refuse a role that is unknown, or a header that none of the tables has."""
    for key, headers in dialect.columns.items():
        part, role = aim_of(key)
        if ":" in role:
            why = f"'{role.partition(':')[0]}' is not a kind of file. {suggest('', PARTS)}"
            raise _refusal(Option("columns", key=key), why)
        if role not in roles and role != UNUSED:
            why = f"there is no role '{role}'. {suggest(role, roles)}"
            raise _refusal(Option("columns", key=key), why)
        for header in headers:
            _check_header(Option("columns", header, key), header, part, tables)
    for key, values in dialect.only.items():
        part, header = aim_of(key)
        _check_header(Option("only", values[0], key), header, part, tables)


def _refusal(choice: Option, why: str) -> InputError:
    return InputError("{fix}: {why}", code="choice-not-found", fix=choice, why=why)


def _check_header(option: Option, header: str, part: str, by_part: TablesByPart) -> None:
    """Refuse a header that is in no table of a part. An empty `part` means every part."""
    tables: list[Table] = []
    for name, of_part in by_part.items():
        if part in ("", name):
            tables.extend(of_part)
    if not tables:
        raise _refusal(option, f"no file was given as '{part}'.")
    if not any(table.had(header) for table in tables):
        names: list[str] = []
        for table in tables:
            names.extend(table.names.values())
        hint = suggest(header, names)
        places = Remark(" or ").join(dict.fromkeys(table.place for table in tables))
        raise _refusal(option, places + f" has no column '{header}'. {hint}")


def _plain(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", as_text(cell)).casefold()
    return " ".join(text.split()).removesuffix(".0").rstrip(".")


def chosen_column(table: Table, header: str) -> int | None:
    """The column by which rows are chosen, if the table has it."""
    places = table.headed(header)
    if len(places) > 1:
        names = listed([table.names[place] for place in places])
        raise _refusal(Option("only", key=header), table.place + f" has {names}. Name one.")
    return next(iter(places), None)


def chosen_cells(
    table: Table, header: str, values: Sequence[str], cells: Collection[Cell]
) -> set[Cell]:
    """Those of a column's distinct cells that the user wants."""
    wanted: set[Cell] = set()
    for value in values:
        wanted.update(_meant(table, header, value, cells))
    return wanted


def keep_chosen_rows(table: Table) -> None:
    """Keep the rows that have one of the chosen values under each header that the table has."""
    for header, values in table.dialect.only.items():
        column = chosen_column(table, header)
        if column is None:
            continue
        cells = dict.fromkeys(row[column] for _, row in table.rows)
        wanted = chosen_cells(table, header, values, cells)
        rows_before = len(table.rows)
        table.rows = [numbered for numbered in table.rows if numbered[1][column] in wanted]
        # A total under the table is of the rows that were left out, too.
        table.footers = []
        table.reading.note(
            f"{len(table.rows):,} of {rows_before:,} rows were kept: "
            f"those whose '{table.names[column]}' is {' or '.join(map(repr, values))}."
        )


def _meant(table: Table, header: str, value: str, cells: Collection[Cell]) -> list[Cell]:
    """The cells that match a value. Case and spacing are ignored, so that no row is lost."""
    if found := [cell for cell in cells if _plain(cell) == _plain(value)]:
        return found
    raise InputError(
        "{fix}: no remaining row of {place} has that value. {hint} "
        "To choose in one file alone, name its kind, as in {in_one_file}.",
        code="no-such-rows",
        place=table.place,
        fix=Option("only", value, header),
        hint=suggest(value, filter(None, map(as_text, cells))) or "Check its spelling.",
        in_one_file=Option("only", key=f"catch:{header}"),
    )
