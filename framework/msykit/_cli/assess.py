"""`msykit assess`: a pipeline, built from options."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from msykit._cli.options import Jobs, Scheduler
from msykit._core.errors import InputError
from msykit.options import RESULTS, Excel, Figures, NoReport, Out, Paper


def assess(
    data: Annotated[
        Path | None,
        Argument(
            help="Yearly catch, index or both: CSV, TSV or a workbook. Optional with --lengths."
        ),
    ] = None,
    *,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = RESULTS,
    no_report: NoReport = False,
    excel: Excel = False,
    figures: Figures = None,
    paper: Paper = False,
    **options: Any,
) -> None:
    """Assess stocks from catch, an abundance index or lengths.

    Options for priors apply to every stock, and are used instead of the ID file's values.
    Options that take a NAME may be repeated, except --species, --curve and --summarizer.
    `msykit plugins` lists the names.
    """
    from msykit._cli.declared import pipeline_keys
    from msykit._cli.session import run_and_show
    from msykit._core.options.catalogue import option_at
    from msykit._pipeline.planning.schema import Pipeline

    keys = pipeline_keys(data, options)
    if projection := keys.get("projection"):
        if "years" not in projection:
            raise InputError("Options for projections need --project YEARS.")
        for table, name in ((keys, "manage_from"), (keys["settings"], "interim_catch")):
            if name in table:
                projection[name] = table.pop(name)
    run_and_show(
        Pipeline._parse(keys, "Options", option_at),
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        report=not no_report,
        excel=excel,
        figures=figures,
        paper=paper,
    )
