"""The step of productivity-susceptibility analysis."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import AliasChoices, Field

from msykit.plugin import Remark, Step, StepOutput
from msykit_lifehistory.ranking.settings import ReadingSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PsaStep(Step, ReadingSettings):
    """Productivity-susceptibility analysis, by NOAA's scheme, Hobday's or the MSC's."""

    name = "psa"
    traits: Path = Field(
        description="scores, measured traits or both",
        validation_alias=AliasChoices("traits", "table"),
    )
    scheme: Literal["noaa", "hobday", "msc"] | Path = Field(
        default="noaa", union_mode="left_to_right", description="or a scoring table"
    )
    fishing: Path | None = Field(default=None, description="a row for each species and fleet")
    codes: Path | None = Field(default=None, description="a list of species codes")

    def run(self, seed: int) -> StepOutput:
        """Score the species. The scoring table is an output too, for the user to edit."""
        import pandas as pd

        from msykit_lifehistory.plugin.page import psa
        from msykit_lifehistory.ranking.psa_table import analyse
        from msykit_lifehistory.risk.psa_scheme import COLUMNS, read_scheme
        from msykit_lifehistory.traits.rows import labels_of

        found = analyse(self.traits, read_scheme(self.scheme), self, self.fishing, self.codes)
        tables = {"psa": found.table}
        if found.by_fleet is not None:
            tables["psa_by_fleet"] = found.by_fleet
        tables["psa_scheme"] = pd.DataFrame(found.scheme.table, columns=COLUMNS)

        def plot() -> "Figure":
            from msykit_lifehistory.plugin.figures import plot_psa

            labelled = found.table.assign(label=pd.Series(labels_of(found.species)))
            return plot_psa(labelled, found.scheme.formula)

        return StepOutput(
            "Productivity-susceptibility analysis",
            Remark("\n\n").join(psa.opening(found)),
            tables,
            {"Productivity and susceptibility": plot},
            readings=found.species.readings,
            listing=psa.listing(found),
            warnings=found.faults,
        )
