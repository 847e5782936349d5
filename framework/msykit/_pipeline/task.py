"""One fit, as it travels to a worker and back. Both ways it is plain data."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any

from msykit._core.errors import MsykitError, UnsuitableDataError
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import Assessment, changed
from msykit._core.outputs.prior import Prior
from msykit._fitting.method import RefusedError, build_method
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import get_registry
from msykit._fitting.versions import code_digest
from msykit._storage.layout import Slot
from msykit._storage.tables import detail_rows, prior_columns, summary_row


@dataclass(frozen=True)
class Task:
    """One fit to do. Every field counts in its fingerprint."""

    slot: Slot
    stock: dict[str, Any]
    settings: dict[str, Any]
    seed: int
    diagnostics: bool
    outlook: dict[str, Any] | None
    plugin_files: tuple[PluginFile, ...]
    code: str
    # Hashes of the files that its components' settings name.
    file_digests: tuple[str | None, ...] = ()

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that the fit depends on. It is reused only while this stays the same."""
        basis = {part.name: getattr(self, part.name) for part in fields(self)}
        # A plugin file may call anything, so each counts whether or not its components are used.
        basis["plugin_files"] = [file.digest for file in self.plugin_files]
        return hashlib.sha256(json.dumps(basis, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    """A fit's row of the summary, its lines of the other tables, and its saved file."""

    slot: Slot
    summary: dict[str, Any]
    details: dict[str, list[list[Any]]] = field(default_factory=dict)
    saved: bytes = b""


def without_result(
    slot: Slot, error: Exception, priors: Mapping[str, Prior] | None = None
) -> Outcome:
    """The outcome of a fit that was skipped or that failed, with any priors that were settled."""
    if isinstance(error, UnsuitableDataError | RefusedError):
        status = "skipped"
    else:
        status = "failed"
    row = {**slot._asdict(), "status": status, "message": str(error)}
    return Outcome(slot, row | prior_columns(priors or {}))


def perform(task: Task) -> Outcome:
    """Fit, review and serialise. Whatever goes wrong stays with this fit."""
    from msykit._fitting.assess import assess_with
    from msykit._storage.netcdf import to_bytes

    registry = get_registry(task.plugin_files)
    priors: dict[str, Prior] = {}
    try:
        method = build_method(registry, task.slot.method, **task.settings)
        if code_digest(method) != task.code:
            raise MsykitError(
                "The worker has a different version of msykit, a plugin, NumPy or SciPy. "
                "Install the same versions everywhere, and restart the workers."
            )
        # The priors are noted as they are settled, for the row of a fit that then fails.
        fit = assess_with(Stock._from_record(task.stock), method, task.seed, priors.setdefault)
        fit = _reviewed(changed(fit, scenario=task.slot.scenario), task)
        return Outcome(task.slot, summary_row(fit), detail_rows(fit), to_bytes(fit))
    except MsykitError as error:
        return without_result(task.slot, error, priors)
    except Exception as error:
        return without_result(task.slot, MsykitError(registry.blame(error)), priors)


def _reviewed(fit: Assessment, task: Task) -> Assessment:
    """The fit with its diagnostics and projections. If one of those fails, the fit is kept."""
    # These import pandas, which a plain fit does without.
    if task.diagnostics:
        from msykit._review.checks.diagnostics import diagnose

        fit = _try_review(fit, task, "diagnostics", diagnose)
    if task.outlook is not None:
        from msykit._review.projections.projection import project

        # The stock has the projection's interim catch already, unless it has its own.
        outlook: dict[str, Any] = task.outlook | {"interim_catch": ()}
        fit = _try_review(fit, task, "projection", partial(project, **outlook))
    return fit


def _try_review(
    fit: Assessment, task: Task, name: str, review: Callable[[Assessment], Assessment]
) -> Assessment:
    """The reviewed fit or, if the review fails, the same fit with a warning."""
    try:
        return review(fit)
    except Exception as error:
        cause = get_registry(task.plugin_files).blame(error)
        return changed(fit, warnings=(*fit.warnings, f"The {name} failed: " + cause))
