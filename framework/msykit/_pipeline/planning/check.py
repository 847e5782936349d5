"""Show how a study's files would be read, and fit nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from msykit._contract.components import Step
from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame, Given
from msykit._core.inputs.reading import Reading
from msykit._core.options.files import DataFiles, Labels, Unit
from msykit._core.terms import readable_in_r
from msykit._fitting.assess import PluginPaths
from msykit._fitting.registry import Choice
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.files import holds_series
from msykit._reading.studies.stocks import NOT_GIVEN, file_options, given_arguments
from msykit._reading.tables.formats import formats_in

if TYPE_CHECKING:
    import pandas as pd

# The tables that only the step "screening" reads.
OF_A_SCREENING = ("observed", "effort", "codes")
_OF_READING = ("columns", "only", "decimal", "encoding")


@readable_in_r
@dataclass(frozen=True)
class Checked:
    """The `readings` of the tables, and a row for each stock or species as it was read.

    Attributes
    ----------
    readings : list of Reading
        How each table was read, and what became of each of its columns.
    rows : list of dict
        A stock's row has texts for its "stock", "years", "total catch", "indices", "priors",
        "warnings", "notes", and any "CV of catch", "periods of catch", "effort" and "lengths".
        A row that cannot be used has a "fault".
    """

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
    observed: Given | None = None,
    effort: Given | None = None,
    codes: Given | None = None,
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
    plugins: PluginPaths = (),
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
    status: Sequence[Sequence[float]] | Mapping[int, Sequence[float]] | None = NOT_GIVEN,
    first_year: int | None = NOT_GIVEN,
    last_year: int | None = NOT_GIVEN,
    q_years: Sequence[int] | None = NOT_GIVEN,
    effort_creep: float = NOT_GIVEN,
    index_type: str | None = NOT_GIVEN,
    index_settings: Mapping[str, Mapping[str, Any]] | None = NOT_GIVEN,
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
    """Read a pipeline's data, a table that some step takes, or what `read_stocks` takes.

    It fits nothing, and shows how the data are understood. Every argument after `data` is
    ignored if that is a pipeline. `help(msykit.read_stocks)` explains the tables, options and
    settings in full.

    Parameters
    ----------
    data : Pipeline, path or DataFrame, default=None
        A pipeline, or the path of its .toml file. Or a table of yearly catch or indices. Or a
        table that a step takes, such as a list of species, their traits or their fishing.
        With `lengths`, it may be left out.
    stocks : path or DataFrame, default=None
        The ID table, with a row of settings for each stock.
    catch : path or DataFrame, optional
        A table in place of `data`, under the name that `read_stocks` has for it.
    index, se, lengths : path or DataFrame, default=None
        Tables of indices, of their standard errors on the log scale, and of lengths.
    traits : path, DataFrame or dict, default=None
        A table of life-history traits, or a dict of traits for every stock.
    observed, effort, codes : path or DataFrame, default=None
        Observers' records, the fleets' effort and a list of species codes, as
        `msykit_lifehistory.screen` takes them. Any `data` is then the list of species.
        Beside a yearly catch, `effort` is the stocks' effort, as `read_stocks` takes it.
    select : str or list of str, default=()
        The stocks to read. If it is empty, all are read.
    columns : dict, str or list of str, default=None
        The header that plays each role, as in {"catch": "Landings"}.
    only : dict, str or list of str, default=None
        The values whose rows are kept, as in {"Fleet": "Longline"}.
    sum : bool, default=False
        Whether to add up the catch of fleets, countries, areas or seasons.
    rename : dict of str to str, optional
        A new name for any stock, by its name in the files.
    index_column : str, default=None
        The header of an index.
    length_unit, length_labels : str, default=None
        Whether lengths are in "cm" or "mm", and whether a class is labelled by its "midpoint" or
        its "lower" edge. None takes each from the table.
    decimal, encoding : str, default=None
        The decimal mark and the encoding of a text file. None works each out from the file.
    confined : bool, default=False
        If true, an ID file may name only the data files that lie beside it.
    plugins : path or list of paths, default=()
        `.py` files that add formats. They are run, so name only those that you trust.
    species, description, resilience : str or None, optional
        Every stock's scientific name, description and class of resilience. Like each setting
        below, they replace the ID table's value only if they are given. None removes it.
    r, k : pair of float, or None, optional
        The prior ranges of r, per year, and of k, in the unit of the catch.
    start, mid, end, anchor : pair of float, str or None, optional
        Prior ranges or classes of B/k.
    mid_year, anchor_year : int or None, optional
        The years of `mid` and `anchor`.
    status : list of (year, low, high), dict or None, optional
        Prior ranges of B/Bmsy in any years, as in [(2020, 0.4, 0.8)] or {2020: (0.4, 0.8)}.
    first_year, last_year : int or None, optional
        Data before the first year, and after the last, are left out.
    q_years : pair of int, or None, optional
        The first and last of the years that set the prior for catchability.
    effort_creep : float, optional
        The rise in fishing efficiency, in percent a year.
    index_type : {"cpue", "biomass", "none"} or None, optional
        Whether the indices are relative, are absolute biomass, or are left out.
    index_settings : dict or None, optional
        Each index's `type`, `creep`, `weight`, `time`, `zeros` and `use`, by its name.
    interpolate : bool, optional
        Whether to fill gaps in the catch.
    previous_advice : float or None, optional
        The advised catch that is in force.
    interim_catch : float or list of float, optional
        The catch between the last data and the year of the advice.
    priors, curve, filters, no_filters, summarizer : optional
        The components of the methods, as `msykit.assess` takes them. They are only checked.
    method : dict, optional
        Each method's own settings, by the method's name. They are only checked.
    **unknown
        Any other name is refused, with a suggestion of the name that was meant.

    Returns
    -------
    Checked
        Its `readings` say what became of each column, and why. Its `table` is a DataFrame with
        a row for each stock or species. A faulty stock has a "fault" there, and raises nothing.

    Raises
    ------
    InputError
        If a whole table or an argument cannot be used.
    """
    options = given_arguments(locals())
    del options["data"]
    tables = {name: options.pop(name, None) for name in OF_A_SCREENING}
    if is_effort_of_stocks(options.get("catch", data), tables, options):
        options["effort"] = tables.pop("effort")
    if not isinstance(data, Pipeline) and any(one is not None for one in tables.values()):
        return check_screening({"traits": traits if data is None else data, **tables}, options)
    if isinstance(data, str | PathLike) and Path(data).suffix == ".toml":
        data = Pipeline.read(data)
    if not isinstance(data, Pipeline):
        files = file_options(options)
        values = {name: options.pop(name) for name in ("select", "plugins")} | {"settings": options}
        data = Pipeline._parse(values | {"data": {"catch": data, **files}}, "check")
    if data.data is None:
        return _check_steps(data)
    if not _is_of_stocks(data) and (as_step_table := _as_step_table(data)):
        return as_step_table
    try:
        plan = Plan(data)
    except InputError:
        if yearly := _as_yearly_step_table(data):
            return yearly
        raise
    checked = Checked(plan.readings, plan.stock_builder.descriptions())
    if all("fault" in row for row in checked.rows):
        return _as_yearly_step_table(data) or checked
    return checked


def is_effort_of_stocks(data: Any, tables: Mapping[str, Any], options: Mapping[str, Any]) -> bool:
    """Whether a table of effort goes with a yearly catch, and not with observers' records."""
    given = [name for name, table in tables.items() if table is not None]
    if given != ["effort"] or data is None or isinstance(data, Pipeline):
        return False
    of_reading = {name: options[name] for name in _OF_READING if options.get(name)}
    files = DataFiles._parse({"catch": data, **of_reading}, "check")
    return holds_series(files._first, files)


