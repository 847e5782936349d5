"""The options that bear on reading, which `assess` and `check` both take."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from msykit._cli.options import Names, by_name, given
from msykit.options import Columns, Decimal, Encoding

Range = tuple[float, float] | None

# The options that go under a pipeline's [data] by their own names. The rest are [settings].
_OF_DATA = ("stocks", "index", "se", "traits", "index_column", "decimal", "encoding", "only", "sum")


def _range(what: str) -> Any:
    return Option(metavar="LOW HIGH", help=f"Prior range of {what}.")


def _file(what: str) -> Any:
    return Option(metavar="FILE", help=what)


def _year(what: str) -> Any:
    return Option(metavar="YEAR", help=what)


@dataclass(frozen=True)
class ReadingOptions:
    stocks: Annotated[Path | None, _file("ID file, with each stock's priors.")] = None
    stock: Annotated[Names, by_name("Take only this stock.")] = None
    index: Annotated[Path | None, _file("Indices: a year column, then one for each.")] = None
    se: Annotated[Path | None, _file("Their standard errors, on the log scale.")] = None
    traits: Annotated[Path | None, _file("Life-history traits, joined by species.")] = None
    column: Columns = None
    only: Annotated[
        Names, Option(metavar="HEADER=VALUE", help="Keep only the rows that have this value.")
    ] = None
    sum: Annotated[bool, Option("--sum", help="Add up fleets, areas or seasons.")] = False
    species: Annotated[str | None, by_name("Scientific name. It can give the prior for r.")] = None
    resilience: Annotated[
        str | None, Option(metavar="CLASS", help="Very low, low, medium or high.")
    ] = None
    r: Annotated[Range, _range("r")] = None
    k: Annotated[Range, _range("k")] = None
    start: Annotated[Range, _range("B/k in the first year")] = None
    mid: Annotated[Range, _range("B/k in --mid-year")] = None
    mid_year: Annotated[int | None, _year("The year of --mid.")] = None
    end: Annotated[Range, _range("B/k in the last year")] = None
    anchor: Annotated[Range, _range("B/k in --anchor-year, a year of the index")] = None
    anchor_year: Annotated[int | None, _year("The year of --anchor.")] = None
    first_year: Annotated[int | None, _year("Cut off earlier data.")] = None
    last_year: Annotated[int | None, _year("Cut off later data.")] = None
    effort_creep: Annotated[float | None, Option(help="In percent a year.")] = None
    index_type: Annotated[str | None, Option(help="cpue, biomass or none.")] = None
    index_column: Annotated[str | None, by_name("The same as --column index=NAME.")] = None
    interpolate: Annotated[bool, Option("--interpolate", help="Fill gaps in catch.")] = False
    decimal: Decimal = None
    encoding: Encoding = None

    def pipeline_keys(self, data: Path) -> dict[str, Any]:
        """The keys of a pipeline that reads this file with these options."""
        options = asdict(self)
        files = {name: options.pop(name) for name in _OF_DATA}
        keys = {"data": given(catch=data, columns=options.pop("column"), **files)}
        keys |= given(select=options.pop("stock"))
        return keys | {"settings": given(**options)}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each of these options in the place of a command's parameter `reading`."""
    shared = inspect.signature(ReadingOptions).parameters
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        parameters += shared.values() if name == "reading" else [parameter]

    @wraps(command)
    def with_options(**options: Any) -> None:
        command(reading=ReadingOptions(**{name: options.pop(name) for name in shared}), **options)

    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {one.name: one.annotation for one in parameters}
    return with_options
