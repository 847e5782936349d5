"""Show how a study's files would be read, and fit nothing."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msykit._contract.components import Step
from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame, Given
from msykit._core.inputs.reading import Reading
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.files import holds_series
from msykit._reading.studies.stocks import file_options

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
    data: Pipeline | Given | None = None, stocks: Given | None = None, **options: Any
) -> Checked:
    """Read a pipeline's data, a table that some step takes, or what `read_stocks` takes."""
    if isinstance(data, str | PathLike) and Path(data).suffix == ".toml":
        data = Pipeline.read(data)
    if not isinstance(data, Pipeline):
        files = file_options(options)
        values = {"select": options.pop("select", ()), "settings": options}
        data = Pipeline._parse(
            values | {"data": {"catch": data, "stocks": stocks, **files}}, "check"
        )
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
