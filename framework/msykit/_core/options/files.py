"""The options of reading: a pipeline's [data]."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from msykit._core.inputs.frames import Frame, Source
from msykit._core.inputs.named_columns import ChosenRows, NamedColumns
from msykit._core.options import inputs
from msykit._core.options.inputs import Input
from msykit._core.settings import Settings

Labels = Literal["midpoint", "lower"]
Unit = Literal["cm", "mm"]


class DataFiles(Settings):
    """The files or data frames of a study, and what they leave open.

    If they are `confined`, an ID file may name only the files that lie beside it. `rename` has
    a new name for any stock, by its name in the files.
    """

    catch: Source | None = None
    stocks: Annotated[Source | None, Input("ID file, with each stock's priors.", "FILE")] = None
    index: Annotated[
        Source | None, Input("Indices: a year column, then a column for each index.", "FILE")
    ] = None
    se: Annotated[
        Source | None, Input("Standard errors of the indices, on the log scale.", "FILE")
    ] = None
    traits: Annotated[Source | None, Input("Life-history traits, joined by species.", "FILE")] = (
        None
    )
    lengths: Annotated[
        Source | None, Input("Lengths of fish, or numbers by length class.", "FILE")
    ] = None
    columns: Annotated[
        NamedColumns,
        inputs.COLUMNS,
    ] = Field(default_factory=dict)
    index_column: Annotated[str | None, Input("The column that is the index.", "HEADER")] = None
    sum: Annotated[
        bool,
        Input(
            "Add up fleets, areas or seasons.",
            label="Add up fleets, areas or seasons",
            hint="Tick it if they are all parts of one catch.",
        ),
    ] = False
    only: Annotated[
        ChosenRows,
        Input(
            "Keep only the rows that have this value.",
            "HEADER=VALUE",
            label="Keep only some rows",
            hint="Name a column and the value to keep. Put a semicolon between several.",
            example="Area = North; Gear = Longline",
        ),
    ] = Field(default_factory=dict)
    decimal: Annotated[
        Literal[".", ","] | None,
        inputs.DECIMAL,
    ] = None
    encoding: Annotated[
        str | None,
        inputs.ENCODING,
    ] = None
    length_unit: Annotated[
        Unit | None,
        Input(
            "The unit of the file of lengths, cm or mm. [default: cm]",
            "UNIT",
            label="Unit of the lengths",
            hint="",
            choices={"": "As the file says, or cm", "cm": "cm", "mm": "mm"},
        ),
    ] = None
    length_labels: Annotated[
        Labels | None,
        Input(
            "Whether a length class is labelled by its 'midpoint' or its 'lower' bound.",
            "WHICH",
            label="What a class's length stands for",
            hint="",
            choices={"": "As the file says", "midpoint": "Its midpoint", "lower": "Its lower edge"},
        ),
    ] = None
    confined: bool = False
    rename: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if self.catch is None and self.lengths is None:
            raise ValueError("give a file of yearly catch or index (catch), or of lengths.")
        return self

    @property
    def _first(self) -> Path | Frame:
        """The file after which a stock with no name is called."""
        first: Any = self.catch or self.lengths
        return first
