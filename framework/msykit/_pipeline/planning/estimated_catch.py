"""A catch that one of the pipeline's own steps estimates, such as a bycatch species' deaths."""

from collections.abc import Mapping

from msykit._core.errors import InputError, suggest
from msykit._core.inputs.frames import Frame
from msykit._core.outputs.verdict import DOUBTFUL_CATCH
from msykit._core.remarks import Remark
from msykit._fitting.assess import blamed
from msykit._fitting.registry import Registry
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.study import Study

_ABOUT_A_STOCK = ("species", "warning", "doubt")


class EstimatedCatch:
    """The step's `output`, and its catch as a `frame`."""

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
        about = [column for column in _ABOUT_A_STOCK if column in table]
        self.frame = Frame(table.drop(columns=about), name)
        self._about = {}
        if "stock" in table:
            self._about = table.groupby("stock")[about].first().fillna("").to_dict("index")

    def add_to(self, study: Study, renamed: Mapping[str, str]) -> None:
        """Give each stock its species, and what the step says of its catch."""
        for name, about in self._about.items():
            dossier = study.dossiers.get(renamed.get(name, name))
            if dossier is None:
                continue
            if species := about.get("species"):
                dossier.entry.info.setdefault("species", species)
            doubt = Remark("{text}", code=DOUBTFUL_CATCH, text=about.get("doubt", ""))
            dossier.warnings += tuple(filter(None, (doubt, about.get("warning"))))
