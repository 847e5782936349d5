"""The options of reading: a pipeline's [data]."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from msykit._core.inputs.frames import Frame, Source
from msykit._core.inputs.named_columns import ChosenRows, NamedColumns
from msykit._core.options import inputs
from msykit._core.options.inputs import Input
from msykit._core.settings import Settings

Labels = Literal["midpoint", "lower"]
Unit = Literal["cm", "mm"]
NO_DATA = "give a file of yearly catch or index (catch), or of lengths."


class DataFiles(Settings):
    """The files or data frames of a study, and what they leave open.

    If they are `confined`, an ID file may name only the files that lie beside it. `rename` has
    a new name for any stock, by its name in the files.
    """

    catch: Source | None = None
    stocks: Source | None = Input("ID file, with each stock's priors.", "FILE").field()
    index: Source | None = Input(
        "Indices: a year column, then a column for each index.", "FILE"
    ).field()
    se: Source | None = Input("Standard errors of the indices, on the log scale.", "FILE").field()
    effort: Source | None = Input("The fleets' whole effort.", "FILE").field()
    traits: Source | None = Input("Life-history traits, joined by species.", "FILE").field()
    lengths: Source | None = Input("Lengths of fish, or numbers by length class.", "FILE").field()
    columns: NamedColumns = inputs.COLUMNS.field({})
    index_column: str | None = Input("The column that is the index.", "HEADER").field()
    sum: bool = Input(
        "Add up fleets, areas or seasons.",
        label="Add up fleets, areas or seasons",
        hint="Tick it if they are all parts of one catch.",
    ).field(False)
    only: ChosenRows = Input(
        "Keep only the rows that have this value.",
        "HEADER=VALUE",
        label="Keep only some rows",
        hint="Name a column and the value to keep. Put a semicolon between several.",
        example="Area = North; Gear = Longline",
    ).field({})
    decimal: Literal[".", ","] | None = inputs.DECIMAL.field()
    encoding: str | None = inputs.ENCODING.field()
    length_unit: Unit | None = Input(
        "The unit of the file of lengths, cm or mm. [default: cm]",
        "UNIT",
        label="Unit of the lengths",
        hint="",
        choices={"": "As the file says, or cm", "cm": "cm", "mm": "mm"},
    ).field()
    length_labels: Labels | None = Input(
        "Whether a length class is labelled by its 'midpoint' or its 'lower' bound.",
        "WHICH",
        label="What a class's length stands for",
        hint="",
        choices={"": "As the file says", "midpoint": "Its midpoint", "lower": "Its lower edge"},
    ).field()
    confined: bool = False
    rename: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if self.catch is None and self.lengths is None:
            raise ValueError(NO_DATA)
        return self

    @property
    def _first(self) -> Path | Frame:
        """The file after which a stock with no name is called."""
        first: Any = self.catch or self.lengths
        return first
