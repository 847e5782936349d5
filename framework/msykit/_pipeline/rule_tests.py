"""Test rules on each stock of a run. The tests are saved, and reused like fits."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from msykit._contract.operating import OperatingModel
from msykit._contract.rule import Rule
from msykit._core.errors import MsykitError
from msykit._core.options.choices import describe
from msykit._core.options.run import Execution
from msykit._core.outputs.comparison import TEST_COLUMNS, Comparison
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import Registry, chosen_rules, get_registry
from msykit._fitting.versions import digest_of_classes
from msykit._pipeline.advice import headline_method
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.cluster import on_cluster
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.store import read_private, write_private
from msykit._storage.folder import OutputFolder
from msykit._storage.headline import leading_row
from msykit._storage.layout import PRIVATE, slot_of
from msykit._storage.tables import Row, by_stock
from msykit._storage.writing import file_digest, inside

_STAGE = "rule tests"


class _Job(NamedTuple):
    """The fit travels whole, since a cluster's workers may not see this machine's files."""

    saved_fit: bytes
    rules: list[dict[str, Any]]
    model: str
    plugin_files: tuple[PluginFile, ...]
    code: str


def add_rule_tests(
    rows: list[Row], plan: Plan, folder: OutputFolder, execution: Execution, progress: Progress
) -> list[str]:
    """Put each stock's comparison on its leading row. Returns the faults."""
    assert plan.operating_model is not None
    leaders = [leading_row(group) for group in by_stock(rows)]
    rules = []
    if plan.pipeline.rules:
        rules = list(map(describe, plan.rules))
    model, files, code = plan.operating_model, plan.plugin_files, _code(plan.registry)
    depends_on = [rules, model, [file.digest for file in files], code]
    waiting = _reuse_saved_tests(leaders, folder, depends_on)

    def job(number: int) -> _Job:
        return _Job(folder.find(leaders[number]["file"]).read_bytes(), rules, model, files, code)

    if execution.scheduler and waiting:
        outcomes = on_cluster(_compare, list(waiting), job, execution.scheduler)
    else:
        outcomes = on_this_machine(_compare, list(waiting), job, execution.jobs)
    reused = len(leaders) - len(waiting)
    progress(_STAGE, reused, len(leaders))
    for done, (number, outcome) in enumerate(outcomes, reused + 1):
        if isinstance(outcome, MsykitError):
            outcome = Comparison(detail=str(outcome), failed=True)
        row = leaders[number]
        row["_rule_tests"] = asdict(outcome)
        if not outcome.faults:
            record = {"fingerprint": waiting[number], "comparison": row["_rule_tests"]}
            write_private(_path(folder, row), record)
        progress(_STAGE, done, len(leaders))
    faults: list[str] = []
    for row in leaders:
        faults += Comparison(**row["_rule_tests"]).faults
    return list(dict.fromkeys(faults))


def _reuse_saved_tests(
    leaders: list[Row], folder: OutputFolder, depends_on: list[Any]
) -> dict[int, str]:
    """Fill in the rows that need no new test. Returns the others' fingerprints, by their places.

    A saved test is reused while the fit, and all that is in `depends_on`, stay the same.
    """
    waiting = {}
    for number, row in enumerate(leaders):
        if not row.get("headline"):
            reason = "No method gave a result for this stock, and the test needs one."
            row["_rule_tests"] = asdict(Comparison(detail=reason))
            continue
        basis = [file_digest(folder.find(row["file"])), *depends_on]
        fingerprint = hashlib.sha256(json.dumps(basis, sort_keys=True).encode()).hexdigest()
        earlier = read_private(_path(folder, row))
        if earlier.get("fingerprint") == fingerprint:
            row["_rule_tests"] = earlier["comparison"]
        else:
            waiting[number] = fingerprint
    return waiting


def _path(folder: OutputFolder, row: Row) -> Path:
    return inside(folder.path, slot_of(row).file(f"{PRIVATE}/rule_tests", ".json"))


def _code(registry: Registry) -> str:
    return digest_of_classes(
        [*registry.classes(Rule).values(), *registry.classes(OperatingModel).values()]
    )


def _compare(job: _Job) -> Comparison | MsykitError:
    """Test the rules on one stock. This may run in a worker."""
    from msykit._advice.comparing import compare_rules
    from msykit._storage.netcdf import from_bytes

    try:
        registry = get_registry(job.plugin_files)
        if _code(registry) != job.code:
            raise MsykitError(
                "The worker has a different version of msykit or of a plugin. "
                "Install the same versions everywhere, and restart the workers."
            )
        rules = []
        if job.rules:
            rules = chosen_rules(registry, job.rules)
        fit = from_bytes(job.saved_fit, "The saved fit")
        return compare_rules(fit, rules, registry, job.model)
    except MsykitError as error:
        return error


def table_rows(rows: list[Row]) -> Iterator[list[Any]]:
    """The lines of rule_tests.csv."""
    yield ["stock", "method", "scenario", *TEST_COLUMNS]
    for row in rows:
        if "_rule_tests" in row:
            for cells in Comparison(**row["_rule_tests"]).cells():
                yield [row["stock"], headline_method(row), row["scenario"], *cells]
