"""The step that estimates traits from names."""

from pathlib import Path

from pydantic import Field

from msykit.plugin import Step, StepOutput
from msykit_lifehistory.ranking.settings import ReadingSettings


class TraitsStep(Step, ReadingSettings):
    """Estimates traits from scientific names, in a table to correct and feed back."""

    name = "traits"
    names: Path
    codes: Path | None = Field(default=None, description="a list of species codes")

    def run(self, seed: int) -> StepOutput:
        """Look up each name, and make the table of traits and its page."""
        from msykit_lifehistory.plugin.page import methods, traits
        from msykit_lifehistory.ranking.traits_table import read_names, traits_table, warnings_on

        rows = read_names(self.names, self.codes, self)
        listing = traits.listing(rows)
        return StepOutput(
            "Traits from names",
            traits.opening(listing),
            {"traits": traits_table(rows)},
            details={"Methods": methods.FROM_NAMES, "References": methods.SOURCES_OF_TRAITS},
            readings=rows.readings,
            listing=listing,
            technical=("Methods", "References"),
            warnings=[*rows.faults, *warnings_on(rows)],
        )
