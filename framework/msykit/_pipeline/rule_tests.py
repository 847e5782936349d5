"""Test rules on each stock of a run. The tests are saved, and reused like fits."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from msykit._contract.operating import OperatingModel
from msykit._contract.rule import Rule
from msykit._core.comparison import TEST_COLUMNS, Comparison
from msykit._core.errors import MsykitError
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import Registry, chosen_rules, describe, get_registry
from msykit._fitting.versions import digest_of_classes
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.cluster import on_cluster
from msykit._pipeline.plan import Plan
from msykit._pipeline.schema import Execution
from msykit._pipeline.store import read_private, write_private
from msykit._storage.folder import PRIVATE
from msykit._storage.headline import leading_row
from msykit._storage.layout import slot_of
from msykit._storage.tables import Row, by_stock
from msykit._storage.writing import file_digest

_STAGE = "rule tests"


class _Job(NamedTuple):
    """The fit travels whole, since a cluster's workers may not see this machine's files."""

    saved_fit: bytes
    rules: list[dict[str, Any]]
    model: str
    plugin_files: tuple[PluginFile, ...]
    code: str


def add_rule_tests(
    rows: list[Row], plan: Plan, home: Path, execution: Execution, progress: Progress
) -> list[str]:
    """Put each stock's comparison on its leading row. Returns the faults."""
    assert plan.operating_model is not None
    leaders = [leading_row(group) for group in by_stock(rows)]
    rules = list(map(describe, plan.rules)) if plan.pipeline.rules else []
    model, files, code = plan.operating_model, plan.plugin_files, _code(plan.registry)
    waiting: dict[int, str] = {}
    for number, row in enumerate(leaders):
        if not row.get("headline"):
            reason = "No method gave a result for this stock, and the test needs one."
            row["_rule_tests"] = asdict(Comparison(detail=reason))
            continue
        basis = [file_digest(home / row["file"]), rules, model, [x.digest for x in files], code]
        fingerprint = hashlib.sha256(json.dumps(basis, sort_keys=True).encode()).hexdigest()
        if (earlier := read_private(_path(home, row))).get("fingerprint") == fingerprint:
            row["_rule_tests"] = earlier["comparison"]
        else:
            waiting[number] = fingerprint

    def job(number: int) -> _Job:
        return _Job((home / leaders[number]["file"]).read_bytes(), rules, model, files, code)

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
            write_private(_path(home, row), record)
        progress(_STAGE, done, len(leaders))
    faults = (text for row in leaders for text in Comparison(**row["_rule_tests"]).faults)
    return list(dict.fromkeys(faults))


def _path(home: Path, row: Row) -> Path:
    return home / slot_of(row).file(f"{PRIVATE}/rule_tests", ".json")


def _code(registry: Registry) -> str:
    return digest_of_classes(
        [*registry.classes(Rule).values(), *registry.classes(OperatingModel).values()]
    )


def _compare(job: _Job) -> Comparison | MsykitError:
    from msykit._advice.comparing import compare_rules
    from msykit._storage.netcdf import from_bytes

    try:
        registry = get_registry(job.plugin_files)
        if _code(registry) != job.code:
            raise MsykitError(
                "The worker has other code than the run. Install the same versions of msykit and "
                "its plugins everywhere, and restart the workers."
            )
        rules = chosen_rules(registry, job.rules) if job.rules else []
        return compare_rules(from_bytes(job.saved_fit, "The saved fit"), rules, registry, job.model)
    except MsykitError as error:
        return error


def table_rows(rows: list[Row]) -> Iterator[list[Any]]:
    """The lines of rule_tests.csv."""
    yield ["stock", "method", "scenario", *TEST_COLUMNS]
    for row in (row for row in rows if "_rule_tests" in row):
        for cells in Comparison(**row["_rule_tests"]).cells():
            yield [row["stock"], row["method"] if row["headline"] else "", row["scenario"], *cells]
