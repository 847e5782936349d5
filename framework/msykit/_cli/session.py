"""Run a pipeline for someone at a terminal."""

from collections.abc import Callable
from typing import Any

import typer

from msykit._cli.results import show_results
from msykit._cli.screen import progress_bar, say
from msykit._pipeline.run import Results, run
from msykit._pipeline.schema import Pipeline


def run_and_show(
    pipeline: Pipeline, afterword: Callable[[Results], None] | None = None, **options: Any
) -> None:
    """The options are those of `run`."""
    with progress_bar() as progress:
        results = run(pipeline, progress=progress, **options)
    show_results(results)
    if afterword:
        afterword(results)
    say(f"\nResults: {results.out}")
    if pipeline.output.report if options["report"] is None else options["report"]:
        say(f"Report:  {results.out / 'index.html'}")
    raise typer.Exit(results.exit_status)
