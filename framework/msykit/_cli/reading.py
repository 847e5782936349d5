"""The options that bear on reading, which `assess` and `check` both take."""

import inspect
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from msykit._cli.options import Names, by_name, given
from msykit._core.errors import InputError, suggest
from msykit.options import Columns, Decimal, Encoding

Range = tuple[float, float] | None

# The options that go under a pipeline's [data] by their own names. The rest are [settings].
_OF_DATA = (
    *("stocks", "index", "se", "traits", "lengths", "length_unit", "length_labels"),
    *("index_column", "decimal", "encoding", "only", "sum"),
)
_OTHER_TRAITS = ("group", "fmsy", "generationtime", "tgen")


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
    index: Annotated[
        Path | None, _file("Indices: a year column, then a column for each index.")
    ] = None
    se: Annotated[Path | None, _file("Standard errors of the indices, on the log scale.")] = None
    traits: Annotated[Path | None, _file("Life-history traits, joined by species.")] = None
    trait: Annotated[
        Names, Option(metavar="NAME=VALUE", help="A trait, such as linf=85. Lengths are in cm.")
    ] = None
    lengths: Annotated[Path | None, _file("Lengths of fish, or numbers by length class.")] = None
    length_unit: Annotated[
        str | None, Option(metavar="cm|mm", help="The unit of the --lengths file. [default: cm]")
    ] = None
    length_labels: Annotated[
        str | None,
        Option(
            metavar="midpoint|lower",
            help="Whether a length class is labelled by its midpoint or its lower bound.",
        ),
    ] = None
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
    k: Annotated[Range, _range("k, the carrying capacity. For growth, use --trait k=VALUE")] = None
    start: Annotated[Range, _range("B/k in the first year")] = None
    mid: Annotated[Range, _range("B/k in --mid-year")] = None
    mid_year: Annotated[int | None, _year("The year of --mid.")] = None
    end: Annotated[Range, _range("B/k in the last year")] = None
    anchor: Annotated[Range, _range("B/k in --anchor-year, a year of the index")] = None
    anchor_year: Annotated[int | None, _year("The year of --anchor.")] = None
    first_year: Annotated[int | None, _year("Leave out data before this year.")] = None
    last_year: Annotated[int | None, _year("Leave out data after this year.")] = None
    effort_creep: Annotated[
        float | None, Option(help="The rise in fishing efficiency, in percent a year.")
    ] = None
    previous_advice: Annotated[
        float | None,
        Option(metavar="CATCH", help="The current advised catch, for rules that adjust it."),
    ] = None
    index_type: Annotated[str | None, Option(help="Kind of index: cpue, biomass or none.")] = None
    index_column: Annotated[str | None, by_name("The same as --column index=NAME.")] = None
    interpolate: Annotated[bool, Option("--interpolate", help="Fill gaps in catch.")] = False
    decimal: Decimal = None
    encoding: Encoding = None

    def pipeline_keys(self, data: Path | None) -> dict[str, Any]:
        """The keys of a pipeline that reads this file with these options."""
        if data is None and self.lengths is None:
            raise InputError(
                "Give a file of yearly catch or index, or lengths with --lengths FILE."
            )
        options = asdict(self)
        files = {name: options.pop(name) for name in _OF_DATA}
        options["traits"] = dict(map(_trait, options.pop("trait") or ()))
        keys = {"data": given(catch=data, columns=options.pop("column"), **files)}
        keys |= given(select=options.pop("stock"))
        return keys | {"settings": given(**options)}


def _trait(text: str) -> tuple[str, float | str]:
    """The name and value in a --trait option.

    An unknown name gets only a warning, since it may be meant for a plugin.
    """
    from msykit._cli.terminal.screen import say
    from msykit._core.inputs.stock import column_key
    from msykit._core.inputs.traits import TRAITS

    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"--trait {text} should have the form NAME=VALUE, as in linf=85.")
    known: set[str] = set()
    for own_name, trait in TRAITS.items():
        known.update(map(column_key, (own_name, *trait.synonyms)))
    is_known = column_key(name) in known
    if re.search(r"[(\[]|[_ .](mm|m|months)$", name):
        raise InputError(
            f"--trait {text}: leave the unit out. Give lengths in cm, and ages in years."
        )
    if not is_known and column_key(name) not in _OTHER_TRAITS:
        hint = suggest(name, TRAITS, listed=False)
        say(f"Warning: '{name}' is not a trait that msykit knows. {hint}".strip(), "yellow")
    try:
        return name, float(value)
    except ValueError:
        if is_known:
            raise InputError(
                f"--trait {text}: give a plain number, with a decimal point. "
                "Lengths are in cm, and ages in years."
            ) from None
        return name, value


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each of these options in the place of a command's parameter `reading`."""
    shared = inspect.signature(ReadingOptions).parameters
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if name == "reading":
            parameters += shared.values()
        else:
            parameters.append(parameter)
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]

    @wraps(command)
    def with_options(**options: Any) -> None:
        command(reading=ReadingOptions(**{name: options.pop(name) for name in shared}), **options)

    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {
        parameter.name: parameter.annotation for parameter in parameters
    }
    return with_options
