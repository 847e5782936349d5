"""Read a table of life-history traits, whether to screen its species or to join it to stocks."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, Literal

from msykit._core.errors import InputError
from msykit._core.inputs.stock import column_key
from msykit._core.inputs.traits import TRAITS
from msykit._core.remarks import Cell
from msykit._reading.cells.grid import as_text
from msykit._reading.studies.id_table import name_key
from msykit._reading.studies.records import Records, check_rows, is_number, read_records
from msykit._reading.tables.columns import TRAIT_NAMES
from msykit._reading.tables.fields import Field, Fields, Spec
from msykit._reading.tables.finding import Synonyms
from msykit._reading.tables.table import Table

Traits = dict[str, float | str]

_SCORES = {1, 1.5, 2, 2.5, 3}
_SCORES_AS_TEXT = {f"{score:g}" for score in _SCORES} | {f"{score:.1f}" for score in _SCORES}
_FEWEST_SCORED_COLUMNS = 3
_FEWEST_SCORES = 6


def read_traits(
    source: Any,
    more: Spec | None = None,
    *,
    text: Synonyms | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    shared_columns: bool = False,
    list_of: str | None = None,
    part: str = "traits",
) -> Records:
    """The rows of a traits file or DataFrame, in the units of `TRAITS`.

    Parameters
    ----------
    source : str, path or DataFrame
        A table with a row for each species or stock, in any format that `read_records` takes.
    more : mapping of str to list of str or Column, default=None
        Columns of numbers besides `TRAITS`. Each name maps to its synonyms, or to a `Column`.
    text : mapping of str to list of str, default=None
        Columns of words besides the usual ones, such as "species" and "group", with their synonyms.
    decimal : {".", ","}, default=None
        The decimal mark. None works it out from the numbers in the file.
    encoding : str, default=None
        The encoding of a text file, such as "cp1252". None guesses it.
    columns : mapping of str to str or list of str, default=None
        It maps a name to the header that the user says it has. "unused" leaves a column out.
    shared_columns : bool, default=False
        If true, some of `columns` may be meant for another file, so this one need not have them.
    list_of : str, default=None
        In a list of words with no heading that is known, the first column is taken as this name.
    part : str, default="traits"
        The kind of file. A name in `columns` that is aimed at another kind does not count.

    Returns
    -------
    Records
        A list with a `Record` for each row, as from `read_records`.

    Raises
    ------
    InputError
        If the table cannot be read, or seems to hold the scores of a PSA and not measured traits.
    """
    words, numbers = {**TRAIT_NAMES, **(text or {})}, {**TRAITS, **(more or {})}
    records = read_records(
        source,
        text=words,
        numbers=numbers,
        decimal=decimal,
        encoding=encoding,
        columns=columns,
        shared_columns=shared_columns,
        list_of=list_of,
        part=part,
    )
    _refuse_scores(records[0].place.at(), [record.values | record.others for record in records])
    return records


def _refuse_scores(place: Cell, rows: Iterable[Mapping[str, float | str]]) -> None:
    """Refuse a table in which most columns of numbers hold the scores of a PSA."""
    columns: dict[str, list[float | str]] = {}
    for row in rows:
        for name, value in row.items():
            if is_number(value):
                columns.setdefault(name, []).append(value)
    scored = [values for values in columns.values() if all(map(_is_a_score, values))]
    are_most = len(scored) >= max(_FEWEST_SCORED_COLUMNS, 0.75 * len(columns))
    # A bird's clutch, interval and age at maturity may all be 1 to 3.
    if are_most and sum(map(len, scored)) >= _FEWEST_SCORES and "litter_size" not in columns:
        raise InputError(
            place + " seems to hold scores from 1 to 3, and not measured traits. "
            "For scores, use `msykit psa`, with columns such as p_tmax."
        )


def _is_a_score(value: float | str) -> bool:
    return value in _SCORES or value in _SCORES_AS_TEXT


def traits_by_name(table: Table) -> dict[str, list[Traits]]:
    """The rows of a traits table under their species, and under their stock if they name one."""
    fields = Fields(table, {**TRAIT_NAMES, **TRAITS})
    check_rows(fields, TRAITS)
    keys = [fields[name].place for name in ("stock", "species") if name in fields]
    if not keys:
        raise table.lacks("species", "to join traits to stocks")
    fields.record(
        "a row of traits for each species", dict.fromkeys(fields.others, "kept as a trait")
    )
    wanted = {column_key(table.headers[place]): Field(place) for place in fields.others}
    for name, field in fields.items():
        if field.place not in keys:
            wanted[column_key(name)] = field
            wanted[column_key(table.headers[field.place])] = field
    rows: dict[str, list[Traits]] = {}
    for number, row in table.rows:
        table.check_width(number, row)
        for name in {name_key(as_text(row[place])) for place in keys}:
            rows.setdefault(name, []).append(fields.loose_values(number, row, wanted))
    _refuse_scores(table.place, chain.from_iterable(rows.values()))
    return rows
