"""A data frame, held as the CSV file that a run saves of it, so that both are read alike."""

import csv
import io
import re
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import PlainValidator, ValidationInfo

if TYPE_CHECKING:
    import pandas as pd

Given: TypeAlias = "str | PathLike[str] | pd.DataFrame | pd.Series"

# R's NA in a column of integers reaches Python as this number.
_MISSING_IN_R = -(2**31)
_YEAR = re.compile(r"(1[5-9]|2[01])\d\d(\.0|\W\d+)?")


class Frame:
    """A pandas DataFrame or Series, as the `content` of a CSV file.

    `stem` is the setting that it was given as, and the name of its file once it is saved.
    """

    def __init__(self, table: Any, stem: str) -> None:
        self.stem = stem
        if not hasattr(table, "columns"):
            header = table.name
            if header is None:
                header = stem
            table = table.to_frame(header)
        text = io.StringIO()
        rows = (map(_as_text, row) for row in rows_of(table))
        csv.writer(text, lineterminator="\n").writerows(rows)
        self.content = text.getvalue().encode()

    def __str__(self) -> str:
        return f"The data frame '{self.stem}'"

    def __repr__(self) -> str:
        return f"<data frame '{self.stem}'>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frame) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.content)


def is_frame(value: Any) -> bool:
    """Whether it is a pandas DataFrame or Series. Asking so does not import pandas."""
    return hasattr(value, "iloc")


def rows_of(table: Any) -> list[list[str | float]]:
    """A DataFrame's header and rows. An index that has a name, or holds years, comes first."""
    if hasattr(table.index, "year"):
        table = table.set_axis(table.index.year).rename_axis("year")
    elif not any(table.index.names) and _has_years_only_in_its_index(table):
        table = table.rename_axis("year")
    names = [name for name in table.index.names if name is not None and name not in table.columns]
    if names:
        table = table.reset_index(names)
    values = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    header: list[str | float] = [_header(name) for name in table.columns]
    rows = [list(map(plain_cell, row)) for row in values]
    return [header, *rows]


def _has_years_only_in_its_index(table: Any) -> bool:
    """Whether the index has years, and no column does.

    Rows that were picked from a long frame keep their numbers, which may look like years.
    """

    def are_years(values: Any) -> bool:
        return len(values) > 0 and all(_YEAR.fullmatch(str(value)) for value in values)

    if not are_years(table.index):
        return False
    return not any(are_years(column.dropna()) for _, column in table.items())


def _header(name: Any) -> str:
    """A column's name as text. The levels of a MultiIndex are joined."""
    if not isinstance(name, tuple):
        return _as_text(plain_cell(name))
    levels = [_as_text(plain_cell(level)) for level in name]
    return " ".join(level for level in levels if level)


def plain_cell(value: Any) -> str | float:
    if not isinstance(value, Real) or isinstance(value, bool):
        return str(value)
    if value == _MISSING_IN_R:
        return ""
    return float(value)


def _as_text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    text = repr(cell).removesuffix(".0")
    if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        # With a fourth decimal, the point in 1.234 cannot be taken for a thousands separator.
        return f"{text}0"
    return text


def _source(value: Any, info: ValidationInfo) -> Path | Frame:
    if isinstance(value, str | PathLike):
        return Path(value)
    if isinstance(value, Frame):
        return value
    if is_frame(value):
        return Frame(value, str(info.field_name))
    raise ValueError(f"give a path or a pandas DataFrame, and not a {type(value).__name__}.")


# The type of a setting that takes a path or a data frame. It holds a Path or a Frame.
Source = Annotated[Any, PlainValidator(_source)]