def check_screening(tables: Mapping[str, Any], options: Mapping[str, Any]) -> Checked:
    """Read some tables of a screening together, with those of the `options` that it takes."""
    settings = {name: table for name, table in tables.items() if table is not None}
    settings |= {name: options[name] for name in _OF_READING if options.get(name)}
    return _check_steps(Pipeline._parse({"step": {"screening": settings}}, "check"))


def _check_steps(pipeline: Pipeline) -> Checked:
    with pipeline._steps_to_run_now(pipeline._load_plugins()[1]) as steps:
        for step in steps.values():
            if found := step.check_files():
                return Checked(list(found[0]), list(map(dict, found[1])))
    raise InputError("There is no [data] to check. For a step, check each of its tables.")


def _lone_table(pipeline: Pipeline) -> Any:
    """The data, if they are one table that a step might take. Otherwise None."""
    given = pipeline.data
    if given is None or given.catch_from or given.stocks or given.lengths:
        return None
    return given._first if isinstance(given._first, Frame) else pipeline._locate(given._first)


def _is_of_stocks(pipeline: Pipeline) -> bool:
    source = _lone_table(pipeline)
    if source is None or pipeline.data is None:
        return True
    return holds_series(source, pipeline.data, formats_in(pipeline._load_plugins()[1]))


def _as_step_table(pipeline: Pipeline) -> Checked | None:
    """The data as a step reads them, if some step takes them."""
    source = _lone_table(pipeline)
    if source is None or pipeline.data is None:
        return None
    dialect = pipeline.data.model_dump(include={"decimal", "encoding", "columns"})
    _, registry = pipeline._load_plugins()
    for step in registry.classes(Step).values():
        if found := step.check_table(source, **dialect):
            return Checked(list(found[0]), list(map(dict, found[1])))
    return None


def _as_yearly_step_table(pipeline: Pipeline) -> Checked | None:
    """A table with years that gives no stock may be a step's, as observers' records are."""
    with suppress(InputError):
        checked = _as_step_table(pipeline)
        if checked and any(use.role == "year" for use in checked.readings[0].columns):
            return checked
    return None
