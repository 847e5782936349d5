"""Do the fits of a run that are not already saved."""

from msykit._core.errors import InputError, MsykitError
from msykit._core.options.run import Execution
from msykit._fitting.versions import code_digest
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.cluster import on_cluster
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.store import FitStore
from msykit._pipeline.task import Task, perform, without_result
from msykit._storage.layout import Slot


def fit_all(plan: Plan, store: FitStore, execution: Execution, progress: Progress) -> int:
    """Give the store a row for every fit of the plan. Returns how many saved fits were reused."""
    slots = plan.slots
    tasks: dict[Slot, Task] = {}
    reused = 0
    for slot in slots:
        try:
            task = _task(plan, slot)
        except InputError as error:
            store.add(without_result(slot, error))
            continue
        if store.reuse(slot, task.fingerprint):
            reused += 1
        else:
            tasks[slot] = task
    if not tasks:
        return reused

    if execution.scheduler:
        outcomes = on_cluster(perform, list(tasks), tasks.__getitem__, execution.scheduler)
    else:
        outcomes = on_this_machine(perform, list(tasks), tasks.__getitem__, execution.jobs)
    progress("fits", len(store.rows), len(slots))
    for slot, outcome in outcomes:
        if isinstance(outcome, MsykitError):  # the worker died
            outcome = without_result(slot, outcome)
        store.add(outcome, tasks[slot].fingerprint)
        progress("fits", len(store.rows), len(slots))
    return reused


def _task(plan: Plan, slot: Slot) -> Task:
    """All that a worker needs for one fit."""
    method = plan.method_for(slot)
    return Task(
        slot=slot,
        stock=plan.stock_builder.record(slot.scenario, slot.stock),
        settings=method.settings(),
        seed=plan.pipeline.seed,
        diagnostics=plan.is_diagnosed(slot),
        outlook=plan.outlook,
        plugin_files=plan.plugin_files,
        code=code_digest(method),
        file_digests=tuple(map(plan.digests.get, method.files)),
    )
