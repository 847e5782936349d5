"""The tables of a run that has a previous run, from each stock's leading row."""

from collections.abc import Iterator
from typing import Any

from msykit._combining import changes
from msykit._combining.differences import Revision
from msykit._combining.runs import HISTORY_COLUMNS
from msykit._storage.tables import Row

TABLES = {
    "changes": changes.COLUMNS,
    "revisions": list(Revision._fields),
    "advice_history": HISTORY_COLUMNS,
}


def lines_of(name: str, row: Row) -> list[list[Any]]:
    if name == "advice_history":
        return [[one[column] for column in HISTORY_COLUMNS] for one in row.get("_history", ())]
    part = "steps" if name == "changes" else name
    return list(map(list, row.get("_changes", {}).get(part, ())))


def table_rows(name: str, rows: list[Row]) -> Iterator[list[Any]]:
    yield ["stock", "scenario", *TABLES[name]]
    for row in rows:
        for cells in lines_of(name, row):
            yield [row["stock"], row["scenario"], *cells]
