"""Run a pipeline for someone at a terminal."""

from collections.abc import Callable
from typing import Any

import typer

from msykit._cli.progress import progress_bar
from msykit._cli.results import show_results
from msykit._cli.screen import say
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
    say(f"\nThe results are in {results.out}")
    if pipeline.output.report if options["report"] is None else options["report"]:
        say(f"Open this file in a browser: {results.out / 'index.html'}", "bold")
    raise typer.Exit(results.exit_status)
