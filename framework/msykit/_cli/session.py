"""Run a pipeline for someone at a terminal."""

from collections.abc import Callable
from typing import Any

import typer

from msykit._cli.terminal.progress import progress_bar
from msykit._cli.terminal.results import show_failure, show_results
from msykit._cli.terminal.screen import say
from msykit._pipeline.planning.schema import Pipeline
from msykit._pipeline.run import Results, run
from msykit._storage.layout import PAPER


def run_and_show(
    pipeline: Pipeline, afterword: Callable[[Results], None] | None = None, **options: Any
) -> None:
    """Run a pipeline with the options of `run`, show its results, and exit with its status."""
    with progress_bar() as progress:
        results = run(pipeline, progress=progress, **options)
    if results._left_earlier_run:
        show_failure(results)
        raise typer.Exit(results.exit_status)
    show_results(results)
    if afterword:
        afterword(results)
    for warning in results._warnings:
        say(warning, "yellow")
    say(f"\nThe results are in {results.out}")
    if (options.get("paper") or pipeline.output.paper) and (results.out / PAPER).exists():
        say(f"The working paper is {results.out / PAPER}")
    has_report = options["report"]
    if has_report is None:
        has_report = pipeline.output.report
    if has_report:
        say(f"Open this file in a browser: {results.out / 'index.html'}", "bold")
    raise typer.Exit(results.exit_status)
