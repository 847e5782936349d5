"""The step that tests rules for catch advice on species' traits."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from msykit import InputError, MsykitError
from msykit.plugin import Step, StepOutput
from msykit_lifehistory.ranking.settings import ReadingSettings

if TYPE_CHECKING:
    from msykit.plugin import SimulatedStock
    from msykit_lifehistory.traits.rows import Row


def _as_list(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return [value]


_listed = BeforeValidator(_as_list)
_COLUMNS = [
    *("history", "rule", "risk_blim", "risk_collapse", "ssb_bmsy", "f_fmsy", "catch_msy", "icv"),
    *("risk_blim_first10", "risk_blim_last10", "k_used", "detail", "flags"),
]


class RuleTestStep(Step, ReadingSettings):
    """Tests rules for catch advice on simulated stocks with these species' traits."""

    name = "test-rules"
    traits: Path
    history: Annotated[
        tuple[Literal["one-way", "roller-coaster", "random"], ...], _listed, Field(min_length=1)
    ] = ("one-way",)
    rules: Annotated[tuple[str | dict[str, Any], ...], _listed, Field(min_length=1)] = ("ices",)
    years: int = Field(default=50, ge=10, le=200, description="of management")
    replicates: int = Field(default=500, ge=20, le=5000)
    convention: Literal["default", "flife"] = "default"
    codes: Path | None = Field(default=None, description="a list of species codes")
    plugins: Annotated[tuple[Path, ...], _listed] = Field(default=(), description="with rules")

    def run(self, seed: int) -> StepOutput:
        """Test the rules on each species and history. A failure costs only its own rows."""
        from msykit.plugin import rule_tester
        from msykit_lifehistory.plugin.page import rule_tests as page
        from msykit_lifehistory.taxa.codes import Codes
        from msykit_lifehistory.traits.naming import with_matches
        from msykit_lifehistory.traits.rows import beside_names, labels_of, read_species

        test = rule_tester(list(self.rules), list(self.plugins))
        rows = read_species(self.traits, self.codes is not None, **self.dialect)
        rows = with_matches(rows, Codes.read(self.codes))
        # A species has a result for each history and rule. These lists have an item for each.
        owners = []
        labels = []
        results = []
        for row, label in zip(rows, labels_of(rows), strict=True):
            for history in dict.fromkeys(self.history):
                try:
                    stock, about = self._stock(row, history, seed)
                    found = [result | about for result in test(stock)]
                except MsykitError as error:
                    found = [{"detail": page.why_untested(row, error)}]
                results += [{"history": history, **result} for result in found]
                owners += [row] * len(found)
                labels += [label] * len(found)
        if not any(result.get("rule") for result in results):
            raise InputError(f"No species could be simulated. {labels[0]}: {results[0]['detail']}")
        return StepOutput(
            "Tests of advice rules",
            page.opening(results, self.years),
            {"rule_tests": beside_names(owners, results, _COLUMNS)},
            page.figures(results),
            details={"Assumptions": page.assumptions(self.replicates, self.convention)},
            readings=rows.readings,
            listing=page.listing(labels, results),
            warnings=[*rows.faults, *page.warnings(labels, results)],
        )

    def _stock(self, row: Row, history: Any, seed: int) -> tuple[SimulatedStock, dict[str, Any]]:
        """The simulated stock for a species and history, and what to say of its traits.

        All species meet the same random numbers, so none depends on the rest of the table.
        """
        import numpy as np

        from msykit_lifehistory.operating import biology, published
        from msykit_lifehistory.traits.lookup import how_estimated, looked_up, species_of

        if row.match and (row.marked or not {"linf", "k"} <= row.traits.keys()):
            row = looked_up(row)
        species = species_of(row)
        steepness = biology.steepness_of(species) or biology.USUAL_STEEPNESS
        if self.convention == "flife" and not species.by_fecundity:
            structure = biology.flife_structure(species.traits)
        else:
            structure = biology.usual_structure(species, species.traits, np.array([steepness]))
        noise = published.random_numbers(self.replicates, self.years, seed)
        stock = published.published_stock(structure, species.traits, history, self.years, noise)
        doubts = list(species.doubts)
        if row.match and row.estimates and row.match.warning:
            doubts.insert(0, row.match.warning)
        flags = list(dict.fromkeys([*doubts, *how_estimated(species), *species.flags]))
        for_page = {"doubts": doubts, "each_flag": flags}
        return stock, {"k_used": species.traits["k"], "flags": "; ".join(flags), **for_page}
