"""A catch that one of the pipeline's own steps estimates, such as a bycatch species' deaths."""

from msykit._core.errors import InputError, suggest
from msykit._core.inputs.frames import Frame
from msykit._fitting.assess import blamed
from msykit._fitting.registry import Registry
from msykit._pipeline.planning.schema import Pipeline

_WARNING = "warning"


class EstimatedCatch:
    """The step's `output`, its catch as a `frame`, and its `warnings` by stock."""

    def __init__(self, name: str, pipeline: Pipeline, registry: Registry) -> None:
        """Run the step now, since the stocks cannot be checked without their catch."""
        if name not in pipeline.step:
            hint = suggest(name, pipeline.step, listed=False)
            raise InputError(f"the pipeline has no [step.{name}] to take the catch from. {hint}")
        with pipeline._steps_to_run_now(registry) as steps, blamed(registry):
            self.output = steps[name].run(pipeline.seed)
        table = self.output.catch
        if table is None or table.empty:
            raise InputError(
                f"the step '{name}' estimated no catch. "
                "A screening does so only from observers' records that have deaths."
            )
        self.frame = Frame(table.drop(columns=_WARNING, errors="ignore"), name)
        self.warnings: dict[str, str] = {}
        if _WARNING in table:
            self.warnings = dict(zip(table["stock"], table[_WARNING].fillna(""), strict=True))
