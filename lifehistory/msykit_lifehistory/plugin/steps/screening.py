"""The step that screens species."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from msykit.plugin import Listing, Remark, Step, StepOutput
from msykit_lifehistory.plugin.steps.life_histories import first_schedules
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.ranking.settings import ScreeningSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from msykit_lifehistory.ranking.screening import Screening

_TABLES = (
    *("risk", "ranking", "risk_by_fleet", "mitigation", "roc", "bycatch", "coverage"),
    *("bycatch_by_stratum", "bycatch_by_cell", "observed_effort", "species_names"),
)
_MOST_NAMED, _PANELS = 60, 24


class ScreeningStep(Step, ScreeningSettings):
    """Ranks species by the probability that their productivity is low, and by fishing risk."""

    name = "screening"
    traits: Path | None = Field(default=None, description="scientific names, traits or both")
    benchmark: Path | None = Field(default=None, description="assessed stocks, with hmsy")
    fishing: Path | None = Field(default=None, description="a row for each species and fleet")
    measures: Path | None = Field(default=None, description="a row for each change of a measure")
    codes: Path | None = Field(default=None, description="a list of species codes")
    observed: Path | None = Field(default=None, description="observers' records")
    effort: Path | None = Field(default=None, description="the fleets' whole effort")

    def run(self, seed: int) -> StepOutput:
        """Screen the species. The page leads with the findings on fishing, if there are any."""
        from msykit_lifehistory.plugin.page import (
            catch,
            findings,
            mitigation,
            observers,
            productivity,
            risk,
        )
        from msykit_lifehistory.ranking.screening import screen

        result = screen(**self.model_dump(), seed=seed)
        paragraphs = list(productivity.opening(result))
        listing = productivity.listing(result)
        details: dict[str, Listing] = {}
        if result.mitigation is not None:
            paragraphs = [*mitigation.opening(result), *paragraphs]
            details["What each measure would do"] = mitigation.listing(result)
        if result.bycatch is not None:
            details = observers.details(result) | details
        if result.risk is not None:
            paragraphs = [*findings.opening(result), *paragraphs]
            details["Ranking by productivity"] = listing
            listing = risk.listing(result)
        tables = {name: getattr(result, name) for name in _TABLES}
        technical_figures = self._technical_figures(result)
        technical = self._technical(result)
        output = StepOutput(
            "Bycatch screening",
            Remark("\n\n").join(paragraphs),
            {name: table for name, table in tables.items() if table is not None},
            self._figures(result) | technical_figures,
            details={**details, **technical},
            readings=result._readings,
            listing=listing,
            technical=[*technical_figures, *technical, *_out_of_the_way(result)],
            warnings=[
                *result._faults,
                *productivity.doubted_traits(result),
                *productivity.unranked(result),
            ],
        )
        if result.bycatch is not None:
            output = replace(output, catch=catch.as_catch(result))
        return replace(output, with_lengths=partial(_with_spr, output, result))

    def _figures(self, result: Screening) -> dict[str, Callable[[], Figure]]:
        figures: dict[str, Callable[[], Figure]] = {}
        if result.bycatch is not None:
            caption = "Deaths by year, against each species' limit"
            if len(result._observed_in_order) > _PANELS:
                caption += f" (the first {_PANELS}: the others are under 'Technical details')"
            figures[caption] = partial(result.plot_bycatch, _PANELS)
            figures["Observer coverage by year"] = result.plot_coverage
        if result.bycatch_by_cell is not None and len(result.bycatch_by_cell):
            figures["Map of the deaths, and of the effort with no observer"] = result.plot_map
        if result.risk is not None and result.risk["risk"].notna().any():
            figures["Fishing against the sustainable rate"] = result.plot_risk
            if result.mitigation is not None:
                figures["Mitigation measures"] = result.plot_mitigation
        return figures | {"The ranking by productivity": partial(result.plot_ranking, _MOST_NAMED)}

    def _technical_figures(self, result: Screening) -> dict[str, Callable[[], Figure]]:
        """The figures that the page folds away, by caption."""
        figures: dict[str, Callable[[], Figure]] = {
            "How well each proxy finds the stocks of concern": result.plot_roc
        }
        count = len(result._observed_in_order) if result.bycatch is not None else 0
        for skip in range(_PANELS, count, 2 * _PANELS):
            caption = f"Deaths by year, species {skip + 1} to {min(skip + 2 * _PANELS, count)}"
            figures[caption] = partial(result.plot_bycatch, 2 * _PANELS, skip)
        if self.benchmark:
            figures["Proxies against HMSY"] = result.plot_proxies
        if result._rows_for_scenarios():
            figures["r by scenario"] = result.plot_scenarios
        # Schedules by age would lend borrowed traits a detail that they do not have.
        typed = [
            entry.row
            for entry in result._entries
            if not isinstance(entry.model, str) and not entry.row.estimates
        ]
        if typed:
            figures["Schedules of the first species"] = lambda: first_schedules(
                typed, Assumptions()
            )
        return figures

    def _technical(self, result: Screening) -> dict[str, str | pd.DataFrame]:
        """The methods, references and inputs that the page folds away, by heading."""
        from msykit_lifehistory.plugin.page import methods

        source = "the RAM Legacy database"
        if self.benchmark:
            source = self.benchmark.name
        texts = [
            methods.PRODUCTIVITY.format(
                threshold=result.threshold, percentile=self.percentile, source=source
            )
        ]
        references = [methods.REFERENCES]
        if any(row.estimates for row in result._rows):
            texts.append(methods.FROM_NAMES)
            references.append(methods.SOURCES_OF_TRAITS)
        if result.risk is not None:
            texts.append(methods.RISK)
        if result.bycatch is not None:
            texts.append(methods.OBSERVERS)
            references.append(methods.SOURCES_FOR_OBSERVERS)
        return {
            "Methods": "\n\n".join(texts),
            "References": "\n\n".join(references),
            "Inputs as used (* not given by you)": result.inputs,
        }

    @classmethod
    def check_table(
        cls, path: Path, **dialect: Any
    ) -> tuple[Sequence[Any], Sequence[Mapping[str, Any]]] | None:
        """Read any of this package's tables. One step does so, since it must tell them apart."""
        from msykit_lifehistory.ranking.checking import check_table

        return check_table(path, **dialect)

    def check_files(self) -> tuple[Sequence[Any], Sequence[Mapping[str, Any]]] | None:
        """Read observers' records with their effort, and show each name as it was matched."""
        from msykit_lifehistory.ranking.checking import check_files

        return check_files(self.traits, self.observed, self.effort, self.codes, self)

    @classmethod
    def demo(cls) -> Mapping[str, str]:
        from msykit_lifehistory.observers.simulated import simulated_programme

        folder = files("msykit_lifehistory.plugin")
        names = {"traits": "demo_species.csv", "fishing": "invented_fleets.csv"}
        tables = {key: folder.joinpath(name).read_text("utf-8") for key, name in names.items()}
        return tables | simulated_programme()


def _out_of_the_way(result: Screening) -> list[str]:
    """Columns that a reader could take for a finding. The workbook hides them."""
    return ["risk", *(column for column in result.ranking if column.startswith("concern_"))]


def _with_spr(
    output: StepOutput, result: Screening, fits: Sequence[Mapping[str, Any]]
) -> StepOutput:
    """The screening's output, with the latest SPR beside each species whose lengths were fitted."""
    from msykit_lifehistory.plugin.page import lengths, risk

    by_place = lengths.fits_by_place(result, fits)
    if not by_place or output.listing is None:
        return output
    tables = dict(output.tables)
    shown = list(result._ranking.index)
    tables["ranking"] = lengths.table_with_spr(tables["ranking"], shown, by_place)
    if result._risk is not None:
        tables["risk"] = lengths.table_with_spr(tables["risk"], result._risk.risk.index, by_place)
        shown = list(risk.in_order(result))
    listing = lengths.listing_with_spr(output.listing, shown, by_place)
    warnings = [*output.warnings, *lengths.contradictions(result, by_place)]
    return replace(output, tables=tables, listing=listing, warnings=warnings)
