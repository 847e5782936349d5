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
from msykit._core.wording import counted
from msykit._reading.studies.study import Study
from msykit._reading.tables.headers import Role


class Stocks(Mapping[str, Stock]):
    """The sound stocks by name. Asking for a faulty one raises its error; `errors` has them all."""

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
    **unknown: Any,
) -> Stocks:
    """Read a file or DataFrame of yearly catch or index, and an ID table if there is one.

    Options are more tables (`index`, `se`, `lengths`, `traits`), how to read them (`columns`,
    `only`, `sum`, `decimal`, `encoding`, `length_unit`, `length_labels`), the stocks to `select`,
    and settings for every stock, such as `resilience`. With `lengths`, `catch` may be left out.
    A faulty stock is left out with a warning, unless none is sound. A column of the yearly
    series that is not recognised gives a warning too.
    """
    options = given_arguments(locals())
    given = file_options(options)
    select = options.pop("select", ())
    if isinstance(select, str):
        select = [select]
    overrides = StockInfo._parse(options, "read_stocks").model_dump(exclude_unset=True)
    files = DataFiles._parse(given, "read_stocks")
    study = Study(files, select)
    sound, errors = {}, {}
    for name in select or study.dossiers:
        if name not in study.dossiers:
            raise InputError(f"There is no stock '{name}'. {suggest(name, study.dossiers)}")
        try:
            sound[name] = study.dossiers[name].build([overrides])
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
