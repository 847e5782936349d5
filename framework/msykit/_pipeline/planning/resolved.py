"""The pipeline that a run writes down, with every default spelt out and its inputs hashed."""

from collections.abc import Iterator

from msykit._core.options.choices import describe
from msykit._core.options.run import Output
from msykit._fitting.versions import library_versions
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.schema import Provenance, relative_path
from msykit._storage.layout import PREVIOUS
from msykit._storage.writing import file_digest


def _versions(plan: Plan) -> dict[str, str]:
    providers = plan.registry.providers.values()
    return library_versions() | {provider.name: provider.version for provider in providers}


def resolved_text(plan: Plan, output: Output) -> bytes:
    """The text of the pipeline file that repeats this run."""
    pipeline, out = plan.saved, output.dir
    methods = {name: method.settings() for name, method in plan.base_methods.items()}
    hashes = {relative_path(path, out): file_digest(path) or "" for path in plan.inputs}
    update = {
        "seed": pipeline.seed,
        "methods": tuple(plan.methods),
        "rules": tuple(map(describe, plan.rules)),
        "diagnostics": pipeline.diagnostics,
        "settings": pipeline.settings.model_copy(
            update={"method": pipeline.settings.method | methods}
        ),
        "step": {name: step.model_dump() for name, step in plan.steps.items()},
        "output": Output(**output.model_dump() | {"dir": out.resolve()}),
        "provenance": Provenance(versions=_versions(plan), sha256=hashes),
    }
    if pipeline.previous_run:
        update["previous_run"] = out.resolve() / PREVIOUS
    if outlook := pipeline.projection:
        update["projection"] = type(outlook)(**outlook.model_dump())
    return pipeline.model_copy(update=update)._toml(out, plan.registry.located)


def changes_since(plan: Plan) -> Iterator[str]:
    """How the inputs and versions differ from those that the pipeline recorded, if it did."""
    recorded = plan.pipeline.provenance
    if recorded is None:
        return
    for name, digest in recorded.sha256.items():
        if (file_digest(plan.pipeline._locate(name)) or "") != digest:
            yield f"{name} has changed since this pipeline was resolved, so results may differ."
    known = {plan.pipeline._locate(name).resolve() for name in recorded.sha256}
    for path in dict.fromkeys(plan.registry.located.values()):
        if path.resolve() not in known:
            yield f"This pipeline was not resolved with {path}, so results may differ."
    now = _versions(plan)
    for name, version in recorded.versions.items():
        if name not in now:
            yield f"This pipeline was resolved with {name} {version}, which this run does not use."
        elif now[name] != version:
            yield f"This pipeline was resolved with {name} {version}, not {now[name]}."
