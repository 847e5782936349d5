"""Test rules on each stock of a run. The tests are saved, and reused like fits."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

from msykit._advice.in_force import InForce
from msykit._contract.operating import OperatingModel
from msykit._contract.rule import Rule
from msykit._core.errors import MsykitError
from msykit._core.options.choices import describe
from msykit._core.options.run import Execution
from msykit._core.outputs.comparison import TEST_COLUMNS, Comparison
from msykit._fitting.registry import chosen_rules
from msykit._pipeline.advice import headline_method
from msykit._pipeline.backends import Progress
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.saved_work import Code, Result, SavedWork
from msykit._storage.folder import OutputFolder
from msykit._storage.headline import leading_row
from msykit._storage.tables import Row, by_stock

_NO_FIT = Comparison(detail="No method gave a result for this stock, and the test needs one.")


class _Job(NamedTuple):
    """The fit travels whole, since a cluster's workers may not see this machine's files."""

    saved_fit: bytes
    rules: list[dict[str, Any]]
    model: str
    in_force: InForce
    code: Code


def add_rule_tests(
    rows: list[Row], plan: Plan, folder: OutputFolder, execution: Execution, progress: Progress
) -> list[str]:
    """Put each stock's comparison on its leading row. Returns the faults."""
    model = plan.operating_model
    assert model is not None
    leaders = [leading_row(group) for group in by_stock(rows)]
    rules = list(map(describe, plan.rules)) if plan.pipeline.rules else []
    code = Code.of(plan.registry, plan.plugin_files, Rule, OperatingModel)

    def job(row: Row) -> _Job:
        in_force = InForce(**row.get("_in_force", {}))
        return _Job(folder.find(row["file"]).read_bytes(), rules, model, in_force, code)

    for row in leaders:
        row["_rule_tests"] = asdict(_NO_FIT)
    results = SavedWork("rule tests", code, folder, execution, progress).results(
        [row for row in leaders if row.get("headline")],
        _compare,
        job,
        basis_of=lambda row: [rules, model, row.get("_in_force")],
        is_sound=lambda result: not Comparison(**result).faults,
    )
    for row, result in results:
        if isinstance(result, MsykitError):
            result = asdict(Comparison(detail=str(result), failed=True))
        row["_rule_tests"] = result
    faults = [fault for row in leaders for fault in Comparison(**row["_rule_tests"]).faults]
    return list(dict.fromkeys(faults))


def _compare(job: _Job) -> Result | MsykitError:
    """Test the rules on one stock. This may run in a worker."""
    from msykit._advice.comparing import compare_rules
    from msykit._storage.netcdf import from_bytes

    try:
        registry = job.code.registry()
        rules = chosen_rules(registry, job.rules) if job.rules else []
        fit = from_bytes(job.saved_fit, "The saved fit")
        return asdict(compare_rules(fit, rules, registry, job.model, job.in_force))
    except MsykitError as error:
        return error


def table_rows(rows: list[Row]) -> Iterator[list[Any]]:
    """The lines of rule_tests.csv."""
    yield ["stock", "method", "scenario", *TEST_COLUMNS]
    for row in rows:
        if "_rule_tests" in row:
            for cells in Comparison(**row["_rule_tests"]).cells():
                yield [row["stock"], headline_method(row), row["scenario"], *cells]
