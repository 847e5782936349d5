"""Life histories, screening and PSA as steps of a pipeline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import AliasChoices, Field

from msykit.plugin import Step, StepOutput
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.ranking.settings import ReadingSettings, ScreeningSettings, TableSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from msykit_lifehistory.ranking.screening import Screening
    from msykit_lifehistory.traits.rows import Row

_PLOTTED_SPECIES = 8
_OF_RANKING = (
    "rank",
    "rmax",
    "rmax_low",
    "rmax_high",
    "p_concern",
    "r",
    "bycatch_pbr",
    "rmax_basis",
    "flags",
)
_OF_RISK = (
    "risk_rank",
    "risk",
    "f",
    "f_fmsm",
    "f_fmsm_low",
    "f_fmsm_high",
    "p_unsustainable",
    "main_fleet",
    "most_needed",
    "basis",
    "flags",
)


def _figures() -> Any:
    from msykit_lifehistory.plugin import figures

    return figures


def _shown(table: pd.DataFrame, rows: Sequence[Row], columns: Sequence[str]) -> tuple[str, ...]:
    """The columns that tell the rows apart, and those of the others that hold anything."""
    from msykit_lifehistory.traits.rows import telling_columns

    names = (name for name in telling_columns(rows) if name in table and name not in columns)
    return (*names, *(name for name in columns if table[name].notna().any()))


def _schedules(rows: Sequence[Row], assumptions: Assumptions) -> Figure:
    from msykit_lifehistory.population.model import model_of
    from msykit_lifehistory.traits.rows import labels_of

    models: dict[str, Any] = {}
    for row, label in zip(rows, labels_of(rows), strict=True):
        if len(models) < _PLOTTED_SPECIES and not isinstance(
            model := model_of(row, assumptions)[1], str
        ):
            models[label] = model
    return _figures().plot_schedules(models)


class LifeHistoryStep(Step, Assumptions, TableSettings):
    """Growth rates and reference points for a table of traits."""

    name = "lifehistory"
    traits: Path
    scenarios: bool = Field(default=False, description="run all six")

    def run(self, seed: int) -> StepOutput:
        from msykit_lifehistory.ranking.table import table_of
        from msykit_lifehistory.traits.rows import read_rows

        rows = read_rows(self.traits, **self.dialect)
        base = Assumptions(**self.model_dump(include=set(Assumptions.model_fields)))
        table = table_of(rows, base, self, self.scenarios)
        figures = {"Schedules of the first species": lambda: _schedules(rows, base)}
        if self.scenarios:
            groups = table.groupby("scenario", sort=False)["r"]
            rates = type(table)({name: r.to_numpy(dtype=float) for name, r in groups})
            figures["r by scenario"] = lambda: _figures().plot_scenarios(rates)
        columns = (
            "scenario",
            "r",
            "rmax",
            "rc",
            "doubling_time",
            "generation_time",
            "hmsy",
            "pbr",
            "flags",
        )
        text = (
            "r is the Leslie matrix's growth rate at low density, and rmax the growth under the "
            "best conditions. For fish, r runs above the r of a production model; rmax is "
            "calibrated."
        )
        shown = _shown(table, rows, columns)
        return StepOutput(
            "Life histories",
            "\n\n".join([text, *rows.faults]),
            {"lifehistory": table},
            figures,
            shown,
            readings=rows.readings,
        )


class ScreeningStep(Step, ScreeningSettings):
    """Ranks species by the probability that their productivity is low, and by fishing risk."""

    name = "screening"
    traits: Path
    benchmark: Path | None = Field(default=None, description="assessed stocks, with hmsy")
    fishing: Path | None = Field(default=None, description="a row for each species and fleet")

    def run(self, seed: int) -> StepOutput:
        from msykit_lifehistory.plugin.page import opening
        from msykit_lifehistory.ranking.screening import screen

        result = screen(**self.model_dump(), seed=seed)
        found = {
            name: getattr(result, name)
            for name in ("risk", "ranking", "risk_by_fleet", "mitigation", "roc")
        }
        tables = {name: table for name, table in found.items() if table is not None}
        first = next(iter(tables))
        return StepOutput(
            "Screening",
            "\n\n".join([opening(result), *result._faults]),
            tables,
            self._figures(result),
            _shown(tables[first], result._rows, _OF_RISK if first == "risk" else _OF_RANKING),
            self._details(result),
            result._readings,
        )

    def _figures(self, result: Screening) -> dict[str, Any]:
        models = [entry.model for entry in result._entries if not isinstance(entry.model, str)]
        has_risk = result.risk is not None and result.risk["risk"].notna().any()
        figures = {
            "Fishing against the sustainable rate": has_risk and result.plot_risk,
            "Mitigation measures": has_risk
            and result.mitigation is not None
            and result.plot_mitigation,
            "The ranking by productivity": result.plot_ranking,
            "How well each proxy finds the stocks of concern": result.plot_roc,
            "Proxies against HMSY": self.benchmark and result.plot_proxies,
            "r by scenario": any(not model._r_is_rmax for model in models)
            and result.plot_scenarios,
            "Schedules of the first species": models
            and (lambda: _schedules(result._rows, Assumptions())),
        }
        return {caption: draw for caption, draw in figures.items() if draw}

    def _details(self, result: Screening) -> dict[str, str | pd.DataFrame]:
        from msykit_lifehistory.plugin import page

        details: dict[str, str | pd.DataFrame] = {}
        if (table := result.mitigation) is not None:
            columns = ("measure", "f", "f_change", "f_fmsm", "p_unsustainable", "risk", "flags")
            details["Mitigation measures beside the base"] = table[
                list(_shown(table, result._rows, columns))
            ]
        if result.risk is not None:
            details["The ranking by productivity"] = result.ranking[
                list(_shown(result.ranking, result._rows, _OF_RANKING))
            ]
        source = self.benchmark.name if self.benchmark else "the RAM Legacy database"
        methods = page.METHODS.format(
            threshold=result.threshold, percentile=self.percentile, source=source
        )
        return details | {
            "Inputs as used (* imputed)": result.inputs,
            "Methods": "\n\n".join([methods, *[page.RISK_METHODS] * (result.risk is not None)]),
            "References": page.REFERENCES,
        }

    @classmethod
    def demo(cls) -> Mapping[str, str]:
        folder = files("msykit_lifehistory.plugin")
        names = {"traits": "invented_species.csv", "fishing": "invented_fleets.csv"}
        return {
            setting: folder.joinpath(name).read_text("utf-8") for setting, name in names.items()
        }


class PsaStep(Step, ReadingSettings):
    """Productivity-susceptibility analysis, by NOAA's scheme or Hobday's."""

    name = "psa"
    traits: Path = Field(
        description="scores, measured traits or both",
        validation_alias=AliasChoices("traits", "table"),
    )
    scheme: Literal["noaa", "hobday"] | Path = Field(
        default="noaa", union_mode="left_to_right", description="or a scoring table"
    )

    def run(self, seed: int) -> StepOutput:
        import pandas as pd

        from msykit_lifehistory.plugin.page import PSA_CAUTION
        from msykit_lifehistory.ranking.psa_table import analyse
        from msykit_lifehistory.risk.psa_scheme import COLUMNS, read_scheme
        from msykit_lifehistory.traits.rows import labels_of

        found = analyse(self.traits, read_scheme(self.scheme), self)
        table, formula = found.table, found.scheme.formula
        labelled = table.assign(label=pd.Series(labels_of(found.species)))
        tables = {
            "psa": table,
            **({} if found.by_fleet is None else {"psa_by_fleet": found.by_fleet}),
        }
        counts = ", ".join(
            f"{n} {name}" for name, n in table["class"].value_counts(sort=False).items()
        )
        text = (
            f"{table['class'].notna().sum()} of {len(table)} species were scored by the "
            f"{formula} scheme"
        )
        text += (
            f": {counts}."
            if counts
            else ". Each needs attributes of both productivity and susceptibility."
        )
        if counts:
            text += (
                " The most vulnerable: "
                f"{', '.join(labelled.dropna(subset='class')['label'].head(3))}."
            )
        return StepOutput(
            "Productivity-susceptibility analysis",
            "\n\n".join([text, PSA_CAUTION, *found.faults]),
            tables | {"psa_scheme": pd.DataFrame(found.scheme.table, columns=COLUMNS)},
            {"Productivity and susceptibility": lambda: _figures().plot_psa(labelled, formula)},
            _shown(
                table,
                found.species,
                ("productivity", "susceptibility", "vulnerability", "class", "rmax", "flags"),
            ),
            readings=found.species.readings,
        )
