"""What a finished run, of any release, says of each stock."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from msykit._advice.calling import settled_by
from msykit._advice.observing import observe, observe_with_fit
from msykit._contract.rule import Rule
from msykit._core.errors import InputError, MsykitError
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.verdict import verdict_for
from msykit._core.remarks import Option
from msykit._fitting.assess import blamed
from msykit._fitting.registry import Registry
from msykit._storage import plain_json
from msykit._storage.headline import leading_row
from msykit._storage.layout import FITS, PREVIOUS, RESOLVED, slot_of
from msykit._storage.record import read_record
from msykit._storage.saved_remarks import restored, with_data
from msykit._storage.tables import Row, by_stock, has_result
from msykit._storage.writing import inside

_FORMAT_VERSION = 1
_BASE = "base"
HISTORY_COLUMNS = [
    *("year", "years_in_force", "advice", "rule"),
    *("data_year", "method", "b_bmsy", "p_overfished", "verdict"),
]


@dataclass(frozen=True)
class StockRun:
    """One stock in one scenario of a run, as plain values.

    `result` has the `HISTORY_COLUMNS` of this run, with None for what it lacks, and `history` those
    of each earlier one. `data` is the stock's record, if the folder still has it. `started_from`
    has the fields of the `InForce` that it had, and `settled` is what it leaves.
    """

    name: str
    scenario: str
    result: dict[str, Any]
    history: list[dict[str, Any]] = field(default_factory=list)
    data: dict[str, Any] | None = None
    recent_catch: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    seed: int = 1
    rule: Any = None
    manage_from: int | None = None
    started_from: dict[str, Any] = field(default_factory=dict)
    settled: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def stock(self) -> Stock | None:
        return None if self.data is None else Stock._from_record(self.data)


def result_of(row: Row, last_year: int | None) -> dict[str, Any]:
    """A stock's line of the history, from its leading row."""
    advice: Mapping[str, Any] = next(iter(row.get("_advice", ())), {})
    leads = has_result(row) and row.get("headline", True)
    status = row if leads else {}
    catch = advice.get("catch")
    return {
        "year": advice.get("year"),
        "years_in_force": advice.get("interval", 1) if advice.get("year") else None,
        "advice": None if catch is None or np.isnan(catch) else catch,
        "rule": advice.get("rule"),
        "data_year": last_year or row.get("year"),
        **{name: status.get(name) for name in ("method", "b_bmsy", "p_overfished", "verdict")},
    }


class FinishedRun:
    """The stocks of a results folder, or of the file in which a later run has kept them."""

    def __init__(self, stocks: Sequence[StockRun], count: int | None = None) -> None:
        self.stocks = {(one.scenario, one.name): one for one in stocks}
        self.names = list(dict.fromkeys(one.name for one in stocks))
        # That of the whole run, of which a later one keeps only the stocks that it has too.
        self._count = count or len(self.names)

    @classmethod
    def read(cls, path: Path, registry: Registry) -> Self:
        try:
            if path.is_file():
                return cls._from_bytes(path)
            return cls(_stocks_in(path, registry))
        except InputError as error:
            raise InputError(
                "{fix} cannot be used. {why}",
                code="bad-previous-run",
                fix=Option("previous_run"),
                why=str(error),
            ) from None

    @classmethod
    def _from_bytes(cls, path: Path) -> Self:
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            values = restored(json.loads(path.read_bytes()))
            if values["format_version"] <= _FORMAT_VERSION:
                return cls([StockRun(**one) for one in values["stocks"]], values["count"])
        raise InputError(
            f"{path} is neither a folder of results, nor a {PREVIOUS} that this msykit can read. "
            "Give the folder that holds the earlier run's index.html."
        )

    def to_bytes(self, names: Sequence[str]) -> bytes:
        """The file that stands in for this run, in a later one whose stocks have these names."""
        wanted = {self.name_for(name, len(names)) for name in names}
        stocks = [asdict(one) for one in self.stocks.values() if one.name in wanted]
        values = {"format_version": _FORMAT_VERSION, "count": self._count, "stocks": stocks}
        return plain_json.dumps(with_data(values)).encode()

    def name_for(self, name: str, among: int) -> str | None:
        """Its own name for a stock that is one `among` so many. A single stock may be renamed."""
        if name in self.names:
            return name
        if among == self._count == len(self.names) == 1:
            return self.names[0]
        alike = [own for own in self.names if own.casefold().split() == name.casefold().split()]
        return alike[0] if len(alike) == 1 else None

    def find(self, scenario: str, name: str, among: int) -> StockRun | None:
        """A scenario that is new goes on from the base scenario."""
        own = self.name_for(name, among) or ""
        return self.stocks.get((scenario, own)) or self.stocks.get((_BASE, own))


