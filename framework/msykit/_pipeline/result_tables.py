"""The tables of a run's stocks, line by line."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from msykit._combining import yearly
from msykit._pipeline import advice, rule_tests
from msykit._pipeline.planning.schema import Pipeline
from msykit._pipeline.store import FitStore
from msykit._storage import headline, tables
from msykit._storage.tables import Row


def table_names(pipeline: Pipeline, rows: list[Row] | None = None) -> list[str]:
    """The tables that a run may write or, given its rows, does write. Steps have their own."""
    if pipeline.data is None:
        return []
    is_asked_for = {
        "diagnostics": bool(pipeline.diagnostics),
        "kobe2": bool(pipeline.projection),
        "catch_scenarios": rows is None or any(map(tables.has_catch_scenarios, rows)),
        "rule_tests": bool(pipeline.test_rules),
        **dict.fromkeys(yearly.TABLES, bool(pipeline.previous_run)),
    }
    return [name for name in tables.NAMES if is_asked_for.get(name, True)]


def table_lines(name: str, rows: list[Row], store: FitStore) -> Iterable[Sequence[Any]]:
    """The lines of one table, with its header first. `rows` has a row for each fit."""
    if name == "summary":
        columns = tables.summary_columns(rows)
        return chain([columns], (list(map(row.get, columns)) for row in rows))
    if name == "advice_steps":
        return advice.step_rows(rows)
    if name == "catch_scenarios":
        return advice.scenario_rows(rows)
    if name == "rule_tests":
        return rule_tests.table_rows(rows)
    if name in yearly.TABLES:
        return yearly.table_rows(name, rows)
    header = [*tables.KEYS, *tables.DETAILS[name]]
    return chain([header], _detail_lines(name, rows, store))


def _detail_lines(name: str, rows: list[Row], store: FitStore) -> Iterator[Sequence[Any]]:
    """They are read a fit at a time, so that a table's size does not count against memory."""
    for group in tables.by_stock(rows):
        for row in group:
            yield from store.details(name, row)
        if name == "advice":
            yield from advice.advice_rows(group)
    if name == "diagnostics":
        yield from headline.agreement_rows(rows)
