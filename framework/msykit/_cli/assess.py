"""`msykit assess`: a pipeline, built from options."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from msykit._cli.options import Jobs, Names, PluginFiles, Scheduler, by_name, given
from msykit._cli.reading import ReadingOptions, with_reading_options
from msykit._core.errors import InputError
from msykit.options import RESULTS, Excel, Figures, NoReport, Out, Seed


@with_reading_options
def assess(
    *,
    data: Annotated[
        Path | None,
        Argument(
            help="Yearly catch, index or both: CSV, TSV or a workbook. Optional with --lengths."
        ),
    ] = None,
    reading: ReadingOptions,
    method: Annotated[
        Names, by_name("A method to run. [default: those that the data allow]")
    ] = None,
    headline: Annotated[
        str | None, Option(metavar="METHOD", help="The method that gives the verdict and advice.")
    ] = None,
    rule: Annotated[
        Names,
        by_name(
            "A rule for advice. The first gives the recommended catch. [default: precautionary]"
        ),
    ] = None,
    test_rules: Annotated[
        bool,
        Option(
            "--test-rules",
            help="Compare rules on simulations of each stock: "
            "those named with --rule, or else all that the data allow. "
            "It needs --species or traits.",
        ),
    ] = False,
    prior: Annotated[Names, by_name("A source of priors, tried before the method's own.")] = None,
    curve: Annotated[
        str | None, by_name("Production curve, as NAME or NAME:setting=value.")
    ] = None,
    filters: Annotated[Names, Option("--filter", metavar="NAME", help="A filter to add.")] = None,
    no_filter: Annotated[Names, by_name("A filter to turn off.")] = None,
    summarizer: Annotated[str | None, by_name("How draws become estimates.")] = None,
    assignments: Annotated[
        Names, Option("--set", metavar="METHOD.KEY=VALUE", help="A setting of one method.")
    ] = None,
    plugin: PluginFiles = None,
    diagnostics: Annotated[
        bool, Option("--diagnostics", help="Run diagnostics on each fit.")
    ] = False,
    project: Annotated[
        int | None, Option(metavar="YEARS", help="The number of years to project.")
    ] = None,
    project_catch: Annotated[
        list[float] | None, Option(help="A constant catch to project.")
    ] = None,
    project_f: Annotated[list[float] | None, Option(help="A constant F/Fmsy to project.")] = None,
    probability: Annotated[
        float | None,
        Option(
            help="The projection's goal, as a chance of the green Kobe quadrant. "
            "The rule largest_safe aims for it. [default: 0.6]"
        ),
    ] = None,
    by_year: Annotated[
        int | None,
        Option(metavar="YEAR", help="The year by which the projection's goal must be met."),
    ] = None,
    manage_from: Annotated[
        int | None, Option(metavar="YEAR", help="The first year in which the advice applies.")
    ] = None,
    interim_catch: Annotated[
        list[float] | None,
        Option(
            help="The catch between your data and the advice. Give one value, or one for each year."
        ),
    ] = None,
    seed: Seed = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
) -> None:
    """Assess stocks from catch, an abundance index or lengths.

    Options for priors apply to every stock, and are used instead of the ID file's values.
    Options that take a NAME may be repeated, except --curve and --summarizer.
    `msykit plugins` lists the names.
    """
    keys = reading.pipeline_keys(data)
    from msykit._cli.session import run_and_show
    from msykit._pipeline.planning.schema import Pipeline

    outlook = given(catch=project_catch, f_fmsy=project_f, probability=probability, by_year=by_year)
    if outlook and project is None:
        raise InputError("Options for projections need --project YEARS.")
    if project is None:
        keys |= given(manage_from=manage_from)
        keys["settings"] |= given(interim_catch=interim_catch)
    else:
        outlook |= given(interim_catch=interim_catch)
        keys["projection"] = given(years=project, manage_from=manage_from) | outlook
    keys["settings"] |= given(priors=prior, curve=curve, summarizer=summarizer, filters=filters)
    keys["settings"] |= given(no_filters=no_filter, method=_by_method(assignments or []))
    keys |= given(methods=method, plugins=plugin, diagnostics=diagnostics, seed=seed)
    keys |= given(headline=headline, rules=rule, test_rules=test_rules)
    pipeline = Pipeline._parse(keys, "Options")
    run_and_show(
        pipeline,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        report=not no_report,
        excel=excel,
        figures=figures,
    )


def _by_method(assignments: list[str]) -> dict[str, dict[str, Any]]:
    from msykit._core.options.choices import parse_assignment

    settings: dict[str, dict[str, Any]] = {}
    for key, value in map(parse_assignment, assignments):
        method, dot, setting = key.partition(".")
        if not dot:
            raise InputError(f"--set {key}=... must name its method, as in --set METHOD.{key}=...")
        settings.setdefault(method, {})[setting] = value
    return settings
