"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

Jobs = Annotated[int | None, Option(min=1, help="Processes to use. [default: all cores]")]
NoReport = Annotated[bool, Option("--no-report", help="Leave out figures and pages.")]
Out = Annotated[Path, Option(metavar="DIR", help="Folder for the results.")]
PluginFiles = Annotated[
    list[Path] | None, Option("--plugin", metavar="FILE.py", help="A plugin file, which is run.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Do the fits on this dask scheduler's workers.")
]
Excel = Annotated[bool, Option("--excel", help="Write results.xlsx too.")]
Figures = Annotated[
    str | None, Option(metavar="FORMAT", help="png, or svg or pdf beside it, for a paper.")
]
Range = tuple[float, float] | None
Names = list[str] | None


def _range(what: str) -> Any:
    return Option(metavar="LOW HIGH", help=f"Prior range of {what}.")


def _file(what: str) -> Any:
    return Option(metavar="FILE", help=what)


def by_name(what: str) -> Any:
    return Option(metavar="NAME", help=what)


# What bears on reading, which `assess` and `check` both take.
IdFile = Annotated[Path | None, _file("ID file, with each stock's priors.")]
Selected = Annotated[Names, by_name("Take only this stock.")]
IndexFile = Annotated[Path | None, _file("Indices: a year column, then one for each.")]
ErrorFile = Annotated[Path | None, _file("Their standard errors, on the log scale.")]
TraitsFile = Annotated[Path | None, _file("Life-history traits, joined by species.")]
Columns = Annotated[Names, Option(metavar="ROLE=HEADER", help="Say which column plays a role.")]
Sum = Annotated[bool, Option("--sum", help="Add up fleets, countries or areas.")]
Resilience = Annotated[str | None, Option(metavar="CLASS", help="Very low, low, medium or high.")]
R = Annotated[Range, _range("r")]
K = Annotated[Range, _range("k")]
Start = Annotated[Range, _range("B/k in the first year")]
Mid = Annotated[Range, _range("B/k in --mid-year")]
End = Annotated[Range, _range("B/k in the last year")]
Anchor = Annotated[Range, _range("B/k in --anchor-year, a year of the index")]
Year = Annotated[int | None, Option(metavar="YEAR")]
FirstYear = Annotated[int | None, Option(metavar="YEAR", help="Cut off earlier data.")]
LastYear = Annotated[int | None, Option(metavar="YEAR", help="Cut off later data.")]
EffortCreep = Annotated[float | None, Option(help="In percent a year.")]
IndexType = Annotated[str | None, Option(help="cpue, biomass or none.")]
IndexColumn = Annotated[str | None, by_name("The same as --column index=NAME.")]
Interpolate = Annotated[bool, Option("--interpolate", help="Fill gaps in catch.")]
Decimal = Annotated[str | None, Option(help="The files' decimal mark, '.' or ','.")]
Encoding = Annotated[str | None, Option(help="The files' encoding, such as cp1250.")]

_FILES = ("stocks", "index", "se", "traits", "index_column", "decimal", "encoding", "sum")
_SETTINGS = (
    *("resilience", "r", "k", "start", "mid", "mid_year", "end", "anchor", "anchor_year"),
    *("first_year", "last_year", "interpolate", "effort_creep", "index_type"),
)


def given(**values: Any) -> dict[str, Any]:
    return {name: x for name, x in values.items() if x is not False and x not in (None, [], {})}


def reading_keys(options: dict[str, Any]) -> dict[str, Any]:
    """The keys of a pipeline for those of a command's options that bear on reading."""
    data = given(
        catch=options["data"], columns=options["column"], **{x: options[x] for x in _FILES}
    )
    settings = given(**{name: options[name] for name in _SETTINGS})
    return {"data": data, "settings": settings, **given(select=options["stock"])}
