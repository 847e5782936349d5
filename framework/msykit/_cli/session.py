"""Run a pipeline for someone at a terminal."""

from collections.abc import Callable
from pathlib import Path

import typer

from msykit._cli.results import show_results
from msykit._cli.screen import progress_bar, say
from msykit._pipeline.run import Results, run
from msykit._pipeline.schema import Pipeline


def run_and_show(
    pipeline: Pipeline,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    report: bool | None,
    afterword: Callable[[Results], None] | None = None,
) -> None:
    with progress_bar() as progress:
        results = run(
            pipeline, out=out, jobs=jobs, scheduler=scheduler, report=report, progress=progress
        )
    show_results(results)
    if afterword:
        afterword(results)
    say(f"\nResults: {results.out}")
    if pipeline.output.report if report is None else report:
        say(f"Report:  {results.out / 'index.html'}")
    raise typer.Exit(results.exit_status)
