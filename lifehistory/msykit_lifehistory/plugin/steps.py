"""Life histories and screening as steps of a pipeline."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from msykit.plugin import Step, StepOutput
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.ranking.settings import ScreeningSettings, TableSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_PLOTTED_SPECIES = 8


def _shown(table: pd.DataFrame, columns: tuple[str, ...]) -> tuple[str, ...]:
    """The first two identifying columns, and those of the others that hold anything."""
    first = min(table.columns.get_loc(name) for name in ("rank", "scenario") if name in table)
    return (
        *table.columns[: min(first, 2)],
        *(name for name in columns if table[name].notna().any()),
    )


def _schedules(path: Path, settings: TableSettings, assumptions: Assumptions) -> Figure:
    from msykit_lifehistory.plugin.figures import plot_schedules
    from msykit_lifehistory.population.model import model_of
    from msykit_lifehistory.traits.rows import read_rows

    models: dict[str, Any] = {}
    for row in read_rows(path, decimal=settings.decimal, encoding=settings.encoding):
        if len(models) < _PLOTTED_SPECIES and not isinstance(
            model := model_of(row, assumptions)[1], str
        ):
            models[row.label] = model
    return plot_schedules(models)


class LifeHistoryStep(Step, Assumptions, TableSettings):
    """Growth rates and reference points for a table of traits."""

    name = "lifehistory"
    traits: Path
    scenarios: bool = Field(default=False, description="run all six")

    def run(self, seed: int) -> StepOutput:
        from msykit_lifehistory.plugin.figures import plot_scenarios
        from msykit_lifehistory.ranking.table import life_history_table

        table = life_history_table(**self.model_dump())
        figures = {"Schedules of the first species": lambda: _schedules(self.traits, self, self)}
        if self.scenarios:
            groups = table.groupby("scenario", sort=False)["r"]
            rates = type(table)({name: r.to_numpy(dtype=float) for name, r in groups})
            figures["r by scenario"] = lambda: plot_scenarios(rates)
        columns = (
            "scenario",
            "r",
            "rc",
            "doubling_time",
            "generation_time",
            "hmsy",
            "pbr",
            "flags",
        )
        text = (
            "r is the Leslie matrix's growth rate at low density. For fish it runs above the r of "
            "a production model; screening and the default prior calibrate it."
        )
        text = "\n\n".join([text, *table.attrs["notes"]])
        return StepOutput(
            "Life histories", text, {"lifehistory": table}, figures, _shown(table, columns)
        )


class ScreeningStep(Step, ScreeningSettings):
    """Ranks species by the probability that their productivity is low."""

    name = "screening"
    traits: Path
    benchmark: Path | None = Field(default=None, description="assessed stocks, with hmsy")

    def run(self, seed: int) -> StepOutput:
        from msykit_lifehistory.ranking.screening import screen

        result = screen(**self.model_dump(), seed=seed)
        figures = {
            "The ranking": result.plot_ranking,
            "How well each proxy finds the stocks of concern": result.plot_roc,
            **({"Proxies against HMSY": result.plot_proxies} if self.benchmark else {}),
            "r by scenario": result.plot_scenarios,
            "Schedules of the first species": lambda: _schedules(self.traits, self, Assumptions()),
        }
        source = (
            self.benchmark.name
            if self.benchmark
            else "the RAM Legacy database, with FishBase's traits"
        )
        ranked = int(result.ranking["rank"].notna().sum())
        text = [
            f"{ranked} of {len(result.ranking)} species could be ranked. p_concern is the "
            f"probability that r/2 is at most {result.threshold:.3g}, the harvest rate at MSY "
            f"below which lie {self.percentile:g}% of the assessed stocks in {source}. It speaks "
            "of productivity alone, not of how hard a species is fished.",
            *result.notes,
        ]
        columns = ("rank", "r", "r_low", "r_high", "p_concern", "bycatch_pbr", "basis", "flags")
        tables = {"ranking": result.ranking, "roc": result.roc}
        return StepOutput(
            "Screening", "\n\n".join(text), tables, figures, _shown(result.ranking, columns)
        )

    @classmethod
    def demo(cls) -> Mapping[str, str]:
        return {
            "traits": files("msykit_lifehistory.plugin")
            .joinpath("invented_species.csv")
            .read_text("utf-8")
        }
