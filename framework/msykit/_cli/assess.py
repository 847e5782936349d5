"""`msykit assess`: a pipeline, built from options."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from msykit._cli.options import Jobs, NoReport, Out, PluginFiles, Scheduler
from msykit._core.errors import InputError

Range = tuple[float, float] | None
Names = list[str] | None


def _range(what: str) -> Any:
    return Option(metavar="LOW HIGH", help=f"Prior range of {what}.")


def _file(what: str) -> Any:
    return Option(metavar="FILE", help=what)


def _name(what: str) -> Any:
    return Option(metavar="NAME", help=what)


def assess(
    data: Annotated[Path, Argument(help="Yearly catch, index or both: CSV, TSV or a workbook.")],
    stocks: Annotated[Path | None, _file("ID file, with each stock's priors.")] = None,
    method: Annotated[Names, _name("A method to run. [default: all that the data allow]")] = None,
    stock: Annotated[Names, _name("Assess only this stock.")] = None,
    index: Annotated[Path | None, _file("Indices: a year column, then one for each.")] = None,
    se: Annotated[Path | None, _file("Their standard errors, on the log scale.")] = None,
    traits: Annotated[Path | None, _file("Life-history traits, joined by species.")] = None,
    resilience: Annotated[
        str | None, Option(metavar="CLASS", help="Very low, low, medium or high.")
    ] = None,
    r: Annotated[Range, _range("r")] = None,
    k: Annotated[Range, _range("k")] = None,
    start: Annotated[Range, _range("B/k in the first year")] = None,
    mid: Annotated[Range, _range("B/k in --mid-year")] = None,
    mid_year: Annotated[int | None, Option(metavar="YEAR")] = None,
    end: Annotated[Range, _range("B/k in the last year")] = None,
    anchor: Annotated[Range, _range("B/k in --anchor-year, a year of the index")] = None,
    anchor_year: Annotated[int | None, Option(metavar="YEAR")] = None,
    first_year: Annotated[int | None, Option(metavar="YEAR", help="Cut off earlier data.")] = None,
    last_year: Annotated[int | None, Option(metavar="YEAR", help="Cut off later data.")] = None,
    effort_creep: Annotated[float | None, Option(help="In percent a year.")] = None,
    index_type: Annotated[str | None, Option(help="cpue, biomass or none.")] = None,
    index_column: Annotated[str | None, _name("The column of DATA that holds the index.")] = None,
    interpolate: Annotated[bool, Option("--interpolate", help="Fill gaps in catch.")] = False,
    decimal: Annotated[str | None, Option(help="The files' decimal mark, '.' or ','.")] = None,
    encoding: Annotated[str | None, Option(help="The files' encoding, such as cp1250.")] = None,
    prior: Annotated[Names, _name("A prior source to ask first.")] = None,
    curve: Annotated[str | None, _name("Production curve, as NAME or NAME:setting=value.")] = None,
    filters: Annotated[Names, Option("--filter", metavar="NAME", help="A filter to add.")] = None,
    no_filter: Annotated[Names, _name("A filter to turn off.")] = None,
    summarizer: Annotated[str | None, _name("How draws become estimates.")] = None,
    assignments: Annotated[
        Names, Option("--set", metavar="METHOD.KEY=VALUE", help="A setting of one method.")
    ] = None,
    plugin: PluginFiles = None,
    diagnostics: Annotated[bool, Option("--diagnostics", help="Check each fit.")] = False,
    project: Annotated[int | None, Option(metavar="YEARS", help="Project, and advise.")] = None,
    project_catch: Annotated[list[float] | None, Option(help="A constant catch to try.")] = None,
    project_f: Annotated[list[float] | None, Option(help="A constant F/Fmsy to try.")] = None,
    probability: Annotated[
        float | None, Option(help="Of green, for advice. [default: 0.6]")
    ] = None,
    by_year: Annotated[
        int | None, Option(metavar="YEAR", help="When advice must reach it.")
    ] = None,
    seed: Annotated[int, Option(help="The same seed gives the same numbers.")] = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = Path("msykit-results"),
    no_report: NoReport = False,
) -> None:
    """Assess stocks from catch, an abundance index, or both.

    Options for priors apply to every stock, and win over the ID file. Those that take a NAME
    may be repeated, except --curve and --summarizer; `msykit plugins` lists the names.
    """
    from msykit._cli.session import run_and_show
    from msykit._pipeline.schema import Pipeline

    outlook = _given(
        catch=project_catch, f_fmsy=project_f, probability=probability, by_year=by_year
    )
    if outlook and project is None:
        raise InputError("Options for projections need --project YEARS.")
    files = _given(catch=data, stocks=stocks, index=index, se=se, traits=traits)
    settings = {
        **_given(resilience=resilience, r=r, k=k, start=start, end=end),
        **_given(mid=mid, mid_year=mid_year, anchor=anchor, anchor_year=anchor_year),
        **_given(first_year=first_year, last_year=last_year, interpolate=interpolate or None),
        **_given(effort_creep=effort_creep, index_type=index_type),
        **_given(priors=prior, curve=curve, summarizer=summarizer),
        **_given(filters=filters, no_filters=no_filter, method=_by_method(assignments or [])),
    }
    values = _given(
        data=files | _given(index_column=index_column, decimal=decimal, encoding=encoding),
        settings=settings,
        methods=method,
        select=stock,
        plugins=plugin,
        diagnostics=diagnostics,
        projection=None if project is None else {"years": project, **outlook},
        seed=seed,
    )
    run_and_show(Pipeline._parse(values, "Options"), out, jobs, scheduler, not no_report)


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, [], {})}


def _by_method(assignments: list[str]) -> dict[str, dict[str, Any]]:
    from msykit._fitting.registry import parse_assignment

    settings: dict[str, dict[str, Any]] = {}
    for key, value in map(parse_assignment, assignments):
        method, dot, setting = key.partition(".")
        if not dot:
            raise InputError(f"--set {key}=... must name its method, as in --set METHOD.{key}=...")
        settings.setdefault(method, {})[setting] = value
    return settings
