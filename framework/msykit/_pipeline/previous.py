"""Set each stock of a run against the previous run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from msykit._combining.changes import Today, changes_of
from msykit._combining.handover import Handover, hand_over
from msykit._combining.runs import FinishedRun
from msykit._contract.components import Estimator
from msykit._contract.rule import Rule
from msykit._core.errors import InputError, MsykitError
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import Stock
from msykit._core.options.choices import describe
from msykit._core.options.run import Execution, Layer
from msykit._core.outputs.advice import Advice
from msykit._core.remarks import Option
from msykit._fitting.assess import blamed
from msykit._pipeline.backends import Progress
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.saved_work import Code, Result, SavedWork
from msykit._storage.folder import OutputFolder
from msykit._storage.tables import Row


class _Job(NamedTuple):
    handover: Handover
    stock: dict[str, Any]
    whole: dict[str, Any]
    saved_fit: bytes
    rule: dict[str, Any]
    advice: dict[str, Any]
    manage_from: int | None
    code: Code


class PreviousRun:
    """It is read before any work, so that a wrong folder costs nothing."""

    def __init__(self, path: Path, plan: Plan, out: Path) -> None:
        if path.resolve() == out.resolve():
            raise InputError(
                "The new results would replace the previous run in {path}. "
                "Choose another folder for them with {fix}.",
                code="previous-run-is-out",
                fix=Option("out"),
                path=str(path),
            )
        self._plan = plan
        self._handovers: dict[tuple[str, str], Handover] = {}
        self._run = FinishedRun.read(path, plan.registry)
        count = len(plan.stocks)
        self._names = {name: self._run.name_for(name, count) for name in plan.stocks}
        if not any(self._names.values()):
            raise InputError(
                "The previous run ({fix}) has none of these stocks. It has {old}, and this run has "
                "{new}. Check the folder, or give the stocks their old names.",
                code="no-stock-in-previous-run",
                fix=Option("previous_run"),
                old=listed(self._run.names),
                new=listed(plan.stocks) or "no stock",
            )

    def to_bytes(self) -> bytes:
        return self._run.to_bytes(self._plan.stocks)

    def notes(self) -> Iterator[str]:
        for name, old in self._names.items():
            if old not in (name, None):
                yield f"'{name}' was compared with '{old}' of the previous run."
        gone = [name for name in self._run.names if name not in self._names.values()]
        if gone and not self._plan.pipeline.select:
            yield f"The previous run also had {listed(gone)}, whose history is not carried on."

    def handover(self, row: Row) -> Handover:
        key = row["scenario"], row["stock"]
        if key not in self._handovers:
            self._handovers[key] = self._hand_over(row)
        return self._handovers[key]

    def _hand_over(self, row: Row) -> Handover:
        """A stock that cannot be built keeps its history and its advice for a later year."""
        earlier = self._run.find(row["scenario"], row["stock"], len(self._plan.stocks))
        try:
            return hand_over(earlier, self._stock(row))
        except InputError:
            return Handover.past_a_gap(earlier) if earlier else Handover()

    def _stock(self, row: Row, *further: Layer) -> Stock:
        return self._plan.stock_builder.build(row["scenario"], row["stock"], *further)

    def add_changes(
        self, leaders: list[Row], folder: OutputFolder, execution: Execution, progress: Progress
    ) -> list[str]:
        """Put the steps from the previous result on each leading row. Returns the faults."""
        plan = self._plan
        code = Code.of(plan.registry, plan.plugin_files, Rule, Estimator)
        rule = describe(plan.rules[0])

        def without_fit(row: Row) -> _Job:
            handover, stock = self.handover(row), self._stock(row)
            whole, old = stock, handover.earlier and handover.earlier.stock
            if old and old.info.first_year != stock.info.first_year:
                with suppress(InputError):
                    whole = self._stock(row, Layer(first_year=old.info.first_year))
            records = stock._to_record(), whole._to_record()
            return _Job(handover, *records, b"", rule, row["_advice"][0], plan.manage_from, code)

        def job(row: Row) -> _Job:
            saved = folder.find(row["file"]).read_bytes() if row.get("headline") else b""
            return without_fit(row)._replace(saved_fit=saved)

        def basis_of(row: Row) -> Any:
            found = without_fit(row)
            return [asdict(found.handover), found.stock, found.whole, rule, found.manage_from]

        results = SavedWork("changes", code, folder, execution, progress).results(
            [row for row in leaders if row["_previous"]],
            _changes,
            job,
            basis_of,
            is_sound=lambda result: not any(step[-1] for step in result["steps"]),
        )
        faults = []
        for row, result in results:
            if isinstance(result, MsykitError):
                faults.append(
                    f"The changes in '{row['stock']}' could not be traced. " + str(result)
                )
            else:
                row["_changes"] = result
                advice = row["_advice"][0]
                advice["caveats"] = [*result["warnings"], *advice["caveats"]]
        return faults


def _changes(job: _Job) -> Result | MsykitError:
    """Trace one stock's changes. This may run in a worker."""
    from msykit._storage.netcdf import from_bytes

    try:
        registry = job.code.registry()
        fit = from_bytes(job.saved_fit, "The saved fit") if job.saved_fit else None
        stock, whole = Stock._from_record(job.stock), Stock._from_record(job.whole)
        rule = registry.create(Rule, job.rule)
        today = Today(stock, whole, fit, rule, Advice(**job.advice), job.manage_from)
        with blamed(registry):
            return asdict(changes_of(job.handover, today, registry))
    except MsykitError as error:
        return error
