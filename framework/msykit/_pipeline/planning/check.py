"""Show how a study's files would be read, and fit nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from msykit._contract.components import Step
from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame, Given
from msykit._core.inputs.reading import Reading
from msykit._core.options.files import Labels, Unit
from msykit._fitting.registry import Choice
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.files import holds_series
from msykit._reading.studies.stocks import NOT_GIVEN, file_options, given_arguments

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Checked:
    """The `readings` of the tables, and a row for each stock or species as it was read."""

    readings: list[Reading]
    rows: list[dict[str, Any]]

    @property
    def table(self) -> pd.DataFrame:
        """The rows. One that cannot be used has a `fault`."""
        import pandas as pd

        return pd.DataFrame(self.rows)


def check(
    data: Pipeline | Given | None = None,
    stocks: Given | None = None,
    *,
    catch: Given | None = NOT_GIVEN,
    index: Given | None = None,
    se: Given | None = None,
    lengths: Given | None = None,
    traits: Given | Mapping[str, float | str] | None = None,
    select: str | Sequence[str] = (),
    columns: dict[str, Any] | str | Sequence[str] | None = None,
    only: dict[str, Any] | str | Sequence[str] | None = None,
    sum: bool = False,
    rename: Mapping[str, str] = NOT_GIVEN,
    index_column: str | None = None,
    length_unit: Unit | None = None,
    length_labels: Labels | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    confined: bool = False,
    species: str | None = NOT_GIVEN,
    description: str | None = NOT_GIVEN,
    resilience: str | None = NOT_GIVEN,
    r: Sequence[float] | None = NOT_GIVEN,
    k: Sequence[float] | None = NOT_GIVEN,
    start: Sequence[float] | str | None = NOT_GIVEN,
    mid: Sequence[float] | str | None = NOT_GIVEN,
    mid_year: int | None = NOT_GIVEN,
    end: Sequence[float] | str | None = NOT_GIVEN,
    anchor: Sequence[float] | str | None = NOT_GIVEN,
    anchor_year: int | None = NOT_GIVEN,
    first_year: int | None = NOT_GIVEN,
    last_year: int | None = NOT_GIVEN,
    q_years: Sequence[int] | None = NOT_GIVEN,
    effort_creep: float = NOT_GIVEN,
    index_type: str | None = NOT_GIVEN,
    interpolate: bool = NOT_GIVEN,
    previous_advice: float | None = NOT_GIVEN,
    interim_catch: float | Sequence[float] = NOT_GIVEN,
    priors: Choice | Sequence[Choice] | None = NOT_GIVEN,
    curve: Choice | None = NOT_GIVEN,
    filters: Choice | Sequence[Choice] | None = NOT_GIVEN,
    no_filters: str | Sequence[str] | None = NOT_GIVEN,
    summarizer: Choice | None = NOT_GIVEN,
    method: Mapping[str, Mapping[str, Any]] = NOT_GIVEN,
    **unknown: Any,
) -> Checked:
    """Read a pipeline's data, a table that some step takes, or what `read_stocks` takes."""
    options = given_arguments(locals())
    del options["data"]
    if isinstance(data, str | PathLike) and Path(data).suffix == ".toml":
        data = Pipeline.read(data)
    if not isinstance(data, Pipeline):
        files = file_options(options)
        values = {"select": options.pop("select", ()), "settings": options}
        data = Pipeline._parse(values | {"data": {"catch": data, **files}}, "check")
    if as_step_table := _check_as_step_table(data):
        return as_step_table
    plan = Plan(data)
    return Checked(plan.readings, plan.stock_builder.descriptions())


def _check_as_step_table(pipeline: Pipeline) -> Checked | None:
    """The data as a step reads them, if they are not about stocks and some step takes them."""
    given = pipeline.data
    if given is None:
        raise InputError("There is no [data] to check. For a step, check each of its tables.")
    source: Any = given._first
    if not isinstance(source, Frame):
        source = pipeline._locate(source)
    if given.stocks or given.lengths or holds_series(source, given):
        return None
    dialect = given.model_dump(include={"decimal", "encoding", "columns"})
    _, registry = pipeline._load_plugins()
    for step in registry.classes(Step).values():
        if found := step.check_table(source, **dialect):
            return Checked(list(found[0]), list(map(dict, found[1])))
    return None
