"""Read stocks from files, in Python."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from msykit._core.errors import InputError, suggest
from msykit._core.inputs.frames import Given
from msykit._core.inputs.info import StockInfo
from msykit._core.inputs.reading import Reading, listed
from msykit._core.inputs.stock import Stock
from msykit._core.options.files import DataFiles, Labels, Unit
from msykit._core.remarks import Option, Remark, placed, sentences
from msykit._core.terms import readable_in_r
from msykit._core.wording import counted
from msykit._fitting.assess import PluginPaths, registry_with
from msykit._reading.studies.index_names import for_own_indices, unknown_index
from msykit._reading.studies.study import Study
from msykit._reading.tables.formats import formats_in
from msykit._reading.tables.headers import Role


@readable_in_r
class Stocks(Mapping[str, Stock]):
    """The sound stocks by name. Asking for a faulty one raises its error; `errors` has them all.

    `read_stocks` returns it. Use it like a dict that cannot be changed, as in `stocks["north"]`.

    Attributes
    ----------
    errors : dict of str to str
        Why each faulty stock was left out, by its name.
    notes : list of str
        What was assumed or dropped in reading the files and each sound stock.
    readings : list of Reading
        How each table was read, and what became of each of its columns.
    """

    def __init__(self, stocks: dict[str, Stock], errors: dict[str, str], study: Study) -> None:
        self._stocks, self.errors = stocks, errors
        self.notes = list(study.notes)
        for name, stock in stocks.items():
            self.notes += [placed(f"Stock '{name}'", note) for note in stock.notes]
        self.readings: list[Reading] = study.readings

    def __getitem__(self, name: str) -> Stock:
        if name in self.errors:
            raise InputError(self.errors[name])
        if name not in self._stocks:
            raise KeyError(f"No stock '{name}'. {suggest(str(name), self._stocks)}")
        return self._stocks[name]

    def __contains__(self, name: object) -> bool:
        return name in self._stocks

    def __iter__(self) -> Iterator[str]:
        return iter(self._stocks)

    def __len__(self) -> int:
        return len(self._stocks)

    def __repr__(self) -> str:
        warned = sum(bool(stock.warnings) for stock in self._stocks.values())
        stocks = counted(len(self), "stock")
        return f"<{stocks}, {warned} with .warnings; {len(self.errors)} left out with .errors>"


class _NotGiven:
    def __repr__(self) -> str:
        return "<not given>"


# None cannot be the default of a setting, since it removes the ID file's value.
NOT_GIVEN: Any = _NotGiven()


def given_arguments(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A function's `locals()` as it starts, without those that were not given.

    Its `**unknown` join them, so that the check of the settings can suggest the right name.
    """
    given = {name: value for name, value in arguments.items() if value is not NOT_GIVEN}
    unknown = given.pop("unknown")
    return given | unknown


