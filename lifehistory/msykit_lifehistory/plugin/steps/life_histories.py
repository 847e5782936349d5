"""The step that turns traits into growth rates and reference points."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from msykit.plugin import Remark, Step, StepOutput
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.ranking.settings import TableSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from msykit_lifehistory.traits.rows import Row

_PLOTTED_SPECIES = 8
_SHOWN = ("scenario", "r", "rmax", "rc", "doubling_time", "generation_time", "hmsy", "pbr", "flags")
_EXPLANATION = (
    "r is the Leslie matrix's growth rate at low density, "
    "and rc is that rate at the density of MSY. "
    "rmax is the growth rate under the best conditions. "
    "For fish, r is higher than the r of a production model, "
    "so rmax is calibrated on assessed stocks."
)


def _figures() -> Any:
    from msykit_lifehistory.plugin import figures

    return figures


def _shown(table: pd.DataFrame, rows: Sequence[Row], columns: Sequence[str]) -> tuple[str, ...]:
    """The columns that tell the rows apart, and those of the others that are not empty."""
    from msykit_lifehistory.traits.rows import telling_columns

    names = (name for name in telling_columns(rows) if name in table and name not in columns)
    return (*names, *(name for name in columns if table[name].notna().any()))


def first_schedules(rows: Sequence[Row], assumptions: Assumptions) -> Figure:
    """The figure of schedules by age, for the first few species that have a life history."""
    from msykit_lifehistory.population.model import model_of
    from msykit_lifehistory.traits.rows import labels_of

    models: dict[str, Any] = {}
    for row, label in zip(rows, labels_of(rows), strict=True):
        if len(models) == _PLOTTED_SPECIES:
            break
        _, model = model_of(row, assumptions)
        if not isinstance(model, str):
            models[label] = model
    return _figures().plot_schedules(models)


class LifeHistoryStep(Step, Assumptions, TableSettings):
    """Growth rates and reference points for a table of traits."""

    name = "lifehistory"
    traits: Path
    scenarios: bool = Field(default=False, description="run all six")

    def run(self, seed: int) -> StepOutput:
        """Work out each row's life history, under every scenario if asked."""
        import pandas as pd

        from msykit_lifehistory.ranking.table import read_life_histories, table_of

        rows = read_life_histories(self.traits, **self.dialect)
        base = Assumptions(**self.model_dump(include=set(Assumptions.model_fields)))
        table = table_of(rows, base, self, self.scenarios)
        figures = {"Schedules of the first species": lambda: first_schedules(rows, base)}
        if self.scenarios:
            groups = table.groupby("scenario", sort=False)["r"]
            rates = pd.DataFrame({name: r.to_numpy(dtype=float) for name, r in groups})
            figures["r by scenario"] = lambda: _figures().plot_scenarios(rates)
        return StepOutput(
            "Life histories",
            Remark("\n\n").join([_EXPLANATION, *rows.faults]),
            {"lifehistory": table},
            figures,
            _shown(table, rows, _SHOWN),
            readings=rows.readings,
        )
