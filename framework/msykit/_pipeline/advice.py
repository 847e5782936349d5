"""Advise on each stock of a run, once its headline is known.

Advice is worked out from the saved fits, so that another rule or headline needs no refit.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from msykit._combining.doubts import LOST_INDEX
from msykit._combining.handover import Handover
from msykit._combining.runs import result_of
from msykit._core.errors import InputError, MsykitError
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import Stock, recent_catch
from msykit._core.options.choices import describe
from msykit._core.outputs.advice import SCENARIO_COLUMNS, STEP_COLUMNS, Advice
from msykit._core.outputs.verdict import NOT_OVERFISHED, UNKNOWN
from msykit._core.remarks import code_of, sentences
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import chosen_rules, get_registry
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.previous import PreviousRun
from msykit._storage.folder import OutputFolder
from msykit._storage.headline import leading_row
from msykit._storage.tables import KEYS, Row


class _Job(NamedTuple):
    """`source` is the path of a stock's saved fit or, if it has none, the stock's record."""

    source: Path | dict[str, Any]
    rules: list[dict[str, Any]]
    manage_from: int | None
    plugin_files: tuple[PluginFile, ...]
    handover: Handover


class _Advised(NamedTuple):
    """Each rule's advice, the stock's recent catch with its unit, and its last year."""

    advice: list[Advice]
    recent_catch: float = math.nan
    unit: str = ""
    last_year: int | None = None


def add_advice(
    leaders: list[Row],
    plan: Plan,
    previous: PreviousRun | None,
    folder: OutputFolder,
    jobs: int | None,
    progress: Progress,
) -> list[str]:
    """Put each stock's advice on its leading row. Returns the failures of any rule."""
    handovers = [previous.handover(row) if previous else Handover() for row in leaders]
    outcomes = _advise_on_all(leaders, handovers, plan, folder, jobs, progress)
    faults = []
    for number, row in enumerate(leaders):
        advised = outcomes[number]
        row["_unit"] = advised.unit
        row["_advice"] = list(map(asdict, advised.advice))
        if row.get("headline"):
            row |= {"advice": advised.advice[0].catch, "recent_catch": advised.recent_catch}
        if previous:
            _withhold_new_good_news(row, handovers[number])
            row["_in_force"] = asdict(handovers[number].in_force)
            row["_history"] = [*handovers[number].history, result_of(row, advised.last_year)]
            row["_previous"] = (earlier := handovers[number].earlier) and earlier.result
        for advice in advised.advice:
            if advice.failed:
                faults.append(f"The rule '{advice.rule}' gave no advice. " + advice.detail)
    return list(dict.fromkeys(faults))


def _withhold_new_good_news(row: Row, handover: Handover) -> None:
    """A verdict must not turn good in the very run that has lost an index."""
    has_lost_one = LOST_INDEX in map(code_of, handover.in_force.doubts)
    was_good = handover.earlier is None or handover.earlier.result["verdict"] == NOT_OVERFISHED
    if has_lost_one and not was_good and row.get("verdict") == NOT_OVERFISHED:
        row |= {"verdict": UNKNOWN, "_is_doubted": True, "status": "warning"}
        row["message"] = sentences([*handover.in_force.doubts, row["message"]])


def _advise_on_all(
    leaders: list[Row],
    handovers: list[Handover],
    plan: Plan,
    folder: OutputFolder,
    jobs: int | None,
    progress: Progress,
) -> dict[int, _Advised]:
    """The advice for each leading row, by its place in the list."""
    rules = list(map(describe, plan.rules))
    work: dict[int, _Job] = {}
    outcomes: dict[int, _Advised] = {}
    for number, row in enumerate(leaders):
        try:
            source = _source(row, plan, folder)
            if isinstance(source, dict):
                # With no saved fit, next year's run could not otherwise know these data.
                row["_stock"] = source
            work[number] = _Job(
                source, rules, plan.manage_from, plan.plugin_files, handovers[number]
            )
        except InputError as error:
            outcomes[number] = _Advised([Advice(rule.name, str(error)) for rule in plan.rules])
    progress("advice", len(outcomes), len(leaders))
    for number, outcome in on_this_machine(_advise, list(work), work.__getitem__, jobs):
        if isinstance(outcome, MsykitError):
            reason = str(outcome)
            outcome = _Advised([Advice(rule.name, reason, failed=True) for rule in plan.rules])
        outcomes[number] = outcome
        progress("advice", len(outcomes), len(leaders))
    return outcomes


def postponed(rows: list[Row], manage_from: int | None) -> Iterator[str]:
    """A note on the stocks whose advice cannot start as early as was asked."""
    if not manage_from:
        return
    late = []
    for row in rows:
        years = [advice["year"] for advice in row.get("_advice", ())]
        if any(year and year > manage_from for year in years):
            late.append(row["stock"])
    if late:
        stocks = listed(list(dict.fromkeys(late)))
        yield (
            f"Management cannot start in {manage_from} for {stocks}, "
            "since that is too soon after the last year of data. "
            "The advice is for the first year that its rule allows."
        )


def _source(row: Row, plan: Plan, folder: OutputFolder) -> Path | dict[str, Any]:
    """A stock's saved headline fit or, if it has none, its record."""
    if "file" in row:
        return folder.find(row["file"])
    return plan.stock_builder.record(row["scenario"], row["stock"])


def _advise(job: _Job) -> _Advised | MsykitError:
    """Apply the rules to one stock. This may run in a worker."""
    from msykit._storage.netcdf import load

    registry = get_registry(job.plugin_files)
    if isinstance(job.source, dict):
        fit, stock = None, Stock._from_record(job.source)
    else:
        try:
            fit = load(job.source)
        except MsykitError as error:
            return error
        stock = fit.stock
    rules = chosen_rules(registry, job.rules)
    found = job.handover.advice(stock, fit, rules, registry, job.manage_from)
    return _Advised(found, recent_catch(stock), stock.catch_unit, stock.span[1])


def headline_method(row: Row) -> str:
    """The method of a stock's leading row, or nothing if no method gave a result."""
    if row.get("headline"):
        return row["method"]
    return ""


def advice_rows(group: list[Row]) -> Iterator[list[Any]]:
    """One stock's lines of advice.csv, but for those of its projections."""
    row = leading_row(group)
    method = headline_method(row)
    for advice in row["_advice"]:
        yield [row["stock"], method, row["scenario"], *Advice(**advice).cells()]


def step_rows(rows: list[Row]) -> Iterator[list[Any]]:
    """The lines of advice_steps.csv."""
    yield ["stock", "scenario", *STEP_COLUMNS]
    for row in rows:
        for advice in row.get("_advice", ()):
            for cells in Advice(**advice).step_cells():
                yield [row["stock"], row["scenario"], *cells]


def scenario_rows(rows: list[Row]) -> Iterator[list[Any]]:
    """The lines of catch_scenarios.csv."""
    yield [*KEYS, *SCENARIO_COLUMNS]
    for row in rows:
        for advice in row.get("_advice", ()):
            for cells in Advice(**advice).scenario_cells():
                yield [*(row[key] for key in KEYS), *cells]