def file_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take out of some options those that are about files. `traits` may be a table, or values."""
    keys = [key for key in DataFiles.model_fields if key in options]
    if isinstance(options.get("traits"), Mapping):
        keys.remove("traits")
    return {key: options.pop(key) for key in keys}


def _unknown_and_unused(reading: Reading) -> str:
    unused = [use for use in reading.columns if use.fate == "not used"]
    return listed([use.header for use in unused if use.role == Role.UNKNOWN])


def read_stocks(
    catch: Given | None = None,
    stocks: Given | None = None,
    *,
    index: Given | None = None,
    se: Given | None = None,
    effort: Given | None = None,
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
    **unknown: Any,
) -> Stocks:
    """Read a file or DataFrame of yearly catch or index, and an ID table if there is one.

    A table is the path of a CSV, TSV, xlsx, xls or ods file, or a pandas DataFrame or Series.
    `msykit.check` takes the same arguments, and shows how the tables are read.

    The arguments from `species` on are settings for every stock. One that is not given leaves
    the ID table's value as it is. One that is given replaces that value. None, where it
    is allowed, removes it. A range is a pair of numbers, (low, high).

    Parameters
    ----------
    catch : path or DataFrame, default=None
        Yearly catch or indices, of one stock or many. A workbook may hold the other tables too,
        on a sheet each. With `lengths`, it may be left out.
    stocks : path or DataFrame, default=None
        The ID table. It chooses the stocks, and has a row of settings for each.
    index : path or DataFrame, default=None
        Indices of abundance: a column of years, and a column for each index.
    se : path or DataFrame, default=None
        The standard errors of the indices, on the log scale. It is laid out as `index` is.
    effort : path or DataFrame, default=None
        The effort of the whole catch: a column of years, and one of effort.
    lengths : path or DataFrame, default=None
        The lengths of single fish, or the numbers of fish in each class of length.
    traits : path, DataFrame or dict, default=None
        A table of life-history traits, which is joined to the stocks by species or by name.
        Or a dict of traits for every stock, such as {"linf": 85}, with lengths in cm and ages
        in years. It replaces only those traits that it names.
    select : str or list of str, default=()
        The stocks to read, by their names after any `rename`. If it is empty, all are read.
    columns : dict, str or list of str, default=None
        The header, or list of headers, that plays each role, as in {"catch": "Landings"} or
        "catch=Landings". It replaces any guess. The role "unused" leaves a column out. A role
        such as "index:year" applies to that one table.
    only : dict, str or list of str, default=None
        The value, or list of values, whose rows are kept, as in {"Fleet": "Longline"} or
        "Fleet=Longline". With several headers, a row must match each. None keeps every row.
    sum : bool, default=False
        Whether to add up the catch of fleets, countries, areas or seasons.
    rename : dict of str to str, optional
        A new name for any stock, by its name in the files.
    index_column : str, default=None
        The header of an index. It is the same as columns={"index": HEADER}.
    length_unit : {"cm", "mm"}, default=None
        The unit of the table of lengths. None takes it from the table, or else is cm.
    length_labels : {"midpoint", "lower"}, default=None
        Whether a class is labelled by its midpoint or its lower edge. None takes it from the
        table. If that does not say, each method reads it as its original program does.
    decimal : {".", ","}, default=None
        The decimal mark. None works it out from the numbers in the file.
    encoding : str, default=None
        The encoding of a text file, such as "cp1252". None guesses it.
    confined : bool, default=False
        If true, an ID file may name only the data files that lie beside it.
    plugins : path or list of paths, default=()
        `.py` files that add formats. They are run, so name only those that you trust.
    species : str or None, optional
        The scientific name. It joins a table of traits, and can give the prior for r.
    description : str or None, optional
        Some words about the stock, which the report shows.
    resilience : {"very low", "low", "medium", "high"} or None, optional
        The class that gives the prior for r. It replaces the ID table's range of r too.
    r : range or None, optional
        The prior for the intrinsic rate of increase, per year. It replaces the ID table's class
        too, and is used in place of any `resilience`.
    k : range or None, optional
        The prior for the carrying capacity, in the unit of the catch.
    start, mid, end : range, str or None, optional
        The priors for B/k, from 0 to 1, in the first year, in `mid_year` and in the last year.
        Each may be a class: "very small", "small", "about half", "more than half" or
        "near unexploited".
    mid_year : int or None, optional
        The year of `mid`.
    anchor : range, str or None, optional
        A prior for B/k in any one year, as a range or a class. An index alone needs one.
    anchor_year : int or None, optional
        The year of `anchor`.
    status : list of (year, low, high), dict or None, optional
        Priors for B/Bmsy in any years, as in [(2020, 0.4, 0.8)] or {2020: (0.4, 0.8)}. Each
        method converts them to its own curve. Each replaces the ID table's range for its year.
    first_year, last_year : int or None, optional
        Data before the first year, and after the last, are left out.
    q_years : pair of int, or None, optional
        The first and last of the years that set the prior for catchability.
    effort_creep : float, optional
        The rise in fishing efficiency, in percent a year, from -20 to 20. It corrects CPUE.
    index_type : {"cpue", "biomass", "none"} or None, optional
        Whether the indices are relative, are biomass in the unit of the catch, or are left out.
        If neither this nor the ID table says, they are relative.
    index_settings : dict or None, optional
        Each index's own settings by its name, as in {"survey": {"creep": 0, "zeros": "real"}}.
        `type` ("cpue" or "biomass") and `creep` replace `index_type` and `effort_creep`.
        `weight` says how much it counts, and is 1 by default. `time` is the part of the year
        that has passed when it is taken, from 0 to under 1. `zeros` is "missing", or "real" if
        a zero means that nothing was found. `use` is False to leave the index out.
    interpolate : bool, optional
        Whether to fill gaps in the catch with straight lines, and warn. Otherwise a gap is a fault.
    previous_advice : float or None, optional
        The advised catch that is in force, for the rules that adjust it.
    interim_catch : float or list of float, optional
        The catch between the last data and the year of the advice: one value, or one a year.
    **unknown
        Any other name is refused, with a suggestion of the name that was meant.

    Returns
    -------
    Stocks
        The sound stocks by name, as in `stocks["north"]`. Its `errors` say why any others were
        left out, and its `notes` and `readings` say how the tables were read.

    Raises
    ------
    InputError
        If a table or an argument cannot be used, or if no stock is sound.

    Warns
    -----
    UserWarning
        For each faulty stock, which is left out. A column of the yearly series that is not
        recognised gives a warning too.
    """
    options = given_arguments(locals())
    given = file_options(options)
    select = options.pop("select", ())
    if isinstance(select, str):
        select = [select]
    formats = formats_in(registry_with(options.pop("plugins")))
    overrides = StockInfo._parse(options, "read_stocks").model_dump(exclude_unset=True)
    files = DataFiles._parse(given, "read_stocks")
    study = Study(files, select, formats)
    sound, errors = {}, {}
    for name in select:
        if name not in study.dossiers:
            raise InputError(f"There is no stock '{name}'. {suggest(name, study.dossiers)}")
    dossiers = {name: study.dossiers[name] for name in select or study.dossiers}
    if fault := unknown_index(overrides.get("index_settings", ()), dossiers.values()):
        raise InputError(fault)
    for name, dossier in dossiers.items():
        try:
            sound[name] = dossier.build([for_own_indices(overrides, dossier, dossiers.values())])
        except InputError as error:
            errors[name] = str(error)
    if not sound:
        raise InputError(sentences(list(errors.values())[:10], "\n"))
    for message in errors.values():
        warnings.warn(f"Left out. {message}", stacklevel=2)
    # Nothing else is printed here, so a survey that was not recognised would vanish unseen.
    for reading in study.readings:
        if headers := _unknown_and_unused(reading):
            text = Remark(
                "{place}: these columns were not recognised, and not used: {headers}. "
                "To use one, give its role with {fix}.",
                code="unrecognised-columns",
                place=reading.place,
                fix=Option("columns"),
                headers=headers,
            )
            warnings.warn(text, stacklevel=2)
    return Stocks(sound, errors, study)
