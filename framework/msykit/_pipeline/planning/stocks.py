"""Build a pipeline's stocks, from its files and the layers of settings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from msykit._core.errors import InputError
from msykit._core.inputs.info import StockInfo
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import Stock
from msykit._core.options.run import Layer
from msykit._core.remarks import Option, Remark, placed
from msykit._core.wording import counted
from msykit._pipeline.planning.scenarios import BASE
from msykit._pipeline.planning.schema import Pipeline, Scenario, Table
from msykit._reading.studies.description import describe_stock
from msykit._reading.studies.dossier import Dossier, with_standard_names
from msykit._reading.studies.index_names import for_own_indices, names_by_header, unknown_index

_MOST_NOTES = 10


def unknown_indices(
    pipeline: Pipeline, scenarios: Mapping[str, Scenario], dossiers: Mapping[str, Dossier]
) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each place in a pipeline that names an index which its stocks lack, with the refusal."""
    every = list(dossiers.values())
    if fault := unknown_index(pipeline.index, every):
        yield ("index",), fault
    tables: list[tuple[tuple[str, ...], Table, list[Dossier]]] = [
        (("settings",), pipeline.settings, every)
    ]
    by_stock: dict[tuple[str, ...], dict[str, Table]] = {("stock",): pipeline.stock}
    for name, scenario in scenarios.items():
        tables.append((("scenario", name), scenario, every))
        by_stock["scenario", name, "stock"] = scenario.stock
    for keys, stocks in by_stock.items():
        tables += [
            ((*keys, one), stocks[one], [dossiers[one]]) for one in stocks if one in dossiers
        ]
    for keys, table, stocks_of_table in tables:
        if fault := unknown_index([*table.index, *table.index_settings], stocks_of_table):
            yield (*keys, "index"), fault


class StockBuilder:
    """Builds the selected stocks. `layers_for(scenario, stock)` gives the settings of each."""

    def __init__(
        self,
        dossiers: dict[str, Dossier],
        layers_for: Callable[[str, str], Sequence[Layer]],
        needs_catch: bool,
    ) -> None:
        self._dossiers = dossiers
        self._layers_for = layers_for
        self._needs_catch = needs_catch
        self._latest_key: tuple[str, str] | None = None
        self._latest_record: dict[str, Any] = {}
        self._descriptions: dict[tuple[str, str], dict[str, str]] = {}

    def build(self, scenario: str, name: str, *further: Layer) -> Stock:
        """The stock. If no method needs its catch, a fault in the catch does not stop it."""
        dossier, layers = self._dossiers[name], []
        for layer in (*self._layers_for(scenario, name), *further):
            given = layer.model_dump(include=set(StockInfo.model_fields), exclude_unset=True)
            layers.append(for_own_indices(given, dossier, self._dossiers.values()))
        try:
            stock = dossier.build(layers)
            self._warn_of_shared_linf(stock, layers)
            return stock
        except InputError:
            if self._needs_catch or not (dossier.indices or dossier.lengths):
                raise
            return dossier.build(layers, with_catch=False)

    def index_names(self, name: str) -> dict[str, str]:
        """The name of each of a stock's indices, by its header."""
        return names_by_header(self._dossiers[name])

    def last_year(self, name: str, settings: Mapping[str, Any]) -> int | None:
        """That of a stock's data with some further settings, or None if the stock has a fault."""
        try:
            return self.build(BASE, name, Layer(**settings)).span[1]
        except InputError:
            return None

    def record(self, scenario: str, name: str) -> dict[str, Any]:
        """The stock as it is sent to a worker. Its methods follow each other, and share one."""
        if self._latest_key != (scenario, name):
            stock = self.build(scenario, name)
            self._latest_record = stock._to_record()
            self._latest_key = scenario, name
            self._descriptions[scenario, name] = describe_stock(stock)
        return self._latest_record

    def descriptions(self) -> list[dict[str, str]]:
        """What the files and settings give for each stock in the base scenario, or its fault."""
        for name in self._dossiers:
            if (BASE, name) in self._descriptions:
                continue
            try:
                self.record(BASE, name)
            except InputError as error:
                self._descriptions[BASE, name] = {"stock": name, "fault": str(error)}
        return [self._descriptions[BASE, name] for name in self._dossiers]

    def notes(self) -> list[str]:
        """What was dropped or assumed in reading each stock. Stocks may share a note."""
        stocks_by_note: dict[str, list[str]] = {}
        for row in self.descriptions():
            if row.get("notes"):
                stocks_by_note.setdefault(row["notes"], []).append(row["stock"])
        groups = list(stocks_by_note.items())
        notes: list[str] = [placed(listed(stocks), text) for text, stocks in groups[:_MOST_NOTES]]
        if more := sum(len(stocks) for _, stocks in groups[_MOST_NOTES:]):
            notes.append(f"Such notes on {counted(more, 'more stock')} are in summary.csv.")
        return notes

    def _warn_of_shared_linf(self, stock: Stock, layers: list[dict[str, Any]]) -> None:
        """An L∞ that is given for every stock seldom suits them all."""
        # The first layer holds the settings for every stock.
        for_all, *stronger = ["linf" in with_standard_names(layer) for layer in layers]
        if stock.lengths and for_all and not any(stronger) and self._count_with_lengths > 1:
            stock.lengths.warnings += (
                Remark(
                    "One L∞ was given for all {count} stocks. If they differ, "
                    "give each its own in an ID file or a traits table, "
                    "or take one at a time with {fix}.",
                    code="one-linf",
                    fix=Option("select"),
                    count=self._count_with_lengths,
                ),
            )

    @cached_property
    def _count_with_lengths(self) -> int:
        return sum(bool(dossier.lengths) for dossier in self._dossiers.values())