def _stocks_in(folder: Path, registry: Registry) -> list[StockRun]:
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    rows = read_record(folder).rows
    if not rows:
        raise InputError(f"The run in {folder} assessed no stock.")
    pipeline = _pipeline_in(folder)
    try:
        return [
            _stock_run(leading_row(group), folder, pipeline, registry) for group in by_stock(rows)
        ]
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"The record of the run in {folder} is damaged.") from None


def _pipeline_in(folder: Path) -> dict[str, Any]:
    """Only its rules and its year are read. Its files and plugins need no longer exist."""
    with suppress(OSError, ValueError, InputError):
        return tomllib.loads(inside(folder, RESOLVED).read_text("utf-8"))
    return {}


def _fit_of(row: Row, folder: Path) -> Assessment | None:
    from msykit._storage.netcdf import load

    if "file" in row:
        with suppress(InputError):
            return load(inside(folder, slot_of(row).file(FITS, ".nc")))
    return None


def _stock_run(row: Row, folder: Path, pipeline: dict[str, Any], registry: Registry) -> StockRun:
    fit = _fit_of(row, folder)
    stock = fit.stock if fit else Stock._from_record(row["_stock"]) if "_stock" in row else None
    advised = row.get("_advice", [])
    rules = pipeline.get("rules") or [advice["rule"] for advice in advised]
    if fit and "verdict" not in row:
        row = row | {"p_overfished": fit.p_overfished, "verdict": verdict_for(fit.p_overfished)}
    started_from = row.get("_in_force") or {"catch": stock and stock.info.previous_advice}
    settled: dict[str, Any] = {}
    if not all(advice["steps"] for advice in advised):
        # A year in which a rule gave no advice does not undo what it had settled.
        settled |= started_from.get("settled", {})
    for rule, advice in reversed(list(zip(rules, advised, strict=False))):
        if "settled" in advice:
            settled |= advice["settled"]
        elif stock and advice["steps"]:
            settled |= _settled_in_steps(rule, advice, stock, fit, registry)
    return StockRun(
        row["stock"],
        row["scenario"],
        result_of(row, stock.span[1] if stock else None),
        history=row.get("_history", [])[:-1],
        data=stock._to_record() if stock else None,
        recent_catch=row.get("recent_catch"),
        settings=dict(fit.settings) if fit else {},
        seed=fit.seed if fit else 1,
        rule=next(iter(rules), None),
        manage_from=pipeline.get("projection", {}).get("manage_from")
        or pipeline.get("manage_from"),
        started_from={name: value for name, value in started_from.items() if name != "caveats"},
        settled=settled,
    )


def _settled_in_steps(
    choice: Any, advice: Mapping[str, Any], stock: Stock, fit: Assessment | None, registry: Registry
) -> dict[str, Any]:
    """Earlier releases kept only a rule's steps. Those tell what it would have settled."""
    steps = {name: np.array([value]) for name, _, value in advice["steps"] if value is not None}
    with suppress(MsykitError), blamed(registry):
        rule = registry.create(Rule, choice)
        if not rule.needs_fit:
            return settled_by(rule, observe(stock)[0], steps)
        if fit and advice["catch"] is not None:
            return settled_by(rule, observe_with_fit(fit)[0], steps)
    return {}
